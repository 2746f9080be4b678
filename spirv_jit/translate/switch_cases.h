// The targets of an OpSwitch, each once, in an order in which a case comes straight before the one that it falls into.
#pragma once

#include <functional>

#include "spirv_jit/translate/context.h"

namespace tuff::spirv_jit::translate {

struct SwitchCase {
  Id label = 0;
  Value condition;  // Whether the selector is one of the label's literals.
};

// `leaves_switch` says whether a label belongs to an enclosing construct.
std::vector<SwitchCase> switch_cases(Context& context, const Instruction& instruction,
                                     const std::function<bool(Id)>& leaves_switch);

}  // namespace tuff::spirv_jit::translate
