// The VkPhysicalDevice: the host's CPU and memory. All that it reports is the same for every instance.
#pragma once

#include <array>

#include "icd/handle.h"

namespace tuff::icd {

class Instance;

class PhysicalDevice : public Object {
 public:
  using Handle = VkPhysicalDevice;

  explicit PhysicalDevice(const Instance& instance) : instance_(instance) {}

  [[nodiscard]] const Instance& instance() const { return instance_; }

 private:
  const Instance& instance_;
};
TUFF_DEFINE_HANDLE(PhysicalDevice);

inline constexpr VkQueueGlobalPriority queue_global_priority = VK_QUEUE_GLOBAL_PRIORITY_MEDIUM;

}  // namespace tuff::icd
