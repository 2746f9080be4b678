// Makes a fence or a semaphore that may be exported.
#pragma once

#include "icd/objects/device.h"

namespace tuff::icd {

template <class T, class... Arguments>
base::Status make_with_payloads(Device& device, const VkAllocationCallbacks* allocator, typename T::Handle* out,
                                bool is_exportable, Arguments... arguments) {
  const auto destroy = [&](T* object) { device.destroy(allocator, to_handle(*object)); };
  std::unique_ptr<T, decltype(destroy)> made(&device.make<T>(allocator, arguments...), destroy);
  base::Status status = is_exportable ? made->payloads.make_exportable(device.sync()) : base::Done{};
  if (status) *out = to_handle(*made.release());
  return status;
}

}  // namespace tuff::icd
