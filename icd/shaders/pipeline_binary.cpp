#include "icd/shaders/pipeline_binary.h"

#include <algorithm>
#include <cstring>

#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/next_chain.h"
#include "icd/objects/device.h"
#include "icd/shaders/pipeline_plan.h"

namespace tuff::icd {
namespace {

void write_key(const shader_store::Key& key, VkPipelineBinaryKeyKHR& out) {
  out.keySize = sizeof(key);
  std::ranges::fill(out.key, 0);
  std::memcpy(out.key, &key, sizeof(key));
}

// Pipelines with equal shaders have equal binaries, whatever their state.
base::Result<shader_store::Key> pipeline_key(const void* next) {
  const auto* graphics = find_next<VkGraphicsPipelineCreateInfo>(next);
  const auto* compute = find_next<VkComputePipelineCreateInfo>(next);
  const auto* rays = find_next<VkRayTracingPipelineCreateInfoKHR>(next);
  if (graphics == nullptr && compute == nullptr && rays == nullptr)
    return base::Error{base::ErrorKind::unsupported, "the create info is of no graphics, compute or ray pipeline"};
  const PipelinePlan plan = graphics != nullptr  ? plan_pipeline(*graphics, nullptr)
                            : compute != nullptr ? plan_pipeline(*compute, nullptr)
                                                 : plan_pipeline(*rays, nullptr);
  if (plan.error) return *plan.error;
  std::vector<shader_store::Key> keys;
  for (const shader_store::SharedShader& shader : plan.contents.shaders)
    keys.push_back(shader ? shader->key() : shader_store::Key{});
  for (const PipelinePlan::PlannedStage& stage : plan.stages) keys.push_back(stage.build.key());
  for (uint32_t i = 0; rays != nullptr && rays->pLibraryInfo != nullptr && i < rays->pLibraryInfo->libraryCount; ++i) {
    for (const shader_store::SharedShader& shader : from_handle(rays->pLibraryInfo->pLibraries[i]).shaders())
      keys.push_back(shader->key());
  }
  return shader_store::key_of(std::as_bytes(std::span(keys)));
}

base::Result<shader_store::SharedShader> load_stored(Device& device, const VkPipelineBinaryDataKHR& data) {
  const auto loaded = shader_store::Shader::load({static_cast<const std::byte*>(data.pData), data.dataSize});
  return loaded ? device.heap_samplers().adopt(*loaded) : loaded;
}

}  // namespace

VKAPI_ATTR VkResult VKAPI_CALL create_pipeline_binaries_khr(VkDevice device, const VkPipelineBinaryCreateInfoKHR* info,
                                                            const VkAllocationCallbacks* allocator,
                                                            VkPipelineBinaryHandlesInfoKHR* out) noexcept {
  const char* call = "vkCreatePipelineBinariesKHR";
  if (out->pPipelineBinaries != nullptr) std::fill_n(out->pPipelineBinaries, out->pipelineBinaryCount, VK_NULL_HANDLE);
  return guard(call, [&] {
    const VkPipelineBinaryKeysAndDataKHR* stored = info->pKeysAndDataInfo;
    if (stored == nullptr && info->pipeline == VK_NULL_HANDLE) {
      out->pipelineBinaryCount = 0;
      return VK_PIPELINE_BINARY_MISSING_KHR;
    }
    std::vector<shader_store::SharedShader> shaders;
    if (stored == nullptr) shaders = from_handle(info->pipeline).shaders();
    if (const base::Status finished = shader_store::finish_all(shaders); !finished) return fail(call, finished.error());
    const auto available = stored != nullptr ? stored->binaryCount : static_cast<uint32_t>(shaders.size());
    out->pipelineBinaryCount =
        out->pPipelineBinaries == nullptr ? available : std::min(out->pipelineBinaryCount, available);

    VkResult overall = out->pipelineBinaryCount < available ? VK_INCOMPLETE : VK_SUCCESS;
    for (uint32_t i = 0; out->pPipelineBinaries != nullptr && i < out->pipelineBinaryCount; ++i) {
      const VkResult result = guard(call, [&] {
        const base::Result<shader_store::SharedShader> shader =
            stored != nullptr ? load_stored(from_handle(device), stored->pPipelineBinaryData[i]) : shaders[i];
        if (!shader) {
          return fail(call, {shader.error().kind, "binary " + std::to_string(i) + ": " + shader.error().message},
                      VK_ERROR_INITIALIZATION_FAILED);
        }
        out->pPipelineBinaries[i] = to_handle(from_handle(device).make<PipelineBinary>(allocator, *shader));
        return VK_SUCCESS;
      });
      if (result != VK_SUCCESS && overall >= VK_SUCCESS) overall = result;
    }
    return overall;
  });
}

VKAPI_ATTR void VKAPI_CALL destroy_pipeline_binary_khr(VkDevice device, VkPipelineBinaryKHR binary,
                                                       const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, binary);
}

// The global key never changes, since every later Tuff can rebuild a record.
VKAPI_ATTR VkResult VKAPI_CALL get_pipeline_key_khr(VkDevice, const VkPipelineCreateInfoKHR* info,
                                                    VkPipelineBinaryKeyKHR* out) noexcept {
  return guard("vkGetPipelineKeyKHR", [&]() -> base::Status {
    const base::Result<shader_store::Key> key =
        info != nullptr ? pipeline_key(info->pNext) : std::bit_cast<shader_store::Key>(shader_store::binary_uuid);
    if (!key) return key.error();
    write_key(*key, *out);
    return base::Done{};
  });
}

VKAPI_ATTR VkResult VKAPI_CALL get_pipeline_binary_data_khr(VkDevice, const VkPipelineBinaryDataInfoKHR* info,
                                                            VkPipelineBinaryKeyKHR* key, size_t* size_bytes,
                                                            void* data) noexcept {
  const shader_store::Shader& shader = *from_handle(info->pipelineBinary).shader();
  const std::span<const std::byte> record = shader.binary();
  const bool fits = data == nullptr || *size_bytes >= record.size();
  *size_bytes = record.size();
  if (!fits) return VK_ERROR_NOT_ENOUGH_SPACE_KHR;
  write_key(shader.key(), *key);
  if (data != nullptr) std::memcpy(data, record.data(), record.size());
  return VK_SUCCESS;
}

// A pipeline runs from its records, so nothing was kept for capture alone.
VKAPI_ATTR VkResult VKAPI_CALL release_captured_pipeline_data_khr(VkDevice, const VkReleaseCapturedPipelineDataInfoKHR*,
                                                                  const VkAllocationCallbacks*) noexcept {
  return VK_SUCCESS;
}

}  // namespace tuff::icd
