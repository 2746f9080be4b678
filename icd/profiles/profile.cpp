// Reads a Vulkan Profiles file, as vulkaninfo --json and gpuinfo.org write it.
#include <algorithm>
#include <bit>
#include <cstdio>

#include "base/diagnostics/log.h"
#include "icd/extensions.h"
#include "icd/physical_device/features.h"
#include "icd/profile_tables.h"
#include "icd/profiles/json_place.h"
#include "icd/profiles/offer.h"

namespace tuff::icd {
namespace {

// Arm, Qualcomm, Imagination, Samsung, Apple and Broadcom.
constexpr std::array<uint64_t, 6> phone_vendors = {0x13B5, 0x5143, 0x1010, 0x144D, 0x106B, 0x14E4};
constexpr uint64_t most_queues_of_family = 16;
constexpr int deepest_nesting = 64;

class ProfileReader {
 public:
  explicit ProfileReader(Offer& offer) : offer_(offer) {
    offer_.extensions.emplace();
    offer_.features.emplace();
  }

  void read(const JsonPlace& file) {
    const JsonPlace capabilities = file.at("capabilities");
    const auto profiles = file.at("profiles").members();
    if (profiles.empty()) file.at("profiles").refuse("is empty");
    const auto& [name, profile] = profiles.front();
    // An array in the list is a choice.
    for (const JsonPlace& each : profile.at("capabilities").elements())
      read_capabilities(
          capabilities.at((each.value().is_array() && !each.value().empty() ? each.elements()[0] : each).text()));
    read_version(profile.at("api-version"));
    read_limits();
    const auto device_name = properties_.find("deviceName");
    const std::string own_name = offer_.properties.deviceName;
    std::snprintf(offer_.properties.deviceName, sizeof(offer_.properties.deviceName), "%s as %s", own_name.c_str(),
                  base::printable(device_name != properties_.end() ? device_name->second.text() : name).c_str());
    if (const auto vendor = properties_.find("vendorID"); vendor != properties_.end())
      offer_.halves_relaxed_precision = std::ranges::count(phone_vendors, vendor->second.count()) != 0;
    if (properties_.contains("memoryTypes") && properties_.contains("memoryHeaps"))
      read_memory(properties_.at("memoryTypes"), properties_.at("memoryHeaps"));
  }

 private:
  void lack(const char* kind, const std::string& name) {
    std::vector<std::string>& names = offer_.unmatched[kind];
    if (std::ranges::count(names, base::printable(name)) == 0) names.push_back(base::printable(name));
  }

  uint64_t bits_of(const JsonPlace& flags) {
    if (!flags.value().is_array()) return flags.count();
    uint64_t bits = 0;
    for (const JsonPlace& flag : flags.elements()) {
      const auto found = enumerators_.find(flag.text());
      if (found == enumerators_.end()) lack("flags", flag.text());
      bits |= found != enumerators_.end() ? found->get<uint64_t>() : 0;
    }
    return bits;
  }

  void read_version(const JsonPlace& version) {
    uint32_t major = 0;
    uint32_t minor = 0;
    // NOLINTNEXTLINE(cert-err34-c): the widths rule out overflow.
    if (std::sscanf(version.text().c_str(), "%2u.%3u", &major, &minor) != 2 || major == 0)
      version.refuse("must be a version, such as 1.3.0");
    const uint32_t number = VK_MAKE_API_VERSION(0, major, minor, 0);
    if (number > supported_api_version()) lack("versions", version.text());
    offer_.properties.apiVersion =
        std::min(offer_.properties.apiVersion, number | VK_API_VERSION_PATCH(offer_.properties.apiVersion));
  }

  void read_capabilities(const JsonPlace& block) {
    for (const auto& [name, version] : block.members_of("extensions")) {
      offer_.extensions->insert(name);
      if (std::ranges::none_of(supported_extensions(), [&](const ExtensionInfo& own) { return name == own.name; }))
        lack("extensions", name);
    }
    for (const auto& [type, members] : block.members_of("features")) read_features(members);
    for (const auto& [type, members] : block.members_of("properties"))
      gather_properties(members, type.starts_with("VkPhysicalDeviceSubgroupProperties"));
    for (const auto& [name, structs] : block.members_of("formats")) read_format(name, structs);
    if (const std::optional<JsonPlace> families = block.find("queueFamiliesProperties")) read_queues(*families);
  }

