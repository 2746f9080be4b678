// Vulkan's blend factors, blend operations and logic operations, for any state.
#pragma once

#include "raster/tile/tile.h"

namespace tuff::raster::TUFF_CPU_LEVEL {

using Color = Lanes4<float>;

struct BlendOperands {
  Color source, second_source, constant, target;
};

Color blend(const VkColorBlendEquationEXT& equation, const BlendOperands& operands);

// The operations of VK_EXT_blend_operation_advanced. `rounding` is how far storing may have moved the target.
Color blend_advanced(const VkColorBlendAdvancedEXT& state, const Color& source, const Color& target, float rounding);

// A logic op's four bits are its truth table.
TUFF_INLINE U32x16 apply_logic_op(VkLogicOp op, const U32x16& source, const U32x16& target) {
  const auto row = [op](int bit) { return -(static_cast<uint32_t>(op) >> bit & 1U); };
  return (source & target & row(0)) | (source & ~target & row(1)) | (~source & target & row(2)) |
         (~source & ~target & row(3));
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL
