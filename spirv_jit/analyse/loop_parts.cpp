#include "spirv_jit/analyse/loop_parts.h"

#include <algorithm>
#include <bit>

#include "base/abi/shader_abi.h"
#include "base/values/integer_math.h"

namespace tuff::spirv_jit::analyse {
namespace {

// Whether running the scope again would give the same values and do nothing else. It holds no further loop.
bool can_run_again(const ir::Scope& scope, const ir::Scope& block, const ir::Scope& loop) {
  return std::ranges::all_of(scope.body, [&](const ir::Node* node) {
    switch (node->op) {
      case ir::Op::scope:
        return (node->target == &loop || !node->target->is_loop) && can_run_again(*node->target, block, loop);
      case ir::Op::exit: return node->target->depth >= block.depth;
      case ir::Op::load: return std::bit_cast<ir::MemoryAccess>(node->immediate).is_fresh == 0;
      case ir::Op::load_constant:
      case ir::Op::part: return true;
      default: return is_pure(node->op);
    }
  });
}

class LoopSplitter {
 public:
  LoopSplitter(const ir::Scope& block, const ir::Scope& loop, const Uniformity& uniformity, uint32_t spare_words)
      : block_(block), loop_(loop), uniformity_(uniformity), spare_words_(spare_words) {}

  std::vector<LoopPart> split() {
    constexpr size_t most_operations = 4096;  // In all runs together.
    const uint32_t words = carried_words([](const ir::Node*) { return true; });
    if (words <= spare_words_ || !can_run_again(block_, block_, loop_)) return {};
    for_each_node(block_, [&](const ir::Node& node) {
      inside_.insert(&node);
      if (node.op == ir::Op::scope) inside_.insert(node.target->phis.begin(), node.target->phis.end());
    });
    const uint32_t count = base::divide_up(words, spare_words_);
    if (inside_.size() > most_operations / 2) return {};

    LoopPart control;
    for_each_node(block_, [&](const ir::Node& node) {
      if (node.op == ir::Op::scope || node.op == ir::Op::exit) add_to(control, &node);
    });
    LoopPart whole = control;
    for (const ir::Node* result : block_.phis) add_to(whole, result);
    std::vector<LoopPart> parts;
    size_t closed_cost = 0;
    for (const ir::Node* result : block_.phis) {
      if (parts.empty() || carried_words(parts.back()) >= base::divide_up(words, count)) {
        if (!parts.empty()) closed_cost += cost_of(parts.back());
        if (closed_cost > most_operations) return {};
        parts.push_back(control);
      }
      add_to(parts.back(), result);
    }
    const bool pays = parts.size() > 1 && closed_cost + cost_of(parts.back()) < cost_of(whole);
    return pays ? parts : std::vector<LoopPart>();
  }

 private:
  void add_to(LoopPart& part, const ir::Node* wanted) const {
    part.insert(wanted);
    for (std::vector pending = {wanted}; !pending.empty();) {
      const ir::Node* node = pending.back();
      pending.pop_back();
      for (const ir::Node* operand : node->operands) {
        if (inside_.contains(operand) && part.insert(operand).second) pending.push_back(operand);
      }
    }
  }

  // Counted in vectors of sixteen words.
  template <class Counts>
  [[nodiscard]] uint32_t carried_words(const Counts& counts) const {
    uint32_t words = 0;
    for (const ir::Node* phi : loop_.phis) {
      if (counts(phi) && !uniformity_.is_uniform(phi)) words += base::divide_up(ir::bit_width(phi->type), 32U);
    }
    return words * uniformity_.lanes / base::lane_count;
  }
  [[nodiscard]] uint32_t carried_words(const LoopPart& part) const {
    return carried_words([&](const ir::Node* phi) { return part.contains(phi); });
  }

  // A value with no register is loaded and stored in every turn, and a CPU stores less often than it computes.
  [[nodiscard]] size_t cost_of(const LoopPart& part) const {
    constexpr size_t spill_cost = 4;
    size_t cost = spill_cost * (std::max(carried_words(part), spare_words_) - spare_words_);
    for_each_node(loop_, [&](const ir::Node& node) {
      if (!part.contains(&node)) return;
      if (node.op == ir::Op::load) {
        cost += uniformity_.shape(node.operands[2]).group == 1 ? base::lane_count : 1;
      } else if (node.op != ir::Op::part && !uniformity_.is_uniform(&node) && uniformity_.shape(&node).group == 1) {
        cost += traits(node.op).cost;
      }
    });
    return cost;
  }

  const ir::Scope& block_;
  const ir::Scope& loop_;
  const Uniformity& uniformity_;
  uint32_t spare_words_;
  LoopPart inside_;
};

}  // namespace

std::vector<LoopPart> split_loop(const ir::Scope& block, const Uniformity& uniformity, base::CpuLevel level) {
  if (block.body.empty() || block.body.back()->op != ir::Op::scope || !block.body.back()->target->is_loop) return {};
  // A turn needs some registers for itself.
  const uint32_t spare_words = level == base::CpuLevel::v4 ? 24 : level == base::CpuLevel::v2 ? 2 : 5;
  return LoopSplitter(block, *block.body.back()->target, uniformity, spare_words).split();
}

}  // namespace tuff::spirv_jit::analyse
