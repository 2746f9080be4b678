#include "resource/address_table.h"

#include <algorithm>
#include <cinttypes>

#include "base/diagnostics/log.h"

namespace tuff::resource {

base::Result<uint64_t> AddressTable::insert(base::AddressEntry range, AddressRequest request,
                                            base::SparseEntry sparse) {
  const std::lock_guard lock(mutex_);
  uint64_t slot = request.address >> base::address_offset_bits;
  if (request.address == 0) {
    slot = find_free_slot(request.replayable);
    if (slot == 0) return base::Error{base::ErrorKind::out_of_device_memory, "every device address is in use"};
  } else if ((request.address & base::address_offset_mask) != 0 || slot >= base::address_slot_count) {
    return base::Error{base::ErrorKind::invalid_input,
                       base::format_text("0x%" PRIx64 " is not the address of a captured allocation", request.address)};
  } else if (slots()[slot].base != nullptr) {
    return base::Error{base::ErrorKind::invalid_input,
                       base::format_text("another allocation has the address 0x%" PRIx64, request.address)};
  }
  if (sparse.blocks != nullptr) sparse_slots()[slot] = sparse;
  slots()[slot] = range;
  return slot << base::address_offset_bits;
}

uint32_t AddressTable::find_free_slot(bool from_top) {
  if (delays_reuse_ && lowest_candidate_ > highest_candidate_) {
    lowest_candidate_ = 1;
    highest_candidate_ = base::address_slot_count - 1;
  }
  while (lowest_candidate_ <= highest_candidate_) {
    const uint32_t slot = from_top ? highest_candidate_-- : lowest_candidate_++;
    if (slots()[slot].base == nullptr) return slot;
  }
  return 0;
}

void AddressTable::erase(uint64_t address) {
  const std::lock_guard lock(mutex_);
  const auto slot = static_cast<uint32_t>(address >> base::address_offset_bits);
  slots()[slot] = {};
  if (sparse_slots()[slot].blocks != nullptr) sparse_slots()[slot] = {};
  if (delays_reuse_) return;
  lowest_candidate_ = std::min(lowest_candidate_, slot);
  highest_candidate_ = std::max(highest_candidate_, slot);
}

base::AddressEntry AddressTable::resolve(uint64_t address) const { return base::resolve_address(slots(), address); }

}  // namespace tuff::resource
