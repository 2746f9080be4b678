// How an entry point wants floats of each width rounded, and what each instruction may leave out.
#pragma once

#include <array>

#include "spirv_jit/ir/function.h"
#include "spirv_jit/parse/module.h"

namespace tuff::spirv_jit::translate {

class Context;

struct FloatMode {
  bool flushes_denormals = false;
  bool must_keep_denormals = false;
  bool rounds_towards_zero = false;
  bool forbids_fusing = false;
};

class FloatControls {
 public:
  // 16-bit floats go by the type that holds their bits.
  FloatMode& of(ir::Type type) { return modes_[static_cast<size_t>(type)]; }
  [[nodiscard]] const FloatMode& of(ir::Type type) const { return modes_[static_cast<size_t>(type)]; }

  bool keeps_signed_zeros = false;  // By default, for some type.

 private:
  std::array<FloatMode, static_cast<size_t>(ir::Type::f64) + 1> modes_{};
};

// The modes that take no constant. They must be known before the constants, which they round too.
FloatControls read_float_controls(const Module& module, Id entry_function);

bool may_fuse(const Context& context, const Instruction& instruction);
bool rounds_towards_zero(const Context& context, const Instruction& instruction);
bool keeps_signed_zeros(const Context& context, const Instruction& instruction);

}  // namespace tuff::spirv_jit::translate
