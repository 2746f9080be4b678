// Shades the blocks that one primitive of a plain draw covers. It gives the bits that shade.cpp would, with less work
// for each call.
#include <span>
#include <utility>

#include "raster/tile/color_writer.h"
#include "raster/tile/packer.h"
#include "raster/tile/planes.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

// One component of a varying: its value at the first vertex, and the falls from there to the other two.
struct Slope {
  base::LaneWords* input;
  float start, to_second, to_third;

  // Just outside the primitive, interpolation turns minus zero into zero.
  [[nodiscard]] TUFF_INLINE bool is_level() const {
    return to_second == 0 && to_third == 0 && std::bit_cast<uint32_t>(start) != 0x80000000U;
  }
};

template <class Visit>
TUFF_INLINE void for_each_slope(const Tile& tile, const Linkage& linkage, const Primitive& primitive, Visit visit) {
  for (uint32_t i = 0; i < linkage.varying_count; ++i) {
    const Varying varying = linkage.varyings[i];
    const bool is_flat = varying.mode == base::SlotUse::flat;
    const std::byte* groups = tile.segment.arena + size_t{varying.record_group} * group_bytes;
    const auto at = [&](uint32_t vertex) { return load_scalar<Quad<float>>(groups + vertex); };
    const Quad<float> start = at(is_flat ? primitive.provoking_vertex : primitive.vertices[0]);
    const Quad<float> to_second = start - at(primitive.vertices[1]);
    const Quad<float> to_third = start - at(primitive.vertices[2]);
    TUFF_UNROLL for (int index = 0; index < 4; ++index) {
      if ((varying.component_mask >> index & 1U) == 0) continue;
      const Slope slope{&tile.scratch.inputs[varying.first_slot + index], start[index], to_second[index],
                        to_third[index]};
      visit(slope, is_flat || (slope.is_level() && !tile.segment.has_extreme_varyings));
    }
  }
}

class ListShader {
 public:
  // Inputs that are the same everywhere are stored here, once.
  TUFF_INLINE explicit ListShader(Tile& tile)
      : tile_(tile), draw_(*tile.list.draw), reads_frag_coord_(draw_.linkage->reads_frag_coord) {
    store(&fragments_.primitives, U32x16(tile.list.primitive));
    store(&fragments_.coverage, U32x16(0x101U));
    fragments_.draw = &draw_;
    fragments_.arrangement = Arrangement::block;
    fragments_.spread = Spread::one;
    for_each_slope(tile, *draw_.linkage, tile.primitive(tile.list.primitive), [&](const Slope& slope, bool is_level) {
      if (is_level) return store(slope.input, U32x16(std::bit_cast<uint32_t>(slope.start)));
      slopes_[slope_count_++] = slope;
    });
    for (uint32_t i = 0; i < draw_.plan->target_count; ++i)
      writers_[i] = color_writer(draw_.plan->targets[i]).write_block;
    prepare_invocation(tile, fragments_);
    zero_unwritten_outputs(tile, *draw_.plan);
  }

  TUFF_INLINE void shade(std::span<const BlockList::Block> blocks) {
    const FragmentPlan& plan = *draw_.plan;
    const bool has_one_color = plan.takes(FastPath::shade_once) && slope_count_ == 0;
    for (const BlockList::Block& block : blocks) {
      store(&fragments_.places, block_places(block.x, block.y));
      if (!has_one_color) {
        interpolate(block);
        call(needed_lanes(plan, block.pixels), block.pixels);
      } else if (&block == blocks.data()) {
        call(all_lanes, all_lanes);
      }
      const uint32_t lanes = block.pixels & tile_.invocation.live_lanes;
      if (lanes == 0) continue;
      for (uint32_t i = 0; i < plan.target_count; ++i)
        writers_[i](tile_, plan.targets[i], *draw_.draw.state, block.x, block.y, lanes);
    }
  }

 private:
  TUFF_INLINE void interpolate(const BlockList::Block& block) {
    if (slope_count_ == 0 && !reads_frag_coord_) return;
    const Points points{to_float(block_xs() + (tile_.origin_x + block.x)) + 0.5F,
                        to_float(block_ys() + (tile_.origin_y + block.y)) + 0.5F};
    const PlaneValues values = PrimitiveReader<Spread::one>(tile_, fragments_).evaluate(points);
    if (reads_frag_coord_) store_frag_coord(tile_, points, values);
    const Weights weights = values.perspective();
    for (const Slope& slope : std::span(slopes_.data(), slope_count_))
      store(slope.input, weigh(weights, slope.start, slope.to_second, slope.to_third));
    if (tile_.segment.has_extreme_varyings) mend_extreme_varyings(tile_, fragments_);
  }

  TUFF_INLINE void call(uint32_t running_lanes, uint32_t live_lanes) {
    tile_.invocation.running_lanes = running_lanes;
    tile_.invocation.live_lanes = live_lanes;
    tile_.scratch.shader_calls->call(*draw_.draw.programs.fragment, tile_.invocation);
  }

  Tile& tile_;
  const PlannedDraw& draw_;
  bool reads_frag_coord_;
  uint32_t slope_count_ = 0;
  Fragments fragments_;
  std::array<BlockWriter, base::max_color_attachments> writers_;
  std::array<Slope, base::slot::point_size> slopes_;
};

}  // namespace

bool has_one_color(const Tile& tile, const PlannedDraw& draw, const Primitive& primitive) {
  bool all_level = true;
  for_each_slope(tile, *draw.linkage, primitive, [&](const Slope&, bool is_level) { all_level &= is_level; });
  return all_level;
}

void shade_listed_blocks(Tile& tile) {
  ListShader(tile).shade({tile.list.blocks.data(), std::exchange(tile.list.count, 0)});
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL
