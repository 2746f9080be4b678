#include "raster/geometry/strips.h"

#include <algorithm>
#include <limits>

#include "raster/geometry/topology.h"

namespace tuff::raster {

void find_strips(const Draw& draw, std::vector<Strip>& strips) {
  const uint32_t patch_size = patch_size_of(*draw.state);
  const Topology topology =
      draw.programs.control != nullptr ? Topology{1, patch_size, patch_size} : describe(draw.state->topology);
  strips.clear();
  uint32_t next_id = 0;
  uint64_t vertex_count = 0;
  const auto add = [&](uint32_t start, uint32_t end) {
    const uint32_t primitive_count = topology.primitive_count(end - start);
    if (primitive_count != 0) strips.push_back({draw.first + start, primitive_count, next_id});
    next_id += primitive_count;
    vertex_count += end - start;
  };

  uint32_t start = 0;
  if (draw.state->primitive_restart && draw.index_bytes != 0) {
    with_index_type(draw.index_bytes, [&]<class Index>(Index) {
      const uint32_t restart = draw.state->restart_index.value_or(std::numeric_limits<Index>::max());
      for (uint32_t i = 0; i < draw.count; ++i) {
        if (read_index<Index>(draw.indices, draw.first + i) != restart) continue;
        add(start, i);
        start = i + 1;
      }
    });
  }
  add(start, draw.count);

  if (draw.statistics == nullptr) return;
  draw.statistics->input_vertices += vertex_count * draw.instance_count;
  draw.statistics->input_primitives += uint64_t{next_id} * draw.instance_count;
}

Piece StripWalk::take(uint32_t most_primitives) {
  const Strip& strip = strips_[strip_];
  const uint32_t count = std::min(strip.primitive_count - primitive_, most_primitives);
  const bool is_whole_instance = strips_.size() == 1 && count == strip.primitive_count;
  const uint32_t instances = is_whole_instance ? std::min(instance_count_ - instance_, most_primitives / count) : 1;
  const Piece piece = {strip, primitive_, count, instance_, instances};

  if ((primitive_ += count) != strip.primitive_count) return piece;
  primitive_ = 0;
  if (++strip_ != strips_.size()) return piece;
  strip_ = 0;
  instance_ += instances;
  return piece;
}

}  // namespace tuff::raster
