#include "icd/descriptors/pipeline_layout.h"

#include <stdexcept>

#include "base/diagnostics/log.h"
#include "icd/descriptors/descriptor_set_layout.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/objects/device.h"

namespace tuff::icd {

SetLayouts to_set_layouts(std::span<const VkDescriptorSetLayout> handles) {
  SetLayouts sets;
  if (handles.size() > sets.size()) {
    throw std::length_error(
        base::format_text("%zu set layouts given, but maxBoundDescriptorSets is %zu", handles.size(), sets.size()));
  }
  for (size_t set = 0; set < handles.size(); ++set) {
    if (handles[set] != VK_NULL_HANDLE) sets[set] = from_handle(handles[set]).layout();
  }
  return sets;
}

std::vector<base::BindingLayout> binding_layouts(const SetLayouts& sets) {
  std::vector<base::BindingLayout> layouts;
  for (uint32_t set = 0; set < sets.size(); ++set) {
    if (sets[set]) sets[set]->append_binding_layouts(set, layouts);
  }
  return layouts;
}

VKAPI_ATTR VkResult VKAPI_CALL create_pipeline_layout(VkDevice device, const VkPipelineLayoutCreateInfo* info,
                                                      const VkAllocationCallbacks* allocator,
                                                      VkPipelineLayout* out) noexcept {
  return guard("vkCreatePipelineLayout", [&] {
    SetLayouts sets = to_set_layouts({info->pSetLayouts, info->setLayoutCount});
    *out = to_handle(from_handle(device).make<PipelineLayout>(allocator, std::move(sets)));
  });
}

VKAPI_ATTR void VKAPI_CALL destroy_pipeline_layout(VkDevice device, VkPipelineLayout layout,
                                                   const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, layout);
}

}  // namespace tuff::icd
