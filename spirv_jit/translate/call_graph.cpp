#include "spirv_jit/translate/call_graph.h"

#include <algorithm>

#include "spirv_jit/ir/builder.h"

namespace tuff::spirv_jit::translate {
namespace {

// For a vector's worth of each. Most loads and stores are of variables, and vanish.
uint32_t rough_operations(spv::Op code) {
  using enum spv::Op;
  switch (code) {
    case OpLoad:
    case OpStore:
    case OpAccessChain:
    case OpVariable:
    case OpLabel:
    case OpCompositeExtract: return 1;
    case OpExtInst:
    case OpMatrixTimesVector:
    case OpVectorTimesMatrix:
    case OpMatrixTimesMatrix: return 24;
    default: return 3;
  }
}

std::optional<size_t> callee_operand(spv::Op code) {
  switch (code) {
    case spv::Op::OpFunctionCall: return 0;
    case spv::Op::OpCooperativeMatrixPerElementOpNV: return 1;
    case spv::Op::OpCooperativeMatrixReduceNV: return 2;
    default: return std::nullopt;
  }
}

class FunctionSurvey {
 public:
  explicit FunctionSurvey(const Module& module) : module_(module) {}

  // Recursion is left for translation to refuse.
  FunctionFacts& visit(Id function, uint32_t depth) {
    constexpr uint64_t largest = uint64_t{1} << 32;
    const auto [entry, is_new] = found.try_emplace(function);
    FunctionFacts& facts = entry->second;
    if (!is_new) return facts;
    ir::check_nesting(depth);
    for (const Instruction& instruction : module_.function(function).body) {
      facts.rough_size += rough_operations(instruction.code);
      facts.emits_vertices |=
          instruction.code == spv::Op::OpEmitVertex || instruction.code == spv::Op::OpEmitStreamVertex;
      const std::optional<size_t> operand = callee_operand(instruction.code);
      if (!operand) continue;
      at_instruction(instruction, [&] {
        FunctionFacts& callee = visit(instruction[*operand], depth + 1);
        ++callee.call_sites;
        facts.rough_size = std::min(facts.rough_size + callee.rough_size, largest);
        facts.emits_vertices |= callee.emits_vertices;
      });
    }
    return facts;
  }

  std::unordered_map<Id, FunctionFacts> found;

 private:
  const Module& module_;
};

}  // namespace

std::unordered_map<Id, FunctionFacts> survey_functions(const Module& module, Id entry_function) {
  FunctionSurvey survey(module);
  survey.visit(entry_function, 0);
  return std::move(survey.found);
}

}  // namespace tuff::spirv_jit::translate
