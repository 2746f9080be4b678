// Subgroup and quad operations, built from ballots and moves between lanes. A subgroup smaller than the call is a
// slice of it, so everything here is relative to where the lane's own subgroup starts.
#include <algorithm>
#include <bit>
#include <limits>

#include "spirv_jit/maths/float_parts.h"
#include "spirv_jit/maths/half.h"
#include "spirv_jit/maths/integer.h"
#include "spirv_jit/translate/built_ins.h"
#include "spirv_jit/translate/families/families.h"

namespace tuff::spirv_jit::translate {
namespace {

constexpr uint32_t quad_size = 4;

std::optional<Op> combining_op(spv::Op code) {
  static constexpr std::array ops = {Op::add,     Op::fadd,    Op::mul,    Op::fmul,   Op::smin,    Op::umin,
                                     Op::fmin,    Op::smax,    Op::umax,   Op::fmax,   Op::bit_and, Op::bit_or,
                                     Op::bit_xor, Op::bit_and, Op::bit_or, Op::bit_xor};
  const uint32_t index = static_cast<uint32_t>(code) - static_cast<uint32_t>(spv::Op::OpGroupNonUniformIAdd);
  return index < ops.size() ? std::optional(ops[index]) : std::nullopt;
}

Value identity_of(Op op, Value model) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  const uint64_t ones = ir::all_ones(model.type());
  switch (op) {
    case Op::mul:
    case Op::fmul: return like(model, 1);
    case Op::umin:
    case Op::bit_and: return like(model, ones);
    case Op::smin: return like(model, ones >> 1);
    case Op::smax: return like(model, ~(ones >> 1));
    case Op::fmin: return like(model, infinity);
    case Op::fmax: return like(model, -infinity);
    default: return like(model, 0);
  }
}

Value combine(Op op, Value a, Value b) {
  if (op == Op::fmin) return maths::min_number(a, b);
  return op == Op::fmax ? maths::max_number(a, b) : apply(op, a, b);
}

bool is_narrow(Value value) { return value.type() == Type::i8 || value.type() == Type::i16; }

class Subgroup {
 public:
  Subgroup(Context& context, uint32_t size) : context_(context), size_(size) {}

  Value lane() { return lane_in_group(context_, size_); }
  Value active() { return context_.make(Op::active, Type::boolean); }

  Value ballot(Value predicate) {
    const Value all = context_.make(Op::ballot, Type::i64, {predicate & active()});
    if (size_ == context_.info.lanes_per_call) return all;
    return (all >> resize_unsigned(group_start(context_, size_), Type::i64)) & lane_bits();
  }

  Value any(Value predicate) { return not_equal(ballot(predicate), 0); }
  Value first_lane() {
    return resize_unsigned(maths::trailing_zeros(ballot(context_.number(Type::boolean, 1))), Type::i32);
  }

  Values read_lane(const Values& values, Value index) {
    const Value source = group_start(context_, size_) + (resize_unsigned(index, Type::i32) & (size_ - 1));
    const auto read = [&](Value value) {
      // CPUs move whole words between lanes far better than bytes.
      const Value word = is_narrow(value) ? resize_unsigned(value, Type::i32) : value;
      const Value moved = context_.make(Op::shuffle, word.type(), {word, source});
      return is_narrow(value) ? resize_unsigned(moved, value.type()) : moved;
    };
    return each(read, values);
  }

  Value permute(Value value, ir::Permutation permutation) {
    return context_.make(Op::permute, value.type(), {value}, std::bit_cast<uint64_t>(permutation));
  }

  Values read_xor(const Values& values, Value mask) {
    if (!mask.is_constant()) return read_lane(values, lane() ^ resize_unsigned(mask, Type::i32));
    const ir::Permutation swap{.flip = static_cast<uint32_t>(mask.node->immediate % size_)};
    return each([&](Value value) { return permute(value, swap); }, values);
  }

  Value reduce(Op op, Value value) {
    value = select(active(), value, identity_of(op, value));
    for (uint32_t distance = 1; distance < size_; distance *= 2)
      value = combine(op, value, permute(value, {.flip = distance}));
    // Reading one lane lets the uniformity analysis see that all of them agree.
    return size_ == context_.info.lanes_per_call ? read_lane({value}, context_.word(0))[0] : value;
  }

  Value scan(Op op, Value value, bool is_inclusive) {
    const Value identity = identity_of(op, value);
    const auto from_below = [&](Value source, uint16_t distance) {
      return select(lane() >= distance, permute(source, {.up = distance}), identity);
    };
    value = select(active(), value, identity);
    for (uint32_t distance = 1; distance < size_; distance *= 2)
      value = combine(op, from_below(value, distance), value);
    return is_inclusive ? value : from_below(value, 1);
  }

  Value all_equal(const Values& values) {
    const Values firsts = read_lane(values, first_lane());
    Value differs = context_.number(Type::boolean, 0);
    for (size_t index = 0; index < values.size(); ++index) differs = differs | not_equal(values[index], firsts[index]);
    return ~any(differs);
  }

  Value bits_of_ballot(Id words) {
    return ir::join_bits(std::span(context_.values(words, 4)).first(2), Type::i64) & lane_bits();
  }

  Value count_bits(Value bits, spv::GroupOperation operation) {
    const Value own = 1 << resize_unsigned(lane(), Type::i64);
    if (operation == spv::GroupOperation::InclusiveScan) bits = bits & (own | (own - 1));
    if (operation == spv::GroupOperation::ExclusiveScan) bits = bits & (own - 1);
    return apply(Op::popcount, bits);
  }

 private:
  [[nodiscard]] uint64_t lane_bits() const { return ~uint64_t{0} >> (64 - size_); }

  Context& context_;
  uint32_t size_;
};

// The whole subgroup, unless the instruction has a cluster size at `index`.
Subgroup cluster_of(Context& context, const Instruction& instruction, size_t index) {
  const uint64_t size =
      index < instruction.size() ? context.constant(instruction[index]) : context.request.subgroup_size;
  if (!std::has_single_bit(size)) refuse("its cluster size is not a power of two");
  return {context, static_cast<uint32_t>(std::min<uint64_t>(size, context.request.subgroup_size))};
}

void translate_group_arithmetic(Context& context, const Instruction& instruction, Op op) {
  const auto operation = static_cast<spv::GroupOperation>(instruction[1]);
  if (operation > spv::GroupOperation::ClusteredReduce) refuse_unsupported("partitioned operations are not supported");
  Subgroup group = cluster_of(context, instruction, 3);
  const auto compute = [&](Value value) {
    const bool is_inclusive = operation == spv::GroupOperation::InclusiveScan;
    const bool scans = is_inclusive || operation == spv::GroupOperation::ExclusiveScan;
    return scans ? group.scan(op, value, is_inclusive) : group.reduce(op, value);
  };
  if (takes_floats(op)) {
    context.define_floats(instruction, each(compute, context.floats(instruction[2])));
  } else {
    context.define(instruction, each(compute, context.values(instruction[2])));
  }
}

std::optional<Values> compute_subgroup(Context& context, const Instruction& instruction) {
  using enum spv::Op;
  Subgroup group(context, context.request.subgroup_size);
  Subgroup quad(context, quad_size);
  const auto operand = [&](size_t index) -> const Values& { return context.values(instruction[index]); };
  const auto scalar = [&](size_t index) { return context.scalar(instruction[index]); };
  const auto word = [&](size_t index) { return resize_unsigned(scalar(index), Type::i32); };
  const auto as_result = [&](Value value) {
    return Values{resize_unsigned(value, context.type(instruction.type).scalar)};
  };
  const auto bit_at = [&](Value index) {
    return Values{not_equal((group.bits_of_ballot(instruction[1]) >> resize_unsigned(index, Type::i64)) & 1, 0)};
  };
  const auto comparable = [&](size_t index) {
    return context.object(instruction[index]).type->is_float ? context.floats(instruction[index]) : operand(index);
  };
  switch (instruction.code) {
    case OpGroupNonUniformElect: return Values{equal(group.lane(), group.first_lane())};
    case OpGroupNonUniformAll: return Values{~group.any(~scalar(1))};
    case OpGroupNonUniformAny: return Values{group.any(scalar(1))};
    case OpGroupNonUniformAllEqual: return Values{group.all_equal(comparable(1))};
    case OpGroupNonUniformBroadcast:
    case OpGroupNonUniformShuffle: return group.read_lane(operand(1), scalar(2));
    case OpGroupNonUniformBroadcastFirst: return group.read_lane(operand(1), group.first_lane());
    case OpGroupNonUniformBallot: return ballot_words(context, group.ballot(scalar(1)));
    case OpGroupNonUniformInverseBallot: return bit_at(group.lane());
    case OpGroupNonUniformBallotBitExtract: return bit_at(scalar(2));
    case OpGroupNonUniformBallotBitCount:
      return as_result(
          group.count_bits(group.bits_of_ballot(instruction[2]), static_cast<spv::GroupOperation>(instruction[1])));
    case OpGroupNonUniformBallotFindLSB: return as_result(maths::lowest_bit(group.bits_of_ballot(instruction[1])));
    case OpGroupNonUniformBallotFindMSB: return as_result(maths::highest_bit(group.bits_of_ballot(instruction[1])));
    case OpGroupNonUniformShuffleXor: return group.read_xor(operand(1), scalar(2));
    case OpGroupNonUniformShuffleUp: return group.read_lane(operand(1), group.lane() - word(2));
    case OpGroupNonUniformShuffleDown: return group.read_lane(operand(1), group.lane() + word(2));
    case OpGroupNonUniformRotateKHR: {
      Subgroup cluster = cluster_of(context, instruction, 3);
      return cluster.read_lane(operand(1), cluster.lane() + word(2));
    }
    case OpGroupNonUniformQuadBroadcast: return quad.read_lane(operand(1), scalar(2));
    case OpGroupNonUniformQuadSwap: return quad.read_xor(operand(1), scalar(2) + 1);
    case OpGroupNonUniformQuadAllKHR: return Values{quad.reduce(Op::bit_and, scalar(0))};
    case OpGroupNonUniformQuadAnyKHR: return Values{quad.reduce(Op::bit_or, scalar(0))};

    // The forms from before SPIR-V 1.3.
    case OpSubgroupAllKHR: return Values{~group.any(~scalar(0))};
    case OpSubgroupAnyKHR: return Values{group.any(scalar(0))};
    case OpSubgroupAllEqualKHR: return Values{group.all_equal(comparable(0))};
    case OpSubgroupBallotKHR: return ballot_words(context, group.ballot(scalar(0)));
    case OpSubgroupFirstInvocationKHR: return group.read_lane(operand(0), group.first_lane());
    case OpSubgroupReadInvocationKHR: return group.read_lane(operand(0), scalar(1));
    default: return std::nullopt;
  }
}

}  // namespace

bool translate_subgroup(Context& context, const Instruction& instruction) {
  if (const std::optional<Op> op = combining_op(instruction.code)) {
    translate_group_arithmetic(context, instruction, *op);
    return true;
  }
  std::optional<Values> parts = compute_subgroup(context, instruction);
  if (parts) context.define(instruction, std::move(*parts));
  return parts.has_value();
}

}  // namespace tuff::spirv_jit::translate
