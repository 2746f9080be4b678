// Reads the debug information of a module that has been compiled, for a report.
#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace tuff::spirv_jit {

// "file:line", from OpLine or from NonSemantic.Shader.DebugInfo.100, or else "SPIR-V word N".
std::string locate_instruction(std::span<const uint32_t> spirv, uint32_t word_offset);

// The name of a variable or of its block, with its set and binding if it has them. Empty if there is none of those.
std::string describe_variable(std::span<const uint32_t> spirv, uint32_t id);

// The text of an OpString.
std::string string_of(std::span<const uint32_t> spirv, uint32_t id);

}  // namespace tuff::spirv_jit
