// The operations of the IR, and what the passes have to know of each. The order of the enum means nothing.
//
// Every operation is defined for all inputs and cannot trap, so any of them may run in lanes that are switched off.
#pragma once

#include <array>
#include <cstdint>

namespace tuff::spirv_jit::ir {

// clang-format off
enum class Op : uint8_t {
  constant,
  undefined,      // Zero, except that it does not count as assigning an output.
  invocation,     // The address of the base::Invocation.
  lane_in_group,  // The lane's index modulo `immediate`, a power of two.
  group_start,    // The lane's index rounded down to a multiple of `immediate`.
  call_index,     // Within the workgroup, which has `immediate` calls.
  input,          // Of slot `immediate`.
  parameter,      // Number `immediate` of a subroutine.
  prepared,       // What the preamble left at byte `immediate` of Invocation::prepared.

  // Division by zero divides by one. Shift counts wrap at the width.
  add, sub, mul, udiv, sdiv, urem, srem, shl, lshr, ashr, umin, umax, smin, smax,
  bit_and, bit_or, bit_xor,
  eq, ne, ult, ule, slt, sle,
  popcount, leading_zeros, bit_reverse,

  // fmin and fmax give the second operand when either is a NaN.
  fadd, fsub, fmul, fdiv, fmin, fmax,
  feq, flt, fle,
  fma, fneg, fabs, sqrt, floor, ceil, trunc, round_even,
  product_plus,  // a * b + c as the shader wrote it. promote() decides whether it is rounded once or twice.

  // float_to_signed and float_to_unsigned are only for values in range.
  zero_extend, sign_extend, truncate, bitcast, float_resize, signed_to_float, unsigned_to_float, float_to_signed,
  float_to_unsigned, from_half, to_half,
  select,

  part,           // Result `immediate` of a load, an image operation or a call. Of a ray call, that row.
  permute,        // The value in the lane that a Permutation names.
  shuffle,        // (value, lane)
  ballot,         // One bit for each lane of the call, switched off or not.
  load_host,      // (address), unchecked, from the driver's own tables.
  load_table,     // (index) into Function::tables[immediate].
  // As `load`, from memory that cannot change during the call, or as it is after the node in a fourth operand.
  load_constant,

  phi,
  memory_state,  // Stands for the memory at this place, where no one store does.
  active,
  helper,
  load,         // (base, limit, offset): a MemoryAccess. Zeros unless the offset is below the limit.
  load_local,   // (index): a LocalAccess.
  image_read,   // See ImageOperand.
  interpolate,  // (x, y) for slot `immediate`; `detail` is a base::InterpolateAt.
  clock,
  matrix_product,  // (a..., b..., c...): a MatrixProduct, of floats or of words.

  store,        // (base, limit, offset, values...): a MemoryAccess.
  atomic,       // (base, limit, offset, value, comparator): a MemoryAccess; `detail` is an Atomic.
  store_local,  // (index, value): a LocalAccess.
  clear_local,  // A LocalAccess.
  image_write,
  output,         // (value) for slot `immediate`.
  result,         // (value): number `immediate` of a subroutine, or at that byte for the preamble.
  call,           // (arguments...) of Program::subroutines[immediate]; `detail` holds its Effects.
  ray_call,       // (rows..., payload...): the base::RayRows with a bit in `immediate`. `detail` is a RayCallSite.
  emit_vertex,    // To stream `immediate`.
  end_primitive,  // Of stream `immediate`.
  demote,
  barrier,
  fence,    // No access moves across it. With an `immediate` of 1 that binds the CPU too, for other threads' sake.
  inspect,  // (condition, words...): `detail` is a base::Inspection, and `immediate` its subject above its word offset.
  scope,    // Runs `target`.
  exit,     // (condition): leaves `target`, whose exit number `immediate` this is.
};
// clang-format on

struct OpTraits {
  enum class Placement : uint8_t {
    pure,    // The result depends on the operands alone.
    placed,  // It depends on where it stands, and may go if nothing uses it.
    effect,
  };
  // What arithmetic takes, and what a conversion gives.
  enum class Numbers : uint8_t { none, integers, integers_or_booleans, floats, any };
  // Beyond this many vector operations, code is worth jumping over when no lane needs it.
  static constexpr uint8_t costly = 17;

  Placement placement = Placement::pure;
  Numbers takes = Numbers::none;
  Numbers converts_to = Numbers::none;
  uint8_t cost = 1;
  bool commutes = false;
  bool compares = false;
  bool reads_memory = false;  // Its cost is for a uniform address.
  bool is_varying = false;    // Whatever its operands are.
};

constexpr OpTraits describe(Op op) {
  using enum Op;
  using enum OpTraits::Placement;
  using enum OpTraits::Numbers;
  constexpr uint8_t costly = OpTraits::costly;
  // clang-format off
  switch (op) {
    case constant: case undefined: case invocation: case lane_in_group: case group_start: return {};
    case call_index: case parameter: case prepared: case permute: case shuffle: case ballot: return {};
    case input: return {.is_varying = true};
    case part: return {.cost = 0};

    case add: case mul: case umin: case umax: case smin: case smax: return {.takes = integers, .commutes = true};
    case sub: case shl: case lshr: case ashr: return {.takes = integers};
    case popcount: case leading_zeros: case bit_reverse: return {.takes = integers};
    case udiv: case sdiv: case urem: case srem: return {.takes = integers, .cost = 8};
    case bit_and: case bit_or: case bit_xor: return {.takes = integers_or_booleans, .commutes = true};
    case eq: case ne: return {.takes = integers_or_booleans, .commutes = true, .compares = true};
    case ult: case ule: case slt: case sle: return {.takes = integers, .compares = true};

    case fadd: case fsub: case fmul: case fmin: case fmax: case fma: case product_plus: return {.takes = floats};
    case fneg: case fabs: case floor: case ceil: case trunc: case round_even: return {.takes = floats};
    case fdiv: case sqrt: return {.takes = floats, .cost = 6};
    case feq: case flt: case fle: return {.takes = floats, .compares = true};

    case zero_extend: return {.takes = integers_or_booleans, .converts_to = integers};
    case sign_extend: case truncate: return {.takes = integers, .converts_to = integers};
    case float_resize: return {.takes = floats, .converts_to = floats};
    case signed_to_float: case unsigned_to_float: case from_half: return {.takes = integers, .converts_to = floats};
    case float_to_signed: case float_to_unsigned: case to_half: return {.takes = floats, .converts_to = integers};
    case bitcast: return {.takes = any, .converts_to = any};
    case select: return {.takes = any};

    case load_host: case load_table: case load_constant: return {.cost = 3, .reads_memory = true};

    case phi: case memory_state: return {.placement = placed, .cost = 0};
    case active: case helper: return {.placement = placed, .is_varying = true};
    case load: return {.placement = placed, .cost = 3, .reads_memory = true};
    case load_local: return {.placement = placed, .cost = 3, .reads_memory = true, .is_varying = true};
    case image_read: case interpolate: case matrix_product:
      return {.placement = placed, .cost = costly, .is_varying = true};
    case clock: return {.placement = placed, .cost = costly};

    case atomic: case call: case ray_call: return {.placement = effect, .cost = costly, .is_varying = true};
    case store: case store_local: case clear_local: case image_write: case output: case result: case emit_vertex:
    case end_primitive: case demote: case barrier: case fence: case inspect: case scope: case exit:
      return {.placement = effect, .cost = costly};
  }
  // clang-format on
  return {};
}

inline const OpTraits& traits(Op op) {
  static constexpr auto table = [] {
    std::array<OpTraits, 256> all{};
    for (size_t index = 0; index < all.size(); ++index) all[index] = describe(static_cast<Op>(index));
    return all;
  }();
  return table[static_cast<size_t>(op)];
}

inline bool is_pure(Op op) { return traits(op).placement == OpTraits::Placement::pure; }
inline bool has_effect(Op op) { return traits(op).placement == OpTraits::Placement::effect; }
inline bool is_arithmetic(Op op) { return traits(op).takes != OpTraits::Numbers::none; }
inline bool is_conversion(Op op) { return traits(op).converts_to != OpTraits::Numbers::none; }
inline bool takes_floats(Op op) { return traits(op).takes == OpTraits::Numbers::floats; }
// Of integers or Booleans, and no conversion.
inline bool is_integer_arithmetic(Op op) {
  return is_arithmetic(op) && !is_conversion(op) && !takes_floats(op) && op != Op::select;
}

}  // namespace tuff::spirv_jit::ir
