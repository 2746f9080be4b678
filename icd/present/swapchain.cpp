#include "icd/present/swapchain.h"

#include <algorithm>

#include "base/diagnostics/log.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/enumerate.h"
#include "icd/next_chain.h"
#include "icd/objects/device.h"
#include "icd/objects/queue.h"
#include "icd/physical_device/limits.h"
#include "icd/sync/fence.h"
#include "icd/sync/semaphore.h"

namespace tuff::icd {
namespace {

constexpr const char* create_swapchain_call = "vkCreateSwapchainKHR";

VkResult check_swapchain(const Surface& surface, const VkSwapchainCreateInfoKHR& info) {
  const base::Result<std::vector<VkFormat>> formats = surface.window().formats();
  if (!formats) return fail(create_swapchain_call, formats.error(), VK_ERROR_SURFACE_LOST_KHR);
  if (std::ranges::find(*formats, info.imageFormat) == formats->end()) {
    return fail(create_swapchain_call, VK_ERROR_INITIALIZATION_FAILED,
                base::format_text("the surface does not list format %d", info.imageFormat));
  }
  const auto [width, height] = info.imageExtent;
  const uint32_t limit = device_properties().limits.maxImageDimension2D;
  if (std::min(width, height) == 0 || std::max(width, height) > limit) {
    return fail(create_swapchain_call, VK_ERROR_INITIALIZATION_FAILED,
                base::format_text("the extent is %u x %u, but a side has 1 to %u texels", width, height, limit));
  }
  return VK_SUCCESS;
}

texel::ImageDescription to_swapchain_image(const VkSwapchainCreateInfoKHR& info) {
  const bool is_mutable = (info.flags & VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR) != 0;
  return {.format = info.imageFormat,
          .extent = {info.imageExtent.width, info.imageExtent.height, 1},
          .tiling = swapchain_tiling,
          .flags = is_mutable ? VkImageCreateFlags{VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT} : 0};
}

// An error outranks VK_SUBOPTIMAL_KHR, which outranks success.
VkResult worse_result(VkResult a, VkResult b) { return a < 0 || b == VK_SUCCESS ? a : b; }

void check_present(check::Checker& checker, const VkPresentInfoKHR& info, cmdbuf::Submission& submission) {
  std::vector<texel::Surface> images;
  for (uint32_t i = 0; i < info.swapchainCount; ++i) {
    VkImage image = from_handle(info.pSwapchains[i]).images()[info.pImageIndices[i]];
    images.push_back(from_handle(image).texels().surface(VK_IMAGE_ASPECT_COLOR_BIT, 0));
  }
  const check::Clock known = checker.lock().order.host_clock();
  submission.callback = [&checker, images, waits = submission.waits, known, show = std::move(submission.callback)] {
    checker.present(images, waits, known);
    show();
  };
}

}  // namespace

Swapchain::Swapchain(Surface& surface, std::unique_ptr<wsi::Swapchain> chain,
                     const texel::ImageDescription& description, uint32_t image_count)
    : surface_(surface), chain_(std::move(chain)) {
  for (uint32_t index = 0; index < image_count; ++index) {
    Image& image = images_.emplace_back(description);
    image.texels().bind(image_memory(index));
    image_handles_.push_back(to_handle(image));
  }
  surface_.set_swapchain(this);
}

Swapchain::~Swapchain() {
  if (!is_retired()) surface_.set_swapchain(nullptr);
}

VKAPI_ATTR VkResult VKAPI_CALL create_swapchain_khr(VkDevice device, const VkSwapchainCreateInfoKHR* info,
                                                    const VkAllocationCallbacks* allocator,
                                                    VkSwapchainKHR* out) noexcept {
  Surface& surface = from_handle(info->surface);
  return guard(create_swapchain_call, [&] {
    if (surface.swapchain() != nullptr && surface.swapchain() != from_optional_handle(info->oldSwapchain)) {
      return fail(create_swapchain_call, VK_ERROR_NATIVE_WINDOW_IN_USE_KHR,
                  "the surface has a swapchain, and oldSwapchain does not name it");
    }
    surface.set_swapchain(nullptr);  // The old one retires even if the new one fails.
    if (const VkResult result = check_swapchain(surface, *info); result != VK_SUCCESS) return result;

    const texel::ImageDescription description = to_swapchain_image(*info);
    const uint32_t image_count = std::max(info->minImageCount, min_swapchain_images);
    auto chain = wsi::Swapchain::create(surface.window(), description, image_count);
    if (!chain) return fail(create_swapchain_call, chain.error(), VK_ERROR_SURFACE_LOST_KHR);
    *out =
        to_handle(from_handle(device).make<Swapchain>(allocator, surface, std::move(*chain), description, image_count));
    from_handle(device).capture().note_swapchain();
    if (check::Checker* checker = from_handle(device).checker()) {
      for (VkImage image : from_handle(*out).images()) {
        checker->objects().add(image, "swapchain image");
        checker->objects().place_image(image, from_handle(image).texels(), from_handle(image).texels().memory());
      }
    }
    base::log(base::LogLevel::info, "swapchain created: %u images of %u x %u", image_count, description.extent.width,
              description.extent.height);
    return VK_SUCCESS;
  });
}

VKAPI_ATTR void VKAPI_CALL destroy_swapchain_khr(VkDevice device, VkSwapchainKHR swapchain,
                                                 const VkAllocationCallbacks* allocator) noexcept {
  if (check::Checker* checker = from_handle(device).checker(); checker != nullptr && swapchain != VK_NULL_HANDLE) {
    for (VkImage image : from_handle(swapchain).images()) checker->destroy(image);
  }
  from_handle(device).destroy(allocator, swapchain);
}

VKAPI_ATTR VkResult VKAPI_CALL get_swapchain_images_khr(VkDevice, VkSwapchainKHR swapchain, uint32_t* count,
                                                        VkImage* images) noexcept {
  return enumerate(from_handle(swapchain).images(), count, images);
}

VKAPI_ATTR VkResult VKAPI_CALL acquire_next_image_khr(VkDevice device, VkSwapchainKHR handle, uint64_t timeout_ns,
                                                      VkSemaphore semaphore, VkFence fence, uint32_t* index) noexcept {
  static constexpr const char* call = "vkAcquireNextImageKHR";
  Swapchain& swapchain = from_handle(handle);
  cmdbuf::SyncDomain& sync = from_handle(device).sync();
  return guard(call, [&] {
    if (sync.status() != VK_SUCCESS) return after_wait(VK_ERROR_DEVICE_LOST);
    if (swapchain.is_retired()) return VK_ERROR_OUT_OF_DATE_KHR;
    const VkResult result = swapchain.chain().acquire(timeout_ns, *index);
    if (result != VK_SUCCESS && result != VK_SUBOPTIMAL_KHR) return result;
    // The window is done with the image already.
    std::array<cmdbuf::SyncPoint, 2> points;
    size_t count = 0;
    if (semaphore != VK_NULL_HANDLE) points[count++] = from_handle(semaphore).next_signal();
    if (fence != VK_NULL_HANDLE) points[count++] = from_handle(fence).signal_point();
    if (check::Checker* checker = from_handle(device).checker())
      checker->acquire(from_handle(swapchain.images()[*index]).texels().memory(), {points.data(), count});
    for (const cmdbuf::SyncPoint& point : std::span(points.data(), count)) sync.set(point);
    return result;
  });
}

VKAPI_ATTR VkResult VKAPI_CALL acquire_next_image2_khr(VkDevice device, const VkAcquireNextImageInfoKHR* info,
                                                       uint32_t* index) noexcept {
  return acquire_next_image_khr(device, info->swapchain, info->timeout, info->semaphore, info->fence, index);
}

VKAPI_ATTR VkResult VKAPI_CALL release_swapchain_images_khr(VkDevice,
                                                            const VkReleaseSwapchainImagesInfoKHR* info) noexcept {
  for (const uint32_t index : std::span(info->pImageIndices, info->imageIndexCount)) {
    const wsi::Swapchain::Presentation never_shown(from_handle(info->swapchain).chain(), index);
  }
  return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL wait_for_present_khr(VkDevice device, VkSwapchainKHR handle, uint64_t id,
                                                    uint64_t timeout_ns) noexcept {
  Swapchain& swapchain = from_handle(handle);
  const VkResult result = from_handle(device).sync().wait(timeout_ns, [&] { return swapchain.shown_id().value >= id; });
  return after_wait(result == VK_SUCCESS ? swapchain.chain().status() : result);
}

// Tuff's windows have one colour space, in which a display has no use for these hints.
VKAPI_ATTR void VKAPI_CALL set_hdr_metadata_ext(VkDevice, uint32_t, const VkSwapchainKHR*,
                                                const VkHdrMetadataEXT*) noexcept {}

// Presenting is asynchronous, so the results tell of earlier images.
VKAPI_ATTR VkResult VKAPI_CALL queue_present_khr(VkQueue queue, const VkPresentInfoKHR* info) noexcept {
  return guard("vkQueuePresentKHR", [&] {
    VkResult overall = VK_SUCCESS;
    auto presentations = std::make_shared<std::deque<wsi::Swapchain::Presentation>>();
    for (uint32_t i = 0; i < info->swapchainCount; ++i) {
      wsi::Swapchain& chain = from_handle(info->pSwapchains[i]).chain();
      presentations->emplace_back(chain, info->pImageIndices[i]);
      const VkResult status = chain.status();
      if (info->pResults != nullptr) info->pResults[i] = status;
      overall = worse_result(overall, status);
    }

    cmdbuf::Submission submission;
    if (const auto* fences = find_next<VkSwapchainPresentFenceInfoKHR>(info->pNext)) {
      for (VkFence fence : std::span(fences->pFences, fences->swapchainCount)) {
        if (fence != VK_NULL_HANDLE) submission.signals.push_back(from_handle(fence).signal_point());
      }
    }
    std::vector<std::pair<std::shared_ptr<cmdbuf::Counter>, uint64_t>> shown_ids;
    if (const auto* ids = find_next<VkPresentIdKHR>(info->pNext); ids != nullptr && ids->pPresentIds != nullptr) {
      for (uint32_t i = 0; i < info->swapchainCount; ++i)
        shown_ids.emplace_back(from_handle(info->pSwapchains[i]).share_shown_id(), ids->pPresentIds[i]);
    }
    submission.callback = [presentations, shown_ids, &sync = from_handle(queue).device.sync()] {
      for (wsi::Swapchain::Presentation& presentation : *presentations) {
        cmdbuf::Capture::presented(presentation.image());
        presentation.show();
      }
      sync.update([&] {
        for (const auto& [counter, id] : shown_ids) counter->value = std::max(counter->value.load(), id);
      });
    };
    submission.waits.reserve(info->waitSemaphoreCount);
    for (VkSemaphore semaphore : std::span(info->pWaitSemaphores, info->waitSemaphoreCount)) {
      from_handle(semaphore).add_wait(submission);
    }
    if (check::Checker* checker = from_handle(queue).device.checker()) check_present(*checker, *info, submission);
    return worse_result(from_handle(queue).runner.submit(std::move(submission)), overall);
  });
}

}  // namespace tuff::icd
