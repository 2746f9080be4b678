#include "icd/shaders/shader_object.h"

#include <algorithm>
#include <cstring>

#include "icd/descriptors/pipeline_layout.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/objects/device.h"
#include "icd/shaders/stage.h"

namespace tuff::icd {
namespace {

StageBuild plan_shader_object(const VkShaderCreateInfoEXT& info) {
  const std::vector<base::BindingLayout> bindings =
      binding_layouts(to_set_layouts({info.pSetLayouts, info.setLayoutCount}));
  return StageBuild({
      .stage = info.stage,
      .code = {static_cast<const std::byte*>(info.pCode), info.codeSize},
      .is_binary = info.codeType == VK_SHADER_CODE_TYPE_BINARY_EXT,
      .entry_point = info.pName,
      .specialization = info.pSpecializationInfo,
      .bindings = bindings,
      .next = info.pNext,
      .uses_heaps = (info.flags & VK_SHADER_CREATE_DESCRIPTOR_HEAP_BIT_EXT) != 0,
  });
}

}  // namespace

// The shaders before the first failure are created, and the rest are null.
VKAPI_ATTR VkResult VKAPI_CALL create_shaders_ext(VkDevice handle, uint32_t count, const VkShaderCreateInfoEXT* infos,
                                                  const VkAllocationCallbacks* allocator, VkShaderEXT* out) noexcept {
  const char* call = "vkCreateShadersEXT";
  Device& device = from_handle(handle);
  std::fill_n(out, count, VK_NULL_HANDLE);
  return guard(call, [&] {
    std::vector<StageBuild> builds;
    std::vector<StageBuild*> pending;
    builds.reserve(count);
    for (uint32_t i = 0; i < count; ++i) pending.push_back(&builds.emplace_back(plan_shader_object(infos[i])));
    std::vector<StageBuild*> linked;
    for (uint32_t i = 0; i < count; ++i) {
      if ((infos[i].flags & VK_SHADER_CREATE_LINK_STAGE_BIT_EXT) != 0) linked.push_back(&builds[i]);
    }
    link_stages(linked, false);
    build_stages(device, nullptr, std::move(pending));

    for (uint32_t i = 0; i < count; ++i) {
      if (const std::optional<base::Error>& error = builds[i].error()) {
        const bool is_incompatible = error->kind == base::ErrorKind::incompatible;
        return fail(call, {error->kind, "shader " + std::to_string(i) + " " + error->message},
                    is_incompatible ? VK_INCOMPATIBLE_SHADER_BINARY_EXT : VK_ERROR_INITIALIZATION_FAILED);
      }
      const base::Result<shader_store::SharedShader> shader = device.heap_samplers().adopt(builds[i].shader());
      if (!shader) return fail(call, shader.error(), VK_ERROR_INITIALIZATION_FAILED);
      out[i] = to_handle(device.make<ShaderObject>(allocator, *shader));
    }
    return VK_SUCCESS;
  });
}

VKAPI_ATTR void VKAPI_CALL destroy_shader_ext(VkDevice device, VkShaderEXT shader,
                                              const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, shader);
}

VKAPI_ATTR VkResult VKAPI_CALL get_shader_binary_data_ext(VkDevice, VkShaderEXT handle, size_t* size_bytes,
                                                          void* data) noexcept {
  const shader_store::Shader& shader = *from_handle(handle).shader();
  if (const VkResult result = guard("vkGetShaderBinaryDataEXT", [&] { return shader.finish(); }); result != VK_SUCCESS)
    return result;
  const std::span<const std::byte> binary = shader.binary();
  if (data != nullptr && *size_bytes < binary.size()) {
    *size_bytes = 0;
    return VK_INCOMPLETE;
  }
  *size_bytes = binary.size();
  if (data != nullptr) std::memcpy(data, binary.data(), binary.size());
  return VK_SUCCESS;
}

}  // namespace tuff::icd
