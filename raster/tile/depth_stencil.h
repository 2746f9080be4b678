// The depth bounds, stencil and depth tests for sixteen samples, wherever they lie.
#pragma once

#include "raster/geometry/viewport.h"
#include "raster/tile/tile.h"

namespace tuff::raster::TUFF_CPU_LEVEL {

template <class T>
TUFF_INLINE Mask16 compare(VkCompareOp op, const Lanes<T>& a, const Lanes<T>& b) {
  if (op == VK_COMPARE_OP_LESS) return a < b;
  if (op == VK_COMPARE_OP_LESS_OR_EQUAL) return a <= b;
  if (op == VK_COMPARE_OP_GREATER) return a > b;
  if (op == VK_COMPARE_OP_GREATER_OR_EQUAL) return a >= b;
  if (op == VK_COMPARE_OP_EQUAL) return a == b;
  if (op == VK_COMPARE_OP_NOT_EQUAL) return a != b;
  return op == VK_COMPARE_OP_ALWAYS ? -1 : 0;
}

// Depths are compared as floats in the attachment's own units, which hold every 16- and 24-bit code exactly.
class DepthUnits {
 public:
  explicit DepthUnits(DepthFormat format)
      : is_float_(format == DepthFormat::float32), scale_(format == DepthFormat::unorm16 ? 0xFFFF : 0xFFFFFF) {}

  [[nodiscard]] TUFF_INLINE bool is_float() const { return is_float_; }
  [[nodiscard]] TUFF_INLINE F32x16 from_depth(const F32x16& depth) const {
    return is_float_ ? depth : round<Rounding::nearest_even>(depth * scale_);
  }
  [[nodiscard]] TUFF_INLINE F32x16 from_stored(const U32x16& bits) const {
    return is_float_ ? as<float>(bits) : to_float(as<int32_t>(bits & 0xFFFFFFU));
  }
  [[nodiscard]] TUFF_INLINE U32x16 to_stored(const F32x16& units) const {
    return is_float_ ? as<uint32_t>(units) : as<uint32_t>(truncate_to_int(units));
  }

 private:
  bool is_float_;
  float scale_;
};

// The same formula serves coarse bounds, early and late tests and FragCoord, so they all agree to the bit.
TUFF_INLINE F32x16 evaluate_plane(const F32x16& at_origin, const F32x16& step_x, const F32x16& step_y,
                                  const F32x16& from_origin_x, const F32x16& from_origin_y) {
  return fma(step_x, from_origin_x, fma(step_y, from_origin_y, at_origin));
}

// The stored values go in and come out updated.
struct DepthStencilSamples {
  F32x16 depth;  // In depth units.
  Mask16 back_facing;
  const base::LaneWords* stencil_reference;  // From the shader, or null.
  U32x16 stored_depth, stored_stencil;
};

// Returns the covered lanes that pass.
Mask16 test_depth_and_stencil(const PlannedDraw& draw, DepthUnits units, DepthStencilSamples& samples, Mask16 covered);

}  // namespace tuff::raster::TUFF_CPU_LEVEL
