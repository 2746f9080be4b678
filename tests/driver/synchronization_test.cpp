#include <thread>

#include "tests/driver/harness/resources.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

// A wait that is meant to time out gives a wrongly eager driver this long to show itself.
constexpr uint64_t moment_ns = 5'000'000;

void signal_from_host(const Gpu& gpu, VkSemaphore timeline, uint64_t value) {
  const VkSemaphoreSignalInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, timeline, value};
  succeed(vkSignalSemaphore(gpu.device, &info));
}

VkResult wait_on_host(const Gpu& gpu, VkSemaphore timeline, uint64_t value, uint64_t timeout_ns) {
  const VkSemaphoreWaitInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &timeline, &value};
  return vkWaitSemaphores(gpu.device, &info, timeout_ns);
}

TEST_CASE("a submission returns at once, and runs when its timeline value is reached", "[driver]") {
  Gpu gpu;
  const Buffer buffer = make_buffer(gpu, 4);
  VkSemaphore timeline = gpu.make_semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
  VkFence fence = gpu.make_fence();
  vkCmdFillBuffer(gpu.commands(), buffer.handle, 0, 4, 9);
  gpu.submit({.waits = {{timeline, 5}}, .signals = {{timeline, 8}}, .fence = fence});

  signal_from_host(gpu, timeline, 4);
  CHECK(vkWaitForFences(gpu.device, 1, &fence, VK_TRUE, moment_ns) == VK_TIMEOUT);
  CHECK(vkGetFenceStatus(gpu.device, fence) == VK_NOT_READY);
  CHECK(wait_on_host(gpu, timeline, 8, 0) == VK_TIMEOUT);
  CHECK(peek<uint32_t>(buffer) == Words{0});

  signal_from_host(gpu, timeline, 6);
  CHECK(wait_on_host(gpu, timeline, 7, patience_ns) == VK_SUCCESS);
  CHECK(peek<uint32_t>(buffer) == Words{9});
  uint64_t value = 0;
  succeed(vkGetSemaphoreCounterValue(gpu.device, timeline, &value));
  CHECK(value == 8);
  CHECK(vkWaitForFences(gpu.device, 1, &fence, VK_TRUE, patience_ns) == VK_SUCCESS);
}

TEST_CASE("the host and the queue take turns on one timeline", "[driver]") {
  constexpr uint32_t rounds = 20;
  Gpu gpu;
  const Buffer from_host = make_buffer(gpu, 4);
  const Buffer log = make_buffer(gpu, rounds * 4);
  VkSemaphore timeline = gpu.make_semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
  Words expected;
  for (uint32_t round = 0; round < rounds; ++round) {
    const VkBufferCopy region{0, round * 4, 4};
    vkCmdCopyBuffer(gpu.commands(), from_host.handle, log.handle, 1, &region);
    gpu.submit({.waits = {{timeline, 2 * round + 1}}, .signals = {{timeline, 2 * round + 2}}});
    expected.push_back(100 + round);
  }
  const std::jthread host([&] {
    for (uint32_t round = 0; round < rounds && wait_on_host(gpu, timeline, 2 * round, patience_ns) == VK_SUCCESS;
         ++round) {
      *static_cast<uint32_t*>(from_host.mapped) = 100 + round;
      signal_from_host(gpu, timeline, 2 * round + 1);
    }
  });
  CHECK(vkQueueWaitIdle(gpu.queue) == VK_SUCCESS);
  CHECK(peek<uint32_t>(log) == expected);
}

TEST_CASE("a binary semaphore orders two submissions, and can be used again", "[driver]") {
  Gpu gpu;
  const Buffer first = make_buffer(gpu, 4);
  const Buffer second = make_buffer(gpu, 4);
  VkSemaphore semaphore = gpu.make_semaphore(VK_SEMAPHORE_TYPE_BINARY);
  for (const uint32_t value : {11, 22}) {
    vkCmdFillBuffer(gpu.commands(), first.handle, 0, 4, value);
    gpu.submit({.signals = {{semaphore}}});
    const VkBufferCopy region{0, 0, 4};
    vkCmdCopyBuffer(gpu.commands(), first.handle, second.handle, 1, &region);
    gpu.submit({.waits = {{semaphore}}});
    CHECK(read<uint32_t>(gpu, second) == Words{value});
  }
}

TEST_CASE("fences are waited for all together or any one, and reset", "[driver]") {
  Gpu gpu;
  const VkFence fences[] = {gpu.make_fence(), gpu.make_fence()};
  succeed(vkQueueSubmit2(gpu.queue, 0, nullptr, fences[1]));
  CHECK(vkWaitForFences(gpu.device, 2, fences, VK_FALSE, patience_ns) == VK_SUCCESS);
  CHECK(vkWaitForFences(gpu.device, 2, fences, VK_TRUE, moment_ns) == VK_TIMEOUT);
  gpu.submit({.fence = fences[0]});
  CHECK(vkWaitForFences(gpu.device, 2, fences, VK_TRUE, UINT64_MAX) == VK_SUCCESS);
  succeed(vkResetFences(gpu.device, 1, &fences[1]));
  CHECK(vkGetFenceStatus(gpu.device, fences[0]) == VK_SUCCESS);
  CHECK(vkGetFenceStatus(gpu.device, fences[1]) == VK_NOT_READY);
}

TEST_CASE("an event is set when its command runs, not when it is recorded", "[driver]") {
  Gpu gpu;
  VkEvent event = gpu.create(vkCreateEvent, vkDestroyEvent, {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
  vkCmdSetEvent(gpu.commands(), event, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
  CHECK(vkGetEventStatus(gpu.device, event) == VK_EVENT_RESET);
  gpu.finish();
  CHECK(vkGetEventStatus(gpu.device, event) == VK_EVENT_SET);
}

}  // namespace
}  // namespace tuff::test
