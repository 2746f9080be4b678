// Gives the builder segments to fill, and adds their jobs to the graph. A few segments may be under way at once.
#pragma once

#include <deque>
#include <optional>

#include "base/jobs/job_graph.h"
#include "raster/jobs/footprints.h"
#include "raster/jobs/geometry_job.h"
#include "raster/stages/amplifier.h"

namespace tuff::raster {

class SegmentLauncher : public SegmentBuilder::Consumer {
 public:
  SegmentLauncher(base::JobGraph& graph, compute::Runners& runners, const base::DeviceTables& tables, ShaderReach reach,
                  FastPaths allowed);
  virtual ~SegmentLauncher() = default;
  SegmentLauncher(const SegmentLauncher&) = delete;
  SegmentLauncher& operator=(const SegmentLauncher&) = delete;

  void begin_pass(const Framebuffer& framebuffer);
  void end_pass() { launch_tiles(true); }
  void take_segment() final;
  void take_batches() final;
  void wait_for_batches() final;

  base::JobGraph& jobs;
  const FastPaths allowed_paths;
  SegmentBuilder builder;
  Amplifier amplifier;

 private:
  struct Slot {
    Segment segment;
    std::optional<Arena> arena;
    std::vector<base::SharedJob> geometry_jobs;
    base::SharedJob tile_job;
    size_t launched_batches = 0;
    size_t launched_draws = 0;
    uint64_t turn = 0;
  };

  Slot& free_slot();
  void begin_segment(const Framebuffer& framebuffer, uint32_t clears);
  void launch_geometry(size_t batch_end);
  void launch_tiles(bool ends_pass);
  void run_ahead(const PlannedDraw& planned, std::span<const Amplifier::Work> work, std::byte* records);

  const base::DeviceTables& tables_;
  ShaderReach reach_;
  Workers workers_;
  std::deque<Slot> slots_;
  Slot* slot_ = nullptr;
  uint64_t turn_ = 0;
  base::SharedJob last_stippled_job_, last_feedback_job_;
};

}  // namespace tuff::raster
