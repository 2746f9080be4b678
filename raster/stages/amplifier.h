// Tessellation control and task shaders decide how much geometry follows them, which may be millions of primitives for
// one patch or task. So they run ahead, on the pool, a bounded number at a time, and what they leave is then cut into
// batches of known size like any other draw. No shader is ever suspended or run twice for lack of memory.
#pragma once

#include <functional>

#include "base/platform/pages.h"
#include "raster/segment_builder.h"

namespace tuff::raster {

// The limits on a draw's or a task's workgroups. One that passes them is dropped.
inline constexpr uint32_t max_mesh_groups_per_axis = 65535;
inline constexpr uint32_t max_mesh_groups = 1U << 22;

class Amplifier {
 public:
  // A piece counts patches or task workgroups, and its stages write a record for each.
  struct Work {
    Piece piece;
    uint32_t offset;  // Of its first record.
  };
  // Returns when all are done.
  using RunAhead = std::function<void(const PlannedDraw&, std::span<const Work>, std::byte* records)>;

  Amplifier(SegmentBuilder& builder, RunAhead run) : builder_(builder), run_(std::move(run)) {}

  [[nodiscard]] std::byte* records() const { return records_.data(); }

  // Both add the builder's current draw.
  void add_patches(std::span<const Strip> strips, uint32_t instance_count);
  void add_mesh_tasks(const Draw& draw);

 private:
  uint32_t reserve(uint32_t size_bytes);
  template <class Describe>
  void run_ahead(StripWalk walk, uint32_t record_bytes, uint32_t records_per_piece, const Describe& describe);

  SegmentBuilder& builder_;
  RunAhead run_;
  base::Pages records_;
  uint32_t used_bytes_ = 0;
  std::vector<Work> work_;
  std::vector<Strip> results_;
};

}  // namespace tuff::raster
