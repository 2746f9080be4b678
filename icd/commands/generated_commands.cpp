// VK_EXT_device_generated_commands: layouts, execution sets, and the command that runs them.
#include "cmdbuf/execute/generated_commands.h"

#include <bit>

#include "base/diagnostics/log.h"
#include "icd/commands/checks.h"
#include "icd/commands/command_buffer.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/objects/device.h"
#include "icd/physical_device/limits.h"
#include "icd/profiles/offer.h"
#include "icd/shaders/pipeline.h"
#include "icd/shaders/shader_object.h"

namespace tuff::icd {

struct IndirectCommandsLayout : Object {
  using Handle = VkIndirectCommandsLayoutEXT;

  IndirectCommandsLayout(std::vector<cmdbuf::CommandToken> read, uint32_t stride)
      : tokens(std::move(read)), stride_bytes(stride) {}

  std::vector<cmdbuf::CommandToken> tokens;
  uint32_t stride_bytes;
};
TUFF_DEFINE_HANDLE(IndirectCommandsLayout);

struct IndirectExecutionSet : Object {
  using Handle = VkIndirectExecutionSetEXT;

  explicit IndirectExecutionSet(cmdbuf::ExecutionSet initial) : set(std::move(initial)) {}

  cmdbuf::ExecutionSet set;
};
TUFF_DEFINE_HANDLE(IndirectExecutionSet);

namespace {

base::Result<cmdbuf::CommandToken> to_token(const VkIndirectCommandsLayoutTokenEXT& given) {
  cmdbuf::CommandToken token{given.type, given.offset};
  base::Status fits = base::Done{};
  if (given.type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_DATA_EXT)
    token.type = VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_EXT;
  if (given.type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_DATA_SEQUENCE_INDEX_EXT)
    token.type = VK_INDIRECT_COMMANDS_TOKEN_TYPE_SEQUENCE_INDEX_EXT;
  switch (token.type) {
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_EXECUTION_SET_EXT: {
      const VkIndirectCommandsExecutionSetTokenEXT& set = *given.data.pExecutionSet;
      token.index_count =
          set.type == VK_INDIRECT_EXECUTION_SET_INFO_TYPE_PIPELINES_EXT ? 1 : std::popcount(set.shaderStages);
      break;
    }
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_EXT:
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_SEQUENCE_INDEX_EXT:
      token.push_range = given.data.pPushConstant->updateRange;
      if (token.type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_SEQUENCE_INDEX_EXT) token.push_range.size = sizeof(uint32_t);
      fits = check_limit("bytes", token.push_range.offset, token.push_range.size, base::max_push_constant_bytes);
      break;
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_INDEX_BUFFER_EXT:
      token.has_dxgi_format = given.data.pIndexBuffer->mode == VK_INDIRECT_COMMANDS_INPUT_MODE_DXGI_INDEX_BUFFER_EXT;
      break;
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_VERTEX_BUFFER_EXT:
      token.vertex_binding = given.data.pVertexBuffer->vertexBindingUnit;
      fits = check_limit("bindings", token.vertex_binding, 1, raster::max_vertex_bindings);
      break;
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_EXT:
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_COUNT_EXT:
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_TRACE_RAYS2_EXT:
      break;
    default:
      if (given.type <= VK_INDIRECT_COMMANDS_TOKEN_TYPE_DISPATCH_EXT) break;
      return base::Error{base::ErrorKind::unsupported, base::format_text("token type %d is not supported", given.type)};
  }
  if (!fits) return fits.error();
  return token;
}

shader_store::ShadersByStage entry_of(VkPipeline pipeline) { return from_handle(pipeline).shaders_by_stage(); }
shader_store::ShadersByStage entry_of(VkShaderEXT shader) { return {from_handle(shader).shader()}; }

cmdbuf::SharedRayPipeline rays_of(VkPipeline pipeline) { return from_handle(pipeline).rays(); }
cmdbuf::SharedRayPipeline rays_of(VkShaderEXT) { return nullptr; }

template <class Handle>
base::Status write_entry(cmdbuf::ExecutionSet& set, uint32_t index, Handle handle) {
  if (base::Status fits = check_limit("entries", index, 1, set.entries.size()); !fits) return fits;
  const shader_store::ShadersByStage entry = entry_of(handle);
  // No command buffer binds these, so none finishes them.
  for (const shader_store::SharedShader& shader : entry) {
    if (base::Status finished = shader ? shader->finish() : base::Done{}; !finished) return finished;
  }
  set.entries[index] = entry;
  if (const cmdbuf::SharedRayPipeline rays = rays_of(handle)) {
    if (base::Status finished = shader_store::finish_all(rays->shaders); !finished) return finished;
    set.ray_pipelines.resize(set.entries.size());
    set.ray_pipelines[index] = rays;
  }
  return base::Done{};
}

template <class Handle>
base::Result<cmdbuf::ExecutionSet> make_execution_set(uint32_t size, std::span<const Handle> initial) {
  if (auto fits = check_limit("entries", 0, size, device_properties().maxIndirectPipelineCount); !fits)
    return fits.error();
  cmdbuf::ExecutionSet set{std::vector<shader_store::ShadersByStage>(size)};
  for (uint32_t index = 0; index < initial.size(); ++index) {
    if (auto written = write_entry(set, index, initial[index]); !written) return written.error();
  }
  return set;
}

}  // namespace

VKAPI_ATTR VkResult VKAPI_CALL create_indirect_commands_layout_ext(VkDevice device,
                                                                   const VkIndirectCommandsLayoutCreateInfoEXT* info,
                                                                   const VkAllocationCallbacks* allocator,
                                                                   VkIndirectCommandsLayoutEXT* out) noexcept {
  return guard("vkCreateIndirectCommandsLayoutEXT", [&]() -> base::Status {
    if (info->tokenCount == 0) return base::Error{base::ErrorKind::invalid_input, "the layout has no token"};
    std::vector<cmdbuf::CommandToken> tokens;
    for (const VkIndirectCommandsLayoutTokenEXT& given : std::span(info->pTokens, info->tokenCount)) {
      const base::Result<cmdbuf::CommandToken> token = to_token(given);
      if (!token) return token.error();
      tokens.push_back(*token);
    }
    *out =
        to_handle(from_handle(device).make<IndirectCommandsLayout>(allocator, std::move(tokens), info->indirectStride));
    return base::Done{};
  });
}

VKAPI_ATTR void VKAPI_CALL destroy_indirect_commands_layout_ext(VkDevice device, VkIndirectCommandsLayoutEXT layout,
                                                                const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, layout);
}

