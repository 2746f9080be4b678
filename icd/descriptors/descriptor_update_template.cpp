#include "icd/descriptors/descriptor_update_template.h"

#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/objects/device.h"

namespace tuff::icd {

VKAPI_ATTR VkResult VKAPI_CALL create_descriptor_update_template(VkDevice device,
                                                                 const VkDescriptorUpdateTemplateCreateInfo* info,
                                                                 const VkAllocationCallbacks* allocator,
                                                                 VkDescriptorUpdateTemplate* out) noexcept {
  return guard("vkCreateDescriptorUpdateTemplate",
               [&] { *out = to_handle(from_handle(device).make<DescriptorUpdateTemplate>(allocator, *info)); });
}

VKAPI_ATTR void VKAPI_CALL destroy_descriptor_update_template(VkDevice device,
                                                              VkDescriptorUpdateTemplate update_template,
                                                              const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, update_template);
}

VKAPI_ATTR void VKAPI_CALL update_descriptor_set_with_template(VkDevice, VkDescriptorSet set,
                                                               VkDescriptorUpdateTemplate update_template,
                                                               const void* data) noexcept {
  from_handle(update_template).apply(from_handle(set).contents(), data);
}

}  // namespace tuff::icd
