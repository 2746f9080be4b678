// Whether a product that a shader adds to something is rounded first.
#pragma once

#include "spirv_jit/ir/builder.h"

namespace tuff::spirv_jit::ir {

// a * b + c. The rule looks at these three alone, never at who else uses the product, so that neither linking nor the
// rest of the shader can change a result.
Node* add_product(Builder& builder, Node* a, Node* b, Node* c);

}  // namespace tuff::spirv_jit::ir
