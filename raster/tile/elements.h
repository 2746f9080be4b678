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

// Where one register holds all lanes, a block of narrow words is widened or narrowed in one step.
template <class Word>
using NarrowRow = std::conditional_t<sizeof(Word) == 1, uint32_t, uint64_t>;
template <class Word>
using NarrowRows = typename VectorOf<NarrowRow<Word>, 4 * sizeof(NarrowRow<Word>)>::Type;
template <class Word>
using NarrowWords = typename VectorOf<Word, lanes_per_part * sizeof(Word)>::Type;

// A block's lanes are four quads, as a shader has them, unless a name says that they are in rows.
template <class Word>
TUFF_INLINE U32x16 load_in_rows(const Rows& rows, int32_t x, int32_t y) {
  const std::byte* first = rows.at(x, y, sizeof(Word));
  if constexpr (sizeof(Word) < 4 && part_count == 1) {
    const auto row = [&](size_t index) { return load_scalar<NarrowRow<Word>>(first + index * rows.pitch_bytes); };
    U32x16 in_rows;
    in_rows.part[0] =
        __builtin_convertvector((NarrowWords<Word>)NarrowRows<Word>{row(0), row(1), row(2), row(3)}, Native<uint32_t>);
    return in_rows;
  }
  const auto row = [&](size_t index) {
    using Row = typename VectorOf<Word, 4 * sizeof(Word)>::Type;
    return __builtin_convertvector(load_scalar<Row>(first + index * rows.pitch_bytes), Quad<uint32_t>);
  };
  return from_quads<uint32_t>(row(0), row(1), row(2), row(3));
}

template <class Word>
TUFF_INLINE void store_in_rows(const Rows& rows, int32_t x, int32_t y, const U32x16& in_rows) {
  using Row = typename VectorOf<Word, 4 * sizeof(Word)>::Type;
  std::byte* first = rows.at(x, y, sizeof(Word));
  if constexpr (sizeof(Word) < 4 && part_count == 1) {
    const auto narrow = (NarrowRows<Word>)__builtin_convertvector(in_rows.part[0], NarrowWords<Word>);
    TUFF_UNROLL for (size_t i = 0; i < 4; ++i) store_scalar<NarrowRow<Word>>(first + i * rows.pitch_bytes, narrow[i]);
    return;
  }
  store_scalar(first, __builtin_convertvector(quad<0>(in_rows), Row));
  store_scalar(first + rows.pitch_bytes, __builtin_convertvector(quad<1>(in_rows), Row));
  store_scalar(first + 2 * rows.pitch_bytes, __builtin_convertvector(quad<2>(in_rows), Row));
  store_scalar(first + 3 * rows.pitch_bytes, __builtin_convertvector(quad<3>(in_rows), Row));
}

template <class Word>
TUFF_INLINE U32x16 load_block(const Rows& rows, int32_t x, int32_t y) {
  return swap_rows_and_quads(load_in_rows<Word>(rows, x, y));
}

template <class Word>
TUFF_INLINE void store_block(const Rows& rows, int32_t x, int32_t y, const U32x16& value) {
  store_in_rows<Word>(rows, x, y, swap_rows_and_quads(value));
}

// As swap_rows_and_quads, for a bit in each lane.
constexpr uint32_t swap_row_and_quad_bits(uint32_t bits) {
  const uint32_t unlike = (bits ^ bits >> 2U) & 0x0C0CU;
  return bits ^ unlike ^ unlike << 2U;
}

TUFF_INLINE Mask16 mask_in_rows(uint32_t pixels) {
  const I32x16 lane_bit = from_each_lane<int32_t>([](int lane) { return 1 << block_lane(lane % 4, lane / 4); });
  return (lane_bit & static_cast<int32_t>(pixels)) == lane_bit;
}

TUFF_INLINE uint32_t pixels_of_rows(const Mask16& in_rows) { return swap_row_and_quad_bits(to_bits(in_rows)); }

// Word i holds bytes 4i to 4i+3 of each lane's element.
using Elements = Lanes4<uint32_t>;

template <uint32_t ElementBytes>
constexpr size_t words_in = (ElementBytes + 3) / 4;

