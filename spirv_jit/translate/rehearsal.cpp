#include "spirv_jit/translate/rehearsal.h"

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/Hashing.h>

#include "spirv_jit/translate/families/families.h"

namespace tuff::spirv_jit::translate {
namespace {

// Which branches fold depends on the arguments that are constants, and on those that equal each other.
size_t likeness_of_call(const Context& context, Id function) {
  llvm::hash_code hash = llvm::hash_value(function);
  llvm::SmallDenseMap<const ir::Node*, size_t, 16> positions;
  for (const Id parameter : context.module.function(function).parameters) {
    const Object& argument = *context.find_object(parameter);
    hash = llvm::hash_combine(hash, argument.type, argument.place.indexed_count);
    for (const Value part : argument.parts) {
      const bool is_constant = part.node != nullptr && part.is_constant();
      const uint64_t identity =
          is_constant ? part.node->immediate : positions.try_emplace(part.node, positions.size()).first->second;
      hash = llvm::hash_combine(hash, is_constant, identity);
    }
  }
  return hash;
}

// Conversions, arithmetic, comparisons and bit operations, whose operands are all IDs.
bool is_operator(spv::Op code) { return code >= spv::Op::OpConvertFToU && code <= spv::Op::OpBitCount; }

// Only for the instructions that can take many operations for each scalar of their result.
std::optional<size_t> likeness_of_computation(const Context& context, const Instruction& instruction) {
  const bool is_extended = instruction.code == spv::Op::OpExtInst;
  const bool is_load = instruction.code == spv::Op::OpLoad && instruction.size() != 0;
  if (!is_extended && !is_load && !is_operator(instruction.code)) return std::nullopt;
  if (context.type(instruction.type).scalar_count == 0) return std::nullopt;
  llvm::hash_code hash = llvm::hash_combine(instruction.code, instruction.type);
  if (is_extended) hash = llvm::hash_combine(hash, instruction[0], instruction[1]);
  if (is_load) hash = llvm::hash_combine(hash, instruction[0]);
  for (const Id operand : is_load ? instruction.operands.first(1) : instruction.from(is_extended ? 2 : 0)) {
    const Object* object = context.find_object(operand);
    if (object == nullptr || object->parts.empty() || (object->type->kind == Kind::pointer) != is_load)
      return std::nullopt;
    for (const Value part : object->parts) hash = llvm::hash_combine(hash, part.node);
  }
  return hash;
}

}  // namespace

void Rehearsal::compute(Context& context, const Instruction& instruction) {
  constexpr size_t most_computed = 1 << 12;
  const std::optional<size_t> likeness = likeness_of_computation(context, instruction);
  if (!likeness) return translate_instruction(context, instruction);
  if (const auto known = computed_.find(*likeness); known != computed_.end()) {
    context.define_object(instruction.result, known->second.result);
    return context.spend(known->second.other_scalars);
  }
  const size_t before = context.spent();
  const size_t nodes_before = context.builder.function().nodes.size();
  translate_instruction(context, instruction);
  if (context.builder.function().nodes.size() != nodes_before) return;  // It was no repetition.
  const Object* result = context.find_object(instruction.result);
  if (result == nullptr || context.spent() - before < result->parts.size()) return;
  if (computed_.size() == most_computed) computed_.clear();
  computed_[*likeness] = {*result, context.spent() - before - result->parts.size()};
}

void Rehearsal::call(Context& context, Id function, const std::function<bool()>& translate_body) {
  constexpr size_t most_costs = 1 << 16;
  const size_t likeness = likeness_of_call(context, function);
  const bool is_repeated = costs_.contains(likeness);
  if (const std::optional<Cost> cost = is_repeated ? costs_[likeness] : std::nullopt) {
    skipped_operations_ += cost->operations - 1;  // The caller still makes the exit from the function.
    ir::check_operation_count(context.builder.impure_count() + skipped_operations_);
    return context.spend(cost->scalars);
  }
  const auto total = [&] { return Cost{context.spent(), context.builder.impure_count() + skipped_operations_}; };
  const Cost before = total();
  if (!translate_body()) return;
  if (is_repeated) {
    costs_[likeness] = {total().scalars - before.scalars, total().operations - before.operations};
  } else if (costs_.size() < most_costs) {
    costs_.try_emplace(likeness);
  }
}

}  // namespace tuff::spirv_jit::translate
