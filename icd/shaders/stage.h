// Turns the stages of one API call into shaders. Shader objects and pipelines both describe each stage in a
// StageBuild, and all the builds of the call then run side by side.
#pragma once

#include <vulkan/vulkan_core.h>

#include <optional>

#include "shader_store/shader.h"

namespace tuff::icd {

class Device;

// In the order in which they run.
inline constexpr std::array graphics_stages = {base::Stage::vertex,
                                               base::Stage::tessellation_control,
                                               base::Stage::tessellation_evaluation,
                                               base::Stage::geometry,
                                               base::Stage::task,
                                               base::Stage::mesh,
                                               base::Stage::fragment};

// The stages are numbered as Vulkan's bits are.
constexpr VkShaderStageFlagBits to_stage_bit(base::Stage stage) {
  return static_cast<VkShaderStageFlagBits>(1U << static_cast<uint32_t>(stage));
}
static_assert(to_stage_bit(base::Stage::mesh) == VK_SHADER_STAGE_MESH_BIT_EXT &&
              to_stage_bit(base::Stage::callable) == VK_SHADER_STAGE_CALLABLE_BIT_KHR);

inline constexpr VkShaderStageFlags all_stage_bits = (1U << base::stage_count) - 1;
inline constexpr VkShaderStageFlags ray_stage_bits = all_stage_bits & ~((1U << base::bound_stage_count) - 1);

// Nothing for a stage that Tuff cannot run.
std::optional<base::Stage> to_stage(VkShaderStageFlagBits stage);

struct StageDescription {
  VkShaderStageFlagBits stage = VK_SHADER_STAGE_VERTEX_BIT;
  std::span<const std::byte> code;
  bool is_binary = false;  // Then the fields below are ignored.
  const char* entry_point = nullptr;
  const VkSpecializationInfo* specialization = nullptr;
  std::span<const base::BindingLayout> bindings;
  const void* next = nullptr;  // The pNext chain, which may ask for a subgroup size or name a module by identifier.
  std::string_view name;       // The application's name for the module.
  bool is_for_rays = false;
  bool uses_heaps = false;
};

class StageBuild {
 public:
  // Copies all but a binary. A fault in the description becomes the build's error.
  // A module identifier is looked up in `cache`, and if it is not there the build can give no shader.
  explicit StageBuild(const StageDescription& description, const shader_store::MemoryCache* cache = nullptr);

  // Leaves out the outputs that `next`, which may be null, does not read.
  void link_to(const StageBuild* next);

  // The cache may be null. Both do nothing once there is a shader or an error.
  void look_up(const shader_store::MemoryCache* cache);
  void build(shader_store::MemoryCache* cache);

  [[nodiscard]] VkShaderStageFlagBits stage() const { return stage_; }
  [[nodiscard]] shader_store::Key key() const;
  [[nodiscard]] size_t code_bytes() const {
    return binary_ ? binary_->size() : source_.spirv.size() * sizeof(uint32_t);
  }
  [[nodiscard]] bool is_settled() const { return shader_ || error_ || unknown_module_; }
  [[nodiscard]] const shader_store::SharedShader& shader() const { return shader_; }
  // The message starts with the stage and the entry point, in brackets.
  [[nodiscard]] const std::optional<base::Error>& error() const { return error_; }
  [[nodiscard]] bool was_cached() const { return was_cached_; }
  [[nodiscard]] uint64_t duration_ns() const { return duration_ns_; }

 private:
  base::Status read_source(const StageDescription& description, const shader_store::MemoryCache* cache);
  base::Status read_spirv(const StageDescription& description, const shader_store::MemoryCache* cache);
  [[nodiscard]] bool has_spirv() const { return !error_ && !source_.spirv.empty(); }
  base::Result<shader_store::SharedShader> load_binary() const;
  void set_error(const base::Error& error);

  VkShaderStageFlagBits stage_;
  shader_store::Source source_;
  std::string name_;
  std::optional<std::span<const std::byte>> binary_;
  std::optional<shader_store::Key> unknown_module_;
  shader_store::SharedShader shader_;
  std::optional<base::Error> error_;
  bool was_cached_ = false;
  uint64_t duration_ns_ = 0;
};

// Links each stage to the next of them. If they are all that a draw will run, the last has no reader either.
void link_stages(std::span<StageBuild* const> builds, bool are_all);

// Their machine code may follow later: see shader_store::Shader::begin.
void build_stages(Device& device, shader_store::MemoryCache* cache, std::vector<StageBuild*> builds);

}  // namespace tuff::icd
