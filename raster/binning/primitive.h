// A triangle, line or point after set-up, as the tiles read it. It lives in the segment's arena and is named by its
// offset there, which rises in draw order within a batch and is never zero.
#pragma once

#include <array>
#include <cstdint>

#include "raster/pixel_bounds.h"

namespace tuff::raster {

// What is linear across the screen: 1/w, the weights of the second and third vertex over w, and depth. The pieces of a
// clipped triangle share three vertices.
enum PlaneIndex : uint8_t { inverse_w_plane, weight1_plane, weight2_plane, depth_plane };

namespace primitive_flag {
inline constexpr uint32_t back_facing = 1;
inline constexpr uint32_t parallelogram = 2;        // The fourth corner lies opposite the first.
inline constexpr uint32_t whole_pixels = 4;         // A pixel's centre decides for all of its samples.
inline constexpr uint32_t one_block = 8;            // The high 16 bits are its coverage of the block at `first_pixel`.
inline constexpr uint32_t shading_rate_shift = 4;   // Four bits.
inline constexpr uint32_t has_stand_ins = 1U << 8;  // See geometry/reframe.h.
inline constexpr uint32_t may_bin_by_band = 1U << 9;
inline constexpr uint32_t is_cut = 1U << 10;  // Its edges hold pixels outside its bounds.
}  // namespace primitive_flag

// Laid out in rows of four words, which is how it is written and read.
struct alignas(64) Primitive {
  std::array<float, 4> at_origin, step_x, step_y;  // By PlaneIndex; steps are for one pixel.
  // Planes are evaluated at (x + shear * y, y) from the origin. That lays a sliver along an axis, where its steep
  // slopes across do not cancel. Other primitives have no shear.
  float origin_x, origin_y, shear;
  float stipple_phase;  // How far into its pattern a line starts, in pixels.

  std::array<uint32_t, 3> vertices;  // Offsets of vertex records in the arena, in the application's order.
  uint32_t provoking_vertex;
  uint32_t first_pixel, last_pixel;  // x in the low half, y in the high.
  uint32_t flags;
  uint16_t draw;
  uint16_t layer_and_viewport;
  std::array<int32_t, 3> x_subpixels;  // Clockwise.
  uint32_t id;
  std::array<int32_t, 3> y_subpixels;
  uint32_t padding;

  static constexpr uint32_t layer_bits = 12;
  [[nodiscard]] uint32_t layer() const { return layer_and_viewport & ((1U << layer_bits) - 1); }
  [[nodiscard]] uint32_t viewport() const { return layer_and_viewport >> layer_bits; }
  [[nodiscard]] bool shares_draw_and_layer(const Primitive& other) const {
    return draw == other.draw && layer() == other.layer();
  }
};
static_assert(sizeof(Primitive) == 128);

// What lies in the arena just before a stand-in's vertex record, as two more groups.
struct StandInHeader {
  std::array<float, 3> barycentrics;
  uint32_t given_vertex;  // The record that the primitive had in this place.
  std::array<float, 3> linear_barycentrics;
  uint32_t padding;
};

constexpr Bounds unpack_bounds(uint32_t first, uint32_t last) {
  return {static_cast<int32_t>(first & 0xFFFFU), static_cast<int32_t>(first >> 16),
          static_cast<int32_t>(last & 0xFFFFU), static_cast<int32_t>(last >> 16)};
}

// One coordinate of each corner of a triangle, or of the parallelogram that the three span.
template <size_t Count, class T>
__attribute__((always_inline)) inline std::array<T, Count> corners_in_order(const std::array<T, 3>& given) {
  if constexpr (Count == 3) {
    return given;
  } else {
    return {given[0], given[1], given[1] + given[2] - given[0], given[2]};
  }
}

// Where a lane lies in a 4 x 4 block, which is four quads in reading order.
constexpr int32_t block_lane_x(int lane) { return (lane & 1) | (lane >> 1 & 2); }
constexpr int32_t block_lane_y(int lane) { return (lane >> 1 & 1) | (lane >> 2 & 2); }
constexpr uint32_t block_lane(uint32_t x, uint32_t y) {
  return (x & 1U) | (y & 1U) << 1 | (x & 2U) << 1 | (y & 2U) << 2;
}

}  // namespace tuff::raster
