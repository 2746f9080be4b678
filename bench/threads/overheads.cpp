// Work in which threads can easily cost more than they bring, and what handing work to a thread costs on this machine.
// Prints one line of JSON, in which each case has its time and the process's CPU time in milliseconds.
#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdio>
#include <ctime>
#include <thread>

#include "examples/support/arguments.h"
#include "examples/support/program.h"

// Compiled shaders.
#include "count.comp.h"

namespace bench {
namespace {

using Clock = std::chrono::steady_clock;

void report(const char* name, const std::function<void()>& work) {
  work();
  const std::clock_t cpu_start = std::clock();
  const Clock::time_point start = Clock::now();
  work();
  std::printf(R"("%s": [%f, %f], )", name, std::chrono::duration<double, std::milli>(Clock::now() - start).count(),
              1000.0 * static_cast<double>(std::clock() - cpu_start) / CLOCKS_PER_SEC);
}

// From one thread's signal until another runs, which was asleep or was looking for it.
double hand_over_microseconds(bool sleeps) {
  constexpr int rounds = 101;
  std::atomic<int> sent = 0;
  std::atomic<int> seen = 0;
  const std::jthread other([&] {
    for (int round = 0; round < rounds; ++round) {
      while (sent == round) sleeps ? sent.wait(round) : std::this_thread::yield();
      seen = round + 1;
    }
  });
  std::vector<Clock::duration> times;
  for (int round = 0; round < rounds; ++round) {
    std::this_thread::sleep_for(std::chrono::microseconds(300));
    const Clock::time_point start = Clock::now();
    sent = round + 1;
    sent.notify_one();
    while (seen == round) std::this_thread::yield();
    times.push_back(Clock::now() - start);
  }
  std::ranges::sort(times);
  return std::chrono::duration<double, std::micro>(times[rounds / 2]).count();
}

void measure_overheads(gfx::Arguments arguments) {
  if (!arguments.done()) throw std::runtime_error("it takes no arguments, but was given " + arguments.positional());
  gfx::Device device;
  std::vector<gfx::DescriptorSet> sets(16);
  for (gfx::DescriptorSet& set : sets)
    set = gfx::make_set(device,
                        {gfx::storage_buffer(gfx::make_buffer(device, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, 1 << 16))});
  const gfx::Layout layout(device, {sets[0]}, sizeof(uint32_t));
  const gfx::ComputeProgram program(device, layout, count_comp);
  const auto dispatch = [&](VkCommandBuffer commands, size_t set, uint32_t groups, uint32_t turns) {
    program.bind(commands);
    layout.bind(commands, 0, sets[set], VK_PIPELINE_BIND_POINT_COMPUTE);
    layout.push(commands, turns);
    vkCmdDispatch(commands, groups, 1, 1);
  };
  const auto submit_each = [&](int count, uint32_t groups, uint32_t turns, std::chrono::milliseconds pause) {
    for (int index = 0; index < count; ++index) {
      device.run([&](VkCommandBuffer commands) { dispatch(commands, 0, groups, turns); });
      std::this_thread::sleep_for(pause);
    }
  };
  const auto submit_together = [&](size_t count, size_t set_count, uint32_t groups, uint32_t turns) {
    device.run([&](VkCommandBuffer commands) {
      for (size_t index = 0; index < count; ++index) {
        dispatch(commands, index % set_count, groups, turns);
        if ((index + 1) % set_count == 0) gfx::finish_compute_writes(commands);
      }
    });
  };

  std::printf("{");
  report("awaited", [&] { submit_each(10'000, 16, 1, {}); });
  report("chain", [&] { submit_together(10'000, 1, 16, 1); });
  report("medium", [&] { submit_together(300, 1, 256, 200); });
  report("independent", [&] { submit_together(160, sets.size(), 1, 100'000); });
  report("paused", [&] { submit_each(200, 64, 100, std::chrono::milliseconds(2)); });
  report("idle", [] { std::this_thread::sleep_for(std::chrono::milliseconds(300)); });
  std::printf("\"asleep_us\": %f, \"awake_us\": %f}\n", hand_over_microseconds(true), hand_over_microseconds(false));
}

}  // namespace
}  // namespace bench

int main(int argc, char** argv) { return gfx::report_errors("overheads", bench::measure_overheads, {argc, argv}); }
