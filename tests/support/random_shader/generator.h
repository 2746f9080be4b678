// The parts of a random shader. Each is GLSL beside a function that does the same to one invocation's state.
#pragma once

#include <array>
#include <map>
#include <random>

#include "tests/support/random_shader/random_shader.h"

namespace tuff::test::generation {

constexpr uint32_t variable_count = 4;
constexpr uint32_t real_count = 2;
constexpr uint32_t array_length = 7;
constexpr uint32_t max_locals = 96;
constexpr uint32_t cells_per_invocation = 4;
constexpr uint32_t total_count = 4;

// Under maximal reconvergence, invocations meet at an operation if they have come to it by the same calls and in the
// same turn of every loop around it. The key is the operation, the group and that path. The value is each invocation's
// operand.
using Operands = std::map<uint32_t, uint32_t>;
using Meetings = std::map<std::vector<uint32_t>, Operands>;

struct State {
  uint32_t invocation;
  uint32_t pushed;
  uint32_t subgroup;
  const Meetings& known;
  Meetings& seen;
  std::array<uint32_t, total_count>& totals;
  std::array<uint32_t, variable_count> variables{};
  std::array<double, real_count> reals{};
  std::array<uint32_t, array_length> array{};
  std::array<uint32_t, max_locals> locals{};  // Counters and parameters.
  std::array<uint32_t, cells_per_invocation> cells{};
  uint32_t texel = 0;
  std::vector<uint32_t> path;

  // Gives the operands of all who meet there, as far as they are known yet.
  Operands meet(uint32_t operation, uint32_t group, uint32_t operand);
};

enum class Flow { next, breaks, continues, returns };

struct Expression {
  std::string text;
  std::function<uint32_t(const State&)> value;
};

// A float whose every step is exact, so that it has one value however a compiler rounds and fuses.
struct Real {
  std::string text;
  std::function<double(const State&)> value;
  int whole_bits;
  int fraction_bits;
};

struct Statement {
  std::string text;
  std::function<Flow(State&)> run;
};

struct Surroundings {
  uint32_t depth = 0;
  std::vector<uint32_t> locals;
  bool can_break = false;
  bool can_continue = false;
  bool in_switch = false;  // Where the spec leaves it open which invocations meet.
};

inline std::string unsigned_text(uint32_t value) { return std::to_string(value) + "u"; }
inline std::string variable_name(uint32_t number) { return "v" + std::to_string(number); }
inline std::string local_name(uint32_t number) { return "i" + std::to_string(number); }

class Generator {
 public:
  Generator(uint32_t seed, RandomShaderOptions options);
  RandomShader finish();

 private:
  struct Function {
    std::string name;
    uint32_t first_parameter;
    Statement body;
    bool has_meetings;
  };

  uint32_t pick(uint32_t count) { return random_() % count; }
  [[nodiscard]] bool has_workgroup() const { return stage_ == "comp" || stage_ == "task" || stage_ == "mesh"; }

  // expressions.cpp
  Expression leaf(const Surroundings& around);
  Expression expression(const Surroundings& around, uint32_t depth = 0);
  Expression integer_operation(const Expression& a, const Expression& b);
  Expression special_float_operation(const Expression& a, const Expression& b);
  Expression condition(const Surroundings& around);
  Real real(const Surroundings& around, uint32_t depth);
  Statement real_assignment(const Surroundings& around);

  // resources.cpp
  std::string resource_declarations() const;
  Expression regular_index(const Surroundings& around);
  Expression source_load(const Surroundings& around);
  Expression image_load(const Expression& a, const Expression& b);
  std::string cell(const std::string& block, const std::string& which) const;
  Expression cell_load(const Surroundings& around);
  Statement store(const Surroundings& around);

  // meetings.cpp
  Statement subgroup_operation(const Surroundings& around);
  Statement meeting_of_all(const Surroundings& around);
  Statement uniform_sequence(Surroundings around);

  // statements.cpp
  Statement sequence(Surroundings around);
  Statement statement(const Surroundings& around);
  Statement assignment(const Surroundings& around);
  Statement exchange(const Surroundings& around);
  Statement jump(const Surroundings& around);
  Statement selection(const Surroundings& around);
  Statement loop(Surroundings around, const std::function<Statement(const Surroundings&)>& make_body, bool is_uniform);
  Statement multiway(Surroundings around);
  Function define_function(const Surroundings& around, const std::function<Statement(const Surroundings&)>& make_body);
  Statement call(const Surroundings& around, const Function& function);
  Statement call(const Surroundings& around);

  std::mt19937 random_;
  RandomShaderOptions options_;
  std::string stage_;
  uint32_t width_ = RandomShader::graphics_invocations;  // Of the workgroup.
  uint32_t invocations_ = RandomShader::graphics_invocations;
  bool interleaves_cells_;
  uint32_t local_count_ = 0;
  uint32_t operation_count_ = 0;
  uint32_t meeting_count_ = 0;
  uint32_t function_count_ = 0;
  std::vector<Function> functions_;
  std::string function_text_;
};

Statement one_after_another(const std::vector<Statement>& statements);

}  // namespace tuff::test::generation
