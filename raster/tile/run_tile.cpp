// The tile step: one thread takes one tile through every batch of a segment, in order.
#include "raster/kernels.h"
#include "raster/tile/tile.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

// Merges the tile's own bin with the batch's large primitives. Offsets rise in draw order.
void rasterise_batch(Tile& tile, const Bins& bins, int32_t tile_x, int32_t tile_y) {
  std::span<const uint32_t> binned = bins.in_tile(tile_x, tile_y);
  for (const BinItem& large : bins.large()) {
    if (!unpack_bounds(large.first_tile, large.last_tile).contains(tile_x, tile_y)) continue;
    size_t earlier = 0;
    while (earlier < binned.size() && binned[earlier] < large.primitive) ++earlier;
    rasterise(tile, binned.first(earlier));
    rasterise(tile, {&large.primitive, 1});
    binned = binned.subspan(earlier);
  }
  rasterise(tile, binned);
}

void finish_drawing(Tile& tile) {
  finish_draw(tile);
  shade_run(tile);
}

}  // namespace

void run_tile(const Segment& segment, int32_t tile_x, int32_t tile_y, TileScratch& scratch) {
  const int32_t origin_x = tile_x * tile_size;
  const int32_t origin_y = tile_y * tile_size;
  Tile tile = {segment, scratch, origin_x, origin_y,
               intersect(segment.framebuffer.area.moved(-origin_x, -origin_y), {0, 0, tile_size - 1, tile_size - 1})};
  tile.invocation.tables = segment.tables;
  tile.invocation.caller = &tile;
  tile.invocation.interpolate = interpolate_at;
  tile.invocation.inputs = scratch.inputs.data();
  tile.invocation.outputs = scratch.outputs.data();

  select_layer(tile, 0);
  apply_deferred_clears(tile);
  for (size_t index = 0; index < segment.batch_tiles.size(); ++index) {
    if (!segment.batch_tiles[index].contains(tile_x, tile_y)) continue;
    const Batch& batch = segment.batches[index];
    if (batch.piece_count != 0) {
      rasterise_batch(tile, batch.bins, tile_x, tile_y);
    } else {
      finish_drawing(tile);
      apply_clear(tile, batch.clear);
    }
  }
  finish_drawing(tile);
  resolve_attachments(tile);
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL
