#include "spirv_jit/translate/taints.h"

#include <algorithm>
#include <bit>
#include <cfloat>

#include "spirv_jit/translate/built_ins.h"
#include "spirv_jit/translate/checks.h"
#include "spirv_jit/translate/taint_sinks.h"
#include "spirv_jit/translate/variables.h"

namespace tuff::spirv_jit::translate {
namespace {

using Cause = base::Taint::Cause;

uint32_t taint_word(Cause cause, uint32_t origin) {
  return std::bit_cast<uint32_t>(base::Taint{origin & ((1U << base::Taint::origin_bits) - 1), cause});
}

uint32_t add_words(Context& context, uint32_t count) {
  std::vector<std::vector<Type>>& locals = context.builder.function().variables;
  locals.emplace_back(count, Type::i32);
  context.spend(count + 8);
  return locals.size() - 1;
}

// Locals start as zeros, so a large twin holds each taint's difference from "never written". A small one is filled with
// that instead, which spares its loads and stores the difference.
uint32_t twin_difference(Context& context, const Variable& variable) {
  constexpr size_t most_filled_scalars = 64;
  const bool is_filled = context.builder.function().variables[*variable.twin].size() <= most_filled_scalars;
  return is_filled ? 0 : taint_word(Cause::unwritten_variable, variable.id);
}

bool holds_numbers(const DataType& type) {
  if (type.kind == Kind::structure)
    return std::ranges::all_of(type.members, [](const Member& member) { return holds_numbers(*member.type); });
  return type.is_sequence() ? holds_numbers(*type.element) : type.is_scalar();
}

// Works out the taints of one instruction's result.
class Propagation {
 public:
  Propagation(Context& context, const Instruction& instruction)
      : context_(context),
        instruction_(instruction),
        used_(std::exchange(context.used_ids, {})),
        parts_(context.defined(instruction.result).parts) {}

  Values taints() {
    using enum spv::Op;
    switch (instruction_.code) {
      case OpLoad: return loaded();
      case OpUndef: return {};
      case OpCompositeConstruct:
      case OpCopyObject:
      case OpCopyLogical: return joined(instruction_.operands);
      case OpCompositeExtract: return extracted();
      case OpCompositeInsert: return inserted();
      case OpVectorShuffle: return shuffled();
      case OpVectorExtractDynamic:
      case OpVectorInsertDynamic:
      case OpBitFieldInsert: return {};
      case OpSelect: return selected();
      case OpBitwiseAnd:
        return each([](Value a, Value b) { return min(a, b); }, padded(instruction_[0]), padded(instruction_[1]));
      case OpLogicalAnd:
      case OpLogicalOr: return decided_by_either(instruction_.code == OpLogicalOr);
      case OpUDiv:
      case OpSDiv:
      case OpUMod:
      case OpSMod:
      case OpSRem:
        return each(
            [&](Value taint, Value divisor) { return max(taint, born_if(equal(divisor, 0), Cause::division_by_zero)); },
            of_operands(), context_.values(instruction_[1]));
      case OpGroupNonUniformBroadcast:
      case OpGroupNonUniformShuffle: return from_lane(instruction_[1], word(2));
      case OpSubgroupReadInvocationKHR: return from_lane(instruction_[0], word(1));
      case OpGroupNonUniformShuffleXor: return from_lane(instruction_[1], own_lane() ^ word(2));
      case OpGroupNonUniformShuffleUp: return from_lane(instruction_[1], own_lane() - word(2));
      case OpGroupNonUniformShuffleDown: return from_lane(instruction_[1], own_lane() + word(2));
      // These take another lane's value in place of their own.
      case OpGroupNonUniformBroadcastFirst:
      case OpSubgroupFirstInvocationKHR:
      case OpGroupNonUniformQuadBroadcast:
      case OpGroupNonUniformQuadSwap:
      case OpGroupNonUniformRotateKHR: return {};
      case OpDPdx:
      case OpDPdy:
      case OpFwidth:
      case OpDPdxFine:
      case OpDPdyFine:
      case OpFwidthFine:
      case OpDPdxCoarse:
      case OpDPdyCoarse:
      case OpFwidthCoarse:
        return with(of_operands(), born_if(is_quad_divergent(context_), Cause::divergent_derivative));
      case OpFDiv:
      case OpFMod:
      case OpFRem:
      case OpFMul:
      case OpExtInst: return with_birth(of_operands());
      default:
        return context_.texel_taint.node != nullptr ? with_birth(with(of_operands(), context_.texel_taint))
                                                    : of_operands();
    }
  }

 private:
  Value clean() { return context_.word(0); }
  Value word(size_t operand) { return resize_unsigned(context_.scalar(instruction_[operand]), Type::i32); }
  Value own_lane() { return lane_in_group(context_, context_.request.subgroup_size); }
  Value born_if(Value condition, Cause cause) { return taint_if(context_, condition, cause, instruction_.word_offset); }
  static Values with(const Values& taints, Value more) {
    return each([&](Value taint) { return max(taint, more); }, taints);
  }

  Values padded(Id id) {
    Values taints = taints_of(context_, id);
    taints.resize(context_.object(id).parts.size(), clean());
    return taints;
  }

  Values joined(std::span<const Id> ids) {
    Values all;
    for (const Id id : ids) std::ranges::copy(padded(id), std::back_inserter(all));
    return all;
  }

  // Component by component where the counts agree, and otherwise from all to all.
  Values of_operands() {
    Values taints(parts_.size(), clean());
    std::ranges::sort(used_);
    used_.erase(std::unique(used_.begin(), used_.end()), used_.end());
    for (const Id id : used_) {
      const Values given = id != instruction_.result ? taints_of(context_, id) : Values{};
      Value highest = clean();
      for (size_t index = 0; given.size() != taints.size() && index < given.size(); ++index)
        highest = max(highest, given[index]);
      for (size_t index = 0; !given.empty() && index < taints.size(); ++index)
        taints[index] = max(taints[index], given.size() == taints.size() ? given[index] : highest);
    }
    return taints;
  }

  // Only graphics stages write where a NaN is a fault.
  Values with_birth(const Values& taints) {
    if (context_.info.stage == base::Stage::compute || is_ray_stage(context_.info.stage) || taints.empty())
      return taints;
    return each(
        [&](Value taint, Value part) {
          return part.type() == Type::f32
                     ? select(equal(taint, 0), born_if(~(abs(part) <= FLT_MAX), Cause::not_finite), taint)
                     : taint;
        },
        taints, parts_);
  }

  uint32_t first_scalar_of(Id composite, std::span<const uint32_t> indices) {
    const DataType* type = context_.object(composite).type;
    uint32_t first = 0;
    for (const uint32_t index : indices) {
      const Member child = child_of(*type, index);
      first += child.first_scalar;
      type = child.type;
    }
    return first;
  }

  Values extracted() {
    const Values all = taints_of(context_, instruction_[0]);
    if (all.empty()) return {};
    const auto first = all.begin() + first_scalar_of(instruction_[0], instruction_.from(1));
    return {first, first + static_cast<ptrdiff_t>(parts_.size())};
  }

  Values inserted() {
    Values all = padded(instruction_[1]);
    std::ranges::copy(padded(instruction_[0]), all.begin() + first_scalar_of(instruction_[1], instruction_.from(2)));
    return all;
  }

  Values shuffled() {
    const Values both = joined(std::array{instruction_[0], instruction_[1]});
    Values taints;
    for (const uint32_t index : instruction_.from(2)) taints.push_back(index < both.size() ? both[index] : clean());
    return taints;
  }

  Values selected() {
    Values conditions = context_.values(instruction_[0]);
    Values own = padded(instruction_[0]);
    conditions.resize(parts_.size(), conditions[0]);
    own.resize(parts_.size(), own[0]);
    return each([](Value condition, Value taint, Value a, Value b) { return max(taint, select(condition, a, b)); },
                conditions, own, padded(instruction_[1]), padded(instruction_[2]));
  }

  // Compilers turn && and || into these, where one operand may make the other irrelevant.
  Values decided_by_either(bool deciding) {
    const auto decides = [&](Value value, Value taint) {
      return (deciding ? value : ~value) & (taint < base::least_undefined_taint);
    };
    return each([&](Value a, Value of_a, Value b,
                    Value of_b) { return select(decides(a, of_a) | decides(b, of_b), 0, max(of_a, of_b)); },
                context_.values(instruction_[0]), padded(instruction_[0]), context_.values(instruction_[1]),
                padded(instruction_[1]));
  }

  Values from_lane(Id value, Value lane) {
    const uint32_t size = context_.request.subgroup_size;
    const Value source = group_start(context_, size) + (lane & (size - 1));
    const Value present = context_.make(Op::ballot, Type::i64, {context_.make(Op::active, Type::boolean)});
    const Value is_absent = (lane >= size) | equal((present >> resize_unsigned(source, Type::i64)) & 1, 0);
    const auto moved = [&](Value taint) {
      return taint.is_constant() ? taint : context_.make(Op::shuffle, Type::i32, {taint, source});
    };
    return with(each(moved, padded(value)), born_if(is_absent, Cause::absent_lane));
  }

  Values loaded() {
    const Object& pointer = context_.object(instruction_[0]);
    const Variable* variable = pointer.place.variable;
    if (variable != nullptr && variable->twin) return load_taints(context_, pointer.place, parts_.size());
    if (variable != nullptr && variable->is_counted_in_scalars()) {
      const bool is_located =
          variable->is_input && !variable->scalars.empty() && variable->scalars[0].slot < base::slot::position;
      return is_located ? with_birth(where_poisoned(Cause::unwritten_input, variable->id)) : Values{};
    }
    const Values taints = where_poisoned(Cause::unwritten_memory, variable != nullptr ? variable->id : 0);
    Value highest = clean();
    for (const Value taint : taints) highest = max(highest, taint);
    if (!pointer.parts.empty() && pointer.type->storage != spv::StorageClass::Workgroup &&
        pointer.type->storage != spv::StorageClass::PushConstant)
      inspect(context_, base::Inspection::unwritten_read, not_equal(highest, 0), variable != nullptr ? variable->id : 0,
              split_bits(pointer.parts[0], Type::i32));
    return taints;
  }

  Values where_poisoned(Cause cause, Id variable) {
    return each(
        [&](Value part) {
          if (part.type() == Type::boolean || part.bits() < 32) return clean();
          const Value bits = resize_unsigned(bits_of(part), Type::i32);
          Value is_poison = equal(bits, base::poison_word);
          if (cause == Cause::unwritten_input && part.type() == Type::f32)
            is_poison = is_poison | equal(bits & INT32_MAX, base::poison_nan);
          return taint_if(context_, is_poison, cause, variable);
        },
        parts_);
  }

