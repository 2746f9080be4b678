// Compiles a shader and calls its entry point directly, with buffers and an Invocation made by hand.
//
//   Harness harness;
//   const std::span<uint32_t> out = harness.buffer<uint32_t>(0, 16);
//   harness.dispatch(compute_glsl("layout(binding = 0) buffer B { uint v[]; }; void main() { v[0] = 7; }"));
#pragma once

#include <deque>
#include <span>
#include <string>
#include <vector>

#include "base/platform/pages.h"
#include "spirv_jit/compile.h"
#include "tests/support/spirv.h"

namespace tuff::test {

// These put the version and the usual extensions in front.
Spirv compute_glsl(const std::string& text);
Spirv stage_glsl(const char* stage, const std::string& text);

// Every level that the compiler targets on this architecture, and those of them that this CPU can run.
std::vector<base::CpuLevel> target_levels();
std::vector<base::CpuLevel> runnable_levels();

class Harness {
 public:
  Harness();

  // Element `element` of binding `binding` in set 0. It ends at an unreadable page, and the bytes before it are
  // checked.
  template <class T>
  std::span<T> buffer(uint32_t binding, size_t count, uint32_t element = 0) {
    return {reinterpret_cast<T*>(bind_buffer(binding, element, count * sizeof(T))), count};
  }
  base::Descriptor& descriptor(uint32_t binding, uint32_t element = 0);

  base::Result<spirv_jit::Compiled> compile(const Spirv& code);
  // Compiles for every level, fails the test if one is refused, and keeps the code for `request.cpu_level`.
  void load(const Spirv& code);
  void dispatch(const Spirv& code, uint32_t workgroups = 1);
  [[nodiscard]] base::ShaderEntry entry() const { return reinterpret_cast<base::ShaderEntry>(code_.data()); }
  // One call of a vertex or fragment shader. Gives the lanes that are still live.
  uint32_t shade(uint32_t running_lanes = 0xFFFF, uint32_t live_lanes = 0xFFFF);

  static constexpr uint32_t binding_count = 8;
  static constexpr uint32_t descriptors_per_binding = 4;

  spirv_jit::Request request;
  bool compiles_all_levels = true;
  base::ShaderInfo info;
  base::DeviceTables tables;
  base::Bindings bindings;
  std::vector<base::BindingLayout> layout;
  std::array<base::LaneWords, base::slot::count> inputs{};
  std::array<base::LaneWords, base::slot::count> outputs{};

 private:
  struct Allocation {
    base::Pages pages;
    std::byte* start;
  };

  std::byte* bind_buffer(uint32_t binding, uint32_t element, size_t size_bytes);
  void run_workgroup(uint32_t workgroup, uint32_t workgroups);
  void check_guards() const;

  base::Pages addresses_;
  base::Pages zeros_;
  base::Pages code_;
  std::deque<Allocation> allocations_;
  std::array<base::Descriptor, binding_count * descriptors_per_binding> descriptors_{};
};

// Evaluates each expression of `x` for each input; the result is indexed by expression, then by input.
template <class Out, class In>
std::vector<std::vector<Out>> evaluate(base::CpuLevel level, const std::string& out_type, const std::string& in_type,
                                       const std::vector<std::string>& expressions, const std::vector<In>& inputs,
                                       const std::string& declarations = "") {
  std::string text = declarations + "layout(local_size_x = 16) in; layout(binding = 0) buffer In { " + in_type +
                     " inputs[]; }; layout(binding = 1) buffer Out { " + out_type + " outputs[]; };" +
                     "void main() { uint i = gl_GlobalInvocationID.x; uint n = inputs.length(); if (i >= n) return;" +
                     in_type + " x = inputs[i];";
  for (const std::string& expression : expressions) text += "outputs[i] = " + expression + "; i += n;\n";
  Harness harness;
  harness.request.cpu_level = level;
  harness.compiles_all_levels = level == base::cpu_level();
  std::ranges::copy(inputs, harness.buffer<In>(0, inputs.size()).begin());
  const std::span<Out> outputs = harness.buffer<Out>(1, inputs.size() * expressions.size());
  harness.dispatch(compute_glsl(text + "}"), (inputs.size() + 15) / 16);
  std::vector<std::vector<Out>> results;
  for (auto first = outputs.begin(); first != outputs.end(); first += inputs.size())
    results.emplace_back(first, first + inputs.size());
  return results;
}

}  // namespace tuff::test
