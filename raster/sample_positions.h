// Vulkan's standard sample locations.
#pragma once

#include <array>
#include <cstdint>

namespace tuff::raster {

struct SamplePosition {
  uint8_t x_sixteenths, y_sixteenths;
  bool operator==(const SamplePosition&) const = default;
};

inline constexpr SamplePosition pixel_centre = {8, 8};

// The pattern for `count` samples starts at entry `count - 1`.
inline constexpr std::array<SamplePosition, 15> sample_patterns = {{
    {8, 8},  // 1
    {12, 12},
    {4, 4},  // 2
    {6, 2},
    {14, 6},
    {2, 10},
    {10, 14},  // 4
    {9, 5},
    {7, 11},
    {13, 9},
    {5, 3},
    {3, 13},
    {1, 7},
    {11, 15},
    {15, 1},  // 8
}};

constexpr SamplePosition standard_position(uint32_t count, uint32_t index) {
  return sample_patterns[count - 1 + index];
}

}  // namespace tuff::raster
