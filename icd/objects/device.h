// A VkDevice: the threads, the memory, the tables that shaders read, and the queues.
#pragma once

#include <mutex>
#include <vector>

#include "base/jobs/thread_pool.h"
#include "base/settings.h"
#include "check/checker.h"
#include "check/graphics/required_state.h"
#include "cmdbuf/execute/device_parts.h"
#include "cmdbuf/execute/watchdog.h"
#include "cmdbuf/inspect/capture.h"
#include "icd/allocator.h"
#include "icd/descriptors/heap_samplers.h"
#include "icd/extensions.h"
#include "ray/registry.h"
#include "resource/memory.h"
#include "resource/object_table.h"
#include "shader_store/background_compiler.h"

namespace tuff::icd {

class PhysicalDevice;
struct Queue;

class Device : public Object {
 public:
  using Handle = VkDevice;

  Device(const PhysicalDevice& physical_device, const VkDeviceCreateInfo& info, const ExtensionSet& extensions,
         const Allocator& allocator);
  ~Device();

  // `*out = to_handle(device.make<Sampler>(allocator, ...))`. Throws std::bad_alloc, so call it under `guard`.
  template <class T, class... Arguments>
  T& make(const VkAllocationCallbacks* callbacks, Arguments&&... arguments) {
    T& object = allocator(callbacks).make<T>(std::forward<Arguments>(arguments)...);
    if constexpr (noun_of<typename T::Handle>() != nullptr) {
      if (checker_) checker_->objects().add(to_handle(object), noun_of<typename T::Handle>());
    }
    return object;
  }

  // The handle may be null.
  template <class ObjectHandle>
  void destroy(const VkAllocationCallbacks* callbacks, ObjectHandle handle) {
    if (checker_ && noun_of<ObjectHandle>() != nullptr) checker_->destroy(handle);
    allocator(callbacks).destroy(from_optional_handle(handle));
  }

  // For a pool, which keeps it for the objects that it makes.
  [[nodiscard]] Allocator allocator(const VkAllocationCallbacks* callbacks) const { return {callbacks, allocator_}; }

  [[nodiscard]] uint32_t api_version() const { return api_version_; }
  [[nodiscard]] const ExtensionSet& extensions() const { return extensions_; }  // The instance's too.

  base::ThreadPool& pool() { return pool_; }
  shader_store::BackgroundCompiler& compiler() { return compiler_; }
  base::DeviceTables& tables() { return tables_; }
  cmdbuf::MemoryLayout& memory_layout() { return memory_layout_; }
  cmdbuf::SyncDomain& sync() { return sync_; }
  cmdbuf::Watchdog& watchdog() { return watchdog_; }
  check::Checker* checker() { return checker_.get(); }  // Null unless checked mode is on.
  [[nodiscard]] const check::StateFeatures& state_features() const { return state_features_; }
  cmdbuf::Capture& capture() { return capture_; }
  resource::Heap& heap() { return heap_; }
  resource::ObjectTable& image_views() { return image_views_; }
  resource::ObjectTable& samplers() { return samplers_; }
  HeapSamplers& heap_samplers() { return heap_samplers_; }
  ray::Registry& structures() { return structures_; }
  std::mutex& private_data_mutex() { return private_data_mutex_; }

  [[nodiscard]] Queue* find_queue(uint32_t family, uint32_t index) const;
  VkResult wait_idle();
  // For checked mode: the program has learnt of the counter's value, or has given it one.
  void host_saw(const cmdbuf::Counter& counter, uint64_t value) {
    if (checker_) checker_->lock().order.host_saw(&counter, value);
  }
  void host_signals(const cmdbuf::SyncPoint& point) {
    if (checker_ && point.value != 0) checker_->lock().order.host_signals(point.counter, point.value);
    sync_.set(point);
  }

 private:
  void start_checking(const VkDeviceCreateInfo& info);

  struct QueueSlot {
    uint32_t family;
    uint32_t index;
    std::unique_ptr<Queue> queue;
  };

  Allocator allocator_;
  uint32_t api_version_;
  ExtensionSet extensions_;
  resource::Heap heap_;
  resource::ObjectTable image_views_;
  resource::ObjectTable samplers_;
  HeapSamplers heap_samplers_{samplers_};
  ray::Registry structures_;
  base::DeviceTables tables_;
  cmdbuf::MemoryLayout memory_layout_;
  std::unique_ptr<check::Checker> checker_;
  check::StateFeatures state_features_;
  cmdbuf::Capture capture_;
  base::ThreadPool pool_;
  shader_store::BackgroundCompiler compiler_;
  cmdbuf::SyncDomain sync_{&tables_.cancelled};
  cmdbuf::Watchdog watchdog_;
  std::mutex private_data_mutex_;
  std::vector<QueueSlot> queues_;  // Last, so that their threads end before anything that they use.
};
TUFF_DEFINE_HANDLE(Device);

}  // namespace tuff::icd
