// Finds out quickly whether a module is past a limit after inlining. In a rehearsal, a call or a computation that
// is like an earlier one is not translated again, but is charged what that one cost. The code that comes out is of no
// use.
#pragma once

#include <functional>
#include <optional>
#include <unordered_map>

#include "spirv_jit/translate/context.h"

namespace tuff::spirv_jit::translate {

class Rehearsal {
 public:
  // `translate_body` gives whether the function can return. The function's parameters must be defined.
  void call(Context& context, Id function, const std::function<bool()>& translate_body);
  void compute(Context& context, const Instruction& instruction);

 private:
  struct Cost {
    size_t scalars;
    size_t operations;  // Only those that are never shared, so at most what the call would add.
  };

  struct Computed {
    Object result;
    size_t other_scalars;  // What it cost beside its result.
  };

  std::unordered_map<size_t, Computed> computed_;
  // By the likeness of the call. The first of a kind gives no cost, because it also pays for what is set up only once.
  std::unordered_map<size_t, std::optional<Cost>> costs_;
  size_t skipped_operations_ = 0;
};

}  // namespace tuff::spirv_jit::translate
