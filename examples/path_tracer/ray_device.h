// A Vulkan device with ray tracing, and what rays need of it. Shaders reach everything through device addresses in
// their push constants, so there are no descriptors. The device owns all that is made on it.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "examples/support/vulkan_api.h"

// clang-format off
#define RAY_FUNCTIONS(X) \
  X(vkCmdBuildAccelerationStructuresKHR) X(vkCmdTraceRaysKHR) X(vkCreateAccelerationStructureKHR) \
  X(vkCreateRayTracingPipelinesKHR) X(vkDestroyAccelerationStructureKHR) X(vkGetAccelerationStructureBuildSizesKHR) \
  X(vkGetAccelerationStructureDeviceAddressKHR) X(vkGetBufferDeviceAddress) X(vkGetRayTracingShaderGroupHandlesKHR)
// clang-format on

// NOLINTBEGIN(readability-identifier-naming, cppcoreguidelines-avoid-non-const-global-variables): Vulkan's own names.
#define RAY_DECLARE_FUNCTION(name) inline PFN_##name name = nullptr;
RAY_FUNCTIONS(RAY_DECLARE_FUNCTION)
#undef RAY_DECLARE_FUNCTION
// NOLINTEND(readability-identifier-naming, cppcoreguidelines-avoid-non-const-global-variables)

namespace rays {

// Always mapped.
struct Buffer {
  VkBuffer handle = VK_NULL_HANDLE;
  VkDeviceAddress address = 0;
  std::byte* data = nullptr;
};

class Device {
 public:
  static constexpr uint32_t push_constant_bytes = 128;

  Device();
  ~Device() { destroy_all(); }
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;

  [[nodiscard]] VkDevice handle() const { return device_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] VkPipelineLayout layout() const { return layout_; }
  [[nodiscard]] const VkPhysicalDeviceRayTracingPipelinePropertiesKHR& ray_limits() const { return ray_limits_; }

  // Records commands, submits them and waits until their results are visible to the host and to later commands.
  void run(const std::function<void(VkCommandBuffer)>& record);

  Buffer make_buffer(size_t size_bytes, const void* contents = nullptr);
  template <class Element>
  Buffer make_buffer(const std::vector<Element>& elements) {
    return make_buffer(elements.size() * sizeof(Element), elements.data());
  }
  VkPipelineShaderStageCreateInfo make_stage(VkShaderStageFlagBits stage, std::span<const uint32_t> code);

  template <class Handle>
  Handle own(Handle object, void (*destroy)(VkDevice, Handle, const VkAllocationCallbacks*)) {
    cleanup_.emplace_back([device = device_, object, destroy] { destroy(device, object, nullptr); });
    return object;
  }

  template <class Info, class Handle>
  Handle create(const Info& info, VkResult (*make)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
                void (*destroy)(VkDevice, Handle, const VkAllocationCallbacks*), const char* call) {
    Handle object = VK_NULL_HANDLE;
    gfx::check(make(device_, &info, nullptr, &object), call);
    return own(object, destroy);
  }

 private:
  void open_instance();
  void open_device();
  void prepare_commands();
  void destroy_all();

  std::vector<std::function<void()>> cleanup_;
  VkPhysicalDevice physical_device_ = VK_NULL_HANDLE;
  VkDevice device_ = VK_NULL_HANDLE;
  VkQueue queue_ = VK_NULL_HANDLE;
  VkCommandPool pool_ = VK_NULL_HANDLE;
  VkCommandBuffer commands_ = VK_NULL_HANDLE;
  VkFence fence_ = VK_NULL_HANDLE;
  VkPipelineLayout layout_ = VK_NULL_HANDLE;
  VkPhysicalDeviceRayTracingPipelinePropertiesKHR ray_limits_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_PROPERTIES_KHR};
  std::string name_;
};

}  // namespace rays
