#include <algorithm>
#include <set>

#include "tests/driver/harness/canvas.h"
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

struct SwapchainOptions {
  VkExtent2D extent{8, 8};
  VkSwapchainKHR old = VK_NULL_HANDLE;
  VkSwapchainCreateFlagsKHR flags = 0;
  const void* next = nullptr;
};

TestSwapchain make_swapchain(Gpu& gpu, VkSurfaceKHR surface, const SwapchainOptions& options = {}) {
  const VkExtent2D extent = options.extent;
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
                                 .pNext = options.next,
                                 .flags = options.flags,
                                 .surface = surface,
                                 .minImageCount = capabilities.minImageCount,
                                 .imageFormat = swapchain.shape.format,
                                 .imageExtent = extent,
                                 .imageArrayLayers = 1,
                                 .imageUsage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                                               VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                                 .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                                 .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                                 .presentMode = VK_PRESENT_MODE_FIFO_KHR,
                                 .oldSwapchain = options.old});
  succeed(vkGetSwapchainImagesKHR(gpu.device, swapchain.handle, &count, nullptr));
  CHECK(count >= capabilities.minImageCount);
  swapchain.images.resize(count);
  succeed(vkGetSwapchainImagesKHR(gpu.device, swapchain.handle, &count, swapchain.images.data()));
  return swapchain;
}

uint32_t acquire(Gpu& gpu, const TestSwapchain& swapchain) {
  VkFence fence = gpu.make_fence();
  uint32_t index = 0;
  succeed(vkAcquireNextImageKHR(gpu.device, swapchain.handle, patience_ns, VK_NULL_HANDLE, fence, &index));
  succeed(vkWaitForFences(gpu.device, 1, &fence, VK_TRUE, patience_ns));
  return index;
}

// Presents an image that is not ready until the timeline semaphore that it returns reaches 1.
VkSemaphore present_held_back(Gpu& gpu, const TestSwapchain& swapchain, const void* next) {
  VkSemaphore hold = gpu.make_semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
  VkSemaphore drawn = gpu.make_semaphore(VK_SEMAPHORE_TYPE_BINARY);
  const uint32_t index = acquire(gpu, swapchain);
  change_layout(gpu, swapchain.images[index], swapchain.shape, VK_IMAGE_LAYOUT_UNDEFINED,
                VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
  gpu.submit({.waits = {{hold, 1}}, .signals = {{drawn}}});
  const VkPresentInfoKHR info{VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, next, 1, &drawn, 1, &swapchain.handle, &index};
  succeed(vkQueuePresentKHR(gpu.queue, &info));
  return hold;
}

void let_go(const Gpu& gpu, VkSemaphore hold) {
  const VkSemaphoreSignalInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, hold, 1};
  succeed(vkSignalSemaphore(gpu.device, &info));
}

