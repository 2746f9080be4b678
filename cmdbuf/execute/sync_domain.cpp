#include "cmdbuf/execute/sync_domain.h"

#include "base/diagnostics/reports.h"

namespace tuff::cmdbuf {

namespace {

thread_local bool thread_is_executing = false;  // NOLINT(cppcoreguidelines-avoid-non-const-global-variables)

}  // namespace

SyncDomain::Executing::Executing(SyncDomain& domain) : domain_(domain) {
  thread_is_executing = true;
  domain_.inspect([&] { ++domain_.executing_count_; });
}

SyncDomain::Executing::~Executing() {
  thread_is_executing = false;
  domain_.inspect([&] { --domain_.executing_count_; });
  if (domain_.lost_) domain_.changed_.notify_all();
}

base::Linger& SyncDomain::own_linger() {
  thread_local base::Linger linger;
  return linger;
}

VkResult SyncDomain::settle(std::unique_lock<std::mutex>& lock) {
  changed_.wait(lock, [&] { return thread_is_executing || executing_count_ == 0; });
  return VK_ERROR_DEVICE_LOST;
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
