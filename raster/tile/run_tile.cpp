// The tile step: one thread takes one tile through every batch of a segment, in order.
#include "raster/kernels.h"
#include "raster/tile/tile.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

// Collects the tile's primitives from many batches, so that the rasteriser can look ahead and seldom starts anew.
class PrimitiveFeed {
 public:
  explicit PrimitiveFeed(Tile& tile) : tile_(tile), room_(tile.scratch.primitives) {}

  // Merges the tile's own bin with the batch's large primitives. Offsets rise in draw order.
  void add(const Bins& bins, int32_t tile_x, int32_t tile_y) {
    std::span<const uint32_t> binned = bins.in_tile(tile_x, tile_y);
    for (const BinItem& large : bins.large()) {
      if (!unpack_bounds(large.first_tile, large.last_tile).contains(tile_x, tile_y)) continue;
      for (; !binned.empty() && binned[0] < large.primitive; binned = binned.subspan(1)) add(binned[0]);
      add(large.primitive);
    }
    for (const uint32_t primitive : binned) add(primitive);
  }

  void finish_drawing() {
    drain();
    finish_draw(tile_);
    shade_run(tile_);
  }

 private:
  TUFF_INLINE void add(uint32_t primitive) {
    room_[count_++] = primitive;
    if (count_ == room_.size()) drain();
  }
  void drain() { rasterise(tile_, room_.first(std::exchange(count_, 0))); }

  Tile& tile_;
  std::span<uint32_t> room_;
  size_t count_ = 0;
};

}  // namespace

void run_tile(const Segment& segment, int32_t tile_x, int32_t tile_y, TileScratch& scratch) {
  const int32_t origin_x = tile_x * tile_size;
  const int32_t origin_y = tile_y * tile_size;
  Tile tile = {segment, scratch, origin_x, origin_y,
               intersect(segment.framebuffer.area.moved(-origin_x, -origin_y), {0, 0, tile_size - 1, tile_size - 1})};
  tile.invocation.tables = segment.tables;
  tile.invocation.caller = &tile;
  tile.invocation.interpolate = interpolate_at;

  select_layer(tile, 0);
  apply_deferred_clears(tile);
  PrimitiveFeed feed(tile);
  for (size_t index = 0; index < segment.batch_tiles.size(); ++index) {
    if (!segment.batch_tiles[index].contains(tile_x, tile_y)) continue;
    const Batch& batch = segment.batches[index];
    if (batch.piece_count != 0) {
      feed.add(batch.bins, tile_x, tile_y);
    } else {
      feed.finish_drawing();
      apply_clear(tile, batch.clear);
    }
  }
  feed.finish_drawing();
  resolve_attachments(tile);
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL
