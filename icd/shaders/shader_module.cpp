#include "icd/shaders/shader_module.h"

#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/objects/device.h"

namespace tuff::icd {

VKAPI_ATTR VkResult VKAPI_CALL create_shader_module(VkDevice device, const VkShaderModuleCreateInfo* info,
                                                    const VkAllocationCallbacks* allocator,
                                                    VkShaderModule* out) noexcept {
  return guard("vkCreateShaderModule",
               [&] { *out = to_handle(from_handle(device).make<ShaderModule>(allocator, code_of(*info))); });
}

VKAPI_ATTR void VKAPI_CALL destroy_shader_module(VkDevice device, VkShaderModule shader_module,
                                                 const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, shader_module);
}

}  // namespace tuff::icd
