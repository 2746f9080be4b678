#include "base/jobs/thread_pool.h"

#include <oneapi/tbb/global_control.h>

#include <atomic>
#include <cfenv>
#include <latch>
#include <stdexcept>
#include <thread>
#include <vector>

#include "tests/support/catch.h"

namespace tuff::base {
namespace {

TEST_CASE("a pool of N runs N items at once, however few cores there are", "[base]") {
  const uint32_t count = GENERATE(1U, 2U, 7U);
  // The host may use oneTBB too, and what it sets is not for the pool.
  const tbb::global_control hosts_limit(tbb::global_control::max_allowed_parallelism, 1);
  ThreadPool pool(count);
  // The first tasks go straight to a thread, and the rest through the arena.
  for (int round = 0; round < 12; ++round) {
    std::latch all_running(count);
    std::vector<int> uses(count);
    pool.for_each(count, [&](size_t, uint32_t worker) {
      all_running.arrive_and_wait();
      ++uses[worker];
    });
    CHECK(uses == std::vector<int>(count, 1));
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
}

TEST_CASE("a thread that was kept from its waker's CPU works with all of them again", "[base]") {
  const auto own_cpu_count = [] {
    cpu_set_t cpus;
    return sched_getaffinity(0, sizeof(cpus), &cpus) == 0 ? CPU_COUNT(&cpus) : -1;
  };
  const int all = own_cpu_count();
  ThreadPool pool(2);
  for (int round = 0; round < 4; ++round) {
    std::latch both_running(2);
    std::array<int, 2> counts{};
    pool.for_each(2, [&](size_t, uint32_t worker) {
      both_running.arrive_and_wait();
      counts[worker] = own_cpu_count();
    });
    CHECK(counts == std::array{all, all});
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
}

TEST_CASE("callers on several threads each get every item once", "[base]") {
  ThreadPool pool(3);
  std::atomic<size_t> total = 0;
  {
    std::vector<std::jthread> callers(4);
    for (std::jthread& caller : callers) {
      caller = std::jthread([&] {
        for (int job = 0; job < 10; ++job) pool.for_each(1000, [&](size_t item, uint32_t) { total += item; });
      });
    }
  }
  CHECK(total == size_t{40} * 499500);
}

TEST_CASE("an exception from an item reaches the caller", "[base]") {
  ThreadPool pool(2);
  for (int job = 0; job < 12; ++job)
    CHECK_THROWS_AS(pool.for_each(8, [](size_t, uint32_t) { throw std::length_error("full"); }), std::length_error);
}

TEST_CASE("work rounds to nearest and the caller keeps its own mode", "[base]") {
  ThreadPool pool(2);
  const volatile float tiny = 0x1p-30F;
  std::atomic<int> rounded_up = 0;
  std::fesetround(FE_UPWARD);
  for (int job = 0; job < 12; ++job)
    pool.for_each(64, [&](size_t, uint32_t) { rounded_up += 1.0F + tiny > 1.0F ? 1 : 0; });
  const volatile float callers_sum = 1.0F + tiny;
  std::fesetround(FE_TONEAREST);
  CHECK(rounded_up == 0);
  CHECK(callers_sum > 1.0F);
}

}  // namespace
}  // namespace tuff::base
