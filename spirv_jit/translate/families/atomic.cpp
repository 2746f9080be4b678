// Atomics, barriers and clocks. Every atomic acquires and releases, which is at least what any semantics ask for.
#include <bit>

#include "spirv_jit/maths/half.h"
#include "spirv_jit/translate/checks.h"
#include "spirv_jit/translate/families/families.h"
#include "spirv_jit/translate/variables.h"

namespace tuff::spirv_jit::translate {
namespace {

std::optional<ir::Atomic> atomic_kind(spv::Op code) {
  using enum spv::Op;
  using ir::Atomic;
  switch (code) {
    case OpAtomicLoad: return Atomic::load;
    case OpAtomicStore: return Atomic::store;
    case OpAtomicExchange: return Atomic::exchange;
    case OpAtomicCompareExchange: return Atomic::compare_exchange;
    case OpAtomicIIncrement:
    case OpAtomicIDecrement:
    case OpAtomicIAdd:
    case OpAtomicISub: return Atomic::add;
    case OpAtomicSMin: return Atomic::smin;
    case OpAtomicUMin: return Atomic::umin;
    case OpAtomicSMax: return Atomic::smax;
    case OpAtomicUMax: return Atomic::umax;
    case OpAtomicAnd: return Atomic::bit_and;
    case OpAtomicOr: return Atomic::bit_or;
    case OpAtomicXor: return Atomic::bit_xor;
    case OpAtomicFAddEXT: return Atomic::fadd;
    case OpAtomicFMinEXT: return Atomic::fmin;
    case OpAtomicFMaxEXT: return Atomic::fmax;
    default: return std::nullopt;
  }
}

Value atomic_operand(Context& context, const Instruction& instruction, Type type) {
  using enum spv::Op;
  switch (instruction.code) {
    case OpAtomicLoad: return context.number(type, 0);
    case OpAtomicIIncrement: return context.number(type, 1);
    case OpAtomicIDecrement: return context.number(type, -1);
    case OpAtomicISub: return -context.scalar(instruction[3]);
    case OpAtomicCompareExchange: return context.scalar(instruction[4]);
    default: return context.scalar(instruction[3]);
  }
}

MemoryRegion atomic_region(Context& context, const Object& pointer, uint32_t size_bytes) {
  if (pointer.type->storage != spv::StorageClass::Image) return region_of(context, pointer);
  const Value address = texel_address(context, pointer);
  return {address, select(equal(address, 0), 0, context.word(size_bytes)), context.word(0)};
}

// SPIR-V wants the result to have the pointee's type. OpenGL translators keep shared memory as integers and add floats
// to it all the same, and only the size matters here.
const DataType& atomic_type(const Context& context, const Instruction& instruction, const Object& pointer) {
  const DataType& pointee = pointee_of(*pointer.type);
  if (instruction.type == 0 || !pointee.is_scalar()) return pointee;
  const DataType& result = context.type(instruction.type);
  return result.size_bytes == pointee.size_bytes ? result : pointee;
}

Value make_atomic(Context& context, const MemoryRegion& region, ir::Atomic kind, Value value, Value comparator) {
  return context.make(Op::atomic, ir::integer_type(value.bits()),
                      {writable_base(context, region), region.limit(value.bits() / 8), region.offset_bytes,
                       bits_of(value), bits_of(comparator)},
                      std::bit_cast<uint64_t>(region.access), static_cast<uint32_t>(kind));
}

Value updated_half(const Context& context, const Instruction& instruction, ir::Atomic kind, Value old, Value value) {
  const Value stored = maths::from_half(old);
  const Value given = maths::from_half(value);
  if (kind == ir::Atomic::fadd)
    return (rounds_towards_zero(context, instruction) ? maths::to_half_towards_zero : maths::to_half)(stored + given);
  return select((kind == ir::Atomic::fmin ? given < stored : given > stored) | is_nan(stored), value, old);
}

// For a result that is not rounded as the CPU's is. A helper invocation stores nothing, and so could never succeed.
template <class Update>
Value update_by_exchanging(Context& context, const MemoryRegion& region, Value value, const Update& update) {
  ir::Scope* done = context.builder.open_block();
  context.builder.open_loop();
  const Value old = make_atomic(context, region, ir::Atomic::load, value, value);
  Value has_ended = equal(make_atomic(context, region, ir::Atomic::compare_exchange, update(old), old), old);
  if (context.info.stage == base::Stage::fragment) has_ended = has_ended | context.make(Op::helper, Type::boolean);
  context.builder.exit_if(has_ended.node, done);
  context.builder.close();
  context.builder.close();
  return old;
}

// An untyped pointer points at what the instruction gives or stores.
Object atomic_pointer(Context& context, const Instruction& instruction) {
  return with_target(context, instruction[0],
                     instruction.type != 0 ? context.type(instruction.type) : *context.object(instruction[3]).type);
}

void translate_atomic_access(Context& context, const Instruction& instruction, ir::Atomic kind) {
  const Object pointer = atomic_pointer(context, instruction);
  const DataType& type = atomic_type(context, instruction, pointer);
  const bool is_half = type.is_float && !type.is_bfloat && type.scalar == Type::i16;
  if (!type.is_scalar() || (ir::bit_width(type.scalar) < 32 && !is_half))
    refuse_unsupported("atomics need a 32-bit or 64-bit number, or a 16-bit float");
  using enum ir::Atomic;
  const bool moves_only = kind == load || kind == store || kind == exchange;
  if (!moves_only && type.is_float != (kind == fadd || kind == fmin || kind == fmax))
    refuse("it cannot work on type %%%u", type.id);

  const Value value = atomic_operand(context, instruction, type.scalar);
  const Value comparator = kind == ir::Atomic::compare_exchange ? context.scalar(instruction[5]) : value;
  require_types({value}, type);
  require_types({comparator}, type);
  const MemoryRegion region = atomic_region(context, pointer, type.size_bytes);
  if (region.is_driver_memory) refuse("it works on push constants, an inline uniform block or a task's payload");
  if (pointer.type->storage != spv::StorageClass::Image) {
    if (context.request.mode.checks && context.constant(instruction[2]) != 0)
      note_workgroup_step(context, base::Inspection::fence);
    check_access(context, pointer, region, 0, type.size_bytes, base::Inspection::shared_atomic);
  }
  const auto update = [&](Value old) {
    return is_half ? updated_half(context, instruction, kind, old, value) : bitcast(old, value.type()) + value;
  };
  const bool exchanges = is_half ? !moves_only : kind == ir::Atomic::fadd && rounds_towards_zero(context, instruction);
  const Value old = exchanges ? update_by_exchanging(context, region, value, update)
                              : make_atomic(context, region, kind, value, comparator);
  if (kind != ir::Atomic::store)
    context.define(instruction, bitcast(zero_if_missing(context, region, old), type.scalar));
}

// A workgroup runs on one thread, as do the shaders of a ray, so only wider scopes need the CPU to order anything.
void order_memory(Context& context, Id scope, Id semantics) {
  const auto reach = static_cast<spv::Scope>(context.constant(scope));
  const bool crosses_threads = reach != spv::Scope::Workgroup && reach != spv::Scope::Subgroup &&
                               reach != spv::Scope::Invocation && reach != spv::Scope::ShaderCallKHR;
  context.make(Op::fence, Type::none, {}, crosses_threads && context.constant(semantics) != 0 ? 1 : 0);
}

}  // namespace

bool translate_atomic(Context& context, const Instruction& instruction) {
  if (const std::optional<ir::Atomic> kind = atomic_kind(instruction.code)) {
    translate_atomic_access(context, instruction, *kind);
  } else if (instruction.code == spv::Op::OpMemoryBarrier) {
    order_memory(context, instruction[0], instruction[1]);
    note_workgroup_step(context, base::Inspection::fence);
  } else if (instruction.code == spv::Op::OpControlBarrier) {
    order_memory(context, instruction[1], instruction[2]);
    const bool whole_workgroup = static_cast<spv::Scope>(context.constant(instruction[0])) == spv::Scope::Workgroup;
    note_workgroup_step(context, whole_workgroup ? base::Inspection::barrier : base::Inspection::subgroup_barrier);
    if (whole_workgroup && context.calls_per_workgroup() > 1) context.make(Op::barrier, Type::none);
  } else if (instruction.code == spv::Op::OpReadClockKHR) {
    const Value ticks = context.make(Op::clock, Type::i64);
    context.define(instruction,
                   context.type(instruction.type).is_scalar() ? Values{ticks} : split_bits(ticks, Type::i32));
  } else {
    return false;
  }
  return true;
}

}  // namespace tuff::spirv_jit::translate
