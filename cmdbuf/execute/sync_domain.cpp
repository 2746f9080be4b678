#include "cmdbuf/execute/sync_domain.h"

#include "base/diagnostics/reports.h"

namespace tuff::cmdbuf {

namespace {

thread_local bool thread_is_executing = false;  // NOLINT(cppcoreguidelines-avoid-non-const-global-variables)

}  // namespace

SyncDomain::Executing::Executing(SyncDomain& domain) : domain_(domain) {
  thread_is_executing = true;
  std::unique_lock lock(domain_.mutex_);
  domain_.changed_.wait(lock, [&] { return domain_.idle_waiters_ == 0 || domain_.executing_count_ != 0; });
  ++domain_.executing_count_;
}

SyncDomain::Executing::~Executing() {
  thread_is_executing = false;
  const bool is_awaited =
      domain_.inspect([&] { return --domain_.executing_count_ == 0 && domain_.idle_waiters_ != 0; });
  if (is_awaited || domain_.lost_) domain_.changed_.notify_all();
}

base::Linger& SyncDomain::own_linger() {
  thread_local base::Linger linger;
  return linger;
}

VkResult SyncDomain::settle(std::unique_lock<std::mutex>& lock) {
  changed_.wait(lock, [&] { return thread_is_executing || executing_count_ == 0; });
  return VK_ERROR_DEVICE_LOST;
}

bool SyncDomain::sleep_until(std::chrono::steady_clock::time_point end, std::unique_lock<std::mutex>& lock) {
  constexpr std::chrono::microseconds interval(500);
  const auto now = std::chrono::steady_clock::now();
  if (now >= end) return false;
  const bool must_look = foreign_changes_.use_count() > 1 || !files_.empty();
  changed_.wait_until(lock, must_look ? std::min(end, now + interval) : end);
  return true;
}

std::shared_ptr<void> SyncDomain::expect_foreign_changes() {
  std::shared_ptr<void> owner;
  update([&] { owner = foreign_changes_; });
  return owner;
}

void SyncDomain::follow_file(base::File file, std::weak_ptr<Counter> counter) {
  update([&] { files_.emplace_back(std::move(file), std::move(counter)); });
}

void SyncDomain::look_at_files() {
  const size_t erased = std::erase_if(files_, [](const auto& followed) {
    const std::shared_ptr<Counter> counter = followed.second.lock();
    if (counter && !followed.first.is_ready()) return false;
    if (counter) counter->value = 1;
    return true;
  });
  if (erased != 0) changed_.notify_all();
}

void SyncDomain::set(const SyncPoint& point) {
  update([&] { point.counter->value = point.value; });
}

uint64_t SyncDomain::read(const Counter& counter) {
  const std::lock_guard lock(mutex_);
  return counter.value;
}

void SyncDomain::lose(const char* reason) {
  update([&] {
    if (lost_.exchange(true)) return;
    if (cancelled_ != nullptr) *cancelled_ = 1;
    try {
      loss_reason_ = reason;
      base::report({"Tuff-device-lost", "the device is lost: " + loss_reason_});
    } catch (const std::bad_alloc&) {
      loss_reason_ = "out of memory";  // Short enough to need no allocation.
    }
  });
}

std::string SyncDomain::loss_reason() {
  const std::lock_guard lock(mutex_);
  return loss_reason_;
}

}  // namespace tuff::cmdbuf
