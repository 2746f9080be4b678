#include "tests/driver/harness/gpu.h"

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "tests/support/catch.h"

namespace tuff::test {
namespace {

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

// Every core feature that the device has, and those of `more`.
class AllFeatures {
 public:
  void* ask(const gfx::Device& device, void* more, std::vector<const char*>& extensions) {
    shader_object_.pNext = robustness_.pNext = more;
    // Tuff always behaves as under robustness2. A peer has to be asked.
    if (device.offers("VK_EXT_robustness2")) {
      extensions.push_back("VK_EXT_robustness2");
      shader_object_.pNext = &robustness_;
    }
    vkGetPhysicalDeviceFeatures2(device.physical_device(), &core_);
    // This one needs a feature of another extension.
    for (auto* link = static_cast<VkBaseOutStructure*>(more); link != nullptr; link = link->pNext) {
      if (link->sType != VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT) continue;
      reinterpret_cast<VkPhysicalDeviceMeshShaderFeaturesEXT*>(link)->primitiveFragmentShadingRateMeshShader = VK_FALSE;
    }
    return &core_;
  }

 private:
  VkPhysicalDeviceRobustness2FeaturesEXT robustness_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_EXT};
  VkPhysicalDeviceShaderObjectFeaturesEXT shader_object_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_OBJECT_FEATURES_EXT};
  VkPhysicalDeviceVulkan13Features core13_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES, &shader_object_};
  VkPhysicalDeviceVulkan12Features core12_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES, &core13_};
  VkPhysicalDeviceVulkan11Features core11_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES, &core12_};
  VkPhysicalDeviceFeatures2 core_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &core11_};
};

void add_instance_extensions(VkInstanceCreateInfo& info, bool validates) {
  static constexpr const char* layer = "VK_LAYER_KHRONOS_validation";
  static constexpr std::array extensions = {"VK_EXT_debug_utils", "VK_KHR_surface", "VK_EXT_headless_surface",
                                            "VK_KHR_get_surface_capabilities2", "VK_EXT_surface_maintenance1"};
  info.enabledLayerCount = validates ? 1 : 0;
  info.ppEnabledLayerNames = &layer;
  info.enabledExtensionCount = count_of(extensions);
  info.ppEnabledExtensionNames = extensions.data();
}

}  // namespace

Gpu::Gpu(Validation validation) : Gpu({}, nullptr, validation) {}

Gpu::Gpu(std::vector<const char*> extensions, void* features, Validation validation)
    : extensions_(std::move(extensions)) {
  choose_driver_and_loader();
  extensions_.insert(extensions_.end(), {"VK_EXT_shader_object", "VK_KHR_swapchain"});
  AllFeatures all_features;
  std::vector<VkDeviceQueueCreateInfo> queues;
  const auto change_device = [&](gfx::Device& made, VkDeviceCreateInfo& info) {
    load_test_commands(made.instance());
    collect_errors(made);
    queues.assign(1, *info.pQueueCreateInfos);
    compute_only_family = find_compute_only_family(made.physical_device());
    if (compute_only_family) queues.emplace_back(*info.pQueueCreateInfos).queueFamilyIndex = *compute_only_family;
    info = {.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
            .pNext = all_features.ask(made, features, extensions_),
            .queueCreateInfoCount = count_of(queues),
            .pQueueCreateInfos = queues.data(),
            .enabledExtensionCount = count_of(extensions_),
            .ppEnabledExtensionNames = extensions_.data()};
  };
  const bool validates = validation == Validation::on && validation_is_wanted();
  owner_ = std::make_unique<gfx::Device>(gfx::DeviceOptions{
      .is_only_device = false,
      .binds_at_offsets = true,  // So that a driver which forgets offsets is caught.
      .change_instance = [&](VkInstanceCreateInfo& info) { add_instance_extensions(info, validates); },
      .change_device = change_device});
  instance = owner_->instance();
  physical_device = owner_->physical_device();
  device = owner_->handle();
  queue = owner_->queue();
  pool_ =
      create(vkCreateCommandPool, vkDestroyCommandPool,
             {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr, VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT});
}

Gpu::~Gpu() {
  CHECK(vkDeviceWaitIdle(device) == final_wait_result);
  owner_.reset();
  for (const std::string& error : take_errors()) FAIL_CHECK(error);
}

void Gpu::collect_errors(gfx::Device& owner) {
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
  VkDebugUtilsMessengerEXT made = VK_NULL_HANDLE;
  succeed(vkCreateDebugUtilsMessengerEXT(owner.instance(), &messenger, nullptr, &made));
  owner.at_end([of = owner.instance(), made] { vkDestroyDebugUtilsMessengerEXT(of, made, nullptr); });
}

bool Gpu::enables(std::string_view extension) const {
  return std::ranges::find(extensions_, extension) != extensions_.end();
}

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
