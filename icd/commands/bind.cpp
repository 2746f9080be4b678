// Binds pipelines, shader objects, and vertex and index buffers.
#include "cmdbuf/execute/generated_commands.h"
#include "icd/commands/checks.h"
#include "icd/commands/command_buffer.h"
#include "icd/entry_points.h"
#include "icd/objects/device.h"
#include "icd/shaders/pipeline.h"
#include "icd/shaders/shader_object.h"
#include "icd/shaders/stage.h"

namespace tuff::icd {
namespace {

// Draws check each read against the range, so one that passes the end of its buffer is only cut short.
raster::BufferRange readable_range(VkBuffer handle, VkDeviceSize offset_bytes, VkDeviceSize size_bytes) {
  const Buffer* buffer = from_optional_handle(handle);
  if (buffer == nullptr || buffer->data() == nullptr || offset_bytes >= buffer->size_bytes()) return {};
  return {buffer->data() + offset_bytes, buffer->range_bytes(offset_bytes, size_bytes)};
}

raster::BufferRange readable_range(VkCommandBuffer handle, VkDeviceAddress address, VkDeviceSize size_bytes) {
  const base::AddressEntry rest = from_handle(handle).device.heap().addresses().resolve(address);
  return {rest.base, std::min(rest.size_bytes, size_bytes)};
}

}  // namespace

VKAPI_ATTR void VKAPI_CALL cmd_bind_pipeline(VkCommandBuffer handle, VkPipelineBindPoint point,
                                             VkPipeline pipeline_handle) noexcept {
  record(handle, "vkCmdBindPipeline", [&](cmdbuf::Recorder& recorder) {
    const Pipeline& pipeline = from_handle(pipeline_handle);
    if (point == VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR) return recorder.bind_ray_pipeline(pipeline.rays());
    if (point == VK_PIPELINE_BIND_POINT_COMPUTE) {
      recorder.bind_shader(base::Stage::compute, pipeline.shader(base::Stage::compute));
      return;
    }
    for (const base::Stage stage : graphics_stages) recorder.bind_shader(stage, pipeline.shader(stage));
    recorder.replace_pipeline_state(&pipeline.state());
    if (from_handle(handle).checked) from_handle(handle).checked->bind_state(&pipeline.state());
  });
}

VKAPI_ATTR void VKAPI_CALL cmd_bind_shaders_ext(VkCommandBuffer handle, uint32_t count,
                                                const VkShaderStageFlagBits* stages,
                                                const VkShaderEXT* shaders) noexcept {
  record(handle, "vkCmdBindShadersEXT", [&](cmdbuf::Recorder& recorder) -> base::Status {
    const shader_store::SharedShader none;
    for (uint32_t i = 0; i < count; ++i) {
      const std::optional<base::Stage> stage = to_stage(stages[i]);
      const ShaderObject* object = shaders != nullptr ? from_optional_handle(shaders[i]) : nullptr;
      if (object != nullptr && stage != object->shader()->program().info.stage) {
        return base::Error{base::ErrorKind::invalid_input,
                           "shader " + std::to_string(i) + " was created for another stage"};
      }
      if (!stage || is_ray_stage(*stage)) continue;
      recorder.bind_shader(*stage, object != nullptr ? object->shader() : none);
      if (stage == base::Stage::compute) continue;
      recorder.replace_pipeline_state(nullptr);
      if (from_handle(handle).checked) from_handle(handle).checked->bind_state(nullptr);
    }
    return base::Done{};
  });
}

VKAPI_ATTR void VKAPI_CALL cmd_bind_index_buffer(VkCommandBuffer handle, VkBuffer buffer, VkDeviceSize offset,
                                                 VkIndexType type) noexcept {
  cmd_bind_index_buffer2(handle, buffer, offset, VK_WHOLE_SIZE, type);
}

VKAPI_ATTR void VKAPI_CALL cmd_bind_index_buffer2(VkCommandBuffer handle, VkBuffer buffer, VkDeviceSize offset,
                                                  VkDeviceSize size, VkIndexType type) noexcept {
  record(handle, "vkCmdBindIndexBuffer", [&](cmdbuf::Recorder& recorder) {
    recorder.bind_indices(readable_range(buffer, offset, size), cmdbuf::bytes_per_index(type));
  });
}

VKAPI_ATTR void VKAPI_CALL cmd_bind_vertex_buffers(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                                   const VkBuffer* buffers, const VkDeviceSize* offsets) noexcept {
  cmd_bind_vertex_buffers2(handle, first, count, buffers, offsets, nullptr, nullptr);
}

VKAPI_ATTR void VKAPI_CALL cmd_bind_vertex_buffers2(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                                    const VkBuffer* buffers, const VkDeviceSize* offsets,
                                                    const VkDeviceSize* sizes, const VkDeviceSize* strides) noexcept {
  record(handle, "vkCmdBindVertexBuffers", [&](cmdbuf::Recorder& recorder) {
    base::Status fits = check_limit("bindings", first, count, raster::max_vertex_bindings);
    for (uint32_t i = 0; fits && i < count; ++i) {
      recorder.vertex_buffers()[first + i] =
          readable_range(buffers[i], offsets[i], sizes != nullptr ? sizes[i] : VK_WHOLE_SIZE);
      if (strides != nullptr)
        recorder.vertex_input().bindings[first + i].stride_bytes = static_cast<uint32_t>(strides[i]);
    }
    return fits;
  });
}

VKAPI_ATTR void VKAPI_CALL cmd_bind_index_buffer3_khr(VkCommandBuffer handle,
                                                      const VkBindIndexBuffer3InfoKHR* info) noexcept {
  from_handle(handle).recorder.bind_indices(readable_range(handle, info->addressRange.address, info->addressRange.size),
                                            cmdbuf::bytes_per_index(info->indexType));
}

VKAPI_ATTR void VKAPI_CALL cmd_bind_vertex_buffers3_khr(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                                        const VkBindVertexBuffer3InfoKHR* infos) noexcept {
  record(handle, "vkCmdBindVertexBuffers3KHR", [&](cmdbuf::Recorder& recorder) {
    base::Status fits = check_limit("bindings", first, count, raster::max_vertex_bindings);
    for (uint32_t i = 0; fits && i < count; ++i) {
      const VkStridedDeviceAddressRangeKHR& range = infos[i].addressRange;
      recorder.vertex_buffers()[first + i] = readable_range(handle, range.address, range.size);
      if (infos[i].setStride != VK_FALSE)
        recorder.vertex_input().bindings[first + i].stride_bytes = static_cast<uint32_t>(range.stride);
    }
    return fits;
  });
}

}  // namespace tuff::icd
