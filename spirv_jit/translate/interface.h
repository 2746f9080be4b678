// An entry point's inputs and outputs. One that an invocation has to itself is a local variable, filled from its slots
// before the shader or copied to them after it, so indexing it needs nothing special, and a slot that is never read or
// assigned drops out. The others are in shared_slots.h.
#pragma once

#include <functional>

#include "spirv_jit/translate/context.h"

namespace tuff::spirv_jit::translate {

class Interface {
 public:
  Interface(Context& context, std::span<const Id> variables);
  void store_outputs();
  [[nodiscard]] DeclaredLocations locations() const { return locations_; }

 private:
  struct Qualifiers {
    uint32_t component = 0;
    bool flat = false;
    bool linear = false;
    bool centroid = false;
    bool sample = false;
    bool is_input = false;
    bool is_per_group = false;
    uint32_t stream = 0;
    std::optional<uint32_t> feedback_buffer, feedback_stride_bytes;
  };
  struct Output {
    const Variable* variable;
    const DataType* type;
  };

  void declare(const Instruction& instruction);
  void declare_per_vertex(const Instruction& instruction, const DataType& array);
  void add_decorated(Id id, uint32_t member, const DataType& type, Qualifiers qualifiers);
  void add_located(const DataType& type, const Qualifiers& qualifiers);
  void add_built_in(spv::BuiltIn built_in, const DataType& type, const Qualifiers& qualifiers);
  uint32_t capture(const DataType& type, std::span<const InterfaceScalar> scalars, uint32_t offset_bytes,
                   const Qualifiers& qualifiers);
  [[nodiscard]] base::SlotUse use_of(const DataType& type, const Qualifiers& qualifiers) const;
  Value load_input(const InterfaceScalar& scalar);

  Context& context_;
  uint32_t next_location_ = 0;
  uint32_t block_in_array_ = 0;  // Each block of an array is captured in a buffer of its own.
  std::vector<InterfaceScalar> scalars_;
  std::vector<Output> outputs_;
  DeclaredLocations locations_;
};

// Between a scalar and the one or two 32-bit words of its slots. `load(type, word)` reads one as an i32 or an f32.
Value from_slot_words(const DataType& scalar, const std::function<Value(Type, uint32_t)>& load);
Values to_slot_words(const DataType& scalar, Value value);

// Whether linking found that nothing reads this output.
bool is_dropped(const Context& context, uint32_t slot);

}  // namespace tuff::spirv_jit::translate
