#include <array>
#include <chrono>

#include "tests/icd/test_device.h"

namespace tuff::icd {

TEST_CASE("a list that does not fit is cut short and reported as incomplete", "[icd]") {
  const TestDevice test;
  std::array<VkExtensionProperties, 3> extensions{};
  uint32_t count = 2;
  CHECK(enumerate_device_extension_properties(test.physical_device, nullptr, &count, extensions.data()) ==
        VK_INCOMPLETE);
  CHECK(count == 2);
  CHECK(extensions[1].specVersion > 0);
  CHECK(extensions[2].specVersion == 0);
}

TEST_CASE("a promoted struct agrees with its core version's, and an unknown one is left alone", "[icd]") {
  const TestDevice test;
  auto unknown = blank<VkPhysicalDeviceShadingRateImageFeaturesNV>();
  unknown.shadingRateImage = 77;
  auto multiview = blank<VkPhysicalDeviceMultiviewFeatures>(&unknown);
  auto core_features = blank<VkPhysicalDeviceVulkan11Features>(&multiview);
  core_features.protectedMemory = VK_TRUE;
  auto features = blank<VkPhysicalDeviceFeatures2>(&core_features);
  get_physical_device_features2(test.physical_device, &features);
  CHECK(features.features.robustBufferAccess == VK_TRUE);
  CHECK((multiview.multiview == VK_TRUE && core_features.multiview == VK_TRUE));
  CHECK(core_features.protectedMemory == VK_FALSE);
  CHECK(unknown.shadingRateImage == 77);

  auto subgroup = blank<VkPhysicalDeviceSubgroupProperties>();
  auto core_properties = blank<VkPhysicalDeviceVulkan11Properties>(&subgroup);
  auto properties = blank<VkPhysicalDeviceProperties2>(&core_properties);
  get_physical_device_properties2(test.physical_device, &properties);
  CHECK((subgroup.supportedStages & VK_SHADER_STAGE_COMPUTE_BIT) != 0);
  CHECK(subgroup.supportedStages == core_properties.subgroupSupportedStages);
}

TEST_CASE("a device is refused what the physical device does not have", "[icd]") {
  const TestDevice test;
  VkDeviceCreateInfo info{};
  VkDevice device = VK_NULL_HANDLE;
  const auto create = [&] { return create_device(test.physical_device, &info, nullptr, &device); };

  SECTION("an extension of the instance") {
    const char* name = VK_KHR_SURFACE_EXTENSION_NAME;
    info.enabledExtensionCount = 1;
    info.ppEnabledExtensionNames = &name;
    CHECK(create() == VK_ERROR_EXTENSION_NOT_PRESENT);
  }
  SECTION("a feature in the chain") {
    auto features = blank<VkPhysicalDeviceVulkan11Features>();
    features.protectedMemory = VK_TRUE;
    info.pNext = &features;
    CHECK(create() == VK_ERROR_FEATURE_NOT_PRESENT);
  }
  SECTION("a queue") {
    const VkDeviceQueueCreateInfo queues{.queueFamilyIndex = 3, .queueCount = 1};
    info.queueCreateInfoCount = 1;
    info.pQueueCreateInfos = &queues;
    CHECK(create() == VK_ERROR_INITIALIZATION_FAILED);
  }
  CHECK(device == VK_NULL_HANDLE);
}

TEST_CASE("an image's usage must suit its format, unless views of other formats may serve it", "[icd]") {
  const TestDevice test;
  VkImageFormatProperties properties{};
  const auto query = [&](VkFormat format, VkImageUsageFlags usage, VkImageCreateFlags flags) {
    return get_physical_device_image_format_properties(test.physical_device, format, VK_IMAGE_TYPE_2D,
                                                       VK_IMAGE_TILING_OPTIMAL, usage, flags, &properties);
  };
  CHECK(query(VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, 0) == VK_SUCCESS);
  CHECK(properties.sampleCounts == (1 | 2 | 4 | 8));
  CHECK(properties.maxExtent.width >> (properties.maxMipLevels - 1) == 1);
  CHECK(query(VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_USAGE_SAMPLED_BIT, VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT) == VK_SUCCESS);
  CHECK(properties.sampleCounts == 1);

  CHECK(query(VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_IMAGE_USAGE_STORAGE_BIT, 0) == VK_ERROR_FORMAT_NOT_SUPPORTED);
  CHECK(properties.maxMipLevels == 0);
  CHECK(query(VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_IMAGE_USAGE_STORAGE_BIT, VK_IMAGE_CREATE_EXTENDED_USAGE_BIT) ==
        VK_SUCCESS);
}

TEST_CASE("the memory budget counts the allocations of every device", "[icd]") {
  TestDevice test;
  const auto usage_bytes = [&] {
    auto budget = blank<VkPhysicalDeviceMemoryBudgetPropertiesEXT>();
    auto properties = blank<VkPhysicalDeviceMemoryProperties2>(&budget);
    get_physical_device_memory_properties2(test.physical_device, &properties);
    return budget.heapUsage[0];
  };
  const uint64_t before = usage_bytes();
  test.allocate(5 << 20);
  {
    TestDevice other;
    other.allocate(2 << 20);
    CHECK(usage_bytes() == before + (7 << 20));
  }
  CHECK(usage_bytes() == before + (5 << 20));
}

TEST_CASE("calibrated timestamps read the host's monotonic clock", "[icd]") {
  const TestDevice test;
  const auto now_ns = [] { return static_cast<uint64_t>(std::chrono::steady_clock::now().time_since_epoch().count()); };
  const std::array<VkCalibratedTimestampInfoKHR, 2> infos = {
      {{.timeDomain = VK_TIME_DOMAIN_DEVICE_KHR}, {.timeDomain = VK_TIME_DOMAIN_CLOCK_MONOTONIC_KHR}}};
  std::array<uint64_t, 2> timestamps{};
  uint64_t deviation_ns = 0;
  const uint64_t before = now_ns();
  REQUIRE(get_calibrated_timestamps_khr(test.device, 2, infos.data(), timestamps.data(), &deviation_ns) == VK_SUCCESS);
  CHECK(before <= timestamps[0]);
  CHECK(timestamps[1] <= now_ns());
  CHECK(timestamps[1] - timestamps[0] <= deviation_ns);
}

}  // namespace tuff::icd
