// What the uniformity analysis found, as a table for people: it tells which accesses and branches are slow.
#pragma once

#include <string>

#include "spirv_jit/ir/function.h"

namespace tuff::spirv_jit {

std::string describe_uniform_values(const ir::Program& program);

}  // namespace tuff::spirv_jit