TEST_CASE("a headless swapchain presents more frames than it has images, and is replaced at another size", "[driver]") {
  Gpu gpu;
  VkSurfaceKHR surface = make_headless_surface(gpu);
  TestSwapchain swapchain{};
  for (const VkExtent2D extent : {VkExtent2D{33, 9}, VkExtent2D{8, 20}}) {
    swapchain = make_swapchain(gpu, surface, {extent, swapchain.handle});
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

TEST_CASE("a swapchain that has been replaced is out of date", "[driver][tuff]") {
  Gpu gpu(Validation::off);
  VkSurfaceKHR surface = make_headless_surface(gpu);
  const TestSwapchain old = make_swapchain(gpu, surface);
  const TestSwapchain replacement = make_swapchain(gpu, surface, {.old = old.handle});
  uint32_t index = 0;
  CHECK(vkAcquireNextImageKHR(gpu.device, old.handle, 0, VK_NULL_HANDLE, gpu.make_fence(), &index) ==
        VK_ERROR_OUT_OF_DATE_KHR);
  CHECK(acquire(gpu, replacement) < replacement.images.size());
}

// The spec wants a present's semaphores to need no later signal, so the next two run without the validation layer.
TEST_CASE("a wait for a present ID ends when that image or a later one is shown", "[driver][tuff]") {
  VkPhysicalDevicePresentIdFeaturesKHR ids{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_ID_FEATURES_KHR};
  VkPhysicalDevicePresentWaitFeaturesKHR waits{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRESENT_WAIT_FEATURES_KHR, &ids};
  Gpu gpu({"VK_KHR_present_id", "VK_KHR_present_wait"}, &waits, Validation::off);
  const TestSwapchain swapchain = make_swapchain(gpu, make_headless_surface(gpu));
  const uint64_t id = 7;
  const VkPresentIdKHR present_id{VK_STRUCTURE_TYPE_PRESENT_ID_KHR, nullptr, 1, &id};
  VkSemaphore hold = present_held_back(gpu, swapchain, &present_id);
  CHECK(vkWaitForPresentKHR(gpu.device, swapchain.handle, id, 0) == VK_TIMEOUT);
  let_go(gpu, hold);
  CHECK(vkWaitForPresentKHR(gpu.device, swapchain.handle, id, patience_ns) == VK_SUCCESS);
  CHECK(vkWaitForPresentKHR(gpu.device, swapchain.handle, id - 1, 0) == VK_SUCCESS);
  CHECK(vkWaitForPresentKHR(gpu.device, swapchain.handle, id + 1, 0) == VK_TIMEOUT);
}

TEST_CASE("a present may switch to any compatible mode, and signals its fence once it is done", "[driver][tuff]") {
  VkPhysicalDeviceSwapchainMaintenance1FeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_EXT};
  Gpu gpu({"VK_EXT_swapchain_maintenance1"}, &features, Validation::off);
  VkSurfaceKHR surface = make_headless_surface(gpu);

  std::array<VkPresentModeKHR, 4> modes{};
  const VkSurfacePresentModeEXT fifo{VK_STRUCTURE_TYPE_SURFACE_PRESENT_MODE_EXT, nullptr, VK_PRESENT_MODE_FIFO_KHR};
  const VkPhysicalDeviceSurfaceInfo2KHR query{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SURFACE_INFO_2_KHR, &fifo, surface};
  VkSurfacePresentModeCompatibilityEXT compatible{VK_STRUCTURE_TYPE_SURFACE_PRESENT_MODE_COMPATIBILITY_EXT, nullptr,
                                                  count_of(modes), modes.data()};
  VkSurfaceCapabilities2KHR capabilities{VK_STRUCTURE_TYPE_SURFACE_CAPABILITIES_2_KHR, &compatible};
  succeed(vkGetPhysicalDeviceSurfaceCapabilities2KHR(gpu.physical_device, &query, &capabilities));
  REQUIRE(std::set(modes.begin(), modes.end()) == std::set{VK_PRESENT_MODE_IMMEDIATE_KHR, VK_PRESENT_MODE_MAILBOX_KHR,
                                                           VK_PRESENT_MODE_FIFO_KHR, VK_PRESENT_MODE_FIFO_RELAXED_KHR});

  const VkSwapchainPresentModesCreateInfoEXT allowed{VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_MODES_CREATE_INFO_EXT, nullptr,
                                                     count_of(modes), modes.data()};
  const TestSwapchain swapchain = make_swapchain(gpu, surface, {.next = &allowed});
  for (const VkPresentModeKHR& mode : modes) {
    VkFence fence = gpu.make_fence();
    const VkSwapchainPresentModeInfoEXT switched{VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_MODE_INFO_EXT, nullptr, 1, &mode};
    const VkSwapchainPresentFenceInfoEXT fenced{VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT, &switched, 1,
                                                &fence};
    VkSemaphore hold = present_held_back(gpu, swapchain, &fenced);
    CHECK(vkGetFenceStatus(gpu.device, fence) == VK_NOT_READY);
    let_go(gpu, hold);
    CHECK(vkWaitForFences(gpu.device, 1, &fence, VK_TRUE, patience_ns) == VK_SUCCESS);
  }
}

TEST_CASE("a released image can be acquired again without being presented", "[driver]") {
  VkPhysicalDeviceSwapchainMaintenance1FeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SWAPCHAIN_MAINTENANCE_1_FEATURES_EXT};
  Gpu gpu({"VK_EXT_swapchain_maintenance1"}, &features);
  const TestSwapchain swapchain = make_swapchain(gpu, make_headless_surface(gpu));
  for (size_t turn = 0; turn <= swapchain.images.size(); ++turn) {
    const uint32_t index = acquire(gpu, swapchain);
    const VkReleaseSwapchainImagesInfoEXT info{VK_STRUCTURE_TYPE_RELEASE_SWAPCHAIN_IMAGES_INFO_EXT, nullptr,
                                               swapchain.handle, 1, &index};
    CHECK(vkReleaseSwapchainImagesEXT(gpu.device, &info) == VK_SUCCESS);
  }
}

TEST_CASE("a swapchain with a mutable format is drawn on through an sRGB view", "[driver]") {
  Gpu gpu({"VK_KHR_swapchain_mutable_format"});
  const std::array formats = {VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB};
  const VkImageFormatListCreateInfo list{VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO, nullptr, count_of(formats),
                                         formats.data()};
  const TestSwapchain swapchain = make_swapchain(gpu, make_headless_surface(gpu),
                                                 {.flags = VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR, .next = &list});
  Image image{swapchain.images[acquire(gpu, swapchain)], VK_NULL_HANDLE, swapchain.shape};
  image.view = gpu.create(vkCreateImageView, vkDestroyImageView,
                          {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                           .image = image.handle,
                           .viewType = VK_IMAGE_VIEW_TYPE_2D,
                           .format = VK_FORMAT_B8G8R8A8_SRGB,
                           .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}});
  change_layout(gpu, image.handle, image.shape, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
  Canvas canvas(gpu, {.size = 8, .colour_formats = {VK_FORMAT_B8G8R8A8_SRGB}});
  canvas.colours = {image};
  canvas.draw(canvas.everywhere({0.2F, 0, 1, 1}));
  canvas.end();
  // 255 * (1.055 * 0.2^(1 / 2.4) - 0.055) is 123.6.
  CHECK(read<uint32_t>(gpu, download(gpu, image, 4, {})) == Words(64, 0xFF0000FF | 124 << 16));
}

}  // namespace
}  // namespace tuff::test
