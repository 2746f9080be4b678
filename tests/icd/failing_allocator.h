// Allocation callbacks that serve a set number of requests, and count what is live.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdlib>

#include "base/values/integer_math.h"

namespace tuff::icd {

struct FailingAllocator {
  int allowed = 0;
  int live = 0;
  int refused = 0;

  const VkAllocationCallbacks callbacks{
      .pUserData = this,
      .pfnAllocation = [](void* user, size_t size, size_t alignment, VkSystemAllocationScope) -> void* {
        auto& self = *static_cast<FailingAllocator*>(user);
        if (self.allowed == 0) {
          ++self.refused;
          return nullptr;
        }
        --self.allowed;
        ++self.live;
        return std::aligned_alloc(alignment, base::align_up(size, alignment));
      },
      .pfnFree =
          [](void* user, void* memory) {
            --static_cast<FailingAllocator*>(user)->live;
            std::free(memory);
          },
  };
};

}  // namespace tuff::icd
