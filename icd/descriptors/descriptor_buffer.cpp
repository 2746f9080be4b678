// VK_EXT_descriptor_buffer. A set in a buffer has the same bytes as one in a pool.
#include <cstring>

#include "icd/descriptors/descriptor_set.h"
#include "icd/descriptors/descriptor_set_layout.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"

namespace tuff::icd {
namespace {

base::Descriptor to_descriptor(const VkDescriptorGetInfoEXT& info) {
  if (info.type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR) return {.address = info.data.accelerationStructure};
  // Every other member of the union is a pointer, and null stands for a null descriptor.
  if (info.data.pSampler == nullptr) return {};
  base::Descriptor descriptor{};
  switch (info.type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER:
      return image_descriptor(info.type, {.sampler = *info.data.pSampler}, false);
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
      descriptor.texel_format = info.data.pUniformBuffer->format;
      [[fallthrough]];
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
      descriptor.address = info.data.pUniformBuffer->address;
      descriptor.range_bytes = std::min<uint64_t>(info.data.pUniformBuffer->range, UINT32_MAX);
      return descriptor.address != 0 ? descriptor : base::Descriptor{};
    default:
      return image_descriptor(info.type, *info.data.pSampledImage, false);
  }
}

VkResult refuse_capture_replay(const char* call) {
  return fail(call, VK_ERROR_UNKNOWN, "Tuff does not have the feature descriptorBufferCaptureReplay");
}

}  // namespace

VKAPI_ATTR void VKAPI_CALL get_descriptor_set_layout_size_ext(VkDevice, VkDescriptorSetLayout layout,
                                                              VkDeviceSize* size_bytes) noexcept {
  *size_bytes = from_handle(layout).layout()->size_bytes();
}

VKAPI_ATTR void VKAPI_CALL get_descriptor_set_layout_binding_offset_ext(VkDevice, VkDescriptorSetLayout handle,
                                                                        uint32_t binding,
                                                                        VkDeviceSize* offset_bytes) noexcept {
  const resource::SetLayout& layout = *from_handle(handle).layout();
  const std::span<const resource::Binding> bindings = layout.bindings_from(binding);
  *offset_bytes = bindings.empty() ? layout.size_bytes() : bindings[0].offset_bytes;
}

VKAPI_ATTR void VKAPI_CALL get_descriptor_ext(VkDevice, const VkDescriptorGetInfoEXT* info, size_t size_bytes,
                                              void* out) noexcept {
  const base::Descriptor descriptor = to_descriptor(*info);
  std::memcpy(out, &descriptor, std::min(size_bytes, sizeof(descriptor)));
}

VKAPI_ATTR VkResult VKAPI_CALL
get_buffer_opaque_capture_descriptor_data_ext(VkDevice, const VkBufferCaptureDescriptorDataInfoEXT*, void*) noexcept {
  return refuse_capture_replay("vkGetBufferOpaqueCaptureDescriptorDataEXT");
}

VKAPI_ATTR VkResult VKAPI_CALL get_image_opaque_capture_descriptor_data_ext(VkDevice,
                                                                            const VkImageCaptureDescriptorDataInfoEXT*,
                                                                            void*) noexcept {
  return refuse_capture_replay("vkGetImageOpaqueCaptureDescriptorDataEXT");
}

VKAPI_ATTR VkResult VKAPI_CALL get_image_view_opaque_capture_descriptor_data_ext(
    VkDevice, const VkImageViewCaptureDescriptorDataInfoEXT*, void*) noexcept {
  return refuse_capture_replay("vkGetImageViewOpaqueCaptureDescriptorDataEXT");
}

VKAPI_ATTR VkResult VKAPI_CALL
get_sampler_opaque_capture_descriptor_data_ext(VkDevice, const VkSamplerCaptureDescriptorDataInfoEXT*, void*) noexcept {
  return refuse_capture_replay("vkGetSamplerOpaqueCaptureDescriptorDataEXT");
}

VKAPI_ATTR VkResult VKAPI_CALL get_acceleration_structure_opaque_capture_descriptor_data_ext(
    VkDevice, const VkAccelerationStructureCaptureDescriptorDataInfoEXT*, void*) noexcept {
  return refuse_capture_replay("vkGetAccelerationStructureOpaqueCaptureDescriptorDataEXT");
}

}  // namespace tuff::icd
