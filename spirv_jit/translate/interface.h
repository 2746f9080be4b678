// An entry point's inputs and outputs. Each is a local variable, filled from its slots before the shader or copied to
// them after it, so indexing one needs nothing special, and a slot that is never read or assigned drops out.
#pragma once

#include "spirv_jit/translate/context.h"

namespace tuff::spirv_jit::translate {

inline constexpr uint32_t no_interface_slot = ~0U;

class Interface {
 public:
  Interface(Context& context, std::span<const Id> variables);
  void store_outputs();

 private:
  // One scalar of a variable.
  struct Component {
    const DataType* type = nullptr;
    uint32_t slot = no_interface_slot;
    base::SlotUse use = base::SlotUse::used;
    Value computed;  // A built-in input that has no slot.
  };

  struct Qualifiers {
    uint32_t component = 0;
    bool flat = false;
    bool linear = false;
    bool centroid = false;
    bool sample = false;
    bool is_input = false;
  };

  struct Output {
    const Variable* variable;
    const DataType* type;
    std::vector<Component> components;
  };

  void declare(const Instruction& instruction);
  void add_decorated(Id id, uint32_t member, const DataType& type, Qualifiers qualifiers);
  void add_located(const DataType& type, const Qualifiers& qualifiers);
  void add_built_in(spv::BuiltIn built_in, const DataType& type, const Qualifiers& qualifiers);
  [[nodiscard]] base::SlotUse use_of(const DataType& type, const Qualifiers& qualifiers) const;
  Value load_input(const Component& component);
  void store_output(const Component& component, Value value);

  Context& context_;
  uint32_t next_location_ = 0;
  std::vector<Component> components_;
  std::vector<Output> outputs_;
};

}  // namespace tuff::spirv_jit::translate
