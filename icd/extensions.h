// The supported extensions, as generated from supported.toml, and sets of them.
#pragma once

#include <vulkan/vulkan_core.h>

#include <bitset>
#include <span>
#include <string_view>

#include "base/values/result.h"

namespace tuff::icd {

inline constexpr size_t max_extensions = 256;

enum class ExtensionKind : uint8_t { instance, device };

struct ExtensionInfo {
  const char* name;
  uint32_t spec_version;
  ExtensionKind kind;
};
std::span<const ExtensionInfo> supported_extensions();

class ExtensionSet {
 public:
  [[nodiscard]] bool has(std::string_view name) const;
  [[nodiscard]] bool has_index(size_t index) const { return enabled_[index]; }  // Into supported_extensions().

  // Fails on the first name that is no supported extension of this kind.
  base::Status enable(ExtensionKind kind, std::span<const char* const> names);

 private:
  std::bitset<max_extensions> enabled_;
};

VkResult enumerate_extensions(ExtensionKind kind, uint32_t* count, VkExtensionProperties* properties);

}  // namespace tuff::icd
