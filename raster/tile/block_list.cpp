// Queues the calls for the blocks that one primitive of a plain draw covers. It gives the inputs that interpolate.cpp
// would, with less work for each call.
#include <span>
#include <utility>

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
  constexpr Quad<float> level{};
  if (varying.mode == base::SlotUse::flat) return {at(primitive.provoking_vertex), level, level, 0};
  const Quad<float> start = at(primitive.vertices[0]);
  if (draw.plan->corners == 1) return {start, level, level, 0};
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
        primitive_(tile.list.primitive) {
    const std::span varyings(linkage_.varyings.data(), linkage_.varying_count);
    for (const Varying varying : varyings) {
      if (!is_linear(varying.mode)) prepare(varying);
    }
    perspective_count_ = slope_count_;
    for (const Varying varying : varyings.first(linkage_.has_linear ? varyings.size() : 0)) {
      if (is_linear(varying.mode)) prepare(varying);
    }
    if (linkage_.reads_other_built_ins) prepare_built_ins();
    open_queue(tile, draw_);
  }

  TUFF_INLINE void shade(std::span<BlockList::Block> blocks) {
    if (slope_count_ == 0 && plan_.takes(FastPath::shade_once)) return shade_once(blocks);
    const base::FragmentCalls& calls = tile_.queue.calls;
    // Once each of the queue's places has had the constants, they stay there.
    for (size_t done = 0; done < blocks.size();) {
      const size_t first_call = calls.count;
      const std::span group = blocks.subspan(done, std::min(blocks.size() - done, queued_calls - first_call));
      if (done < queued_calls) store_constants(first_call, group.size());
      interpolate(group, first_call);
      add_calls(group);
      done += group.size();
      if (calls.count == queued_calls) shade_queued_calls(tile_);
    }
    if (!plan_.takes(FastPath::waiting_calls)) empty_queue(tile_);
  }

 private:
  static constexpr size_t blocks_at_once = native_bytes == 64 ? most_interpolated_blocks : 2;  // In registers.

  struct Slope {
    uint32_t slot;
    float start, to_second, to_third;
  };
  struct Constant {
    uint32_t slot, bits;
  };

  // It writes each component to both lists and keeps it in one, since which that is would be hard to predict.
  TUFF_INLINE void prepare(Varying varying) {
    const GroupSlopes group = slopes_of(tile_, draw_, tile_.primitive(primitive_), varying);
    const uint32_t constant = varying.component_mask & ~group.sloping;
    TUFF_UNROLL for (uint32_t component = 0; component < 4; ++component) {
      const uint32_t slot = varying.first_slot + component;
      slopes_[slope_count_] = {slot, group.start[component], group.to_second[component], group.to_third[component]};
      constants_[constant_count_] = {slot, ((Quad<uint32_t>)group.start)[component]};
      slope_count_ += group.sloping >> component & 1U;
      constant_count_ += constant >> component & 1U;
    }
  }

  TUFF_INLINE void prepare_built_ins() {
    namespace slot = base::slot;
    const base::SlotUses& uses = linkage_.programs.fragment->info.inputs;
    const Primitive& primitive = tile_.primitive(primitive_);
    for (const Constant constant : {Constant{slot::layer, primitive.layer()},
                                    {slot::viewport_index, primitive.viewport()},
                                    {slot::primitive_id, primitive.id},
                                    {slot::front_facing, ~primitive.flags & primitive_flag::back_facing}}) {
      if (is_used(uses[constant.slot])) constants_[constant_count_++] = constant;
    }
    reads_point_coord_ = is_used(uses[slot::point_coord]) || is_used(uses[slot::point_coord + 1]);
  }

  TUFF_INLINE void store_constants(size_t first_call, size_t count) {
    const std::span constants(constants_.data(), constant_count_);
    TUFF_ROLLED for (Slots& inputs : std::span(&tile_.scratch.inputs[first_call], count)) {
      TUFF_ROLLED for (const Constant constant : constants) store(&inputs[constant.slot], U32x16(constant.bits));
    }
  }

  // It fills as many places as the queue has, so that it needs no loop. The list and the queue have room for that.
  TUFF_INLINE void add_calls(std::span<const BlockList::Block> blocks) {
    using Words = VectorOf<uint32_t, 4 * queued_calls>::Type;
    CallQueue& queue = tile_.queue;
    const uint32_t first = queue.calls.count;
    const Words words = load_scalar<Words>(blocks.data());
    const Words pixels = words >> 16U;
    const Words pairs = pixels | pixels >> 1U;
    const Words quads = (pairs | pairs >> 2U) & 0x1111U;
    store_scalar(&queue.blocks[first], words);
    store_scalar(&queue.primitives[first], primitive_ - Words{});
    store_scalar(&queue.calls.running_lanes[first],
                 plan_.takes(FastPath::pixel_packing) ? pixels : (quads << 4U) - quads);
    store_scalar(&queue.calls.live_lanes[first], pixels);
    queue.calls.count = first + static_cast<uint32_t>(blocks.size());
  }

  __attribute__((noinline)) void shade_once(std::span<BlockList::Block> blocks) {
    empty_queue(tile_);
    store_constants(0, 1);
    add_calls(blocks.first(1));
    tile_.queue.calls.running_lanes[0] = tile_.queue.calls.live_lanes[0] = all_lanes;
    if (call_shader(tile_) != 0) write_blocks(tile_, blocks, &primitive_, tile_.scratch.outputs.data(), 0);
  }

  TUFF_INLINE void interpolate(std::span<const BlockList::Block> group, size_t first_call) {
    Slots* const inputs = &tile_.scratch.inputs[first_call];
    for (size_t first = 0;
         first < group.size() && (slope_count_ != 0 || linkage_.reads_frag_coord || reads_point_coord_);
         first += blocks_at_once) {
      const std::span rest = group.subspan(first);
      rest.size() == 1 ? interpolate<1>(rest, inputs + first) : interpolate<blocks_at_once>(rest, inputs + first);
    }
    for (size_t i = 0; i < group.size() && (linkage_.reads_sample_built_ins || tile_.segment.has_extreme_varyings); ++i)
      complete_block_inputs(tile_, block_fragments(draw_, primitive_, group[i]), inputs[i]);
  }

  // If there are fewer blocks than `Count`, the last is done again for calls that are not made.
  template <size_t Count>
  TUFF_INLINE void interpolate(std::span<const BlockList::Block> blocks, Slots* inputs) {
    const PrimitiveReader<Spread::one> reader(tile_, &primitive_);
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
    TUFF_UNROLL for (size_t i = 0; i < Count; ++i) {
      if (reads_point_coord_) store_point_coord(inputs[i], weights[i]);
    }
    const auto weigh_all = [&](std::span<const Slope> slopes,
                               const std::array<Weights, Count>& by) __attribute__((always_inline)) {
      TUFF_ROLLED for (const Slope slope : slopes) {
        TUFF_UNROLL for (size_t i = 0; i < Count; ++i)
            store(&inputs[i][slope.slot], weigh(by[i], slope.start, slope.to_second, slope.to_third));
      }
    };
    if (perspective_count_ != slope_count_) [[unlikely]] {
      std::array<Weights, Count> linear;
      TUFF_UNROLL for (size_t i = 0; i < Count; ++i) linear[i] = reader.linear_weights(linkage_, values[i]);
      weigh_all({&slopes_[perspective_count_], slope_count_ - perspective_count_}, linear);
    }
    weigh_all({slopes_.data(), perspective_count_}, weights);
  }

  Tile& tile_;
  const PlannedDraw& draw_;
  const FragmentPlan& plan_;
  const Linkage& linkage_;
  uint32_t primitive_;
  uint32_t slope_count_ = 0;
  uint32_t perspective_count_ = 0;  // These slopes come first.
  uint32_t constant_count_ = 0;
  bool reads_point_coord_ = false;
  std::array<Slope, base::slot::point_size + 1> slopes_;
  std::array<Constant, base::slot::point_size + 4> constants_;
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
