#include "check/order/stages.h"

#include <array>
#include <initializer_list>

namespace tuff::check {
namespace {

constexpr Stages all_stages = ~Stages{0};
constexpr Stages transfer_stages = VK_PIPELINE_STAGE_2_COPY_BIT | VK_PIPELINE_STAGE_2_BLIT_BIT |
                                   VK_PIPELINE_STAGE_2_RESOLVE_BIT | VK_PIPELINE_STAGE_2_CLEAR_BIT |
                                   VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_COPY_BIT_KHR;
constexpr Stages input_stages = VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT | VK_PIPELINE_STAGE_2_VERTEX_ATTRIBUTE_INPUT_BIT;
constexpr Stages shaping_stages =
    VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT | VK_PIPELINE_STAGE_2_TESSELLATION_CONTROL_SHADER_BIT |
    VK_PIPELINE_STAGE_2_TESSELLATION_EVALUATION_SHADER_BIT | VK_PIPELINE_STAGE_2_GEOMETRY_SHADER_BIT |
    VK_PIPELINE_STAGE_2_TASK_SHADER_BIT_EXT | VK_PIPELINE_STAGE_2_MESH_SHADER_BIT_EXT;

// Each in its logical order.
constexpr std::array vertex_pipeline = {VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT,
                                        VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT,
                                        VK_PIPELINE_STAGE_2_VERTEX_ATTRIBUTE_INPUT_BIT,
                                        VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT,
                                        VK_PIPELINE_STAGE_2_TESSELLATION_CONTROL_SHADER_BIT,
                                        VK_PIPELINE_STAGE_2_TESSELLATION_EVALUATION_SHADER_BIT,
                                        VK_PIPELINE_STAGE_2_GEOMETRY_SHADER_BIT,
                                        VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT,
                                        VK_PIPELINE_STAGE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR,
                                        VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT,
                                        VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT,
                                        VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT,
                                        VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT};
constexpr std::array mesh_pipeline = {
    VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT,        VK_PIPELINE_STAGE_2_TASK_SHADER_BIT_EXT,
    VK_PIPELINE_STAGE_2_MESH_SHADER_BIT_EXT,      VK_PIPELINE_STAGE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR,
    VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT, VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT,
    VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT,  VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT};
constexpr std::array compute_pipeline = {VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT, VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT};
constexpr std::array ray_pipeline = {VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT,
                                     VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR};
constexpr std::array<std::span<const Stages>, 4> pipelines = {vertex_pipeline, mesh_pipeline, compute_pipeline,
                                                              ray_pipeline};

Stages spread_along_pipelines(Stages mask, bool goes_forward) {
  const Stages named = named_stages(mask);
  Stages all = named;
  for (const std::span<const Stages> pipeline : pipelines) {
    bool has_started = false;
    for (size_t i = 0; i < pipeline.size(); ++i) {
      const Stages stage = pipeline[goes_forward ? i : pipeline.size() - 1 - i];
      has_started |= (named & stage) != 0;
      if (has_started) all |= stage;
    }
  }
  return all;
}

struct BitName {
  uint64_t bits;
  const char* name;
};

std::string name_bits(uint64_t bits, std::initializer_list<BitName> names) {
  std::string text;
  for (const BitName& each : names) {
    if ((bits & each.bits) != 0) text += (text.empty() ? "" : " | ") + std::string(each.name);
  }
  return text.empty() ? "NONE" : text;
}

}  // namespace

Stages named_stages(Stages mask) {
  if ((mask & VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT) != 0) return all_stages;
  if ((mask & VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT) != 0) mask |= transfer_stages;
  if ((mask & VK_PIPELINE_STAGE_2_VERTEX_INPUT_BIT) != 0) mask |= input_stages;
  if ((mask & VK_PIPELINE_STAGE_2_PRE_RASTERIZATION_SHADERS_BIT) != 0) mask |= shaping_stages;
  if ((mask & VK_PIPELINE_STAGE_2_ALL_GRAPHICS_BIT) == 0) return mask;
  for (const Stages stage : vertex_pipeline) mask |= stage;
  return mask | shaping_stages | VK_PIPELINE_STAGE_2_CONDITIONAL_RENDERING_BIT_EXT;
}

Stages with_earlier_stages(Stages mask) {
  return (mask & VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT) != 0 ? all_stages : spread_along_pipelines(mask, false);
}

Stages with_later_stages(Stages mask) {
  return (mask & VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT) != 0 ? all_stages : spread_along_pipelines(mask, true);
}

Accesses named_accesses(Accesses mask) {
  constexpr Accesses shader_reads =
      VK_ACCESS_2_SHADER_SAMPLED_READ_BIT | VK_ACCESS_2_SHADER_STORAGE_READ_BIT | VK_ACCESS_2_UNIFORM_READ_BIT;
  constexpr Accesses writes = VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT | VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT |
                              VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT | VK_ACCESS_2_TRANSFER_WRITE_BIT |
                              VK_ACCESS_2_TRANSFORM_FEEDBACK_WRITE_BIT_EXT |
                              VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_WRITE_BIT_EXT |
                              VK_ACCESS_2_ACCELERATION_STRUCTURE_WRITE_BIT_KHR;
  Accesses named = mask;
  if ((mask & VK_ACCESS_2_SHADER_READ_BIT) != 0) named |= shader_reads;
  if ((mask & VK_ACCESS_2_SHADER_WRITE_BIT) != 0) named |= VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT;
  if ((mask & VK_ACCESS_2_MEMORY_READ_BIT) != 0) named |= ~writes;
  if ((mask & VK_ACCESS_2_MEMORY_WRITE_BIT) != 0) named |= writes;
  return named;
}

Stages stage_of(base::Stage stage) {
  constexpr std::array<Stages, base::bound_stage_count> stages = {
      VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT,
      VK_PIPELINE_STAGE_2_TESSELLATION_CONTROL_SHADER_BIT,
      VK_PIPELINE_STAGE_2_TESSELLATION_EVALUATION_SHADER_BIT,
      VK_PIPELINE_STAGE_2_GEOMETRY_SHADER_BIT,
      VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT,
      VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT,
      VK_PIPELINE_STAGE_2_TASK_SHADER_BIT_EXT,
      VK_PIPELINE_STAGE_2_MESH_SHADER_BIT_EXT};
  return is_ray_stage(stage) ? VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR : stages[static_cast<size_t>(stage)];
}

std::string name_stages(Stages stages) {
  return name_bits(stages,
                   {{transfer_stages, "TRANSFER"},
                    {input_stages, "VERTEX_INPUT"},
                    {VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT, "DRAW_INDIRECT"},
                    {VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT, "VERTEX_SHADER"},
                    {VK_PIPELINE_STAGE_2_TESSELLATION_CONTROL_SHADER_BIT, "TESSELLATION_CONTROL_SHADER"},
                    {VK_PIPELINE_STAGE_2_TESSELLATION_EVALUATION_SHADER_BIT, "TESSELLATION_EVALUATION_SHADER"},
                    {VK_PIPELINE_STAGE_2_GEOMETRY_SHADER_BIT, "GEOMETRY_SHADER"},
                    {VK_PIPELINE_STAGE_2_TASK_SHADER_BIT_EXT, "TASK_SHADER_EXT"},
                    {VK_PIPELINE_STAGE_2_MESH_SHADER_BIT_EXT, "MESH_SHADER_EXT"},
                    {VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT, "TRANSFORM_FEEDBACK_EXT"},
                    {VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT, "EARLY_FRAGMENT_TESTS"},
                    {VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT, "FRAGMENT_SHADER"},
                    {VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT, "LATE_FRAGMENT_TESTS"},
                    {VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT, "COLOR_ATTACHMENT_OUTPUT"},
                    {VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT, "COMPUTE_SHADER"},
                    {VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_BUILD_BIT_KHR, "ACCELERATION_STRUCTURE_BUILD_KHR"},
                    {VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR, "RAY_TRACING_SHADER_KHR"},
                    {VK_PIPELINE_STAGE_2_CONDITIONAL_RENDERING_BIT_EXT, "CONDITIONAL_RENDERING_EXT"}});
}

std::string name_accesses(Accesses accesses) {
  return name_bits(accesses,
                   {{VK_ACCESS_2_SHADER_SAMPLED_READ_BIT | VK_ACCESS_2_SHADER_STORAGE_READ_BIT, "SHADER_READ"},
                    {VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT, "SHADER_WRITE"},
                    {VK_ACCESS_2_UNIFORM_READ_BIT, "UNIFORM_READ"},
                    {VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT, "INPUT_ATTACHMENT_READ"},
                    {VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT, "INDIRECT_COMMAND_READ"},
                    {VK_ACCESS_2_INDEX_READ_BIT, "INDEX_READ"},
                    {VK_ACCESS_2_VERTEX_ATTRIBUTE_READ_BIT, "VERTEX_ATTRIBUTE_READ"},
                    {VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT, "COLOR_ATTACHMENT_READ"},
                    {VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT, "COLOR_ATTACHMENT_WRITE"},
                    {VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT, "DEPTH_STENCIL_ATTACHMENT_READ"},
                    {VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT, "DEPTH_STENCIL_ATTACHMENT_WRITE"},
                    {VK_ACCESS_2_ACCELERATION_STRUCTURE_READ_BIT_KHR, "ACCELERATION_STRUCTURE_READ_KHR"},
                    {VK_ACCESS_2_ACCELERATION_STRUCTURE_WRITE_BIT_KHR, "ACCELERATION_STRUCTURE_WRITE_KHR"},
                    {VK_ACCESS_2_TRANSFORM_FEEDBACK_WRITE_BIT_EXT, "TRANSFORM_FEEDBACK_WRITE_EXT"},
                    {VK_ACCESS_2_TRANSFER_READ_BIT, "TRANSFER_READ"},
                    {VK_ACCESS_2_TRANSFER_WRITE_BIT, "TRANSFER_WRITE"},
                    {VK_ACCESS_2_CONDITIONAL_RENDERING_READ_BIT_EXT, "CONDITIONAL_RENDERING_READ_EXT"}});
}

}  // namespace tuff::check
