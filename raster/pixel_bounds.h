// A rectangle of whole pixels or tiles that includes both of its corners.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>

namespace tuff::raster {

struct Bounds {
  int32_t min_x = 0, min_y = 0, max_x = -1, max_y = -1;

  [[nodiscard]] constexpr bool empty() const { return max_x < min_x || max_y < min_y; }
  [[nodiscard]] constexpr int32_t width() const { return max_x - min_x + 1; }
  [[nodiscard]] constexpr int32_t height() const { return max_y - min_y + 1; }
  [[nodiscard]] constexpr bool contains(int32_t x, int32_t y) const {
    return x >= min_x && x <= max_x && y >= min_y && y <= max_y;
  }
  [[nodiscard]] constexpr Bounds moved(int32_t x, int32_t y) const {
    return {min_x + x, min_y + y, max_x + x, max_y + y};
  }
  [[nodiscard]] constexpr Bounds shifted_down(int bits) const {
    return {min_x >> bits, min_y >> bits, max_x >> bits, max_y >> bits};
  }
};

constexpr Bounds intersect(const Bounds& a, const Bounds& b) {
  return {std::max(a.min_x, b.min_x), std::max(a.min_y, b.min_y), std::min(a.max_x, b.max_x),
          std::min(a.max_y, b.max_y)};
}

constexpr Bounds enclose(const Bounds& a, const Bounds& b) {
  if (a.empty() || b.empty()) return a.empty() ? b : a;
  return {std::min(a.min_x, b.min_x), std::min(a.min_y, b.min_y), std::max(a.max_x, b.max_x),
          std::max(a.max_y, b.max_y)};
}

constexpr Bounds to_bounds(const VkRect2D& rect) {
  const auto last = [](int32_t first, uint32_t size) {
    return static_cast<int32_t>(std::clamp<int64_t>(int64_t{first} + size - 1, -1, INT32_MAX));
  };
  return {rect.offset.x, rect.offset.y, last(rect.offset.x, rect.extent.width),
          last(rect.offset.y, rect.extent.height)};
}

constexpr VkRect2D to_rect(const Bounds& bounds) {
  return {{bounds.min_x, bounds.min_y},
          {static_cast<uint32_t>(bounds.width()), static_cast<uint32_t>(bounds.height())}};
}

}  // namespace tuff::raster
