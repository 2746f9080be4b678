// From a pixel's footprint to the mip levels that it reads.
#pragma once

#include "texel/kernels/sample/cube.h"
#include "texel/kernels/sample/filter.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

// Exact at powers of two and within 0.0011 between them. Zero gives -127.
TUFF_INLINE F32x16 approximate_log2(const F32x16& value) {
  const U32x16 bits = as<uint32_t>(value);
  const F32x16 exponent = to_float(as<int32_t>(bits >> 23U) - 127);
  const F32x16 rest = as<float>((bits & 0x7FFFFFU) | 0x3F800000U) - 1.0F;
  return fma(fma(-rest, rest, rest), fma(rest, -0.1563861F, 0.4208645F), exponent + rest);
}

TUFF_INLINE float first_level_size(const ViewState& view, uint32_t axis) {
  const ViewLevel& level = view.planes[0].levels[0];
  return static_cast<float>(static_cast<int32_t>(axis == 0 ? level.width : axis == 1 ? level.height : level.depth));
}

// The square of the longer side of each quad's footprint in 2D, with all four derivatives in one vector.
TUFF_INLINE F32x16 quad_scale_squared(const Sampling& sampling) {
  const F32x16& s = sampling.position[0];
  const F32x16& t = sampling.position[1];
  const F32x16 size =
      shuffle_quads<0, 0, 4, 4>(F32x16(first_level_size(sampling.view, 0)), F32x16(first_level_size(sampling.view, 1)));
  const F32x16 steps = (shuffle_quads<1, 2, 5, 6>(s, t) - shuffle_quads<0, 0, 4, 4>(s, t)) * size;
  const F32x16 squares = steps * steps;
  const F32x16 lengths = squares + shuffle_quads<2, 3, 0, 1>(squares);
  return max(broadcast_in_quads<0>(lengths), broadcast_in_quads<1>(lengths));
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

struct Footprint {
  F32x16 lod;
  F32x16 tap_count;  // Whole numbers, from 1 to the sampler's anisotropy rounded up.
  Vector3 long_side;
};

template <ImageDim Dim>
__attribute__((flatten)) Footprint measure_footprint(const Sampling& sampling) {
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
  Footprint footprint;
  footprint.lod = approximate_log2(longest) * 0.5F;
  footprint.tap_count = 1.0F;
  const float max_anisotropy = sampling.sampler.state().max_anisotropy;
  if (max_anisotropy == 1) return footprint;

  // Taps closer together than one texel would add nothing.
  const F32x16 ratio = clamp(sqrt(longest / max(min(x_squared, y_squared), 1.0F)), 1.0F, max_anisotropy);
  footprint.lod -= approximate_log2(ratio);
  // Rounding errors must not give a square footprint a second tap.
  footprint.tap_count = ceil(ratio - 0.0625F);
  const Mask16 x_is_longer = x_squared > y_squared;
  TUFF_UNROLL for (int axis = 0; axis < 3; ++axis) footprint.long_side[axis] =
      select(x_is_longer, along_x[axis], along_y[axis]);
  return footprint;
}

TUFF_INLINE Footprint measure_footprint(const Sampling& sampling) {
  switch (sampling.call.options.dim) {
    case ImageDim::d1:
      return measure_footprint<ImageDim::d1>(sampling);
    case ImageDim::d3:
      return measure_footprint<ImageDim::d3>(sampling);
    case ImageDim::cube:
      return measure_footprint<ImageDim::cube>(sampling);
    default:
      return measure_footprint<ImageDim::d2>(sampling);
  }
}

TUFF_INLINE F32x16 add_lod_bias(const Sampling& sampling, const F32x16& lod) {
  F32x16 bias = sampling.sampler.state().lod_bias;
  if (sampling.call.options.lod_mode == LodMode::bias) bias += load_floats(sampling.call.lod);
  return lod + clamp(bias, -max_sampler_lod_bias, max_sampler_lod_bias);
}

TUFF_INLINE F32x16 clamp_lod(const Sampling& sampling, F32x16 lod) {
  const SamplerState& state = sampling.sampler.state();
  if (sampling.call.options.has_min_lod) lod = max(lod, load_floats(sampling.call.min_lod));
  return clamp(lod, state.min_lod, state.max_lod);
}

// The level to read, counted from the view's first, with a fraction if the sampler blends levels.
TUFF_INLINE F32x16 level_for_lod(const Sampling& sampling, const F32x16& lod) {
  const F32x16 level =
      clamp(lod, sampling.view.min_lod, static_cast<float>(static_cast<int32_t>(sampling.view.levels) - 1));
  return sampling.sampler.state().mipmap_mode == VK_SAMPLER_MIPMAP_MODE_LINEAR ? level : abs(ceil(level - 0.5F));
}

TUFF_INLINE void select_levels(Sampling& sampling, const F32x16& base_lod) {
  const F32x16 lod = clamp_lod(sampling, add_lod_bias(sampling, base_lod));
  const I32x16 steps = round_to_int(level_for_lod(sampling, lod) * static_cast<float>(weight_one));
  sampling.magnified = lod <= 0.0F;
  sampling.next_level_weight = steps & (weight_one - 1);
  sampling.blends_levels = (to_bits(sampling.next_level_weight > 0) & sampling.call.lanes) != 0;
  choose_levels(sampling.levels, steps >> weight_bits, sampling.call.lanes);
}

TUFF_INLINE bool reads_one_level(const ViewState& view, const Sampler& sampler) {
  return view.levels == 1 || (sampler.stays_on_first_level() && view.min_lod == 0);
}

// Where there is no footprint, or the quads' own differences give it at once: in 2D, without anisotropy.
TUFF_INLINE void select_levels_directly(Sampling& sampling) {
  const LodMode mode = sampling.call.options.lod_mode;
  select_levels(sampling, mode == LodMode::none    ? 0.0F
                          : mode == LodMode::given ? load_floats(sampling.call.lod)
                                                   : approximate_log2(quad_scale_squared(sampling)) * 0.5F);
}

TUFF_INLINE void select_first_level(Sampling& sampling) {
  sampling.blends_levels = false;
  choose_one_level(sampling.levels, 0);
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
