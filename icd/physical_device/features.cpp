#include "icd/physical_device/features.h"

#include <string_view>

#include "icd/entry_points.h"
#include "icd/profiles/offer.h"

namespace tuff::icd {
namespace {

// Empty for a struct that holds no features, or that no supported extension has.
std::span<const Feature> features_in(VkStructureType type) {
  for (const FeatureStruct& known : feature_structs()) {
    if (known.type == type) return known.features;
  }
  return {};
}

bool is_offered_feature(const Feature& feature) { return feature.supported && offer().has_feature(feature.name); }

void report_features(VkStructureType type, VkBool32* flags) {
  for (const Feature& feature : features_in(type)) *flags++ = is_offered_feature(feature) ? VK_TRUE : VK_FALSE;
}

template <class Predicate>
const Feature* find_requested_feature(const VkDeviceCreateInfo& info, const Predicate& matches) {
  const auto search = [&](VkStructureType type, const void* first_flag) -> const Feature* {
    const auto* flags = static_cast<const VkBool32*>(first_flag);
    for (const Feature& feature : features_in(type)) {
      if (*flags++ != VK_FALSE && matches(feature)) return &feature;
    }
    return nullptr;
  };
  for (const auto* link = static_cast<const VkBaseInStructure*>(info.pNext); link != nullptr; link = link->pNext) {
    if (const Feature* found = search(link->sType, link + 1)) return found;
  }
  if (info.pEnabledFeatures == nullptr) return nullptr;
  return search(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, info.pEnabledFeatures);
}

}  // namespace

base::Status check_features(const VkDeviceCreateInfo& info) {
  const Feature* lacking =
      find_requested_feature(info, [](const Feature& feature) { return !is_offered_feature(feature); });
  if (lacking == nullptr) return base::Done{};
  return base::Error{base::ErrorKind::unsupported, std::string(lacking->supported ? "the profile" : "Tuff") +
                                                       " does not have the feature " + lacking->name};
}

bool requests_feature(const VkDeviceCreateInfo& info, std::string_view name) {
  return find_requested_feature(info, [&](const Feature& feature) { return feature.name == name; }) != nullptr;
}

VKAPI_ATTR void VKAPI_CALL get_physical_device_features(VkPhysicalDevice, VkPhysicalDeviceFeatures* features) noexcept {
  report_features(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, reinterpret_cast<VkBool32*>(features));
}

VKAPI_ATTR void VKAPI_CALL get_physical_device_features2(VkPhysicalDevice handle,
                                                         VkPhysicalDeviceFeatures2* features) noexcept {
  get_physical_device_features(handle, &features->features);
  for (auto* link = static_cast<VkBaseOutStructure*>(features->pNext); link != nullptr; link = link->pNext) {
    report_features(link->sType, reinterpret_cast<VkBool32*>(link + 1));
  }
}

}  // namespace tuff::icd
