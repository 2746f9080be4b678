#include <bit>

#include "raster/geometry/stages.h"
#include "texel/kernels/codec.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

constexpr std::array<std::byte, 16> zero_element{};

uint32_t whole_word_count(const texel::FormatInfo& format) {
  return format.channels[0].bits >= 32 ? format.element_bytes / 4U : 0;
}

struct AttributePart {
  const VertexAttribute* attribute;
  const texel::FormatInfo* format;
  uint32_t skipped_bytes;
};

// An attribute of three or four 64-bit components runs on into the next location.
AttributePart attribute_at(const VertexInput& input, uint32_t location) {
  const texel::FormatInfo* previous =
      location == 0 ? nullptr : texel::find_format(input.attributes[location - 1].format);
  if (input.attributes[location].format == VK_FORMAT_UNDEFINED && previous != nullptr &&
      previous->element_bytes > group_bytes)
    return {&input.attributes[location - 1], previous, group_bytes};
  return {&input.attributes[location], texel::find_format(input.attributes[location].format), 0};
}

}  // namespace

VertexFetcher::VertexFetcher(const Draw& draw, const Linkage& linkage) : first_instance_(draw.first_instance) {
  for (uint32_t attribute_mask = linkage.attribute_mask; attribute_mask != 0; attribute_mask &= attribute_mask - 1) {
    const auto location = static_cast<uint32_t>(std::countr_zero(attribute_mask));
    auto [attribute, format, skipped_bytes] = attribute_at(*draw.vertex_input, location);
    const bool usable = format != nullptr && format->element_bytes != 0 && attribute->binding < max_vertex_bindings;
    const bool is_integer = (linkage.integer_attribute_mask >> location & 1U) != 0;
    if (!usable) format = texel::find_format(is_integer ? VK_FORMAT_R32_UINT : VK_FORMAT_R32_SFLOAT);

    Stream& stream = streams_[stream_count_++];
    stream = {{zero_element.data(), group_bytes}, format, {}, UINT32_MAX, UINT32_MAX, 4 * location,
              whole_word_count(*format)};
    if (!usable) continue;
    const BufferRange& buffer = (*draw.vertex_buffers)[attribute->binding];
    const uint64_t first_end = uint64_t{attribute->offset_bytes} + format->element_bytes;
    if (buffer.size_bytes < first_end) continue;
    const uint64_t first_offset = uint64_t{attribute->offset_bytes} + skipped_bytes;
    stream.elements = {buffer.data + first_offset, buffer.size_bytes - first_offset};
    if (stream.elements.size_bytes < group_bytes) stream.plain_count = 0;
    stream.binding = draw.vertex_input->bindings[attribute->binding];
    if (stream.binding.stride_bytes == 0) continue;
    const uint64_t last_index = (buffer.size_bytes - first_end) / stream.binding.stride_bytes;
    stream.last_index = static_cast<uint32_t>(std::min<uint64_t>(last_index, UINT32_MAX));
    if (stream.plain_count == 0) continue;
    const uint64_t last_plain_bytes = std::min<uint64_t>(stream.elements.size_bytes - group_bytes, UINT32_MAX - 1);
    stream.plain_count =
        static_cast<uint32_t>(std::min(last_plain_bytes / stream.binding.stride_bytes, last_index) + 1);
  }
}

// Elements among the buffer's last sixteen bytes are read from a copy of those, which has room after it.
Lanes4<uint32_t> VertexFetcher::load_near_end(const Stream& stream, const base::LaneWords& elements) {
  const auto [data, size_bytes] = stream.elements;
  const uint64_t tail_offset = size_bytes - std::min<uint64_t>(size_bytes, group_bytes);
  std::array<std::byte, size_t{2} * group_bytes> tail{};
  __builtin_memcpy(tail.data(), data + tail_offset, size_bytes - tail_offset);
  return load_records<uint32_t>([&](int lane) {
    const uint64_t offset = uint64_t{elements.lane[lane]} * stream.binding.stride_bytes;
    return offset < tail_offset ? data + offset : &tail[offset - tail_offset];
  });
}

U32x16 VertexFetcher::instance_elements(const Stream& stream, const U32x16& instances) const {
  const uint32_t divisor = stream.binding.divisor;
  if (divisor == 0) return first_instance_;
  return (divisor == 1 ? instances : instances / divisor) + first_instance_;
}

// Elements outside the buffer give zeros.
__attribute__((noinline)) void VertexFetcher::fetch_any(const Stream& stream, const U32x16& wanted,
                                                        base::LaneWords* slots) {
  const U32x16 in_range = min(wanted, stream.last_index);
  Lanes4<uint32_t> words = load_near_end(stream, spill(in_range));
  for (U32x16& word : words) word &= as<uint32_t>(in_range == wanted);
  give(stream, words, slots);
}

TUFF_INLINE void VertexFetcher::give(const Stream& stream, const Lanes4<uint32_t>& words, base::LaneWords* slots) {
  if (stream.whole_words == 0) {
    const Lanes4<uint32_t> decoded = texel::TUFF_CPU_LEVEL::decode(*stream.format, Lanes4<uint32_t>(words));
    TUFF_UNROLL for (uint32_t component = 0; component < 4; ++component) store(slots + component, decoded[component]);
    return;
  }
  const uint32_t one = stream.format->numeric == texel::Numeric::sfloat ? std::bit_cast<uint32_t>(1.0F) : 1;
  const uint32_t count = stream.whole_words;
  TUFF_UNROLL for (uint32_t component = 0; component < 4; ++component)
      store(slots + component, component < count ? words[component] : U32x16(component == 3 ? one : 0));
}

void VertexFetcher::fetch(const U32x16& vertex_indices, const U32x16& instances, base::LaneWords* inputs) const {
  for (const Stream& stream : std::span(streams_.data(), stream_count_)) {
    const U32x16 wanted = stream.binding.per_instance ? instance_elements(stream, instances) : vertex_indices;
    base::LaneWords* slots = inputs + stream.first_slot;
    if (!all(wanted < stream.plain_count)) [[unlikely]] {
      fetch_any(stream, U32x16(wanted), slots);
      continue;
    }
    const base::LaneWords offsets_bytes = spill(wanted * stream.binding.stride_bytes);
    const std::byte* const data = stream.elements.data;
    give(stream, load_records<uint32_t>([&](int lane) { return data + offsets_bytes.lane[lane]; }), slots);
  }
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL
