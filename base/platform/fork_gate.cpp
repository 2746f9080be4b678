#include "base/platform/fork_gate.h"

#include <pthread.h>

#include <atomic>
#include <chrono>
#include <thread>

namespace tuff::base {
namespace {

// Plain counters, because a mutex or a condition variable would remember waiters that the child does not have.
std::atomic<int> forks_under_way = 0;
std::atomic<int> fork_passes_out = 0;

void wait_for_zero(const std::atomic<int>& count) {
  while (count != 0) std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

void before_fork() {
  ++forks_under_way;
  wait_for_zero(fork_passes_out);
}

[[gnu::constructor]] void watch_for_forks() {
  pthread_atfork(before_fork, [] { --forks_under_way; }, [] { forks_under_way = fork_passes_out = 0; });
}

}  // namespace

ForkPass::ForkPass() {
  for (++fork_passes_out; forks_under_way != 0; ++fork_passes_out) {
    --fork_passes_out;
    wait_for_zero(forks_under_way);
  }
}

ForkPass::~ForkPass() { --fork_passes_out; }

}  // namespace tuff::base
