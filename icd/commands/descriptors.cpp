// Binds descriptor sets, and pushes descriptors and constants.
#include <cstring>

#include "base/diagnostics/log.h"
#include "icd/commands/checks.h"
#include "icd/commands/command_buffer.h"
#include "icd/descriptors/descriptor_update_template.h"
#include "icd/descriptors/pipeline_layout.h"
#include "icd/entry_points.h"
#include "icd/objects/device.h"
#include "icd/shaders/stage.h"

namespace tuff::icd {
namespace {

VkShaderStageFlags stages_of(VkPipelineBindPoint point) {
  if (point == VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR) return ray_stage_bits;
  return point == VK_PIPELINE_BIND_POINT_COMPUTE ? VK_SHADER_STAGE_COMPUTE_BIT : VK_SHADER_STAGE_ALL_GRAPHICS;
}

template <class Action>
void for_each_bind_point(VkShaderStageFlags stages, const Action& action) {
  if ((stages & ~(VK_SHADER_STAGE_COMPUTE_BIT | ray_stage_bits)) != 0) action(cmdbuf::BindPoint::graphics);
  if ((stages & VK_SHADER_STAGE_COMPUTE_BIT) != 0) action(cmdbuf::BindPoint::compute);
  if ((stages & ray_stage_bits) != 0) action(cmdbuf::BindPoint::rays);
}

// Calls `write` with the contents of the pushed set at each bind point.
template <class Write>
base::Status push_descriptors(cmdbuf::Recorder& recorder, VkShaderStageFlags stages, VkPipelineLayout layout_handle,
                              uint32_t set, const Write& write) {
  const SetLayouts& sets = from_handle(layout_handle).sets();
  if (set >= sets.size() || !sets[set]) {
    return base::Error{base::ErrorKind::invalid_input, base::format_text("the pipeline layout has no set %u", set)};
  }
  const resource::SetLayout& layout = *sets[set];
  for_each_bind_point(stages, [&](cmdbuf::BindPoint point) {
    const std::span<std::byte> bytes = recorder.push_set(point, set, layout.size_bytes());
    layout.write_immutable_samplers(bytes);
    write(resource::SetContents{layout, bytes});
  });
  return base::Done{};
}

}  // namespace

VKAPI_ATTR void VKAPI_CALL cmd_bind_descriptor_sets(VkCommandBuffer handle, VkPipelineBindPoint point,
                                                    VkPipelineLayout layout, uint32_t first, uint32_t count,
                                                    const VkDescriptorSet* sets, uint32_t offset_count,
                                                    const uint32_t* offsets) noexcept {
  const VkBindDescriptorSetsInfo info{VK_STRUCTURE_TYPE_BIND_DESCRIPTOR_SETS_INFO,
                                      nullptr,
                                      stages_of(point),
                                      layout,
                                      first,
                                      count,
                                      sets,
                                      offset_count,
                                      offsets};
  cmd_bind_descriptor_sets2(handle, &info);
}

VKAPI_ATTR void VKAPI_CALL cmd_bind_descriptor_sets2(VkCommandBuffer handle,
                                                     const VkBindDescriptorSetsInfo* info) noexcept {
  record(handle, "vkCmdBindDescriptorSets", [&](cmdbuf::Recorder& recorder) -> base::Status {
    base::Status fits = check_limit("sets", info->firstSet, info->descriptorSetCount, base::max_descriptor_sets);
    std::span<const uint32_t> offsets(info->pDynamicOffsets, info->dynamicOffsetCount);
    for (uint32_t i = 0; fits && i < info->descriptorSetCount; ++i) {
      const DescriptorSet* set = from_optional_handle(info->pDescriptorSets[i]);
      if (set == nullptr) continue;
      const base::SetBinding binding = set->binding();
      if (binding.dynamic_offset_count > offsets.size()) {
        return base::Error{base::ErrorKind::invalid_input,
                           base::format_text("set %u needs %u dynamic offsets, but only %zu are left",
                                             info->firstSet + i, binding.dynamic_offset_count, offsets.size())};
      }
      for_each_bind_point(info->stageFlags, [&](cmdbuf::BindPoint point) {
        recorder.bind_set(point, info->firstSet + i, {binding.base, binding.size_bytes},
                          offsets.first(binding.dynamic_offset_count));
      });
      offsets = offsets.subspan(binding.dynamic_offset_count);
    }
    return fits;
  });
}

VKAPI_ATTR void VKAPI_CALL cmd_push_descriptor_set(VkCommandBuffer handle, VkPipelineBindPoint point,
                                                   VkPipelineLayout layout, uint32_t set, uint32_t count,
                                                   const VkWriteDescriptorSet* writes) noexcept {
  const VkPushDescriptorSetInfo info{
      VK_STRUCTURE_TYPE_PUSH_DESCRIPTOR_SET_INFO, nullptr, stages_of(point), layout, set, count, writes};
  cmd_push_descriptor_set2(handle, &info);
}

VKAPI_ATTR void VKAPI_CALL cmd_push_descriptor_set2(VkCommandBuffer handle,
                                                    const VkPushDescriptorSetInfo* info) noexcept {
  record(handle, "vkCmdPushDescriptorSet", [&](cmdbuf::Recorder& recorder) {
    return push_descriptors(recorder, info->stageFlags, info->layout, info->set, [&](resource::SetContents contents) {
      for (uint32_t i = 0; i < info->descriptorWriteCount; ++i) write_descriptors(contents, info->pDescriptorWrites[i]);
    });
  });
}

VKAPI_ATTR void VKAPI_CALL cmd_push_descriptor_set_with_template(VkCommandBuffer handle,
                                                                 VkDescriptorUpdateTemplate template_handle,
                                                                 VkPipelineLayout layout, uint32_t set,
                                                                 const void* data) noexcept {
  record(handle, "vkCmdPushDescriptorSetWithTemplate", [&](cmdbuf::Recorder& recorder) {
    const DescriptorUpdateTemplate& update = from_handle(template_handle);
    return push_descriptors(recorder, stages_of(update.bind_point()), layout, set,
                            [&](resource::SetContents contents) { update.apply(contents, data); });
  });
}

VKAPI_ATTR void VKAPI_CALL cmd_push_descriptor_set_with_template2(
    VkCommandBuffer handle, const VkPushDescriptorSetWithTemplateInfo* info) noexcept {
  cmd_push_descriptor_set_with_template(handle, info->descriptorUpdateTemplate, info->layout, info->set, info->pData);
}

VKAPI_ATTR void VKAPI_CALL cmd_bind_descriptor_buffers_ext(VkCommandBuffer handle, uint32_t count,
                                                           const VkDescriptorBufferBindingInfoEXT* infos) noexcept {
  record(handle, "vkCmdBindDescriptorBuffersEXT", [&](cmdbuf::Recorder&) {
    base::Status fits = check_limit("descriptor buffers", 0, count, max_descriptor_buffers);
    for (uint32_t i = 0; fits && i < count; ++i) from_handle(handle).descriptor_buffers[i] = infos[i].address;
    return fits;
  });
}

VKAPI_ATTR void VKAPI_CALL cmd_set_descriptor_buffer_offsets_ext(VkCommandBuffer handle, VkPipelineBindPoint point,
                                                                 VkPipelineLayout layout, uint32_t first,
                                                                 uint32_t count, const uint32_t* buffer_indices,
                                                                 const VkDeviceSize* offsets) noexcept {
  const VkSetDescriptorBufferOffsetsInfoEXT info{VK_STRUCTURE_TYPE_SET_DESCRIPTOR_BUFFER_OFFSETS_INFO_EXT,
                                                 nullptr,
                                                 stages_of(point),
                                                 layout,
                                                 first,
                                                 count,
                                                 buffer_indices,
                                                 offsets};
  cmd_set_descriptor_buffer_offsets2_ext(handle, &info);
}

// A set reaches to the end of its allocation, since its last binding may have any count.
VKAPI_ATTR void VKAPI_CALL cmd_set_descriptor_buffer_offsets2_ext(
    VkCommandBuffer handle, const VkSetDescriptorBufferOffsetsInfoEXT* info) noexcept {
  record(handle, "vkCmdSetDescriptorBufferOffsetsEXT", [&](cmdbuf::Recorder& recorder) {
    const CommandBuffer& commands = from_handle(handle);
    base::Status fits = check_limit("sets", info->firstSet, info->setCount, base::max_descriptor_sets);
    for (uint32_t i = 0; fits && i < info->setCount; ++i) {
      const uint64_t address =
          commands.descriptor_buffers[info->pBufferIndices[i] % max_descriptor_buffers] + info->pOffsets[i];
      const base::AddressEntry memory =
          commands.device.heap().addresses().resolve(address & ~uint64_t{resource::set_alignment_bytes - 1});
      for_each_bind_point(info->stageFlags, [&](cmdbuf::BindPoint point) {
        recorder.bind_set(point, info->firstSet + i,
                          {memory.base, std::min(memory.size_bytes, resource::max_set_bytes)}, {});
      });
    }
    return fits;
  });
}

VKAPI_ATTR void VKAPI_CALL cmd_bind_descriptor_buffer_embedded_samplers_ext(VkCommandBuffer handle,
                                                                            VkPipelineBindPoint point,
                                                                            VkPipelineLayout layout,
                                                                            uint32_t set) noexcept {
  const VkBindDescriptorBufferEmbeddedSamplersInfoEXT info{
      VK_STRUCTURE_TYPE_BIND_DESCRIPTOR_BUFFER_EMBEDDED_SAMPLERS_INFO_EXT, nullptr, stages_of(point), layout, set};
  cmd_bind_descriptor_buffer_embedded_samplers2_ext(handle, &info);
}

VKAPI_ATTR void VKAPI_CALL cmd_bind_descriptor_buffer_embedded_samplers2_ext(
    VkCommandBuffer handle, const VkBindDescriptorBufferEmbeddedSamplersInfoEXT* info) noexcept {
  record(handle, "vkCmdBindDescriptorBufferEmbeddedSamplersEXT", [&](cmdbuf::Recorder& recorder) {
    return push_descriptors(recorder, info->stageFlags, info->layout, info->set, [](resource::SetContents) {});
  });
}

VKAPI_ATTR void VKAPI_CALL cmd_push_constants(VkCommandBuffer handle, VkPipelineLayout, VkShaderStageFlags stages,
                                              uint32_t offset_bytes, uint32_t size_bytes, const void* values) noexcept {
  record(handle, "vkCmdPushConstants", [&](cmdbuf::Recorder& recorder) {
    base::Status fits = check_limit("bytes", offset_bytes, size_bytes, base::max_push_constant_bytes);
    if (!fits) return fits;
    for_each_bind_point(stages, [&](cmdbuf::BindPoint point) {
      std::memcpy(recorder.bindings(point).push_constants.data() + offset_bytes, values, size_bytes);
    });
    return fits;
  });
}

VKAPI_ATTR void VKAPI_CALL cmd_push_constants2(VkCommandBuffer handle, const VkPushConstantsInfo* info) noexcept {
  cmd_push_constants(handle, info->layout, info->stageFlags, info->offset, info->size, info->pValues);
}

}  // namespace tuff::icd
