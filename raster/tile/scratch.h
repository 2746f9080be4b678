// One thread's working memory for the tile step. It starts as zeros, and each tile leaves `visible` and `packed` so.
#pragma once

#include "base/abi/image_abi.h"
#include "raster/segment.h"

#include "compute/shader_calls.h"

namespace tuff::raster {

inline constexpr int32_t tile_pixels = tile_size * tile_size;
inline constexpr int32_t tile_blocks = tile_size / block_size;

// A row of tile memory is a cache line longer than it need be, so that the rows of a block fall in different sets.
constexpr uint32_t tile_row_pitch_bytes(uint32_t element_bytes) { return tile_size * element_bytes + 64; }
inline constexpr uint32_t visible_pitch_bytes = tile_row_pitch_bytes(4);

using Slots = std::array<base::LaneWords, base::slot::count>;
inline constexpr size_t queued_calls = base::FragmentCalls::most;
inline constexpr size_t most_interpolated_blocks = 4;  // At once, whether or not there are so many.

struct TileScratch {
  compute::ShaderCalls* shader_calls;
  std::array<Slots, queued_calls + most_interpolated_blocks - 1> inputs;
  std::array<Slots, queued_calls> outputs;

  // The tile's primitives from several batches, in order.
  std::array<uint32_t, 4 * max_batch_primitives> primitives;

  // For each sample, the primitive of the open run that is in front, or zero.
  std::array<std::array<std::byte, size_t{tile_size} * visible_pitch_bytes>, max_samples> visible;

  // For each quad, a byte for each pixel: the samples that wait in the packer.
  std::array<uint32_t, tile_pixels / 4> packed;

  // For each block, a bound on its stored depths: see CoarseDepth.
  std::array<std::array<float, tile_blocks>, tile_blocks> farthest;

  // Attachments that are kept in the tile lie here one after another, so only as much is touched as they need.
  std::array<std::byte, size_t{attachment_count} * max_samples * tile_size * tile_row_pitch_bytes(16)> attachments;
};

}  // namespace tuff::raster
