// Handles and the objects behind them. A class derives from Object, names its `Handle` type, and is followed by
// TUFF_DEFINE_HANDLE; from_handle and to_handle then convert both ways.
#pragma once

#include <vulkan/vk_icd.h>
#include <vulkan/vulkan_core.h>

#include <atomic>
#include <cstdint>
#include <map>
#include <memory>
#include <type_traits>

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

// The objects whose lives checked mode follows.
template <class Handle>
constexpr const char* noun_of() {
  if (std::is_same_v<Handle, VkBuffer>) return "buffer";
  if (std::is_same_v<Handle, VkImage>) return "image";
  if (std::is_same_v<Handle, VkImageView>) return "image view";
  if (std::is_same_v<Handle, VkDeviceMemory>) return "memory";
  if (std::is_same_v<Handle, VkPipeline>) return "pipeline";
  if (std::is_same_v<Handle, VkShaderEXT>) return "shader";
  if (std::is_same_v<Handle, VkFramebuffer>) return "framebuffer";
  if (std::is_same_v<Handle, VkQueryPool>) return "query pool";
  if (std::is_same_v<Handle, VkSampler>) return "sampler";
  if (std::is_same_v<Handle, VkDescriptorSet>) return "descriptor set";
  return std::is_same_v<Handle, VkEvent> ? "event" : nullptr;
}

// NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables): set once, by the first checked device.
inline std::atomic<bool> notes_mentions = false;
// Tells the command buffer that this thread is recording, if there is one.
void note_mention(const Object* object) noexcept;

template <class Handle>
typename ObjectOf<Handle>::Type* from_optional_handle(Handle handle) {
  if constexpr (noun_of<Handle>() != nullptr) {
    if (notes_mentions.load(std::memory_order_relaxed)) note_mention(reinterpret_cast<Object*>(handle));
  }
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
