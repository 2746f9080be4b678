#include "icd/extensions.h"

#include <algorithm>
#include <string_view>
#include <vector>

#include "icd/entry_guard.h"
#include "icd/enumerate.h"
#include "icd/profiles/offer.h"

namespace tuff::icd {
namespace {

// The number of supported extensions if the name is none of them.
size_t extension_index(std::string_view name) {
  const std::span<const ExtensionInfo> all = supported_extensions();
  const auto has_name = [&](const ExtensionInfo& extension) { return extension.name == name; };
  return std::find_if(all.begin(), all.end(), has_name) - all.begin();
}

}  // namespace

bool ExtensionSet::has(std::string_view name) const {
  const size_t index = extension_index(name);
  return index < supported_extensions().size() && enabled_[index];
}

base::Status ExtensionSet::enable(ExtensionKind kind, std::span<const char* const> names) {
  for (const char* name : names) {
    const size_t index = extension_index(name);
    if (index == supported_extensions().size() || supported_extensions()[index].kind != kind) {
      const char* kind_name = kind == ExtensionKind::instance ? "instance" : "device";
      return base::Error{base::ErrorKind::unsupported,
                         std::string("Tuff has no ") + kind_name + " extension \"" + name + '"'};
    }
    if (kind == ExtensionKind::device && !offer().has_extension(name))
      return base::Error{base::ErrorKind::unsupported, std::string("the profile has no extension ") + name};
    enabled_[index] = true;
  }
  return base::Done{};
}

VkResult enumerate_extensions(ExtensionKind kind, uint32_t* count, VkExtensionProperties* properties) {
  return guard("vkEnumerate*ExtensionProperties", [&] {
    std::vector<const ExtensionInfo*> listed;
    for (const ExtensionInfo& extension : supported_extensions()) {
      if (extension.kind == kind && (kind == ExtensionKind::instance || offer().has_extension(extension.name)))
        listed.push_back(&extension);
    }
    return enumerate(listed, count, properties, [](VkExtensionProperties& output, const ExtensionInfo* extension) {
      output = {.specVersion = extension->spec_version};
      std::string_view(extension->name).copy(output.extensionName, sizeof(output.extensionName) - 1);
    });
  });
}

}  // namespace tuff::icd
