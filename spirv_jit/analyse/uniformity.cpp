#include "spirv_jit/analyse/uniformity.h"

#include <algorithm>
#include <bit>

namespace tuff::spirv_jit::analyse {
namespace {

using ir::Node;
using ir::Op;
using ir::Scope;

constexpr Shape varying{1, 0};
constexpr uint32_t never = ~0U;
constexpr uint32_t word_bits = 32;

// A test and a branch that is often mispredicted cost about as much as this many vector operations.
constexpr uint64_t cheap_cost = ir::OpTraits::costly - 1;
constexpr uint64_t must_skip = ir::OpTraits::costly;

Shape make_shape(uint32_t group, uint32_t stride) { return group == 1 ? varying : Shape{group, stride}; }

Shape meet(Shape a, Shape b) {
  if (a.group == 0 || b.group == 0) return a.group == 0 ? b : a;
  return a.stride == b.stride ? make_shape(std::min(a.group, b.group), a.stride) : varying;
}

class UniformitySolver {
 public:
  UniformitySolver(const ir::Function& function, const std::vector<bool>& varying_parameters)
      : varying_parameters_(varying_parameters),
        result_{function.machine.lanes, std::vector<Shape>(function.nodes.size()),
                std::vector<Skip>(function.nodes.size()), std::vector<ScopeFlow>(function.scopes.size())},
        extents_(function.scopes.size()),
        zero_bits_(function.nodes.size(), word_bits) {
    do {
      ++sweeps_;
      changed_ = false;
      position_ = 0;
      costs_ = {0};
      skip_points_.clear();
      sweep(function.root());
    } while (changed_);
    for (const auto& [node, position] : skip_points_) {
      Skip& skip = result_.skips[node->id];
      skip.is_worth_a_branch = costs_[extents_[skip.to->id].end] - costs_[position] > cheap_cost;
    }
  }

  Uniformity take() { return std::move(result_); }

 private:
  struct Extent {
    uint32_t start = 0;
    uint32_t end = 0;
    uint32_t waits_from = never;  // From here on, lanes may be waiting at the block's end.
  };

  void step(uint64_t cost) {
    ++position_;
    costs_.push_back(costs_.back() + cost);
  }

  void lower(const Node& node, Shape shape) {
    Shape& known = result_.shapes[node.id];
    const bool is_new = known.group == 0;
    shape = meet(known, shape);
    changed_ |= !is_new && shape != known;
    known = shape;
    uint32_t zero_bits = node.type == ir::Type::i32 ? zero_bits_of(node, std::max(shape.group, 1U)) : 0;
    // A counter that is halved would otherwise lose one bit in each sweep.
    if (sweeps_ > 2 && node.op == Op::phi && zero_bits < zero_bits_[node.id]) zero_bits = 0;
    changed_ |= !is_new && zero_bits < zero_bits_[node.id];
    zero_bits_[node.id] = std::min<uint32_t>(zero_bits_[node.id], zero_bits);
  }

  // In every lane whose index is a multiple of `group`.
  [[nodiscard]] uint32_t zero_bits_every(const Node* node, uint32_t group) const {
    const Shape shape = result_.shape(node);
    const uint32_t step = shape.group > group ? shape.stride * group : 0;
    return std::min<uint32_t>(zero_bits_[node->id], std::countr_zero(step));
  }

  [[nodiscard]] uint32_t zero_bits_of(const Node& node, uint32_t group) const {
    const auto of = [&](size_t operand) { return zero_bits_every(node.operands[operand], group); };
    const bool by_constant = node.operands.size() == 2 && node.operands[1]->is_constant();
    const uint32_t shift = by_constant ? node.operands[1]->immediate % word_bits : 0;
    switch (node.op) {
      case Op::constant:
      case Op::undefined: return std::countr_zero(static_cast<uint32_t>(node.immediate));
      case Op::lane_in_group: return word_bits;
      case Op::group_start: return std::countr_zero(node.immediate);
      case Op::add:
      case Op::sub:
      case Op::bit_or:
      case Op::bit_xor: return std::min(of(0), of(1));
      case Op::bit_and: return std::max(of(0), of(1));
      case Op::mul: return std::min(of(0) + of(1), word_bits);
      case Op::shl: return std::min(of(0) + shift, word_bits);
      case Op::lshr: return by_constant && of(0) > shift ? of(0) - shift : 0;
      case Op::phi: {
        uint32_t least = word_bits;
        for (size_t operand = 0; operand < node.operands.size(); ++operand) least = std::min(least, of(operand));
        return least;
      }
      default: return 0;
    }
  }

