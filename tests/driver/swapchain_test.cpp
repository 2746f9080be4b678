#include <algorithm>

#include "tests/driver/harness/picture.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

VkSurfaceKHR make_headless_surface(Gpu& gpu) {
  const VkHeadlessSurfaceCreateInfoEXT info{VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
  VkSurfaceKHR surface = VK_NULL_HANDLE;
  succeed(vkCreateHeadlessSurfaceEXT(gpu.instance, &info, nullptr, &surface));
  gpu.at_end([&gpu, surface] { vkDestroySurfaceKHR(gpu.instance, surface, nullptr); });
  VkBool32 supported = VK_FALSE;
  succeed(vkGetPhysicalDeviceSurfaceSupportKHR(gpu.physical_device, 0, surface, &supported));
  REQUIRE(supported);
  return surface;
}

struct TestSwapchain {
  VkSwapchainKHR handle;
  ImageShape shape;
  std::vector<VkImage> images;
};

TestSwapchain make_swapchain(Gpu& gpu, VkSurfaceKHR surface, VkExtent2D extent, VkSwapchainKHR old) {
  VkSurfaceCapabilitiesKHR capabilities;
  succeed(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(gpu.physical_device, surface, &capabilities));
  // VK_EXT_headless_surface: the swapchain chooses the size.
  CHECK(capabilities.currentExtent.width == 0xFFFFFFFF);
  uint32_t count = 0;
  succeed(vkGetPhysicalDeviceSurfaceFormatsKHR(gpu.physical_device, surface, &count, nullptr));
  std::vector<VkSurfaceFormatKHR> formats(count);
  succeed(vkGetPhysicalDeviceSurfaceFormatsKHR(gpu.physical_device, surface, &count, formats.data()));
  REQUIRE(std::ranges::count(formats, VK_FORMAT_B8G8R8A8_UNORM, &VkSurfaceFormatKHR::format) > 0);

  TestSwapchain swapchain{.shape = {VK_FORMAT_B8G8R8A8_UNORM, {extent.width, extent.height, 1}}};
  swapchain.handle = gpu.create(vkCreateSwapchainKHR, vkDestroySwapchainKHR,
                                {.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                 .surface = surface,
                                 .minImageCount = capabilities.minImageCount,
                                 .imageFormat = swapchain.shape.format,
                                 .imageExtent = extent,
                                 .imageArrayLayers = 1,
                                 .imageUsage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
                                 .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                                 .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                                 .presentMode = VK_PRESENT_MODE_FIFO_KHR,
                                 .oldSwapchain = old});
  succeed(vkGetSwapchainImagesKHR(gpu.device, swapchain.handle, &count, nullptr));
  CHECK(count >= capabilities.minImageCount);
  swapchain.images.resize(count);
  succeed(vkGetSwapchainImagesKHR(gpu.device, swapchain.handle, &count, swapchain.images.data()));
  return swapchain;
}

TEST_CASE("a headless swapchain presents more frames than it has images, and is replaced at another size", "[driver]") {
  Gpu gpu;
  VkSurfaceKHR surface = make_headless_surface(gpu);
  TestSwapchain swapchain{};
  for (const VkExtent2D extent : {VkExtent2D{33, 9}, VkExtent2D{8, 20}}) {
    swapchain = make_swapchain(gpu, surface, extent, swapchain.handle);
    for (uint32_t frame = 0; frame < 2 * swapchain.images.size() + 1; ++frame) {
      VkSemaphore acquired = gpu.make_semaphore(VK_SEMAPHORE_TYPE_BINARY);
      VkSemaphore drawn = gpu.make_semaphore(VK_SEMAPHORE_TYPE_BINARY);
      uint32_t index = 0;
      succeed(vkAcquireNextImageKHR(gpu.device, swapchain.handle, patience_ns, acquired, VK_NULL_HANDLE, &index));

      const Image image{swapchain.images.at(index), VK_NULL_HANDLE, swapchain.shape};
      const Words pixels(extent.width * extent.height, 0xFF000000 + frame);
      change_layout(gpu, image.handle, image.shape, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
      write(gpu, image, pixels);
      const Buffer copy = download(gpu, image, 4, {});
      change_layout(gpu, image.handle, image.shape, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
      gpu.submit({.waits = {{acquired}}, .signals = {{drawn}}});

      VkResult result = VK_ERROR_UNKNOWN;
      const VkPresentInfoKHR info{
          VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, nullptr, 1, &drawn, 1, &swapchain.handle, &index, &result};
      succeed(vkQueuePresentKHR(gpu.queue, &info));
      CHECK(result == VK_SUCCESS);
      CHECK(read<uint32_t>(gpu, copy) == pixels);
    }
  }
}

}  // namespace
}  // namespace tuff::test
