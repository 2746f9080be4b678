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

}  // namespace tuff::spirv_jit::translate
