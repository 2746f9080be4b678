// An instance and a device made by calling the entry points themselves, with no loader or layer in between, so that a
// test may also break the rules.
#pragma once

#include <vector>

#include "icd/entry_points.h"
#include "icd/next_chain.h"
#include "tests/support/catch.h"

namespace tuff::icd {

// A Vulkan struct with its sType set and everything else zero.
template <class Struct>
Struct blank(void* next = nullptr) {
  return {.sType = structure_type<Struct>, .pNext = next};
}

struct TestDevice {
  explicit TestDevice(uint32_t api_version = VK_API_VERSION_1_4, const std::vector<const char*>& extensions = {}) {
    const VkApplicationInfo application{.apiVersion = api_version};
    const VkInstanceCreateInfo instance_info{.pApplicationInfo = &application};
    REQUIRE(create_instance(&instance_info, nullptr, &instance) == VK_SUCCESS);
    uint32_t count = 1;
    REQUIRE(enumerate_physical_devices(instance, &count, &physical_device) == VK_SUCCESS);

    const VkDeviceQueueCreateInfo queues{.queueFamilyIndex = 1, .queueCount = 2};
    const VkDeviceCreateInfo info{.queueCreateInfoCount = 1,
                                  .pQueueCreateInfos = &queues,
                                  .enabledExtensionCount = static_cast<uint32_t>(extensions.size()),
                                  .ppEnabledExtensionNames = extensions.data()};
    REQUIRE(create_device(physical_device, &info, nullptr, &device) == VK_SUCCESS);
  }

  ~TestDevice() {
    for (VkDeviceMemory memory : allocations) free_memory(device, memory, nullptr);
    destroy_device(device, nullptr);
    destroy_instance(instance, nullptr);
  }

  VkDeviceMemory allocate(VkDeviceSize size) {
    const VkMemoryAllocateInfo info{.allocationSize = size};
    REQUIRE(allocate_memory(device, &info, nullptr, &allocations.emplace_back()) == VK_SUCCESS);
    return allocations.back();
  }

  [[nodiscard]] VkBuffer make_buffer(VkDeviceSize size) const {
    const VkBufferCreateInfo info{.size = size};
    VkBuffer buffer = VK_NULL_HANDLE;
    REQUIRE(create_buffer(device, &info, nullptr, &buffer) == VK_SUCCESS);
    return buffer;
  }

  VkInstance instance = VK_NULL_HANDLE;
  VkPhysicalDevice physical_device = VK_NULL_HANDLE;
  VkDevice device = VK_NULL_HANDLE;
  std::vector<VkDeviceMemory> allocations;
};

}  // namespace tuff::icd
