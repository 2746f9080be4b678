#include "raster/renderer.h"

#include <bit>
#include <optional>

#include "raster/binning/arena.h"
#include "raster/compute/dispatcher.h"
#include "raster/geometry/scratch.h"
#include "raster/kernels.h"
#include "raster/segment_builder.h"
#include "raster/tile/scratch.h"
#include "raster/worker_scratch.h"

namespace tuff::raster {

struct Renderer::State {
  State(base::ThreadPool& threads, const base::DeviceTables& tables)
      : pool(threads),
        builder(segment, [this] { run_segment(false); }),
        geometry_scratch(threads.thread_count()),
        tile_scratch(threads.thread_count()),
        dispatcher(threads, tables) {
    segment.tables = &tables;
  }

  void run_geometry() {
    if (segment.pieces.empty()) return;
    if (!arena) arena.emplace(pool.thread_count());
    arena->reset();
    segment.arena = arena->data();
    const auto run_batch = [this](size_t index, uint32_t worker) {
      Batch& batch = segment.batches[index];
      if (batch.piece_count == 0) return;
      GeometryScratch& scratch = geometry_scratch[worker];
      Arena::Cursor& cursor = arena->reserve(worker, batch.most_arena_bytes);
      scratch.arena_next = cursor.next;
      scratch.bin_item_count = 0;
      kernels.run_batch(segment, batch, scratch);
      cursor.next = scratch.arena_next;
      segment.batch_tiles[index] = batch.bins.fill({scratch.bin_items.data(), scratch.bin_item_count});
    };
    if (!segment.batches_run_in_turn) {
      pool.for_each(segment.batch_tiles.size(), run_batch);
      return;
    }
    for (size_t index = 0; index < segment.batch_tiles.size(); ++index) run_batch(index, 0);
  }

  void run_tiles() {
    Bounds tiles;
    if ((segment.clears | segment.resolves) != 0) tiles = segment.framebuffer.area.shifted_down(tile_size_bits);
    for (const Bounds& of_batch : segment.batch_tiles) tiles = enclose(tiles, of_batch);
    if (tiles.empty()) return;
    pool.for_each(static_cast<size_t>(tiles.width()) * static_cast<size_t>(tiles.height()),
                  [&](size_t item, uint32_t worker) {
                    const auto index = static_cast<int32_t>(item);
                    kernels.run_tile(segment, tiles.min_x + index % tiles.width(), tiles.min_y + index / tiles.width(),
                                     tile_scratch[worker]);
                  });
  }

  void run_segment(bool ends_pass) {
    segment.resolves = ends_pass ? segment.framebuffer.resolved : 0;
    // An attachment can stay in the tile only if this one segment is its whole life.
    segment.kept_in_tile = ends_pass ? segment.framebuffer.transient & segment.clears : 0;
    run_geometry();
    run_tiles();
    segment.clears = 0;
    builder.reset();
  }

  base::ThreadPool& pool;
  Kernels kernels = kernels_for(base::cpu_level());
  Segment segment;
  SegmentBuilder builder;
  std::optional<Arena> arena;
  WorkerScratch<GeometryScratch> geometry_scratch;
  WorkerScratch<TileScratch> tile_scratch;
  Dispatcher dispatcher;
};

Renderer::Renderer(base::ThreadPool& pool, const base::DeviceTables& tables)
    : state_(std::make_unique<State>(pool, tables)) {}

Renderer::~Renderer() = default;

void Renderer::begin_pass(const Pass& pass) {
  state_->builder.reset();
  state_->segment.framebuffer = make_framebuffer(pass);
  state_->segment.clears = state_->segment.framebuffer.cleared;
}

void Renderer::draw(const Draw& draw) {
  if (draw.vertex == nullptr || draw.count == 0 || draw.instance_count == 0) return;
  // Shaders read attachments from their images, where a deferred clear has not arrived yet.
  if (draw.fragment != nullptr && draw.fragment->info.reads_attachments && state_->segment.clears != 0) flush();
  for (uint32_t views = std::max(state_->segment.framebuffer.view_mask, 1U); views != 0; views &= views - 1) {
    state_->builder.add_draw(draw, static_cast<uint32_t>(std::countr_zero(views)));
  }
}

void Renderer::clear_attachment(const VkClearAttachment& clear, const VkClearRect& rect) {
  const Framebuffer& framebuffer = state_->segment.framebuffer;
  const Bounds area = intersect(to_bounds(rect.rect), framebuffer.area);
  const bool multiview = framebuffer.view_mask != 0;
  const uint32_t first_layer = multiview ? 0 : std::min(rect.baseArrayLayer, framebuffer.layer_count);
  const uint32_t layer_count =
      std::min(multiview ? UINT32_MAX : rect.layerCount, framebuffer.layer_count - first_layer);
  const auto clear_aspect = [&](VkImageAspectFlags aspect, uint32_t attachment) {
    if ((clear.aspectMask & aspect) == 0 || !framebuffer.has(attachment) || area.empty()) return;
    state_->builder.add_clear(
        {attachment, encode_clear(framebuffer, attachment, clear.clearValue), area, first_layer, layer_count});
  };
  if (clear.colorAttachment < base::max_color_attachments)
    clear_aspect(VK_IMAGE_ASPECT_COLOR_BIT, clear.colorAttachment);
  clear_aspect(VK_IMAGE_ASPECT_DEPTH_BIT, depth_attachment);
  clear_aspect(VK_IMAGE_ASPECT_STENCIL_BIT, stencil_attachment);
}

void Renderer::flush() { state_->run_segment(false); }

void Renderer::end_pass() {
  state_->run_segment(true);
  state_->segment.framebuffer = {};
}

void Renderer::dispatch(const Dispatch& dispatch) { state_->dispatcher.run(dispatch); }

}  // namespace tuff::raster
