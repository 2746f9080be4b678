// Reads descriptors and turns pointers into checked host memory. All of it is ordinary IR, so a constant descriptor is
// resolved once with scalar code, and one that differs between lanes is gathered.
//
// A host pointer is made where it is used and never kept in an Object, so no phi can pair it with a wrong size.
#pragma once

#include "spirv_jit/translate/context.h"

namespace tuff::spirv_jit::translate {

struct MemoryRegion {
  Value base;
  Value size_bytes;
  Value offset_bytes;
  Value slot;  // In the address table, for device memory.
  ir::MemoryAccess access;
  bool is_read_only = false;
  bool is_driver_memory = false;  // Other draws and threads read it, so a shader must never write it.

  // An access of this many bytes is in bounds if its offset is below the result.
  [[nodiscard]] Value limit(uint32_t access_bytes) const;
};

// For a pointer that has gone through all arrays of descriptors. If it points at a buffer, this gives it the address.
void enter_buffer(Context& context, Object& pointer);

// An image, a sampler, an acceleration structure, or an array of them.
Values load_opaque(Context& context, const Place& place, const DataType& type);

// Up to four neighbouring numbers that no shader changes, from a device address. Zeros if they are out of bounds.
Values load_from_address(Context& context, Value start, Value offset_bytes, Type type, uint32_t count);

MemoryRegion region_of(Context& context, const Object& pointer);

// Stores and atomics use this in place of the region's base, so that a sparse buffer drops those to a missing block.
Value writable_base(Context& context, const MemoryRegion& region);
// What an atomic has read from there, with zero in place of what the sink held.
Value zero_if_missing(Context& context, const MemoryRegion& region, Value value);

// The address and the two words after it, from this far into a set, or zeros.
Values load_descriptor_at(Context& context, uint32_t set, Value offset_bytes, Value wanted);
// The scalars of a value of that type.
Values handle_from(Values descriptor, const DataType& type);
Value load_push_data(Context& context, Type type, uint32_t offset_bytes);

}  // namespace tuff::spirv_jit::translate
