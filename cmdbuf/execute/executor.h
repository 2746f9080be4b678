// Walks command lists on a queue's thread, and adds a job for each piece of work. Jobs that touch the same memory keep
// their recorded order, barrier or not. The thread waits only for memory that it has to read itself, such as the
// arguments of an indirect draw. Queries that end inside a pass are published after the renderer's next flush.
#pragma once

#include <optional>
#include <vector>

#include "cmdbuf/commands.h"
#include "cmdbuf/execute/device_parts.h"
#include "cmdbuf/execute/implicit_samples.h"
#include "cmdbuf/execute/indirect_copies.h"
#include "cmdbuf/execute/label_trace.h"
#include "cmdbuf/execute/transfer_jobs.h"
#include "cmdbuf/record/arena.h"
#include "raster/renderer.h"

namespace tuff::cmdbuf {

class Executor {
 public:
  explicit Executor(const DeviceParts& device);

  // Returns when all of their jobs are done, or early if the device is lost. After an exception no job is left running,
  // and the executor is of no further use.
  void execute(std::span<const CommandList* const> lists);

  [[nodiscard]] compute::Progress progress() { return runners_.progress(); }

 private:
  void run(const BeginPass& command);
  void run(const EndPass& command);
  void run(const PassBarrier& command);
  void run(const Draw& command);
  void run(const DrawIndirect& command);
  void run(const DrawByteCount& command);
  void run(const BeginFeedback& command);
  void run(const EndFeedback& command);
  void run(const ExecuteGenerated& command);
  void run(const ClearAttachment& command);
  void run(const Dispatch& command);
  void run(const IsTransfer auto& command) { jobs_.add(make_transfer_job(command)); }
  void run(const CopyIndirect& command) { add_indirect_copies(command, device_.tables, arena_, jobs_); }
  void run(const SetEvent& command);
  void run(const WaitEvent& command);
  void run(const ResetQueries& command);
  void run(const BeginQuery& command);
  void run(const EndQuery& command);
  void run(const CopyQueryResults& command);
  void run(const SetCondition& command);
  void run(const ExecuteCommands& command);
  void run(const Label& command);
  void run(const Remark& /*command*/) {}
  void run(TraceRays command);
  void run(const IsRayCommand auto& command) { run_alone(command); }
  // These may touch any memory, so each runs by itself.
  void run_alone(const IsRayCommand auto& command) {
    jobs_.wait_for_all();
    run_ray_command(command, {device_.tables, device_.pool, runners_});
  }

  void walk(const CommandList& list);
  uint32_t read_word(const std::byte* memory);
  void draw(raster::Draw draw);
  void flush();
  void after_drawing();
  void finish_jobs();
  void attach_counters(VkQueryType type, uint32_t stream, Query* query);
  void set_occlusion_query(Query& query, bool is_active);
  void publish_queries();

  DeviceParts device_;
  SyncDomain& domain_;
  ImplicitImages implicit_images_;
  base::JobGraph jobs_;
  compute::Runners runners_;
  raster::Renderer renderer_;
  Arena arena_;  // For state that is made here. Draws point into it until their jobs are done.
  uint32_t sequences_in_arena_ = 0;
  uint64_t shuffled_count_ = 0;
  std::optional<raster::FeedbackBuffers> feedback_;
  std::array<uint64_t, base::max_feedback_buffers> feedback_starts_{};

  bool in_pass_ = false;
  AttachmentWatch attachment_watch_;
  uint32_t view_count_ = 1;
  bool condition_failed_ = false;

  // Secondary buffers inherit these by running on the same executor.
  std::atomic<uint64_t>* samples_passed_ = nullptr;
  std::vector<Query*> occlusion_queries_;
  std::atomic<uint64_t> shared_samples_passed_ = 0;  // While several are active.
  raster::Statistics* statistics_ = nullptr;
  std::optional<raster::PrimitiveQueries> primitive_queries_;
  const raster::PrimitiveQueries* frozen_primitive_queries_ = nullptr;
  std::vector<QueryRange> ended_queries_;
  base::SharedJob last_event_change_;

  uint64_t pass_start_ns_ = 0;
  std::string pass_name_;
  LabelTrace labels_;
};

}  // namespace tuff::cmdbuf
