// Finds how each value varies across the lanes of a call, and where lanes part and meet again. The two depend on each
// other, so they are solved together.
#pragma once

#include <unordered_map>

#include "spirv_jit/ir/function.h"

namespace tuff::spirv_jit::analyse {

// Within each group of neighbouring lanes, a value grows by `stride` from one lane to the next. A uniform value is one
// group with no stride, a linear one is one group with a stride, and a varying one has groups of one lane. The sizes
// in between are the rows of a narrow workgroup, and small subgroups.
struct Shape {
  uint32_t group = 0;  // Zero until the analysis has reached the value.
  uint32_t stride = 0;

  bool operator==(const Shape&) const = default;
};

// Lanes that take an exit while others go on are switched off, and wait at the end of its block.
struct ScopeFlow {
  bool collects = false;     // Lanes may arrive at its end at different times.
  bool loses_lanes = false;  // Some lanes may leave it for an outer block while others stay.
};

// What happens at an exit, or at the end of a block that loses lanes, when no lane is left running.
struct Skip {
  const ir::Scope* to = nullptr;  // The innermost block at which lanes may wait. Null: all lanes take the exit.
  bool is_worth_a_branch = true;  // If not, the code up to there is cheap and harmless with every lane off.
};

struct Uniformity {
  uint32_t lanes = 0;
  std::vector<Shape> shapes;      // By node.
  std::vector<Skip> skips;        // By node, for exits and scopes.
  std::vector<ScopeFlow> scopes;  // By scope.

  [[nodiscard]] Shape shape(const ir::Node* node) const { return shapes[node->id]; }
  [[nodiscard]] bool is_uniform(const ir::Node* node) const { return shape(node) == Shape{lanes, 0}; }
};

// A parameter is uniform if it is so at every call, and a result never is.
struct ProgramUniformity {
  std::unordered_map<const ir::Function*, Uniformity> of_function;
  std::vector<std::vector<bool>> varying_parameters;  // For each subroutine.
};

ProgramUniformity find_uniformity(const ir::Program& program);

// Whether a block's phi only carries one value out of the block, which is the same whenever a lane leaves.
bool passes_one_value(const ir::Node& phi);
// The outermost loop around `inner` that is inside `block`, or null.
const ir::Scope* loop_between(const ir::Scope* inner, const ir::Scope* block);

}  // namespace tuff::spirv_jit::analyse
