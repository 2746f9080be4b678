#include "texel/kernels/access/load.h"

#include "texel/kernels/blocks/blocks.h"
#include "texel/sparse.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

// Exact for any coordinate of an image: half a texel is far more than the product's error.
TUFF_INLINE I32x16 divide_coordinate(const I32x16& value, uint32_t divisor) {
  return truncate_to_int((to_float(value) + 0.5F) * (1.0F / static_cast<float>(divisor)));
}

// Leaves the position counting blocks, and returns the texel's number within its block.
TUFF_INLINE U32x16 split_into_blocks(const FormatInfo& format, TexelPosition& position) {
  const I32x16 x = position[0];
  const I32x16 y = position[1];
  if (format.block_width == 4) {
    position[0] = x >> 2;
    position[1] = y >> 2;
    return as<uint32_t>((y & 3) << 2 | (x & 3));
  }
  position[0] = divide_coordinate(x, format.block_width);
  position[1] = divide_coordinate(y, format.block_height);
  return as<uint32_t>((y - position[1] * format.block_height - position[0]) * format.block_width + x);
}

TUFF_INLINE void load_from_blocks(const ViewPlane& plane, const std::byte* blocks, std::span<const BlockTexels> texels,
                                  uint32_t lanes, Elements* elements) {
  if (plane.load_path == LoadPath::bc1_to_bc5) return load_bc1_to_bc5(*plane.format, blocks, texels, elements);
  load_cached_blocks(*plane.format, blocks, texels, lanes, plane.layout.element_bytes > 4, elements);
}

// Blocks are first copied to where 32-bit offsets reach them.
__attribute__((noinline)) void load_through_pointers(const PlaneLevels& levels, TexelPosition position, uint32_t lanes,
                                                     Elements& elements) {
  const FormatInfo& format = *levels.plane.format;
  BlockTexels texels{spill(lane_indices() * 16), format.is_compressed() ? split_into_blocks(format, position) : 0U};
  const TexelPointers pointers = texel_pointers(levels, position);
  elements = load_elements(format.element_bytes, [&](int lane) { return pointers[lane]; });
  if (!format.is_compressed()) return;
  std::array<std::byte, size_t{16} * 16> blocks;
  store_records(elements, [&](size_t lane) { return &blocks[16 * lane]; });
  load_from_blocks(levels.plane, blocks.data(), {&texels, 1}, lanes, &elements);
}

__attribute__((noinline)) TexelPointers sparse_pointers(const PlaneLevels& levels, TexelPosition position) {
  static constexpr float missing = 1;
  const auto& [image, first_level, last_level, first_slice, shows_residency_of] = levels.plane.sparse;
  if (shows_residency_of != nullptr && shows_residency_of->is_compressed())
    split_into_blocks(*shows_residency_of, position);
  const auto further = static_cast<uint32_t>(levels.table - levels.plane.levels.data());
  const bool has_one_level = levels.choice.spread == LevelChoice::Spread::one;
  const U32x16 own_levels = has_one_level
                                ? levels.choice.common
                                : from_each_lane<uint32_t>([&](int lane) { return levels.choice.of_lane(lane); });
  const U32x16 x = as<uint32_t>(position[0]);
  const U32x16 y = as<uint32_t>(position[1]);
  const U32x16 slices = as<uint32_t>(position[2]);
  TexelPointers pointers;
  // Each turn serves the lanes of one brick, and most calls have only one.
  for (uint32_t left = all_lanes; left != 0;) {
    const uint32_t lane = std::countr_zero(left);
    // Past the view's last level the table repeats that one.
    const uint32_t level = std::min(first_level + own_levels[lane] + further, last_level);
    const VkExtent2D brick = image->layout().brick_elements(level);
    const uint32_t brick_x = x[lane] & -brick.width;
    const uint32_t brick_y = y[lane] & -brick.height;
    const uint32_t lanes = left & to_bits((x - brick_x < brick.width) & (y - brick_y < brick.height) &
                                          (slices == slices[lane]) & (own_levels == own_levels[lane]));
    const std::byte* first = image->element(level, brick_x, brick_y, first_slice + slices[lane]);
    const uint32_t element_bytes =
        first != nullptr && shows_residency_of == nullptr ? levels.plane.format->element_bytes : 0;
    if (shows_residency_of != nullptr)
      first = first == nullptr ? reinterpret_cast<const std::byte*>(&missing) : nullptr;
    const TexelPointers found =
        to_pointers(const_cast<std::byte*>(first != nullptr ? first : SparseImage::zeros()),
                    ((y - brick_y) * brick.width + x - brick_x) * element_bytes & as<uint32_t>(to_mask(lanes)));
    if (lanes == all_lanes) return found;
    for (uint32_t each = lanes; each != 0; each &= each - 1)
      pointers[std::countr_zero(each)] = found[std::countr_zero(each)];
    left &= ~lanes;
  }
  return pointers;
}

