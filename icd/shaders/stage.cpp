#include "icd/shaders/stage.h"

#include <cstring>

#include "base/diagnostics.h"
#include "cmdbuf/sync/query_pool.h"
#include "icd/next_chain.h"

namespace tuff::icd {
namespace {

const char* stage_name(VkShaderStageFlagBits stage) {
  switch (stage) {
    case VK_SHADER_STAGE_VERTEX_BIT:
      return "vertex";
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT:
      return "tessellation control";
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT:
      return "tessellation evaluation";
    case VK_SHADER_STAGE_GEOMETRY_BIT:
      return "geometry";
    case VK_SHADER_STAGE_FRAGMENT_BIT:
      return "fragment";
    case VK_SHADER_STAGE_COMPUTE_BIT:
      return "compute";
    case VK_SHADER_STAGE_TASK_BIT_EXT:
      return "task";
    case VK_SHADER_STAGE_MESH_BIT_EXT:
      return "mesh";
    default:
      return "unknown";
  }
}

base::Status read_specialization(const VkSpecializationInfo& info, std::vector<shader::SpecializationValue>& values) {
  for (const VkSpecializationMapEntry& entry : std::span(info.pMapEntries, info.mapEntryCount)) {
    shader::SpecializationValue value{entry.constantID, static_cast<uint32_t>(entry.size)};
    // An entry of another size fits no constant, which is allowed if the shader has none with its ID.
    if (entry.size == 0 || entry.size > sizeof(value.bits)) continue;
    if (entry.offset + entry.size > info.dataSize) {
      return base::Error{base::ErrorKind::invalid_input,
                         base::format_text("specialisation constant %u ends at byte %zu, but the data has %zu",
                                           entry.constantID, entry.offset + entry.size, info.dataSize)};
    }
    std::memcpy(&value.bits, static_cast<const std::byte*>(info.pData) + entry.offset, entry.size);
    values.push_back(value);
  }
  return base::Done{};
}

}  // namespace

std::optional<base::Stage> to_stage(VkShaderStageFlagBits stage) {
  switch (stage) {
    case VK_SHADER_STAGE_VERTEX_BIT:
      return base::Stage::vertex;
    case VK_SHADER_STAGE_FRAGMENT_BIT:
      return base::Stage::fragment;
    case VK_SHADER_STAGE_COMPUTE_BIT:
      return base::Stage::compute;
    default:
      return std::nullopt;
  }
}

StageBuild::StageBuild(const StageDescription& description) : stage_(description.stage) {
  if (const base::Status read = read_source(description); !read) set_error(read.error());
}

base::Status StageBuild::read_source(const StageDescription& description) {
  const std::optional<base::Stage> stage = to_stage(stage_);
  if (!stage) {
    return base::Error{base::ErrorKind::unsupported,
                       base::format_text("%s shaders are not supported", stage_name(stage_))};
  }
  source_.stage = *stage;
  if (description.is_binary) {
    binary_ = description.code;
    return base::Done{};
  }

  if (description.entry_point == nullptr) return base::Error{base::ErrorKind::invalid_input, "pName is null"};
  source_.entry_point = description.entry_point;
  const std::span<const std::byte> code = description.code;
  if (code.empty() || code.size() % sizeof(uint32_t) != 0) {
    return base::Error{base::ErrorKind::invalid_input,
                       base::format_text("the SPIR-V has %zu bytes, which is no positive multiple of 4", code.size())};
  }
  source_.spirv.resize(code.size() / sizeof(uint32_t));
  std::memcpy(source_.spirv.data(), code.data(), code.size());
  source_.bindings.assign(description.bindings.begin(), description.bindings.end());
  if (const auto* size = find_next<VkPipelineShaderStageRequiredSubgroupSizeCreateInfo>(description.next)) {
    source_.subgroup_size = size->requiredSubgroupSize;
  }
  if (description.specialization == nullptr) return base::Done{};
  return read_specialization(*description.specialization, source_.specialization);
}

void StageBuild::set_error(const base::Error& error) {
  const std::string name = source_.entry_point.empty() ? "" : ", \"" + source_.entry_point + "\"";
  error_ = {error.kind, base::format_text("(%s%s): %s", stage_name(stage_), name.c_str(), error.message.c_str())};
}

void StageBuild::look_up(const shader::MemoryCache* cache) {
  if (cache == nullptr || is_settled()) return;
  const uint64_t start_ns = cmdbuf::current_timestamp();
  shader_ = cache->find(source_);
  was_cached_ = shader_ != nullptr;
  duration_ns_ += cmdbuf::current_timestamp() - start_ns;
}

base::Result<shader::SharedShader> StageBuild::load_binary() const {
  base::Result<shader::SharedShader> loaded = shader::Shader::load(*binary_);
  if (!loaded || (*loaded)->program().info.stage == source_.stage) return loaded;
  return base::Error{base::ErrorKind::incompatible, "the binary is of another stage"};
}

void StageBuild::build(shader::MemoryCache* cache) {
  if (is_settled()) return;
  const uint64_t start_ns = cmdbuf::current_timestamp();
  const base::Result<shader::SharedShader> built = binary_ ? load_binary() : shader::Shader::compile(source_);
  if (built) {
    shader_ = *built;
    if (cache != nullptr) cache->insert(shader_);
  } else {
    set_error(built.error());
  }
  duration_ns_ += cmdbuf::current_timestamp() - start_ns;
}

void build_stages(base::ThreadPool& pool, shader::MemoryCache* cache, std::vector<StageBuild*> builds) {
  // Look-ups are quick, and a call that finds everything then wakes no thread.
  for (StageBuild* build : builds) build->look_up(cache);
  std::erase_if(builds, [](const StageBuild* build) { return build->is_settled(); });
  pool.for_each(builds.size(), [&](size_t index, uint32_t) { builds[index]->build(cache); });
}

}  // namespace tuff::icd
