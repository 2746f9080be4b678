// Turns the stages of one API call into shaders. Shader objects and pipelines both describe each stage in a
// StageBuild, and all the builds of the call then run side by side.
#pragma once

#include <vulkan/vulkan_core.h>

#include <optional>

#include "base/thread_pool.h"
#include "shader/shader.h"

namespace tuff::icd {

inline constexpr std::array graphics_stages = {base::Stage::vertex, base::Stage::fragment};

// Nothing for a stage that Tuff cannot run.
std::optional<base::Stage> to_stage(VkShaderStageFlagBits stage);

struct StageDescription {
  VkShaderStageFlagBits stage = VK_SHADER_STAGE_VERTEX_BIT;
  std::span<const std::byte> code;
  bool is_binary = false;  // Then the fields below are ignored.
  const char* entry_point = nullptr;
  const VkSpecializationInfo* specialization = nullptr;
  std::span<const base::BindingLayout> bindings;
  const void* next = nullptr;  // The pNext chain, which may ask for a subgroup size.
};

class StageBuild {
 public:
  // Copies all but a binary. A fault in the description becomes the build's error.
  explicit StageBuild(const StageDescription& description);

  // The cache may be null. Both do nothing once there is a shader or an error.
  void look_up(const shader::MemoryCache* cache);
  void build(shader::MemoryCache* cache);

  [[nodiscard]] bool is_settled() const { return shader_ || error_; }
  [[nodiscard]] const shader::SharedShader& shader() const { return shader_; }
  // The message starts with the stage and the entry point, in brackets.
  [[nodiscard]] const std::optional<base::Error>& error() const { return error_; }
  [[nodiscard]] bool was_cached() const { return was_cached_; }
  [[nodiscard]] uint64_t duration_ns() const { return duration_ns_; }

 private:
  base::Status read_source(const StageDescription& description);
  base::Result<shader::SharedShader> load_binary() const;
  void set_error(const base::Error& error);

  VkShaderStageFlagBits stage_;
  shader::Source source_;
  std::optional<std::span<const std::byte>> binary_;
  shader::SharedShader shader_;
  std::optional<base::Error> error_;
  bool was_cached_ = false;
  uint64_t duration_ns_ = 0;
};

void build_stages(base::ThreadPool& pool, shader::MemoryCache* cache, std::vector<StageBuild*> builds);

}  // namespace tuff::icd
