#include "icd/objects/image.h"

#include <algorithm>
#include <bit>

#include "base/diagnostics/log.h"
#include "base/values/integer_math.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/objects/device.h"
#include "icd/objects/memory.h"
#include "icd/physical_device/limits.h"
#include "icd/present/swapchain.h"

namespace tuff::icd {
namespace {

static_assert(resource::memory_alignment_bytes % texel::image_alignment_bytes == 0);
static_assert(resource::storage_tail_bytes >= texel::image_tail_bytes);

ImageAccess to_image_access(const VkImageCreateInfo& info) {
  const auto* stencil = find_next<VkImageStencilUsageCreateInfo>(info.pNext);
  const VkImageUsageFlags usage = info.usage | (stencil != nullptr ? stencil->stencilUsage : 0);
  // Vulkan, "Memory Aliasing": only these two kinds of image have texels that another resource can make sense of.
  return {.by_descriptors = (usage & (VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT)) != 0,
          .by_aliases = info.tiling == VK_IMAGE_TILING_LINEAR ||
                        (info.flags & (VK_IMAGE_CREATE_ALIAS_BIT | VK_IMAGE_CREATE_SPARSE_ALIASED_BIT)) != 0};
}

// Keeps out what the layout code cannot take. The validation layer knows the finer rules.
base::Status check_image(const VkImageCreateInfo& info) {
  const auto refuse = [](std::string message) { return base::Error{base::ErrorKind::unsupported, std::move(message)}; };
  if (texel::find_format(info.format) == nullptr)
    return refuse(base::format_text("Tuff has no images of format %d", info.format));
  if ((info.flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT) != 0 && !has_sparse_blocks(to_image_description(info)))
    return refuse(
        "only a 2D or 3D colour image with one sample, whose texel's size is a power of two, can be partly resident");
  if ((info.samples & supported_sample_counts) == 0) {
    return refuse(base::format_text("%d samples asked for, but images have 1, 2, 4 or 8", info.samples));
  }

  const VkPhysicalDeviceLimits& limits = device_properties().limits;
  const uint32_t limit = max_image_side(info.imageType, info.flags);
  const auto [width, height, depth] = info.extent;
  const auto [shortest, longest] = std::minmax({width, height, depth});
  if (shortest == 0 || longest > limit) {
    return refuse(
        base::format_text("the extent is %u x %u x %u, but a side has 1 to %u texels", width, height, depth, limit));
  }
  const auto max_levels = static_cast<uint32_t>(std::bit_width(longest));
  if (info.mipLevels == 0 || info.mipLevels > max_levels) {
    return refuse(base::format_text("%u levels asked for, but this extent has 1 to %u", info.mipLevels, max_levels));
  }
  if (info.arrayLayers == 0 || info.arrayLayers > limits.maxImageArrayLayers) {
    return refuse(base::format_text("%u layers asked for, but images have 1 to %u", info.arrayLayers,
                                    limits.maxImageArrayLayers));
  }
  return base::Done{};
}

// The plane of a disjoint image that is sized or bound.
uint32_t memory_plane(const texel::Image& image, VkImageAspectFlagBits aspect) {
  if ((image.description().flags & VK_IMAGE_CREATE_DISJOINT_BIT) == 0) return 0;
  if (aspect == VK_IMAGE_ASPECT_PLANE_2_BIT) return 2;
  return aspect == VK_IMAGE_ASPECT_PLANE_1_BIT ? 1 : 0;
}

base::Status bind_image(Device& device, const VkBindImageMemoryInfo& info) {
  texel::Image& image = from_handle(info.image).texels();
  const auto* swapchain = find_next<VkBindImageMemorySwapchainInfoKHR>(info.pNext);
  if (swapchain != nullptr && swapchain->swapchain != VK_NULL_HANDLE) {
    image.bind(from_handle(swapchain->swapchain).image_memory(swapchain->imageIndex));
    return base::Done{};
  }

  const auto* plane_info = find_next<VkBindImagePlaneMemoryInfo>(info.pNext);
  const uint32_t plane = plane_info != nullptr ? memory_plane(image, plane_info->planeAspect) : 0;
  const DeviceMemory& allocation = from_handle(info.memory);
  // No valid program gets here: an image for imported host memory is external, and so has a tail of its own.
  const bool lacks_tail = !allocation.memory().has_tail() && image.needs_tail_after(plane);
  base::Status fits =
      allocation.check_fits(info.memoryOffset, image.size_bytes(plane) + (lacks_tail ? texel::image_tail_bytes : 0));
  if (fits) image.bind(allocation.memory().data() + info.memoryOffset, plane);
  if (device.checker() != nullptr && fits && plane == 0)
    device.checker()->objects().place_image(info.image, image,
                                            {allocation.memory().data() + info.memoryOffset, image.size_bytes(plane)});
  return fits;
}

VkSubresourceLayout subresource_layout(const texel::Image& image, const VkImageSubresource& subresource) {
  return image.layout(static_cast<VkImageAspectFlagBits>(subresource.aspectMask), subresource.mipLevel,
                      subresource.arrayLayer);
}

void report_subresource_layout(const texel::Image& image, const VkImageSubresource2& subresource,
                               VkSubresourceLayout2& out) {
  out.subresourceLayout = subresource_layout(image, subresource.imageSubresource);
  // Such a copy packs the rows tightly, so it never needs more than the subresource itself.
  if (auto* copy = find_next<VkSubresourceHostMemcpySize>(out.pNext)) copy->size = out.subresourceLayout.size;
}

VkMemoryRequirements image_requirements(const texel::Image& image, uint32_t plane = 0) {
  const texel::ImageDescription& description = image.description();
  VkMemoryRequirements needs = memory_requirements(image.size_bytes(plane));
  if ((description.flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT) == 0) return needs;
  needs.alignment = base::sparse_block_bytes;
  needs.size = has_sparse_blocks(description) ? texel::SparseLayout(description).size_bytes()
                                              : base::align_up(needs.size, needs.alignment);
  return needs;
}

void report_image_requirements(const texel::Image& image, VkImageAspectFlagBits plane, VkMemoryRequirements2& out) {
  report_memory_requirements(0, out);
  out.memoryRequirements = image_requirements(image, memory_plane(image, plane));
}

base::Result<SparseTexels> make_sparse_texels(Device& device, const texel::ImageDescription& description) try {
  if ((description.flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT) == 0) return SparseTexels{};
  const uint64_t size_bytes = image_requirements(texel::Image(description)).size;
  if (size_bytes > max_sparse_bytes) throw std::bad_alloc();
  if ((description.flags & VK_IMAGE_CREATE_SPARSE_ALIASED_BIT) != 0) device.memory_layout().has_second_addresses = true;
  if (has_sparse_blocks(description))
    return SparseTexels{.blocks = std::make_shared<texel::SparseImage>(description, device.tables().addresses)};
  device.heap().expect_sparse_ranges();
  return SparseTexels{.range = std::make_shared<resource::SparseRange>(size_bytes, false)};
} catch (const std::bad_alloc&) {
  return base::Error{base::ErrorKind::out_of_device_memory,
                     "there is no address space for a sparse image of that size"};
}

}  // namespace

texel::ImageDescription to_image_description(const VkImageCreateInfo& info) {
  const auto* swapchain = find_next<VkImageSwapchainCreateInfoKHR>(info.pNext);
  const bool in_swapchain = swapchain != nullptr && swapchain->swapchain != VK_NULL_HANDLE;
  const auto* external = find_next<VkExternalMemoryImageCreateInfo>(info.pNext);
  const bool is_external = external != nullptr && external->handleTypes != 0;
  return {.type = info.imageType,
          .format = info.format,
          .extent = info.extent,
          .levels = info.mipLevels,
          .layers = info.arrayLayers,
          .samples = static_cast<uint32_t>(info.samples),
          .tiling = in_swapchain ? swapchain_tiling : info.tiling,
          .flags = info.flags,
          .memory_has_tail = !is_external && (info.flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT) == 0};
}

bool has_sparse_blocks(const texel::ImageDescription& description) {
  const texel::FormatInfo* format = texel::find_format(description.format);
  return (description.flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT) != 0 && format != nullptr &&
         description.samples == 1 && texel::sparse_block_shape(*format, description.type);
}

VKAPI_ATTR VkResult VKAPI_CALL create_image(VkDevice device, const VkImageCreateInfo* info,
                                            const VkAllocationCallbacks* allocator, VkImage* out) noexcept {
  return guard("vkCreateImage", [&]() -> base::Status {
    if (base::Status valid = check_image(*info); !valid) return valid;
    const texel::ImageDescription description = to_image_description(*info);
    const base::Result<SparseTexels> sparse = make_sparse_texels(from_handle(device), description);
    if (!sparse) return sparse.error();
    *out = to_handle(from_handle(device).make<Image>(allocator, description, to_image_access(*info), *sparse));
    return base::Done{};
  });
}

VKAPI_ATTR void VKAPI_CALL destroy_image(VkDevice device, VkImage image,
                                         const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, image);
}

