// Reads and writes the attachment elements under a block or a shader call.
#pragma once

#include <bit>

#include "raster/tile/tile.h"

namespace tuff::raster::TUFF_CPU_LEVEL {

// One sample of one attachment, within the tile.
struct Rows {
  std::byte* first;
  size_t pitch_bytes;

  [[nodiscard]] TUFF_INLINE std::byte* at(size_t x, size_t y, size_t element_bytes) const {
    return first + y * pitch_bytes + x * element_bytes;
  }
};

TUFF_INLINE Rows rows_of(const texel::Surface& surface, uint32_t sample) {
  return {surface.texels + sample * surface.sample_pitch_bytes, surface.row_pitch_bytes};
}

TUFF_INLINE Rows visible_rows(TileScratch& scratch, uint32_t sample) {
  return {scratch.visible[sample].data(), visible_pitch_bytes};
}

template <class Word>
TUFF_INLINE U32x16 load_block(const Rows& rows, int32_t x, int32_t y) {
  const std::byte* first = rows.at(x, y, sizeof(Word));
  const auto row = [&](size_t index) {
    using Row = typename VectorOf<Word, 4 * sizeof(Word)>::Type;
    return __builtin_convertvector(load_scalar<Row>(first + index * rows.pitch_bytes), Quad<uint32_t>);
  };
  return swap_rows_and_quads(from_quads<uint32_t>(row(0), row(1), row(2), row(3)));
}

template <class Word>
TUFF_INLINE void store_block(const Rows& rows, int32_t x, int32_t y, const U32x16& value) {
  using Row = typename VectorOf<Word, 4 * sizeof(Word)>::Type;
  std::byte* first = rows.at(x, y, sizeof(Word));
  const U32x16 in_rows = swap_rows_and_quads(value);
  store_scalar(first, __builtin_convertvector(quad<0>(in_rows), Row));
  store_scalar(first + rows.pitch_bytes, __builtin_convertvector(quad<1>(in_rows), Row));
  store_scalar(first + 2 * rows.pitch_bytes, __builtin_convertvector(quad<2>(in_rows), Row));
  store_scalar(first + 3 * rows.pitch_bytes, __builtin_convertvector(quad<3>(in_rows), Row));
}

// Word i holds bytes 4i to 4i+3 of each lane's element.
using Elements = Lanes4<uint32_t>;

// The elements of one sample under a call's lanes.
template <uint32_t Bytes>
class ElementAccess {
 public:
  TUFF_INLINE ElementAccess(const Rows& rows, const Fragments& fragments)
      : ElementAccess(rows, fragments, fragments.arrangement) {}
  // For a caller that knows the arrangement, so that the code for the others is left out.
  TUFF_INLINE ElementAccess(const Rows& rows, const Fragments& fragments, Arrangement arrangement)
      : rows_(rows), fragments_(fragments), arrangement_(arrangement) {}

  [[nodiscard]] TUFF_INLINE Elements load() const {
    const bool in_quads = arrangement_ != Arrangement::pixels;
    if constexpr (Bytes <= 4) {
      if (arrangement_ == Arrangement::block) return {load_block<Word>(rows_, x_of(0), y_of(0)), 0U, 0U, 0U};
      if (Bytes == 4 && in_quads) {
        return {load_pairs([&](int index) { return quad_top(index); }, [&](int index) { return quad_bottom(index); }),
                0U, 0U, 0U};
      }
      return {gather<Word>(rows_.first, offsets()), 0U, 0U, 0U};
    } else if constexpr (Bytes == 8) {
      U32x16 top;
      U32x16 bottom;
      if (in_quads) {
        top = load_quads<uint32_t>(quad_top(0), quad_top(1), quad_top(2), quad_top(3));
        bottom = load_quads<uint32_t>(quad_bottom(0), quad_bottom(1), quad_bottom(2), quad_bottom(3));
      } else {
        const base::LaneWords places = spill(offsets());
        const auto member = [&](int which) {
          return [&, which](int index) { return rows_.first + places.lane[4 * index + which]; };
        };
        top = load_pairs(member(0), member(1));
        bottom = load_pairs(member(2), member(3));
      }
      return {shuffle_quads<0, 2, 4, 6>(top, bottom), shuffle_quads<1, 3, 5, 7>(top, bottom), 0U, 0U};
    } else {
      const base::LaneWords places = spill(offsets());
      return load_records<uint32_t>([&](int lane) { return rows_.first + places.lane[lane]; });
    }
  }

