// Whether Vulkan orders one use of memory before another. It logs each barrier, event and semaphore as it runs, and an
// answer follows their chains forward from the earlier use. It is not safe for several threads.
#pragma once

#include <array>
#include <deque>
#include <map>

#include "check/remarks.h"

namespace tuff::check {

class Order {
 public:
  enum class Verdict : uint8_t { ordered, not_visible, unordered };
  struct Ruling {
    Verdict verdict;
    const std::byte* end;  // It holds from the place that was asked about up to here.
  };

  explicit Order(uint32_t queue_count);

  uint64_t next_serial() { return ++serial_; }

  // ---- The host ----
  [[nodiscard]] const Clock& host_clock() const { return host_; }
  void host_saw(const void* counter, uint64_t value);
  void host_saw_submission(uint32_t queue, uint64_t submission);
  void host_signals(const void* counter, uint64_t value);

  // ---- A queue. A counter is the payload of a semaphore, a fence or an event. ----
  void begin(uint32_t queue, uint64_t submission, const Clock& known);
  [[nodiscard]] const Clock& known(uint32_t queue) const { return queues_[queue].known; }
  void wait(uint32_t queue, const void* counter, uint64_t value, Stages stages);
  void signal(uint32_t queue, const void* counter, uint64_t value, Stages stages);
  void set_event(uint32_t queue, const EventSet& event);
  // Gives the serial of its step.
  uint64_t depend(uint32_t queue, const Dependency& dependency, std::span<const void* const> events);

  Ruling judge(const Use& earlier, const Use& later, const std::byte* place);

 private:
  struct Step {
    enum class Kind : uint8_t { barrier, event, signal, wait };

    Kind kind;
    uint32_t queue;
    uint64_t serial;
    Stages first_scope = 0;
    Stages second_scope = 0;
    std::vector<uint64_t> awaited;  // The serials of signals or events.
    Dependency dependency;          // With its masks spelt out, and its ranges in the next.
    std::vector<Bytes> ranges;
  };
  struct Signal {
    uint64_t serial;  // Zero for the host's.
    Clock known;
    Clock done;
  };
  struct QueueState {
    Clock known;  // Over and done with, since the host waited.
    Clock done;   // By the time that the current submission is.
  };
  struct Remembered {
    std::array<uint64_t, 6> question{};
    const std::byte* start = nullptr;
    Ruling ruling{};
  };
  class Walk;

  Step& add_step(Step::Kind kind, uint32_t queue);
  void keep_signal(const void* counter, uint64_t value, Signal signal);
  [[nodiscard]] const Signal* find_signal(const void* counter, uint64_t value) const;

  uint64_t serial_ = 0;
  uint64_t forgotten_serial_ = 0;  // A use from before this counts as ordered.
  std::deque<Step> log_;
  std::map<const void*, std::map<uint64_t, Signal>> signals_;
  std::vector<QueueState> queues_;
  Clock host_;
  std::array<Remembered, 64> remembered_{};
};

}  // namespace tuff::check