VKAPI_ATTR void VKAPI_CALL get_image_memory_requirements(VkDevice, VkImage image, VkMemoryRequirements* out) noexcept {
  *out = image_requirements(from_handle(image).texels());
}

VKAPI_ATTR void VKAPI_CALL get_image_memory_requirements2(VkDevice, const VkImageMemoryRequirementsInfo2* info,
                                                          VkMemoryRequirements2* out) noexcept {
  const texel::Image& image = from_handle(info->image).texels();
  const auto* plane = find_next<VkImagePlaneMemoryRequirementsInfo>(info->pNext);
  report_image_requirements(image, plane != nullptr ? plane->planeAspect : VK_IMAGE_ASPECT_PLANE_0_BIT, *out);
}

VKAPI_ATTR void VKAPI_CALL get_device_image_memory_requirements(VkDevice, const VkDeviceImageMemoryRequirements* info,
                                                                VkMemoryRequirements2* out) noexcept {
  const texel::Image image(to_image_description(*info->pCreateInfo));
  report_image_requirements(image, info->planeAspect, *out);
}

VKAPI_ATTR VkResult VKAPI_CALL bind_image_memory(VkDevice device, VkImage image, VkDeviceMemory memory,
                                                 VkDeviceSize offset) noexcept {
  return guard("vkBindImageMemory", [&] {
    return bind_image(from_handle(device), {.image = image, .memory = memory, .memoryOffset = offset});
  });
}

