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

#include "base/pages.h"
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

  // Element `element` of binding `binding` in set 0. Bytes that are no part of it surround it, and are checked.
  template <class T>
  std::span<T> buffer(uint32_t binding, size_t count, uint32_t element = 0) {
    return {reinterpret_cast<T*>(bind_buffer(binding, element, count * sizeof(T))), count};
  }
  base::Descriptor& descriptor(uint32_t binding, uint32_t element = 0);

  base::Result<spirv_jit::Compiled> compile(const Spirv& code);
  // Compiles for every level, fails the test if one is refused, and keeps the code for `request.cpu_level`.
  void load(const Spirv& code);
  void dispatch(const Spirv& code, uint32_t workgroups = 1);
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
  std::byte* bind_buffer(uint32_t binding, uint32_t element, size_t size_bytes);
  void run_workgroup(uint32_t workgroup, uint32_t workgroups);
  void check_guards() const;

  base::Pages addresses_;
  base::Pages zeros_;
  base::Pages code_;
  std::deque<std::vector<std::byte>> allocations_;
  std::array<base::Descriptor, binding_count * descriptors_per_binding> descriptors_{};
};

}  // namespace tuff::test
