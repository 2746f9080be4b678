// What filters do with decoded texels. Each mix gives `a` for a weight of zero, and equal values give themselves. The
// first three are shorter forms of the last, for the values that they name.
#pragma once

#include "texel/kernels/image_functions.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

TUFF_INLINE F32x16 to_fraction(const I32x16& weight) { return to_float(weight) * (1.0F / weight_one); }

// For finite values whose difference is finite too.
TUFF_INLINE F32x16 mix_finite(const F32x16& a, const F32x16& b, const F32x16& weight) { return fnma(a - b, weight, a); }

// For any values, if the outcome turns out to be finite.
TUFF_INLINE F32x16 mix_hopefully(const F32x16& a, const F32x16& b, const F32x16& weight) {
  return fnma(as<float>(as<int32_t>(a - b) & kept_wide(weight != 0.0F)), weight, a);
}

// For values that are infinite, NaN or far from overflow. An infinite `a` must not meet itself in the difference.
TUFF_INLINE F32x16 mix_halves(const F32x16& a, const F32x16& b, const F32x16& weight) {
  return select(weight != 0.0F, fnma(clamp_to_finite(a) - b, weight, a), a);
}

TUFF_INLINE F32x16 mix(const F32x16& a, const F32x16& b, const F32x16& weight) {
  const F32x16 difference = a - b;
  const F32x16 sum =
      select(abs(difference) <= __FLT_MAX__, fnma(difference, weight, a), fma(b, weight, a * (1.0F - weight)));
  return select(weight != 0.0F, sum, a);
}

// One where the depth passes, and zero where it fails.
template <size_t Count>
TUFF_INLINE std::array<F32x16, Count> compare_depths(const Sampler& sampler, const ImageCall& call, bool is_unorm,
                                                     const std::array<F32x16, Count>& depths) {
  const F32x16 reference = is_unorm ? clamp(load_floats(call.reference), 0.0F, 1.0F) : load_floats(call.reference);
  const auto each = [&](auto passes) {
    std::array<F32x16, Count> passed;
    TUFF_UNROLL for (size_t i = 0; i < Count; ++i) passed[i] = select(passes(depths[i]), F32x16(1.0F), 0.0F);
    return passed;
  };
  const VkCompareOp op = sampler.state().compare_op;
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

}  // namespace tuff::texel::TUFF_CPU_LEVEL
