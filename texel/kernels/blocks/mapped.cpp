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
__attribute__((noinline)) BlockMap* filled_map(const FormatInfo& format, bool has_high_words) {
  BlockMap* const map = own_block_map(format);
  if (map == nullptr || map->is_filled) return map;
  std::array<LaneWords, 2> texels;
  decode_whole_block(format, {}, texels[0].lane.data(), texels[1].lane.data());
  for (uint32_t i = 0; i < BlockMap::side * BlockMap::side; ++i)
    put_in_map(*map, i % BlockMap::side, i / BlockMap::side, texels, has_high_words);
  map->is_filled = true;
  return map;
}

TUFF_INLINE BlockMap* map_for(const ViewPlane& plane) {
  static constinit thread_local std::array<BlockMap*, block_map_kinds> known{};
  BlockMap*& map = known[block_map_kind(*plane.format)];
  if (map == nullptr) [[unlikely]]
    map = filled_map(*plane.format, plane.layout.element_bytes > 4);
  return map;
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

// A bit for each word of a whole patch, set where the map has it wrong. A row is read whole, which an image's tail has
// room for.
template <uint32_t BlockWords>
TUFF_INLINE uint64_t find_changes(const BlockMap& map, const MappedBlocks& blocks) {
  constexpr uint32_t row_words = patch_side * BlockWords;
  const auto stored = [&](uint32_t row) { return blocks.first + std::min(row, blocks.rows - 1) * blocks.pitch_bytes; };
  const auto known = [&, first = &map.blocks[blocks.map_row][size_t{4} * BlockWords * blocks.map_column]](size_t row) {
    return first + row * sizeof(map.blocks[0]);
  };
  uint64_t alike = 0;
  TUFF_UNROLL for (uint32_t i = 0; i < patch_side; i += base::lane_count / row_words) {
    const Mask16 same = BlockWords == 4 ? load<uint32_t>(stored(i)) == load<uint32_t>(known(i))
                                        : load_eights(stored(i), stored(i + 1)) == load_eights(known(i), known(i + 1));
    alike |= uint64_t{to_bits(same)} << row_words * i;
  }
  constexpr uint64_t in_each_row = BlockWords == 4 ? 0x0001000100010001 : 0x01010101;
  const uint64_t starts = in_each_row >> row_words * (patch_side - blocks.rows);
  return ~alike & ((starts << blocks.columns * BlockWords) - starts);
}

template <uint32_t BlockWords>
__attribute__((noinline)) void decode_changes(BlockMap& map, const ViewPlane& plane, const MappedBlocks& blocks,
                                              uint64_t changes) {
  do {
    const uint32_t index = std::countr_zero(changes) / BlockWords;
    changes &= ~(((uint64_t{1} << BlockWords) - 1) << index * BlockWords);
    constexpr size_t block_bytes = size_t{4} * BlockWords;
    Block block{};
    __builtin_memcpy(&block, blocks.first + index / patch_side * blocks.pitch_bytes + index % patch_side * block_bytes,
                     block_bytes);
    const uint32_t column = blocks.map_column + index % patch_side;
    const uint32_t row = blocks.map_row + index / patch_side;
    __builtin_memcpy(&map.blocks[row][column * block_bytes], &block, block_bytes);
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
  LaneWords offsets = spill(dot_halves(as<int16_t>(places), as<int16_t>(U32x16(map_pitch_bytes << 16U | 4U))));
  TUFF_UNROLL for (size_t row = 0; row < 2; ++row) {
    const auto [left, right] =
        load_two_words([&](int lane) { return first + row * map_pitch_bytes + offsets.lane[lane]; });
    corners[2 * row][word] = left;
    corners[2 * row + 1][word] = right;
    __asm__("" : "+m"(offsets));  // Loading them again costs less than keeping sixteen does.
  }
}

TUFF_INLINE void update_patch(BlockMap& map, const ViewPlane& plane, const MappedBlocks& patch) {
  const auto update = [&]<uint32_t BlockWords>() __attribute__((always_inline)) {
    if (const uint64_t changes = find_changes<BlockWords>(map, patch))
      decode_changes<BlockWords>(map, plane, MappedBlocks(patch), changes);
  };
  plane.format->element_bytes == 16 ? update.operator()<4>() : update.operator()<2>();
}

__attribute__((noinline)) void update_patches(BlockMap& map, const ViewPlane& plane, const MappedBlocks& blocks) {
  for (uint32_t row = 0; row < blocks.rows; row += patch_side) {
    for (uint32_t column = 0; column < blocks.columns; column += patch_side) {
      update_patch(map, plane,
                   {.first = blocks.first + row * blocks.pitch_bytes + size_t{column} * plane.format->element_bytes,
                    .pitch_bytes = blocks.pitch_bytes,
                    .columns = std::min(blocks.columns - column, patch_side),
                    .rows = std::min(blocks.rows - row, patch_side),
                    .map_column = blocks.map_column + column,
                    .map_row = blocks.map_row + row});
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
  BlockMap* const map = map_for(plane);
  if (map == nullptr) return false;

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
  std::max(columns, rows) <= patch_side ? update_patch(*map, plane, blocks)
                                        : update_patches(*map, plane, MappedBlocks(blocks));

  const size_t first =
      size_t{4 * blocks.map_row + top % 4} * BlockMap::row_words + size_t{4} * blocks.map_column + left % 4;
  const bool fits_window = std::max((most & 0xFFFF) - left, (most >> 16) - top) <= last_place_in_window;
  read_from_map(&map->words[0][first], places - least, fits_window, 0, corners);
  if (plane.layout.element_bytes > 4) read_from_map(&map->words[1][first], places - least, fits_window, 1, corners);
  return true;
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
