#include "tests/driver/harness/gpu.h"

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "tests/support/catch.h"

namespace tuff::test {
namespace {

bool has_extension(VkPhysicalDevice physical_device, std::string_view name) {
  uint32_t count = 0;
  succeed(vkEnumerateDeviceExtensionProperties(physical_device, nullptr, &count, nullptr));
  std::vector<VkExtensionProperties> extensions(count);
  succeed(vkEnumerateDeviceExtensionProperties(physical_device, nullptr, &count, extensions.data()));
  return std::ranges::any_of(extensions, [&](const auto& extension) { return extension.extensionName == name; });
}

std::optional<uint32_t> find_compute_only_family(VkPhysicalDevice physical_device) {
  std::array<VkQueueFamilyProperties, 16> families{};
  uint32_t count = count_of(families);
  vkGetPhysicalDeviceQueueFamilyProperties(physical_device, &count, families.data());
  for (uint32_t family = 0; family < count; ++family) {
    if ((families[family].queueFlags & (VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT)) == VK_QUEUE_COMPUTE_BIT)
      return family;
  }
  return std::nullopt;
}

std::vector<VkSemaphoreSubmitInfo> to_submit_infos(const std::vector<SemaphoreValue>& semaphores) {
  std::vector<VkSemaphoreSubmitInfo> infos;
  for (const auto& [semaphore, value] : semaphores) {
    infos.push_back(
        {VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, semaphore, value, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT});
  }
  return infos;
}

}  // namespace

Gpu::Gpu(Validation validation) : Gpu({}, nullptr, validation) {}

Gpu::Gpu(std::vector<const char*> extensions, void* features, Validation validation) {
  open_instance(validation_is_wanted() ? validation : Validation::off);
  open_device(std::move(extensions), features);
  vkGetDeviceQueue(device, 0, 0, &queue);
  pool_ =
      create(vkCreateCommandPool, vkDestroyCommandPool,
             {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr, VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT});
}

Gpu::~Gpu() {
  CHECK(vkDeviceWaitIdle(device) == final_wait_result);
  for (; !closing_steps_.empty(); closing_steps_.pop_back()) closing_steps_.back()();
  vkDestroyDevice(device, nullptr);
  if (messenger_ != VK_NULL_HANDLE) vkDestroyDebugUtilsMessengerEXT(instance, messenger_, nullptr);
  vkDestroyInstance(instance, nullptr);
  for (const std::string& error : take_errors()) FAIL_CHECK(error);
}

void Gpu::open_instance(Validation validation) {
  const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
  const char* const layer = "VK_LAYER_KHRONOS_validation";
  const char* const extensions[] = {"VK_EXT_debug_utils", "VK_KHR_surface", "VK_EXT_headless_surface",
                                    "VK_KHR_get_surface_capabilities2", "VK_EXT_surface_maintenance1"};
  instance = create_instance({.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                              .pApplicationInfo = &application,
                              .enabledLayerCount = validation == Validation::on ? 1U : 0U,
                              .ppEnabledLayerNames = &layer,
                              .enabledExtensionCount = count_of(extensions),
                              .ppEnabledExtensionNames = extensions});

  const VkDebugUtilsMessengerCreateInfoEXT messenger{
      .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
      .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
      .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT,
      .pfnUserCallback = [](auto, auto, const VkDebugUtilsMessengerCallbackDataEXT* data, void* self) -> VkBool32 {
        auto& gpu = *static_cast<Gpu*>(self);
        const std::lock_guard lock(gpu.errors_mutex_);
        gpu.errors_.emplace_back(data->pMessage);
        return VK_FALSE;
      },
      .pUserData = this};
  succeed(vkCreateDebugUtilsMessengerEXT(instance, &messenger, nullptr, &messenger_));
}

// Enables every core feature that the device has.
void Gpu::open_device(std::vector<const char*> extensions, void* more_features) {
  uint32_t count = 1;
  succeed(vkEnumeratePhysicalDevices(instance, &count, &physical_device));

  extensions.insert(extensions.end(), {"VK_EXT_shader_object", "VK_KHR_swapchain"});
  VkPhysicalDeviceShaderObjectFeaturesEXT shader_object{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_OBJECT_FEATURES_EXT,
                                                        more_features};
  VkPhysicalDeviceVulkan13Features core13{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES, &shader_object};
  VkPhysicalDeviceVulkan12Features core12{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES, &core13};
  VkPhysicalDeviceVulkan11Features core11{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES, &core12};
  VkPhysicalDeviceFeatures2 features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &core11};
  // Tuff always behaves as under robustness2. A peer has to be asked.
  VkPhysicalDeviceRobustness2FeaturesEXT robustness{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_EXT,
                                                    more_features};
  if (has_extension(physical_device, "VK_EXT_robustness2")) {
    extensions.push_back("VK_EXT_robustness2");
    shader_object.pNext = &robustness;
  }
  vkGetPhysicalDeviceFeatures2(physical_device, &features);
  // This one needs a feature of another extension.
  for (auto* link = static_cast<VkBaseOutStructure*>(more_features); link != nullptr; link = link->pNext) {
    if (link->sType != VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT) continue;
    reinterpret_cast<VkPhysicalDeviceMeshShaderFeaturesEXT*>(link)->primitiveFragmentShadingRateMeshShader = VK_FALSE;
  }

