// The tile step: one thread takes a tile, or a part of one, through every batch of a segment, in order.
#include "raster/kernels.h"
#include "raster/tile/tile.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

// Collects the tile's primitives from many batches, so that the rasteriser can look ahead and seldom starts anew.
class PrimitiveFeed {
 public:
  explicit PrimitiveFeed(Tile& tile) : tile_(tile), room_(tile.scratch.primitives), takes_all_(tile.part.is_whole()) {}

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
  void drain() {
    const std::span<uint32_t> taken = room_.first(std::exchange(count_, 0));
    const auto misses = [&](uint32_t offset) { return !reaches_part(tile_.primitive(offset)); };
    rasterise(tile_, {taken.begin(), takes_all_ ? taken.end() : std::remove_if(taken.begin(), taken.end(), misses)});
  }
  [[nodiscard]] bool reaches_part(const Primitive& primitive) const {
    const Bounds bounds = unpack_bounds(primitive.first_pixel, primitive.last_pixel).moved(0, -tile_.origin_y);
    return bounds.max_y >= tile_.part.first_row && bounds.min_y <= tile_.part.last_row &&
           tile_.part.has_layer(primitive.layer() + tile_.segment.draws[primitive.draw].view_index);
  }

  Tile& tile_;
  std::span<uint32_t> room_;
  bool takes_all_;
  size_t count_ = 0;
};

}  // namespace

void run_tile(const Segment& segment, const TilePart& part, TileScratch& scratch) {
  const int32_t origin_x = part.x * tile_size;
  const int32_t origin_y = part.y * tile_size;
  const Bounds area = intersect(segment.framebuffer.area.moved(-origin_x, -origin_y),
                                {0, part.first_row, tile_size - 1, part.last_row});
  if (area.empty()) return;
  Tile tile = {segment, scratch, origin_x, origin_y, area, part};
  tile.invocation.tables = segment.tables;
  tile.invocation.caller = &tile;
  tile.invocation.interpolate = interpolate_at;

  select_layer(tile, 0);
  apply_deferred_clears(tile);
  PrimitiveFeed feed(tile);
  for (size_t index = 0; index < segment.batch_tiles.size(); ++index) {
    if (!segment.batch_tiles[index].contains(part.x, part.y)) continue;
    const Batch& batch = segment.batches[index];
    if (batch.piece_count != 0) {
      feed.add(batch.bins, part.x, part.y);
    } else {
      feed.finish_drawing();
      apply_clear(tile, batch.clear);
    }
  }
  feed.finish_drawing();
  resolve_attachments(tile);
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL
