// Runs command lists on a queue's thread. Outside a pass each command ends before the next starts. Inside one the
// renderer collects draws, so the queries that end there wait for its next flush, which a timestamp brings about.
#pragma once

#include <optional>
#include <vector>

#include "cmdbuf/commands.h"
#include "cmdbuf/record/arena.h"
#include "raster/renderer.h"

namespace tuff::cmdbuf {

// The limit on a dispatch in each dimension. It also bounds what an indirect one reads from memory.
inline constexpr uint32_t max_workgroup_count = 65535;

class Executor {
 public:
  Executor(SyncDomain& domain, base::ThreadPool& pool, const base::DeviceTables& tables)
      : domain_(domain), pool_(pool), tables_(tables), renderer_(pool, tables) {}

  // Stops early if the device is lost. After an exception the executor is of no further use.
  void execute(const CommandList& list);

  [[nodiscard]] compute::Progress progress() const {
    compute::Progress all = renderer_.progress();
    for (compute::WorkgroupRunner& runner : ray_runners_) runner.shader_calls().add_to(all);
    return all;
  }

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
  void run(const CopyMemory& command);
  void run(const FillMemory& command);
  void run(const CopyMemoryToImage& command);
  void run(const CopyImageToMemory& command);
  void run(const CopyImage& command);
  void run(const BlitImage& command);
  void run(const ResolveImage& command);
  void run(const ClearImage& command);
  void run(const SetEvent& command);
  void run(const WaitEvent& command);
  void run(const ResetQueries& command);
  void run(const BeginQuery& command);
  void run(const EndQuery& command);
  void run(const CopyQueryResults& command);
  void run(const SetCondition& command);
  void run(const ExecuteCommands& command);
  void run(const Label& command);
  void run(const BuildStructures& command) { run_ray_command(command, tables_, pool_); }
  void run(const CopyStructure& command) { run_ray_command(command, tables_, pool_); }
  static void run(const MeasureStructure& command) { run_ray_command(command); }
  void run(const TraceRays& command) { run_ray_command(command, tables_, pool_, ray_runners_); }

  void draw(raster::Draw draw);
  void flush();
  void after_drawing();
  [[nodiscard]] std::string labelled(const char* work) const;
  void attach_counters(VkQueryType type, uint32_t stream, Query* query);
  void publish_queries();

  SyncDomain& domain_;
  base::ThreadPool& pool_;
  const base::DeviceTables& tables_;
  raster::Renderer renderer_;
  mutable std::vector<compute::WorkgroupRunner> ray_runners_{pool_.thread_count()};
  Arena arena_;  // For state that is made here. Draws point into it until the renderer has run them.
  uint32_t sequences_in_arena_ = 0;
  std::optional<raster::FeedbackBuffers> feedback_;

  bool in_pass_ = false;
  AttachmentWatch attachment_watch_;
  uint32_t view_count_ = 1;
  bool condition_failed_ = false;

  // Secondary buffers inherit these by running on the same executor.
  std::atomic<uint64_t>* samples_passed_ = nullptr;
  raster::Statistics* statistics_ = nullptr;
  std::optional<raster::PrimitiveQueries> primitive_queries_;
  const raster::PrimitiveQueries* frozen_primitive_queries_ = nullptr;
  std::vector<QueryRange> ended_queries_;

  uint64_t pass_start_ns_ = 0;
  std::string pass_name_;
  std::vector<std::pair<std::string, uint64_t>> open_labels_;  // With their start times.
};

}  // namespace tuff::cmdbuf
