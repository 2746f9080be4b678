#include "icd/descriptors/descriptor_set.h"

#include <cstring>

#include "base/values/unaligned.h"
#include "icd/entry_points.h"
#include "icd/next_chain.h"
#include "icd/objects/buffer.h"
#include "icd/objects/buffer_view.h"
#include "icd/objects/image_view.h"
#include "icd/objects/sampler.h"
#include "icd/ray/acceleration_structure.h"

namespace tuff::icd {
// A handle that the type does not use may be garbage. So may a sampler where the layout has an immutable one.
base::Descriptor image_descriptor(VkDescriptorType type, const VkDescriptorImageInfo& info,
                                  bool has_immutable_sampler) {
  const bool has_sampler = type == VK_DESCRIPTOR_TYPE_SAMPLER || type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
  base::Descriptor descriptor{};
  if (type != VK_DESCRIPTOR_TYPE_SAMPLER && info.imageView != VK_NULL_HANDLE) {
    descriptor.view_index = from_handle(info.imageView).index(type);
  }
  if (has_sampler && !has_immutable_sampler && info.sampler != VK_NULL_HANDLE) {
    descriptor.sampler_index = from_handle(info.sampler).index();
  }
  return descriptor;
}

namespace {

enum class InfoKind { image, buffer, buffer_view, bytes, structure };

InfoKind info_kind(VkDescriptorType type) {
  switch (type) {
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC:
      return InfoKind::buffer;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
      return InfoKind::buffer_view;
    case VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK:
      return InfoKind::bytes;
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR:
      return InfoKind::structure;
    default:
      return InfoKind::image;
  }
}

base::Descriptor read_descriptor(VkDescriptorType type, const std::byte* data, bool has_immutable_sampler) {
  if (info_kind(type) == InfoKind::buffer) {
    const auto info = base::read_unaligned<VkDescriptorBufferInfo>(data);
    if (info.buffer == VK_NULL_HANDLE) return {};
    return from_handle(info.buffer).descriptor(info.offset, info.range);
  }
  if (info_kind(type) == InfoKind::buffer_view) {
    const BufferView* view = from_optional_handle(base::read_unaligned<VkBufferView>(data));
    return view != nullptr ? view->descriptor() : base::Descriptor{};
  }
  if (info_kind(type) == InfoKind::structure) {
    const auto* structure = from_optional_handle(base::read_unaligned<VkAccelerationStructureKHR>(data));
    return {.address = structure != nullptr ? structure->address() : 0};
  }
  return image_descriptor(type, base::read_unaligned<VkDescriptorImageInfo>(data), has_immutable_sampler);
}

}  // namespace

DescriptorSet::DescriptorSet(resource::SharedSetLayout layout, uint32_t size_bytes)
    : layout_(std::move(layout)), storage_(size_bytes), bytes_(storage_.data(), size_bytes) {
  layout_->write_immutable_samplers(bytes_);
}

void write_descriptors(resource::SetContents set, const VkDescriptorUpdateTemplateEntry& entry, const void* data) {
  resource::SetCursor cursor(set, entry.dstBinding, entry.dstArrayElement);
  const std::byte* first = static_cast<const std::byte*>(data) + entry.offset;
  if (info_kind(entry.descriptorType) == InfoKind::bytes) {
    cursor.write_bytes({first, entry.descriptorCount});
    return;
  }
  for (uint32_t i = 0; i < entry.descriptorCount; ++i) {
    cursor.write(read_descriptor(entry.descriptorType, first + i * entry.stride, cursor.has_immutable_sampler()));
  }
}

void write_descriptors(resource::SetContents set, const VkWriteDescriptorSet& write) {
  const auto write_from = [&](const void* data, size_t stride) {
    write_descriptors(
        set, {write.dstBinding, write.dstArrayElement, write.descriptorCount, write.descriptorType, 0, stride}, data);
  };
  switch (info_kind(write.descriptorType)) {
    case InfoKind::image:
      return write_from(write.pImageInfo, sizeof(VkDescriptorImageInfo));
    case InfoKind::buffer:
      return write_from(write.pBufferInfo, sizeof(VkDescriptorBufferInfo));
    case InfoKind::buffer_view:
      return write_from(write.pTexelBufferView, sizeof(VkBufferView));
    case InfoKind::structure:
      if (const auto* given = find_next<VkWriteDescriptorSetAccelerationStructureKHR>(write.pNext))
        write_from(given->pAccelerationStructures, sizeof(VkAccelerationStructureKHR));
      return;
    case InfoKind::bytes:
      if (const auto* block = find_next<VkWriteDescriptorSetInlineUniformBlock>(write.pNext))
        write_from(block->pData, 1);
  }
}

VKAPI_ATTR void VKAPI_CALL update_descriptor_sets(VkDevice, uint32_t write_count, const VkWriteDescriptorSet* writes,
                                                  uint32_t copy_count, const VkCopyDescriptorSet* copies) noexcept {
  for (const VkWriteDescriptorSet& write : std::span(writes, write_count)) {
    write_descriptors(from_handle(write.dstSet).contents(), write);
  }
  for (const VkCopyDescriptorSet& copy : std::span(copies, copy_count)) {
    resource::SetCursor source(from_handle(copy.srcSet).contents(), copy.srcBinding, copy.srcArrayElement);
    resource::SetCursor target(from_handle(copy.dstSet).contents(), copy.dstBinding, copy.dstArrayElement);
    target.copy_from(source, copy.descriptorCount);
  }
}

}  // namespace tuff::icd
