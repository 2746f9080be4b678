#include <vulkan/vk_icd.h>

#include "tests/icd/test_device.h"

// vk_icd.h hides its prototypes along with the API's.
extern "C" PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance, const char* name);

namespace tuff::icd {

TEST_CASE("the loader interface settles on the newest version that both sides have", "[icd]") {
  const auto negotiate = reinterpret_cast<PFN_vk_icdNegotiateLoaderICDInterfaceVersion>(
      vk_icdGetInstanceProcAddr(VK_NULL_HANDLE, "vk_icdNegotiateLoaderICDInterfaceVersion"));
  auto [version, expected] = GENERATE(std::pair{5U, 5U}, std::pair{7U, 7U}, std::pair{9U, 7U});
  CHECK(negotiate(&version) == VK_SUCCESS);
  CHECK(version == expected);
  version = 4;
  CHECK(negotiate(&version) == VK_ERROR_INCOMPATIBLE_DRIVER);
}

TEST_CASE("an instance offers core commands, those of its own extensions, and those of any device extension", "[icd]") {
  CHECK(get_instance_proc_addr(VK_NULL_HANDLE, "vkCreateInstance") != nullptr);
  CHECK(get_instance_proc_addr(VK_NULL_HANDLE, "vkCreateDevice") == nullptr);
  const TestDevice test;
  CHECK(get_instance_proc_addr(test.instance, "vkCreateDevice") != nullptr);
  CHECK(get_instance_proc_addr(test.instance, "vkCreateShadersEXT") != nullptr);
  for (const char* name : {"vkDestroySurfaceKHR", "vkCreateDevic", "vkZ", ""}) {
    CHECK(get_instance_proc_addr(test.instance, name) == nullptr);
  }
}

TEST_CASE("a device offers the commands of the version and the extensions that it was made with", "[icd]") {
  const TestDevice test(VK_API_VERSION_1_1, {VK_EXT_SHADER_OBJECT_EXTENSION_NAME});
  CHECK(get_device_proc_addr(test.device, "vkBindBufferMemory2") != nullptr);
  CHECK(get_device_proc_addr(test.device, "vkCmdSetCullModeEXT") ==
        reinterpret_cast<PFN_vkVoidFunction>(&cmd_set_cull_mode));
  CHECK(get_device_proc_addr(test.device, "vkCmdSetDepthClipEnableEXT") != nullptr);
  for (const char* name : {"vkCmdSetCullMode", "vkBindBufferMemory2KHR", "vkCreateSwapchainKHR", "vkCreateDevice"}) {
    CHECK(get_device_proc_addr(test.device, name) == nullptr);
  }
}

TEST_CASE("a dispatchable handle begins with the word that the loader looks for", "[icd]") {
  const TestDevice test;
  VkQueue queue = VK_NULL_HANDLE;
  get_device_queue(test.device, 1, 1, &queue);
  for (void* handle : std::initializer_list<void*>{test.instance, test.physical_device, test.device, queue}) {
    CHECK(valid_loader_magic_value(handle));
  }
}

}  // namespace tuff::icd