  void sweep(const Scope& scope) {
    extents_[scope.id].start = position_;
    if (scope.is_loop) {
      step(must_skip);
      for (const Node* phi : scope.phis) lower(*phi, result_.shape(phi->operands[0]));
    }
    for (const Node* node : scope.body) {
      if (node->op == Op::scope) {
        sweep(*node->target);
        if (result_.scopes[node->target->id].loses_lanes) note_skip(*node, innermost_waiting(&scope, nullptr));
      } else if (node->op == Op::exit) {
        step(1);
        visit_exit(*node);
      } else {
        lower(*node, shape_of(*node));
        step(cost_of(*node));
      }
    }
    step(scope.is_loop ? must_skip : 0);
    extents_[scope.id].end = position_;
    for (const Node* phi : scope.phis) {
      if (result_.scopes[scope.id].collects && !passes_one_value(*phi)) lower(*phi, varying);
      for (const Node* operand : phi->operands) lower(*phi, result_.shape(operand));
    }
  }

  [[nodiscard]] const Scope* innermost_waiting(const Scope* from, const Scope* outside) const {
    for (const Scope* scope = from; scope != outside; scope = scope->parent) {
      if (extents_[scope->id].waits_from <= position_) return scope;
    }
    return nullptr;
  }

  void note_skip(const Node& node, const Scope* to) {
    result_.skips[node.id].to = to;
    if (to != nullptr) skip_points_.emplace_back(&node, position_);
  }

  void visit_exit(const Node& exit) {
    const Scope* block = exit.target;
    const Scope* waiting = innermost_waiting(exit.home, block);
    if (waiting == nullptr && result_.is_uniform(exit.operands[0])) return;

    note_skip(exit, waiting != nullptr ? waiting : block);
    result_.scopes[block->id].collects = true;
    for (const Scope* left = exit.home; left != block; left = left->parent) result_.scopes[left->id].loses_lanes = true;
    // In a loop, lanes may be waiting since an earlier iteration.
    const Scope* loop = loop_between(exit.home, block);
    const uint32_t from = loop != nullptr ? extents_[loop->id].start : position_;
    uint32_t& waits_from = extents_[block->id].waits_from;
    changed_ |= loop != nullptr && from < waits_from;
    waits_from = std::min(waits_from, from);
  }

  // Equal operands give equal results, so a group in which no operand varies stays one.
  [[nodiscard]] Shape shape_from(std::span<Node* const> operands) const {
    Shape shape{result_.lanes, 0};
    for (const Node* operand : operands) shape = meet(shape, result_.shape(operand));
    return shape;
  }

  [[nodiscard]] Shape shape_of_word_arithmetic(const Node& node) const {
    const Shape left = result_.shape(node.operands[0]);
    const Shape right = result_.shape(node.operands[1]);
    const uint32_t group = std::min(left.group, right.group);
    if (node.op == Op::add) return make_shape(group, left.stride + right.stride);
    if (node.op == Op::sub) return make_shape(group, left.stride - right.stride);
    if (!node.operands[1]->is_constant()) return shape_from(node.operands);
    const auto constant = static_cast<uint32_t>(node.operands[1]->immediate);
    return make_shape(group, node.op == Op::mul ? left.stride * constant : left.stride << constant % 32);
  }

  // The most lanes over which a value that is regular is sure not to pass a multiple of 2 to the power of `bits`.
  [[nodiscard]] uint32_t run_below(const Node* node, uint32_t bits) const {
    const Shape shape = result_.shape(node);
    uint32_t run = shape.group;
    while (run > 1 && uint64_t{shape.stride} * (run - 1) >> std::min(bits, zero_bits_every(node, run)) != 0) run /= 2;
    return run;
  }

