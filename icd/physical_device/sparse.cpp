// The blocks of images that may be partly resident.
#include "texel/sparse.h"

#include "icd/entry_points.h"
#include "icd/enumerate.h"
#include "icd/objects/image.h"
#include "icd/physical_device/limits.h"

namespace tuff::icd {
namespace {

// Each such image has one aspect, and so one element in each of these lists.
template <class Item, class Output, class Store>
void enumerate_optional(const std::optional<Item>& item, uint32_t* count, Output* outputs, const Store& store) {
  enumerate(item ? std::span(&*item, 1) : std::span<const Item>(), count, outputs, store);
}

std::optional<VkSparseImageFormatProperties> sparse_format(const VkPhysicalDeviceSparseImageFormatInfo2& info) {
  const auto limits =
      image_format_properties({.format = info.format,
                               .type = info.type,
                               .tiling = info.tiling,
                               .usage = info.usage,
                               .flags = VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT});
  if (!limits || (limits->sampleCounts & info.samples) == 0) return std::nullopt;
  return {{VK_IMAGE_ASPECT_COLOR_BIT, texel::SparseLayout({.type = info.type, .format = info.format}).block_texels()}};
}

std::optional<VkSparseImageMemoryRequirements> sparse_requirements(const texel::ImageDescription& description) {
  if (!has_sparse_blocks(description)) return std::nullopt;
  const texel::SparseLayout layout(description);
  return {{.formatProperties = {VK_IMAGE_ASPECT_COLOR_BIT, layout.block_texels()},
           .imageMipTailFirstLod = layout.first_tail_level(),
           .imageMipTailSize = layout.layer_pitch_bytes() - layout.tail_offset_bytes(),
           .imageMipTailOffset = layout.tail_offset_bytes(),
           .imageMipTailStride = layout.layer_pitch_bytes()}};
}

void report_sparse_requirements(const texel::ImageDescription& description, uint32_t* count,
                                VkSparseImageMemoryRequirements2* out) {
  enumerate_optional(sparse_requirements(description), count, out,
                     [](auto& output, const auto& item) { output.memoryRequirements = item; });
}

}  // namespace

VKAPI_ATTR void VKAPI_CALL get_physical_device_sparse_image_format_properties(
    VkPhysicalDevice, VkFormat format, VkImageType type, VkSampleCountFlagBits samples, VkImageUsageFlags usage,
    VkImageTiling tiling, uint32_t* count, VkSparseImageFormatProperties* out) noexcept {
  enumerate_optional(
      sparse_format({.format = format, .type = type, .samples = samples, .usage = usage, .tiling = tiling}), count, out,
      [](auto& output, const auto& item) { output = item; });
}

VKAPI_ATTR void VKAPI_CALL get_physical_device_sparse_image_format_properties2(
    VkPhysicalDevice, const VkPhysicalDeviceSparseImageFormatInfo2* info, uint32_t* count,
    VkSparseImageFormatProperties2* out) noexcept {
  enumerate_optional(sparse_format(*info), count, out,
                     [](auto& output, const auto& item) { output.properties = item; });
}

VKAPI_ATTR void VKAPI_CALL get_image_sparse_memory_requirements(VkDevice, VkImage image, uint32_t* count,
                                                                VkSparseImageMemoryRequirements* out) noexcept {
  enumerate_optional(sparse_requirements(from_handle(image).texels().description()), count, out,
                     [](auto& output, const auto& item) { output = item; });
}

VKAPI_ATTR void VKAPI_CALL get_image_sparse_memory_requirements2(VkDevice,
                                                                 const VkImageSparseMemoryRequirementsInfo2* info,
                                                                 uint32_t* count,
                                                                 VkSparseImageMemoryRequirements2* out) noexcept {
  report_sparse_requirements(from_handle(info->image).texels().description(), count, out);
}

VKAPI_ATTR void VKAPI_CALL get_device_image_sparse_memory_requirements(VkDevice,
                                                                       const VkDeviceImageMemoryRequirements* info,
                                                                       uint32_t* count,
                                                                       VkSparseImageMemoryRequirements2* out) noexcept {
  report_sparse_requirements(to_image_description(*info->pCreateInfo), count, out);
}

}  // namespace tuff::icd
