// Turns shader text into SPIR-V while a test runs, so that a test shows its shader beside its expected values.
//
//   const Spirv code = compile_glsl("comp", "#version 460\nvoid main() {}");
//
// Each call runs glslang or a SPIRV-Tools program. When that fails, the call throws std::runtime_error with the
// program's own message, which fails the test.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace tuff::test {

using Spirv = std::vector<uint32_t>;

// `stage` is glslang's name for it: "vert", "frag", "comp" and so on. A text is compiled once in a process.
Spirv compile_glsl(std::string_view stage, std::string_view source, std::string_view target_env = "vulkan1.3");

// What `spirv-opt -O` makes of a module: inlined, in SSA form, with phis.
Spirv optimise_spirv(const Spirv& code);

// Assembles without validating, so that invalid modules can be written too. Numeric IDs keep their numbers.
Spirv assemble_spirv(std::string_view assembly, std::string_view target_env = "vulkan1.3");

}  // namespace tuff::test
