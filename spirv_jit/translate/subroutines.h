// Keeps a large function that is called from several places as a function of the IR, so that code grows with the module
// and not with its call tree. A subroutine shares no variable with its caller: it is passed the scalars that it reads,
// and gives back those that it writes.
#pragma once

#include "spirv_jit/ir/effects.h"
#include "spirv_jit/translate/call_graph.h"
#include "spirv_jit/translate/control_flow.h"

namespace tuff::spirv_jit::translate {

class Subroutines {
 public:
  Subroutines(const Context& root, Id entry_function, ir::Program& program);

  // Nothing if the call is to be inlined.
  std::optional<Returned> call(Context& context, const Instruction& instruction);

  Visits visits;

 private:
  struct Subroutine {
    uint32_t number = 0;
    ir::Effects effects = 0;
    std::vector<VariableScalar> read, written;  // Its results are these, the return value, and whether it terminated.
    std::vector<Id> globals;                    // Those that it has a copy of.
    bool may_terminate = false;
  };

  std::optional<Subroutine> decide(Context& caller, Id function);
  std::unique_ptr<ir::Function> translate(Context& caller, Id function, Subroutine& subroutine);
  bool may_grow_by(uint64_t operations);

  ir::Program& program_;
  std::unordered_map<Id, FunctionFacts> functions_;
  std::unordered_map<Id, std::optional<Subroutine>> decided_;
  uint64_t growth_left_;  // How many operations inlining may still add to the shader.
  bool inlines_;
  size_t operations_ = 0;
};

void drop_uncalled_subroutines(ir::Program& program);

}  // namespace tuff::spirv_jit::translate