  // Splitting an index into a row and a column: within such a run the row stays, and the column keeps the stride.
  [[nodiscard]] Shape shape_of_split(const Node& node) const {
    const Node* index = node.operands[0];
    const Shape shape = result_.shape(index);
    if (node.type != ir::Type::i32 || shape.stride == 0 || !node.operands[1]->is_constant())
      return shape_from(node.operands);
    const auto constant = static_cast<uint32_t>(node.operands[1]->immediate);
    const auto row = [&](uint32_t bits) { return make_shape(run_below(index, bits), 0); };
    const auto column = [&](uint32_t bits) { return make_shape(run_below(index, bits), shape.stride); };
    switch (node.op) {
      case Op::lshr:
      case Op::ashr: return row(constant % word_bits);
      case Op::udiv: return constant == 0 ? varying : row(std::countr_zero(constant));
      case Op::urem: return constant == 0 ? varying : column(std::countr_zero(constant));
      case Op::bit_and: return constant % 2 == 0 ? row(std::countr_zero(constant)) : column(std::countr_one(constant));
      default: return column(std::countr_zero(constant));
    }
  }

  [[nodiscard]] Shape shape_of(const Node& node) const {
    const Shape uniform{result_.lanes, 0};
    switch (node.op) {
      case Op::lane_in_group: return make_shape(node.immediate, 1);
      case Op::group_start: return make_shape(node.immediate, 0);
      case Op::ballot: return uniform;
      case Op::parameter: return varying_parameters_[node.immediate] ? varying : uniform;
      case Op::add:
      case Op::sub:
      case Op::mul:
      case Op::shl: return node.type == ir::Type::i32 ? shape_of_word_arithmetic(node) : shape_from(node.operands);
      case Op::lshr:
      case Op::ashr:
      case Op::udiv:
      case Op::urem:
      case Op::bit_and:
      case Op::bit_or:
      case Op::bit_xor: return shape_of_split(node);
      case Op::shuffle:
        return result_.is_uniform(node.operands[0]) ? uniform : meet(uniform, result_.shape(node.operands[1]));
      case Op::permute: return result_.is_uniform(node.operands[0]) ? uniform : varying;
      case Op::load_constant: return shape_from(node.operands.first(3));
      default: return traits(node.op).is_varying ? varying : shape_from(node.operands);
    }
  }

  [[nodiscard]] uint64_t cost_of(const Node& node) const {
    if (node.op == Op::store_local) return result_.is_uniform(node.operands[0]) ? 2 : must_skip;
    const bool gathers = traits(node.op).reads_memory && result_.shape(&node) == varying;
    return gathers ? must_skip : traits(node.op).cost;
  }

  const std::vector<bool>& varying_parameters_;
  Uniformity result_;
  std::vector<Extent> extents_;
  std::vector<uint8_t> zero_bits_;  // How many low bits of a word are zero in the first lane of each of its groups.
  std::vector<uint64_t> costs_;     // Of all the code up to each position.
  std::vector<std::pair<const Node*, uint32_t>> skip_points_;
  uint32_t sweeps_ = 0;
  uint32_t position_ = 0;
  bool changed_ = false;
};

}  // namespace

const Scope* loop_between(const Scope* inner, const Scope* block) {
  const Scope* loop = nullptr;
  for (; inner != block; inner = inner->parent) {
    if (inner == nullptr) return nullptr;
    if (inner->is_loop) loop = inner;
  }
  return loop;
}

bool passes_one_value(const Node& phi) {
  const Node* first = phi.operands[0];
  return std::ranges::all_of(phi.operands, [&](const Node* operand) { return operand == first; }) &&
         loop_between(home_of(first), phi.target) == nullptr;
}

ProgramUniformity find_uniformity(const ir::Program& program) {
  ProgramUniformity found;
  for (const std::unique_ptr<ir::Function>& subroutine : program.subroutines)
    found.varying_parameters.emplace_back(subroutine ? subroutine->parameter_count : 0);
  const auto solve = [&](const ir::Function* function, const std::vector<bool>& varying_parameters) {
    if (function == nullptr) return;
    const Uniformity& own = found.of_function[function] = UniformitySolver(*function, varying_parameters).take();
    for_each_node(function->root(), [&](const Node& node) {
      for (size_t index = 0; node.op == Op::call && index < node.operands.size(); ++index) {
        if (!own.is_uniform(node.operands[index])) found.varying_parameters[node.immediate][index] = true;
      }
    });
  };
  solve(program.preamble.get(), {});
  solve(program.entry.get(), {});
  for (size_t index = program.subroutines.size(); index-- > 0;)
    solve(program.subroutines[index].get(), found.varying_parameters[index]);
  return found;
}

}  // namespace tuff::spirv_jit::analyse
