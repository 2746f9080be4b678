// Waking a thread takes longer than a small submission does, so one that is about to sleep first looks for a moment.
#pragma once

#include <sched.h>

#include <chrono>

namespace tuff::base {

// Returns when `has_come` holds or the moment is over. Other threads may have the CPU meanwhile.
template <class HasCome>
void linger(const HasCome& has_come) {
  const auto end = std::chrono::steady_clock::now() + std::chrono::microseconds(100);
  while (!has_come() && std::chrono::steady_clock::now() < end) sched_yield();
}

}  // namespace tuff::base