VKAPI_ATTR VkResult VKAPI_CALL create_indirect_execution_set_ext(VkDevice device,
                                                                 const VkIndirectExecutionSetCreateInfoEXT* info,
                                                                 const VkAllocationCallbacks* allocator,
                                                                 VkIndirectExecutionSetEXT* out) noexcept {
  return guard("vkCreateIndirectExecutionSetEXT", [&]() -> base::Status {
    const VkIndirectExecutionSetInfoEXT& given = info->info;
    base::Result<cmdbuf::ExecutionSet> set =
        info->type == VK_INDIRECT_EXECUTION_SET_INFO_TYPE_PIPELINES_EXT
            ? make_execution_set(given.pPipelineInfo->maxPipelineCount,
                                 std::span(&given.pPipelineInfo->initialPipeline, 1))
            : make_execution_set(given.pShaderInfo->maxShaderCount,
                                 std::span(given.pShaderInfo->pInitialShaders, given.pShaderInfo->shaderCount));
    if (!set) return set.error();
    *out = to_handle(from_handle(device).make<IndirectExecutionSet>(allocator, std::move(*set)));
    return base::Done{};
  });
}

VKAPI_ATTR void VKAPI_CALL destroy_indirect_execution_set_ext(VkDevice device, VkIndirectExecutionSetEXT set,
                                                              const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, set);
}

