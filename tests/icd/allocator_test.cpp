#include <cstdlib>

#include "icd/objects/device.h"
#include "tests/icd/failing_allocator.h"
#include "tests/icd/test_device.h"

namespace tuff::icd {
TEST_CASE("an object without callbacks uses its device's, and a device its instance's", "[icd]") {
  FailingAllocator allocator{.allowed = 3};
  const VkInstanceCreateInfo instance_info{};
  const VkDeviceCreateInfo device_info{};
  const VkSamplerCreateInfo sampler_info{};
  VkInstance instance = VK_NULL_HANDLE;
  VkPhysicalDevice physical_device = VK_NULL_HANDLE;
  VkDevice device = VK_NULL_HANDLE;
  VkSampler sampler = VK_NULL_HANDLE;
  uint32_t count = 1;
  REQUIRE(create_instance(&instance_info, &allocator.callbacks, &instance) == VK_SUCCESS);
  REQUIRE(enumerate_physical_devices(instance, &count, &physical_device) == VK_SUCCESS);
  REQUIRE(create_device(physical_device, &device_info, nullptr, &device) == VK_SUCCESS);
  REQUIRE(create_sampler(device, &sampler_info, nullptr, &sampler) == VK_SUCCESS);
  CHECK(allocator.live == 3);

  destroy_sampler(device, sampler, nullptr);
  destroy_device(device, nullptr);
  destroy_instance(instance, &allocator.callbacks);
  CHECK(allocator.live == 0);
}

TEST_CASE("device memory whose handle cannot be allocated goes back to the heap", "[icd]") {
  const TestDevice test;
  FailingAllocator allocator;
  const VkMemoryAllocateInfo info{.allocationSize = 4096};
  VkDeviceMemory memory = VK_NULL_HANDLE;
  CHECK(allocate_memory(test.device, &info, &allocator.callbacks, &memory) == VK_ERROR_OUT_OF_HOST_MEMORY);
  CHECK(from_handle(test.device).heap().used_bytes() == 0);
}

TEST_CASE("descriptor sets are allocated all or not at all, and end with their pool", "[icd]") {
  const TestDevice test;
  const VkDescriptorSetLayoutCreateInfo layout_info{};
  VkDescriptorSetLayout layout = VK_NULL_HANDLE;
  REQUIRE(create_descriptor_set_layout(test.device, &layout_info, nullptr, &layout) == VK_SUCCESS);
  FailingAllocator allocator{.allowed = 2};
  const VkDescriptorPoolCreateInfo pool_info{.maxSets = 2};
  VkDescriptorPool pool = VK_NULL_HANDLE;
  REQUIRE(create_descriptor_pool(test.device, &pool_info, &allocator.callbacks, &pool) == VK_SUCCESS);

  const std::array layouts = {layout, layout};
  const VkDescriptorSetAllocateInfo info{
      .descriptorPool = pool, .descriptorSetCount = 2, .pSetLayouts = layouts.data()};
  std::array<VkDescriptorSet, 2> sets{};
  CHECK(allocate_descriptor_sets(test.device, &info, sets.data()) == VK_ERROR_OUT_OF_HOST_MEMORY);
  CHECK(sets[0] == VK_NULL_HANDLE);
  CHECK(allocator.live == 1);

  allocator.allowed = 2;
  CHECK(allocate_descriptor_sets(test.device, &info, sets.data()) == VK_SUCCESS);
  destroy_descriptor_pool(test.device, pool, &allocator.callbacks);
  CHECK(allocator.live == 0);
  destroy_descriptor_set_layout(test.device, layout, nullptr);
}

}  // namespace tuff::icd
