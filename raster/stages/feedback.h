// Transform feedback. Batches run side by side and cannot know where their primitives will land, so each keeps what it
// captured, and is then given its place in the buffers, in order.
#pragma once

#include <span>
#include <vector>

#include "raster/geometry/slot_rows.h"
#include "raster/pass.h"

namespace tuff::raster {

class CapturedPrimitives {
 public:
  // `corners` has a list of `count` vertices for each corner of the primitives.
  void add(const Draw& draw, uint32_t stream, SlotRows vertices, std::span<const uint32_t* const> corners,
           uint32_t count);

  // Takes room in the buffers, after that of the batch before, and counts the primitives for their draws' queries.
  void place();
  // Also forgets them.
  void write_to_buffers();

 private:
  struct Run {
    const Draw* draw;
    uint32_t stream, corners, primitive_count;
    uint64_t placed_count = 0;
    std::array<uint64_t, base::max_feedback_buffers> first_bytes{};
  };

  std::vector<Run> runs_;
  std::vector<uint32_t> words_;  // For each run and each of its slots, a word for each vertex.
};

}  // namespace tuff::raster