  void read_features(const JsonPlace& members) {
    for (const auto& [name, value] : members.members()) {
      if (name == "features" && value.value().is_object()) {
        read_features(value);
      } else if (value.truth()) {
        offer_.features->insert(name);
        const auto is_it = [&](const Feature& own) { return own.supported && name == own.name; };
        if (std::ranges::none_of(feature_structs(),
                                 [&](const FeatureStruct& each) { return std::ranges::any_of(each.features, is_it); }))
          lack("features", name);
      }
    }
  }

  // Members are known by name alone, since many structs repeat those of others.
  void gather_properties(const JsonPlace& members, bool is_of_subgroups) {
    for (auto [name, value] : members.members()) {
      if (is_of_subgroups && name.starts_with("supported")) name.replace(0, 1, "subgroupS");
      const bool is_nested = name == "limits" || name == "properties" || name == "memoryProperties";
      is_nested ? gather_properties(value, false) : void(properties_.insert_or_assign(name, value));
    }
  }

  void read_format(const std::string& name, const JsonPlace& structs) {
    if (!offer_.formats) offer_.formats.emplace();
    texel::FormatFeatures given;
    bool is_wide = false;
    for (const auto& [type, outer] : structs.members()) {
      if (!type.starts_with("VkFormatProperties")) continue;
      is_wide |= type.starts_with("VkFormatProperties3");
      const JsonPlace members = outer.find("formatProperties").value_or(outer);
      const auto read = [&](const char* key) {
        const std::optional<JsonPlace> flags = members.find(key);
        return flags ? bits_of(*flags) : 0;
      };
      given = {given.linear | read("linearTilingFeatures"), given.optimal | read("optimalTilingFeatures"),
               given.buffer | read("bufferFeatures")};
    }
    const auto number = enumerators_.find(name);
    const VkFormat format = number != enumerators_.end() ? number->get<VkFormat>() : VK_FORMAT_UNDEFINED;
    const texel::FormatFeatures own = own_format_features(format);
    if (((given.linear & ~own.linear) | (given.optimal & ~own.optimal) | (given.buffer & ~own.buffer)) != 0)
      lack("formats in full", name);
    // The older struct has no room for the high bits, so it says nothing about them.
    const auto widened = [&](uint64_t bits) { return is_wide || bits == 0 ? bits : bits | ~uint64_t{INT32_MAX}; };
    texel::FormatFeatures& kept = (*offer_.formats)[format];
    kept = {kept.linear | widened(given.linear), kept.optimal | widened(given.optimal),
            kept.buffer | widened(given.buffer)};
  }

  void read_queues(const JsonPlace& families) {
    const VkQueueFamilyProperties own = offer_.queue_families[0];
    std::vector<VkQueueFamilyProperties> kept;
    for (const JsonPlace& family : families.elements()) {
      const JsonPlace members = family.at("VkQueueFamilyProperties");
      const uint64_t flags = bits_of(members.at("queueFlags"));
      const uint64_t count = members.find("queueCount") ? members.at("queueCount").count() : 1;
      if ((flags & ~own.queueFlags) != 0 || count > most_queues_of_family)
        lack("queue families in full", base::format_text("%td", &family.value() - &families.value()[0]));
      if ((flags & own.queueFlags) == 0 || count == 0 || kept.size() == 31) continue;
      kept.push_back({static_cast<VkQueueFlags>(flags & own.queueFlags),
                      static_cast<uint32_t>(std::min(count, most_queues_of_family)), own.timestampValidBits,
                      own.minImageTransferGranularity});
    }
    if (!kept.empty()) offer_.queue_families = kept;
  }

  void read_memory(const JsonPlace& types, const JsonPlace& heaps) {
    VkPhysicalDeviceMemoryProperties memory{};
    for (const JsonPlace& heap : heaps.elements()) {
      if (memory.memoryHeapCount == VK_MAX_MEMORY_HEAPS) heaps.refuse("has more heaps than Vulkan allows");
      const uint64_t size_bytes = heap.at("size").count();
      if (size_bytes > offer_.memory.memoryHeaps[0].size)
        lack("limits", base::format_text("the size of heap %u", memory.memoryHeapCount));
      memory.memoryHeaps[memory.memoryHeapCount++] = {
          std::min(size_bytes, offer_.memory.memoryHeaps[0].size),
          static_cast<VkFlags>(bits_of(heap.at("flags")) & VK_MEMORY_HEAP_DEVICE_LOCAL_BIT)};
    }
    for (const JsonPlace& type : types.elements()) {
      if (memory.memoryTypeCount == VK_MAX_MEMORY_TYPES) types.refuse("has more types than Vulkan allows");
      if (type.at("heapIndex").count() >= memory.memoryHeapCount) type.at("heapIndex").refuse("names no heap");
      const uint64_t flags = bits_of(type.at("propertyFlags"));
      if ((flags & ~offer_.memory.memoryTypes[0].propertyFlags) != 0) {
        lack("memory types", base::format_text("flags 0x%x", static_cast<VkFlags>(flags)));
        continue;
      }
      memory.memoryTypes[memory.memoryTypeCount++] = {static_cast<VkFlags>(flags),
                                                      static_cast<uint32_t>(type.at("heapIndex").count())};
    }
    if (memory.memoryTypeCount == 0) types.refuse("has no type that Tuff can offer");
    offer_.memory = memory;
  }

  // Each gives whether Tuff can do all that the profile's value promises.
  template <class Number>
  bool narrow(Number& own, const JsonPlace& given, LimitKind kind) {
    if constexpr (std::is_integral_v<Number>) {
      if (kind == LimitKind::bits) {
        const uint64_t bits = bits_of(given);
        own &= bits;
        return static_cast<uint64_t>(own) == bits;
      }
    }
    const long double value = std::is_unsigned_v<Number> && given.number() < 0 ? given.count() : given.number();
    const auto mine = static_cast<long double>(own);
    if (kind == LimitKind::most ? value > mine : value < mine) return false;
    own = static_cast<Number>(
        std::clamp<long double>(value, std::numeric_limits<Number>::lowest(), std::numeric_limits<Number>::max()));
    return true;
  }
  bool narrow(VkExtent2D& own, const JsonPlace& given, LimitKind kind) {
    const bool has_width = narrow(own.width, given.at("width"), kind);
    return narrow(own.height, given.at("height"), kind) && has_width;
  }
  template <class Number, size_t count>
  bool narrow(Number (&own)[count], const JsonPlace& given, LimitKind kind) {  // NOLINT(*-avoid-c-arrays)
    const std::vector<JsonPlace> elements = given.elements();
    if (elements.size() != count) given.refuse(base::format_text("must have %zu numbers", count));
    bool has_all = true;
    for (size_t i = 0; i < count; ++i)
      has_all &= narrow(own[i], elements[i],
                        kind != LimitKind::range ? kind
                        : i == 0                 ? LimitKind::least
                                                 : LimitKind::most);
    return has_all;
  }

  void read_limits() {
    visit_limits(offer_.properties, [&](const char* name, auto& own, LimitKind kind) {
      const auto given = properties_.find(name);
      if (given != properties_.end() && !narrow(own, given->second, kind)) lack("limits", name);
    });
    const auto size = properties_.find("subgroupSize");
    if (size == properties_.end()) return;
    offer_.properties.subgroupSize = std::bit_floor(std::clamp<uint64_t>(size->second.count(), 4, 64));
    if (offer_.properties.subgroupSize != size->second.count()) lack("limits", "subgroupSize");
  }

  Offer& offer_;
  const nlohmann::json enumerators_ = nlohmann::json::parse(enumerators_json);
  std::map<std::string, JsonPlace> properties_;
};

}  // namespace

base::Status apply_profile(const std::string& text, Offer& offer) try {
  const auto limit_depth = [](int depth, auto /*event*/, auto& /*value*/) {
    if (depth > deepest_nesting) throw std::runtime_error("the file is nested too deeply to be a profile");
    return true;
  };
  const auto file = JsonPlace::Json::parse(text, limit_depth, true, true);
  ProfileReader(offer).read(JsonPlace(file));
  return base::Done{};
} catch (const nlohmann::json::exception& error) {
  const std::string_view message = error.what();
  return base::Error{base::ErrorKind::invalid_input, std::string(message.substr(message.find("] ") + 2))};
} catch (const std::runtime_error& error) {
  return base::Error{base::ErrorKind::invalid_input, error.what()};
}

}  // namespace tuff::icd
