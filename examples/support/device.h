// The first Vulkan device, one queue, and a way to run commands on it. The device owns what is made with create()
// and destroys it at the end, so that programs can pass plain handles around.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "examples/support/vulkan_api.h"

namespace gfx {

enum class Feature : uint8_t { none, tessellation, mesh_shaders, shading_rates, rich_textures, matrices };

class Device;

struct DeviceOptions {
  Feature feature = Feature::none;  // A device that lacks it is refused.
  bool force_pipelines = false;     // Use pipelines even where the driver has shader objects.
  bool is_only_device = true;       // In its process, whose functions then skip the loader.
  // Memory is bound at an offset, and may be reached by address. The device needs the feature for that.
  bool binds_at_offsets = false;

  // Each has the last word on how its object is created. What they point to must last until the device is made.
  std::function<void(VkInstanceCreateInfo&)> change_instance;
  std::function<void(Device&, VkDeviceCreateInfo&)> change_device;
};

class Device {
 public:
  explicit Device(const DeviceOptions& options = {});
  ~Device() = default;
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;

  [[nodiscard]] VkDevice handle() const { return device_; }
  [[nodiscard]] VkInstance instance() const { return instance_; }
  [[nodiscard]] VkQueue queue() const { return queue_; }
  [[nodiscard]] VkPhysicalDevice physical_device() const { return physical_device_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::string& driver_info() const { return driver_info_; }
  [[nodiscard]] const VkPhysicalDeviceLimits& limits() const { return limits_; }
  [[nodiscard]] bool uses_shader_objects() const { return shader_objects_; }
  [[nodiscard]] Feature feature() const { return feature_; }

  [[nodiscard]] bool offers(std::string_view extension) const;

  // Records commands, submits them and waits until they are done.
  void run(const std::function<void(VkCommandBuffer)>& record);

  VkDeviceMemory allocate(const VkMemoryRequirements& requirements, VkMemoryPropertyFlags properties);
  // Where in such memory to bind.
  [[nodiscard]] VkDeviceSize binding_offset(const VkMemoryRequirements& requirements) const {
    return binds_at_offsets_ ? requirements.alignment : 0;
  }

  // Steps run last first.
  void at_end(std::function<void()> step) { cleanup_.add(std::move(step)); }

  template <typename Handle>
  using Destroy = void (*)(VkDevice, Handle, const VkAllocationCallbacks*);

  template <typename Handle>
  Handle own(Handle object, Destroy<Handle> destroy) {
    cleanup_.add([device = device_, object, destroy] { destroy(device, object, nullptr); });
    return object;
  }

  // For example: device.create(info, vkCreateSampler, vkDestroySampler, "vkCreateSampler").
  template <typename Info, typename Handle>
  Handle create(const Info& info, VkResult (*make)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
                Destroy<Handle> destroy, const char* call) {
    Handle object = VK_NULL_HANDLE;
    check(make(device_, &info, nullptr, &object), call);
    return own(object, destroy);
  }

  // Destroys whatever is created during its own lifetime: staging buffers, say.
  class Scope {
   public:
    explicit Scope(Device& device) : device_(device), first_(device.cleanup_.size()) {}
    ~Scope() { device_.cleanup_.unwind_to(first_); }
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;

   private:
    Device& device_;
    size_t first_;
  };

 private:
  // A member of its own, so that it also unwinds when the constructor throws.
  class Cleanup {
   public:
    Cleanup() = default;
    ~Cleanup() { unwind_to(0); }
    Cleanup(const Cleanup&) = delete;
    Cleanup& operator=(const Cleanup&) = delete;

    void add(std::function<void()> step);
    void unwind_to(size_t count);
    [[nodiscard]] size_t size() const { return steps_.size(); }

   private:
    std::vector<std::function<void()>> steps_;
  };

  void choose_physical_device();
  void create_device(uint32_t queue_family, const DeviceOptions& options);
  void prepare_commands(uint32_t queue_family);

  Cleanup cleanup_;
  VkInstance instance_ = VK_NULL_HANDLE;
  VkPhysicalDevice physical_device_ = VK_NULL_HANDLE;
  VkDevice device_ = VK_NULL_HANDLE;
  VkQueue queue_ = VK_NULL_HANDLE;
  VkCommandPool command_pool_ = VK_NULL_HANDLE;
  VkCommandBuffer commands_ = VK_NULL_HANDLE;
  VkFence fence_ = VK_NULL_HANDLE;
  VkPhysicalDeviceLimits limits_{};
  std::vector<VkExtensionProperties> extensions_;
  std::string name_;
  std::string driver_info_;
  bool shader_objects_ = false;
  Feature feature_;
  bool binds_at_offsets_;
};

}  // namespace gfx
