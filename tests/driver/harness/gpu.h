// A device for one test, which owns what is made on it and fails the test on any validation error.
//
//   Gpu gpu;
//   const Buffer buffer = make_buffer(gpu, 16);
//   vkCmdFillBuffer(gpu.commands(), buffer.handle, 0, 16, 7);
//   CHECK(read<uint32_t>(gpu, buffer) == std::vector<uint32_t>{7, 7, 7, 7});
//
// Commands gather in one open command buffer until `finish`, which reading a result calls.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "examples/support/device.h"
#include "examples/support/draw_state.h"
#include "tests/driver/harness/loader.h"

namespace tuff::test {

// Long enough for a loaded machine, and short enough that a hang fails one test and not the whole suite.
constexpr uint64_t patience_ns = 60'000'000'000;

// Off is for tests that hand the driver invalid input on purpose.
enum class Validation { on, off };

struct SemaphoreValue {
  VkSemaphore semaphore;
  uint64_t value = 0;
};

struct Submission {
  std::vector<SemaphoreValue> waits;
  std::vector<SemaphoreValue> signals;
  VkFence fence = VK_NULL_HANDLE;
};

using gfx::count_of;

class Gpu {
 public:
  explicit Gpu(Validation validation = Validation::on);
  // Also enables these extensions. `features` is a chain of their feature structs, of which all that the device has
  // are enabled.
  explicit Gpu(std::vector<const char*> extensions, void* features = nullptr, Validation validation = Validation::on);
  Gpu(const Gpu&) = delete;
  Gpu& operator=(const Gpu&) = delete;
  ~Gpu();

  // Calls a vkCreate* command, and later the matching vkDestroy*.
  template <typename Info, typename Handle>
  Handle create(VkResult (*make)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
                void (*destroy)(VkDevice, Handle, const VkAllocationCallbacks*),
                const std::type_identity_t<Info>& info) {
    return owner().create(info, make, destroy, "creating an object");
  }

  template <typename Handle>
  Handle own(Handle handle, void (*destroy)(VkDevice, Handle, const VkAllocationCallbacks*)) {
    return owner().own(handle, destroy);
  }

  gfx::Device& owner() { return *owner_; }
  bool enables(std::string_view extension) const;

  // Steps run last first, when the device is idle.
  void at_end(std::function<void()> step) { owner().at_end(std::move(step)); }

  VkCommandBuffer allocate_commands(VkCommandBufferLevel level = VK_COMMAND_BUFFER_LEVEL_PRIMARY) const;
  VkCommandBuffer commands();
  // Orders all earlier commands before all later ones and the host.
  void barrier();
  // Submits the open command buffer and does not wait.
  void submit(const Submission& submission);
  void submit(VkCommandBuffer recorded, const Submission& submission) const;
  void finish();

  VkFence make_fence();
  VkSemaphore make_semaphore(VkSemaphoreType type);

  // The validation errors so far, which then no longer fail the test.
  std::vector<std::string> take_errors();

  template <typename Handle>
  Handle name(VkObjectType type, Handle handle, const char* text) const {
    const VkDebugUtilsObjectNameInfoEXT info{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr, type,
                                             reinterpret_cast<uint64_t>(handle), text};
    succeed(vkSetDebugUtilsObjectNameEXT(device, &info));
    return handle;
  }

  VkResult final_wait_result = VK_SUCCESS;
  VkInstance instance = VK_NULL_HANDLE;
  VkPhysicalDevice physical_device = VK_NULL_HANDLE;
  VkDevice device = VK_NULL_HANDLE;
  VkQueue queue = VK_NULL_HANDLE;
  std::optional<uint32_t> compute_only_family;  // The device has a queue of it too.

 private:
  void collect_errors(gfx::Device& owner);

  std::vector<const char*> extensions_;
  VkCommandPool pool_ = VK_NULL_HANDLE;
  VkCommandBuffer open_commands_ = VK_NULL_HANDLE;
  std::mutex errors_mutex_;
  std::vector<std::string> errors_;
  std::unique_ptr<gfx::Device> owner_;
};

}  // namespace tuff::test
