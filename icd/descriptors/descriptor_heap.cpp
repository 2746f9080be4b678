// VK_EXT_descriptor_heap. A descriptor in a heap has the same bytes as one in a set.
#include <cstring>

#include "icd/commands/checks.h"
#include "icd/commands/command_buffer.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/next_chain.h"
#include "icd/objects/device.h"
#include "icd/objects/image_view.h"
#include "icd/objects/sampler.h"
#include "resource/set_layout.h"

namespace tuff::icd {
namespace {

constexpr std::array all_bind_points = {cmdbuf::BindPoint::graphics, cmdbuf::BindPoint::compute,
                                        cmdbuf::BindPoint::rays};

// Equal for views that behave alike.
std::vector<uint32_t> view_key(const texel::ViewDescription& view, const VkImageViewSlicedCreateInfoEXT* slices) {
  std::vector<uint32_t> key;
  const auto add = [&]<class... Parts>(const Parts&... parts) {
    (std::ranges::copy(std::bit_cast<std::array<uint32_t, sizeof(Parts) / sizeof(uint32_t)>>(parts),
                       std::back_inserter(key)),
     ...);
  };
  add(view.type, view.format, view.components, view.range, view.min_lod);
  if (slices != nullptr) add(slices->sliceOffset, slices->sliceCount);
  if (const texel::YcbcrConversion* to = view.conversion)
    add(to->model, to->range, to->components, to->x_chroma_offset, to->y_chroma_offset, to->chroma_filter,
        uint32_t{to->explicit_reconstruction});
  return key;
}

base::Result<base::Descriptor> view_descriptor(Device& device, VkDescriptorType type,
                                               const VkImageViewCreateInfo& info) {
  const base::Result<texel::ViewDescription> description = to_view_description(info);
  if (!description) return description.error();
  const auto* slices = find_next<VkImageViewSlicedCreateInfoEXT>(info.pNext);
  Image& image = from_handle(info.image);
  const std::lock_guard lock(image.heap_views().mutex);
  std::shared_ptr<ImageView>& view = image.heap_views().by_description[view_key(*description, slices)];
  if (!view) view = std::make_shared<ImageView>(device.image_views(), image, *description, info.flags, slices);
  return base::Descriptor{.view_index = view->index(type)};
}

base::Descriptor range_descriptor(const VkDeviceAddressRangeEXT& range) {
  return {.address = range.address,
          .range_bytes = static_cast<uint32_t>(std::min<uint64_t>(range.address != 0 ? range.size : 0, UINT32_MAX))};
}

base::Result<base::Descriptor> resource_descriptor(Device& device, const VkResourceDescriptorInfoEXT& info) {
  // Every member of the union is a pointer, and null stands for a null descriptor.
  if (info.data.pImage == nullptr) return base::Descriptor{};
  switch (info.type) {
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
      return view_descriptor(device, info.type, *info.data.pImage->pView);
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER: {
      base::Descriptor descriptor = range_descriptor(info.data.pTexelBuffer->addressRange);
      descriptor.texel_format = info.data.pTexelBuffer->format;
      return descriptor;
    }
    default:
      return range_descriptor(*info.data.pAddressRange);
  }
}

void write_to_host(const base::Descriptor& descriptor, const VkHostAddressRangeEXT& target) {
  std::memcpy(target.address, &descriptor, std::min(target.size, sizeof(descriptor)));
}

void bind_heap(VkCommandBuffer handle, const char* call, uint32_t set, const VkBindHeapInfoEXT& info) {
  record(handle, call, [&](cmdbuf::Recorder& recorder) -> base::Status {
    const RecordedBytes heap =
        address_bytes(handle, info.heapRange.address, std::min(info.heapRange.size, resource::max_set_bytes));
    if (!heap) return heap.error();
    for (const cmdbuf::BindPoint point : all_bind_points) recorder.bind_set(point, set, *heap, {});
    return base::Done{};
  });
}

}  // namespace

VKAPI_ATTR VkDeviceSize VKAPI_CALL get_physical_device_descriptor_size_ext(VkPhysicalDevice,
                                                                           VkDescriptorType) noexcept {
  return sizeof(base::Descriptor);
}

VKAPI_ATTR VkResult VKAPI_CALL write_sampler_descriptors_ext(VkDevice device, uint32_t count,
                                                             const VkSamplerCreateInfo* infos,
                                                             const VkHostAddressRangeEXT* targets) noexcept {
  return guard("vkWriteSamplerDescriptorsEXT", [&] {
    for (uint32_t i = 0; i < count; ++i)
      write_to_host({.sampler_index = from_handle(device).heap_samplers().index_of(to_sampler_state(infos[i]))},
                    targets[i]);
  });
}

VKAPI_ATTR VkResult VKAPI_CALL write_resource_descriptors_ext(VkDevice device, uint32_t count,
                                                              const VkResourceDescriptorInfoEXT* infos,
                                                              const VkHostAddressRangeEXT* targets) noexcept {
  return guard("vkWriteResourceDescriptorsEXT", [&]() -> base::Status {
    for (uint32_t i = 0; i < count; ++i) {
      const base::Result<base::Descriptor> descriptor = resource_descriptor(from_handle(device), infos[i]);
      if (!descriptor) return descriptor.error();
      write_to_host(*descriptor, targets[i]);
    }
    return base::Done{};
  });
}

VKAPI_ATTR VkResult VKAPI_CALL register_custom_border_color_ext(VkDevice device,
                                                                const VkSamplerCustomBorderColorCreateInfoEXT*,
                                                                VkBool32 is_wanted, uint32_t* index) noexcept {
  return guard("vkRegisterCustomBorderColorEXT", [&] {
    const std::optional<uint32_t> taken = from_handle(device).heap_samplers().take_border_index(
        is_wanted != VK_FALSE ? std::optional(*index) : std::nullopt);
    if (!taken) return VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS;
    *index = *taken;
    return VK_SUCCESS;
  });
}

VKAPI_ATTR void VKAPI_CALL unregister_custom_border_color_ext(VkDevice device, uint32_t index) noexcept {
  from_handle(device).heap_samplers().free_border_index(index);
}

VKAPI_ATTR VkResult VKAPI_CALL get_image_opaque_capture_data_ext(VkDevice, uint32_t, const VkImage*,
                                                                 VkHostAddressRangeEXT*) noexcept {
  return fail("vkGetImageOpaqueCaptureDataEXT", VK_ERROR_UNKNOWN,
              "Tuff does not have the feature descriptorHeapCaptureReplay");
}

VKAPI_ATTR void VKAPI_CALL cmd_bind_sampler_heap_ext(VkCommandBuffer handle, const VkBindHeapInfoEXT* info) noexcept {
  bind_heap(handle, "vkCmdBindSamplerHeapEXT", base::sampler_heap_set, *info);
}

VKAPI_ATTR void VKAPI_CALL cmd_bind_resource_heap_ext(VkCommandBuffer handle, const VkBindHeapInfoEXT* info) noexcept {
  bind_heap(handle, "vkCmdBindResourceHeapEXT", base::resource_heap_set, *info);
}

VKAPI_ATTR void VKAPI_CALL cmd_push_data_ext(VkCommandBuffer handle, const VkPushDataInfoEXT* info) noexcept {
  cmd_push_constants(handle, VK_NULL_HANDLE, VK_SHADER_STAGE_ALL, info->offset,
                     static_cast<uint32_t>(std::min<size_t>(info->data.size, UINT32_MAX)), info->data.address);
}

}  // namespace tuff::icd
