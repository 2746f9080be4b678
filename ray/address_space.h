// Where a command finds its inputs: at device addresses, or for a command on the host at pointers.
#pragma once

#include "ray/registry.h"
#include "ray/structure.h"

namespace tuff::ray {

struct AddressSpace {
  const base::AddressEntry* addresses = nullptr;
  const Registry* host_handles = nullptr;  // Null on the device.

  // How far a pointer reaches is not known.
  [[nodiscard]] base::AddressEntry resolve(uint64_t address) const {
    if (host_handles == nullptr) return base::resolve_address(addresses, address);
    return {reinterpret_cast<std::byte*>(address), address != 0 ? UINT64_MAX / 2 : 0};
  }

  [[nodiscard]] uint64_t structure_address(uint64_t reference) const {
    return host_handles != nullptr ? host_handles->to_address(reference) : reference;
  }
};

// The part of a buffer that a structure was created in.
struct Place {
  base::AddressEntry memory{};
  uint64_t address = 0;  // For messages.
};

}  // namespace tuff::ray
