// What the physical device offers: all that Tuff has, or as much of a profile's device as Tuff can be.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "base/values/result.h"
#include "icd/properties.h"
#include "texel/format.h"

namespace tuff::icd {

struct Offer {
  using Names = std::set<std::string, std::less<>>;

  Properties properties;
  std::vector<VkQueueFamilyProperties> queue_families;
  VkPhysicalDeviceMemoryProperties memory;
  // Each of these three only takes away, and if it is absent nothing is.
  std::optional<Names> extensions;
  std::optional<Names> features;
  std::optional<std::map<VkFormat, texel::FormatFeatures>> formats;

  bool halves_relaxed_precision = false;
  std::map<std::string, std::vector<std::string>> unmatched;  // What the profile has and Tuff has not, by kind.
  std::optional<base::Error> error;                           // The rest is then Tuff's own.

  [[nodiscard]] bool has_extension(std::string_view name) const { return !extensions || extensions->contains(name); }
  [[nodiscard]] bool has_feature(std::string_view name) const { return !features || features->contains(name); }
  [[nodiscard]] uint32_t memory_type_bits() const { return UINT32_MAX >> (32 - memory.memoryTypeCount); }
  [[nodiscard]] texel::FormatFeatures narrow(VkFormat format, texel::FormatFeatures own) const;
};

const Offer& offer();  // Worked out on first use, from TUFF_PROFILE and TUFF_SUBGROUP_SIZE.

texel::FormatFeatures own_format_features(VkFormat format);

// `text` is a Vulkan Profiles file. The error names the place in it.
base::Status apply_profile(const std::string& text, Offer& offer);

}  // namespace tuff::icd
