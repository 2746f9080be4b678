// SPIR-V in, machine code out. docs/compiler.md describes the steps.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <optional>
#include "base/abi/binding_layout.h"
#include "base/abi/program.h"
#include "base/cpu/cpu_level.h"
#include "base/values/result.h"

namespace tuff::spirv_jit {

struct SpecializationValue {
  uint32_t id = 0;
  uint32_t size_bytes = 0;
  uint64_t bits = 0;
};

// None changes a result. Tests turn each off, and compare.
struct Optimisations {
  bool inlining = true;
  bool unrolling = true;
  bool preamble = true;
  bool workgroup_loops = true;
  bool wide_calls = true;
};

// What checked mode and an imitated device ask of every shader.
struct Mode {
  bool checks = false;
  bool follows_values = false;  // With `checks`: see base::Taint.
  bool halves_relaxed_precision = false;
  std::optional<std::array<uint32_t, 2>> traced_pixel;  // Its fragments tell each value that they assign.
};

struct Request {
  base::Stage stage = base::Stage::vertex;
  std::span<const uint32_t> spirv;
  std::string_view entry_point;
  std::span<const SpecializationValue> specialization;
  std::span<const base::BindingLayout> bindings;
  uint32_t subgroup_size = base::lane_count;
  uint32_t dropped_locations = 0;
  base::CpuLevel cpu_level = base::CpuLevel::portable;
  Mode mode;
  Optimisations optimisations;
  std::span<const base::HeapMapping> heap_mappings;  // In place of `bindings`.
};

inline constexpr size_t code_alignment = 64;

// `code` starts with the entry point, and runs at any address that is a multiple of `code_alignment`.
struct Compiled {
  base::ShaderInfo info;
  std::vector<std::byte> code;
};

// The same code as text.
struct Listings {
  std::string llvm_ir;
  std::string assembly;
  std::string uniform_values;
};

// May be called from any number of threads. Equal requests give equal bytes.
base::Result<Compiled> compile(const Request& request, Listings* listings = nullptr);

namespace ir {
struct Program;
}

// A compile in two halves. The first is quick and finds the faults of the module; the second is LLVM's.
struct Translated {
  base::ShaderInfo info;  // All but what the code decides.
  std::shared_ptr<const ir::Program> program;
  base::CpuLevel cpu_level = base::CpuLevel::portable;
  std::shared_ptr<const Translated> paired;  // For ShaderInfo::paired_entry_bytes.
  bool may_loop_over_calls = false;
  bool surely_fits_stack = false;  // If not, the second half may still refuse the module.
  bool has_checks = false;
};
base::Result<Translated> translate_module(const Request& request);
base::Result<Compiled> generate_code(const Translated& translated);

// One bit for each location.
struct DeclaredLocations {
  uint32_t inputs = 0;
  uint32_t outputs = 0;
};

// What linking needs to know, found without compiling any function.
base::Result<DeclaredLocations> declared_locations(const Request& request);

// Those of `bindings` that a module can refer to, found without compiling it.
std::vector<base::BindingLayout> declared_bindings(std::span<const uint32_t> spirv,
                                                   std::span<const base::BindingLayout> bindings);

// Changes whenever the compiler's sources, the shader ABI or the version of LLVM do.
uint64_t build_id();

}  // namespace tuff::spirv_jit