template <uint32_t Words>
TUFF_INLINE void load_words_at(const std::byte* texels, std::span<const LaneWords> offsets_bytes, Elements* elements) {
  for (const LaneWords& offsets : offsets_bytes) {
    const Elements loaded = load_padded_elements(4 * Words, [&](int lane) { return texels + offsets.lane[lane]; });
    TUFF_UNROLL for (uint32_t word = 0; word < Words; ++word)(*elements)[word] = loaded[word];
    ++elements;
  }
}

}  // namespace

TexelPointers texel_pointers(const PlaneLevels& levels, const TexelPosition& position) {
  if (levels.plane.is_compact) return to_pointers(levels.plane.texels, texel_offsets_bytes(levels, position));
  if (levels.plane.sparse.image != nullptr) return sparse_pointers(levels, position);
  TexelPointers pointers;
  const LaneWords columns_bytes = spill(position[0] * levels.plane.format->element_bytes);
  const LaneWords rows = spill(position[1]);
  const LaneWords slices = spill(position[2]);
  for (int lane = 0; lane < 16; ++lane) {
    const ViewLevel& level = levels.table[levels.choice.of_lane(lane)];
    pointers[lane] = levels.plane.texels + level.wide_offset_bytes + slices.lane[lane] * level.wide_slice_pitch_bytes +
                     uint64_t{rows.lane[lane]} * level.row_pitch_bytes + columns_bytes.lane[lane];
  }
  return pointers;
}

void load_rows(const ViewPlane& plane, std::span<const LaneWords> offsets_bytes, Elements* elements) {
  if (plane.layout.element_bytes <= 4) return load_words_at<1>(plane.texels, offsets_bytes, elements);
  if (plane.layout.element_bytes <= 8) return load_words_at<2>(plane.texels, offsets_bytes, elements);
  load_words_at<4>(plane.texels, offsets_bytes, elements);
}

void load_texels(const PlaneLevels& levels, std::span<const TexelPosition> positions, uint32_t lanes,
                 Elements* elements) {
  const ViewPlane& plane = levels.plane;
  if (!plane.is_compact) {
    for (const TexelPosition& position : positions) load_through_pointers(levels, position, lanes, *elements++);
    return;
  }
  if (plane.load_path == LoadPath::rows) {
    std::array<LaneWords, 4> offsets_bytes;
    for (size_t i = 0; i < positions.size(); ++i) store(&offsets_bytes[i], texel_offsets_bytes(levels, positions[i]));
    return load_rows(plane, {offsets_bytes.data(), positions.size()}, elements);
  }
  std::array<BlockTexels, 4> texels;
  for (size_t i = 0; i < positions.size(); ++i) {
    TexelPosition position = positions[i];
    texels[i].within = split_into_blocks(*plane.format, position);
    store(&texels[i].block_offsets_bytes, texel_offsets_bytes(levels, position));
  }
  load_from_blocks(plane, plane.texels, {texels.data(), positions.size()}, lanes, elements);
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