template <uint32_t Bytes>
using ElementWord = std::conditional_t<Bytes == 1, uint8_t, std::conditional_t<Bytes == 2, uint16_t, uint32_t>>;

// Between elements of eight bytes, where each quad has its upper two in `top` and its lower two in `bottom`, and words.
TUFF_INLINE Elements words_of_pairs(const U32x16& top, const U32x16& bottom) {
  return {shuffle_quads<0, 2, 4, 6>(top, bottom), shuffle_quads<1, 3, 5, 7>(top, bottom), 0U, 0U};
}
TUFF_INLINE std::array<U32x16, 2> pairs_of_words(const Elements& elements) {
  return {shuffle_quads<0, 4, 1, 5>(elements[0], elements[1]), shuffle_quads<2, 6, 3, 7>(elements[0], elements[1])};
}

// For elements of 12 or 16 bytes. A shorter one must leave its neighbour alone, which may be another thread's.
template <uint32_t Bytes, class Address>
TUFF_INLINE Elements load_long_elements(Address at) {
  if constexpr (Bytes == 16) return load_records<uint32_t>(at);
  Elements elements = {0U, 0U, 0U, 0U};
  for (size_t i = 0; i < words_in<Bytes>; ++i)
    elements[i] = from_each_lane<uint32_t>([&](int lane) { return load_scalar<uint32_t>(at(lane) + 4 * i); });
  return elements;
}

template <uint32_t Bytes, class Address>
TUFF_INLINE void store_long_elements(const Elements& elements, Address at) {
  if constexpr (Bytes == 16) return store_records(elements, at);
  for (size_t i = 0; i < words_in<Bytes>; ++i) {
    const base::LaneWords words = spill(elements[i]);
    for (int lane = 0; lane < 16; ++lane) store_scalar(at(lane) + 4 * i, words.lane[lane]);
  }
}

// All sixteen elements of one sample of a block.
template <uint32_t Bytes>
class BlockAccess {
 public:
  TUFF_INLINE BlockAccess(const Rows& rows, int32_t x, int32_t y) : rows_{rows.at(x, y, Bytes), rows.pitch_bytes} {}

  [[nodiscard]] TUFF_INLINE Elements load() const { return to_lanes(load_as_stored()); }
  TUFF_INLINE void store(const Elements& elements) const { store_as_stored(as_stored(elements)); }

  // The same words in an order that needs no shuffle to load or to store.
  static TUFF_INLINE Elements as_stored(const Elements& elements) {
    if constexpr (Bytes <= 4) return {swap_rows_and_quads(elements[0]), 0U, 0U, 0U};
    if constexpr (Bytes == 8) return {pairs_of_words(elements)[0], pairs_of_words(elements)[1], 0U, 0U};
    return Bytes == 16 ? transpose_quads(elements) : elements;
  }
  static TUFF_INLINE Elements to_lanes(const Elements& words) {
    return Bytes == 8 ? words_of_pairs(words[0], words[1]) : as_stored(words);
  }

  [[nodiscard]] TUFF_INLINE Elements load_as_stored() const {
    const auto quads = [&](int first) __attribute__((always_inline)) {
      return load_quads<uint32_t>(at(first), at(first + 4), at(first + 8), at(first + 12));
    };
    if constexpr (Bytes <= 4) {
      return {load_in_rows<ElementWord<Bytes>>(rows_, 0, 0), 0U, 0U, 0U};
    } else if constexpr (Bytes == 8) {
      return {quads(0), quads(2), 0U, 0U};
    } else if constexpr (Bytes == 16) {
      return {quads(0), quads(1), quads(2), quads(3)};
    } else {
      return load_long_elements<Bytes>([&](int lane) { return at(lane); });
    }
  }

  TUFF_INLINE void store_as_stored(const Elements& words) const {
    if constexpr (Bytes <= 4) {
      store_in_rows<ElementWord<Bytes>>(rows_, 0, 0, words[0]);
    } else if constexpr (Bytes == 12) {
      store_long_elements<Bytes>(words, [&](int lane) { return at(lane); });
    } else {
      TUFF_UNROLL for (int i = 0; i < int{Bytes / 4}; ++i) {
        const int first = Bytes == 8 ? 2 * i : i;
        store_quads(words[i], at(first), at(first + 4), at(first + 8), at(first + 12));
      }
    }
  }

