// Plans draws and cuts them into a segment's batches. It runs on the queue's thread alone, so it does as little as it
// can. Where it cuts depends on the commands only, never on the number of threads.
#pragma once

#include <functional>

#include "raster/segment.h"

namespace tuff::raster {

class SegmentBuilder {
 public:
  // `run` is called when the segment is full, and must end by calling `reset`.
  SegmentBuilder(Segment& segment, std::function<void()> run);

  void add_draw(const Draw& draw, uint32_t view_index);
  void add_clear(const AttachmentClear& clear);
  void reset();

 private:
  struct Strip {
    uint32_t first_position, primitive_count, first_id;
  };
  void find_strips(const Draw& draw);
  void add_strip(const Strip& strip, uint32_t first_instance, uint32_t instance_count);
  void plan_current_draw();
  [[nodiscard]] uint32_t room_in_batch() const;
  Batch& start_batch();
  Batch& last_batch() { return segment_.batches[segment_.batch_tiles.size() - 1]; }

  Segment& segment_;
  std::function<void()> run_;
  std::vector<Linkage> linkages_;  // These two never grow past their capacity, since draws point into them.
  std::vector<FragmentPlan> plans_;
  std::vector<Strip> strips_;
  uint64_t reserved_bytes_ = 0;

  const Draw* draw_ = nullptr;  // The one being added.
  uint32_t view_index_ = 0;
  bool draw_is_planned_ = false;
  uint32_t most_bytes_per_primitive_ = 0;
};

}  // namespace tuff::raster
