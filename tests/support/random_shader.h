// A random program of nested branches, loops, switches, calls, early exits, pointer parameters and subgroup
// operations, which can both print itself as GLSL and run itself, one invocation at a time. Some of its values are
// uniform and some vary, so it tests the analysis too.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <random>
#include <string>
#include <vector>

namespace tuff::test {

class RandomShader {
 public:
  static constexpr uint32_t invocations = 40;
  static constexpr uint32_t variable_count = 4;
  static constexpr uint32_t array_length = 7;
  using Variables = std::array<uint32_t, variable_count>;

  explicit RandomShader(uint32_t seed);

  // It reads a push constant, and writes each invocation's variables to binding 0 at its end.
  [[nodiscard]] const std::string& glsl() const { return glsl_; }
  [[nodiscard]] std::vector<Variables> evaluate(uint32_t push_constant, uint32_t subgroup_size) const;

 private:
  static constexpr uint32_t max_counters = 32;

  // Under maximal reconvergence, invocations meet at an operation if they are in the same turn of every loop around it.
  // The key is the operation, the subgroup and those turns. The value is each invocation's operand.
  using Meetings = std::map<std::vector<uint32_t>, std::map<uint32_t, uint32_t>>;
  struct State {
    uint32_t invocation;
    uint32_t push_constant;
    uint32_t subgroup;
    const Meetings& known;
    Meetings& seen;
    Variables variables{};
    std::array<uint32_t, array_length> array{};
    std::array<uint32_t, max_counters> counters{};
  };
  enum class Flow { next, breaks, continues, returns };

  struct Expression {
    std::string text;
    std::function<uint32_t(const State&)> value;
  };
  struct Statement {
    std::string text;
    std::function<Flow(State&)> run;
  };
  struct Surroundings {
    uint32_t depth = 0;
    std::vector<uint32_t> counters;
    bool can_break = false;
    std::vector<uint32_t> callers_counters;
    bool in_switch = false;  // Where the spec leaves it open which invocations meet.
  };

  uint32_t pick(uint32_t count) { return random_() % count; }
  Expression leaf(const Surroundings& around);
  Expression expression(const Surroundings& around, uint32_t depth = 0);
  Expression condition(const Surroundings& around);
  Statement sequence(Surroundings around);
  Statement statement(const Surroundings& around);
  Statement assignment(const Surroundings& around);
  Statement subgroup_operation(const Surroundings& around);
  Statement exchange(const Surroundings& around);
  Statement jump(const Surroundings& around);
  Statement selection(const Surroundings& around);
  Statement loop(Surroundings around);
  Statement multiway(Surroundings around);
  Statement call(const Surroundings& around);

  std::mt19937 random_;
  uint32_t counter_count_ = 0;
  uint32_t function_count_ = 0;
  uint32_t operation_count_ = 0;
  std::string glsl_;
  Statement main_;
};

}  // namespace tuff::test
