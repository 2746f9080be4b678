// Which formats, and which images of them, the device supports.
#include <algorithm>
#include <array>
#include <bit>
#include <optional>

#include "icd/entry_points.h"
#include "icd/next_chain.h"
#include "icd/physical_device/limits.h"
#include "icd/profiles/offer.h"
#include "texel/format.h"
#include "texel/sparse.h"

namespace tuff::icd {
namespace {

constexpr VkFormatFeatureFlags2 attachment_features =
    VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT;

struct UsageNeed {
  VkImageUsageFlags usage;
  VkFormatFeatureFlags2 any_of;
};
constexpr std::array<UsageNeed, 10> usage_needs = {{
    {VK_IMAGE_USAGE_TRANSFER_SRC_BIT, VK_FORMAT_FEATURE_2_TRANSFER_SRC_BIT},
    {VK_IMAGE_USAGE_TRANSFER_DST_BIT, VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT},
    {VK_IMAGE_USAGE_SAMPLED_BIT, VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT},
    {VK_IMAGE_USAGE_STORAGE_BIT, VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT},
    {VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT},
    {VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT},
    {VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT, attachment_features},
    {VK_IMAGE_USAGE_HOST_TRANSFER_BIT, VK_FORMAT_FEATURE_2_HOST_IMAGE_TRANSFER_BIT},
    {VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR,
     VK_FORMAT_FEATURE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR},
    {VK_IMAGE_USAGE_FRAGMENT_DENSITY_MAP_BIT_EXT, VK_FORMAT_FEATURE_2_FRAGMENT_DENSITY_MAP_BIT_EXT},
}};

bool allows_usage(VkFormatFeatureFlags2 features, VkImageUsageFlags usage) {
  return std::ranges::all_of(
      usage_needs, [&](const UsageNeed& need) { return (usage & need.usage) == 0 || (features & need.any_of) != 0; });
}

bool allows_sparse_flags(const texel::FormatInfo& format, const VkPhysicalDeviceImageFormatInfo2& info) {
  if ((info.flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT) != 0 && (info.flags & VK_IMAGE_CREATE_DISJOINT_BIT) != 0)
    return false;
  if ((info.flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT) == 0) return true;
  // A map of shading rates must lie in plain rows.
  constexpr VkImageUsageFlags refused =
      VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR | VK_IMAGE_USAGE_FRAGMENT_DENSITY_MAP_BIT_EXT;
  return info.tiling == VK_IMAGE_TILING_OPTIMAL && (info.usage & refused) == 0 &&
         texel::sparse_block_shape(format, info.type);
}

texel::FormatFeatures all_format_features(VkFormat format) {
  return offer().narrow(format, own_format_features(format));
}

VkSampleCountFlags offered_sample_counts(const texel::FormatInfo& format) {
  const VkPhysicalDeviceLimits& limits = device_properties().limits;
  return (format.aspects & VK_IMAGE_ASPECT_COLOR_BIT) != 0 ? limits.framebufferColorSampleCounts
                                                           : limits.framebufferDepthSampleCounts;
}

// The older type has the same bits, up to the 31 that an enum can hold.
VkFormatFeatureFlags narrow_features(VkFormatFeatureFlags2 features) { return features & INT32_MAX; }

}  // namespace

std::optional<VkImageFormatProperties> image_format_properties(const VkPhysicalDeviceImageFormatInfo2& info) {
  const texel::FormatInfo* format = texel::find_format(info.format);
  if (format == nullptr || (info.flags & VK_IMAGE_CREATE_PROTECTED_BIT) != 0 || !allows_sparse_flags(*format, info))
    return {};
  if (format->is_ycbcr() && info.type != VK_IMAGE_TYPE_2D) return {};
  const auto* external = find_next<VkPhysicalDeviceExternalImageFormatInfo>(info.pNext);
  if (external != nullptr && external->handleType != 0 &&
      external_memory_properties(external->handleType).externalMemoryFeatures == 0)
    return {};

  const bool optimal = info.tiling == VK_IMAGE_TILING_OPTIMAL;
  const texel::FormatFeatures by_tiling = all_format_features(info.format);
  const VkFormatFeatureFlags2 features = optimal ? by_tiling.optimal : by_tiling.linear;
  if (features == 0) return {};

  VkImageUsageFlags usage = info.usage;
  if (const auto* stencil = find_next<VkImageStencilUsageCreateInfo>(info.pNext)) usage |= stencil->stencilUsage;
  // With extended usage, it is each view's own format that must allow the usage.
  if ((info.flags & VK_IMAGE_CREATE_EXTENDED_USAGE_BIT) == 0 && !allows_usage(features, usage)) return {};

  const bool ycbcr = format->is_ycbcr();
  const bool multisampled =
      optimal && info.type == VK_IMAGE_TYPE_2D && !ycbcr && (features & attachment_features) != 0 &&
      (info.flags & (VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT)) == 0;
  const uint32_t side = max_image_side(info.type, info.flags);
  return VkImageFormatProperties{
      .maxExtent = {side, info.type != VK_IMAGE_TYPE_1D ? side : 1, info.type == VK_IMAGE_TYPE_3D ? side : 1},
      .maxMipLevels = ycbcr ? 1 : static_cast<uint32_t>(std::bit_width(side)),
      .maxArrayLayers = info.type == VK_IMAGE_TYPE_3D ? 1 : device_properties().limits.maxImageArrayLayers,
      .sampleCounts = multisampled ? offered_sample_counts(*format) : VkSampleCountFlags{VK_SAMPLE_COUNT_1_BIT},
      .maxResourceSize = (info.flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT) != 0
                             ? max_sparse_bytes
                             : device_properties().maxMemoryAllocationSize,
  };
}

VKAPI_ATTR void VKAPI_CALL get_physical_device_format_properties(VkPhysicalDevice, VkFormat format,
                                                                 VkFormatProperties* properties) noexcept {
  const texel::FormatFeatures features = all_format_features(format);
  *properties = {narrow_features(features.linear), narrow_features(features.optimal), narrow_features(features.buffer)};
}

VKAPI_ATTR void VKAPI_CALL get_physical_device_format_properties2(VkPhysicalDevice handle, VkFormat format,
                                                                  VkFormatProperties2* properties) noexcept {
  get_physical_device_format_properties(handle, format, &properties->formatProperties);
  // A tile is resolved while it is still in the cache.
  if (auto* resolves = find_next<VkSubpassResolvePerformanceQueryEXT>(properties->pNext)) resolves->optimal = VK_TRUE;
  if (auto* wide = find_next<VkFormatProperties3>(properties->pNext)) {
    const texel::FormatFeatures features = all_format_features(format);
    *wide = {wide->sType, wide->pNext, features.linear, features.optimal, features.buffer};
  }
}

VKAPI_ATTR VkResult VKAPI_CALL get_physical_device_image_format_properties2(
    VkPhysicalDevice, const VkPhysicalDeviceImageFormatInfo2* info, VkImageFormatProperties2* properties) noexcept {
  const std::optional<VkImageFormatProperties> found = image_format_properties(*info);
  properties->imageFormatProperties = found.value_or(VkImageFormatProperties{});
  if (auto* external = find_next<VkExternalImageFormatProperties>(properties->pNext)) {
    const auto* asked = find_next<VkPhysicalDeviceExternalImageFormatInfo>(info->pNext);
    external->externalMemoryProperties =
        found && asked != nullptr ? external_memory_properties(asked->handleType) : VkExternalMemoryProperties{};
  }
  if (auto* ycbcr = find_next<VkSamplerYcbcrConversionImageFormatProperties>(properties->pNext)) {
    ycbcr->combinedImageSamplerDescriptorCount = 1;
  }
  if (auto* subsampled = find_next<VkSubsampledImageFormatPropertiesEXT>(properties->pNext))
    subsampled->subsampledImageDescriptorCount = 1;
  if (auto* host_copy = find_next<VkHostImageCopyDevicePerformanceQuery>(properties->pNext)) {
    host_copy->optimalDeviceAccess = host_copy->identicalMemoryLayout = VK_TRUE;
  }
  return found ? VK_SUCCESS : VK_ERROR_FORMAT_NOT_SUPPORTED;
}

VKAPI_ATTR VkResult VKAPI_CALL get_physical_device_image_format_properties(
    VkPhysicalDevice, VkFormat format, VkImageType type, VkImageTiling tiling, VkImageUsageFlags usage,
    VkImageCreateFlags flags, VkImageFormatProperties* properties) noexcept {
  const std::optional<VkImageFormatProperties> found =
      image_format_properties({.format = format, .type = type, .tiling = tiling, .usage = usage, .flags = flags});
  *properties = found.value_or(VkImageFormatProperties{});
  return found ? VK_SUCCESS : VK_ERROR_FORMAT_NOT_SUPPORTED;
}

}  // namespace tuff::icd
