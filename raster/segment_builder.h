// Plans draws and cuts them into a segment's batches. It runs on the queue's thread alone, so it does as little as it
// can. Where it cuts depends on the commands only, never on the number of threads.
#pragma once

#include "raster/segment.h"

namespace tuff::raster {

class SegmentBuilder {
 public:
  // What runs the segments.
  class Consumer {
   public:
    virtual void take_segment() = 0;      // It is full. This must end by calling `begin`.
    virtual void take_batches() = 0;      // Another is about to be started, so all that there are are complete.
    virtual void wait_for_batches() = 0;  // Until those that were taken, of any segment, have run.

   protected:
    ~Consumer() = default;
  };

  SegmentBuilder(Consumer& consumer, FastPaths allowed) : consumer_(consumer), allowed_paths_(allowed) {}

  // Empties the segment, and goes on there.
  void begin(Segment& segment);
  Segment& segment() { return *segment_; }
  Consumer& consumer() { return consumer_; }
  FastPaths& taken_paths() { return taken_paths_; }

  // The draw must stay in place until its strips have been added.
  void begin_draw(const Draw& draw, uint32_t view_index);
  void add(std::span<const Strip> strips, uint32_t instance_count);
  // The current draw. The result holds until the segment runs, which this may cause.
  const PlannedDraw& planned();

  void add_clear(const AttachmentClear& clear);

 private:
  // What one primitive or workgroup of a strip can turn into.
  struct Cost {
    uint32_t load;
    uint32_t arena_bytes;
    uint32_t captured_bytes;
    uint32_t invocations;  // Of the geometry shader that fit one batch. The others get pieces of their own.
  };

  static Cost cost_of(const PlannedDraw& planned);
  void make_room();
  void add_piece(Piece piece);
  void plan_current_draw();
  [[nodiscard]] uint32_t room_in_batch() const;
  Batch& start_batch();
  Batch& last_batch() { return segment_->batches[segment_->batch_tiles.size() - 1]; }

  Consumer& consumer_;
  FastPaths allowed_paths_, taken_paths_;
  Segment* segment_ = nullptr;
  uint64_t reserved_bytes_ = 0;

  const Draw* draw_ = nullptr;  // The one being added.
  uint32_t view_index_ = 0;
  bool draw_is_planned_ = false;
  Cost cost_{};
};

}  // namespace tuff::raster