  const float priority = 1;
  compute_only_family = find_compute_only_family(physical_device);
  const VkDeviceQueueCreateInfo queue_infos[] = {
      {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority},
      {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, compute_only_family.value_or(0), 1, &priority}};
  const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                .pNext = &features,
                                .queueCreateInfoCount = compute_only_family ? 2U : 1U,
                                .pQueueCreateInfos = queue_infos,
                                .enabledExtensionCount = count_of(extensions),
                                .ppEnabledExtensionNames = extensions.data()};
  succeed(vkCreateDevice(physical_device, &info, nullptr, &device));
  extensions_ = std::move(extensions);
}

bool Gpu::enables(std::string_view extension) const {
  return std::ranges::find(extensions_, extension) != extensions_.end();
}

void Gpu::at_end(std::function<void()> step) { closing_steps_.push_back(std::move(step)); }

VkCommandBuffer Gpu::allocate_commands(VkCommandBufferLevel level) const {
  const VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool_, level, 1};
  VkCommandBuffer commands = VK_NULL_HANDLE;
  succeed(vkAllocateCommandBuffers(device, &info, &commands));
  return commands;
}

VkCommandBuffer Gpu::commands() {
  if (open_commands_ == VK_NULL_HANDLE) {
    open_commands_ = allocate_commands();
    const VkCommandBufferBeginInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    succeed(vkBeginCommandBuffer(open_commands_, &info));
  }
  return open_commands_;
}

void Gpu::barrier() {
  const VkMemoryBarrier all{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT,
                            VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
  vkCmdPipelineBarrier(commands(), VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                       VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &all, 0, nullptr, 0,
                       nullptr);
}

void Gpu::submit(const Submission& submission) {
  barrier();
  succeed(vkEndCommandBuffer(open_commands_));
  submit(std::exchange(open_commands_, VK_NULL_HANDLE), submission);
}

void Gpu::submit(VkCommandBuffer recorded, const Submission& submission) const {
  const auto waits = to_submit_infos(submission.waits);
  const auto signals = to_submit_infos(submission.signals);
  const VkCommandBufferSubmitInfo commands{VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, recorded};
  const VkSubmitInfo2 info{VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
                           nullptr,
                           0,
                           count_of(waits),
                           waits.data(),
                           1,
                           &commands,
                           count_of(signals),
                           signals.data()};
  succeed(vkQueueSubmit2(queue, 1, &info, submission.fence));
}

void Gpu::finish() {
  VkFence fence = make_fence();
  submit({.fence = fence});
  succeed(vkWaitForFences(device, 1, &fence, VK_TRUE, patience_ns));
}

VkFence Gpu::make_fence() { return create(vkCreateFence, vkDestroyFence, {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}); }

VkSemaphore Gpu::make_semaphore(VkSemaphoreType type) {
  const VkSemaphoreTypeCreateInfo type_info{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr, type};
  return create(vkCreateSemaphore, vkDestroySemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type_info});
}

std::vector<std::string> Gpu::take_errors() {
  const std::lock_guard lock(errors_mutex_);
  return std::exchange(errors_, {});
}

}  // namespace tuff::test
