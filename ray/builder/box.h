// Axis-aligned boxes for the builder. Four floats are a vector on every CPU, so one build of it serves all levels.
#pragma once

#include <cstdint>
#include <limits>

namespace tuff::ray {

// The last element is spare.
typedef float Point __attribute__((vector_size(16)));     // NOLINT(modernize-use-using): GCC needs a typedef here.
typedef int32_t Whole4 __attribute__((vector_size(16)));  // NOLINT(modernize-use-using)

inline Point lesser(Point a, Point b) { return a < b ? a : b; }
inline Point greater(Point a, Point b) { return a > b ? a : b; }
inline Point splat(float value) { return Point{value, value, value, value}; }
inline Point magnitude(Point point) { return greater(point, -point); }
inline float largest(Point point) { return greater(greater(splat(point[0]), splat(point[1])), splat(point[2]))[0]; }
inline bool all_three(Whole4 mask) { return (mask[0] & mask[1] & mask[2]) != 0; }
inline bool is_finite(Point point) { return all_three(magnitude(point) <= std::numeric_limits<float>::max()); }

struct Box {
  Point low;
  Point high;

  static Box empty() {
    return {splat(std::numeric_limits<float>::infinity()), splat(-std::numeric_limits<float>::infinity())};
  }

  [[nodiscard]] bool is_empty() const { return !all_three(low <= high); }
  void add(const Box& other) { *this = {lesser(low, other.low), greater(high, other.high)}; }
  void add(Point point) { add({point, point}); }

  [[nodiscard]] float half_area() const {
    const Point size = high - low;
    return size[0] * (size[1] + size[2]) + size[1] * size[2];
  }

  // Grown by `margin`, and by enough more that rounding cannot take that back and that a flat box has some depth.
  [[nodiscard]] Box widened(float margin) const {
    const Point pad = greater(magnitude(low), magnitude(high)) * 0x1p-22F + (margin + 0x1p-40F);
    const Point most = splat(std::numeric_limits<float>::max());
    return {greater(low - pad, -most), lesser(high + pad, most)};
  }
};

}  // namespace tuff::ray
