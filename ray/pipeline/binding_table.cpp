#include "ray/pipeline/binding_table.h"

#include <algorithm>

#include "base/values/unaligned.h"

namespace tuff::ray {

BindingTable::BindingTable(const Pipeline& pipeline, const base::AddressEntry* addresses, base::Stage stage,
                           uint64_t address, uint64_t size_bytes, uint64_t stride_bytes)
    : pipeline_(pipeline),
      stage_(stage),
      address_(address),
      stride_bytes_(std::min<uint64_t>(stride_bytes, UINT32_MAX)),
      size_bytes_(size_bytes),
      memory_(base::resolve_address(addresses, address)) {}

BindingTable::Record BindingTable::read(uint32_t index) const {
  const auto faulty = [&](Fault of_hit, Fault of_miss, Fault of_callable) {
    return Record{.fault = stage_ == base::Stage::closest_hit ? of_hit
                           : stage_ == base::Stage::miss      ? of_miss
                                                              : of_callable};
  };
  const Record outside = faulty(Fault::hit_record_outside, Fault::miss_record_outside, Fault::callable_record_outside);
  // A program that has no shader of some kind need not give a table.
  if (address_ == 0) return {};
  const uint64_t offset_bytes = index * stride_bytes_;
  if (offset_bytes + sizeof(uint64_t) > memory_.size_bytes) return outside;
  // GPUs do not look at a table's size, so programs get it wrong, and a record that is there all the same is used.
  const Fault fault = offset_bytes >= size_bytes_ ? outside.fault : Fault::none;
  const auto handle = base::read_unaligned<uint64_t>(memory_.base + offset_bytes);
  if (handle == 0) return {.fault = fault};

  const auto found = pipeline_.groups.find(handle);
  const auto suits = [&](const Group& group) {
    return group.main == no_shader || pipeline_.programs[group.main]->info.stage == stage_;
  };
  if (found == pipeline_.groups.end() || !suits(found->second))
    return fault != Fault::none
               ? outside
               : faulty(Fault::hit_record_unknown, Fault::miss_record_unknown, Fault::callable_record_unknown);
  return {found->second, address_ + offset_bytes + handle_bytes, fault};
}

}  // namespace tuff::ray
