// Compressed images stay compressed, and blocks are decoded as they are read. Each thread keeps the blocks that it
// decoded lately under their contents, so no write to an image, through any alias, can make an entry stale.
#pragma once

#include "base/shader_abi.h"
#include "texel/format.h"

namespace tuff::texel {

struct DecodedElements {
  std::array<base::LaneWords, 2> words;
  const FormatInfo* format;
};

// One texel for each lane: number `within`, counted in rows, of the block at `blocks`.
DecodedElements read_compressed(const FormatInfo& format, const std::array<std::byte*, base::lane_count>& blocks,
                                const base::LaneWords& within);

// The four texels of each lane's square, in rows. Most squares lie in one block, which is then looked up once.
struct BlockSquares {
  const std::byte* texels;
  std::array<base::LaneWords, 4> block_offsets_bytes, within;
};
void read_compressed(const FormatInfo& format, const BlockSquares& squares, std::array<DecodedElements, 4>& decoded);

}  // namespace tuff::texel
