#include "raster/jobs/segment_launcher.h"

#include <bit>

#include "raster/jobs/tile_job.h"

namespace tuff::raster {
namespace {

// Each keeps the memory of its primitives.
constexpr uint32_t most_segments = 8;
// Geometry starts before its segment is complete, once planning has taken about as long as waking a thread does.
constexpr size_t draws_for_early_start = 256;

}  // namespace

SegmentLauncher::SegmentLauncher(base::JobGraph& graph, compute::Runners& runners, const base::DeviceTables& tables,
                                 ShaderReach reach, FastPaths allowed)
    : jobs(graph),
      allowed_paths(allowed),
      builder(*this, allowed),
      amplifier(builder, [this](const PlannedDraw& planned, std::span<const Amplifier::Work> work,
                                std::byte* records) { run_ahead(planned, work, records); }),
      tables_(tables),
      reach_(std::move(reach)),
      workers_(graph.thread_count(), runners) {}

SegmentLauncher::Slot& SegmentLauncher::free_slot() {
  const auto free =
      std::ranges::find_if(slots_, [](const Slot& slot) { return !slot.tile_job || slot.tile_job->is_done(); });
  if (free != slots_.end()) return *free;
  if (slots_.size() < std::min({jobs.thread_count(), std::max(jobs.cpu_count(), 2U), most_segments}))
    return slots_.emplace_back();
  Slot& oldest = *std::ranges::min_element(slots_, {}, &Slot::turn);
  jobs.wait(oldest.tile_job);
  return oldest;
}

void SegmentLauncher::begin_segment(const Framebuffer& framebuffer, uint32_t clears) {
  slot_ = &free_slot();
  slot_->geometry_jobs.clear();
  slot_->tile_job = nullptr;
  slot_->launched_batches = slot_->launched_draws = 0;
  slot_->turn = ++turn_;
  Segment& segment = slot_->segment;
  segment.tables = &tables_;
  segment.stage_results = amplifier.records();
  segment.framebuffer = framebuffer;
  segment.clears = clears;
  segment.may_cut_tiles = allowed_paths.has(FastPath::cut_tiles) && has_few_tiles(framebuffer, jobs.cpu_count());
  builder.begin(segment);
}

void SegmentLauncher::begin_pass(const Framebuffer& framebuffer) {
  // An invalid program may not have ended its last pass.
  if (slot_ != nullptr && !slot_->tile_job) wait_for_batches();
  begin_segment(framebuffer, framebuffer.cleared);
}

void SegmentLauncher::take_segment() {
  if (slot_->segment.clears == 0 && slot_->segment.draws.empty() && slot_->segment.batch_tiles.empty()) return;
  launch_tiles(false);
  begin_segment(slot_->segment.framebuffer, 0);
}

void SegmentLauncher::take_batches() {
  const Segment& segment = slot_->segment;
  if (jobs.thread_count() > 1 && segment.draws.size() >= slot_->launched_draws + draws_for_early_start)
    launch_geometry(segment.batch_tiles.size());
}

void SegmentLauncher::wait_for_batches() {
  for (const Slot& slot : slots_) {
    for (const base::SharedJob& job : slot.geometry_jobs) jobs.wait(job);
  }
}

void SegmentLauncher::launch_geometry(size_t batch_end) {
  Segment& segment = slot_->segment;
  const BatchRange range = {slot_->launched_batches, batch_end - slot_->launched_batches};
  const std::span<const Batch> batches = std::span(segment.batches).subspan(range.first, range.count);
  if (batches.empty()) return;
  slot_->launched_batches = batch_end;
  slot_->launched_draws = segment.draws.size();
  const std::span<const Piece> pieces(segment.pieces.data() + batches.front().first_piece,
                                      segment.pieces.data() + batches.back().first_piece + batches.back().piece_count);
  if (pieces.empty()) return;
  const std::span<const PlannedDraw> draws(&segment.draws[pieces.front().draw], &segment.draws[pieces.back().draw] + 1);

  if (slot_->geometry_jobs.empty()) {
    if (!slot_->arena) slot_->arena.emplace(jobs.thread_count());
    slot_->arena->reset();
    segment.arena = slot_->arena->data();
  }
  if (batch_end >= Arena::worker_batches_for_large_pages * jobs.cpu_count()) slot_->arena->use_large_pages();

  const bool in_turn = std::ranges::any_of(batches, &Batch::cuts_stippled_strip);
  const base::SharedJob job = make_geometry_job(segment, range, in_turn, *slot_->arena, workers_);
  job->add_to_kind(&draws.front().draw.programs.last());
  job->add_to_kind(&draws.back().draw.programs.last());
  job->add_to_kind(std::bit_width(batches.front().load));
  if (jobs.needs_footprints()) add_geometry_footprint(draws, reach_, job->footprint);
  slot_->geometry_jobs.push_back(job);
  jobs.add(job, std::span(&last_stippled_job_, in_turn ? 1 : 0));
  if (in_turn) last_stippled_job_ = job;

  if (std::ranges::none_of(draws, [](const PlannedDraw& planned) { return planned.draw.feedback != nullptr; })) return;
  const base::SharedJob feedback = make_feedback_job(segment, range);
  add_feedback_footprint(draws, feedback->footprint);
  slot_->geometry_jobs.push_back(feedback);
  jobs.add(feedback, std::array{job, last_feedback_job_});
  last_feedback_job_ = feedback;
}

void SegmentLauncher::launch_tiles(bool ends_pass) {
  Segment& segment = slot_->segment;
  launch_geometry(segment.batch_tiles.size());
  segment.resolves = ends_pass ? segment.framebuffer.resolved : 0;
  segment.kept_in_tile = ends_pass ? attachments_kept_in_tile(segment.framebuffer, segment.clears, allowed_paths) : 0;
  if (segment.kept_in_tile != 0) builder.taken_paths().add(FastPath::tile_memory);
  if (segment.clears != 0 && !segment.draws.empty()) builder.taken_paths().add(FastPath::fused_clears);
  if (lets_tiles_be_cut(segment)) builder.taken_paths().add(FastPath::cut_tiles);

  slot_->tile_job = make_tile_job(segment, workers_, jobs.cpu_count());
  base::Job& job = *slot_->tile_job;
  job.add_to_kind(segment.clears | segment.resolves << attachment_count);
  job.add_to_kind(std::bit_width(segment.pieces.size()));
  if (!segment.draws.empty()) {
    job.add_to_kind(segment.draws.front().draw.programs.fragment);
    job.add_to_kind(segment.draws.back().draw.programs.fragment);
  }
  if (jobs.needs_footprints()) add_tile_footprint(segment, reach_, job.footprint);
  jobs.add(slot_->tile_job, slot_->geometry_jobs);
}

void SegmentLauncher::run_ahead(const PlannedDraw& planned, std::span<const Amplifier::Work> work, std::byte* records) {
  const Segment& segment = slot_->segment;
  // The threads that this leaves idle can be at the batches so far. The last may still grow.
  if (jobs.thread_count() > 1 && segment.batch_tiles.size() > slot_->launched_batches + jobs.cpu_count())
    launch_geometry(segment.batch_tiles.size() - 1);
  const base::SharedJob job =
      base::make_loop("patches or tasks", work.size(), [=, this, &segment, &planned](size_t index, uint32_t worker) {
        workers_.kernels.run_ahead(segment, planned, work[index].piece, records + work[index].offset,
                                   workers_.geometry_scratch(worker));
      });
  job->add_to_kind(planned.draw.programs.task != nullptr ? planned.draw.programs.task : planned.draw.programs.control);
  if (jobs.needs_footprints()) add_geometry_footprint({&planned, 1}, reach_, job->footprint);
  jobs.add(job);
  jobs.wait(job);
}

}  // namespace tuff::raster
