// Handles and the objects behind them. A class derives from Object, names its `Handle` type, and is followed by
// TUFF_DEFINE_HANDLE; from_handle and to_handle then convert both ways.
#pragma once

#include <vulkan/vk_icd.h>
#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <map>
#include <memory>

namespace tuff::icd {

// A handle points at this part of its object, wherever in the object that lies.
class Object {
 public:
  using PrivateData = std::map<uint64_t, uint64_t>;  // By the serial number of the slot.

  Object(const Object&) = delete;
  Object& operator=(const Object&) = delete;

  // Null until something is stored. Only under the device's lock for private data.
  std::unique_ptr<PrivateData>& private_data() { return private_data_; }

 protected:
  Object() = default;
  ~Object() = default;

 private:
  // The loader keeps its dispatch table in the first word of a dispatchable object.
  [[maybe_unused]] VK_LOADER_DATA loader_data_{ICD_LOADER_MAGIC};
  std::unique_ptr<PrivateData> private_data_;
};

template <class Handle>
struct ObjectOf;

#define TUFF_DEFINE_HANDLE(Class)  \
  template <>                      \
  struct ObjectOf<Class::Handle> { \
    using Type = Class;            \
  }

template <class Handle>
typename ObjectOf<Handle>::Type* from_optional_handle(Handle handle) {
  return static_cast<typename ObjectOf<Handle>::Type*>(reinterpret_cast<Object*>(handle));
}

template <class Handle>
typename ObjectOf<Handle>::Type& from_handle(Handle handle) {
  return *from_optional_handle(handle);
}

template <class T>
typename T::Handle to_handle(T& object) {
  return reinterpret_cast<typename T::Handle>(static_cast<Object*>(&object));
}

}  // namespace tuff::icd
