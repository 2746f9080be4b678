// A shader's life: made from SPIR-V or from a stored binary, and always run from its record.
#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "base/abi/binding_layout.h"
#include "base/abi/program.h"
#include "base/values/result.h"
#include "shader_store/code_memory.h"
#include "spirv_jit/compile.h"
#include "spirv_jit/parse/resource_use.h"

namespace tuff::shader_store {

// Never changes: it is both shaderBinaryUUID and pipelineCacheUUID.
inline constexpr std::array<uint8_t, 16> binary_uuid = {0x7A, 0x3F, 0xC1, 0x58, 0x9E, 0x24, 0x4B, 0x6D,
                                                        0xA5, 0x10, 0xE7, 0x42, 0x74, 0x75, 0x66, 0x66};
inline constexpr uint32_t binary_version = 1;

using spirv_jit::SpecializationValue;

// Every input of a compile.
struct Source {
  base::Stage stage = base::Stage::vertex;
  std::vector<uint32_t> spirv;
  std::string entry_point;
  std::vector<SpecializationValue> specialization;
  std::vector<base::BindingLayout> bindings;  // Of all the sets; the record keeps those that the shader uses.
  uint32_t subgroup_size = base::lane_count;
  uint32_t dropped_locations = 0;  // One bit for each output location that no later stage reads.
  std::vector<base::HeapMapping> heap_mappings;
};

// A hash of the inputs that matter: bindings that the module does not declare are left out.
using Key = std::array<uint64_t, 2>;

Key key_of(const Source& source);
// Of any bytes. That of a module's words is its identifier.
Key key_of(std::span<const std::byte> bytes);

// The locations that `source` outputs and that `next`, which may be null, does not declare. None if either is
// malformed.
uint32_t unread_locations(const Source& source, const Source* next);

class Shader;
using SharedShader = std::shared_ptr<const Shader>;
using ShadersByStage = std::array<SharedShader, base::bound_stage_count>;

// From now on RelaxedPrecision means 16 bits, as on phones. Call it before any shader is made.
void halve_relaxed_precision();

class Shader : public std::enable_shared_from_this<Shader> {
 public:
  // Both may be called from any number of threads. `load` gives ErrorKind::incompatible for a damaged or foreign
  // binary, and rebuilds one from another CPU level or another Tuff. While a shader lives, equal inputs share it.
  static base::Result<SharedShader> compile(const Source& source);
  static base::Result<SharedShader> load(std::span<const std::byte> binary);

  // As `compile`, but it may leave the machine code to `finish`, which then fails only for want of memory or through a
  // fault of Tuff's. Until that, the program has its info, except for what the code decides, and no entry.
  static base::Result<SharedShader> begin(const Source& source);
  [[nodiscard]] bool is_finished() const { return is_finished_; }
  // Any thread may call these, and again after a failure. The second neither waits for another thread nor reports.
  base::Status finish() const;
  void finish_unless_busy() const noexcept;

  static const Shader& owning(const base::Program& program) { return *static_cast<const Shader*>(program.owner); }

  // The application's name for it. Objects with equal inputs share a shader, and the last name given counts.
  void set_name(std::string name) const;
  [[nodiscard]] std::string name() const;
  // Such as: fragment shader "sky". Without a name it gives the key.
  [[nodiscard]] std::string describe() const;

  // From its SPIR-V: see spirv_jit/explain/locate.h.
  [[nodiscard]] std::string locate(uint32_t word_offset) const;
  [[nodiscard]] std::string describe_variable(uint32_t id) const;
  [[nodiscard]] std::string string(uint32_t id) const;

  [[nodiscard]] const base::Program& program() const { return program_; }
  [[nodiscard]] const spirv_jit::ResourceUse& resource_use() const;
  [[nodiscard]] const Key& key() const { return key_; }
  // These two are for a finished shader.
  [[nodiscard]] std::span<const std::byte> binary() const { return record_; }
  [[nodiscard]] size_t code_bytes() const { return code_bytes_; }
  [[nodiscard]] base::Result<Source> source() const;
  [[nodiscard]] std::vector<base::HeapMapping> heap_mappings() const;  // Of its source, at no cost if there are none.
  // Compiles it again, since the text is not kept.
  [[nodiscard]] base::Result<spirv_jit::Listings> listings() const;

 private:
  Shader() = default;
  static base::Result<SharedShader> from_record(std::vector<std::byte> record);
  base::Status generate() const;
  base::Status place(std::vector<std::byte> record, std::span<const std::byte> code) const;
  void tell_perf() const;

  Key key_{};
  std::vector<std::byte> inputs_;  // Empty if it has had its record from the start.

  mutable std::mutex finish_mutex_;  // Guards the next fields until the shader is finished, when they stop changing.
  mutable std::unique_ptr<spirv_jit::Translated> translated_;
  mutable std::vector<std::byte> record_;
  mutable CodeMemory code_;
  mutable size_t code_bytes_ = 0;
  mutable base::Program program_;
  mutable std::atomic<bool> is_finished_ = false;

  mutable std::mutex use_mutex_;
  mutable std::atomic<bool> knows_use_ = false;
  mutable spirv_jit::ResourceUse use_;

  mutable std::mutex name_mutex_;
  mutable std::string name_;
};

// Helps with all that are unfinished before it waits for any.
base::Status finish_all(std::span<const SharedShader> shaders);

// Shaders by their inputs: what a VkPipelineCache holds. Safe to use from many threads.
class MemoryCache {
 public:
  [[nodiscard]] SharedShader find(const Source& source) const;
  [[nodiscard]] SharedShader find_by_module(const Key& identifier) const;  // Any that was made from it.
  void insert(const SharedShader& shader);
  void merge(const MemoryCache& other);

  // Whole records only, as many as fit. `load` skips what it cannot use.
  [[nodiscard]] std::vector<std::byte> store(size_t max_bytes = SIZE_MAX) const;
  void load(std::span<const std::byte> data);

 private:
  [[nodiscard]] std::vector<SharedShader> contents() const;

  mutable std::mutex mutex_;
  std::map<Key, SharedShader> shaders_;
  std::map<Key, SharedShader> by_module_;
};

}  // namespace tuff::shader_store