  Context& context_;
  const Instruction& instruction_;
  std::vector<Id> used_;
  Values parts_;
};

bool defines_numbers(Context& context, const Instruction& instruction) {
  return instruction.type != 0 && context.type(instruction.type).scalar_count != 0 &&
         holds_numbers(context.type(instruction.type)) &&
         context.type(instruction.type).kind != Kind::cooperative_matrix && context.has_defined(instruction.result);
}

}  // namespace

void follow_values(Context& context, const Instruction& instruction) {
  const ir::PlainRounding plain(context.builder);
  if (!check_sink(context, instruction) && defines_numbers(context, instruction)) {
    Values taints = Propagation(context, instruction).taints();
    Object& result = context.defined(instruction.result);
    const bool is_clean = taints.size() != result.parts.size() ||
                          std::ranges::all_of(taints, [](Value taint) { return taint.node->is_constant(0); });
    result.taints = is_clean ? Values{} : std::move(taints);
  }
  context.texel_taint = {};
}

Values taints_of(Context& context, Id id) {
  if (!context.request.mode.follows_values) return {};
  const Object& object = context.object(id);
  const Instruction& definition = context.module.definition(id);
  if (definition.code != spv::Op::OpUndef) return object.taints;
  Values taints(object.parts.size(), context.word(taint_word(Cause::undefined_instruction, definition.word_offset)));
  return taints;
}

Value taint_if(Context& context, Value condition, Cause cause, uint32_t origin) {
  return select(condition, context.word(taint_word(cause, origin)), 0);
}

Value is_quad_divergent(Context& context) {
  Value counts = context.make(Op::active, Type::boolean);
  if (context.info.stage == base::Stage::fragment) counts = counts | context.make(Op::helper, Type::boolean);
  const Value first = resize_unsigned(group_start(context, 4), Type::i64);
  return not_equal((context.make(Op::ballot, Type::i64, {counts}) >> first) & 0xF, 0xF);
}

void add_twin(Context& context, Variable& variable, const DataType& pointer) {
  using enum spv::StorageClass;
  const DataType& type = pointee_of(pointer);
  const bool is_own = pointer.storage == Function || pointer.storage == Private || pointer.storage == Output;
  if (!context.request.mode.follows_values || !is_own || type.scalar_count == 0 || !holds_numbers(type) ||
      innermost_element(type).kind == Kind::cooperative_matrix)
    return;
  variable.twin = add_words(context, type.scalar_count);
  context.make(Op::clear_local, Type::none, {},
               std::bit_cast<uint64_t>(ir::LocalAccess{*variable.twin, 0, type.scalar_count}));
  const Value unwritten = context.word(taint_word(Cause::unwritten_variable, variable.id));
  for (uint32_t scalar = 0; twin_difference(context, variable) == 0 && scalar < type.scalar_count; ++scalar)
    store_local_scalar(context, *variable.twin, {}, scalar, unwritten);
}

Values load_taints(Context& context, const Place& place, size_t count) {
  Values taints;
  for (uint32_t scalar = 0; place.variable->twin && scalar < count; ++scalar)
    taints.push_back(load_local_scalar(context, *place.variable->twin, place, scalar, Type::i32) ^
                     twin_difference(context, *place.variable));
  return taints;
}

void store_taint(Context& context, const Place& place, uint32_t scalar, Value taint) {
  if (place.variable->twin)
    store_local_scalar(context, *place.variable->twin, place, scalar,
                       taint ^ twin_difference(context, *place.variable));
}

void store_taints(Context& context, const Place& place, size_t count, const Values& taints) {
  for (uint32_t scalar = 0; place.variable->twin && scalar < count; ++scalar)
    store_taint(context, place, scalar, taints.empty() ? context.word(0) : taints[scalar]);
}

CarriedTaints::CarriedTaints(Context& context, const DataType& type) {
  if (!context.request.mode.follows_values || type.scalar_count == 0 || !holds_numbers(type) ||
      type.kind == Kind::cooperative_matrix)
    return;
  count_ = type.scalar_count;
  local_ = add_words(context, count_);
}

void CarriedTaints::store(Context& context, Id value) const {
  if (count_ == 0) return;
  Values taints = taints_of(context, value);
  taints.resize(count_, context.word(0));
  for (uint32_t scalar = 0; scalar < count_; ++scalar) store_local_scalar(context, local_, {}, scalar, taints[scalar]);
}

Values CarriedTaints::load(Context& context) const {
  Values taints;
  for (uint32_t scalar = 0; scalar < count_; ++scalar)
    taints.push_back(load_local_scalar(context, local_, {}, scalar, Type::i32));
  return taints;
}

}  // namespace tuff::spirv_jit::translate