VKAPI_ATTR void VKAPI_CALL
update_indirect_execution_set_pipeline_ext(VkDevice, VkIndirectExecutionSetEXT handle, uint32_t count,
                                           const VkWriteIndirectExecutionSetPipelineEXT* writes) noexcept {
  for (const VkWriteIndirectExecutionSetPipelineEXT& write : std::span(writes, count)) {
    guard("vkUpdateIndirectExecutionSetPipelineEXT",
          [&] { return write_entry(from_handle(handle).set, write.index, write.pipeline); });
  }
}

VKAPI_ATTR void VKAPI_CALL
update_indirect_execution_set_shader_ext(VkDevice, VkIndirectExecutionSetEXT handle, uint32_t count,
                                         const VkWriteIndirectExecutionSetShaderEXT* writes) noexcept {
  for (const VkWriteIndirectExecutionSetShaderEXT& write : std::span(writes, count)) {
    guard("vkUpdateIndirectExecutionSetShaderEXT",
          [&] { return write_entry(from_handle(handle).set, write.index, write.shader); });
  }
}

// The queue reads the tokens where they lie, so preprocessing needs no memory and has nothing to do.
VKAPI_ATTR void VKAPI_CALL get_generated_commands_memory_requirements_ext(
    VkDevice, const VkGeneratedCommandsMemoryRequirementsInfoEXT*, VkMemoryRequirements2* requirements) noexcept {
  requirements->memoryRequirements = {
      .size = 0, .alignment = sizeof(uint32_t), .memoryTypeBits = offer().memory_type_bits()};
}

VKAPI_ATTR void VKAPI_CALL cmd_preprocess_generated_commands_ext(VkCommandBuffer, const VkGeneratedCommandsInfoEXT*,
                                                                 VkCommandBuffer) noexcept {}

VKAPI_ATTR void VKAPI_CALL cmd_execute_generated_commands_ext(VkCommandBuffer handle, VkBool32,
                                                              const VkGeneratedCommandsInfoEXT* info) noexcept {
  record(handle, "vkCmdExecuteGeneratedCommandsEXT", [&](cmdbuf::Recorder& recorder) -> base::Status {
    const IndirectCommandsLayout& layout = from_handle(info->indirectCommandsLayout);
    const IndirectExecutionSet* set = from_optional_handle(info->indirectExecutionSet);
    const bool dispatches = layout.tokens.back().type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_DISPATCH_EXT;
    const bool traces = layout.tokens.back().type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_TRACE_RAYS2_EXT;
    if ((dispatches || traces) == recorder.in_pass()) {
      return base::Error{base::ErrorKind::invalid_input,
                         recorder.in_pass() ? "a render pass instance is active" : "no render pass instance is active"};
    }
    raster::Draw draw = recorder.prepare_draw(cmdbuf::DrawKind::indexed);
    if (dispatches) draw.bindings = recorder.prepare_dispatch().bindings;
    const ray::Launch launch = traces ? recorder.prepare_launch() : ray::Launch{};
    if (traces) draw.bindings = launch.bindings;
    recorder.add(cmdbuf::ExecuteGenerated{
        .draw = draw,
        .programs = recorder.programs(),
        .tokens = recorder.arena().copy_array<cmdbuf::CommandToken>(layout.tokens),
        .token_count = static_cast<uint32_t>(layout.tokens.size()),
        .stride_bytes = layout.stride_bytes,
        .execution_set = set != nullptr ? &set->set : nullptr,
        .address = info->indirectAddress,
        .size_bytes = info->indirectAddressSize,
        .count_address = info->sequenceCountAddress,
        .max_sequence_count = info->maxSequenceCount,
        .max_draw_count = info->maxDrawCount,
        .ray_pipeline = launch.pipeline,
    });
    return base::Done{};
  });
}

}  // namespace tuff::icd
