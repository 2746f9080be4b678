// Atomics run one lane after another, lowest first. Those on workgroup memory need no lock, because one thread runs
// the whole workgroup.
#include <bit>

#include "spirv_jit/emit/lanes.h"

namespace tuff::spirv_jit::emit {
namespace {

using ir::Atomic;

constexpr LLVMAtomicOrdering acquire_release = LLVMAtomicOrderingAcquireRelease;

Ref updated_float(Lanes& lanes, Atomic kind, Ref old_bits, Ref operand_bits) {
  TypeRef type = lanes.scalar_type(LLVMGetIntTypeWidth(LLVMTypeOf(old_bits)) == 64 ? ir::Type::f64 : ir::Type::f32);
  Ref old = lanes.reinterpret(old_bits, type);
  Ref operand = lanes.reinterpret(operand_bits, type);
  if (kind == Atomic::fadd) return lanes.reinterpret(lanes.binary(LLVMFAdd, old, operand), LLVMTypeOf(old_bits));
  const auto holds = [&](LLVMRealPredicate predicate, Ref a, Ref b) {
    return LLVMBuildFCmp(lanes.builder(), predicate, a, b, "");
  };
  Ref is_better = holds(kind == Atomic::fmin ? LLVMRealOLT : LLVMRealOGT, operand, old);
  return lanes.select(lanes.bit_or(is_better, holds(LLVMRealUNO, old, old)), operand_bits, old_bits);
}

Ref updated(Lanes& lanes, Atomic kind, Ref old, Ref operand, Ref comparator) {
  switch (kind) {
    case Atomic::store:
    case Atomic::exchange: return operand;
    case Atomic::compare_exchange: return lanes.select(lanes.compare(LLVMIntEQ, old, comparator), operand, old);
    case Atomic::add: return lanes.add(old, operand);
    case Atomic::smin: return lanes.intrinsic("llvm.smin", {old, operand});
    case Atomic::umin: return lanes.intrinsic("llvm.umin", {old, operand});
    case Atomic::smax: return lanes.intrinsic("llvm.smax", {old, operand});
    case Atomic::umax: return lanes.intrinsic("llvm.umax", {old, operand});
    case Atomic::bit_and: return lanes.bit_and(old, operand);
    case Atomic::bit_or: return lanes.bit_or(old, operand);
    case Atomic::bit_xor: return lanes.binary(LLVMXor, old, operand);
    default: return updated_float(lanes, kind, old, operand);
  }
}

// Gives the old value.
Ref update_among_threads(Lanes& lanes, Atomic kind, Ref pointer, Ref operand, Ref comparator) {
  TypeRef type = LLVMTypeOf(operand);
  const auto exchange_if = [&](Ref expected, Ref wanted) {
    Ref outcome = LLVMBuildAtomicCmpXchg(lanes.builder(), pointer, expected, wanted, acquire_release,
                                         LLVMAtomicOrderingAcquire, 0);
    return LLVMBuildExtractValue(lanes.builder(), outcome, 0, "");
  };
  const auto load = [&] {
    Ref loaded = lanes.load(type, pointer, LLVMGetIntTypeWidth(type) / 8);
    LLVMSetOrdering(loaded, LLVMAtomicOrderingAcquire);
    return loaded;
  };
  if (kind == Atomic::load) return load();
  if (kind == Atomic::compare_exchange) return exchange_if(comparator, operand);
  if (kind <= Atomic::add) {
    const LLVMAtomicRMWBinOp op = kind == Atomic::add ? LLVMAtomicRMWBinOpAdd : LLVMAtomicRMWBinOpXchg;
    return LLVMBuildAtomicRMW(lanes.builder(), op, pointer, operand, acquire_release, 0);
  }
  Ref old = nullptr;
  lanes.repeat([&] {
    old = load();
    return lanes.compare(LLVMIntNE, exchange_if(old, updated(lanes, kind, old, operand, comparator)), old);
  });
  return old;
}

// A counter that all lanes add to is locked once: each lane's result is the old value plus the lanes before it.
Ref add_to_one_counter(Lanes& lanes, const Node& node, Ref writers, Ref pointer, Ref results) {
  TypeRef type = lanes.scalar_type(node.type);
  const Lanes::Spilled operands = lanes.spill(lanes.value(node.operands[3]), 0);
  Ref total = lanes.variable(type);
  lanes.set(total, LLVMConstNull(type));
  lanes.for_each_lane(writers, [&](Ref lane) {
    Ref before = lanes.get(total);
    lanes.store(before, lanes.element(results, type, lane));
    lanes.set(total, lanes.add(before, lanes.lane_of(operands, lane)));
  });
  lanes.when(lanes.is_nonzero(writers),
             [&] { lanes.set(total, update_among_threads(lanes, Atomic::add, pointer, lanes.get(total), nullptr)); });
  return lanes.add(lanes.load(lanes.vector_type(node.type), results, 64), lanes.splat(lanes.get(total), lanes.width));
}

}  // namespace

Ref emit_atomic(Lanes& lanes, const Node& node) {
  const auto kind = static_cast<Atomic>(node.detail);
  const bool is_shared = std::bit_cast<ir::MemoryAccess>(node.immediate).is_shared != 0;
  TypeRef type = lanes.scalar_type(node.type);
  const Node* base = node.operands[0];
  const Node* offset = node.operands[2];

  // An atomic that is not aligned would lock the whole bus, or trap, so it counts as out of bounds.
  Ref offsets = lanes.vector(offset);
  Ref low_bits = lanes.add(lanes.resize(lanes.vector(base), 32), offsets);
  Ref is_misaligned = lanes.is_nonzero(lanes.bit_and(low_bits, Code::like(offsets, ir::bit_width(node.type) / 8 - 1)));
  Ref allowed =
      lanes.bit_and(lanes.compare(LLVMIntULT, offsets, lanes.vector(node.operands[1])), lanes.bit_not(is_misaligned));
  Ref readers = kind == Atomic::load ? lanes.mask_bits(lanes.mask) : lanes.writing_bits();
  Ref taking_part = lanes.bit_and(readers, lanes.reinterpret(allowed, lanes.integer_type(lanes.width)));

  Ref results = lanes.scratch(4);
  lanes.store(LLVMConstNull(lanes.vector_type(node.type)), results, 64);
  if (kind == Atomic::add && !is_shared && lanes.is_uniform(base) && lanes.is_uniform(offset)) {
    Ref pointer = lanes.at(lanes.to_pointer(lanes.value(base)), lanes.value(offset));
    return add_to_one_counter(lanes, node, taking_part, pointer, results);
  }

  const std::array spilled = {lanes.spill(lanes.value(base), 0), lanes.spill(lanes.value(offset), 1),
                              lanes.spill(lanes.value(node.operands[3]), 2),
                              lanes.spill(lanes.value(node.operands[4]), 3)};
  lanes.for_each_lane(taking_part, [&](Ref lane) {
    Ref start = lanes.to_pointer(lanes.lane_of(spilled[0], lane));
    Ref pointer = lanes.at(start, lanes.lane_of(spilled[1], lane));
    Ref operand = lanes.lane_of(spilled[2], lane);
    Ref comparator = lanes.lane_of(spilled[3], lane);
    Ref old = is_shared ? lanes.load(type, pointer) : update_among_threads(lanes, kind, pointer, operand, comparator);
    if (is_shared && kind != Atomic::load) lanes.store(updated(lanes, kind, old, operand, comparator), pointer);
    lanes.store(old, lanes.element(results, type, lane));
  });
  return lanes.load(lanes.vector_type(node.type), results, 64);
}

}  // namespace tuff::spirv_jit::emit
