#include "cmdbuf/sync/domain.h"

namespace tuff::cmdbuf {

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
    try {
      loss_reason_ = reason;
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
