// Loads and stores at sixteen offsets. Most shaders that name texels name their own pixel's, so the offsets often form
// four runs of four neighbours, and each run then moves whole. No other bytes are touched.
#pragma once

#include "base/lanes/permute.h"
#include "texel/kernels/elements.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

// In a compute shader each quad of lanes is a run. In a fragment shader the quads are 2 x 2 and make up a 4 x 4 block.
enum class Runs { none, quads, block_rows };

template <uint32_t Bytes>
TUFF_INLINE bool quads_are_runs(const U32x16& offsets_bytes) {
  return all(offsets_bytes - broadcast_in_quads<0>(offsets_bytes) ==
             from_each_lane<uint32_t>([](int lane) { return lane % 4 * Bytes; }));
}

template <uint32_t Bytes>
TUFF_INLINE bool block_rows_are_runs(const U32x16& offsets_bytes) {
  return quads_are_runs<Bytes>(swap_rows_and_quads(offsets_bytes));
}

template <uint32_t Bytes>
TUFF_INLINE Runs find_runs(const U32x16& offsets_bytes) {
  if (block_rows_are_runs<Bytes>(offsets_bytes)) return Runs::block_rows;
  return quads_are_runs<Bytes>(offsets_bytes) ? Runs::quads : Runs::none;
}

template <class Byte>
TUFF_INLINE std::array<Byte*, 4> run_starts(Runs runs, Byte* texels, const LaneWords& offsets) {
  const size_t second = runs == Runs::quads ? 4 : 2;
  return {texels + offsets.lane[0], texels + offsets.lane[second], texels + offsets.lane[8],
          texels + offsets.lane[8 + second]};
}

// An element of under four bytes has other bits above it.
template <uint32_t Bytes>
TUFF_INLINE std::array<U32x16, 2> load_runs(const std::array<const std::byte*, 4>& starts) {
  const auto quads_at = [&](size_t skip) {
    return load_quads<uint32_t>(starts[0] + skip, starts[1] + skip, starts[2] + skip, starts[3] + skip);
  };
  if constexpr (Bytes == 4) return {quads_at(0), 0U};
  if constexpr (Bytes == 8) {
    const U32x16 front = quads_at(0);
    const U32x16 back = quads_at(16);
    return {shuffle_quads<0, 2, 4, 6>(front, back), shuffle_quads<1, 3, 5, 7>(front, back)};
  }
  const auto run = [&](size_t index) {
    using Run = std::conditional_t<Bytes == 1, uint32_t, uint64_t>;
    return (Quad<uint32_t>)Quad<uint64_t>{load_scalar<Run>(starts[index]), 0};
  };
  const U32x16 runs = from_quads<uint32_t>(run(0), run(1), run(2), run(3));
  const U32x16 words = Bytes == 1 ? broadcast_in_quads<0>(runs) : shuffle_quads<0, 0, 1, 1>(runs);
  return {words >> from_each_lane<uint32_t>([](int lane) { return lane * Bytes * 8 % 32; }), 0U};
}

template <uint32_t Bytes>
TUFF_INLINE Elements load_block_rows(const std::array<const std::byte*, 4>& rows) {
  if constexpr (Bytes == 8 && permutes_quickly) {
    const U32x16 upper = load_eights(rows[0], rows[1]);
    const U32x16 lower = load_eights(rows[2], rows[3]);
    const U32x16 low_words = swap_rows_and_quads(as<uint32_t>(lane_indices() * 2));
    return {permute(upper, lower, low_words), permute(upper, lower, low_words + 1U), 0U, 0U};
  }
  const auto [low, high] = load_runs<Bytes>(rows);
  return {swap_rows_and_quads(low), swap_rows_and_quads(high), 0U, 0U};
}

