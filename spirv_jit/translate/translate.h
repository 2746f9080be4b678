// Translates one entry point into IR: specialised and optimised, with every composite split into scalars.
#pragma once

#include "spirv_jit/compile.h"
#include "spirv_jit/ir/function.h"

namespace tuff::spirv_jit::translate {

// Fills in what the module declares about the shader. Throws a Refusal.
ir::Program translate(const Request& request, const ir::Machine& machine, base::ShaderInfo& info);

DeclaredLocations declared_locations(const Request& request, const ir::Machine& machine);

}  // namespace tuff::spirv_jit::translate
