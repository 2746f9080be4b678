// A VkInstance, with its one physical device.
#pragma once

#include "icd/allocator.h"
#include "icd/extensions.h"
#include "icd/physical_device/physical_device.h"

namespace tuff::icd {

class Instance : public Object {
 public:
  using Handle = VkInstance;

  Instance(uint32_t api_version, const ExtensionSet& extensions, const Allocator& allocator)
      : allocator_(allocator), api_version_(api_version), extensions_(extensions), physical_device_(*this) {}

  [[nodiscard]] Allocator allocator(const VkAllocationCallbacks* callbacks) const { return {callbacks, allocator_}; }
  [[nodiscard]] uint32_t api_version() const { return api_version_; }  // The lower of the application's and Tuff's.
  [[nodiscard]] const ExtensionSet& extensions() const { return extensions_; }
  PhysicalDevice& physical_device() { return physical_device_; }

 private:
  Allocator allocator_;
  uint32_t api_version_;
  ExtensionSet extensions_;
  PhysicalDevice physical_device_;
};
TUFF_DEFINE_HANDLE(Instance);

}  // namespace tuff::icd