  // `lanes` is not empty.
  TUFF_INLINE void store(Elements elements, uint32_t lanes) const {
    if (Bytes == 4 && arrangement_ == Arrangement::quads) return merge_quads(elements[0], lanes);
    // Two quads of a call may share a place, and then only a block is safe to write back whole.
    const bool whole_quads =
        arrangement_ == Arrangement::block || (arrangement_ == Arrangement::quads && lanes == all_lanes);
    if (Bytes == 16 || !whole_quads || (Bytes <= 4 && arrangement_ != Arrangement::block)) {
      scatter(elements, lanes);
      return;
    }
    if (lanes != all_lanes) {
      const Elements stored = load();
      TUFF_UNROLL for (size_t i = 0; i < word_count; ++i) elements[i] = select(to_mask(lanes), elements[i], stored[i]);
    }
    if constexpr (Bytes <= 4) {
      store_block<Word>(rows_, x_of(0), y_of(0), elements[0]);
    } else {
      store_quads(shuffle_quads<0, 4, 1, 5>(elements[0], elements[1]), quad_top(0), quad_top(1), quad_top(2),
                  quad_top(3));
      store_quads(shuffle_quads<2, 6, 3, 7>(elements[0], elements[1]), quad_bottom(0), quad_bottom(1), quad_bottom(2),
                  quad_bottom(3));
    }
  }

  static constexpr size_t word_count = (Bytes + 3) / 4;

 private:
  using Word = std::conditional_t<Bytes == 1, uint8_t, std::conditional_t<Bytes == 2, uint16_t, uint32_t>>;

  [[nodiscard]] TUFF_INLINE int32_t x_of(int lane) const {
    return static_cast<int32_t>(fragments_.places.lane[lane] & 0xFFU);
  }
  [[nodiscard]] TUFF_INLINE int32_t y_of(int lane) const {
    return static_cast<int32_t>(fragments_.places.lane[lane] >> 8 & 0xFFU);
  }
  [[nodiscard]] TUFF_INLINE std::byte* quad_top(int index) const {
    return rows_.at(x_of(4 * index), y_of(4 * index), Bytes);
  }
  [[nodiscard]] TUFF_INLINE std::byte* quad_bottom(int index) const { return quad_top(index) + rows_.pitch_bytes; }

  [[nodiscard]] TUFF_INLINE U32x16 offsets() const {
    const U32x16 places = load_words(fragments_.places);
    return as<uint32_t>(place_y(places)) * static_cast<uint32_t>(rows_.pitch_bytes) +
           as<uint32_t>(place_x(places)) * Bytes;
  }

  // One quad after the other, since two may share a place.
  TUFF_INLINE void merge_quads(const U32x16& words, uint32_t lanes) const {
    using Pairs = VectorOf<uint64_t, 16>::Type;
    const U32x16 written = as<uint32_t>(to_mask(lanes));
    const auto merge = [&]<int Index>() __attribute__((always_inline)) {
      std::byte* const top = quad_top(Index);
      std::byte* const bottom = top + rows_.pitch_bytes;
      const auto stored =
          std::bit_cast<Quad<uint32_t>>(Pairs{load_scalar<uint64_t>(top), load_scalar<uint64_t>(bottom)});
      const auto merged = std::bit_cast<Pairs>(stored ^ ((stored ^ quad<Index>(words)) & quad<Index>(written)));
      store_scalar(top, uint64_t{merged[0]});
      store_scalar(bottom, uint64_t{merged[1]});
    };
    merge.template operator()<0>();
    merge.template operator()<1>();
    merge.template operator()<2>();
    merge.template operator()<3>();
  }

  // Lanes that are not written repeat the first that is, so that there is no branch to mispredict.
  TUFF_INLINE void scatter(const Elements& elements, uint32_t lanes) const {
    const auto first = static_cast<uint32_t>(__builtin_ctz(lanes));
    const Mask16 written = to_mask(lanes);
    const auto spill_written = [&](const U32x16& value) { return spill(select(written, value, value[first])); };
    const base::LaneWords places = spill_written(offsets());
    std::byte* const start = rows_.first;
    TUFF_UNROLL for (size_t i = 0; i < word_count; ++i) {
      const base::LaneWords words = spill_written(elements[i]);
      TUFF_UNROLL for (size_t lane = 0; lane < base::lane_count; ++lane) {
        store_scalar(start + places.lane[lane] + 4 * i, static_cast<Word>(words.lane[lane]));
      }
    }
  }

  Rows rows_;
  const Fragments& fragments_;
  Arrangement arrangement_;
};

}  // namespace tuff::raster::TUFF_CPU_LEVEL
