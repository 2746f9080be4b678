#include "raster/plan/stencil_face.h"

namespace tuff::raster {
namespace {

struct StencilOperation {
  uint8_t lowest = 0, highest = 0xFF, flipped = 0, added = 0;
};

StencilOperation stencil_operation(VkStencilOp op, uint8_t reference) {
  switch (op) {
    case VK_STENCIL_OP_ZERO:
      return {.highest = 0};
    case VK_STENCIL_OP_REPLACE:
      return {.highest = 0, .added = reference};
    case VK_STENCIL_OP_INCREMENT_AND_CLAMP:
      return {.highest = 0xFE, .added = 1};
    case VK_STENCIL_OP_DECREMENT_AND_CLAMP:
      return {.lowest = 1, .added = 0xFF};
    case VK_STENCIL_OP_INVERT:
      return {.flipped = 0xFF};
    case VK_STENCIL_OP_INCREMENT_AND_WRAP:
      return {.added = 1};
    case VK_STENCIL_OP_DECREMENT_AND_WRAP:
      return {.added = 0xFF};
    default:
      return {};
  }
}

}  // namespace

StencilFace plan_stencil_face(const VkStencilOpState& state) {
  StencilFace face{};
  const std::array ops = {VK_STENCIL_OP_KEEP, state.failOp, state.depthFailOp, state.passOp};
  for (size_t outcome = 0; outcome < ops.size(); ++outcome) {
    const StencilOperation operation = stencil_operation(ops[outcome], static_cast<uint8_t>(state.reference));
    face.operations.lowest[outcome] = operation.lowest;
    face.operations.highest[outcome] = operation.highest;
    face.operations.flipped[outcome] = operation.flipped;
    face.operations.added[outcome] = operation.added;
  }

  // A comparison's bits say whether it accepts a reference that is less, equal and greater.
  const bool accepts_equal = (state.compareOp & VK_COMPARE_OP_EQUAL) != 0;
  const auto is_like_equal = [&](VkCompareOp op) { return ((state.compareOp & op) != 0) == accepts_equal; };
  const auto reference = static_cast<uint8_t>(state.reference & state.compareMask);
  face.compare_mask = static_cast<uint8_t>(state.compareMask);
  face.least = is_like_equal(VK_COMPARE_OP_GREATER) ? 0 : reference;
  face.most = is_like_equal(VK_COMPARE_OP_LESS) ? 0xFF : reference;
  face.outside = accepts_equal ? 0 : 0xFF;
  face.always_passes = state.compareOp == VK_COMPARE_OP_ALWAYS;

  const bool acts_on_failure =
      (state.failOp != VK_STENCIL_OP_KEEP && !face.always_passes) || state.depthFailOp != VK_STENCIL_OP_KEEP;
  face.write_mask = acts_on_failure || state.passOp != VK_STENCIL_OP_KEEP ? static_cast<uint8_t>(state.writeMask) : 0;
  face.writes_on_failure = acts_on_failure && face.write_mask != 0;
  return face;
}

}  // namespace tuff::raster