 private:
  [[nodiscard]] TUFF_INLINE std::byte* at(int lane) const {
    return rows_.at(block_lane_x(lane), block_lane_y(lane), Bytes);
  }

  Rows rows_;
};

// All sixteen elements of four quads. The first quad is stored last, since those with no pixels have its place.
template <uint32_t Bytes>
class QuadAccess {
 public:
  TUFF_INLINE QuadAccess(const Rows& rows, const QuadPlaces& quads) : pitch_bytes_(rows.pitch_bytes) {
    TUFF_UNROLL for (size_t i = 0; i < 4; ++i) starts_[i] =
        rows.at(quads.places[i] & 0xFFU, quads.places[i] >> 8U, Bytes);
  }

  [[nodiscard]] TUFF_INLINE Elements load() const {
    if constexpr (Bytes < 4) {
      return {from_each_lane<uint32_t>([&](int lane) { return load_scalar<ElementWord<Bytes>>(at(lane)); }), 0U, 0U,
              0U};
    } else if constexpr (Bytes == 4) {
      return {load_pairs([&](int quad) { return at(4 * quad); }, [&](int quad) { return at(4 * quad + 2); }), 0U, 0U,
              0U};
    } else if constexpr (Bytes == 8) {
      return words_of_pairs(load_quads<uint32_t>(at(0), at(4), at(8), at(12)),
                            load_quads<uint32_t>(at(2), at(6), at(10), at(14)));
    } else {
      return load_long_elements<Bytes>([&](int lane) { return at(lane); });
    }
  }

  TUFF_INLINE void store(const Elements& elements) const {
    store_quad<3>(elements);
    store_quad<2>(elements);
    store_quad<1>(elements);
    store_quad<0>(elements);
  }

 private:
  [[nodiscard]] TUFF_INLINE std::byte* at(size_t lane) const {
    return starts_[lane / 4] + lane / 2 % 2 * pitch_bytes_ + lane % 2 * Bytes;
  }

  template <int Index>
  TUFF_INLINE void store_quad(const Elements& elements) const {
    constexpr size_t first = size_t{4} * Index;
    if constexpr (Bytes <= 4) {
      using Words = typename VectorOf<ElementWord<Bytes>, 4 * Bytes>::Type;
      const Words words = __builtin_convertvector(quad<Index>(elements[0]), Words);
      __builtin_memcpy(at(first), &words, size_t{2} * Bytes);
      __builtin_memcpy(at(first + 2), reinterpret_cast<const std::byte*>(&words) + size_t{2} * Bytes,
                       size_t{2} * Bytes);
    } else if constexpr (Bytes == 8) {
      const auto [top, bottom] = pairs_of_words(elements);
      store_scalar(at(first), quad<Index>(top));
      store_scalar(at(first + 2), quad<Index>(bottom));
    } else {
      const Elements records = transpose_quads(elements);
      TUFF_UNROLL for (size_t i = 0; i < 4; ++i) {
        const Quad<uint32_t> record = quad<Index>(records[i]);
        __builtin_memcpy(at(first + i), &record, Bytes);
      }
    }
  }

  std::array<std::byte*, 4> starts_;
  size_t pitch_bytes_;
};

template <uint32_t Bytes>
TUFF_INLINE BlockAccess<Bytes> access_to(const Rows& rows, BlockList::Block block) {
  return {rows, block.x, block.y};
}
template <uint32_t Bytes>
TUFF_INLINE QuadAccess<Bytes> access_to(const Rows& rows, const QuadPlaces& quads) {
  return {rows, quads};
}

// The elements of one sample under a call's lanes.
template <uint32_t Bytes>
class ElementAccess {
 public:
  TUFF_INLINE ElementAccess(const Rows& rows, const Fragments& fragments) : rows_(rows), fragments_(fragments) {}

