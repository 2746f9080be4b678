// Floats cannot weigh the vertices of a primitive that is far larger than its visible part, very thin, or much deeper
// at one end than at the other: the terms cancel, and the error is many pixels. Such a primitive gets three stand-in
// vertices, worked out in double precision. The first is its nearest visible corner, and the other two lie at right
// angles from there on the screen, so nothing cancels.
#pragma once

#include <span>

#include "raster/binning/primitive.h"
#include "raster/plan/linkage.h"

namespace tuff::raster {

struct ScreenCorner {
  int32_t x_subpixels, y_subpixels;
  std::array<float, 4> values;  // By PlaneIndex.
};

// Where a corner lies in its primitive: the weights of the second and third vertex.
struct CornerWeights {
  double second, third;
};

// The records of three vertices, and the w of each.
struct Frame {
  std::array<uint32_t, 3> records;
  std::array<float, 3> w;
};

constexpr uint32_t stand_in_bytes(uint32_t record_bytes) {
  return (3 * (uint32_t{sizeof(StandInHeader)} + record_bytes) + 63) & ~63U;
}

// Appends the stand-ins to the arena, and changes the corners' weights over w to theirs. Returns their records.
std::array<uint32_t, 3> reframe(const Linkage& linkage, const Frame& given, std::span<ScreenCorner> corners,
                                std::span<const CornerWeights> weights, std::byte* arena, uint32_t& arena_next);

}  // namespace tuff::raster
