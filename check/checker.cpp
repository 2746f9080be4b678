#include "check/checker.h"

#include <chrono>
#include <cinttypes>
#include <thread>

#include "base/diagnostics/log.h"
#include "base/settings.h"
#include "base/values/poison.h"
#include "check/memory/conflicts.h"
#include "check/memory/regions.h"
#include "check/shaders/inspector.h"

namespace tuff::check {

Checker::Checker(base::DeviceTables& tables, resource::ObjectTable& views, uint32_t queue_count,
                 bool allows_null_buffers)
    : tables_(tables),
      views_(views),
      allows_null_buffers_(allows_null_buffers),
      finished_(queue_count + 1),
      order_(queue_count + 1),
      shadow_(order_, base::settings().is_exhaustive ? 1 << 19 : 1 << 13,
              [this](const Conflict& conflict) { tell(conflict); }) {
  tables.inspector = this;
  tables.inspect = inspect_shader;
  tables.poisons_shared_memory = true;
  views.delay_reuse();
}

void Checker::tell(const Conflict& conflict) {
  const uint64_t one = site_of(conflict.earlier);
  const uint64_t other = site_of(conflict.later);
  // Either side of a race may come first.
  const Site site = conflict.actors ? Site{std::min(one, other), std::max(one, other), site_of(rule::race)}
                                    : Site{one, other, site_of(rule::missing_barrier)};
  findings_.add(site, [&] { return describe(conflict, objects_.describe_place(conflict.place)); });
}

Checker::Locked Checker::lock() {
  // Most holders are done within a microsecond, which is far less than it takes to sleep and be woken.
  constexpr int most_tries = 64;
  std::unique_lock lock(mutex_, std::defer_lock);
  for (int tries = 0; tries < most_tries && !lock.try_lock(); ++tries) std::this_thread::yield();
  if (!lock) lock.lock();
  return {std::move(lock), order_, shadow_};
}

int64_t Checker::grant_budget(const base::Program& program) {
  if (base::settings().is_exhaustive) return INT64_MAX / 8;
  constexpr int64_t first_budget = 1 << 16;
  constexpr int64_t least_budget = 32;
  const Locked locked = lock();
  // A shader's first commands are followed closely. In the later ones it mostly does the same again.
  const int64_t earlier_runs = run_counts_[shader_store::Shader::owning(program).key()]++;
  return std::max(first_budget / (1 + earlier_runs * earlier_runs / 4), least_budget);
}

void Checker::destroy(const void* object) {
  const std::vector<Objects::Loss> losses = objects_.remove(object);
  // A resource tells more than the memory that it lies in.
  for (auto loss = losses.rbegin(); loss != losses.rend(); ++loss) lose(*loss);
}

void Checker::lose(const Objects::Loss& loss) {
  uint32_t queue = loss.queue;
  uint64_t submission = loss.submission;
  std::string user;
  bool is_in_use = false;
  {
    const Locked locked = lock();
    is_in_use = submission > order_.host_clock()[queue];
    const std::optional<Use> open =
        loss.own_bytes.empty() ? std::nullopt : shadow_.forget(loss.own_bytes, order_.host_clock());
    if (open) {
      is_in_use = true;
      queue = open->command->queue;
      submission = open->command->submission;
      user = open->command->describe();
    }
  }
  // Once the device is lost, nothing is in use.
  if (is_in_use && tables_.cancelled == 0) {
    if (user.empty()) user = base::format_text("submission %" PRIu64 " on queue %u", submission, queue - 1);
    findings_.add({site_of(loss.what), 0, site_of(rule::lifetime)}, [&] {
      return Finding{rule::lifetime,
                     loss.what + " while " + user + " may still be using it: wait for that submission's fence first"};
    });
    // So that the program lives to read the report. The submission may be waiting for this thread, though.
    for (int tries = 0; tries < 2000 && finished_[queue] < submission; ++tries)
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  for (const uint32_t view : loss.views) views_.withdraw(view);
}

Use Checker::presentation_use(const char* call) {
  const auto command =
      std::make_shared<Command>(Command{.submission = presentation_count_,
                                        .serial = order_.next_serial(),
                                        .call = call,
                                        .known = std::make_shared<Clock>(order_.known(presentation_queue))});
  return {command, VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT, VK_ACCESS_2_MEMORY_READ_BIT, true};
}

void Checker::acquire(Bytes image, std::span<const cmdbuf::SyncPoint> signals) {
  const Locked locked = lock();
  order_.begin(presentation_queue, ++presentation_count_, order_.host_clock());
  shadow_.forget(image, order_.host_clock());
  shadow_.touch(presentation_use("the window system, until vkAcquireNextImageKHR signals,"), image);
  for (const cmdbuf::SyncPoint& signal : signals)
    order_.signal(presentation_queue, signal.counter, signal.value, signal.stages);
}

void Checker::present(std::span<const texel::Surface> images, std::span<const cmdbuf::SyncPoint> waits,
                      const Clock& known) {
  const Locked locked = lock();
  order_.begin(presentation_queue, ++presentation_count_, known);
  for (const cmdbuf::SyncPoint& wait : waits) order_.wait(presentation_queue, wait.counter, wait.value, wait.stages);
  const Use use = presentation_use("vkQueuePresentKHR");
  for (const texel::Surface& image : images) {
    bool has_poison = false;
    const VkRect2D whole{{}, {image.width, image.height}};
    for_each_range(image, whole, 0, 1, true, [&](Bytes bytes) { shadow_.touch(use, bytes); });
    for_each_range(image, whole, 0, 1, false, [&](Bytes bytes) { has_poison |= base::find_poison(bytes) != nullptr; });
    if (!has_poison) continue;
    findings_.add({site_of(use), 0, site_of(rule::uninitialised)}, [] {
      return Finding{rule::uninitialised,
                     "vkQueuePresentKHR shows pixels that are uninitialised: nothing wrote them, or "
                     "DONT_CARE or a transition from UNDEFINED has discarded them"};
    });
  }
}

}  // namespace tuff::check
