// Shades the blocks that one primitive of a plain draw covers. It gives the bits that shade.cpp would, with less work
// for each call. One block's steps wait for each other, so each step is done for a group of blocks before the next.
#include <span>
#include <utility>

#include "raster/tile/block_tests.h"
#include "raster/tile/color_writer.h"
#include "raster/tile/packer.h"
#include "raster/tile/planes.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

// The four components of a varying: their values at the first vertex, and the falls from there to the other two.
struct GroupSlopes {
  Quad<float> start, to_second, to_third;
  uint32_t sloping;  // The components that need interpolating.
};

TUFF_INLINE GroupSlopes slopes_of(const Tile& tile, const PlannedDraw& draw, const Primitive& primitive,
                                  Varying varying) {
  const std::byte* groups = tile.segment.arena + size_t{varying.record_group} * group_bytes;
  const auto at = [&](uint32_t vertex) { return load_scalar<Quad<float>>(groups + vertex); };
  if (varying.mode == base::SlotUse::flat) return {at(primitive.provoking_vertex)};
  const Quad<float> start = at(primitive.vertices[0]);
  if (draw.plan->corners == 1) return {start};
  const Quad<float> to_second = start - at(primitive.vertices[1]);
  const Quad<float> to_third = start - at(primitive.vertices[2]);
  // Just outside the primitive, interpolation turns minus zero into zero.
  const Quad<int32_t> slopes = (to_second != 0) | (to_third != 0) | ((Quad<int32_t>)start == INT32_MIN);
  const uint32_t sloping = to_bits(from_quads<int32_t>(slopes, slopes, slopes, slopes));
  return {start, to_second, to_third, varying.component_mask & (tile.segment.has_extreme_varyings ? ~0U : sloping)};
}

class ListShader {
 public:
  TUFF_INLINE explicit ListShader(Tile& tile)
      : tile_(tile),
        draw_(*tile.list.draw),
        plan_(*draw_.plan),
        linkage_(*draw_.linkage),
        primitive_(tile.primitive(tile.list.primitive)) {
    store(&fragments_.primitives, U32x16(tile.list.primitive));
    store(&fragments_.coverage, U32x16(0x101U));
    fragments_.draw = &draw_;
    fragments_.arrangement = Arrangement::block;
    fragments_.spread = Spread::one;
    prepare_invocation(tile, fragments_);
  }

  TUFF_INLINE void shade(std::span<BlockList::Block> blocks) {
    const size_t call_count = std::min(blocks.size(), listed_calls);
    for (const Varying varying : std::span(linkage_.varyings.data(), linkage_.varying_count))
      prepare(varying, call_count);
    for (size_t i = 0; i < call_count && plan_.unwritten_outputs != 0; ++i)
      zero_unwritten_outputs(tile_.scratch.outputs[i], plan_);
    if (slope_count_ == 0 && plan_.takes(FastPath::shade_once)) return shade_once(blocks);
    for (size_t first = 0; first < blocks.size(); first += listed_calls) {
      const std::span group = blocks.subspan(first, std::min(blocks.size() - first, listed_calls));
      interpolate(group);
      const size_t paired = draw_.draw.programs.fragment->info.paired_entry_bytes != 0 ? group.size() / 2 * 2 : 0;
      for (size_t i = 0; i < paired; i += 2) call_pair(i, group[i], group[i + 1]);
      for (size_t i = paired; i < group.size(); ++i) {
        store(&fragments_.places, block_places(group[i].x, group[i].y));
        group[i].pixels &= call(i, needed_lanes(plan_, group[i].pixels), group[i].pixels);
      }
      finish(group, 1);
    }
  }

 private:
  static constexpr size_t blocks_at_once = native_bytes == 64 ? 4 : 2;  // Their weights stay in registers.
  static_assert(listed_calls % blocks_at_once == 0);

  struct Slope {
    uint32_t slot;
    float start, to_second, to_third;
  };

  // What is the same everywhere is stored here, once.
  TUFF_INLINE void prepare(Varying varying, size_t call_count) {
    const GroupSlopes group = slopes_of(tile_, draw_, primitive_, varying);
    TUFF_UNROLL for (uint32_t component = 0; component < 4; ++component) {
      const uint32_t slot = varying.first_slot + component;
      if ((group.sloping >> component & 1U) != 0) {
        slopes_[slope_count_++] = {slot, group.start[component], group.to_second[component], group.to_third[component]};
      } else if ((varying.component_mask >> component & 1U) != 0) {
        const U32x16 value = ((Quad<uint32_t>)group.start)[component];
        Slots* const inputs = tile_.scratch.inputs.data();
        _Pragma("nounroll") for (size_t i = 0; i < call_count; ++i) store(&inputs[i][slot], value);
      }
    }
  }

  TUFF_INLINE void shade_once(std::span<BlockList::Block> blocks) {
    store(&fragments_.places, block_places(blocks[0].x, blocks[0].y));
    if (call(0, all_lanes, all_lanes) != 0) finish(blocks, 0);
  }

