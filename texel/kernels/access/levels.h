// The size and place of each lane's mip level.
#pragma once

#include <algorithm>
#include <bit>

#include "base/lanes/permute.h"
#include "texel/kernels/codec.h"
#include "texel/view_state.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

// Each lane's level, and how many lanes share one, which decides how many records must be loaded.
struct LevelChoice {
  enum class Spread { one, each_quad, each_lane };
  Spread spread;
  uint32_t common;     // For Spread::one.
  LaneWords per_lane;  // For the others.

  [[nodiscard]] TUFF_INLINE uint32_t of_lane(int lane) const {
    if (spread == Spread::one) return common;
    return per_lane.lane[spread == Spread::each_quad ? lane & ~3 : lane];
  }
};

TUFF_INLINE void choose_one_level(LevelChoice& choice, uint32_t level) {
  choice.spread = LevelChoice::Spread::one;
  choice.common = level;
}

// Every lane's level must be one of the view's. Lanes outside `lanes` may end up with another lane's.
TUFF_INLINE void choose_levels(LevelChoice& choice, const I32x16& levels, uint32_t lanes) {
  store(&choice.per_lane, levels);
  const uint32_t first = choice.per_lane.lane[std::countr_zero(lanes | 0x8000U)];
  if ((to_bits(levels != static_cast<int32_t>(first)) & lanes) == 0) return choose_one_level(choice, first);
  const bool quads_agree = !permutes_quickly && (to_bits(levels != broadcast_in_quads<0>(levels)) & lanes) == 0;
  choice.spread = quads_agree ? LevelChoice::Spread::each_quad : LevelChoice::Spread::each_lane;
}

// What a caller knows of a choice's spread. Where the CPU permutes quickly, `any` needs only the lanes' levels.
enum class KnownSpread { unknown, one, any };

// Four words of the entry that is `further` after each lane's, starting at `FirstByte`.
template <size_t FirstByte, KnownSpread Known>
TUFF_INLINE Lanes4<int32_t> load_level_words(const ViewPlane& plane, uint32_t further, const LevelChoice& choice) {
  const auto record = [&](uint32_t level) {
    return reinterpret_cast<const std::byte*>(&plane.levels[level + further]) + FirstByte;
  };
  if (Known == KnownSpread::one || (Known == KnownSpread::unknown && choice.spread == LevelChoice::Spread::one)) {
    const auto word = [&](int index) { return load_scalar<int32_t>(record(choice.common) + 4 * index); };
    return {word(0), word(1), word(2), word(3)};
  }
  if constexpr (permutes_quickly) {
    const auto word = [&](size_t index) {
      const auto& column = plane.level_columns[std::min(FirstByte / 4 + index, level_column_count - 1)];
      return as<int32_t>(permute(load<uint32_t>(&column[further]), load_words(choice.per_lane)));
    };
    return {word(0), word(1), word(2), word(3)};
  }
  const auto of_lane = [&](int lane) { return record(choice.per_lane.lane[lane]); };
  if (choice.spread == LevelChoice::Spread::each_lane) return load_records<int32_t>(of_lane);
  const I32x16 words = load_quads<int32_t>(of_lane(0), of_lane(4), of_lane(8), of_lane(12));
  return {broadcast_in_quads<0>(words), broadcast_in_quads<1>(words), broadcast_in_quads<2>(words),
          broadcast_in_quads<3>(words)};
}

inline constexpr size_t level_rows_record = offsetof(ViewLevel, width);
inline constexpr size_t level_steps_record = offsetof(ViewLevel, size_steps);
inline constexpr size_t level_slices_record = offsetof(ViewLevel, depth);

struct LevelLanes {
  std::array<I32x16, 3> size;
  std::array<F32x16, 2> size_steps;
  std::array<I32x16, 2> last_steps;
  I32x16 row_pitch_bytes;
  I32x16 slice_pitch_bytes;
  I32x16 offset_bytes;
};

template <KnownSpread Known = KnownSpread::unknown>
TUFF_INLINE LevelLanes load_levels(const ViewPlane& plane, const LevelChoice& choice, uint32_t further = 0) {
  const Lanes4<int32_t> rows = load_level_words<level_rows_record, Known>(plane, further, choice);
  const Lanes4<int32_t> steps = load_level_words<level_steps_record, Known>(plane, further, choice);
  const Lanes4<int32_t> slices = load_level_words<level_slices_record, Known>(plane, further, choice);
  return {.size = {rows[0], rows[1], slices[0]},
          .size_steps = {as<float>(steps[0]), as<float>(steps[1])},
          .last_steps = {steps[2], steps[3]},
          .row_pitch_bytes = rows[2],
          .slice_pitch_bytes = slices[1],
          .offset_bytes = rows[3]};
}

TUFF_INLINE LevelLanes load_first_level(const ViewPlane& plane) {
  LevelChoice choice;
  choose_one_level(choice, 0);
  return load_levels<KnownSpread::one>(plane, choice);
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
