#include "icd/shaders/stage.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "base/diagnostics/log.h"
#include "base/diagnostics/trace.h"
#include "cmdbuf/execute/query_counters.h"
#include "icd/descriptors/heap_mappings.h"
#include "icd/next_chain.h"
#include "icd/objects/device.h"
#include "icd/physical_device/limits.h"

namespace tuff::icd {
namespace {

const char* stage_name(VkShaderStageFlagBits bit) {
  const std::optional<base::Stage> stage = to_stage(bit);
  return stage ? base::name_of(*stage) : "unknown";
}

base::Status read_specialization(const VkSpecializationInfo& info,
                                 std::vector<shader_store::SpecializationValue>& values) {
  for (const VkSpecializationMapEntry& entry : std::span(info.pMapEntries, info.mapEntryCount)) {
    shader_store::SpecializationValue value{entry.constantID, static_cast<uint32_t>(entry.size)};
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
  const auto bit = static_cast<uint32_t>(stage);
  if (!std::has_single_bit(bit) || (bit & all_stage_bits) == 0) return std::nullopt;
  return static_cast<base::Stage>(std::countr_zero(bit));
}

StageBuild::StageBuild(const StageDescription& description, const shader_store::MemoryCache* cache)
    : stage_(description.stage), name_(description.name) {
  const auto* named = find_next<VkDebugUtilsObjectNameInfoEXT>(description.next);
  if (named != nullptr && named->pObjectName != nullptr) name_ = named->pObjectName;
  if (const base::Status read = read_source(description, cache); !read) set_error(read.error());
}

base::Status StageBuild::read_spirv(const StageDescription& description, const shader_store::MemoryCache* cache) {
  const auto* named = find_next<VkPipelineShaderStageModuleIdentifierCreateInfoEXT>(description.next);
  if (named != nullptr && named->identifierSize != 0) {
    shader_store::Key identifier{};
    if (named->identifierSize == sizeof(identifier)) std::memcpy(&identifier, named->pIdentifier, sizeof(identifier));
    const shader_store::SharedShader known = cache != nullptr ? cache->find_by_module(identifier) : nullptr;
    if (known) {
      source_.spirv = known->source()->spirv;
    } else {
      unknown_module_ = identifier;
    }
    return base::Done{};
  }

  const std::span<const std::byte> code = description.code;
  if (code.empty() || code.size() % sizeof(uint32_t) != 0) {
    return base::Error{base::ErrorKind::invalid_input,
                       base::format_text("the SPIR-V has %zu bytes, which is no positive multiple of 4", code.size())};
  }
  source_.spirv.resize(code.size() / sizeof(uint32_t));
  std::memcpy(source_.spirv.data(), code.data(), code.size());
  return base::Done{};
}

base::Status StageBuild::read_source(const StageDescription& description, const shader_store::MemoryCache* cache) {
  const std::optional<base::Stage> stage = to_stage(stage_);
  if (!stage) {
    return base::Error{base::ErrorKind::unsupported, base::format_text("stage 0x%x is not supported", stage_)};
  }
  if (is_ray_stage(*stage) != description.is_for_rays)
    return base::Error{base::ErrorKind::invalid_input, "ray stages belong in ray pipelines, and no other stage does"};
  source_.stage = *stage;
  if (description.is_binary) {
    binary_ = description.code;
    return base::Done{};
  }

  if (description.entry_point == nullptr) return base::Error{base::ErrorKind::invalid_input, "pName is null"};
  source_.entry_point = description.entry_point;
  if (base::Status read = read_spirv(description, cache); !read) return read;
  source_.bindings.assign(description.bindings.begin(), description.bindings.end());
  if (const auto* size = find_next<VkPipelineShaderStageRequiredSubgroupSizeCreateInfo>(description.next)) {
    source_.subgroup_size = size->requiredSubgroupSize;
  } else if ((own_properties().requiredSubgroupSizeStages & stage_) != 0) {
    source_.subgroup_size = device_properties().subgroupSize;
  }
  if (description.uses_heaps) {
    base::Result<std::vector<base::HeapMapping>> mappings = read_heap_mappings(description.next);
    if (!mappings) return mappings.error();
    source_.heap_mappings = std::move(*mappings);
  }
  if (description.specialization == nullptr) return base::Done{};
  return read_specialization(*description.specialization, source_.specialization);
}

void StageBuild::set_error(const base::Error& error) {
  const std::string name = source_.entry_point.empty() ? "" : ", \"" + source_.entry_point + "\"";
  error_ = {error.kind, base::format_text("(%s%s): %s", stage_name(stage_), name.c_str(), error.message.c_str())};
}

shader_store::Key StageBuild::key() const {
  const std::array parts = {shader_store::key_of(source_), unknown_module_.value_or(shader_store::Key{})};
  return shader_store::key_of(std::as_bytes(std::span(parts)));
}

void StageBuild::link_to(const StageBuild* next) {
  // A control shader's outputs are also its working memory, and a task shader has none.
  const bool may_drop = source_.stage != base::Stage::tessellation_control && source_.stage != base::Stage::task;
  if (!may_drop || !has_spirv() || (next != nullptr && !next->has_spirv())) return;
  source_.dropped_locations = shader_store::unread_locations(source_, next != nullptr ? &next->source_ : nullptr);
}

void StageBuild::look_up(const shader_store::MemoryCache* cache) {
  if (cache == nullptr || is_settled()) return;
  const uint64_t start_ns = cmdbuf::current_timestamp();
  shader_ = cache->find(source_);
  if (!shader_ && source_.dropped_locations != 0) {
    // The unlinked shader gives the same results.
    const uint32_t dropped = std::exchange(source_.dropped_locations, 0);
    shader_ = cache->find(source_);
    source_.dropped_locations = dropped;
  }
  was_cached_ = shader_ != nullptr;
  duration_ns_ += cmdbuf::current_timestamp() - start_ns;
}

base::Result<shader_store::SharedShader> StageBuild::load_binary() const {
  base::Result<shader_store::SharedShader> loaded = shader_store::Shader::load(*binary_);
  if (!loaded || (*loaded)->program().info.stage == source_.stage) return loaded;
  return base::Error{base::ErrorKind::incompatible, "the binary is of another stage"};
}

void StageBuild::build(shader_store::MemoryCache* cache) {
  if (is_settled()) return;
  const uint64_t start_ns = cmdbuf::current_timestamp();
  const base::Result<shader_store::SharedShader> built = binary_ ? load_binary() : shader_store::Shader::begin(source_);
  if (built) {
    shader_ = *built;
    if (!name_.empty()) shader_->set_name(name_);
    if (cache != nullptr) cache->insert(shader_);
  } else {
    set_error(built.error());
  }
  duration_ns_ += cmdbuf::current_timestamp() - start_ns;
}

void link_stages(std::span<StageBuild* const> builds, bool are_all) {
  StageBuild* previous = nullptr;
  for (const base::Stage stage : graphics_stages) {
    const auto found = std::ranges::find(builds, to_stage_bit(stage), &StageBuild::stage);
    if (found == builds.end()) continue;
    if (previous != nullptr) previous->link_to(*found);
    previous = *found;
  }
  if (are_all && previous != nullptr && previous->stage() != VK_SHADER_STAGE_FRAGMENT_BIT) previous->link_to(nullptr);
}

void build_stages(Device& device, shader_store::MemoryCache* cache, std::vector<StageBuild*> builds) {
  // Look-ups are quick, and a call that finds everything then wakes no thread.
  for (StageBuild* build : builds) build->look_up(cache);
  std::erase_if(builds, [](const StageBuild* build) { return build->is_settled(); });
  const auto build_one = [&](size_t index, uint32_t = 0) {
    builds[index]->build(cache);
    const shader_store::SharedShader& shader = builds[index]->shader();
    if (shader && !shader->is_finished()) device.compiler().add(shader);
  };
  // Less than this is translated in the time that it takes to bring in another thread.
  constexpr size_t least_shared_bytes = 8 << 10;
  size_t code_bytes = 0;
  for (const StageBuild* build : builds) code_bytes += build->code_bytes();
  if (code_bytes >= least_shared_bytes) {
    device.pool().for_each(builds.size(), build_one);
  } else {
    for (size_t index = 0; index < builds.size(); ++index) build_one(index);
  }
  base::flush_trace();
}

}  // namespace tuff::icd
