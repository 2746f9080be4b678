// Finds every square of a sample, over its levels, taps and slices, and has them weighed.
#include "texel/kernels/decode_channel.h"
#include "texel/kernels/sample/arithmetic.h"
#include "texel/kernels/sample/nearest.h"
#include "texel/kernels/sample/squares.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

// Turns the weight of each square of one call into its share of the sum so far.
class SquareSum {
 public:
  TUFF_INLINE SquareSum(const Sampling& sampling, WeighFunction weigh, Squares& squares)
      : call_(sampling.call), squares_(squares) {
    squares.weigh_with(*sampling.plane, weigh);
  }

  // The first square must have a weight in every lane.
  TUFF_INLINE Square& add(const F32x16& weight) {
    Square& square = squares_.add(call_, is_empty_);
    total_ = is_empty_ ? weight : total_ + weight;
    if (!is_empty_) square.share = weight / total_;
    is_empty_ = false;
    return square;
  }

 private:
  ImageCall& call_;
  Squares& squares_;
  bool is_empty_ = true;
  F32x16 total_ = 0.0F;
};

// One place in one level.
struct Tap {
  uint32_t levels_further;
  Vector3 position;
  F32x16 weight;
  uint32_t lanes;  // The active ones that give it any weight.
};

// Calls `work(level, tap)` for each tap in one level. Taps lie evenly along the footprint.
template <bool IsSpread, class Work>
TUFF_INLINE void for_each_tap_in_level(const Sampling& sampling, uint32_t further, Work work) {
  const LevelSelection& selection = sampling.levels;
  const LevelLanes level = load_levels(*sampling.plane, selection.choice, further);
  Tap centre{further, sampling.position, 1.0F, sampling.call.lanes};
  if (selection.blends)
    centre.weight = to_fraction(further == 0 ? weight_one - selection.next_weight : selection.next_weight);
  if (further != 0) centre.lanes &= to_bits(selection.next_weight != 0);
  if constexpr (!IsSpread) return work(level, centre);

  const Footprint& spread = *sampling.spread;
  const F32x16 spacing = 1.0F / spread.tap_count;
  for (F32x16 number = 0.5F;; number += 1.0F) {
    const Mask16 is_wanted = spread.tap_count > number;
    Tap tap{further, centre.position, select(is_wanted, centre.weight, 0.0F), centre.lanes & to_bits(is_wanted)};
    if (tap.lanes == 0) return;
    const F32x16 along = select(is_wanted, number * spacing - 0.5F, 0.0F);
    TUFF_UNROLL for (size_t axis = 0; axis < 3; ++axis) tap.position[axis] =
        fma(spread.long_side[axis], along, tap.position[axis]);
    work(level, tap);
  }
}

// Without taps the levels are written out, since a loop of two turns would spend more on setting up than it saves.
template <bool IsSpread, class Work>
TUFF_INLINE void for_each_tap(const Sampling& sampling, Work work) {
  if constexpr (IsSpread) {
    for (uint32_t further = 0; further <= (sampling.levels.blends ? 1U : 0U); ++further)
      for_each_tap_in_level<true>(sampling, further, work);
  } else {
    for_each_tap_in_level<false>(sampling, 0, work);
    if (sampling.levels.blends) for_each_tap_in_level<false>(sampling, 1, work);
  }
}

// `IsPlain` is for the commonest way to be anisotropic: in 2D, repeating, and with nothing added.
template <bool Is3d, bool IsSpread, bool IsPlain = false>
__attribute__((noinline)) void locate_linear(const Sampling& sampling, Squares& squares) {
  const ViewPlane& plane = *sampling.plane;
  const Addressing addressing = IsPlain ? Addressing{{}, false, plane.is_power_of_two, 0} : sampling.addressing;
  const bool has_layer = !IsPlain && sampling.has_layer;
  const bool has_square_path = IsPlain || plane.square_path != SquarePath::one_by_one;
  const LevelChoice& choice = sampling.levels.choice;
  SquareSum sum(sampling, weigh_function(plane, sampling.sampler, sampling.call), squares);
  for_each_tap<IsSpread>(sampling, [&](const LevelLanes& level, const Tap& tap) __attribute__((always_inline)) {
    SquareSteps steps{};
    if (has_square_path) steps = find_steps<false>(addressing, sampling.call, level, tap.position[0], tap.position[1]);
    // The slices of a 3D image seldom agree.
    const bool is_shared = !Is3d && choice.spread == LevelChoice::Spread::one;
    const ViewLevel* shared = is_shared ? &plane.levels[choice.common + tap.levels_further] : nullptr;
    const auto add = [&](const I32x16& slice, const Mask16& outside,
                         const F32x16& weight) __attribute__((always_inline)) {
      Square& square = sum.add(weight);
      if (has_square_path && (to_bits(outside) & tap.lanes) == 0 &&
          place_square(plane, sampling.sampler, steps, {level, shared, Is3d || has_layer, slice}, tap.lanes, square))
        return;
      load_square(sampling, tap.levels_further, IsSpread ? Vector3(tap.position) : sampling.position, {slice, outside},
                  tap.lanes, false, square);
    };
    if constexpr (!Is3d) return add(has_layer ? sampling.layer : 0, 0, tap.weight);
    const AxisTaps z = linear_taps(Axis(addressing, sampling.call, level, 2), tap.position[2], false);
    const F32x16 far_weight = tap.weight * to_fraction(z.weight);
    add(z.index[0], z.outside[0], tap.weight - far_weight);
    if ((to_bits(z.weight != 0) & tap.lanes) != 0) add(z.index[1], z.outside[1], far_weight);
  });
}

TUFF_INLINE TexelPosition nearest_position(const Sampling& sampling, const LevelLanes& level, const Vector3& position,
                                           Mask16& outside) {
  const auto index = [&](uint32_t axis) __attribute__((always_inline)) {
    return nearest_index(Axis(sampling.addressing, sampling.call, level, axis), position[axis], outside);
  };
  return {index(0), index(1), sampling.is_3d ? index(2) : sampling.has_layer ? sampling.layer : 0};
}

// A nearest texel is a square with all its weight in one corner.
__attribute__((noinline)) void load_nearest(const Sampling& sampling, const Tap& tap, Square& square) {
  const PlaneLevels levels(*sampling.plane, sampling.levels.choice, tap.levels_further);
  Mask16 outside = 0;
  const TexelPosition texel = nearest_position(sampling, levels.lanes, tap.position, outside);
  square.x_weight = square.y_weight = 0;
  square.source = Square::Source::loaded;
  square.outside_kind = (to_bits(outside) & tap.lanes) == 0 ? Square::Outside::none : Square::Outside::border;
  square.outside[0] = outside;
  load_texels(levels, {&texel, 1}, tap.lanes, square.corners.data());
}

// Returns false if a lane meets a border or a comparison needs the general filter.
TUFF_INLINE bool give_one_texel(const Sampling& sampling) {
  const ViewPlane& plane = *sampling.plane;
  ImageCall& call = sampling.call;
  const PlaneLevels levels(plane, sampling.levels.choice);
  Mask16 outside = 0;
  const TexelPosition texel = nearest_position(sampling, levels.lanes, sampling.position, outside);
  if ((to_bits(outside) & call.lanes) != 0) return false;
  if (plane.gives_nearest(call.options.has_reference)) {
    const TexelRead read{spill(texel_offsets_bytes(levels, texel)), &call, all_lanes};
    give_nearest(plane, sampling.sampler, {&read, 1});
  } else if (!call.options.has_reference) {
    Elements elements{0U, 0U, 0U, 0U};
    load_texels(levels, {&texel, 1}, call.lanes, &elements);
    give_elements(plane.layout, elements, call);
  } else {
    return false;
  }
  return true;
}

__attribute__((noinline)) void weigh_nearest(const Sampling& sampling, Squares& squares) {
  SquareSum sum(sampling, weigh_general, squares);
  const auto add = [&](const LevelLanes& /*level*/, const Tap& tap) {
    load_nearest(sampling, tap, sum.add(tap.weight));
  };
  sampling.spread != nullptr ? for_each_tap<true>(sampling, add) : for_each_tap<false>(sampling, add);
}

}  // namespace

void filter_linear(const Sampling& sampling, Squares& squares) {
  if (sampling.spread == nullptr)
    return sampling.is_3d ? locate_linear<true, false>(sampling, squares)
                          : locate_linear<false, false>(sampling, squares);
  if (sampling.is_3d) return locate_linear<true, true>(sampling, squares);
  const Addressing& addressing = sampling.addressing;
  const bool is_plain = addressing.wraps[0] == Wrap::repeat && addressing.wraps[1] == Wrap::repeat &&
                        addressing.offset_axes == 0 && !sampling.has_layer &&
                        sampling.plane->square_path != SquarePath::one_by_one;
  is_plain ? locate_linear<false, true, true>(sampling, squares) : locate_linear<false, true>(sampling, squares);
}

void filter_nearest(const Sampling& sampling, Squares& squares) {
  if (sampling.levels.blends || sampling.spread != nullptr || !give_one_texel(sampling))
    weigh_nearest(sampling, squares);
}

void filter_lanes(const Sampling& sampling, const Mask16& is_linear, Squares& squares) {
  ImageCall& call = sampling.call;
  const uint32_t linear_lanes = to_bits(is_linear) & call.lanes;
  if (linear_lanes == 0) return filter_nearest(sampling, squares);
  filter_linear(sampling, squares);
  if (linear_lanes == call.lanes) return;
  squares.finish();
  const Texels linear = read_result(call);
  filter_nearest(sampling, squares);
  squares.finish();
  for (int i = 0; i < 4; ++i) store(&call.texel[i], select(is_linear, linear[i], load_words(call.texel[i])));
}

void compare_nearest(const ViewPlane& plane, const Sampler& sampler, std::span<const TexelRead> reads) {
  const ChannelLayout& layout = plane.layout;
  const bool is_unorm = layout.numeric == Numeric::unorm;
  for (const TexelRead& read : reads) {
    const U32x16 word = load_one_word<uint32_t>([&](int lane) { return plane.texels + read.offsets_bytes.lane[lane]; });
    const U32x16 depth = decode_channel(word, 0, layout.channels[0].bits, Numeric::unorm);
    const F32x16 passed = compare_depths<1>(sampler, *read.call, is_unorm, {as<float>(depth)})[0];
    give_channels<1>(layout, *read.call, [&](uint32_t) { return passed; });
  }
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
