#include "raster/jobs/geometry_job.h"

namespace tuff::raster {
namespace {

class GeometryStep final : public base::Job {
 public:
  GeometryStep(Segment& segment, BatchRange batches, bool in_turn, Arena& arena, Workers& workers)
      : Job("geometry"), segment_(segment), batches_(batches), in_turn_(in_turn), arena_(arena), workers_(workers) {}

  base::Items prepare() override { return {.count = in_turn_ ? 1 : batches_.count, .run_length = 1}; }

  void run(uint64_t first, uint64_t count, uint32_t worker) override {
    GeometryScratch& scratch = workers_.geometry_scratch(worker);
    if (in_turn_) scratch.stipple_phase = workers_.stipple_phase;
    for (size_t index = first; index < first + (in_turn_ ? batches_.count : count); ++index) {
      if (segment_.tables->cancelled.load(std::memory_order_relaxed) != 0) return give_up();
      run_batch(batches_.first + index, scratch, worker);
    }
    if (in_turn_) workers_.stipple_phase = scratch.stipple_phase;
  }

 private:
  void run_batch(size_t index, GeometryScratch& scratch, uint32_t worker) {
    Batch& batch = segment_.batches[index];
    if (batch.piece_count == 0) return;
    scratch.captured = &batch.captured;
    Arena::Cursor& cursor = arena_.reserve(worker, batch.most_arena_bytes);
    scratch.arena_next = cursor.next;
    scratch.bin_item_count = 0;
    scratch.has_extreme_varyings = false;
    workers_.kernels.run_batch(segment_, batch, scratch);
    batch.has_extreme_varyings = scratch.has_extreme_varyings;
    cursor.next = scratch.arena_next;
    segment_.batch_tiles[index] = batch.bins.fill({scratch.bin_items.data(), scratch.bin_item_count}, segment_.arena);
  }

  Segment& segment_;
  BatchRange batches_;
  bool in_turn_;
  Arena& arena_;
  Workers& workers_;
};

class FeedbackStep final : public base::Job {
 public:
  explicit FeedbackStep(std::span<Batch> batches) : Job("transform feedback"), batches_(batches) { add_to_kind(name); }

  base::Items prepare() override {
    for (Batch& batch : batches_) batch.captured.place();
    return {.count = batches_.size(), .run_length = 1};
  }

  void run(uint64_t first, uint64_t count, uint32_t /*worker*/) override {
    for (Batch& batch : batches_.subspan(first, count)) batch.captured.write_to_buffers();
  }

 private:
  std::span<Batch> batches_;
};

}  // namespace

base::SharedJob make_geometry_job(Segment& segment, BatchRange batches, bool in_turn, Arena& arena, Workers& workers) {
  return std::make_shared<GeometryStep>(segment, batches, in_turn, arena, workers);
}

base::SharedJob make_feedback_job(Segment& segment, BatchRange batches) {
  return std::make_shared<FeedbackStep>(std::span(segment.batches).subspan(batches.first, batches.count));
}

}  // namespace tuff::raster
