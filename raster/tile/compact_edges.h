// Coverage for primitives a few blocks across, which is most of them. A loop for each such primitive
// would end where the CPU does not expect it, and that costs more than its work. So the edges of a whole group are set
// up at once, and then one loop lists the blocks that any may touch, and another covers them.
#pragma once

#include "base/lanes/compress.h"
#include "raster/tile/primitive_group.h"

namespace tuff::raster::TUFF_CPU_LEVEL {

// A patch is 4 x 4 blocks, one in each lane, and a compact primitive lies within 2 x 2 patches.
inline constexpr int32_t patch_size = 4 * block_size;
inline constexpr size_t most_compact_blocks = size_t{4} * base::lane_count;

// The functions are those of Edges.
template <size_t Count, class Block>
class CompactEdges {
 public:
  TUFF_INLINE CompactEdges(const Tile& tile, const PrimitiveGroup& group)
      : offsets_(group.offsets), samples_(Block::most_samples == 1 ? 1 : tile.draw->plan->samples) {
    const auto corners = [&](size_t offset_bytes, int32_t origin) {
      const Lanes4<int32_t> given = group.row<int32_t>(offset_bytes);
      const int32_t start = origin << subpixel_bits;
      return corners_in_order<Count, I32x16>({start - given[0], start - given[1], start - given[2]});
    };
    // From each corner to the tile's.
    const std::array<I32x16, Count> x = corners(offsetof(Primitive, x_subpixels), tile.origin_x);
    const std::array<I32x16, Count> y = corners(offsetof(Primitive, y_subpixels), tile.origin_y);
    constexpr int32_t fraction = (1 << subpixel_bits) - 1;
    constexpr int32_t longest_side = 1 << 14;  // So that a side fits 16 bits, and no sum overflows.
    U32x16 sides = 0U;
    TUFF_UNROLL for (size_t edge = 0; edge < Count; ++edge) {
      const I32x16 a = y[(edge + 1) % Count] - y[edge];
      const I32x16 b = x[edge] - x[(edge + 1) % Count];
      sides |= as<uint32_t>(a + longest_side) | as<uint32_t>(b + longest_side);
      const I16x32 steps = as<int16_t>(to_pair(a, b));
      const Mask16 loses_ties = a + a - (b > 0) <= 0;
      const I32x16 whole = to_pair(x[edge] >> int32_t{subpixel_bits}, y[edge] >> int32_t{subpixel_bits});
      const I32x16 to_corner = to_pair(x[edge] & fraction, y[edge] & fraction);
      I32x16 highest = INT32_MIN;
      for (uint32_t sample = 0; sample < (Block::most_samples == 1 ? 1 : samples_); ++sample) {
        const SamplePosition position =
            Block::most_samples == 1 ? pixel_centre : tile.draw->plan->sample_positions[sample];
        const I32x16 to_sample = to_corner + static_cast<int32_t>(to_pair(position.x_sixteenths, position.y_sixteenths)
                                                                  << (subpixel_bits - 4));
        const I32x16 at_first_pixel =
            dot_halves(steps, as<int16_t>(whole)) +
            ((dot_halves(steps, as<int16_t>(to_sample)) + loses_ties) >> int32_t{subpixel_bits});
        store(&at_first_pixel_[sample][edge], at_first_pixel);
        highest = max(highest, at_first_pixel);
      }
      store(&steps_[edge], steps);
      store(&highest_[edge], highest + dot_halves(max(steps, 0), block_size - 1));
    }
    // A primitive of one block has put that block where it suits it.
    const U32x16 starts = select((group.flags & primitive_flag::one_block) != 0U, group.first_pixels,
                                 group.first_pixels & ~to_pair(block_size - 1, block_size - 1));
    const U32x16 reach = group.last_pixels - starts;
    store(&starts_, starts);
    store(&first_pixels_, group.first_pixels);
    store(&last_pixels_, group.last_pixels);
    wide_lanes_ = to_bits((reach & to_pair(patch_size, 0)) != 0U);
    tall_lanes_ = to_bits((reach & to_pair(0, patch_size)) != 0U);
    has_cuts_ = group.lanes_with(primitive_flag::is_cut) != 0;
    lanes_ = to_bits((sides < 2U * longest_side) & ((reach & ~to_pair(2 * patch_size - 1, 2 * patch_size - 1)) == 0U));
    if constexpr (Block::most_samples > 1) lanes_ &= ~group.lanes_with(primitive_flag::whole_pixels);
  }

  // The primitives that it serves.
  [[nodiscard]] TUFF_INLINE uint32_t lanes() const { return lanes_; }