// Of elements of sixteen bytes. Two runs give two words of eight lanes, and two such halves make a word of all.
TUFF_INLINE Elements load_long_runs(Runs runs, const std::array<const std::byte*, 4>& starts) {
  const U32x16 in_order = from_each_lane<uint32_t>([](int lane) { return lane % 8 * 4 + lane / 8; });
  const U32x16 indices = runs == Runs::quads ? in_order : swap_rows_and_quads(in_order);
  const U32x16 low_halves = from_each_lane<uint32_t>([](int lane) { return lane + lane / 8 * 8; });
  Elements elements;
  TUFF_UNROLL for (uint32_t word = 0; word < 4; word += 2) {
    const U32x16 front = permute(load<uint32_t>(starts[0]), load<uint32_t>(starts[1]), indices + word);
    const U32x16 back = permute(load<uint32_t>(starts[2]), load<uint32_t>(starts[3]), indices + word);
    elements[word] = permute(front, back, low_halves);
    elements[word + 1] = permute(front, back, low_halves + 8U);
  }
  return elements;
}

// `IsPadded` lets lanes that form no runs use load_padded_elements.
template <uint32_t Bytes, bool IsPadded>
TUFF_INLINE Elements load_sized_at_offsets(const std::byte* texels, const LaneWords& offsets) {
  const Runs runs = Bytes < 16 || permutes_quickly ? find_runs<Bytes>(load_words(offsets)) : Runs::none;
  if constexpr (Bytes == 16) {
    if (runs != Runs::none) return load_long_runs(runs, run_starts(runs, texels, offsets));
  } else if (runs == Runs::quads) {
    const auto [low, high] = load_runs<Bytes>(run_starts(Runs::quads, texels, offsets));
    return {low, high, 0U, 0U};
  } else if (runs == Runs::block_rows) {
    return load_block_rows<Bytes>(run_starts(Runs::block_rows, texels, offsets));
  }
  const auto address = [&](int lane) { return texels + offsets.lane[lane]; };
  return IsPadded ? load_padded_elements(Bytes, address) : load_elements(Bytes, address);
}

template <bool IsPadded>
TUFF_INLINE Elements load_at_offsets(uint32_t element_bytes, const std::byte* texels, const LaneWords& offsets) {
  if (element_bytes == 4) return load_sized_at_offsets<4, IsPadded>(texels, offsets);
  if (element_bytes == 8) return load_sized_at_offsets<8, IsPadded>(texels, offsets);
  if (element_bytes == 2) return load_sized_at_offsets<2, IsPadded>(texels, offsets);
  if (element_bytes == 1) return load_sized_at_offsets<1, IsPadded>(texels, offsets);
  const auto address = [&](int lane) { return texels + offsets.lane[lane]; };
  return IsPadded ? load_padded_elements(element_bytes, address) : load_elements(element_bytes, address);
}

// Returns false, having stored nothing, if the offsets form no runs.
template <uint32_t Bytes>
TUFF_INLINE bool store_runs(const Elements& elements, std::byte* texels, const U32x16& offsets_bytes,
                            const LaneWords& offsets) {
  const Runs runs = find_runs<Bytes>(offsets_bytes);
  if (runs == Runs::none) return false;
  const auto word = [&](size_t index) {
    return runs == Runs::quads ? elements[index] : swap_rows_and_quads(elements[index]);
  };
  const std::array<std::byte*, 4> starts = run_starts(runs, texels, offsets);
  const auto store_at = [&](size_t skip, const U32x16& words) {
    store_quads(words, starts[0] + skip, starts[1] + skip, starts[2] + skip, starts[3] + skip);
  };
  if constexpr (Bytes == 4) {
    store_at(0, word(0));
  } else {
    store_at(0, shuffle_quads<0, 4, 1, 5>(word(0), word(1)));
    store_at(16, shuffle_quads<2, 6, 3, 7>(word(0), word(1)));
  }
  return true;
}

// Where lanes share an offset, one of them wins.
TUFF_INLINE void store_at_offsets(uint32_t element_bytes, const Elements& elements, uint32_t lanes, std::byte* texels,
                                  const U32x16& offsets_bytes) {
  const LaneWords offsets = spill(offsets_bytes);
  const auto address = [&](int lane) { return texels + offsets.lane[lane]; };
  if (lanes == all_lanes) {
    if (element_bytes == 4 && store_runs<4>(elements, texels, offsets_bytes, offsets)) return;
    if (element_bytes == 8 && store_runs<8>(elements, texels, offsets_bytes, offsets)) return;
    if (element_bytes == 16) return store_records(elements, address);
  }
  store_elements(element_bytes, elements, lanes, address);
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