  TUFF_INLINE void interpolate(std::span<const BlockList::Block> group) {
    for (size_t first = 0; first < group.size() && (slope_count_ != 0 || linkage_.reads_frag_coord);
         first += blocks_at_once) {
      const std::span rest = group.subspan(first);
      rest.size() == 1 ? interpolate<1>(rest, first) : interpolate<blocks_at_once>(rest, first);
    }
    for (size_t i = 0; i < group.size() && (linkage_.reads_other_built_ins || tile_.segment.has_extreme_varyings);
         ++i) {
      store(&fragments_.places, block_places(group[i].x, group[i].y));
      store(&fragments_.coverage, as<uint32_t>(to_mask(group[i].pixels)) & 0x101U);
      complete_block_inputs(tile_, fragments_, tile_.scratch.inputs[i]);
    }
  }

  // If there are fewer blocks than `Count`, the last is done again for calls that are not made.
  template <size_t Count>
  TUFF_INLINE void interpolate(std::span<const BlockList::Block> blocks, size_t first_call) {
    Slots* const inputs = &tile_.scratch.inputs[first_call];
    const PrimitiveReader<Spread::one> reader(tile_, fragments_);
    const Points first_block = {to_float(block_xs() + tile_.origin_x) + 0.5F,
                                to_float(block_ys() + tile_.origin_y) + 0.5F};
    std::array<Points, Count> points;
    std::array<PlaneValues, Count> values;
    std::array<Weights, Count> weights;
    TUFF_UNROLL for (size_t i = 0; i < Count; ++i) {
      const BlockList::Block& block = blocks[std::min(i, blocks.size() - 1)];
      points[i] = {first_block.x + tile_coordinates[block.x], first_block.y + tile_coordinates[block.y]};
      values[i] = reader.evaluate(points[i]);
      weights[i] = values[i].perspective();
    }
    if (linkage_.reads_frag_coord) {
      TUFF_UNROLL for (size_t i = 0; i < Count; ++i) store_frag_coord(inputs[i], points[i], values[i]);
    }
    _Pragma("nounroll") for (const Slope slope : std::span(slopes_.data(), slope_count_)) {
      TUFF_UNROLL for (size_t i = 0; i < Count; ++i)
          store(&inputs[i][slope.slot], weigh(weights[i], slope.start, slope.to_second, slope.to_third));
    }
  }

  TUFF_INLINE base::Invocation& invocation_of(size_t index, uint32_t running_lanes, uint32_t live_lanes) {
    base::Invocation& invocation = tile_.invocation;
    invocation.inputs = tile_.scratch.inputs[index].data();
    invocation.outputs = tile_.scratch.outputs[index].data();
    invocation.running_lanes = running_lanes;
    invocation.live_lanes = live_lanes;
    return invocation;
  }

  // Returns the lanes that stay alive.
  TUFF_INLINE uint32_t call(size_t index, uint32_t running_lanes, uint32_t live_lanes) {
    tile_.scratch.shader_calls->call(*draw_.draw.programs.fragment, invocation_of(index, running_lanes, live_lanes));
    return tile_.invocation.live_lanes;
  }

  // A shader that has paired code never asks where its fragments are.
  TUFF_INLINE void call_pair(size_t index, BlockList::Block& first, BlockList::Block& second) {
    const uint32_t running = needed_lanes(plan_, first.pixels) | needed_lanes(plan_, second.pixels) << base::lane_count;
    const uint32_t live = first.pixels | uint32_t{second.pixels} << base::lane_count;
    tile_.scratch.shader_calls->call_pair(*draw_.draw.programs.fragment, invocation_of(index, running, live));
    first.pixels &= tile_.invocation.live_lanes;
    second.pixels &= tile_.invocation.live_lanes >> base::lane_count;
  }

  TUFF_INLINE void finish(std::span<BlockList::Block> blocks, size_t outputs_step) {
    if (!plan_.tests_early) test_depth_late(blocks);
    for (const ColorTarget& target : std::span(plan_.targets.data(), plan_.target_count))
      color_writer(target).write_blocks(tile_, target, *draw_.draw.state, blocks, outputs_step);
  }

  __attribute__((noinline)) void test_depth_late(std::span<BlockList::Block> blocks) {
    DepthTest depth(tile_, draw_);
    depth.use_viewport(draw_, primitive_.viewport());
    const bool writes = plan_.depth_write;
    for (BlockList::Block& block : blocks) {
      const uint32_t passed = to_bits(depth.test(depth.block_depths(primitive_, block.x, block.y, pixel_centre),
                                                 block.x, block.y, 0, to_mask(block.pixels), writes));
      block.pixels = static_cast<uint16_t>(passed);
      tile_.samples_passed += static_cast<uint32_t>(std::popcount(passed));
    }
  }

  Tile& tile_;
  const PlannedDraw& draw_;
  const FragmentPlan& plan_;
  const Linkage& linkage_;
  const Primitive& primitive_;
  uint32_t slope_count_ = 0;
  Fragments fragments_;
  std::array<Slope, base::slot::point_size> slopes_;
};

}  // namespace

bool has_one_color(const Tile& tile, const PlannedDraw& draw, const Primitive& primitive) {
  return std::ranges::all_of(std::span(draw.linkage->varyings.data(), draw.linkage->varying_count),
                             [&](Varying varying) { return slopes_of(tile, draw, primitive, varying).sloping == 0; });
}

void shade_listed_blocks(Tile& tile) {
  ListShader(tile).shade({tile.list.blocks.data(), std::exchange(tile.list.count, 0)});
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL
