// From a pixel's footprint to the mip levels that it reads.
#pragma once

#include <algorithm>

#include "texel/kernels/sample/sampling.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

// Of `value` over 2^`less`. The exponent and the mantissa make a straight line between powers of two, and a cubic that
// is zero at both ends brings that within 0.0011. It is the least-squares fit at even steps. Zero gives -127.
TUFF_INLINE F32x16 approximate_log2(const F32x16& value, int32_t less = 0) {
  const U32x16 bits = as<uint32_t>(value);
  const F32x16 exponent = to_float(as<int32_t>(bits >> 23U) - (127 + less));
  const F32x16 rest = as<float>((bits & 0x7FFFFFU) | 0x3F800000U) - 1.0F;
  return fma(fma(-rest, rest, rest), fma(rest, -0.1563861F, 0.4208645F), exponent + rest);
}

TUFF_INLINE float first_level_size(const ViewState& view, uint32_t axis) {
  const ViewLevel& level = view.planes[0].levels[0];
  return static_cast<float>(static_cast<int32_t>(axis == 0 ? level.width : axis == 1 ? level.height : level.depth));
}

// The square of the longer side of each quad's footprint in 2D, in weight steps. All four derivatives are in one
// vector.
TUFF_INLINE F32x16 quad_steps_squared(const ViewState& view, const ImageCall& call) {
  const F32x16 s = load_floats(call.coordinate[0]);
  const F32x16 t = load_floats(call.coordinate[1]);
  const float* size_steps = view.planes[0].levels[0].size_steps.data();
  const F32x16 size = shuffle_quads<0, 0, 1, 1>(load_quads<float>(size_steps, size_steps, size_steps, size_steps));
  const F32x16 steps = (shuffle_quads<1, 2, 5, 6>(s, t) - shuffle_quads<0, 0, 4, 4>(s, t)) * size;
  const F32x16 squares = steps * steps;
  const F32x16 lengths = squares + shuffle_quads<2, 3, 0, 1>(squares);
  return max(broadcast_in_quads<0>(lengths), broadcast_in_quads<1>(lengths));
}

// The same for four calls at once, each in one member of every quad.
TUFF_INLINE F32x16 quad_steps_squared(const ViewState& view, const std::array<const ImageCall*, 4>& calls) {
  const auto squares = [&](size_t axis) __attribute__((always_inline)) {
    const auto of = [&](size_t call) { return load_floats(calls[call]->coordinate[axis]); };
    const Lanes4<float> members = transpose_quads<float>({of(0), of(1), of(2), of(3)});
    const float size = view.planes[0].levels[0].size_steps[axis];
    const F32x16 along_x = (members[1] - members[0]) * size;
    const F32x16 along_y = (members[2] - members[0]) * size;
    return std::array{along_x * along_x, along_y * along_y};
  };
  const std::array<F32x16, 2> s = squares(0);
  const std::array<F32x16, 2> t = squares(1);
  return max(s[0] + t[0], s[1] + t[1]);
}

TUFF_INLINE F32x16 to_lod(const F32x16& steps_squared) {
  return approximate_log2(steps_squared, 2 * weight_bits) * 0.5F;
}

// How the first `Axes` coordinates change from one pixel to the next: along x for `Member` 1, along y for 2.
template <int Member, int Axes>
TUFF_INLINE Vector3 coordinate_gradient(const ImageCall& call) {
  Vector3 gradient{0.0F, 0.0F, 0.0F};
  TUFF_UNROLL for (int axis = 0; axis < Axes; ++axis) {
    const F32x16 value = load_floats(call.coordinate[axis]);
    gradient[axis] = call.options.lod_mode == LodMode::gradient
                         ? load_floats((Member == 1 ? call.gradient_x : call.gradient_y)[axis])
                         : broadcast_in_quads<Member>(value) - broadcast_in_quads<0>(value);
  }
  return gradient;
}

// The gradients of the position, along x and along y.
template <ImageDim Dim>
TUFF_INLINE std::array<Vector3, 2> position_gradients(const Sampling& sampling) {
  constexpr int axes = Dim == ImageDim::d1 ? 1 : Dim == ImageDim::d2 ? 2 : 3;
  const ImageCall& call = sampling.call;
  if constexpr (Dim != ImageDim::cube) return {coordinate_gradient<1, axes>(call), coordinate_gradient<2, axes>(call)};
  const CubeFaces faces = CubeFaces::numbered(sampling.face);
  const F32x16 inverse = 1.0F / max(abs(load_floats(call.coordinate[0])),
                                    max(abs(load_floats(call.coordinate[1])), abs(load_floats(call.coordinate[2]))));
  const auto across_face = [&](const Vector3& gradient) {
    const FaceVector step = faces.to_face(gradient);
    return Vector3{fma(0.5F - sampling.position[0], step.outward, step.s * 0.5F) * inverse,
                   fma(0.5F - sampling.position[1], step.outward, step.t * 0.5F) * inverse, 0.0F};
  };
  return {across_face(coordinate_gradient<1, 3>(call)), across_face(coordinate_gradient<2, 3>(call))};
}

template <ImageDim Dim>
__attribute__((flatten)) void measure_footprint(const Sampling& sampling, Footprint& __restrict footprint) {
  const auto [along_x, along_y] = position_gradients<Dim>(sampling);
  const auto texels_squared = [&](const Vector3& gradient) {
    const auto square = [&](uint32_t axis) {
      const F32x16 texels = gradient[axis] * first_level_size(sampling.view, axis);
      return texels * texels;
    };
    if (Dim == ImageDim::d1) return square(0);
    return Dim == ImageDim::d3 ? square(0) + square(1) + square(2) : square(0) + square(1);
  };
  const F32x16 x_squared = texels_squared(along_x);
  const F32x16 y_squared = texels_squared(along_y);
  const F32x16 longest = max(x_squared, y_squared);
  footprint.lod = approximate_log2(longest) * 0.5F;
  footprint.tap_count = 1.0F;
  const float max_anisotropy = sampling.sampler.state().max_anisotropy;
  if (max_anisotropy == 1) return;

  // Taps closer together than one texel would add nothing.
  const F32x16 ratio = clamp(sqrt(longest / max(min(x_squared, y_squared), 1.0F)), 1.0F, max_anisotropy);
  footprint.lod -= approximate_log2(ratio);
  // Rounding errors must not give a square footprint a second tap.
  footprint.tap_count = ceil(ratio - 0.0625F);
  const Mask16 x_is_longer = x_squared > y_squared;
  TUFF_UNROLL for (int axis = 0; axis < 3; ++axis) footprint.long_side[axis] =
      select(x_is_longer, along_x[axis], along_y[axis]);
}

TUFF_INLINE void measure_footprint(const Sampling& sampling, Footprint& footprint) {
  switch (sampling.call.options.dim) {
    case ImageDim::d1:
      return measure_footprint<ImageDim::d1>(sampling, footprint);
    case ImageDim::d3:
      return measure_footprint<ImageDim::d3>(sampling, footprint);
    case ImageDim::cube:
      return measure_footprint<ImageDim::cube>(sampling, footprint);
    default:
      return measure_footprint<ImageDim::d2>(sampling, footprint);
  }
}

TUFF_INLINE F32x16 add_lod_bias(const Sampler& sampler, const ImageCall& call, const F32x16& lod) {
  if (call.options.lod_mode != LodMode::bias) return lod + sampler.plan().lod_bias;
  return lod + clamp(load_floats(call.lod) + sampler.state().lod_bias, -max_sampler_lod_bias, max_sampler_lod_bias);
}

TUFF_INLINE F32x16 apply_shader_min_lod(const ImageCall& call, const F32x16& lod) {
  return call.options.has_min_lod ? max(lod, load_floats(call.min_lod)) : lod;
}

TUFF_INLINE F32x16 clamp_lod(const Sampler& sampler, const ImageCall& call, const F32x16& biased_lod) {
  return clamp(apply_shader_min_lod(call, biased_lod), sampler.state().min_lod, sampler.state().max_lod);
}

// The levels that a view and a sampler leave, in steps. The view's bounds come last.
struct LevelRange {
  TUFF_INLINE LevelRange(const ViewState& view, const Sampler& sampler) {
    const SamplerPlan& plan = sampler.plan();
    const int32_t first = view.lowest_level_steps[plan.blends_levels ? 1 : 0];
    const int32_t last = static_cast<int32_t>(view.levels - 1) << weight_bits;
    lowest = std::min(std::max(plan.lowest_level_steps, first), last);
    highest = std::min(std::max(plan.highest_level_steps, first), last);
  }

  int32_t lowest, highest;
};

// Rounding keeps order, so it may come before the clamps, which are then of integers that were rounded beforehand.
TUFF_INLINE I32x16 level_steps(const Sampler& sampler, const ImageCall& call, const LevelRange& range,
                               const F32x16& biased_lod) {
  const F32x16 lod = min(F32x16(max_levels), apply_shader_min_lod(call, biased_lod));
  const F32x16 level = sampler.plan().blends_levels ? lod : ceil(lod - 0.5F);
  return clamp(round_to_int(level * static_cast<float>(weight_one)), range.lowest, range.highest);
}

TUFF_INLINE void select_levels(LevelSelection& selection, const I32x16& steps, uint32_t lanes) {
  selection.next_weight = steps & (weight_one - 1);
  selection.blends = (to_bits(selection.next_weight != 0) & lanes) != 0;
  choose_levels(selection.choice, steps >> weight_bits, lanes);
}

TUFF_INLINE void select_first_level(LevelSelection& selection) {
  selection.blends = false;
  choose_one_level(selection.choice, 0);
}

// Where the instruction gives the level of detail, or the quads' own differences give it at once.
TUFF_INLINE F32x16 direct_lod(const ViewState& view, const ImageCall& call) {
  if (call.options.lod_mode == LodMode::none) return 0.0F;
  if (call.options.lod_mode == LodMode::given) return load_floats(call.lod);
  return to_lod(quad_steps_squared(view, call));
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
