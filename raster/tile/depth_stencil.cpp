#include "raster/tile/depth_stencil.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

TUFF_INLINE I32x16 apply_stencil_op(VkStencilOp op, const I32x16& stored, const I32x16& reference) {
  switch (op) {
    case VK_STENCIL_OP_ZERO:
      return 0;
    case VK_STENCIL_OP_REPLACE:
      return reference;
    case VK_STENCIL_OP_INCREMENT_AND_CLAMP:
      return min(stored + 1, 0xFF);
    case VK_STENCIL_OP_DECREMENT_AND_CLAMP:
      return max(stored - 1, 0);
    case VK_STENCIL_OP_INVERT:
      return ~stored;
    case VK_STENCIL_OP_INCREMENT_AND_WRAP:
      return stored + 1;
    case VK_STENCIL_OP_DECREMENT_AND_WRAP:
      return stored - 1;
    default:
      return stored;
  }
}

// Returns the lanes of `facing` that pass.
TUFF_INLINE Mask16 test_stencil(const VkStencilOpState& state, DepthStencilSamples& samples, const Mask16& facing,
                                const Mask16& depth_passed) {
  const I32x16 stored = as<int32_t>(samples.stored_stencil);
  const I32x16 reference = samples.stencil_reference != nullptr ? load_ints(*samples.stencil_reference)
                                                                : I32x16(static_cast<int32_t>(state.reference));
  const auto compare_mask = static_cast<int32_t>(state.compareMask & 0xFFU);
  const Mask16 passed = compare(state.compareOp, reference & compare_mask, stored & compare_mask);
  const I32x16 if_passed = select(depth_passed, apply_stencil_op(state.passOp, stored, reference),
                                  apply_stencil_op(state.depthFailOp, stored, reference));
  const I32x16 updated = select(passed, if_passed, apply_stencil_op(state.failOp, stored, reference));
  samples.stored_stencil ^= as<uint32_t>((updated ^ stored) & facing) & (state.writeMask & 0xFFU);
  return passed & facing;
}

}  // namespace

Mask16 test_depth_and_stencil(const PlannedDraw& draw, DepthUnits units, DepthStencilSamples& samples, Mask16 covered) {
  const FragmentPlan& plan = *draw.plan;
  const DrawState& state = *draw.draw.state;
  const F32x16 stored = units.from_stored(samples.stored_depth);
  if (plan.depth_bounds) {
    covered &=
        (stored >= units.from_depth(state.min_depth_bound)) & (stored <= units.from_depth(state.max_depth_bound));
  }
  const Mask16 depth_passed = plan.depth_test ? compare(state.depth_compare, samples.depth, stored) : Mask16(-1);
  if (plan.stencil_test) {
    const std::array<Mask16, 2> facing = {covered & ~samples.back_facing, covered & samples.back_facing};
    covered = 0;
    for (size_t face = 0; face < 2; ++face) {
      if (any(facing[face])) covered |= test_stencil(state.stencil[face], samples, facing[face], depth_passed);
    }
  }
  covered &= depth_passed;
  if (plan.depth_write) samples.stored_depth = select(covered, units.to_stored(samples.depth), samples.stored_depth);
  return covered;
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL
