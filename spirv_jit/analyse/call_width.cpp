#include "spirv_jit/analyse/call_width.h"

#include <algorithm>
#include <bit>
#include <functional>

#include "base/abi/inspection.h"
#include "spirv_jit/analyse/uniformity.h"
#include "spirv_jit/ir/effects.h"

namespace tuff::spirv_jit::analyse {
namespace {

using ir::Node;
using ir::Op;
using ir::Scope;

// Counts the most vectors of sixteen words that are alive at once.
class LiveVectors {
 public:
  LiveVectors(const ir::Function& function, const Uniformity& uniformity)
      : first_(function.nodes.size()), last_(function.nodes.size()), starts_(function.scopes.size()) {
    visit(function.root());
    std::vector<int> changes(position_ + 2);
    for (const Node& node : function.nodes) {
      // A regular index is held as scalars, and a Boolean in a mask.
      const bool is_index = node.type == ir::Type::i32 && uniformity.shape(&node).group > 1;
      if (last_[node.id] == 0 || is_index || uniformity.is_uniform(&node)) continue;
      const int vectors = static_cast<int>(ir::bit_width(node.type) + 16) / 32;
      changes[first_[node.id]] += vectors;
      changes[last_[node.id]] -= vectors;
    }
    int alive = 0;
    for (const int change : changes) most = std::max<uint32_t>(most, alive += change);
  }

  uint32_t most = 0;

 private:
  struct OpenLoop {
    const Scope* loop;
    std::vector<const Node*> kept;  // Made before it, and so alive to its end.
  };

  void use(const Node* value) {
    last_[value->id] = position_;
    const auto began_later = [&](const OpenLoop& open) { return starts_[open.loop->id] > first_[value->id]; };
    if (const auto open = std::ranges::find_if(loops_, began_later); open != loops_.end()) open->kept.push_back(value);
  }

  void visit(const Scope& scope) {
    starts_[scope.id] = ++position_;
    if (scope.is_loop) loops_.push_back({&scope});
    for (const Node* phi : scope.phis) first_[phi->id] = position_;
    for (const Node* node : scope.body) {
      first_[node->id] = ++position_;
      for (const Node* operand : node->operands) use(operand);
      if (node->op == Op::scope) visit(*node->target);
    }
    ++position_;
    for (const Node* phi : scope.phis) {
      if (scope.is_loop) use(phi->operands[1]);
      if (!scope.is_loop) first_[phi->id] = position_;
    }
    if (!scope.is_loop) return;
    for (const Node* value : loops_.back().kept) last_[value->id] = position_;
    loops_.pop_back();
  }

  std::vector<uint32_t> first_, last_, starts_;
  std::vector<OpenLoop> loops_;
  uint32_t position_ = 0;
};

// Kernels take sixteen lanes at a time, moves between lanes would cross registers, and a subgroup that waits for
// another must not run in step with it.
bool suits_wide_calls(const Node& node) {
  using enum Op;
  constexpr std::array unsuited = {image_read, image_write, permute,  shuffle,       ballot,
                                   inspect,    call,        ray_call, matrix_product};
  return std::ranges::find(unsuited, node.op) == unsuited.end() && (effects_of(node) & ir::polls_memory) == 0;
}

uint32_t latency_cycles(const Node& node) {
  if (node.op == Op::fdiv || node.op == Op::sqrt) return 14;
  return takes_floats(node.op) || is_conversion(node.op) || node.op == Op::mul ? 3 : traits(node.op).cost;
}

bool waits_for_itself(const Scope& loop, const Uniformity& uniformity, uint32_t operations_per_cycle) {
  std::unordered_map<const Node*, uint32_t> ready;  // Cycles after the turn's start, for what depends on the last turn.
  const auto latest = [&](std::span<Node* const> values) {
    uint32_t cycles = 0;
    for (const Node* value : values) {
      if (const auto found = ready.find(value); found != ready.end()) cycles = std::max(cycles, found->second);
    }
    return cycles;
  };
  uint32_t operations = 0;
  bool is_innermost_arithmetic = true;
  const std::function<void(const Scope&)> visit = [&](const Scope& scope) {
    for (const Node* node : scope.body) {
      is_innermost_arithmetic =
          is_innermost_arithmetic && node->op != Op::image_read && !(node->op == Op::scope && node->target->is_loop);
      if (node->op == Op::scope && is_innermost_arithmetic) visit(*node->target);
      if (node->op == Op::scope || uniformity.is_uniform(node)) continue;
      ++operations;
      if (const uint32_t cycles = latest(node->operands); cycles != 0) ready[node] = cycles + latency_cycles(*node);
    }
    for (const Node* phi : scope.phis) {
      if (!scope.is_loop) ready[phi] = latest(phi->operands);
    }
  };
  for (const Node* phi : loop.phis) ready[phi] = 1;
  visit(loop);
  uint32_t carried = 0;
  for (const Node* phi : loop.phis) carried = std::max(carried, latest(phi->operands.subspan(1)));
  return is_innermost_arithmetic && operations != 0 && 2 * carried * operations_per_cycle >= 3 * operations;
}

}  // namespace

bool is_read_to_join(const Node& node) {
  if (node.op == Op::ray_call) return std::bit_cast<ir::RayCallSite>(node.detail).may_join != 0;
  return node.op == Op::image_read && joins_calls(image_op_of(node));
}

bool has_reads_to_join(const ir::Function& function) {
  bool has = false;
  for_each_node(function.root(), [&](const Node& node) { has = has || is_read_to_join(node); });
  return has && function.machine.lanes == base::lane_count;
}

// Subroutines and the driver's callbacks know of one call only, and so does local memory.
bool gains_from_looping_over_fragments(const ir::Program& program, const base::ShaderInfo& info) {
  if (info.stage != base::Stage::fragment || info.has_side_effects) return false;
  constexpr std::array unsuited = {Op::interpolate, Op::inspect,     Op::call,
                                   Op::load_local,  Op::store_local, Op::clear_local};
  constexpr size_t most_cheap_operations = 64;  // Up to here, making the call is a good part of its cost.
  size_t size = 0;
  bool is_suited = true;
  for_each_node(program.entry->root(), [&](const Node& node) {
    size += node.is_constant() ? 0 : 1;
    is_suited = is_suited && std::ranges::count(unsuited, node.op) == 0;
  });
  return is_suited && (size <= most_cheap_operations || has_reads_to_join(*program.entry));
}

bool gains_from_pairing(const ir::Program& program, const base::ShaderInfo& info, base::CpuLevel level) {
  constexpr size_t most_operations = 2048;
  if (info.stage != base::Stage::fragment || info.has_side_effects || level == base::CpuLevel::v2) return false;
  size_t size = 0;
  bool is_suited = true;
  std::vector<const Scope*> loops;
  for_each_node(program.entry->root(), [&](const Node& node) {
    size += node.is_constant() ? 0 : 1;
    is_suited = is_suited && node.op != Op::interpolate && node.op != Op::inspect && node.op != Op::call;
    if (node.op == Op::scope && node.target->is_loop) loops.push_back(node.target);
  });
  if (!is_suited || loops.empty() || size > most_operations) return false;
  const Uniformity uniformity = std::move(find_uniformity(program).of_function[program.entry.get()]);
  return std::ranges::any_of(loops, [&](const Scope* loop) {
    return waits_for_itself(*loop, uniformity, level == base::CpuLevel::v4 ? 2 : 1);
  });
}

uint32_t best_call_width(const ir::Program& program, const base::ShaderInfo& info, base::CpuLevel level) {
  constexpr size_t most_lane_operations = 2048 * base::lane_count;  // Beyond this it costs too much compile time.
  uint32_t width = info.lanes_per_call;
  if (info.stage != base::Stage::compute || info.workgroup_invocations() % (2 * width) != 0) return width;
  size_t size = 0;
  bool is_suited = true;
  for_each_node(program.entry->root(), [&](const Node& node) {
    size += node.is_constant() ? 0 : traits(node.op).cost;
    is_suited = is_suited && suits_wide_calls(node);
  });
  if (!is_suited || size * 2 * width > most_lane_operations) return width;

  const uint32_t vectors = LiveVectors(*program.entry, find_uniformity(program).of_function[program.entry.get()]).most;
  const uint32_t lanes_in_registers = level == base::CpuLevel::v4   ? 28 * 16
                                      : level == base::CpuLevel::v3 ? 14 * 8
                                                                    : 14 * 4;
  while (width < base::widest_call && info.workgroup_invocations() % (2 * width) == 0 &&
         vectors * 2 * width <= lanes_in_registers && size * 2 * width <= most_lane_operations)
    width *= 2;
  return width;
}

}  // namespace tuff::spirv_jit::analyse
