#include "examples/path_tracer/ray_device.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <stdexcept>

namespace rays {

using gfx::check;

Device::Device() {
  try {
    open_instance();
    open_device();
    prepare_commands();
  } catch (...) {
    destroy_all();
    throw;
  }
}

void Device::destroy_all() {
  for (; !cleanup_.empty(); cleanup_.pop_back()) cleanup_.back()();
}

void Device::open_instance() {
  const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
  VkInstance instance =
      gfx::create_instance({.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application});
  cleanup_.emplace_back([instance] { vkDestroyInstance(instance, nullptr); });
  uint32_t count = 1;
  const VkResult result = vkEnumeratePhysicalDevices(instance, &count, &physical_device_);
  if (result != VK_INCOMPLETE) check(result, "vkEnumeratePhysicalDevices");
  if (count == 0) throw std::runtime_error("no Vulkan device was found; check VK_ICD_FILENAMES");
  VkPhysicalDeviceProperties2 properties{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                         .pNext = &ray_limits_};
  vkGetPhysicalDeviceProperties2(physical_device_, &properties);
  name_ = properties.properties.deviceName;
}

void Device::open_device() {
  const std::array extensions = {VK_KHR_ACCELERATION_STRUCTURE_EXTENSION_NAME,
                                 VK_KHR_DEFERRED_HOST_OPERATIONS_EXTENSION_NAME, VK_KHR_RAY_QUERY_EXTENSION_NAME,
                                 VK_KHR_RAY_TRACING_PIPELINE_EXTENSION_NAME};
  VkPhysicalDeviceAccelerationStructureFeaturesKHR structures{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR, .accelerationStructure = VK_TRUE};
  VkPhysicalDeviceRayQueryFeaturesKHR queries{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_QUERY_FEATURES_KHR, &structures,
                                              VK_TRUE};
  VkPhysicalDeviceRayTracingPipelineFeaturesKHR pipelines{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_FEATURES_KHR, &queries, VK_TRUE};
  VkPhysicalDeviceVulkan12Features core12{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
                                          .pNext = &pipelines,
                                          .scalarBlockLayout = VK_TRUE,
                                          .bufferDeviceAddress = VK_TRUE};
  const VkPhysicalDeviceVulkan13Features core13{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
                                                .pNext = &core12,
                                                .synchronization2 = VK_TRUE,
                                                .maintenance4 = VK_TRUE};
  const float priority = 1;
  const VkDeviceQueueCreateInfo queue{
      .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &priority};
  const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                .pNext = &core13,
                                .queueCreateInfoCount = 1,
                                .pQueueCreateInfos = &queue,
                                .enabledExtensionCount = extensions.size(),
                                .ppEnabledExtensionNames = extensions.data()};
  check(vkCreateDevice(physical_device_, &info, nullptr, &device_), "creating a device with ray tracing");
  gfx::load_device_functions(device_, false);
#define RAY_LOAD(name) name = reinterpret_cast<PFN_##name>(vkGetDeviceProcAddr(device_, #name));
  RAY_FUNCTIONS(RAY_LOAD)
#undef RAY_LOAD
  cleanup_.emplace_back([device = device_] { vkDestroyDevice(device, nullptr); });
  vkGetDeviceQueue(device_, 0, 0, &queue_);
}

void Device::prepare_commands() {
  pool_ = create(VkCommandPoolCreateInfo{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO}, vkCreateCommandPool,
                 vkDestroyCommandPool, "vkCreateCommandPool");
  const VkCommandBufferAllocateInfo one{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = pool_, .commandBufferCount = 1};
  check(vkAllocateCommandBuffers(device_, &one, &commands_), "vkAllocateCommandBuffers");
  fence_ =
      create(VkFenceCreateInfo{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}, vkCreateFence, vkDestroyFence, "vkCreateFence");
  const VkPushConstantRange range{VK_SHADER_STAGE_ALL, 0, push_constant_bytes};
  const VkPipelineLayoutCreateInfo layout{.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                          .pushConstantRangeCount = 1,
                                          .pPushConstantRanges = &range};
  layout_ = create(layout, vkCreatePipelineLayout, vkDestroyPipelineLayout, "vkCreatePipelineLayout");
}

void Device::run(const std::function<void(VkCommandBuffer)>& record) {
  const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  check(vkBeginCommandBuffer(commands_, &begin), "vkBeginCommandBuffer");
  record(commands_);
  const VkMemoryBarrier2 everything{VK_STRUCTURE_TYPE_MEMORY_BARRIER_2,
                                    nullptr,
                                    VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
                                    VK_ACCESS_2_MEMORY_WRITE_BIT,
                                    VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_2_HOST_BIT,
                                    VK_ACCESS_2_MEMORY_READ_BIT | VK_ACCESS_2_MEMORY_WRITE_BIT};
  const VkDependencyInfo barrier{
      .sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .memoryBarrierCount = 1, .pMemoryBarriers = &everything};
  vkCmdPipelineBarrier2(commands_, &barrier);
  check(vkEndCommandBuffer(commands_), "vkEndCommandBuffer");
  const VkSubmitInfo work{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands_};
  check(vkQueueSubmit(queue_, 1, &work, fence_), "vkQueueSubmit");
  check(vkWaitForFences(device_, 1, &fence_, VK_TRUE, UINT64_MAX), "waiting for rays");
  check(vkResetFences(device_, 1, &fence_), "vkResetFences");
  check(vkResetCommandPool(device_, pool_, 0), "vkResetCommandPool");
}

Buffer Device::make_buffer(size_t size_bytes, const void* contents) {
  const VkBufferCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
      .size = std::max<size_t>(size_bytes, 4),
      .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT |
               VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR | VK_BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR |
               VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR};
  Buffer buffer{create(info, vkCreateBuffer, vkDestroyBuffer, "vkCreateBuffer")};
  VkMemoryRequirements needs{};
  vkGetBufferMemoryRequirements(device_, buffer.handle, &needs);
  VkPhysicalDeviceMemoryProperties kinds{};
  vkGetPhysicalDeviceMemoryProperties(physical_device_, &kinds);
  constexpr VkMemoryPropertyFlags mappable = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
  uint32_t type = 0;
  while ((needs.memoryTypeBits >> type & 1) == 0 || (kinds.memoryTypes[type].propertyFlags & mappable) != mappable) {
    if (++type == kinds.memoryTypeCount) throw std::runtime_error(name_ + " has no memory that the host can map");
  }
  const VkMemoryAllocateFlagsInfo flags{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, nullptr,
                                        VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
  VkDeviceMemory memory = create(VkMemoryAllocateInfo{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, needs.size, type},
                                 vkAllocateMemory, vkFreeMemory, "vkAllocateMemory");
  check(vkBindBufferMemory(device_, buffer.handle, memory, 0), "vkBindBufferMemory");
  check(vkMapMemory(device_, memory, 0, VK_WHOLE_SIZE, 0, reinterpret_cast<void**>(&buffer.data)), "vkMapMemory");
  if (contents != nullptr) std::memcpy(buffer.data, contents, size_bytes);
  const VkBufferDeviceAddressInfo address{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, buffer.handle};
  buffer.address = vkGetBufferDeviceAddress(device_, &address);
  return buffer;
}

VkPipelineShaderStageCreateInfo Device::make_stage(VkShaderStageFlagBits stage, std::span<const uint32_t> code) {
  const VkShaderModuleCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = code.size_bytes(), .pCode = code.data()};
  return {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
          .stage = stage,
          .module = create(info, vkCreateShaderModule, vkDestroyShaderModule, "vkCreateShaderModule"),
          .pName = "main"};
}

}  // namespace rays
