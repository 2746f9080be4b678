#include "tests/driver/harness/resources.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

TEST_CASE("the device is a CPU with Tuff's name and no borrowed ID", "[driver][tuff]") {
  const Gpu gpu;
  VkPhysicalDeviceDriverProperties driver{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
  VkPhysicalDeviceProperties2 device{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &driver};
  vkGetPhysicalDeviceProperties2(gpu.physical_device, &device);
  CHECK_THAT(device.properties.deviceName, Catch::Matchers::StartsWith("Tuff"));
  CHECK(device.properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU);
  CHECK(device.properties.vendorID == 0);
  CHECK(driver.driverID == 0);
  CHECK(driver.conformanceVersion.major == 0);
}

TEST_CASE("a device is refused a feature that it does not report", "[driver][tuff]") {
  Gpu gpu(Validation::off);
  const float priority = 1;
  const VkDeviceQueueCreateInfo queue{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
  const VkPhysicalDeviceFeatures features{.sparseResidency16Samples = VK_TRUE};
  const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                .queueCreateInfoCount = 1,
                                .pQueueCreateInfos = &queue,
                                .pEnabledFeatures = &features};
  VkDevice device = VK_NULL_HANDLE;
  CHECK(vkCreateDevice(gpu.physical_device, &info, nullptr, &device) == VK_ERROR_FEATURE_NOT_PRESENT);
  gpu.take_errors();  // The loader's own remarks on the failure.
}

TEST_CASE("an allocation larger than any memory fails with an error", "[driver][tuff]") {
  const Gpu gpu(Validation::off);
  const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, VkDeviceSize{1} << 62, 0};
  VkDeviceMemory memory = VK_NULL_HANDLE;
  CHECK(vkAllocateMemory(gpu.device, &info, nullptr, &memory) == VK_ERROR_OUT_OF_DEVICE_MEMORY);
}

// Shows that the other tests' silence means something.
TEST_CASE("the harness hears of a broken rule exactly when validation is on", "[driver]") {
  Gpu gpu;
  vkCmdFillBuffer(gpu.commands(), make_buffer(gpu, 16).handle, 1, 4, 0);
  CHECK(gpu.take_errors().size() == (validation_is_wanted() ? 1 : 0));
}

}  // namespace
}  // namespace tuff::test
