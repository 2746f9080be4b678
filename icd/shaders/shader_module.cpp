#include "icd/shaders/shader_module.h"

#include <cstring>

#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/objects/device.h"
#include "shader_store/shader.h"

namespace tuff::icd {
namespace {

void write_identifier(std::span<const std::byte> code, VkShaderModuleIdentifierEXT& out) {
  const shader_store::Key key = shader_store::key_of(code);
  out.identifierSize = sizeof(key);
  std::memcpy(out.identifier, &key, sizeof(key));
}

}  // namespace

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

VKAPI_ATTR void VKAPI_CALL get_shader_module_identifier_ext(VkDevice, VkShaderModule shader_module,
                                                            VkShaderModuleIdentifierEXT* out) noexcept {
  write_identifier(from_handle(shader_module).code(), *out);
}

VKAPI_ATTR void VKAPI_CALL get_shader_module_create_info_identifier_ext(VkDevice, const VkShaderModuleCreateInfo* info,
                                                                        VkShaderModuleIdentifierEXT* out) noexcept {
  write_identifier(code_of(*info), *out);
}

}  // namespace tuff::icd
