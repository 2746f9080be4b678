// The compiler recurses as deep as a shader nests, and its caller's thread may have a small stack.
#pragma once

#include <functional>

namespace tuff::spirv_jit {

// Runs `work` on this thread, on a stack that is large enough for the nesting limit. Rethrows what it throws.
void run_on_own_stack(const std::function<void()>& work);

}  // namespace tuff::spirv_jit
