// Atomics run one lane after another, lowest first. Those on workgroup memory need no lock, because one thread runs
// the whole workgroup.
#include "spirv_jit/emit/access.h"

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
  if (kind == Atomic::store || kind == Atomic::exchange || kind == Atomic::add) {
    const LLVMAtomicRMWBinOp op = kind == Atomic::add ? LLVMAtomicRMWBinOpAdd : LLVMAtomicRMWBinOpXchg;
    return LLVMBuildAtomicRMW(lanes.builder(), op, pointer, operand, acquire_release, 0);
  }
  Ref old = nullptr;
  lanes.repeat([&] {
    old = load();
    Ref wanted = updated(lanes, kind, old, operand, comparator);
    // x86 orders all stores, so there an update that changes nothing needs no lock. Most minima and maxima are such,
    // and so is a comparison that fails.
    Ref must_store = lanes.level == base::CpuLevel::portable ? lanes.constant(ir::Type::boolean, 1)
                                                             : lanes.compare(LLVMIntNE, wanted, old);
    Ref seen = lanes.choose(
        must_store, [&] { return Refs{exchange_if(old, wanted)}; }, [&] { return Refs{old}; }, Odds::unknown)[0];
    return lanes.compare(LLVMIntNE, seen, old);
  });
  return old;
}

class AtomicAccess : public Access {
 public:
  AtomicAccess(Lanes& lanes, const Node& node)
      : Access(lanes, node, node.type), node_(node), kind_(static_cast<Atomic>(node.detail)) {}

  Ref run() {
    // An atomic that is not aligned would lock the whole bus, or trap, so it counts as out of bounds.
    Ref own = offsets();
    Ref low_bits = lanes_.add(lanes_.resize(lanes_.vector(base_), 32), own);
    Ref is_misaligned = lanes_.is_nonzero(lanes_.bit_and(low_bits, Code::like(own, element_bytes_ - 1)));
    Ref running = kind_ == Atomic::load ? lanes_.to_condition(lanes_.mask) : lanes_.writing_condition();
    Ref takes_part = lanes_.bit_and(running, lanes_.bit_and(is_in_bounds(own), lanes_.bit_not(is_misaligned)));
    Ref bits = lanes_.reinterpret(takes_part, lanes_.integer_type(lanes_.width));
    Ref results = kind_ == Atomic::add && is_regular() && lanes_.is_uniform(offset_)
                      ? add_to_one_counter(takes_part, bits)
                      : update_each(own, bits);
    return lanes_.select(takes_part, results, Code::zero_like(results));
  }

 private:
  Ref update(Ref pointer, Ref operand, Ref comparator) {
    if (!is_shared_) return update_among_threads(lanes_, kind_, pointer, operand, comparator);
    Ref old = lanes_.load(element_, pointer);
    if (kind_ != Atomic::load) lanes_.store(updated(lanes_, kind_, old, operand, comparator), pointer);
    return old;
  }

  // A counter that all lanes add to is changed once: each lane's result is the old value plus the lanes before it.
  Ref add_to_one_counter(Ref takes_part, Ref bits) {
    Ref operands = lanes_.vector(node_.operands[3]);
    Ref zeros = Code::zero_like(operands);
    Ref own = lanes_.select(takes_part, operands, zeros);
    Ref sums = own;
    for (uint32_t distance = 1; distance < lanes_.width; distance *= 2) {
      const auto source_of = [&](uint32_t lane) { return lane < distance ? lanes_.width : lane - distance; };
      sums = lanes_.add(sums, lanes_.shuffle(sums, zeros, lanes_.width, source_of));
    }
    const auto add_total = [&] { return Refs{update(pointer_in(0), lanes_.extract(sums, lanes_.width - 1), nullptr)}; };
    Ref old = lanes_.choose(
        lanes_.is_nonzero(bits), add_total, [&] { return Refs{LLVMConstNull(element_)}; }, Odds::unknown)[0];
    return lanes_.add(lanes_.binary(LLVMSub, sums, own), lanes_.splat(old, lanes_.width));
  }

  Ref update_each(Ref own, Ref bits) {
    const Lanes::Spilled bases = lanes_.spill(lanes_.value(base_), 4);
    const Lanes::Spilled places = lanes_.spill(own, 5);
    const Lanes::Spilled operands = lanes_.spill(lanes_.value(node_.operands[3]), 0);
    const Lanes::Spilled comparators =
        kind_ == Atomic::compare_exchange ? lanes_.spill(lanes_.value(node_.operands[4]), 1) : operands;
    const auto update_lane = [&](Ref lane, Ref pointer) {
      return update(pointer, lanes_.lane_of(operands, lane), lanes_.lane_of(comparators, lane));
    };
    const auto pointer_of = [&](Ref lane) {
      return lanes_.at(pointer_from(bases, lane), lanes_.lane_of(places, lane));
    };
    const auto update_some = [&] {
      Ref results = lanes_.scratch(2);
      lanes_.for_each_lane(bits, [&](Ref lane) {
        lanes_.store(update_lane(lane, pointer_of(lane)), lanes_.element(results, element_, lane));
      });
      return Refs{lanes_.load(lanes_.vector_type(node_.type), results, 64)};
    };
    // Without a lock, a loop would cost as much as the updates do.
    const auto update_all = [&] {
      Refs old;
      for_each_address(pointer_of,
                       [&](uint32_t lane, Ref pointer) { old.push_back(update_lane(lanes_.word(lane), pointer)); });
      return Refs{lanes_.vector_of(old)};
    };
    if (!is_shared_ || !lanes_.may_spend_code()) return update_some()[0];
    return lanes_.choose(lanes_.compare(LLVMIntEQ, bits, LLVMConstAllOnes(LLVMTypeOf(bits))), update_all, update_some,
                         Odds::likely)[0];
  }

  const Node& node_;
  Atomic kind_;
};

}  // namespace

Ref emit_atomic(Lanes& lanes, const Node& node) { return AtomicAccess(lanes, node).run(); }

}  // namespace tuff::spirv_jit::emit
