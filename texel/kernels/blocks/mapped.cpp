// Squares of texels that lie within a few 4 x 4 blocks, read through a BlockMap.
#include "base/lanes/packed16.h"
#include "base/lanes/permute.h"
#include "texel/compressed/block_map.h"
#include "texel/kernels/blocks/blocks.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

constexpr size_t map_pitch_bytes = size_t{4} * BlockMap::row_words;

void put_in_map(BlockMap& map, uint32_t column, uint32_t row, const std::array<LaneWords, 2>& texels,
                bool has_high_words) {
  for (size_t word = 0; word < (has_high_words ? 2 : 1); ++word) {
    uint32_t* first = &map.words[word][size_t{4} * (row * BlockMap::row_words + column)];
    constexpr size_t pitch = BlockMap::row_words;
    store_quads(load_words(texels[word]), first, first + pitch, first + 2 * pitch, first + 3 * pitch);
  }
}

// A new map's blocks are all zeros.
__attribute__((noinline)) void fill_map(BlockMap& map, const FormatInfo& format, bool has_high_words) {
  std::array<LaneWords, 2> texels;
  decode_whole_block(format, {}, texels[0].lane.data(), texels[1].lane.data());
  for (uint32_t i = 0; i < BlockMap::side * BlockMap::side; ++i)
    put_in_map(map, i % BlockMap::side, i / BlockMap::side, texels, has_high_words);
  map.is_filled = true;
}

// Up to this many blocks each way are compared at once.
constexpr uint32_t patch_side = 4;

// A rectangle of an image's blocks, and where the map holds it.
struct MappedBlocks {
  const std::byte* first;
  size_t pitch_bytes;
  uint32_t columns, rows;
  uint32_t map_column, map_row;
};

// Sixteen bits for each row, set for the words that the map has wrong. A row is read for 64 bytes, which an image's
// tail has room for.
TUFF_INLINE uint64_t find_changes(const BlockMap& map, const MappedBlocks& blocks, uint32_t block_bytes) {
  uint64_t changes = 0;
  TUFF_UNROLL for (uint32_t i = 0; i < patch_side; ++i) {
    const U32x16 stored = load<uint32_t>(blocks.first + std::min(i, blocks.rows - 1) * blocks.pitch_bytes);
    const U32x16 known = load<uint32_t>(&map.blocks[blocks.map_row + i][size_t{blocks.map_column} * block_bytes]);
    changes |= uint64_t{to_bits(stored != known)} << 16 * i;
  }
  const uint64_t in_one_row = (uint64_t{1} << blocks.columns * block_bytes / 4) - 1;
  return changes & in_one_row * (uint64_t{0x0001000100010001} >> 16 * (patch_side - blocks.rows));
}

__attribute__((noinline)) void decode_changes(BlockMap& map, const ViewPlane& plane, const MappedBlocks& blocks,
                                              uint64_t changes) {
  const bool is_long = plane.format->element_bytes == 16;
  const uint32_t block_words = is_long ? 4 : 2;
  do {
    const uint32_t word = std::countr_zero(changes) & -block_words;
    changes &= ~(uint64_t{is_long ? 15U : 3U} << word);
    const std::byte* stored = blocks.first + word / 16 * blocks.pitch_bytes + size_t{4} * (word % 16);
    const Block block{load_scalar<uint64_t>(stored), is_long ? load_scalar<uint64_t>(stored + 8) : 0};
    const uint32_t column = blocks.map_column + (word % 16 >> (is_long ? 2 : 1));
    const uint32_t row = blocks.map_row + word / 16;
    std::byte* known = &map.blocks[row][size_t{4} * column * block_words];
    is_long ? store_scalar(known, block) : store_scalar(known, block[0]);
    std::array<LaneWords, 2> texels;
    decode_whole_block(*plane.format, block, texels[0].lane.data(), texels[1].lane.data());
    put_in_map(map, column, row, texels, plane.layout.element_bytes > 4);
  } while (changes != 0);
}

// Eight rows of eight texels fit four registers, and hold the squares whose places go up to this.
constexpr uint32_t last_place_in_window = 6;

TUFF_INLINE void read_from_window(const std::byte* first, const U32x16& places, size_t word, Elements* corners) {
  Lanes4<uint32_t> rows;
  TUFF_UNROLL for (size_t i = 0; i < 4; ++i) rows[i] =
      load_eights(first + 2 * i * map_pitch_bytes, first + (2 * i + 1) * map_pitch_bytes);
  const I32x16 index = dot_halves(as<int16_t>(places), as<int16_t>(U32x16(0x80001U)));
  TUFF_UNROLL for (int32_t corner = 0; corner < 4; ++corner) {
    const I32x16 left = index + corner / 2 * 8;
    const U32x16 own = as<uint32_t>(left + corner % 2);
    corners[corner][word] = select(left > 31, permute(rows[2], rows[3], own), permute(rows[0], rows[1], own));
  }
}

