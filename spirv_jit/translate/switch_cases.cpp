#include "spirv_jit/translate/switch_cases.h"

#include <unordered_set>

namespace tuff::spirv_jit::translate {
namespace {

constexpr size_t no_case = ~size_t{0};

// The selector may not have been translated yet, so its width comes from its declared type.
size_t literal_words(const Context& context, const Instruction& instruction) {
  return context.type(context.module.definition(instruction[0]).type).scalar == Type::i64 ? 2 : 1;
}

std::vector<Id> successors(const Context& context, const Instruction& terminator) {
  if (terminator.code == spv::Op::OpBranch) return {terminator[0]};
  if (terminator.code == spv::Op::OpBranchConditional) return {terminator[1], terminator[2]};
  std::vector<Id> labels;
  if (terminator.code == spv::Op::OpSwitch) {
    const size_t step = literal_words(context, terminator) + 1;
    for (size_t index = 1; index < terminator.size(); index += step) labels.push_back(terminator[index]);
  }
  return labels;
}

size_t find_fall_through(Context& context, Id start, const std::unordered_map<Id, size_t>& cases,
                         const std::function<bool(Id)>& leaves_switch) {
  std::unordered_set<Id> seen{start};
  for (std::vector<Id> pending{start}; !pending.empty();) {
    const Block& block = context.module.block(pending.back());
    pending.pop_back();
    context.spend(block.terminator->size());
    for (const Id next : successors(context, *block.terminator)) {
      if (leaves_switch(next) || !seen.insert(next).second) continue;
      if (const auto found = cases.find(next); found != cases.end()) return found->second;
      pending.push_back(next);
    }
  }
  return no_case;
}

}  // namespace

std::vector<SwitchCase> switch_cases(Context& context, const Instruction& instruction,
                                     const std::function<bool(Id)>& leaves_switch) {
  const Value selector = context.scalar(instruction[0]);
  std::vector<SwitchCase> cases;
  std::unordered_map<Id, size_t> case_of;
  const auto entry_for = [&](Id label) -> SwitchCase& {
    const auto [entry, is_new] = case_of.try_emplace(label, cases.size());
    if (is_new) cases.push_back({label, context.number(Type::boolean, 0)});
    return cases[entry->second];
  };
  const size_t words = literal_words(context, instruction);
  for (size_t index = 2; index < instruction.size(); index += words + 1) {
    const uint64_t literal = instruction[index] | (words == 2 ? uint64_t{instruction[index + 1]} << 32 : 0);
    SwitchCase& entry = entry_for(instruction[index + words]);
    entry.condition = entry.condition | equal(selector, literal);
  }
  entry_for(instruction[1]);

  std::vector<size_t> next(cases.size(), no_case);
  std::vector<bool> is_fallen_into(cases.size());
  for (size_t index = 0; index < cases.size(); ++index) {
    if (leaves_switch(cases[index].label)) continue;
    next[index] = find_fall_through(context, cases[index].label, case_of, leaves_switch);
    if (next[index] == no_case) continue;
    if (is_fallen_into[next[index]]) refuse("two cases fall into %%%u", cases[next[index]].label);
    is_fallen_into[next[index]] = true;
  }
  std::vector<SwitchCase> ordered;
  for (size_t first = 0; first < cases.size(); ++first) {
    if (is_fallen_into[first]) continue;
    for (size_t index = first; index != no_case; index = next[index]) ordered.push_back(cases[index]);
  }
  if (ordered.size() != cases.size()) refuse("its cases fall into each other in a circle");
  return ordered;
}

}  // namespace tuff::spirv_jit::translate
