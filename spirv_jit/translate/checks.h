// The code that checked mode adds, and debugPrintfEXT. Outside checked mode each check does nothing.
#pragma once

#include "base/abi/image_abi.h"
#include "base/abi/inspection.h"
#include "spirv_jit/translate/descriptors.h"

namespace tuff::spirv_jit::translate {

// Calls the driver in the lanes where the condition holds. Each word has 32 bits.
void inspect(Context& context, base::Inspection kind, Value condition, Id subject, const Values& words = {});

// Whether the shader can order its invocations in ways that the checker does not follow.
void find_own_ordering(Context& context);

// For an access to the `size_bytes` at `offset_bytes` from the pointer. `kind` is the one for shared memory.
void check_access(Context& context, const Object& pointer, const MemoryRegion& region, uint32_t offset_bytes,
                  uint32_t size_bytes, base::Inspection kind, Value stored = {});

void check_index(Context& context, const Object& pointer, const DataType& array, Value index);

// If they go to a position or a colour.
void check_outputs(Context& context, const Place& place, const Values& parts, const Values& taints);
// For TUFF_PIXEL_VALUES.
void trace_assignment(Context& context, const Object& pointer, const Values& parts);

// `handle` starts with the descriptor's address and its second word.
void check_image_is_there(Context& context, Id source, const Values& handle, bool is_buffer);
void check_texel(Context& context, Id source, const Values& handle, const Values& coordinate, const Values& size);

struct ImageAccess {
  base::ImageOp op;
  base::ImageOptions options;
  Id source;
  const Values& handle;
  Values coordinate;  // Any of these may be null.
  Value lod, sample, stored;
};
void follow_image_access(Context& context, const ImageAccess& access);

void note_workgroup_step(Context& context, base::Inspection step);

void translate_printf(Context& context, const Instruction& instruction);

}  // namespace tuff::spirv_jit::translate