// `places` count from `first_word`.
TUFF_INLINE void read_from_map(const uint32_t* first_word, const U32x16& places, bool fits_window, size_t word,
                               Elements* corners) {
  const auto* first = reinterpret_cast<const std::byte*>(first_word);
  if (permutes_quickly && fits_window) return read_from_window(first, places, word, corners);
  const LaneWords offsets = spill(dot_halves(as<int16_t>(places), as<int16_t>(U32x16(map_pitch_bytes << 16U | 4U))));
  TUFF_UNROLL for (size_t row = 0; row < 2; ++row) {
    const auto [left, right] =
        load_two_words([&](int lane) { return first + row * map_pitch_bytes + offsets.lane[lane]; });
    corners[2 * row][word] = left;
    corners[2 * row + 1][word] = right;
  }
}

TUFF_INLINE void bring_up_to_date(BlockMap& map, const ViewPlane& plane, const MappedBlocks& blocks) {
  const uint32_t block_bytes = plane.format->element_bytes;
  for (uint32_t row = 0; row < blocks.rows; row += patch_side) {
    for (uint32_t column = 0; column < blocks.columns; column += patch_side) {
      const MappedBlocks patch{.first = blocks.first + row * blocks.pitch_bytes + size_t{column} * block_bytes,
                               .pitch_bytes = blocks.pitch_bytes,
                               .columns = std::min(blocks.columns - column, patch_side),
                               .rows = std::min(blocks.rows - row, patch_side),
                               .map_column = blocks.map_column + column,
                               .map_row = blocks.map_row + row};
      if (const uint64_t changes = find_changes(map, patch, block_bytes)) decode_changes(map, plane, patch, changes);
    }
  }
}

}  // namespace

bool load_mapped_blocks(const ViewPlane& plane, const ViewLevel& level, uint32_t slice, U32x16 places, uint32_t lanes,
                        Elements* corners) {
  if (lanes != all_lanes) places = select(to_mask(lanes), places, places[std::countr_zero(lanes | 0x8000U)]);
  const uint32_t least = reduce_halves(places, [](auto a, auto b) { return a < b ? a : b; });
  const uint32_t most = reduce_halves(places, [](auto a, auto b) { return a > b ? a : b; });
  const uint32_t left = least & 0xFFFF;
  const uint32_t top = least >> 16;
  const uint32_t columns = std::min((most & 0xFFFF) + 1, level.width - 1) / 4 - left / 4 + 1;
  const uint32_t rows = std::min((most >> 16) + 1, level.height - 1) / 4 - top / 4 + 1;
  if (std::max(columns, rows) > BlockMap::reach || columns * rows > most_mapped_blocks(plane.load_path)) return false;
  const FormatInfo& format = *plane.format;
  BlockMap* map = own_block_map(format);
  if (map == nullptr) return false;
  const bool has_high_words = plane.layout.element_bytes > 4;
  if (!map->is_filled) fill_map(*map, format, has_high_words);

  // Each level of each image starts at a place of its own, so that those read together seldom meet.
  const std::byte* picture = plane.texels + level.offset_bytes + size_t{slice} * level.slice_pitch_bytes;
  const auto start = static_cast<uint32_t>(reinterpret_cast<uintptr_t>(picture) * 0x9E3779B97F4A7C15 >> 48);
  const MappedBlocks blocks{
      .first = picture + size_t{top / 4} * level.row_pitch_bytes + size_t{left / 4} * format.element_bytes,
      .pitch_bytes = level.row_pitch_bytes,
      .columns = columns,
      .rows = rows,
      .map_column = (left / 4 + start) % BlockMap::period,
      .map_row = (top / 4 + (start >> 8)) % BlockMap::period};
  bring_up_to_date(*map, plane, blocks);

  const size_t first =
      size_t{4 * blocks.map_row + top % 4} * BlockMap::row_words + size_t{4} * blocks.map_column + left % 4;
  const bool fits_window = std::max((most & 0xFFFF) - left, (most >> 16) - top) <= last_place_in_window;
  for (size_t word = 0; word < (has_high_words ? 2 : 1); ++word)
    read_from_map(&map->words[word][first], places - least, fits_window, word, corners);
  return true;
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
