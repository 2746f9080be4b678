// Statements in which invocations see each other's values.
#include <algorithm>

#include "tests/support/random_shader/generator.h"

namespace tuff::test::generation {

Operands State::meet(uint32_t operation, uint32_t group, uint32_t operand) {
  std::vector key = {operation, group};
  key.insert(key.end(), path.begin(), path.end());
  seen[key][invocation] = operand;
  const auto meeting = known.find(key);
  return meeting != known.end() ? meeting->second : Operands{{invocation, operand}};
}

Statement Generator::subgroup_operation(const Surroundings& around) {
  constexpr std::array names = {"subgroupAdd", "subgroupExclusiveAdd", "subgroupMax", "subgroupBroadcastFirst"};
  const uint32_t kind = pick(names.size());
  const uint32_t operation = operation_count_++;
  const uint32_t target = pick(variable_count);
  const Expression operand = expression(around, 1);
  ++meeting_count_;
  return {variable_name(target) + " = " + names[kind] + "(" + operand.text + ");\n", [=](State& state) {
            const Operands operands = state.meet(operation, state.subgroup, operand.value(state));
            uint32_t& result = state.variables[target] = 0;
            for (const auto& [invocation, value] : operands) {
              if (kind == 0 || (kind == 1 && invocation < state.invocation)) result += value;
              if (kind == 2) result = std::max(result, value);
            }
            if (kind == 3) result = operands.begin()->second;
            return Flow::next;
          }};
}

// Through a derivative, or through shared memory or a patch's outputs between barriers.
Statement Generator::meeting_of_all(const Surroundings& around) {
  const uint32_t operation = operation_count_++;
  const uint32_t target = pick(variable_count);
  const Expression operand = expression(around, 1);
  const std::string result = variable_name(target) + " = ";
  const auto meeting = [=](const std::string& text, const std::function<uint32_t(const State&, Operands&)>& value) {
    return Statement{text, [=](State& state) {
                       Operands operands = state.meet(operation, 0, operand.value(state));
                       return state.variables[target] = value(state, operands), Flow::next;
                     }};
  };
  if (stage_ == "frag") {
    const uint32_t step = pick(2) == 0 ? 1 : RandomShader::square_size;
    const uint32_t fixed_bits = pick(2) == 0 ? step : 1 | RandomShader::square_size;
    const std::string name = std::string(step == 1 ? "dFdx" : "dFdy") + (fixed_bits == step ? "Fine" : "Coarse");
    return meeting(result + "uint(int(" + name + "(float(" + operand.text + " % 999u))));\n",
                   [=](const State& state, Operands& operands) {
                     const uint32_t first = state.invocation & ~fixed_bits;
                     return operands[first + step] % 999 - operands[first] % 999;
                   });
  }
  if (stage_ != "tesc" && !has_workgroup()) return assignment(around);

  const uint32_t count = has_workgroup() ? invocations_ : RandomShader::patch_vertices;
  const Expression partner = regular_index(around);
  const std::string from = "[" + partner.text + " % " + unsigned_text(count) + "]";
  const auto partners = [=](const State& state, Operands& operands) {
    return operands[state.invocation / count * count + partner.value(state) % count];
  };
  const uint32_t kind = has_workgroup() ? pick(4) : 0;
  if (kind == 1)
    return meeting("pairs[ID] = uvec2(ID, " + operand.text + "); barrier(); " + result + "(pairs" + from +
                       " + 0u).y; barrier();\n",
                   partners);
  if (kind == 2) {
    return meeting("if (ID == 3u) sum = 0; barrier(); atomicAdd(sum, " + operand.text + "); barrier(); " + result +
                       "sum; barrier();\n",
                   [](const State&, Operands& operands) {
                     uint32_t sum = 0;
                     for (const auto& [invocation, value] : operands) sum += value;
                     return sum;
                   });
  }
  const std::string own = has_workgroup() ? "ID" : "gl_InvocationID";
  return meeting(
      "exchanged[" + own + "] = " + operand.text + "; barrier(); " + result + "exchanged" + from + "; barrier();\n",
      partners);
}

// Every invocation runs each of these statements, in step with the others.
Statement Generator::uniform_sequence(Surroundings around) {
  const auto inner = [&](const Surroundings& inside) { return uniform_sequence(inside); };
  // GLSL allows a patch's barrier only at the top of main.
  const bool may_nest = around.depth++ < 2 && stage_ != "tesc" && local_count_ + 8 < max_locals;
  std::vector<Statement> statements;
  for (uint32_t count = around.depth == 1 ? 3 + pick(2) : 1 + pick(2); count > 0; --count) {
    const uint32_t kind = pick(may_nest ? 8 : 6);
    if (kind < 3) statements.push_back(call(around));
    if (kind == 3) statements.push_back(assignment(around));
    if (kind == 4 || kind == 5) statements.push_back(meeting_of_all(around));
    if (kind == 6) statements.push_back(loop(around, inner, true));
    if (kind == 7) {
      const Function function = define_function(around, inner);
      statements.insert(statements.end(), {call(around, function), call(around, function)});
    }
  }
  return one_after_another(statements);
}

}  // namespace tuff::test::generation
