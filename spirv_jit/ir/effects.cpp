#include "spirv_jit/ir/effects.h"

#include <bit>

#include "base/abi/ray_abi.h"

namespace tuff::spirv_jit::ir {
namespace {

bool is_polling_atomic(const Node& node) {
  const auto kind = static_cast<Atomic>(node.detail);
  if (kind == Atomic::load || kind == Atomic::exchange || kind == Atomic::compare_exchange) return true;
  // An update that changes nothing is an old way to write an atomic load.
  const bool keeps_all_bits = kind == Atomic::bit_and || kind == Atomic::umin;
  return kind != Atomic::store && node.operands[3]->is_constant(keeps_all_bits ? all_ones(node.type) : 0);
}

bool runs_shaders(const Node& ray_call) {
  return static_cast<base::RayOp>(std::bit_cast<RayCallSite>(ray_call.detail).op) != base::RayOp::proceed;
}

}  // namespace

Effects effects_of(const Node& node) {
  constexpr Effects acquires = changes_device_memory | changes_shared_memory | orders_memory;
  constexpr Effects stores = changes_device_memory | stores_to_device;
  const auto access = std::bit_cast<MemoryAccess>(node.immediate);
  switch (node.op) {
    case Op::store: return access.is_shared != 0 ? changes_shared_memory : stores;
    case Op::image_write: return stores;
    case Op::load: return access.is_volatile != 0 ? acquires | polls_memory : 0;
    case Op::atomic:
      return acquires | (access.is_shared != 0 ? 0 : stores) | (is_polling_atomic(node) ? polls_memory : 0);
    case Op::fence: return acquires;
    case Op::barrier: return acquires | waits_at_barrier;
    case Op::call: return node.detail;
    case Op::ray_call: return runs_shaders(node) ? acquires | stores : 0;
    default: return 0;
  }
}

Effects effects_of(const Scope& scope) {
  Effects effects = 0;
  for_each_node(scope, [&](const Node& node) { effects |= effects_of(node); });
  return effects;
}

}  // namespace tuff::spirv_jit::ir
