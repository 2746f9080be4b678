// Tessellation control and task shaders decide how much geometry follows them, which may be millions of primitives for
// one patch or task. So they run ahead, on the pool, a bounded number at a time, and what they leave is then cut into
// batches of known size like any other draw. No shader is ever suspended or run twice for lack of memory.
#pragma once

#include "base/jobs/thread_pool.h"
#include "base/platform/pages.h"
#include "raster/segment_builder.h"

namespace tuff::raster {

// The limits on a draw's or a task's workgroups. One that passes them is dropped.
inline constexpr uint32_t max_mesh_groups_per_axis = 65535;
inline constexpr uint32_t max_mesh_groups = 1U << 22;

class Amplifier {
 public:
  // Runs the stages of a piece, which counts patches or task workgroups, and writes a record for each.
  using RunPiece = std::function<void(const PlannedDraw&, const Piece&, std::byte* records, uint32_t worker)>;

  Amplifier(Segment& segment, SegmentBuilder& builder, base::ThreadPool& pool, RunPiece run_piece)
      : segment_(segment), builder_(builder), pool_(pool), run_piece_(std::move(run_piece)) {}

  // Both add the builder's current draw.
  void add_patches(std::span<const Strip> strips, uint32_t instance_count);
  void add_mesh_tasks(const Draw& draw);

 private:
  struct Job {
    Piece piece;
    uint32_t offset;
  };

  uint32_t reserve(uint32_t size_bytes);
  template <class Describe>
  void run_ahead(StripWalk walk, uint32_t record_bytes, uint32_t records_per_job, const Describe& describe);

  Segment& segment_;
  SegmentBuilder& builder_;
  base::ThreadPool& pool_;
  RunPiece run_piece_;
  base::Pages records_;
  uint32_t used_bytes_ = 0;
  std::vector<Job> jobs_;
  std::vector<Strip> results_;
};

}  // namespace tuff::raster
