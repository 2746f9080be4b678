#include "base/platform/cpu_time.h"

#include <pthread.h>

#include <algorithm>
#include <array>

namespace tuff::base {
namespace {

constexpr int probe_turns = 40'000;
// A turn takes about 2 ns on a server of the 2020s.
constexpr std::chrono::nanoseconds ordinary_probe_time{5 * probe_turns};

std::chrono::nanoseconds time_probe() {
  using Floats = float __attribute__((vector_size(16)));
  const volatile float unknown = 0.75F;
  const Floats factor = Floats{} + unknown;
  std::array<Floats, 8> sums{factor,     factor + 1, factor + 2, factor + 3,
                             factor + 4, factor + 5, factor + 6, factor + 7};
  const std::chrono::nanoseconds start = cpu_time(CLOCK_THREAD_CPUTIME_ID);
  for (int turn = 0; turn < probe_turns; ++turn) {
#pragma GCC unroll 8
    for (Floats& sum : sums) sum = sum * factor + factor;
  }
  for (const Floats sum : sums) {
    [[maybe_unused]] const volatile Floats kept = sum;
  }
  return cpu_time(CLOCK_THREAD_CPUTIME_ID) - start;
}

}  // namespace

std::chrono::nanoseconds cpu_time(CpuClock clock) {
  timespec time{};
  if (clock_gettime(clock, &time) != 0) return {};
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

CpuClock own_cpu_clock() {
  CpuClock clock{};
  pthread_getcpuclockid(pthread_self(), &clock);
  return clock;
}

double measure_cpu_slowness() {
  std::chrono::nanoseconds least = time_probe();
  for (int turn = 1; turn < 5; ++turn) least = std::min(least, time_probe());
  return std::max(1.0, std::chrono::duration<double>(least) / ordinary_probe_time);
}

}  // namespace tuff::base
