// Takes a tile's primitives draw by draw, and keeps the run of opaque draws open for as long as it may.
#include "raster/tile/coarse_depth.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

void begin_draw(Tile& tile, const PlannedDraw& draw, uint32_t layer) {
  finish_draw(tile);
  const FragmentPlan& plan = *draw.plan;
  const PlannedDraw* const leader = tile.run.first_draw;
  const bool joins_run = leader != nullptr && plan.takes(FastPath::visibility) &&
                         plan.written_attachments == leader->plan->written_attachments;
  // A draw that shades nothing changes no colour, so the run may stay open across it.
  if (layer != tile.layer || (plan.shades && !joins_run)) shade_run(tile);
  if (layer != tile.layer) select_layer(tile, layer);
  if (plan.takes(FastPath::visibility)) {
    tile.run.has_several_draws = tile.run.first_draw != nullptr;
    if (tile.run.first_draw == nullptr) tile.run.first_draw = &draw;
  }
  prepare_coarse_depth(tile, plan);
  tile.draw = &draw;
}

}  // namespace

void rasterise(Tile& tile, std::span<const uint32_t> primitives) {
  const Framebuffer& framebuffer = tile.segment.framebuffer;
  while (!primitives.empty()) {
    const Primitive& first = tile.primitive(primitives[0]);
    const PlannedDraw& draw = tile.segment.draws[first.draw];
    // Small draws follow each other closely, and the queue's thread wrote them long ago.
    for (size_t at = 0; at < 2 * sizeof(PlannedDraw); at += 64)
      __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<uintptr_t>(&draw + 1) + at));
    const uint32_t layer = first.layer() + draw.view_index;
    size_t count = 1;
    if (layer < framebuffer.layer_count || framebuffer.present == 0) {
      if (&draw != tile.draw || layer != tile.layer) begin_draw(tile, draw, layer);
      count = (draw.plan->takes(FastPath::centre_walk) ? rasterise_centres : rasterise_samples)(tile, primitives);
    }
    primitives = primitives.subspan(count);
  }
}

void finish_draw(Tile& tile) {
  if (tile.draw == nullptr) return;
  flush(tile, tile.packer);
  flush_coarse(tile);
  flush_quads(tile);
  empty_queue(tile);
  if (auto* query = tile.draw->draw.samples_passed) query->fetch_add(tile.samples_passed, std::memory_order_relaxed);
  tile.samples_passed = 0;
  tile.draw = nullptr;
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL
