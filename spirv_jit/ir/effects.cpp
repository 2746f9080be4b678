#include "spirv_jit/ir/effects.h"

#include <bit>

namespace tuff::spirv_jit::ir {
namespace {

bool is_polling_atomic(const Node& node) {
  const auto kind = static_cast<Atomic>(node.detail);
  if (kind == Atomic::load || kind == Atomic::exchange || kind == Atomic::compare_exchange) return true;
  // An update that changes nothing is an old way to write an atomic load.
  const bool keeps_all_bits = kind == Atomic::bit_and || kind == Atomic::umin;
  return kind != Atomic::store && node.operands[3]->is_constant(keeps_all_bits ? all_ones(node.type) : 0);
}

}  // namespace

Effects effects_of(const Node& node) {
  constexpr Effects changes_all_memory = changes_device_memory | changes_shared_memory;
  const auto access = std::bit_cast<MemoryAccess>(node.immediate);
  switch (node.op) {
    case Op::store: return access.is_shared != 0 ? changes_shared_memory : changes_device_memory;
    case Op::image_write: return changes_device_memory;
    case Op::load: return access.is_volatile != 0 ? changes_all_memory | polls_memory : 0;
    case Op::atomic: return changes_all_memory | (is_polling_atomic(node) ? polls_memory : 0);
    case Op::fence: return changes_all_memory;
    case Op::barrier: return changes_all_memory | waits_at_barrier;
    case Op::call: return node.detail;
    default: return 0;
  }
}

Effects effects_of(const Scope& scope) {
  Effects effects = 0;
  for_each_node(scope, [&](const Node& node) { effects |= effects_of(node); });
  return effects;
}

}  // namespace tuff::spirv_jit::ir
