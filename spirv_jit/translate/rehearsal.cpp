#include "spirv_jit/translate/rehearsal.h"

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/Hashing.h>

namespace tuff::spirv_jit::translate {
namespace {

// Which branches fold depends on the arguments that are constants, and on those that equal each other.
size_t likeness_of_call(const Context& context, Id function) {
  llvm::hash_code hash = llvm::hash_value(function);
  llvm::SmallDenseMap<const ir::Node*, size_t, 16> positions;
  for (const Id parameter : context.module.function(function).parameters) {
    const Object& argument = context.defined_object(parameter);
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

}  // namespace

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