  [[nodiscard]] TUFF_INLINE Elements load() const {
    if (fragments_.arrangement == Arrangement::block) return block().load();
    const base::LaneWords places = spill(offsets());
    const auto at = [&](int lane) { return rows_.first + places.lane[lane]; };
    const auto member = [&](int which) { return [&, which](int quad) { return at(4 * quad + which); }; };
    const bool in_quads = fragments_.arrangement == Arrangement::quads;
    if constexpr (Bytes <= 4) {
      if (Bytes == 4 && in_quads) return {load_pairs(member(0), member(2)), 0U, 0U, 0U};
      return {from_each_lane<uint32_t>([&](int lane) { return load_scalar<ElementWord<Bytes>>(at(lane)); }), 0U, 0U,
              0U};
    } else if constexpr (Bytes == 8) {
      if (!in_quads) return words_of_pairs(load_pairs(member(0), member(1)), load_pairs(member(2), member(3)));
      return words_of_pairs(load_quads<uint32_t>(at(0), at(4), at(8), at(12)),
                            load_quads<uint32_t>(at(2), at(6), at(10), at(14)));
    } else {
      return load_long_elements<Bytes>(at);
    }
  }

  [[nodiscard]] TUFF_INLINE BlockAccess<Bytes> block() const { return {rows_, x_of(0), y_of(0)}; }

  // `lanes` is not empty. Two quads of a call may share a place, so only a block is safe to write back whole.
  TUFF_INLINE void store(Elements elements, uint32_t lanes) const {
    if (fragments_.arrangement != Arrangement::block) return store_apart(elements, lanes);
    if (lanes != all_lanes) {
      const Elements stored = block().load();
      TUFF_UNROLL for (size_t i = 0; i < words_in<Bytes>; ++i) elements[i] =
          select(to_mask(lanes), elements[i], stored[i]);
    }
    block().store(elements);
  }
  TUFF_INLINE void store_apart(const Elements& elements, uint32_t lanes) const {
    Bytes == 4 && fragments_.arrangement == Arrangement::quads ? merge_quads(elements[0], lanes)
                                                               : scatter(elements, lanes);
  }

 private:
  [[nodiscard]] TUFF_INLINE int32_t x_of(int lane) const {
    return static_cast<int32_t>(fragments_.places.lane[lane] & 0xFFU);
  }
  [[nodiscard]] TUFF_INLINE int32_t y_of(int lane) const {
    return static_cast<int32_t>(fragments_.places.lane[lane] >> 8 & 0xFFU);
  }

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
      std::byte* const top = rows_.at(x_of(4 * Index), y_of(4 * Index), Bytes);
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
  TUFF_INLINE void scatter(Elements elements, uint32_t lanes) const {
    const auto first = static_cast<uint32_t>(__builtin_ctz(lanes));
    const auto repeat_first = [&](const U32x16& value) { return select(to_mask(lanes), value, value[first]); };
    const base::LaneWords places = spill(repeat_first(offsets()));
    const auto at = [&, start = rows_.first](size_t lane) { return start + places.lane[lane]; };
    TUFF_UNROLL for (size_t i = 0; i < words_in<Bytes>; ++i) elements[i] = repeat_first(elements[i]);
    if constexpr (Bytes <= 4) {
      const base::LaneWords words = spill(elements[0]);
      TUFF_UNROLL for (size_t lane = 0; lane < base::lane_count; ++lane)
          store_scalar(at(lane), static_cast<ElementWord<Bytes>>(words.lane[lane]));
    } else if constexpr (Bytes == 8) {
      const auto [top, bottom] = pairs_of_words(elements);
      const std::array<base::LaneWords, 2> pairs = {spill(top), spill(bottom)};
      TUFF_UNROLL for (size_t lane = 0; lane < base::lane_count; ++lane)
          store_scalar(at(lane), load_scalar<uint64_t>(&pairs[lane / 2 % 2].lane[lane / 4 * 4 + lane % 2 * 2]));
    } else {
      store_long_elements<Bytes>(elements, at);
    }
  }

  Rows rows_;
  const Fragments& fragments_;
};

}  // namespace tuff::raster::TUFF_CPU_LEVEL
