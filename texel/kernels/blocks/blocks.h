// Texels out of compressed blocks, as elements of the format that they decode to.
#pragma once

#include <span>

#include "texel/compressed/block.h"
#include "texel/kernels/elements.h"
#include "texel/view_state.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

// One texel for each lane.
struct BlockTexels {
  LaneWords block_offsets_bytes;
  U32x16 within;  // Counted in rows.
};

void load_bc1_to_bc5(const FormatInfo& format, const std::byte* blocks, std::span<const BlockTexels> texels,
                     Elements* elements);

// For one or four texels a lane. Lanes outside `lanes` may get anything.
void load_cached_blocks(const FormatInfo& format, const std::byte* blocks, std::span<const BlockTexels> texels,
                        uint32_t lanes, bool has_high_words, Elements* elements);

// The squares whose first texels are at `places`, a row above a column, in a plane that maps blocks. A texel past the
// level's last column or row gets anything. Returns false if the squares of `lanes` lie too far apart.
bool load_mapped_blocks(const ViewPlane& plane, const ViewLevel& level, uint32_t slice, U32x16 places, uint32_t lanes,
                        Elements* corners);

// In rows. High words are stored only if the texels have any.
void decode_whole_block(const FormatInfo& format, const Block& block, uint32_t* low_words, uint32_t* high_words);

// One texel of the block in each lane.
U32x16 decode_bc1_to_bc5(const FormatInfo& format, const Block& block);
U32x16 decode_bc7(const Block& block);

}  // namespace tuff::texel::TUFF_CPU_LEVEL
