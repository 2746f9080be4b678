// Checked mode follows undefined values through a shader: see base::Taint. Here they arise and are passed on, and
// taint_sinks.h has the places where one is a fault. A taint is lost where it enters a subroutine, which can hide a
// fault but never invents one.
#pragma once

#include "base/abi/inspection.h"
#include "spirv_jit/translate/context.h"

namespace tuff::spirv_jit::translate {

// After an instruction has been translated.
void follow_values(Context& context, const Instruction& instruction);

// One for each part, or none if no part can have one.
Values taints_of(Context& context, Id id);
Value taint_if(Context& context, Value condition, base::Taint::Cause cause, uint32_t origin);
// Whether a lane of the quad has taken another branch. One that has been discarded does not count.
Value is_quad_divergent(Context& context);

// A variable's twin starts as "never written". These do nothing for a variable that has none, and no taints means
// clean.
void add_twin(Context& context, Variable& variable, const DataType& pointer);
Values load_taints(Context& context, const Place& place, size_t count);
void store_taint(Context& context, const Place& place, uint32_t scalar, Value taint);
void store_taints(Context& context, const Place& place, size_t count, const Values& taints = {});

// The taints of a phi or of a function's result.
class CarriedTaints {
 public:
  CarriedTaints() = default;
  CarriedTaints(Context& context, const DataType& type);

  void store(Context& context, Id value) const;
  [[nodiscard]] Values load(Context& context) const;

 private:
  uint32_t local_ = 0;
  uint32_t count_ = 0;
};

}  // namespace tuff::spirv_jit::translate
