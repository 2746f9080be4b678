// Shows what a pipeline's shaders were compiled to. Each shader is one executable.
#include <cstdio>
#include <cstring>

#include "base/diagnostics/log.h"
#include "icd/commands/checks.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/enumerate.h"
#include "icd/shaders/pipeline.h"
#include "icd/shaders/stage.h"

namespace tuff::icd {
namespace {

template <class Output>
void set_labels(Output& output, const char* name, const char* description) {
  std::snprintf(output.name, sizeof(output.name), "%s", name);
  std::snprintf(output.description, sizeof(output.description), "%s", description);
}

// Runs `body` with the shader that `info` names.
template <class Body>
VkResult with_executable(const char* call, const VkPipelineExecutableInfoKHR& info, const Body& body) {
  return guard(call, [&] {
    const std::vector<shader_store::SharedShader> shaders = from_handle(info.pipeline).shaders();
    if (const auto fits = check_limit("executables", info.executableIndex, 1, shaders.size()); !fits)
      return fail(call, fits.error());
    if (const base::Status finished = shader_store::finish_all(shaders); !finished) return fail(call, finished.error());
    return body(*shaders[info.executableIndex]);
  });
}

// False if the text had to be cut short.
bool write_text(const std::string& text, VkPipelineExecutableInternalRepresentationKHR& out) {
  const size_t needed_bytes = text.size() + 1;
  out.isText = VK_TRUE;
  out.dataSize = out.pData == nullptr ? needed_bytes : std::min(out.dataSize, needed_bytes);
  if (out.pData != nullptr) std::snprintf(static_cast<char*>(out.pData), out.dataSize, "%s", text.c_str());
  return out.dataSize == needed_bytes;
}

}  // namespace

VKAPI_ATTR VkResult VKAPI_CALL get_pipeline_executable_properties_khr(
    VkDevice, const VkPipelineInfoKHR* info, uint32_t* count, VkPipelineExecutablePropertiesKHR* properties) noexcept {
  return guard("vkGetPipelineExecutablePropertiesKHR", [&] {
    return enumerate(
        from_handle(info->pipeline).shaders(), count, properties,
        [](VkPipelineExecutablePropertiesKHR& out, const shader_store::SharedShader& shader) {
          const base::Stage stage = shader->program().info.stage;
          const base::Result<shader_store::Source> source = shader->source();
          const char* name = base::name_of(stage);
          set_labels(out, name,
                     base::format_text("The %s shader, compiled for %s", name, base::cpu_level_name(base::cpu_level()))
                         .c_str());
          out.stages = to_stage_bit(stage);
          out.subgroupSize = source ? source->subgroup_size : 0;
        });
  });
}

VKAPI_ATTR VkResult VKAPI_CALL
get_pipeline_executable_statistics_khr(VkDevice, const VkPipelineExecutableInfoKHR* info, uint32_t* count,
                                       VkPipelineExecutableStatisticKHR* statistics) noexcept {
  struct Statistic {
    const char* name;
    const char* description;
    uint64_t value;
  };
  return with_executable("vkGetPipelineExecutableStatisticsKHR", *info, [&](const shader_store::Shader& shader) {
    const base::ShaderInfo& facts = shader.program().info;
    const std::array<Statistic, 4> all = {{
        {"Code size", "Bytes of machine code and its constants", shader.code_bytes()},
        {"Stack size", "Bytes of stack that one call needs", facts.stack_bytes},
        {"Workgroup memory", "Bytes of workgroup memory", facts.shared_memory_bytes},
        {"Lanes", "Invocations that one call runs side by side", facts.lanes_per_call},
    }};
    return enumerate(all, count, statistics, [](VkPipelineExecutableStatisticKHR& out, const Statistic& statistic) {
      set_labels(out, statistic.name, statistic.description);
      out.format = VK_PIPELINE_EXECUTABLE_STATISTIC_FORMAT_UINT64_KHR;
      out.value.u64 = statistic.value;
    });
  });
}

VKAPI_ATTR VkResult VKAPI_CALL get_pipeline_executable_internal_representations_khr(
    VkDevice, const VkPipelineExecutableInfoKHR* info, uint32_t* count,
    VkPipelineExecutableInternalRepresentationKHR* representations) noexcept {
  struct Listing {
    const char* name;
    const char* description;
    std::string spirv_jit::Listings::* text;
  };
  static constexpr std::array<Listing, 2> all = {{
      {"LLVM IR", "What LLVM's code generator was given", &spirv_jit::Listings::llvm_ir},
      {"Assembly", "The machine code", &spirv_jit::Listings::assembly},
  }};
  const char* call = "vkGetPipelineExecutableInternalRepresentationsKHR";
  return with_executable(call, *info, [&](const shader_store::Shader& shader) {
    const base::Result<spirv_jit::Listings> listings =
        representations != nullptr ? shader.listings() : spirv_jit::Listings{};
    if (!listings) return fail(call, listings.error());
    bool is_whole = true;
    const VkResult result = enumerate(all, count, representations, [&](auto& out, const Listing& listing) {
      set_labels(out, listing.name, listing.description);
      is_whole &= write_text((*listings).*listing.text, out);
    });
    return is_whole ? result : VK_INCOMPLETE;
  });
}

}  // namespace tuff::icd
