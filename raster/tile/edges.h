// A primitive's edge functions within one tile. Each is not negative exactly at the samples on its inner side.
#pragma once

#include "raster/tile/tile.h"

namespace tuff::raster::TUFF_CPU_LEVEL {

// One bit for each of the sixteen blocks in a row of the tile.
struct BlockRow {
  uint32_t touched, full;
};

template <size_t Count, uint32_t MostSamples>
class Edges {
 public:
  TUFF_INLINE Edges(const Tile& tile, const Primitive& primitive, uint32_t samples) {
    const std::array<int32_t, Count> x = corners_in_order<Count>(primitive.x_subpixels);
    const std::array<int32_t, Count> y = corners_in_order<Count>(primitive.y_subpixels);
    const FragmentPlan& plan = *tile.draw->plan;
    const bool whole_pixels =
        MostSamples == 1 || plan.edge_shift != 0 || (primitive.flags & primitive_flag::whole_pixels) != 0;
    TUFF_UNROLL for (size_t edge = 0; edge < Count; ++edge) {
      const int32_t a = step_x_[edge] = y[edge] - y[(edge + 1) % Count];
      const int32_t b = step_y_[edge] = x[(edge + 1) % Count] - x[edge];
      // A sample on a shared edge must belong to one primitive only, so only top and left edges win a tie.
      const bool top_left = (a > 0) | ((a == 0) & (b > 0));
      int64_t bias = top_left ? 0 : -1;
      // Conservative modes test the pixel's innermost or outermost corner. Touching an edge counts for neither.
      const int64_t to_corner = int64_t{__builtin_abs(a) + __builtin_abs(b)} << (subpixel_bits - 1);
      if (plan.edge_shift != 0) bias = plan.edge_shift * to_corner - 1;
      const int64_t at_corner = int64_t{a} * ((tile.origin_x << subpixel_bits) - x[edge]) +
                                int64_t{b} * ((tile.origin_y << subpixel_bits) - y[edge]) + bias;
      lowest_[edge] = INT32_MAX;
      highest_[edge] = INT32_MIN;
      for (uint32_t sample = 0; sample < samples; ++sample) {
        const SamplePosition position = whole_pixels ? pixel_centre : plan.sample_positions[sample];
        const int64_t exact =
            at_corner + (int64_t{a} * position.x_sixteenths + int64_t{b} * position.y_sixteenths) * 16;
        // Steps are whole pixels, so dropping the subpixel bits keeps every sign. The guard band keeps the change
        // across a tile below 2^30, so clamping does too.
        const auto value = static_cast<int32_t>(std::clamp<int64_t>(exact >> subpixel_bits, -(1 << 30), 1 << 30));
        at_first_pixel_[sample][edge] = value;
        lowest_[edge] = std::min(lowest_[edge], value);
        highest_[edge] = std::max(highest_[edge], value);
      }
      within_block_[edge] = block_xs() * a + block_ys() * b;
    }
  }

  [[nodiscard]] TUFF_INLINE Mask16 cover(int32_t x, int32_t y, uint32_t sample) const {
    I32x16 outside = 0;
    TUFF_UNROLL for (size_t edge = 0; edge < Count; ++edge) {
      outside |= within_block_[edge] + (at_first_pixel_[sample][edge] + step_x_[edge] * x + step_y_[edge] * y);
    }
    return outside >= 0;
  }

  [[nodiscard]] TUFF_INLINE BlockRow classify_row(int32_t y) const {
    constexpr int32_t reach = block_size - 1;
    I32x16 all_outside = 0;
    I32x16 some_outside = 0;
    TUFF_UNROLL for (size_t edge = 0; edge < Count; ++edge) {
      const int32_t a = step_x_[edge];
      const int32_t b = step_y_[edge];
      const I32x16 along = lane_indices() * (a * block_size);
      all_outside |= along + (highest_[edge] + b * y + reach * (std::max(a, 0) + std::max(b, 0)));
      some_outside |= along + (lowest_[edge] + b * y + reach * (std::min(a, 0) + std::min(b, 0)));
    }
    return {~to_bits(all_outside) & all_lanes, ~to_bits(some_outside) & all_lanes};
  }

 private:
  std::array<I32x16, Count> within_block_;
  std::array<int32_t, Count> step_x_, step_y_, lowest_, highest_;
  std::array<std::array<int32_t, Count>, MostSamples> at_first_pixel_;
};

}  // namespace tuff::raster::TUFF_CPU_LEVEL
