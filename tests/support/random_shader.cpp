#include "tests/support/random_shader.h"

namespace tuff::test {
namespace {

std::string unsigned_text(uint32_t value) { return std::to_string(value) + "u"; }

}  // namespace

RandomShader::RandomShader(uint32_t seed) : random_(seed) {
  glsl_ = "layout(local_size_x = " + std::to_string(invocations) + R"() in;
    layout(push_constant) uniform Push { uint pushed; };
    layout(binding = 0) buffer Results { uvec4 results[]; };
    uint v0 = 0, v1 = 0, v2 = 0, v3 = 0;
    uint array[7] = uint[](0, 0, 0, 0, 0, 0, 0);
    void exchange(inout uint first, inout uint second) { uint old = first; first = second + 1; second = old; }
  )";
  const Statement first = call({});
  const Statement second = call({});
  main_.run = [=](State& state) { return first.run(state), second.run(state); };
  glsl_ +=
      "void main() {\n" + first.text + second.text + "results[gl_LocalInvocationIndex] = uvec4(v0, v1, v2, v3);\n}\n";
}

// Each round reads the operands that the one before saw, so it gets at least one more operation right.
std::vector<RandomShader::Variables> RandomShader::evaluate(uint32_t push_constant, uint32_t subgroup_size) const {
  for (Meetings known;;) {
    Meetings seen;
    std::vector<Variables> results;
    for (uint32_t invocation = 0; invocation < invocations; ++invocation) {
      State state{invocation, push_constant, invocation / subgroup_size, known, seen};
      main_.run(state);
      results.push_back(state.variables);
    }
    if (seen == known) return results;
    known = std::move(seen);
  }
}

RandomShader::Expression RandomShader::leaf(const Surroundings& around) {
  const uint32_t kind = pick(8);
  if (kind == 0) return {"gl_LocalInvocationIndex", [](const State& state) { return state.invocation; }};
  if (kind == 1) return {"pushed", [](const State& state) { return state.push_constant; }};
  if (kind <= 3 && !around.counters.empty()) {
    const uint32_t counter = around.counters[pick(around.counters.size())];
    return {"i" + std::to_string(counter), [=](const State& state) { return state.counters[counter]; }};
  }
  const uint32_t number = pick(kind <= 4 ? 9 : variable_count);
  if (kind <= 4) return {unsigned_text(number), [=](const State&) { return number; }};
  return {"v" + std::to_string(number), [=](const State& state) { return state.variables[number]; }};
}

RandomShader::Expression RandomShader::expression(const Surroundings& around, uint32_t depth) {
  if (depth == 2 || pick(3) == 0) return leaf(around);
  const Expression a = expression(around, depth + 1);
  const Expression b = expression(around, depth + 1);
  const auto infix = [&](const char* sign) { return "(" + a.text + sign + b.text + ")"; };
  switch (pick(6)) {
    case 0:
      return {infix(" - "), [=](const State& state) { return a.value(state) - b.value(state); }};
    case 1:
      return {infix(" * "), [=](const State& state) { return a.value(state) * b.value(state); }};
    case 2:
      return {infix(" ^ "), [=](const State& state) { return a.value(state) ^ b.value(state); }};
    case 3:
      return {"array[" + a.text + " % 7u]",
              [=](const State& state) { return state.array[a.value(state) % array_length]; }};
    default:
      return {infix(" + "), [=](const State& state) { return a.value(state) + b.value(state); }};
  }
}

RandomShader::Expression RandomShader::condition(const Surroundings& around) {
  const Expression tested = expression(around, 1);
  const uint32_t modulus = 2 + pick(4);
  return {tested.text + " % " + unsigned_text(modulus) + " == 1u",
          [=](const State& state) -> uint32_t { return tested.value(state) % modulus == 1; }};
}

RandomShader::Statement RandomShader::sequence(Surroundings around) {
  ++around.depth;
  std::vector<Statement> statements(1 + pick(3));
  std::string text;
  for (Statement& next : statements) text += (next = statement(around)).text;
  if (around.depth > 1 && pick(5) == 0) text += statements.emplace_back(jump(around)).text;
  return {text, [=](State& state) {
            for (const Statement& next : statements) {
              if (const Flow flow = next.run(state); flow != Flow::next) return flow;
            }
            return Flow::next;
          }};
}

RandomShader::Statement RandomShader::statement(const Surroundings& around) {
  if (around.depth > 4 || counter_count_ == max_counters) return assignment(around);
  switch (pick(10)) {
    case 0:
    case 1:
    case 2:
      return selection(around);
    case 3:
    case 4:
      return loop(around);
    case 5:
      return pick(2) == 0 ? multiway(around) : call(around);
    case 6:
      return around.in_switch || pick(3) == 0 ? exchange(around) : subgroup_operation(around);
    default:
      return assignment(around);
  }
}

RandomShader::Statement RandomShader::assignment(const Surroundings& around) {
  const Expression value = expression(around);
  const uint32_t target = pick(variable_count + 1);
  if (target == variable_count) {
    const Expression index = leaf(around);
    return {"array[" + index.text + " % 7u] = " + value.text + ";\n", [=](State& state) {
              return state.array[index.value(state) % array_length] = value.value(state), Flow::next;
            }};
  }
  const std::string name = "v" + std::to_string(target);
  const uint32_t kept = pick(4);
  return {name + " = " + name + " * " + unsigned_text(kept) + " + " + value.text + ";\n", [=](State& state) {
            state.variables[target] = state.variables[target] * kept + value.value(state);
            return Flow::next;
          }};
}

RandomShader::Statement RandomShader::subgroup_operation(const Surroundings& around) {
  constexpr std::array names = {"subgroupAdd", "subgroupExclusiveAdd", "subgroupMax", "subgroupBroadcastFirst"};
  const uint32_t kind = pick(names.size());
  const uint32_t operation = operation_count_++;
  const uint32_t target = pick(variable_count);
  const Expression operand = expression(around, 1);
  return {"v" + std::to_string(target) + " = " + names[kind] + "(" + operand.text + ");\n", [=](State& state) {
            std::vector key = {operation, state.subgroup};
            for (const uint32_t counter : around.callers_counters) key.push_back(state.counters[counter]);
            for (const uint32_t counter : around.counters) key.push_back(state.counters[counter]);
            state.seen[key][state.invocation] = operand.value(state);
            uint32_t& result = state.variables[target] = 0;
            const auto meeting = state.known.find(key);
            if (meeting == state.known.end()) return Flow::next;
            for (const auto& [invocation, value] : meeting->second) {
              if (kind == 0 || (kind == 1 && invocation < state.invocation)) result += value;
              if (kind == 2) result = std::max(result, value);
            }
            if (kind == 3) result = meeting->second.begin()->second;
            return Flow::next;
          }};
}

RandomShader::Statement RandomShader::exchange(const Surroundings& around) {
  const Expression index = leaf(around);
  const uint32_t other = pick(variable_count);
  return {"exchange(array[" + index.text + " % 7u], v" + std::to_string(other) + ");\n", [=](State& state) {
            uint32_t& element = state.array[index.value(state) % array_length];
            std::swap(element, state.variables[other]);
            return ++element, Flow::next;
          }};
}

RandomShader::Statement RandomShader::jump(const Surroundings& around) {
  const uint32_t kind = pick(5);
  if (kind < 2 && around.can_break) return {"break;\n", [](State&) { return Flow::breaks; }};
  if (kind < 4 && !around.counters.empty()) return {"continue;\n", [](State&) { return Flow::continues; }};
  return {"return;\n", [](State&) { return Flow::returns; }};
}

RandomShader::Statement RandomShader::selection(const Surroundings& around) {
  const Expression test = condition(around);
  const Statement then = pick(4) == 0 ? jump(around) : sequence(around);
  const Statement otherwise = pick(2) == 0 ? sequence(around) : Statement{"", [](State&) { return Flow::next; }};
  return {
      "if (" + test.text + ") {\n" + then.text + (otherwise.text.empty() ? "" : "} else {\n") + otherwise.text + "}\n",
      [=](State& state) { return (test.value(state) != 0 ? then : otherwise).run(state); }};
}

RandomShader::Statement RandomShader::loop(Surroundings around) {
  const uint32_t counter = counter_count_++;
  const std::string name = "i" + std::to_string(counter);
  const Expression bound = leaf(around);
  const bool tests_first = pick(3) != 0;
  around.counters.push_back(counter);
  around.can_break = true;
  const Statement body = sequence(around);
  const std::string test = " < " + bound.text + " % 5u";
  return {tests_first ? "for (uint " + name + " = 0; " + name + test + "; ++" + name + ") {\n" + body.text + "}\n"
                      : "uint " + name + " = 0;\ndo {\n" + body.text + "} while (++" + name + test + ");\n",
          [=](State& state) {
            uint32_t& count = state.counters[counter];
            for (count = 0; (count == 0 && !tests_first) || count < bound.value(state) % 5; ++count) {
              const Flow flow = body.run(state);
              if (flow == Flow::returns) return flow;
              if (flow == Flow::breaks) break;
            }
            return Flow::next;
          }};
}

// Three cases and a default in any position, each of which may fall through.
RandomShader::Statement RandomShader::multiway(Surroundings around) {
  const Expression selector = expression(around);
  const uint32_t default_at = pick(4);
  around.can_break = around.in_switch = true;
  ++around.depth;
  std::vector<Statement> bodies;
  std::vector<bool> ends_in_break;
  std::string text = "switch (" + selector.text + " % 5u) {\n";
  for (uint32_t index = 0; index < 4; ++index) {
    text += (index == default_at ? "default" : "case " + unsigned_text(index)) + ": {\n";
    text +=
        bodies.emplace_back(sequence(around)).text + (ends_in_break.emplace_back(pick(2) == 0) ? "} break;\n" : "}\n");
  }
  return {text + "}\n", [=](State& state) {
            const uint32_t chosen = selector.value(state) % 5;
            for (uint32_t index = chosen == 4 ? default_at : chosen; index < 4; ++index) {
              const Flow flow = bodies[index].run(state);
              if (flow == Flow::continues || flow == Flow::returns) return flow;
              if (flow == Flow::breaks || ends_in_break[index]) break;
            }
            return Flow::next;
          }};
}

RandomShader::Statement RandomShader::call(const Surroundings& around) {
  Surroundings inside{
      .depth = around.depth, .callers_counters = around.callers_counters, .in_switch = around.in_switch};
  inside.callers_counters.insert(inside.callers_counters.end(), around.counters.begin(), around.counters.end());
  const Statement body = sequence(inside);
  const std::string name = "f" + std::to_string(function_count_++) + "()";
  glsl_ += "void " + name + " {\n" + body.text + "}\n";
  return {name + ";\n", [=](State& state) { return body.run(state), Flow::next; }};
}

}  // namespace tuff::test
