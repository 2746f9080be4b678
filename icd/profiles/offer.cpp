#include "icd/profiles/offer.h"

#include "base/diagnostics/log.h"
#include "base/platform/files.h"
#include "base/settings.h"
#include "icd/built_in_profiles.h"
#include "icd/physical_device/limits.h"
#include "ray/builder/geometry.h"
#include "shader_store/shader.h"

namespace tuff::icd {
namespace {

Offer own_offer() {
  Offer own{own_properties()};
  // Any queue can run anything. The families let a program try the paths that it takes on a GPU.
  VkQueueFlags flags =
      VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT | VK_QUEUE_SPARSE_BINDING_BIT;
  for (const VkQueueFlags dropped : {0U, VkQueueFlags{VK_QUEUE_GRAPHICS_BIT}, VkQueueFlags{VK_QUEUE_COMPUTE_BIT}})
    own.queue_families.push_back({flags &= ~dropped, 2, 64, {1, 1, 1}});
  own.memory.memoryTypeCount = own.memory.memoryHeapCount = 1;
  own.memory.memoryTypes[0].propertyFlags = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT |
                                            VK_MEMORY_PROPERTY_HOST_COHERENT_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT;
  own.memory.memoryHeaps[0] = {heap_size_bytes(), VK_MEMORY_HEAP_DEVICE_LOCAL_BIT};
  return own;
}

base::Result<std::string> profile_text(const std::string& name) {
  for (const auto& [built_in, text] : built_in_profiles) {
    if (name == built_in) return std::string(text);
  }
  return base::read_text_file(name, 64 << 20);
}

void fit_subgroups(Offer& made) {
  Properties& properties = made.properties;
  if (base::settings().subgroup_size != 0) properties.subgroupSize = base::settings().subgroup_size;
  properties.minSubgroupSize = std::min(properties.minSubgroupSize, properties.subgroupSize);
  properties.maxSubgroupSize = std::max(properties.maxSubgroupSize, properties.subgroupSize);
  const VkShaderStageFlags stages = own_properties().requiredSubgroupSizeStages;
  if (properties.subgroupSize == base::lane_count || (properties.subgroupSupportedStages & ~stages) == 0) return;
  properties.subgroupSupportedStages &= stages;
  made.unmatched["limits"].emplace_back(
      "subgroup operations outside compute, task and mesh shaders, at this subgroup size");
}

Offer make_offer() {
  Offer made = own_offer();
  if (const std::string& name = base::settings().profile_file; !name.empty()) {
    const base::Result<std::string> text = profile_text(name);
    const base::Status applied = text ? apply_profile(*text, made) : text.error();
    if (!applied) {
      made = own_offer();
      made.error = {applied.error().kind, "TUFF_PROFILE: " + (text ? name + ": " : "") + applied.error().message};
      return made;
    }
  }
  fit_subgroups(made);
  if (made.halves_relaxed_precision) shader_store::halve_relaxed_precision();
  for (const auto& [kind, names] : made.unmatched) {
    std::string list;
    for (const std::string& each : names) list += (list.empty() ? "" : ", ") + each;
    base::print_line("cannot match these " + kind + ": " + list);
  }
  return made;
}

const char* feature_for(const texel::FormatInfo& format) {
  if (!format.is_compressed()) return nullptr;
  if (format.encoding <= texel::Encoding::bc7) return "textureCompressionBC";
  return format.encoding == texel::Encoding::astc ? "textureCompressionASTC_LDR" : "textureCompressionETC2";
}

}  // namespace

const Offer& offer() {
  static const Offer made = make_offer();
  return made;
}

texel::FormatFeatures own_format_features(VkFormat format) {
  texel::FormatFeatures features = texel::format_features(format);
  if (ray::is_vertex_format(format))
    features.buffer |= VK_FORMAT_FEATURE_2_ACCELERATION_STRUCTURE_VERTEX_BUFFER_BIT_KHR;
  return features;
}

texel::FormatFeatures Offer::narrow(VkFormat format, texel::FormatFeatures own) const {
  if (!formats) {
    const texel::FormatInfo* info = texel::find_format(format);
    const char* feature = info != nullptr ? feature_for(*info) : nullptr;
    return feature == nullptr || has_feature(feature) ? own : texel::FormatFeatures{};
  }
  const auto found = formats->find(format);
  if (found == formats->end()) return {};
  return {own.linear & found->second.linear, own.optimal & found->second.optimal, own.buffer & found->second.buffer};
}

}  // namespace tuff::icd
