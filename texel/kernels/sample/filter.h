// What the stages of sampling hand to a filter, and the filters. Sampling finds each lane's position and level; a
// filter then reads and weighs texels, and leaves the swizzled result in the call.
//
// The direct filters serve common states quickly. They leave the lanes that reach a border or a cube's edge to the
// general one, which serves every state. Which one gives a lane's result depends on that lane alone.
#pragma once

#include "texel/kernels/access/levels.h"
#include "texel/kernels/image_functions.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

// Weights between texels and between levels count in these steps.
inline constexpr int32_t weight_bits = 8;
inline constexpr int32_t weight_one = 1 << weight_bits;

// Beyond this, an offset is outside every limit that Tuff reports.
inline constexpr int32_t largest_texel_offset = 1024;

struct Sampling {
  TUFF_INLINE Sampling(const ViewState& view, const Sampler& sampler, ImageCall& call)
      : view(view), sampler(sampler), call(call) {}

  const ViewState& view;
  const Sampler& sampler;
  ImageCall& call;
  uint32_t axes;  // Those that are filtered. A cube has two, within a face.
  bool is_seamless_cube;
  bool has_layer;
  bool blends_levels;  // Whether an active lane has a `next_level_weight`.

  std::array<F32x16, 3> position;  // The second is set in 1D too.
  I32x16 face;
  I32x16 layer;  // With the face added. Inside the view's first level; set only if `has_layer`.
  LevelChoice levels;
  I32x16 next_level_weight;
  Mask16 magnified;
};

// Both return the active lanes that need the general filter.
uint32_t filter_direct_linear(const Sampling& sampling);
uint32_t filter_direct_nearest(const Sampling& sampling);

// Every stage at once, for the two commonest kinds of sample: see is_plain in sample.cpp.
void sample_plain_clamped(const ViewState& view, const Sampler& sampler, ImageCall& call);
void sample_plain_repeated(const ViewState& view, const Sampler& sampler, ImageCall& call);

void filter_general(const Sampling& sampling);
void filter_ycbcr(const Sampling& sampling);
void gather_general(const Sampling& sampling);

// How one plane is read. A subsampled plane has its own filter, and its texels stand apart from the first plane's.
struct PlaneFilter {
  uint32_t plane = 0;
  Mask16 is_linear;
  std::array<float, 3> unnormalized_scale{1, 1, 1};
  std::array<float, 3> shift_texels{};
};
Mask16 linear_lanes(const Sampling& sampling);
Texels filter_plane(const Sampling& sampling, const PlaneFilter& filter);

TUFF_INLINE I32x16 texel_offset(const ImageCall& call, uint32_t axis) {
  return clamp(load_ints(call.offset[axis]), -largest_texel_offset, largest_texel_offset);
}

// A weight of zero gives `a` whatever `b` holds, and equal values give themselves.
TUFF_INLINE F32x16 mix(const F32x16& a, const F32x16& b, const F32x16& weight) {
  return select(weight == 0.0F, a, fma(b - a, weight, a));
}

TUFF_INLINE F32x16 to_fraction(const I32x16& weight) { return to_float(weight) * (1.0F / weight_one); }

template <size_t Count>
TUFF_INLINE std::array<Mask16, Count> compare_depths(VkCompareOp op, const F32x16& reference,
                                                     const std::array<F32x16, Count>& depths) {
  const auto each = [&](auto passes) {
    std::array<Mask16, Count> passed;
    TUFF_UNROLL for (size_t i = 0; i < Count; ++i) passed[i] = passes(depths[i]);
    return passed;
  };
  switch (op) {
    case VK_COMPARE_OP_LESS:
      return each([&](const F32x16& depth) { return reference < depth; });
    case VK_COMPARE_OP_EQUAL:
      return each([&](const F32x16& depth) { return reference == depth; });
    case VK_COMPARE_OP_LESS_OR_EQUAL:
      return each([&](const F32x16& depth) { return reference <= depth; });
    case VK_COMPARE_OP_GREATER:
      return each([&](const F32x16& depth) { return reference > depth; });
    case VK_COMPARE_OP_NOT_EQUAL:
      return each([&](const F32x16& depth) { return reference != depth; });
    case VK_COMPARE_OP_GREATER_OR_EQUAL:
      return each([&](const F32x16& depth) { return reference >= depth; });
    default:
      return each([&](const F32x16& /*depth*/) { return Mask16(op == VK_COMPARE_OP_ALWAYS ? -1 : 0); });
  }
}

TUFF_INLINE F32x16 depth_reference(const Sampling& sampling) {
  const F32x16 reference = load_floats(sampling.call.reference);
  return sampling.view.format->numeric == Numeric::unorm ? clamp(reference, 0.0F, 1.0F) : reference;
}

TUFF_INLINE void compare_if_asked(const Sampling& sampling, Texels& texels) {
  if (!sampling.call.options.has_reference) return;
  const Mask16 passed =
      compare_depths<1>(sampling.sampler.state().compare_op, depth_reference(sampling), {as<float>(texels[0])})[0];
  texels[0] = as<uint32_t>(passed) & as<uint32_t>(F32x16(1.0F));
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
