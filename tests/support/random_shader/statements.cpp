// Assignments, control flow and calls.
#include "tests/support/random_shader/generator.h"

namespace tuff::test::generation {

Statement one_after_another(const std::vector<Statement>& statements) {
  std::string text;
  for (const Statement& next : statements) text += next.text;
  return {text, [=](State& state) {
            for (const Statement& next : statements) {
              if (const Flow flow = next.run(state); flow != Flow::next) return flow;
            }
            return Flow::next;
          }};
}

Statement Generator::sequence(Surroundings around) {
  ++around.depth;
  std::vector<Statement> statements(1 + pick(3));
  for (Statement& next : statements) next = statement(around);
  if (around.depth > 2 && pick(5) == 0) statements.push_back(jump(around));
  return one_after_another(statements);
}

Statement Generator::statement(const Surroundings& around) {
  const bool may_nest = around.depth <= 4 && local_count_ + 24 < max_locals;
  switch (may_nest ? pick(13) : 7 + pick(6)) {
    case 0:
    case 1:
    case 2:
      return selection(around);
    case 3:
    case 4:
      return loop(around, [&](const Surroundings& inside) { return sequence(inside); }, false);
    case 5:
      return pick(2) == 0 ? multiway(around) : call(around);
    case 6:
      // Only in one row is it sure which invocations form a subgroup.
      return around.in_switch || stage_ != "comp" || width_ != invocations_ || pick(3) == 0
                 ? exchange(around)
                 : subgroup_operation(around);
    case 7:
    case 8:
      return store(around);
    case 9:
      return real_assignment(around);
    default:
      return assignment(around);
  }
}

Statement Generator::assignment(const Surroundings& around) {
  const Expression value = expression(around);
  const uint32_t target = pick(variable_count + 1);
  if (target == variable_count) {
    const Expression index = leaf(around);
    return {"array[" + index.text + " % 7u] = " + value.text + ";\n", [=](State& state) {
              return state.array[index.value(state) % array_length] = value.value(state), Flow::next;
            }};
  }
  const std::string name = variable_name(target);
  const uint32_t kept = pick(4);
  return {name + " = " + name + " * " + unsigned_text(kept) + " + " + value.text + ";\n", [=](State& state) {
            state.variables[target] = state.variables[target] * kept + value.value(state);
            return Flow::next;
          }};
}

Statement Generator::exchange(const Surroundings& around) {
  const Expression index = leaf(around);
  const uint32_t other = pick(variable_count);
  return {"exchange(array[" + index.text + " % 7u], v" + std::to_string(other) + ");\n", [=](State& state) {
            uint32_t& element = state.array[index.value(state) % array_length];
            std::swap(element, state.variables[other]);
            return ++element, Flow::next;
          }};
}

Statement Generator::jump(const Surroundings& around) {
  const uint32_t kind = pick(5);
  if (kind < 2 && around.can_break) return {"break;\n", [](State&) { return Flow::breaks; }};
  if (kind < 4 && around.can_continue) return {"continue;\n", [](State&) { return Flow::continues; }};
  return {"return v1;\n", [](State&) { return Flow::returns; }};
}

Statement Generator::selection(const Surroundings& around) {
  const Expression test = condition(around);
  const Statement then = pick(4) == 0 ? jump(around) : sequence(around);
  const Statement otherwise = pick(2) == 0 ? sequence(around) : Statement{"", [](State&) { return Flow::next; }};
  return {
      "if (" + test.text + ") {\n" + then.text + (otherwise.text.empty() ? "" : "} else {\n") + otherwise.text + "}\n",
      [=](State& state) { return (test.value(state) != 0 ? then : otherwise).run(state); }};
}

Statement Generator::loop(Surroundings around, const std::function<Statement(const Surroundings&)>& make_body,
                          bool is_uniform) {
  const uint32_t counter = local_count_++;
  const std::string name = local_name(counter);
  const uint32_t count = 1 + pick(3);
  const Expression counted{unsigned_text(count), [=](const State&) { return count; }};
  const Expression pushed{"pushed % 3u", [](const State& state) { return state.pushed % 3; }};
  const Expression bound = pick(3) == 0 ? counted : is_uniform ? pushed : leaf(around);
  const bool tests_first = pick(3) != 0;
  const std::string hint = std::array{"", "", "[[unroll]] ", "[[dont_unroll]] "}[pick(4)];
  around.locals.push_back(counter);
  around.can_break = around.can_continue = true;
  const Statement body = make_body(around);
  const std::string test = " < " + bound.text + " % 5u";
  return {tests_first
              ? hint + "for (uint " + name + " = 0; " + name + test + "; ++" + name + ") {\n" + body.text + "}\n"
              : "uint " + name + " = 0;\n" + hint + "do {\n" + body.text + "} while (++" + name + test + ");\n",
          [=](State& state) {
            uint32_t& turn = state.locals[counter];
            for (turn = 0; (turn == 0 && !tests_first) || turn < bound.value(state) % 5; ++turn) {
              state.path.push_back(turn);
              const Flow flow = body.run(state);
              state.path.pop_back();
              if (flow == Flow::returns) return flow;
              if (flow == Flow::breaks) break;
            }
            return Flow::next;
          }};
}

// Three cases and a default in any position, each of which may fall through.
Statement Generator::multiway(Surroundings around) {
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

// It takes one word, and another that it changes. It gives v1.
Generator::Function Generator::define_function(const Surroundings& around,
                                               const std::function<Statement(const Surroundings&)>& make_body) {
  const uint32_t first = local_count_;
  local_count_ += 2;
  const uint32_t meetings_before = meeting_count_;
  const Statement change{local_name(first + 1) + " += " + local_name(first) + " + v0;\n", [=](State& state) {
                           return state.locals[first + 1] += state.locals[first] + state.variables[0], Flow::next;
                         }};
  const Statement body = one_after_another(
      {change, make_body({.depth = around.depth, .locals = {first, first + 1}, .in_switch = around.in_switch})});
  const std::string name = "f" + std::to_string(function_count_++);
  function_text_ += "uint " + name + "(uint " + local_name(first) + ", inout uint " + local_name(first + 1) + ") {\n" +
                    body.text + "return v1;\n}\n";
  return {name, first, body, meeting_count_ != meetings_before};
}

Statement Generator::call(const Surroundings& around, const Function& function) {
  const uint32_t site = operation_count_++;
  const Expression argument = leaf(around);
  const uint32_t changed = pick(variable_count);
  const uint32_t target = pick(variable_count);
  meeting_count_ += function.has_meetings ? 1 : 0;
  return {variable_name(target) + " = " + function.name + "(" + argument.text + ", " + variable_name(changed) + ");\n",
          [=](State& state) {
            state.locals[function.first_parameter] = argument.value(state);
            state.locals[function.first_parameter + 1] = state.variables[changed];
            state.path.push_back(site);
            function.body.run(state);
            state.path.pop_back();
            const uint32_t result = state.variables[1];
            state.variables[changed] = state.locals[function.first_parameter + 1];
            return state.variables[target] = result, Flow::next;
          }};
}

Statement Generator::call(const Surroundings& around) {
  // An earlier function is called again only near the top, or a shader could take very long to run.
  if (!functions_.empty() && around.depth <= 2 && pick(3) == 0) {
    const Function earlier = functions_[pick(functions_.size())];
    if (!around.in_switch || !earlier.has_meetings) return call(around, earlier);
  }
  if (local_count_ + 8 > max_locals) return assignment(around);
  const Function function = define_function(around, [&](const Surroundings& inside) { return sequence(inside); });
  functions_.push_back(function);
  return call(around, function);
}

}  // namespace tuff::test::generation
