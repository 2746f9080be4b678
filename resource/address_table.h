// Gives each allocation a slot, which is the upper part of its device addresses. Shaders read the table with no lock.
#pragma once

#include <cstdint>
#include <mutex>

#include "base/abi/shader_abi.h"
#include "base/platform/pages.h"
#include "base/values/result.h"

namespace tuff::resource {

struct AddressRequest {
  // Replayable slots come down from the top and the others up from the bottom, so a replay finds its slots free.
  bool replayable = false;
  uint64_t address = 0;  // If not zero, this address or none.
};

class AddressTable {
 public:
  // The address of the range's first byte. ErrorKind::invalid_input if the address asked for cannot be had.
  base::Result<uint64_t> insert(base::AddressEntry range, AddressRequest request = {}, base::SparseEntry sparse = {});
  void erase(uint64_t address);
  // For checked mode: a slot is used again only when no other is left, so a stale address names nothing.
  void delay_reuse() { delays_reuse_ = true; }

  // From `address` to the end of its allocation; empty if it lies in none.
  [[nodiscard]] base::AddressEntry resolve(uint64_t address) const;

  [[nodiscard]] const base::AddressEntry* entries() const { return slots(); }
  [[nodiscard]] const base::SparseEntry* sparse_entries() const { return sparse_slots(); }

 private:
  [[nodiscard]] base::AddressEntry* slots() const { return reinterpret_cast<base::AddressEntry*>(pages_.data()); }
  [[nodiscard]] base::SparseEntry* sparse_slots() const {
    return reinterpret_cast<base::SparseEntry*>(slots() + base::address_slot_count);
  }
  uint32_t find_free_slot(bool from_top);

  base::Pages pages_{base::address_slot_count * (sizeof(base::AddressEntry) + sizeof(base::SparseEntry))};
  bool delays_reuse_ = false;
  std::mutex mutex_;
  uint32_t lowest_candidate_ = 1;  // No free slot lies below this one, or above the next.
  uint32_t highest_candidate_ = base::address_slot_count - 1;
};

}  // namespace tuff::resource
