#include "check/graphics/vertices.h"

#include <algorithm>
#include <cinttypes>
#include <limits>

#include "base/diagnostics/log.h"
#include "base/values/poison.h"

namespace tuff::check {
namespace {

using base::format_text;

struct Elements {
  int64_t first = INT64_MAX;
  int64_t last = -1;
};

template <class Index>
Elements span_of_indices(Bytes bytes, const raster::DrawState& state) {
  const auto restart = static_cast<Index>(state.restart_index.value_or(UINT32_MAX));
  const bool restarts = state.primitive_restart;
  Index lowest = std::numeric_limits<Index>::max();
  Index highest = 0;
  for (size_t at = 0; at + sizeof(Index) <= bytes.size(); at += sizeof(Index)) {
    const auto index = base::read_unaligned<Index>(&bytes[at]);
    lowest = std::min(lowest, index);
    highest = std::max(highest, restarts && index == restart ? Index{0} : index);
  }
  return lowest <= highest ? Elements{lowest, highest} : Elements{};
}

class Fetches {
 public:
  Fetches(Checker& checker, const SharedCommand& command, const raster::Draw& draw)
      : checker_(checker), command_(command), draw_(draw) {}

  Elements read_indices() {
    const uint64_t start = uint64_t{draw_.first} * draw_.index_bytes;
    const uint64_t end = start + uint64_t{draw_.count} * draw_.index_bytes;
    const raster::BufferRange& buffer = draw_.indices;
    if (buffer.data == nullptr && checker_.allows_null_buffers()) return {};
    if (end > buffer.size_bytes) {
      report(rule::out_of_bounds, base::max_locations, [&] {
        return format_text("out of bounds: it reads %u indices from index %u on, but index buffer%s has %" PRIu64,
                           draw_.count, draw_.first, checker_.objects().name_at(buffer.data).c_str(),
                           buffer.size_bytes / draw_.index_bytes);
      });
      return {};
    }
    const Bytes bytes(buffer.data + start, buffer.data + end);
    checker_.lock().shadow.touch({command_, VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT, VK_ACCESS_2_INDEX_READ_BIT, true},
                                 bytes);
    const Elements found = draw_.index_bytes == 4   ? span_of_indices<uint32_t>(bytes, *draw_.state)
                           : draw_.index_bytes == 2 ? span_of_indices<uint16_t>(bytes, *draw_.state)
                                                    : span_of_indices<uint8_t>(bytes, *draw_.state);
    // Poison is a high index in every width.
    const std::byte* poison =
        found.last >= base::poison_word >> (32 - 8 * draw_.index_bytes) ? base::find_poison(bytes) : nullptr;
    if (poison == nullptr)
      return found.last < 0 ? found : Elements{found.first + draw_.vertex_offset, found.last + draw_.vertex_offset};
    report(rule::uninitialised, base::max_locations,
           [&] { return "it reads an uninitialised index at " + checker_.objects().describe_place(poison); });
    return {};
  }

  void read_vertices(Elements vertices) {
    std::array<Bytes, raster::max_vertex_bindings> reads{};
    for (uint32_t location = 0; location < base::max_locations; ++location) {
      const raster::VertexAttribute& attribute = draw_.vertex_input->attributes[location];
      if (attribute.format == VK_FORMAT_UNDEFINED) continue;
      const auto uses = std::span(draw_.programs.vertex->info.inputs).subspan(size_t{4} * location, 4);
      if (std::ranges::count(uses, base::SlotUse::unused) == 4) continue;
      const Bytes bytes = read_attribute(location, vertices);
      Bytes& all = reads[attribute.binding];
      if (!bytes.empty())
        all = all.empty() ? bytes : Bytes(std::min(all.data(), bytes.data()), std::max(&all.back(), &bytes.back()) + 1);
    }
    const Use use{command_, VK_PIPELINE_STAGE_2_VERTEX_ATTRIBUTE_INPUT_BIT, VK_ACCESS_2_VERTEX_ATTRIBUTE_READ_BIT,
                  true};
    const Checker::Locked locked = checker_.lock();
    for (const Bytes bytes : reads) locked.shadow.touch(use, bytes);
  }

 private:
  template <class Describe>
  void report(const char* rule, uint32_t location, const Describe& describe) {
    checker_.findings().add(
        {site_of(*command_), site_of(shader_store::Shader::owning(*draw_.programs.vertex), location), site_of(rule)},
        [&] { return Finding{rule, command_->describe() + ": " + describe()}; });
  }

  Bytes read_attribute(uint32_t location, Elements elements) {
    const raster::VertexAttribute& attribute = draw_.vertex_input->attributes[location];
    const raster::VertexBinding& binding = draw_.vertex_input->bindings[attribute.binding];
    const raster::BufferRange& buffer = (*draw_.vertex_buffers)[attribute.binding];
    const texel::FormatInfo* format = texel::find_format(attribute.format);
    if (binding.per_instance)
      elements = {draw_.first_instance, int64_t{draw_.first_instance} +
                                            (binding.divisor != 0 ? (draw_.instance_count - 1) / binding.divisor : 0)};
    if (format == nullptr || elements.first > elements.last ||
        (buffer.data == nullptr && checker_.allows_null_buffers()))
      return {};
    const int64_t start = attribute.offset_bytes + elements.first * binding.stride_bytes;
    const int64_t end = attribute.offset_bytes + elements.last * binding.stride_bytes + format->element_bytes;
    if (start < 0 || end > static_cast<int64_t>(buffer.size_bytes)) {
      report(rule::out_of_bounds, location, [&] {
        return format_text("out of bounds: location %u of %s %" PRId64 " ends at byte %" PRId64
                           ", but vertex buffer%s at binding %u has %" PRIu64,
                           location, binding.per_instance ? "instance" : "vertex",
                           start < 0 ? elements.first : elements.last, start < 0 ? start : end,
                           checker_.objects().name_at(buffer.data).c_str(), attribute.binding, buffer.size_bytes);
      });
      return {};
    }
    // The vertices between these two may not be used.
    for (const int64_t at : {start, end - format->element_bytes}) {
      if (!base::is_poison(buffer.data + at)) continue;
      report(rule::uninitialised, location, [&] {
        return format_text("location %u reads an uninitialised vertex at %s", location,
                           checker_.objects().describe_place(buffer.data + at).c_str());
      });
    }
    return {buffer.data + start, buffer.data + end};
  }

  Checker& checker_;
  const SharedCommand& command_;
  const raster::Draw& draw_;
};

}  // namespace

void check_fetches(Checker& checker, const SharedCommand& command, const raster::Draw& draw) {
  if (draw.programs.vertex == nullptr || draw.count == 0 || draw.instance_count == 0) return;
  Fetches fetches(checker, command, draw);
  fetches.read_vertices(draw.index_bytes != 0 ? fetches.read_indices()
                                              : Elements{draw.first, int64_t{draw.first} + draw.count - 1});
}

}  // namespace tuff::check
