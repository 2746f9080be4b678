// Copies, serialises and measures structures. A structure has no slack, so cloning one and compacting it are the same.
#pragma once

#include <vulkan/vulkan_core.h>

#include "base/values/result.h"
#include "ray/address_space.h"
#include "ray/builder/workers.h"

namespace tuff::ray {

using Uuid = std::array<uint8_t, VK_UUID_SIZE>;

// What a serialised structure starts with: the device's driverUUID, and one that ends with the format's version.
inline constexpr Uuid format_uuid = {0x1D, 0x86, 0x52, 0xF3, 0x4C, 0xB9, 0x47, 0x0E,
                                     0x92, 0x6B, 0xD5, 0x38, 0xA7, 0x21, 0x00, format_version};

bool is_compatible(const std::byte* serialised, const Uuid& driver_uuid);

base::Status check_room(const Place& target, uint64_t size_bytes);
void mark_unbuilt(const Place& target);

// Each leaves a target structure unbuilt if it fails.
base::Status copy_structure(const Place& source, const Place& target, const Workers& workers);
base::Status serialise(const Place& source, base::AddressEntry target, const Uuid& driver_uuid, const Workers& workers);
base::Status deserialise(base::AddressEntry source, const Place& target, const Uuid& driver_uuid,
                         const AddressSpace& space, const Workers& workers);

bool is_structure_query(VkQueryType type);
// Zero for what is no built structure.
uint64_t query_structure(const Place& place, VkQueryType type);

}  // namespace tuff::ray
