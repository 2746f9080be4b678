// A shader's life: made from SPIR-V or from a stored binary, and always run from its record.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "base/binding_layout.h"
#include "base/program.h"
#include "base/result.h"
#include "shader/code_memory.h"

namespace tuff::shader {

// Never changes: it is both shaderBinaryUUID and pipelineCacheUUID.
inline constexpr std::array<uint8_t, 16> binary_uuid = {0x7A, 0x3F, 0xC1, 0x58, 0x9E, 0x24, 0x4B, 0x6D,
                                                        0xA5, 0x10, 0xE7, 0x42, 0x74, 0x75, 0x66, 0x66};
inline constexpr uint32_t binary_version = 1;

struct SpecializationValue {
  uint32_t id = 0;
  uint32_t size_bytes = 0;
  uint64_t bits = 0;
};

// Every input of a compile.
struct Source {
  base::Stage stage = base::Stage::vertex;
  std::vector<uint32_t> spirv;
  std::string entry_point;
  std::vector<SpecializationValue> specialization;
  std::vector<base::BindingLayout> bindings;  // Of all the sets; the record keeps those that the shader uses.
  uint32_t subgroup_size = base::lane_count;
  uint32_t dropped_locations = 0;  // One bit for each output location that no later stage reads.
};

// A hash of the inputs that matter: bindings that the module does not declare are left out.
using Key = std::array<uint64_t, 2>;

class Shader;
using SharedShader = std::shared_ptr<const Shader>;

class Shader {
 public:
  // Both may be called from any number of threads. `load` gives ErrorKind::incompatible for a damaged or foreign
  // binary, and rebuilds one from another CPU level or another Tuff. While a shader lives, equal inputs share it.
  static base::Result<SharedShader> compile(const Source& source);
  static base::Result<SharedShader> load(std::span<const std::byte> binary);

  [[nodiscard]] const base::Program& program() const { return program_; }
  [[nodiscard]] std::span<const std::byte> binary() const { return record_; }
  [[nodiscard]] const Key& key() const { return key_; }

 private:
  Shader() = default;
  static base::Result<SharedShader> from_record(std::vector<std::byte> record);

  std::vector<std::byte> record_;
  Key key_{};
  CodeMemory code_;
  base::Program program_;
};

// Shaders by their inputs: what a VkPipelineCache holds. Safe to use from many threads.
class MemoryCache {
 public:
  [[nodiscard]] SharedShader find(const Source& source) const;
  void insert(const SharedShader& shader);
  void merge(const MemoryCache& other);

  // Whole records only, as many as fit. `load` skips what it cannot use.
  [[nodiscard]] std::vector<std::byte> store(size_t max_bytes = SIZE_MAX) const;
  void load(std::span<const std::byte> data);

 private:
  [[nodiscard]] std::vector<SharedShader> contents() const;

  mutable std::mutex mutex_;
  std::map<Key, SharedShader> shaders_;
};

}  // namespace tuff::shader
