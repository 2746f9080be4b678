#include "raster/renderer.h"

#include <bit>
#include <optional>

#include "base/diagnostics/trace.h"
#include "compute/dispatcher.h"
#include "raster/binning/arena.h"
#include "raster/geometry/scratch.h"
#include "raster/kernels.h"
#include "raster/segment_builder.h"
#include "raster/stages/amplifier.h"
#include "raster/tile/scratch.h"
#include "raster/worker_scratch.h"

namespace tuff::raster {

struct Renderer::State {
  State(base::ThreadPool& threads, const base::DeviceTables& tables)
      : pool(threads),
        builder(segment, [this] { run_segment(false); }),
        amplifier(segment, builder, threads,
                  [this](const PlannedDraw& planned, const Piece& piece, std::byte* records, uint32_t worker) {
                    kernels.run_ahead(segment, planned, piece, records, scratch_for_geometry(worker));
                  }),
        geometry_scratch(threads.thread_count()),
        tile_scratch(threads.thread_count()),
        runners(threads.thread_count()) {
    segment.tables = &tables;
  }

  GeometryScratch& scratch_for_geometry(uint32_t worker) {
    GeometryScratch& scratch = geometry_scratch[worker];
    scratch.runner = &runners[worker];
    scratch.shader_calls = &runners[worker].shader_calls();
    return scratch;
  }

  void add_view(const Draw& draw, uint32_t view_index) {
    builder.begin_draw(draw, view_index);
    if (draw.programs.mesh != nullptr) return amplifier.add_mesh_tasks(draw);
    find_strips(draw, strips);
    if (draw.programs.control != nullptr) return amplifier.add_patches(strips, draw.instance_count);
    builder.add(strips, draw.instance_count);
  }

  [[nodiscard]] bool is_cancelled() const { return segment.tables->cancelled.load(std::memory_order_relaxed) != 0; }

  void run_geometry() {
    if (segment.pieces.empty()) return;
    if (!arena) arena.emplace(pool.thread_count());
    arena->reset();
    if (segment.batch_tiles.size() >= Arena::batches_for_large_pages) arena->use_large_pages();
    segment.arena = arena->data();
    const auto run_batch = [this](size_t index, uint32_t worker) {
      Batch& batch = segment.batches[index];
      if (batch.piece_count == 0 || is_cancelled()) return;
      const base::TraceSpan span("geometry");
      GeometryScratch& scratch = scratch_for_geometry(worker);
      scratch.captured = &batch.captured;
      Arena::Cursor& cursor = arena->reserve(worker, batch.most_arena_bytes);
      scratch.arena_next = cursor.next;
      scratch.bin_item_count = 0;
      scratch.has_extreme_varyings = false;
      kernels.run_batch(segment, batch, scratch);
      batch.has_extreme_varyings = scratch.has_extreme_varyings;
      cursor.next = scratch.arena_next;
      segment.batch_tiles[index] = batch.bins.fill({scratch.bin_items.data(), scratch.bin_item_count}, segment.arena);
    };
    const size_t count = segment.batch_tiles.size();
    if (segment.batches_run_in_turn) {
      for (size_t index = 0; index < count; ++index) run_batch(index, 0);
    } else {
      pool.for_each(count, run_batch);
    }
    for (Batch& batch : std::span(segment.batches).first(count)) {
      batch.captured.write_to_buffers();
      segment.has_extreme_varyings |= batch.has_extreme_varyings;
    }
  }

  void run_tiles() {
    Bounds tiles;
    if ((segment.clears | segment.resolves) != 0) tiles = segment.framebuffer.area.shifted_down(tile_size_bits);
    for (const Bounds& of_batch : segment.batch_tiles) tiles = enclose(tiles, of_batch);
    if (tiles.empty()) return;
    pool.for_each(static_cast<size_t>(tiles.width()) * static_cast<size_t>(tiles.height()),
                  [&](size_t item, uint32_t worker) {
                    if (is_cancelled()) return;
                    const base::TraceSpan span("tile");
                    const auto index = static_cast<int32_t>(item);
                    tile_scratch[worker].shader_calls = &runners[worker].shader_calls();
                    kernels.run_tile(segment, tiles.min_x + index % tiles.width(), tiles.min_y + index / tiles.width(),
                                     tile_scratch[worker]);
                  });
  }

  void run_segment(bool ends_pass) {
    segment.resolves = ends_pass ? segment.framebuffer.resolved : 0;
    segment.kept_in_tile =
        ends_pass ? attachments_kept_in_tile(segment.framebuffer, segment.clears, segment.allowed_paths) : 0;
    if (segment.kept_in_tile != 0) segment.taken_paths.add(FastPath::tile_memory);
    if (segment.clears != 0 && !segment.draws.empty()) segment.taken_paths.add(FastPath::fused_clears);
    run_geometry();
    run_tiles();
    segment.clears = 0;
    builder.reset();
  }

  base::ThreadPool& pool;
  Kernels kernels = kernels_for(base::cpu_level());
  Segment segment;
  SegmentBuilder builder;
  Amplifier amplifier;
  std::vector<Strip> strips;
  std::optional<Arena> arena;
  WorkerScratch<GeometryScratch> geometry_scratch;
  WorkerScratch<TileScratch> tile_scratch;
  std::vector<compute::WorkgroupRunner> runners;
};

Renderer::Renderer(base::ThreadPool& pool, const base::DeviceTables& tables, FastPaths allowed)
    : state_(std::make_unique<State>(pool, tables)) {
  state_->segment.allowed_paths = allowed;
}

Renderer::~Renderer() = default;

void Renderer::begin_pass(const Pass& pass) {
  state_->builder.reset();
  state_->segment.framebuffer = make_framebuffer(pass);
  state_->segment.clears = state_->segment.framebuffer.cleared;
}

void Renderer::draw(const Draw& draw) {
  const GraphicsPrograms& programs = draw.programs;
  if (programs.mesh == nullptr && (programs.vertex == nullptr || draw.count == 0 || draw.instance_count == 0)) return;
  const Segment& segment = state_->segment;
  if (segment.clears != 0 && needs_clears_in_memory(draw, segment.framebuffer, segment.allowed_paths)) flush();
  for (uint32_t views = std::max(segment.framebuffer.view_mask, 1U); views != 0; views &= views - 1) {
    state_->add_view(draw, static_cast<uint32_t>(std::countr_zero(views)));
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

compute::Progress Renderer::progress() const {
  compute::Progress progress;
  for (compute::WorkgroupRunner& runner : state_->runners) runner.shader_calls().add_to(progress);
  return progress;
}

FastPaths Renderer::taken_paths() const { return state_->segment.taken_paths; }

void Renderer::flush() { state_->run_segment(false); }

void Renderer::end_pass() {
  state_->run_segment(true);
  state_->segment.framebuffer = {};
}

void Renderer::dispatch(const compute::Dispatch& dispatch) {
  compute::run_dispatch(dispatch, *state_->segment.tables, state_->pool, state_->runners);
}

}  // namespace tuff::raster
