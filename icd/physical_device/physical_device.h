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

// Any queue can run anything. The families let a program try the paths that it takes on a GPU.
inline constexpr std::array<VkQueueFlags, 3> queue_families = {
    VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT | VK_QUEUE_SPARSE_BINDING_BIT,
    VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT | VK_QUEUE_SPARSE_BINDING_BIT,
    VK_QUEUE_TRANSFER_BIT | VK_QUEUE_SPARSE_BINDING_BIT,
};
inline constexpr uint32_t queues_per_family = 2;
inline constexpr VkQueueGlobalPriority queue_global_priority = VK_QUEUE_GLOBAL_PRIORITY_MEDIUM;

}  // namespace tuff::icd
