// Reports and checks features. The tables are generated from supported.toml.
#pragma once

#include <vulkan/vulkan_core.h>

#include <span>
#include <string_view>

#include "base/values/result.h"

namespace tuff::icd {

struct Feature {
  const char* name;
  bool supported;
};

// After its sType and pNext, a feature struct is one VkBool32 for each of these.
struct FeatureStruct {
  VkStructureType type;
  std::span<const Feature> features;
};
std::span<const FeatureStruct> feature_structs();

uint32_t supported_api_version();  // Without a patch number.

// Fails on the first feature that is asked for and not supported.
base::Status check_features(const VkDeviceCreateInfo& info);

bool requests_feature(const VkDeviceCreateInfo& info, std::string_view name);

}  // namespace tuff::icd
