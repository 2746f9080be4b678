// Where a shader finds its descriptors: the part of the set layouts that the compiler needs.
#pragma once

#include <cstdint>

namespace tuff::base {

enum class BindingKind : uint32_t {
  descriptors,      // `count` Descriptors. In a set with a variable count, the set's size is the tighter bound.
  dynamic_buffers,  // The same, each with a dynamic offset added to its address.
  inline_block,     // `count` bytes of uniform data.
};

struct BindingLayout {
  uint32_t set = 0;
  uint32_t binding = 0;
  BindingKind kind = BindingKind::descriptors;
  uint32_t offset_bytes = 0;  // From the set's base; a multiple of 16.
  uint32_t count = 0;
  uint32_t first_dynamic_offset = 0;  // Into the set's own dynamic offsets.
};

}  // namespace tuff::base