  // Appends the blocks of the primitives from `first` to before `end`, in their order, and returns the new end.
  TUFF_INLINE Block* cover(uint32_t first, uint32_t end, Block* next) const {
    std::array<uint32_t, most_compact_blocks * base::lane_count + base::lane_count> touched;
    const std::span blocks(touched.data(), list_touched_blocks(first, end, touched.data()));
    return has_cuts_ ? cover_each<true>(blocks, next) : cover_each<false>(blocks, next);
  }

 private:
  // An entry of a list is a place in the tile, with the lane of its primitive in the top byte.
  static constexpr uint32_t lane_shift = 24;
  static constexpr uint32_t place_mask = (1U << lane_shift) - 1;

  [[nodiscard]] TUFF_INLINE std::array<I32x16, Count> rises_to(size_t lane, const U32x16& places) const {
    std::array<I32x16, Count> rises;
    TUFF_UNROLL for (size_t edge = 0; edge < Count; ++edge) rises[edge] =
        dot_halves(as<int16_t>(U32x16(steps_[edge].lane[lane])), as<int16_t>(places));
    return rises;
  }

  static TUFF_INLINE I32x16 outside(const std::array<base::LaneWords, Count>& constants, size_t lane,
                                    const std::array<I32x16, Count>& rises) {
    I32x16 signs = 0;
    TUFF_UNROLL for (size_t edge = 0; edge < Count; ++edge) signs |=
        rises[edge] + static_cast<int32_t>(constants[edge].lane[lane]);
    return signs;
  }

  // Negative where a half of `a` is greater than that of `b`.
  static TUFF_INLINE I32x16 exceeds(const U32x16& a, const U32x16& b) {
    const I32x16 room = as<int32_t>(as<int16_t>(b) - as<int16_t>(a));
    return room | room << 16;
  }

  TUFF_INLINE uint32_t* list_touched_blocks(uint32_t first, uint32_t end, uint32_t* next) const {
    std::array<uint32_t, 4 * base::lane_count + 1> patches;
    uint32_t* patch = patches.data();
    TUFF_ROLLED for (uint32_t lane = first; lane < end; ++lane) {
      const uint32_t start = starts_.lane[lane] | lane << lane_shift;
      const auto add = [&](uint32_t x, uint32_t y, uint32_t lanes) {
        *patch = start + to_pair(x, y);
        patch += lanes >> lane & 1U;
      };
      add(0, 0, all_lanes);
      add(patch_size, 0, wide_lanes_);
      add(0, patch_size, tall_lanes_);
      add(patch_size, patch_size, wide_lanes_ & tall_lanes_);
    }
    const U32x16 in_patch =
        from_each_lane<uint32_t>([](uint32_t lane) { return to_pair(lane % 4 * block_size, lane / 4 * block_size); });
    for (const uint32_t& entry : std::span(patches.data(), patch)) {
      const size_t lane = entry >> lane_shift;
      const U32x16 entries = in_patch + entry;
      const U32x16 places = entries & place_mask;
      const uint32_t blocks =
          to_bits((outside(highest_, lane, rises_to(lane, places)) | exceeds(places, last_pixels_.lane[lane])) >= 0);
      store_compressed(next, entries, blocks);
      next += std::popcount(blocks);
    }
    return next;
  }

  template <bool HasCuts>
  TUFF_INLINE Block* cover_each(std::span<const uint32_t> blocks, Block* next) const {
    const U32x16 in_block = as<uint32_t>(to_pair(block_xs(), block_ys()));
    for (const uint32_t& entry : blocks) {
      const size_t lane = entry >> lane_shift;
      const U32x16 places = (in_block + entry) & place_mask;
      const std::array<I32x16, Count> rises = rises_to(lane, places);
      I32x16 is_cut = 0;
      if constexpr (HasCuts)
        is_cut = exceeds(places, last_pixels_.lane[lane]) | exceeds(first_pixels_.lane[lane], places);
      next = append_block(next, offsets_.lane[lane], entry, entry >> 16U, samples_,
                          [&](uint32_t sample) __attribute__((always_inline)) {
                            return to_bits(outside(at_first_pixel_[sample], lane, rises) | is_cut) ^ all_lanes;
                          });
    }
    return next;
  }

  std::array<base::LaneWords, Count> steps_;
  std::array<std::array<base::LaneWords, Count>, Block::most_samples> at_first_pixel_;
  std::array<base::LaneWords, Count> highest_;  // Within the tile's first block.
  base::LaneWords offsets_, starts_, first_pixels_, last_pixels_;
  uint32_t samples_;
  uint32_t lanes_, wide_lanes_, tall_lanes_;
  bool has_cuts_;
};

}  // namespace tuff::raster::TUFF_CPU_LEVEL
