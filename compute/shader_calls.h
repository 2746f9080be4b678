// What one thread's shaders are doing, for a watchdog to read: work advances as long as calls keep returning.
#pragma once

#include <atomic>

#include "base/abi/program.h"
#include "base/platform/cpu_time.h"

namespace tuff::compute {

struct Progress {
  uint64_t finished_calls = 0;
  const base::Program* running = nullptr;
  base::CpuClock clock{};  // Of the thread that runs it.
};

class ShaderCalls {
 public:
  // Before the first `run` of each job, since jobs move between threads.
  void note_thread() { clock_.store(base::own_cpu_clock(), std::memory_order_relaxed); }

  template <class Call>
  void run(const base::Program& program, const Call& call) {
    running_.store(&program, std::memory_order_release);
    call();
    running_.store(nullptr, std::memory_order_relaxed);
    finished_.store(finished_.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
  }

  void call(const base::Program& program, base::Invocation& invocation) { enter(program, program.entry, invocation); }
  void call_pair(const base::Program& program, base::Invocation& invocation) {
    enter(program, program.paired_entry(), invocation);
  }

  void add_to(Progress& progress) const {
    progress.finished_calls += finished_.load(std::memory_order_relaxed);
    if (const base::Program* program = running_.load(std::memory_order_acquire)) {
      progress.running = program;
      progress.clock = clock_.load(std::memory_order_relaxed);
    }
  }

 private:
  void enter(const base::Program& program, base::ShaderEntry entry, base::Invocation& invocation) {
    if (invocation.program == nullptr) note_thread();
    invocation.program = &program;
    run(program, [&] { entry(&invocation); });
  }

  std::atomic<const base::Program*> running_ = nullptr;
  std::atomic<uint64_t> finished_ = 0;
  std::atomic<base::CpuClock> clock_{};
};

}  // namespace tuff::compute