VKAPI_ATTR VkResult VKAPI_CALL bind_image_memory2(VkDevice device, uint32_t count,
                                                  const VkBindImageMemoryInfo* infos) noexcept {
  return bind_each(std::span(infos, count), [&](const VkBindImageMemoryInfo& info) {
    return guard("vkBindImageMemory2", [&] { return bind_image(from_handle(device), info); });
  });
}

VKAPI_ATTR void VKAPI_CALL get_image_subresource_layout(VkDevice, VkImage image, const VkImageSubresource* subresource,
                                                        VkSubresourceLayout* out) noexcept {
  *out = subresource_layout(from_handle(image).texels(), *subresource);
}

VKAPI_ATTR void VKAPI_CALL get_image_subresource_layout2(VkDevice, VkImage image,
                                                         const VkImageSubresource2* subresource,
                                                         VkSubresourceLayout2* out) noexcept {
  report_subresource_layout(from_handle(image).texels(), *subresource, *out);
}

VKAPI_ATTR void VKAPI_CALL get_device_image_subresource_layout(VkDevice, const VkDeviceImageSubresourceInfo* info,
                                                               VkSubresourceLayout2* out) noexcept {
  report_subresource_layout(texel::Image(to_image_description(*info->pCreateInfo)), *info->pSubresource, *out);
}

}  // namespace tuff::icd
