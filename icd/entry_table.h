// Every command that the driver offers, by name. The table is generated; an alias leads to its core function.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <span>

namespace tuff::icd {

// What a command's first parameter belongs to.
enum class EntryScope : uint8_t { global, instance, physical_device, device };

struct EntryPoint {
  const char* name;
  PFN_vkVoidFunction function;
  EntryScope scope;
  uint32_t core_version;  // Zero for a name that only extensions have.
  uint8_t extension_count;
  std::array<uint8_t, 3> extensions;  // Any one of them offers it. Indices into supported_extensions().
};

std::span<const EntryPoint> entry_points();  // In order of name.

}  // namespace tuff::icd
