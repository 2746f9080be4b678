// Local rewrites of one arithmetic node.
#pragma once

#include "spirv_jit/ir/builder.h"

namespace tuff::spirv_jit::ir {

// A value to use in place of `node`, or null.
Node* simplify(Builder& builder, const Node& node);

}  // namespace tuff::spirv_jit::ir
