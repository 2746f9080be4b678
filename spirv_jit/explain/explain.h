// Shows a shader to a person, through SPIRV-Cross. Pass only modules that compiled: SPIRV-Cross trusts its input.
#pragma once

#include <string>

#include "spirv_jit/compile.h"

namespace tuff::spirv_jit {

// One line for each input, output and resource, then the shader as GLSL. What SPIRV-Cross refuses, it says in a line.
std::string explain(const Request& request);

}  // namespace tuff::spirv_jit
