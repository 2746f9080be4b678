#include "raster/tile/blend_equation.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

constexpr size_t alpha_component = 3;

TUFF_INLINE F32x16 blend_factor(VkBlendFactor factor, const BlendOperands& in, size_t component) {
  switch (factor) {
    case VK_BLEND_FACTOR_ONE:
      return 1.0F;
    case VK_BLEND_FACTOR_SRC_COLOR:
      return in.source[component];
    case VK_BLEND_FACTOR_ONE_MINUS_SRC_COLOR:
      return 1.0F - in.source[component];
    case VK_BLEND_FACTOR_DST_COLOR:
      return in.target[component];
    case VK_BLEND_FACTOR_ONE_MINUS_DST_COLOR:
      return 1.0F - in.target[component];
    case VK_BLEND_FACTOR_SRC_ALPHA:
      return in.source[alpha_component];
    case VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA:
      return 1.0F - in.source[alpha_component];
    case VK_BLEND_FACTOR_DST_ALPHA:
      return in.target[alpha_component];
    case VK_BLEND_FACTOR_ONE_MINUS_DST_ALPHA:
      return 1.0F - in.target[alpha_component];
    case VK_BLEND_FACTOR_CONSTANT_COLOR:
      return in.constant[component];
    case VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_COLOR:
      return 1.0F - in.constant[component];
    case VK_BLEND_FACTOR_CONSTANT_ALPHA:
      return in.constant[alpha_component];
    case VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_ALPHA:
      return 1.0F - in.constant[alpha_component];
    case VK_BLEND_FACTOR_SRC_ALPHA_SATURATE:
      return component == alpha_component ? F32x16(1.0F)
                                          : min(in.source[alpha_component], 1.0F - in.target[alpha_component]);
    case VK_BLEND_FACTOR_SRC1_COLOR:
      return in.second_source[component];
    case VK_BLEND_FACTOR_ONE_MINUS_SRC1_COLOR:
      return 1.0F - in.second_source[component];
    case VK_BLEND_FACTOR_SRC1_ALPHA:
      return in.second_source[alpha_component];
    case VK_BLEND_FACTOR_ONE_MINUS_SRC1_ALPHA:
      return 1.0F - in.second_source[alpha_component];
    default:
      return 0.0F;
  }
}

TUFF_INLINE F32x16 blend_component(VkBlendOp op, VkBlendFactor source_factor, VkBlendFactor target_factor,
                                   const BlendOperands& in, size_t component) {
  const F32x16& source = in.source[component];
  const F32x16& target = in.target[component];
  if (op == VK_BLEND_OP_MIN) return min(source, target);
  if (op == VK_BLEND_OP_MAX) return max(source, target);
  // A factor of ZERO drops its term, so that an infinity or a NaN there does not spread.
  const F32x16 used_source = source_factor != VK_BLEND_FACTOR_ZERO ? source : 0.0F;
  const F32x16 used_target = target_factor != VK_BLEND_FACTOR_ZERO ? target : 0.0F;
  const F32x16 weighted_target = used_target * blend_factor(target_factor, in, component);
  return fma(op == VK_BLEND_OP_REVERSE_SUBTRACT ? -used_source : used_source,
             blend_factor(source_factor, in, component),
             op == VK_BLEND_OP_SUBTRACT ? -weighted_target : weighted_target);
}

}  // namespace

Color blend(const VkColorBlendEquationEXT& equation, const BlendOperands& operands) {
  Color result;
  for (size_t i = 0; i < alpha_component; ++i) {
    result[i] =
        blend_component(equation.colorBlendOp, equation.srcColorBlendFactor, equation.dstColorBlendFactor, operands, i);
  }
  result[alpha_component] = blend_component(equation.alphaBlendOp, equation.srcAlphaBlendFactor,
                                            equation.dstAlphaBlendFactor, operands, alpha_component);
  return result;
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL
