#include "ray/registry.h"

#include <mutex>
#include <utility>

namespace tuff::ray {

void Registry::drop_address(uint64_t address) {
  const auto found = counts_.find(address);
  if (found != counts_.end() && --found->second == 0) counts_.erase(found);
}

void Registry::note(uint64_t handle, uint64_t address) {
  const std::unique_lock lock(mutex_);
  uint64_t& known = addresses_[handle];
  ++counts_[address];
  if (const uint64_t earlier = std::exchange(known, address); earlier != 0) drop_address(earlier);
}

void Registry::forget(uint64_t handle) {
  const std::unique_lock lock(mutex_);
  if (const auto entry = addresses_.extract(handle)) drop_address(entry.mapped());
}

uint64_t Registry::to_address(uint64_t handle) const {
  const std::shared_lock lock(mutex_);
  const auto found = addresses_.find(handle);
  return found != addresses_.end() ? found->second : handle;
}

bool Registry::is_live(uint64_t address) const {
  const std::shared_lock lock(mutex_);
  return counts_.contains(address);
}

}  // namespace tuff::ray
