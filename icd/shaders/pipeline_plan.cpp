#include "icd/shaders/pipeline_plan.h"

#include "cmdbuf/execute/query_counters.h"
#include "icd/descriptors/pipeline_layout.h"
#include "icd/next_chain.h"
#include "icd/shaders/graphics_state.h"
#include "icd/shaders/pipeline_binary.h"
#include "icd/shaders/shader_module.h"

namespace tuff::icd {
namespace {

class Planner {
 public:
  explicit Planner(const shader_store::MemoryCache* cache) : cache_(cache) {}

  template <class Info>
  PipelinePlan plan(const Info& info) {
    const uint64_t start_ns = cmdbuf::current_timestamp();
    const auto* flags = find_next<VkPipelineCreateFlags2CreateInfo>(info.pNext);
    plan_.flags = flags != nullptr ? flags->flags : info.flags;
    plan_.feedback = find_next<VkPipelineCreationFeedbackCreateInfo>(info.pNext);
    if (const auto* given = find_next<VkPipelineBinaryInfoKHR>(info.pNext))
      binaries_ = {given->pPipelineBinaries, given->binaryCount};
    if constexpr (std::is_same_v<Info, VkRayTracingPipelineCreateInfoKHR>) plan_.ray_info = &info;
    for (VkPipelineBinaryKHR binary : binaries_) add_binary(from_handle(binary).shader());
    read(info);
    plan_.planning_ns = cmdbuf::current_timestamp() - start_ns;
    return std::move(plan_);
  }

 private:
  void add_binary(const shader_store::SharedShader& shader) {
    if (is_ray_stage(shader->program().info.stage) != (plan_.ray_info != nullptr)) {
      plan_.error = {base::ErrorKind::invalid_input, "a binary is of a stage that such a pipeline cannot have"};
    } else if (plan_.ray_info == nullptr) {
      plan_.contents.add(shader);
    } else if (plan_.ray_stages.size() < plan_.ray_info->stageCount) {
      plan_.ray_stages.push_back(shader);  // The rest are those of its libraries.
    }
  }

  void add_stage(uint32_t index, const VkPipelineShaderStageCreateInfo& info, VkPipelineLayout layout) {
    if (!binaries_.empty()) return;
    std::span<const std::byte> code;
    std::string_view name;
    if (info.module != VK_NULL_HANDLE) {
      name = from_handle(info.module).name;
      code = from_handle(info.module).code();
    } else if (const auto* inline_module = find_next<VkShaderModuleCreateInfo>(info.pNext)) {
      code = code_of(*inline_module);
    }
    std::vector<base::BindingLayout> bindings;
    if (layout != VK_NULL_HANDLE) bindings = binding_layouts(from_handle(layout).sets());
    plan_.stages.push_back(
        {index, StageBuild({info.stage, code, false, info.pName, info.pSpecializationInfo, bindings, info.pNext, name,
                            plan_.ray_info != nullptr, plan_.has(VK_PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT_EXT)},
                           cache_)});
  }

  // The flag counts for the shaders that come with it, and not for those of linked libraries.
  void take_view_from_device(LibraryParts parts) {
    cmdbuf::PipelineState& state = plan_.contents.state;
    if ((parts & pre_rasterization_part) != 0) {
      state.draw.vertex_view_is_device = true;
      state.parts.add({cmdbuf::StatePart::vertex_view_source});
    }
    if ((parts & fragment_shader_part) != 0) {
      state.draw.fragment_view_is_device = true;
      state.parts.add({cmdbuf::StatePart::fragment_view_source});
    }
  }

  void read(const VkComputePipelineCreateInfo& info) { add_stage(0, info.stage, info.layout); }

  void read(const VkRayTracingPipelineCreateInfoKHR& info) {
    for (uint32_t i = 0; i < info.stageCount; ++i) add_stage(i, info.pStages[i], info.layout);
  }

  void read(const VkGraphicsPipelineCreateInfo& info) {
    const auto* libraries = find_next<VkPipelineLibraryCreateInfoKHR>(info.pNext);
    const uint32_t library_count = libraries != nullptr ? libraries->libraryCount : 0;
    for (uint32_t i = 0; i < library_count; ++i) {
      const Pipeline& library = from_handle(libraries->pLibraries[i]);
      plan_.contents.state.merge(library.state());
      for (const shader_store::SharedShader& shader : library.shaders_by_stage()) {
        if (shader) plan_.contents.add(shader);
      }
    }

    LibraryParts parts = plan_.has(VK_PIPELINE_CREATE_2_LIBRARY_BIT_KHR) || library_count != 0 ? 0 : all_library_parts;
    if (const auto* named = find_next<VkGraphicsPipelineLibraryCreateInfoEXT>(info.pNext)) parts = named->flags;
    const bool holds_all_shaders = (parts & pre_rasterization_part) != 0 && (parts & fragment_shader_part) != 0;
    if (plan_.contents.shaders[static_cast<size_t>(base::Stage::mesh)]) parts &= ~vertex_input_part;
    const base::Result<LibraryParts> needed = read_graphics_state(info, parts, plan_.contents.state);
    if (!needed) {
      plan_.error = needed.error();
      return;
    }
    if (plan_.has(VK_PIPELINE_CREATE_2_VIEW_INDEX_FROM_DEVICE_INDEX_BIT)) take_view_from_device(*needed);
    if ((*needed & (pre_rasterization_part | fragment_shader_part)) == 0) return;

    for (uint32_t i = 0; i < info.stageCount; ++i) {
      const bool is_fragment = info.pStages[i].stage == VK_SHADER_STAGE_FRAGMENT_BIT;
      if ((*needed & (is_fragment ? fragment_shader_part : pre_rasterization_part)) != 0)
        add_stage(i, info.pStages[i], info.layout);
    }
    std::vector<StageBuild*> builds;
    for (PipelinePlan::PlannedStage& stage : plan_.stages) builds.push_back(&stage.build);
    link_stages(builds, holds_all_shaders);
  }

  const shader_store::MemoryCache* cache_;
  std::span<const VkPipelineBinaryKHR> binaries_;
  PipelinePlan plan_;
};

}  // namespace

PipelinePlan plan_pipeline(const VkGraphicsPipelineCreateInfo& info, const shader_store::MemoryCache* cache) {
  return Planner(cache).plan(info);
}

PipelinePlan plan_pipeline(const VkComputePipelineCreateInfo& info, const shader_store::MemoryCache* cache) {
  return Planner(cache).plan(info);
}

PipelinePlan plan_pipeline(const VkRayTracingPipelineCreateInfoKHR& info, const shader_store::MemoryCache* cache) {
  return Planner(cache).plan(info);
}

}  // namespace tuff::icd
