#include "ray/kernels/batch.h"

#include "ray/registry.h"

namespace tuff::ray::TUFF_CPU_LEVEL {

void Batch::report(Rays rays, Fault fault, uint64_t value) const {
  const uint32_t first = std::countr_zero(rays);
  report_fault(invocation_, *calls_[first / base::lane_count], first % base::lane_count, fault, value);
}

void Batch::give_up(Rays rays, Level level, const InstanceFacts& instance) {
  report(rays, Fault::damaged, level == top ? top_address_ : instance.structure);
  alive &= ~rays;
}

bool Batch::open(uint64_t address, Level level, Rays rays, Tree& tree) const {
  const base::DeviceTables& tables = *invocation_.tables;
  Fault fault = open_tree(base::resolve_address(tables.addresses, address), tree);
  if (fault == Fault::none && (tree.contents == Contents::instances) != (level == top))
    fault = level == top ? Fault::not_top_level : Fault::not_bottom_level;
  if (fault != Fault::none) {
    report(rays, fault, address);
    return false;
  }
  const auto* live = static_cast<const Registry*>(tables.live_structures);
  if (live != nullptr && !live->is_live(address)) report(rays, Fault::destroyed, address);
  return tree.root != no_link;
}

}  // namespace tuff::ray::TUFF_CPU_LEVEL
