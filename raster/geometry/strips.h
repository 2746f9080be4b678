// Cuts a draw into strips at its restart indices, and strips into pieces.
#pragma once

#include <span>
#include <vector>

#include "raster/pass.h"

namespace tuff::raster {

// A strip or list of primitives or patches, the primitives of one tessellated patch, or the workgroups of one task.
struct Strip {
  uint32_t first_position;  // In the index buffer, among the vertices, or of the record in Segment::stage_results.
  uint32_t primitive_count;
  uint32_t first_id;
};

// Consecutive primitives of one strip, for one or more instances.
struct Piece {
  Strip strip;
  uint32_t first_primitive;
  uint32_t primitive_count;
  uint32_t first_instance;  // Counted from the draw's first.
  uint32_t instance_count;
  uint32_t draw;
  uint16_t first_invocation;  // Of the geometry shader.
  uint16_t invocation_count;
};

// Replaces `strips`. None of them is empty.
void find_strips(const Draw& draw, std::vector<Strip>& strips);

// Goes through every strip of every instance, in order.
class StripWalk {
 public:
  StripWalk(std::span<const Strip> strips, uint32_t instance_count)
      : strips_(strips), instance_count_(strips.empty() ? 0 : instance_count) {}

  [[nodiscard]] bool is_done() const { return instance_ == instance_count_; }
  Piece take(uint32_t most_primitives);

 private:
  std::span<const Strip> strips_;
  uint32_t instance_count_;
  uint32_t instance_ = 0;
  size_t strip_ = 0;
  uint32_t primitive_ = 0;
};

}  // namespace tuff::raster
