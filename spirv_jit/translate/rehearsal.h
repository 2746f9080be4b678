// Finds out quickly whether a module's calls inline past a limit. In a rehearsal, a call like an earlier one is not
// translated again, but is charged what that one cost. The code that comes out is of no use.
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

 private:
  struct Cost {
    size_t scalars;
    size_t operations;  // Only those that are never shared, so at most what the call would add.
  };

  // By the likeness of the call. The first of a kind gives no cost, because it also pays for what is set up only once.
  std::unordered_map<size_t, std::optional<Cost>> costs_;
  size_t skipped_operations_ = 0;
};

}  // namespace tuff::spirv_jit::translate
