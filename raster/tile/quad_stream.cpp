// Cuts blocks into their covered quads, and those into calls, in order and whatever their primitives. Unlike a Packer
// it makes no choice for each block, since the CPU could not predict one.
#include <utility>

#include "base/lanes/compress.h"
#include "raster/tile/tile.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

constexpr uint32_t place_bits = (1U << QuadStream::pixels_shift) - 1;

TUFF_INLINE U32x16 one_for_each_quad(const uint32_t* words) {
  return from_quads<uint32_t>(words[0] - Quad<uint32_t>{}, words[1] - Quad<uint32_t>{}, words[2] - Quad<uint32_t>{},
                              words[3] - Quad<uint32_t>{});
}

TUFF_INLINE U32x16 members() { return as<uint32_t>(lane_indices() & 3); }
TUFF_INLINE U32x16 places_in_quad() { return (members() & 1U) | (members() & 2U) << 7U; }

TUFF_INLINE void fill_call(const PlannedDraw& draw, const uint32_t* primitives, const uint32_t* quads, uint32_t count,
                           Fragments& fragments) {
  const U32x16 entries = one_for_each_quad(quads);
  store(&fragments.places, (entries & place_bits) + places_in_quad());
  store(&fragments.primitives, one_for_each_quad(primitives));
  const Mask16 is_covered = (entries & 1U << (members() + QuadStream::pixels_shift)) != 0U;
  store(&fragments.coverage, as<uint32_t>(is_covered) & 0x101U);
  fragments.running_lanes = draw.plan->takes(FastPath::pixel_packing) ? to_bits(is_covered) : first_lanes(4 * count);
  fragments.arrangement = Arrangement::quads;
  fragments.spread = primitives[0] == primitives[count - 1] ? Spread::one : Spread::per_quad;
}

// The first `count` quads have pixels. Where two of those share a place, each must be merged into it by itself.
TUFF_INLINE void make_call(Tile& tile, const uint32_t* primitives, const uint32_t* quads, uint32_t count,
                           bool shares_places) {
  const PlannedDraw& draw = *tile.stream.draw;
  fill_call(draw, primitives, quads, count, next_call(tile, draw));
  if (shares_places || draw.linkage->writes_viewport) return shade_next_call(tile);
  QuadPlaces places;
  TUFF_UNROLL for (size_t i = 0; i < 4; ++i) places.places[i] = static_cast<uint16_t>(quads[i]);
  shade_quads(tile, places);
}

// Blending and late tests read what earlier fragments wrote, so the call ends before a pixel that it has already.
// Returns how many of the `available` quads it took.
__attribute__((noinline)) uint32_t make_careful_call(Tile& tile, const uint32_t* primitives, const uint32_t* quads,
                                                     uint32_t available) {
  std::array<uint32_t, 4> own_primitives{};
  std::array<uint32_t, 4> own_quads{};
  own_primitives.fill(primitives[0]);
  own_quads.fill(quads[0] & place_bits);
  bool shares_places = false;
  uint32_t count = 0;
  for (; count < available; ++count) {
    uint32_t taken = 0;
    for (const uint32_t earlier : std::span(quads, count))
      taken |= ((earlier ^ quads[count]) & place_bits) == 0 ? earlier & ~place_bits : 0;
    if ((taken & quads[count]) != 0) break;
    shares_places = shares_places || taken != 0;
    own_primitives[count] = primitives[count];
    own_quads[count] = quads[count];
  }
  make_call(tile, own_primitives.data(), own_quads.data(), count, shares_places);
  return count;
}

TUFF_INLINE bool have_own_places(const uint32_t* quads) {
  const U32x16 places = load_quads<uint32_t>(quads, quads, quads, quads) & place_bits;
  return !any((places == shuffle_quads<1, 2, 3, 0>(places)) | (places == shuffle_quads<2, 3, 0, 1>(places)));
}

}  // namespace

void stream_quads(Tile& tile, const PlannedDraw& draw, std::span<const CoveredBlock> blocks) {
  constexpr size_t most_blocks = 128;  // At once.
  QuadStream& stream = tile.stream;
  stream.draw = &draw;
  std::array<uint32_t, 4 * most_blocks + size_t{2} * base::lane_count> primitives;
  decltype(primitives) quads;
  while (!blocks.empty()) {
    std::ranges::copy(stream.primitives, primitives.begin());
    std::ranges::copy(stream.quads, quads.begin());
    uint32_t count = stream.count;
    const auto block_count = static_cast<uint32_t>(std::min(blocks.size(), most_blocks));
    for (uint32_t first = 0; first < block_count; first += 4) {
      const auto block = [&](int index) { return blocks.data() + first + index; };
      const U32x16 words = load_pairs(block, block);
      const U32x16 place_and_pixels = broadcast_in_quads<1>(words);
      const U32x16 pixels = place_and_pixels >> (4U * members()) & 0xFU << QuadStream::pixels_shift;
      const uint32_t busy = to_bits(pixels != 0U) & first_lanes(4 * (block_count - first));
      store_compressed(&primitives[count], broadcast_in_quads<0>(words), busy);
      store_compressed(&quads[count], ((place_and_pixels & place_bits) + 2U * places_in_quad()) | pixels, busy);
      count += static_cast<uint32_t>(std::popcount(busy));
    }
    blocks = blocks.subspan(block_count);

    uint32_t done = 0;
    while (count - done >= 4) {
      if (have_own_places(&quads[done])) [[likely]] {
        make_call(tile, &primitives[done], &quads[done], 4, false);
        done += 4;
      } else {
        done += make_careful_call(tile, &primitives[done], &quads[done], 4);
      }
    }
    stream.count = count - done;
    std::copy_n(&primitives[done], stream.primitives.size(), stream.primitives.begin());
    std::copy_n(&quads[done], stream.quads.size(), stream.quads.begin());
  }
}

void flush_quads(Tile& tile) {
  QuadStream& stream = tile.stream;
  const uint32_t count = std::exchange(stream.count, 0);
  for (uint32_t done = 0; done < count;)
    done += make_careful_call(tile, &stream.primitives[done], &stream.quads[done], count - done);
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL
