// Waking a thread takes longer than a small submission does, so one that is about to sleep first looks for a moment.
// It looks only while its waits have lately been that short, so a program that pauses between frames pays nothing.
#pragma once

#include <algorithm>
#include <chrono>
#include <thread>

namespace tuff::base {

// One for each thread and place where it waits.
class Linger {
 public:
  // Calls `sleep`, which must return at once if `has_come` holds.
  template <class HasCome, class Sleep>
  void wait(const HasCome& has_come, const Sleep& sleep) {
    const Clock::time_point start = Clock::now();
    while (trust_ > 0 && !has_come() && Clock::now() < start + moment) std::this_thread::yield();
    sleep();
    const bool was_short = Clock::now() < start + moment + waking_time;
    trust_ = std::clamp(trust_ + (was_short ? 1 : -1), -1, 2);
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr std::chrono::microseconds moment{100};
  static constexpr std::chrono::microseconds waking_time{50};

  int trust_ = 1;
};

}  // namespace tuff::base
