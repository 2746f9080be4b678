#include <algorithm>
#include <future>
#include <stdexcept>

#include "tests/cmdbuf/harness.h"

namespace tuff::cmdbuf {

TEST_CASE("a queue may wait for a signal that is submitted later to another", "[cmdbuf]") {
  Counter timeline;
  std::vector<int> order;
  TwoQueues queues;
  for (int step = 1; step < 20; step += 2) {
    queues.first.submit(
        {{{&timeline, step + 0UL}}, {}, [&, step] { order.push_back(step); }, {{&timeline, step + 1UL}}});
  }
  for (int step = 0; step < 20; step += 2) {
    queues.second.submit(
        {{{&timeline, step + 0UL}}, {}, [&, step] { order.push_back(step); }, {{&timeline, step + 1UL}}});
  }
  REQUIRE(queues.first.wait_idle() == VK_SUCCESS);
  REQUIRE(order.size() == 20);
  CHECK(std::is_sorted(order.begin(), order.end()));
  CHECK(queues.domain.read(timeline) == 20);
}

TEST_CASE("work waits for an event that the host sets after submitting", "[cmdbuf]") {
  Counter event;
  Counter fence;
  uint32_t word = 0;
  Recorder recorder;
  recorder.add(WaitEvent{&event});
  recorder.add(FillMemory{bytes_of(word), sizeof(word), 5});

  TwoQueues queues;
  queues.first.submit({.lists = {&recorder.list()}, .signals = {{&fence, 1}}});
  const auto is_done = [&] { return fence.value == 1; };
  CHECK(queues.domain.wait(1'000'000, is_done) == VK_TIMEOUT);
  queues.domain.set({&event, 1});
  CHECK(queues.domain.wait(wait_forever, is_done) == VK_SUCCESS);
  CHECK(word == 5);
}

TEST_CASE("an exception on a queue loses the device and ends every wait", "[cmdbuf]") {
  Counter never;
  TwoQueues queues;
  queues.second.submit({.waits = {{&never, 1}}});
  queues.first.submit({.callback = [] { throw std::runtime_error("the window is gone"); }});
  CHECK(queues.second.wait_idle() == VK_ERROR_DEVICE_LOST);
  CHECK(queues.domain.loss_reason() == "the window is gone");
  CHECK(queues.first.submit({}) == VK_ERROR_DEVICE_LOST);
}

TEST_CASE("losing the device releases what pending callbacks hold", "[cmdbuf]") {
  Counter never;
  std::promise<void> released;
  TwoQueues queues;
  queues.first.submit({.waits = {{&never, 1}}});
  const auto release = [](std::promise<void>* promise) { promise->set_value(); };
  queues.first.submit({.callback = [held = std::shared_ptr<std::promise<void>>(&released, release)] {}});
  queues.domain.lose("on purpose");
  CHECK(released.get_future().wait_for(std::chrono::minutes(1)) == std::future_status::ready);
}

TEST_CASE("destroying a queue does not hang on work that would wait for ever", "[cmdbuf]") {
  Counter never;
  bool ran = false;
  {
    TwoQueues queues;
    queues.first.submit({.waits = {{&never, 1}}, .callback = [&] { ran = true; }});
  }
  CHECK_FALSE(ran);
}

}  // namespace tuff::cmdbuf
