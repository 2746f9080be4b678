// Checked mode for one queue.
#pragma once

#include <deque>
#include <optional>

#include "check/graphics/attachments.h"
#include "check/remarks.h"
#include "cmdbuf/execute/queue_watcher.h"

namespace tuff::check {

// A submission's note, if it has command buffers.
struct SubmissionNote {
  std::vector<Objects::Mention> mentions;
  uint64_t number = 0;
  Clock known;
};

class QueueChecker final : public cmdbuf::QueueWatcher {
 public:
  // `index` counts the device's queues.
  QueueChecker(Checker& checker, uint32_t index) : checker_(checker), queue_(index + 1) {}

  [[nodiscard]] uint64_t submitted_count() const { return submitted_count_; }
  void host_saw(uint64_t submission) { checker_.lock().order.host_saw_submission(queue_, submission); }

  void submitted(cmdbuf::Submission& submission) override;
  void begin(const cmdbuf::Submission& submission) override;
  void end(const cmdbuf::Submission& submission) override;
  void before(const cmdbuf::CommandHeader& header) override;
  void after(const cmdbuf::CommandHeader& header) override;
  void read_arguments(std::span<const std::byte> bytes) override;
  void captured(std::span<const std::byte> bytes) override;
  void watch(raster::Draw& draw) override;
  void watch(compute::Dispatch& dispatch) override;
  void watch(ray::Launch& launch) override;

 private:
  void label(const char* text);
  void take(const Barrier& barrier);
  void take(const EventSet& event);
  void take(const SubpassStart& start);
  void take(const UnsetState& state);
  Work& start_work(const base::Bindings*& bindings, const base::Program& program);

  Checker& checker_;
  uint32_t queue_;
  std::atomic<uint64_t> submitted_count_ = 0;

  // The rest belong to the queue's thread.
  Command next_;  // What the commands of the submission have in common.
  SharedCommand command_;
  bool follows_remark_ = false;
  uint64_t subpass_ = 0;
  std::vector<std::shared_ptr<const std::string>> outer_labels_;
  std::optional<PassChecker> pass_;
  std::deque<Work> works_;  // Until they have run.
};

}  // namespace tuff::check
