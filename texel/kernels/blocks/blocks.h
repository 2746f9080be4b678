// Texels out of compressed blocks, as elements of the format that they decode to.
#pragma once

#include <span>

#include "texel/compressed/block.h"
#include "texel/kernels/elements.h"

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

// One texel of the block in each lane.
U32x16 decode_bc7(const Block& block);

}  // namespace tuff::texel::TUFF_CPU_LEVEL
