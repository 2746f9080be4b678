// Draws, dispatches, and the condition under which they run.
#include "cmdbuf/execute/executor.h"
#include "icd/commands/checks.h"
#include "icd/commands/command_buffer.h"
#include "icd/entry_points.h"

namespace tuff::icd {
namespace {

using cmdbuf::DrawKind;

struct IndirectDraws {
  DrawKind kind = DrawKind::plain;
  MemoryPlace arguments;
  uint32_t max_count = 0;
  uint32_t stride_bytes = 0;
  std::optional<MemoryPlace> count;
};

IndirectDraws draws_by_address(DrawKind kind, const VkDrawIndirect2InfoKHR& info) {
  return {kind, at_address(info.addressRange.address), info.drawCount, static_cast<uint32_t>(info.addressRange.stride)};
}

IndirectDraws draws_by_address(DrawKind kind, const VkDrawIndirectCount2InfoKHR& info) {
  return {kind, at_address(info.addressRange.address), info.maxDrawCount,
          static_cast<uint32_t>(info.addressRange.stride), at_address(info.countAddressRange.address)};
}

base::Result<raster::Draw> start_draw(CommandBuffer& buffer, DrawKind kind) {
  cmdbuf::Recorder& recorder = buffer.recorder;
  if (!recorder.in_pass()) return base::Error{base::ErrorKind::invalid_input, "no render pass instance is active"};
  const raster::Draw draw = recorder.prepare_draw(kind);
  if (draw.programs.vertex != nullptr || draw.programs.mesh != nullptr) {
    if (buffer.checked) check_draw_state(buffer, draw);
    return draw;
  }
  return base::Error{base::ErrorKind::invalid_input,
                     kind == DrawKind::mesh ? "no mesh shader is bound" : "no vertex shader is bound"};
}

// Records `count` draws; `describe(draw, index)` gives each its range.
template <class Describe>
void record_draws(VkCommandBuffer handle, const char* call, DrawKind kind, uint32_t count, uint32_t instance_count,
                  uint32_t first_instance, const Describe& describe) {
  record(handle, call, [&](cmdbuf::Recorder& recorder) -> base::Status {
    base::Result<raster::Draw> draw = start_draw(from_handle(handle), kind);
    if (!draw) return draw.error();
    draw->instance_count = instance_count;
    draw->first_instance = first_instance;
    for (uint32_t index = 0; index < count; ++index) {
      draw->draw_index = index;
      describe(*draw, index);
      recorder.add(cmdbuf::Draw{*draw});
    }
    return base::Done{};
  });
}

void record_indirect_draws(VkCommandBuffer handle, const char* call, const IndirectDraws& draws) {
  if (draws.max_count == 0) return;
  record(handle, call, [&](cmdbuf::Recorder& recorder) -> base::Status {
    const base::Result<raster::Draw> draw = start_draw(from_handle(handle), draws.kind);
    if (!draw) return draw.error();
    const auto arguments = draws.arguments.bytes(handle, VK_WHOLE_SIZE);
    if (!arguments) return arguments.error();

    cmdbuf::DrawIndirect command{*draw, {arguments->data(), arguments->size()}, draws.stride_bytes, draws.max_count};
    if (draws.count) {
      const auto count = draws.count->bytes(handle, sizeof(uint32_t));
      if (!count) return count.error();
      command.draw_count = count->data();
    }
    recorder.add(command);
    return base::Done{};
  });
}

template <class Info>
const Info& strided_element(const Info* first, uint32_t index, uint32_t stride_bytes) {
  return *reinterpret_cast<const Info*>(reinterpret_cast<const std::byte*>(first) + size_t{index} * stride_bytes);
}

base::Status add_dispatch(cmdbuf::Recorder& recorder, std::array<uint32_t, 3> first, std::array<uint32_t, 3> count,
                          const std::byte* indirect_count) {
  cmdbuf::Dispatch command{recorder.prepare_dispatch()};
  command.dispatch.indirect_count = indirect_count;
  if (command.dispatch.program == nullptr)
    return base::Error{base::ErrorKind::invalid_input, "no compute shader is bound"};
  for (size_t axis = 0; axis < count.size(); ++axis) {
    if (auto fits = check_limit("workgroups", first[axis], count[axis], compute::max_workgroup_counts[axis]); !fits)
      return fits;
  }
  command.dispatch.base = first;
  command.dispatch.count = count;
  recorder.add(command);
  return base::Done{};
}

void record_byte_count_draw(VkCommandBuffer handle, uint32_t instance_count, uint32_t first_instance, MemoryPlace place,
                            uint32_t counter_offset, uint32_t stride) {
  record(handle, "vkCmdDrawIndirectByteCountEXT", [&](cmdbuf::Recorder& recorder) -> base::Status {
    base::Result<raster::Draw> draw = start_draw(from_handle(handle), DrawKind::plain);
    if (!draw) return draw.error();
    const auto counter = place.bytes(handle, sizeof(uint32_t));
    if (!counter) return counter.error();
    draw->instance_count = instance_count;
    draw->first_instance = first_instance;
    recorder.add(cmdbuf::DrawByteCount{*draw, counter->data(), counter_offset, stride});
    return base::Done{};
  });
}

void record_indirect_dispatch(VkCommandBuffer handle, MemoryPlace place) {
  record(handle, "vkCmdDispatchIndirect", [&](cmdbuf::Recorder& recorder) -> base::Status {
    const auto count = place.bytes(handle, sizeof(VkDispatchIndirectCommand));
    if (!count) return count.error();
    return add_dispatch(recorder, {}, {}, count->data());
  });
}

void record_condition(VkCommandBuffer handle, MemoryPlace place, VkConditionalRenderingFlagsEXT flags) {
  record(handle, "vkCmdBeginConditionalRenderingEXT", [&](cmdbuf::Recorder& recorder) -> base::Status {
    const auto word = place.bytes(handle, sizeof(uint32_t));
    if (!word) return word.error();
    recorder.add(cmdbuf::SetCondition{word->data(), (flags & VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT) != 0});
    return base::Done{};
  });
}

}  // namespace

VKAPI_ATTR void VKAPI_CALL cmd_draw(VkCommandBuffer handle, uint32_t vertex_count, uint32_t instance_count,
                                    uint32_t first_vertex, uint32_t first_instance) noexcept {
  record_draws(handle, "vkCmdDraw", DrawKind::plain, 1, instance_count, first_instance,
               [&](raster::Draw& draw, uint32_t) {
                 draw.count = vertex_count;
                 draw.first = first_vertex;
               });
}

VKAPI_ATTR void VKAPI_CALL cmd_draw_indexed(VkCommandBuffer handle, uint32_t index_count, uint32_t instance_count,
                                            uint32_t first_index, int32_t vertex_offset,
                                            uint32_t first_instance) noexcept {
  record_draws(handle, "vkCmdDrawIndexed", DrawKind::indexed, 1, instance_count, first_instance,
               [&](raster::Draw& draw, uint32_t) {
                 draw.count = index_count;
                 draw.first = first_index;
                 draw.vertex_offset = vertex_offset;
               });
}

VKAPI_ATTR void VKAPI_CALL cmd_draw_multi_ext(VkCommandBuffer handle, uint32_t count, const VkMultiDrawInfoEXT* infos,
                                              uint32_t instance_count, uint32_t first_instance,
                                              uint32_t stride_bytes) noexcept {
  record_draws(handle, "vkCmdDrawMultiEXT", DrawKind::plain, count, instance_count, first_instance,
               [&](raster::Draw& draw, uint32_t index) {
                 const VkMultiDrawInfoEXT& info = strided_element(infos, index, stride_bytes);
                 draw.count = info.vertexCount;
                 draw.first = info.firstVertex;
               });
}

VKAPI_ATTR void VKAPI_CALL cmd_draw_multi_indexed_ext(VkCommandBuffer handle, uint32_t count,
                                                      const VkMultiDrawIndexedInfoEXT* infos, uint32_t instance_count,
                                                      uint32_t first_instance, uint32_t stride_bytes,
                                                      const int32_t* vertex_offset) noexcept {
  record_draws(handle, "vkCmdDrawMultiIndexedEXT", DrawKind::indexed, count, instance_count, first_instance,
               [&](raster::Draw& draw, uint32_t index) {
                 const VkMultiDrawIndexedInfoEXT& info = strided_element(infos, index, stride_bytes);
                 draw.count = info.indexCount;
                 draw.first = info.firstIndex;
                 draw.vertex_offset = vertex_offset != nullptr ? *vertex_offset : info.vertexOffset;
               });
}

VKAPI_ATTR void VKAPI_CALL cmd_draw_indirect(VkCommandBuffer handle, VkBuffer buffer, VkDeviceSize offset,
                                             uint32_t count, uint32_t stride) noexcept {
  record_indirect_draws(handle, "vkCmdDrawIndirect", {DrawKind::plain, {buffer, offset}, count, stride});
}

VKAPI_ATTR void VKAPI_CALL cmd_draw_indexed_indirect(VkCommandBuffer handle, VkBuffer buffer, VkDeviceSize offset,
                                                     uint32_t count, uint32_t stride) noexcept {
  record_indirect_draws(handle, "vkCmdDrawIndexedIndirect", {DrawKind::indexed, {buffer, offset}, count, stride});
}

VKAPI_ATTR void VKAPI_CALL cmd_draw_indirect_count(VkCommandBuffer handle, VkBuffer buffer, VkDeviceSize offset,
                                                   VkBuffer count_buffer, VkDeviceSize count_offset, uint32_t max_count,
                                                   uint32_t stride) noexcept {
  record_indirect_draws(
      handle, "vkCmdDrawIndirectCount",
      {DrawKind::plain, {buffer, offset}, max_count, stride, MemoryPlace{count_buffer, count_offset}});
}

VKAPI_ATTR void VKAPI_CALL cmd_draw_indexed_indirect_count(VkCommandBuffer handle, VkBuffer buffer, VkDeviceSize offset,
                                                           VkBuffer count_buffer, VkDeviceSize count_offset,
                                                           uint32_t max_count, uint32_t stride) noexcept {
  record_indirect_draws(
      handle, "vkCmdDrawIndexedIndirectCount",
      {DrawKind::indexed, {buffer, offset}, max_count, stride, MemoryPlace{count_buffer, count_offset}});
}

VKAPI_ATTR void VKAPI_CALL cmd_draw_indirect_byte_count_ext(VkCommandBuffer handle, uint32_t instance_count,
                                                            uint32_t first_instance, VkBuffer counter_buffer,
                                                            VkDeviceSize buffer_offset, uint32_t counter_offset,
                                                            uint32_t stride) noexcept {
  record_byte_count_draw(handle, instance_count, first_instance, {counter_buffer, buffer_offset}, counter_offset,
                         stride);
}

VKAPI_ATTR void VKAPI_CALL cmd_draw_indirect_byte_count2_ext(VkCommandBuffer handle, uint32_t instance_count,
                                                             uint32_t first_instance,
                                                             const VkBindTransformFeedbackBuffer2InfoEXT* counter,
                                                             uint32_t counter_offset, uint32_t stride) noexcept {
  record_byte_count_draw(handle, instance_count, first_instance, at_address(counter->addressRange.address),
                         counter_offset, stride);
}

VKAPI_ATTR void VKAPI_CALL cmd_draw_indirect2_khr(VkCommandBuffer handle, const VkDrawIndirect2InfoKHR* info) noexcept {
  record_indirect_draws(handle, "vkCmdDrawIndirect2KHR", draws_by_address(DrawKind::plain, *info));
}

VKAPI_ATTR void VKAPI_CALL cmd_draw_indexed_indirect2_khr(VkCommandBuffer handle,
                                                          const VkDrawIndirect2InfoKHR* info) noexcept {
  record_indirect_draws(handle, "vkCmdDrawIndexedIndirect2KHR", draws_by_address(DrawKind::indexed, *info));
}

VKAPI_ATTR void VKAPI_CALL cmd_draw_mesh_tasks_indirect2_ext(VkCommandBuffer handle,
                                                             const VkDrawIndirect2InfoKHR* info) noexcept {
  record_indirect_draws(handle, "vkCmdDrawMeshTasksIndirect2EXT", draws_by_address(DrawKind::mesh, *info));
}

VKAPI_ATTR void VKAPI_CALL cmd_draw_indirect_count2_khr(VkCommandBuffer handle,
                                                        const VkDrawIndirectCount2InfoKHR* info) noexcept {
  record_indirect_draws(handle, "vkCmdDrawIndirectCount2KHR", draws_by_address(DrawKind::plain, *info));
}

VKAPI_ATTR void VKAPI_CALL cmd_draw_indexed_indirect_count2_khr(VkCommandBuffer handle,
                                                                const VkDrawIndirectCount2InfoKHR* info) noexcept {
  record_indirect_draws(handle, "vkCmdDrawIndexedIndirectCount2KHR", draws_by_address(DrawKind::indexed, *info));
}

VKAPI_ATTR void VKAPI_CALL cmd_draw_mesh_tasks_indirect_count2_ext(VkCommandBuffer handle,
                                                                   const VkDrawIndirectCount2InfoKHR* info) noexcept {
  record_indirect_draws(handle, "vkCmdDrawMeshTasksIndirectCount2EXT", draws_by_address(DrawKind::mesh, *info));
}

VKAPI_ATTR void VKAPI_CALL cmd_draw_mesh_tasks_ext(VkCommandBuffer handle, uint32_t count_x, uint32_t count_y,
                                                   uint32_t count_z) noexcept {
  record_draws(handle, "vkCmdDrawMeshTasksEXT", DrawKind::mesh, 1, 1, 0,
               [&](raster::Draw& draw, uint32_t) { draw.group_count = {count_x, count_y, count_z}; });
}

VKAPI_ATTR void VKAPI_CALL cmd_draw_mesh_tasks_indirect_ext(VkCommandBuffer handle, VkBuffer buffer,
                                                            VkDeviceSize offset, uint32_t count,
                                                            uint32_t stride) noexcept {
  record_indirect_draws(handle, "vkCmdDrawMeshTasksIndirectEXT", {DrawKind::mesh, {buffer, offset}, count, stride});
}

VKAPI_ATTR void VKAPI_CALL cmd_draw_mesh_tasks_indirect_count_ext(VkCommandBuffer handle, VkBuffer buffer,
                                                                  VkDeviceSize offset, VkBuffer count_buffer,
                                                                  VkDeviceSize count_offset, uint32_t max_count,
                                                                  uint32_t stride) noexcept {
  record_indirect_draws(handle, "vkCmdDrawMeshTasksIndirectCountEXT",
                        {DrawKind::mesh, {buffer, offset}, max_count, stride, MemoryPlace{count_buffer, count_offset}});
}

VKAPI_ATTR void VKAPI_CALL cmd_dispatch(VkCommandBuffer handle, uint32_t count_x, uint32_t count_y,
                                        uint32_t count_z) noexcept {
  record(handle, "vkCmdDispatch",
         [&](cmdbuf::Recorder& recorder) { return add_dispatch(recorder, {}, {count_x, count_y, count_z}, nullptr); });
}

VKAPI_ATTR void VKAPI_CALL cmd_dispatch_base(VkCommandBuffer handle, uint32_t base_x, uint32_t base_y, uint32_t base_z,
                                             uint32_t count_x, uint32_t count_y, uint32_t count_z) noexcept {
  record(handle, "vkCmdDispatchBase", [&](cmdbuf::Recorder& recorder) {
    return add_dispatch(recorder, {base_x, base_y, base_z}, {count_x, count_y, count_z}, nullptr);
  });
}

VKAPI_ATTR void VKAPI_CALL cmd_dispatch_indirect(VkCommandBuffer handle, VkBuffer buffer,
                                                 VkDeviceSize offset) noexcept {
  record_indirect_dispatch(handle, {buffer, offset});
}

VKAPI_ATTR void VKAPI_CALL cmd_dispatch_indirect2_khr(VkCommandBuffer handle,
                                                      const VkDispatchIndirect2InfoKHR* info) noexcept {
  record_indirect_dispatch(handle, at_address(info->addressRange.address));
}

VKAPI_ATTR void VKAPI_CALL
cmd_begin_conditional_rendering_ext(VkCommandBuffer handle, const VkConditionalRenderingBeginInfoEXT* info) noexcept {
  record_condition(handle, {info->buffer, info->offset}, info->flags);
}

VKAPI_ATTR void VKAPI_CALL
cmd_begin_conditional_rendering2_ext(VkCommandBuffer handle, const VkConditionalRenderingBeginInfo2EXT* info) noexcept {
  record_condition(handle, at_address(info->addressRange.address), info->flags);
}

VKAPI_ATTR void VKAPI_CALL cmd_end_conditional_rendering_ext(VkCommandBuffer handle) noexcept {
  record(handle, "vkCmdEndConditionalRenderingEXT",
         [](cmdbuf::Recorder& recorder) { recorder.add(cmdbuf::SetCondition{}); });
}

}  // namespace tuff::icd
