// A primitive's edge functions within one tile. Each is not negative exactly at the samples on its inner side.
#pragma once

#include "raster/tile/tile.h"

namespace tuff::raster::TUFF_CPU_LEVEL {

// One bit for each of the sixteen blocks in a row of the tile.
struct BlockRow {
  uint32_t touched, full;
};

// Blocks are named by their column and row. What each adds to an edge lies in a table, since a word in memory reaches
// all lanes more cheaply than one in a register.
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
      const int32_t a = y[edge] - y[(edge + 1) % Count];
      const int32_t b = x[(edge + 1) % Count] - x[edge];
      // A sample on a shared edge must belong to one primitive only, so only top and left edges win a tie.
      const bool top_left = 2 * a + (b > 0 ? 1 : 0) > 0;
      int64_t bias = top_left ? 0 : -1;
      // Conservative modes test the pixel's innermost or outermost corner. Touching an edge counts for neither.
      if (MostSamples > 1 && plan.edge_shift != 0)
        bias = plan.edge_shift * (int64_t{__builtin_abs(a) + __builtin_abs(b)} << (subpixel_bits - 1)) - 1;
      const int64_t at_corner = int64_t{a} * ((tile.origin_x << subpixel_bits) - x[edge]) +
                                int64_t{b} * ((tile.origin_y << subpixel_bits) - y[edge]) + bias;
      int32_t lowest = INT32_MAX;
      int32_t highest = INT32_MIN;
      for (uint32_t sample = 0; sample < samples; ++sample) {
        const SamplePosition position = whole_pixels ? pixel_centre : plan.sample_positions[sample];
        const int64_t exact =
            at_corner + (int64_t{a} * position.x_sixteenths + int64_t{b} * position.y_sixteenths) * 16;
        // Steps are whole pixels, so dropping the subpixel bits keeps every sign. The guard band keeps the change
        // across a tile below 2^30, so clamping does too.
        const auto value = static_cast<int32_t>(std::clamp<int64_t>(exact >> subpixel_bits, -(1 << 30), 1 << 30));
        at_first_pixel_[sample][edge] = value;
        lowest = std::min(lowest, value);
        highest = std::max(highest, value);
      }
      constexpr int32_t reach = block_size - 1;
      const I32x16 by_column = I32x16(a) * (lane_indices() * block_size);
      store(&by_column_[edge], by_column);
      store(&by_row_[edge], I32x16(b) * (lane_indices() * block_size));
      within_block_[edge] = block_xs() * a + block_ys() * b + (MostSamples == 1 ? lowest : 0);
      highest_[edge] = by_column + (highest + reach * (std::max(a, 0) + std::max(b, 0)));
      lowest_[edge] = by_column + (lowest + reach * (std::min(a, 0) + std::min(b, 0)));
    }
  }

  // Gives a function from a sample to the pixels of the block in which it is covered.
  [[nodiscard]] TUFF_INLINE auto cover(size_t column, size_t row) const {
    std::array<I32x16, Count> values;
    TUFF_UNROLL for (size_t edge = 0; edge < Count; ++edge) values[edge] =
        within_block_[edge] + by_column_[edge][column] + by_row_[edge][row];
    return [this, values](uint32_t sample) __attribute__((always_inline)) {
      I32x16 outside = 0;
      TUFF_UNROLL for (size_t edge = 0; edge < Count; ++edge) outside |=
          MostSamples == 1 ? values[edge] : values[edge] + at_first_pixel_[sample][edge];
      return to_bits(outside) ^ all_lanes;
    };
  }

  [[nodiscard]] TUFF_INLINE BlockRow classify_row(size_t row) const {
    I32x16 all_outside = 0;
    I32x16 some_outside = 0;
    TUFF_UNROLL for (size_t edge = 0; edge < Count; ++edge) {
      all_outside |= highest_[edge] + by_row_[edge][row];
      some_outside |= lowest_[edge] + by_row_[edge][row];
    }
    return {to_bits(all_outside >= 0), to_bits(some_outside >= 0)};
  }

 private:
  std::array<I32x16, Count> within_block_, lowest_, highest_;  // The last two are for each block of the first row.
  alignas(64) std::array<std::array<int32_t, tile_blocks>, Count> by_column_, by_row_;
  std::array<std::array<int32_t, Count>, MostSamples> at_first_pixel_;
};

}  // namespace tuff::raster::TUFF_CPU_LEVEL
