#include "examples/support/device.h"

#include <algorithm>
#include <stdexcept>
#include <string_view>
#include <utility>

namespace gfx {
namespace {

std::vector<VkExtensionProperties> list_extensions(VkPhysicalDevice device) {
  uint32_t count = 0;
  check(vkEnumerateDeviceExtensionProperties(device, nullptr, &count, nullptr), "listing extensions");
  std::vector<VkExtensionProperties> extensions(count);
  check(vkEnumerateDeviceExtensionProperties(device, nullptr, &count, extensions.data()), "listing extensions");
  return extensions;
}

uint32_t find_queue_family(VkPhysicalDevice device) {
  uint32_t count = 0;
  vkGetPhysicalDeviceQueueFamilyProperties(device, &count, nullptr);
  std::vector<VkQueueFamilyProperties> families(count);
  vkGetPhysicalDeviceQueueFamilyProperties(device, &count, families.data());
  const VkQueueFlags needed = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;
  for (uint32_t family = 0; family < count; ++family) {
    if ((families[family].queueFlags & needed) == needed) return family;
  }
  throw std::runtime_error("the Vulkan device has no queue for both graphics and compute");
}

}  // namespace

void Device::Cleanup::add(std::function<void()> step) { steps_.push_back(std::move(step)); }

void Device::Cleanup::unwind_to(size_t count) {
  for (; steps_.size() > count; steps_.pop_back()) steps_.back()();
}

Device::Device(const DeviceOptions& options) : feature_(options.feature), binds_at_offsets_(options.binds_at_offsets) {
  const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
  VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
  if (options.change_instance) options.change_instance(info);
  instance_ = create_instance(info);
  cleanup_.add([instance = instance_] { vkDestroyInstance(instance, nullptr); });

  choose_physical_device();
  extensions_ = list_extensions(physical_device_);
  shader_objects_ = !options.force_pipelines && offers(VK_EXT_SHADER_OBJECT_EXTENSION_NAME);
  const uint32_t queue_family = find_queue_family(physical_device_);
  create_device(queue_family, options);
  prepare_commands(queue_family);
}

bool Device::offers(std::string_view extension) const {
  return std::ranges::any_of(extensions_,
                             [&](const VkExtensionProperties& each) { return extension == each.extensionName; });
}

void Device::choose_physical_device() {
  uint32_t count = 1;
  const VkResult result = vkEnumeratePhysicalDevices(instance_, &count, &physical_device_);
  if (result != VK_INCOMPLETE) check(result, "vkEnumeratePhysicalDevices");
  if (count == 0) throw std::runtime_error("no Vulkan device was found; check VK_ICD_FILENAMES");

  VkPhysicalDeviceDriverProperties driver{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
  VkPhysicalDeviceProperties2 properties{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = &driver};
  vkGetPhysicalDeviceProperties2(physical_device_, &properties);
  name_ = properties.properties.deviceName;
  driver_info_ = driver.driverInfo;
  limits_ = properties.properties.limits;
  if (properties.properties.apiVersion < VK_API_VERSION_1_3) throw std::runtime_error(name_ + " lacks Vulkan 1.3");
}

void Device::create_device(uint32_t queue_family, const DeviceOptions& options) {
  std::vector<const char*> extensions;
  void* chain = nullptr;
  const auto enable = [&](const char* extension, auto& features) {
    if (!offers(extension)) throw std::runtime_error(name_ + " lacks " + extension);
    extensions.push_back(extension);
    features.pNext = std::exchange(chain, &features);
  };
  VkPhysicalDeviceShaderObjectFeaturesEXT shader_object{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_OBJECT_FEATURES_EXT, .shaderObject = VK_TRUE};
  VkPhysicalDeviceMeshShaderFeaturesEXT meshes{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT,
                                               .taskShader = VK_TRUE,
                                               .meshShader = VK_TRUE};
  VkPhysicalDeviceFragmentShadingRateFeaturesKHR rates{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADING_RATE_FEATURES_KHR,
      .pipelineFragmentShadingRate = VK_TRUE};
  VkPhysicalDeviceCooperativeMatrixFeaturesKHR matrices{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COOPERATIVE_MATRIX_FEATURES_KHR, .cooperativeMatrix = VK_TRUE};
  VkPhysicalDeviceCooperativeMatrix2FeaturesNV matrix_sizes{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COOPERATIVE_MATRIX_2_FEATURES_NV,
      .cooperativeMatrixFlexibleDimensions = VK_TRUE};
  VkPhysicalDeviceVulkan12Features halves{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
                                          .shaderFloat16 = VK_TRUE,
                                          .vulkanMemoryModel = VK_TRUE};
  VkPhysicalDevice16BitStorageFeatures stored_halves{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_16BIT_STORAGE_FEATURES,
                                                     .pNext = &halves,
                                                     .storageBuffer16BitAccess = VK_TRUE};
  if (feature_ == Feature::matrices) {
    chain = &stored_halves;
    enable(VK_KHR_COOPERATIVE_MATRIX_EXTENSION_NAME, matrices);
    enable(VK_NV_COOPERATIVE_MATRIX_2_EXTENSION_NAME, matrix_sizes);
  }
  if (shader_objects_) enable(VK_EXT_SHADER_OBJECT_EXTENSION_NAME, shader_object);
  if (feature_ == Feature::mesh_shaders) enable(VK_EXT_MESH_SHADER_EXTENSION_NAME, meshes);
  if (feature_ == Feature::shading_rates) enable(VK_KHR_FRAGMENT_SHADING_RATE_EXTENSION_NAME, rates);

  VkPhysicalDeviceFeatures available{};
  vkGetPhysicalDeviceFeatures(physical_device_, &available);
  const VkBool32 rich_textures = feature_ == Feature::rich_textures ? VK_TRUE : VK_FALSE;
  const VkPhysicalDeviceFeatures core{.tessellationShader = feature_ == Feature::tessellation ? VK_TRUE : VK_FALSE,
                                      .samplerAnisotropy = rich_textures,
                                      .textureCompressionBC = rich_textures};
  if (core.tessellationShader > available.tessellationShader) throw std::runtime_error(name_ + " lacks tessellation");
  // Every Vulkan 1.3 device has these. glslang uses the first two for `discard` and the last for workgroup sizes.
  const VkPhysicalDeviceVulkan13Features features{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
                                                  .pNext = chain,
                                                  .shaderDemoteToHelperInvocation = VK_TRUE,
                                                  .shaderTerminateInvocation = VK_TRUE,
                                                  .synchronization2 = VK_TRUE,
                                                  .dynamicRendering = VK_TRUE,
                                                  .maintenance4 = VK_TRUE};
  const float priority = 1.0F;
  const VkDeviceQueueCreateInfo queue{.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                      .queueFamilyIndex = queue_family,
                                      .queueCount = 1,
                                      .pQueuePriorities = &priority};
  VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                          .pNext = &features,
                          .queueCreateInfoCount = 1,
                          .pQueueCreateInfos = &queue,
                          .enabledExtensionCount = static_cast<uint32_t>(extensions.size()),
                          .ppEnabledExtensionNames = extensions.data(),
                          .pEnabledFeatures = &core};
  if (options.change_device) options.change_device(*this, info);
  check(vkCreateDevice(physical_device_, &info, nullptr, &device_), "vkCreateDevice");
  options.is_only_device ? load_device_functions(device_, shader_objects_) : load_functions_for_all_devices(instance_);
  cleanup_.add([device = device_] { vkDestroyDevice(device, nullptr); });
  vkGetDeviceQueue(device_, queue_family, 0, &queue_);
}

void Device::prepare_commands(uint32_t queue_family) {
  const VkCommandPoolCreateInfo pool{.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                     .queueFamilyIndex = queue_family};
  command_pool_ = create(pool, vkCreateCommandPool, vkDestroyCommandPool, "vkCreateCommandPool");
  const VkCommandBufferAllocateInfo buffer{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = command_pool_, .commandBufferCount = 1};
  check(vkAllocateCommandBuffers(device_, &buffer, &commands_), "vkAllocateCommandBuffers");
  const VkFenceCreateInfo fence{.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
  fence_ = create(fence, vkCreateFence, vkDestroyFence, "vkCreateFence");
}

void Device::run(const std::function<void(VkCommandBuffer)>& record) {
  const VkCommandBufferBeginInfo begin{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                       .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
  check(vkBeginCommandBuffer(commands_, &begin), "vkBeginCommandBuffer");
  record(commands_);
  check(vkEndCommandBuffer(commands_), "vkEndCommandBuffer");

  const VkSubmitInfo submit{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands_};
  check(vkQueueSubmit(queue_, 1, &submit, fence_), "vkQueueSubmit");
  check(vkWaitForFences(device_, 1, &fence_, VK_TRUE, UINT64_MAX), "vkWaitForFences");
  check(vkResetFences(device_, 1, &fence_), "vkResetFences");
  check(vkResetCommandPool(device_, command_pool_, 0), "vkResetCommandPool");
}

VkDeviceMemory Device::allocate(const VkMemoryRequirements& requirements, VkMemoryPropertyFlags properties) {
  VkPhysicalDeviceMemoryProperties memory{};
  vkGetPhysicalDeviceMemoryProperties(physical_device_, &memory);
  for (uint32_t type = 0; type < memory.memoryTypeCount; ++type) {
    if ((requirements.memoryTypeBits & (1U << type)) == 0) continue;
    if ((memory.memoryTypes[type].propertyFlags & properties) != properties) continue;
    const VkMemoryAllocateFlagsInfo addressed{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                              .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    const VkMemoryAllocateInfo info{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                                    .pNext = binds_at_offsets_ ? &addressed : nullptr,
                                    .allocationSize = binding_offset(requirements) + requirements.size,
                                    .memoryTypeIndex = type};
    return create(info, vkAllocateMemory, vkFreeMemory, "vkAllocateMemory");
  }
  throw std::runtime_error("the Vulkan device has no suitable memory type");
}

}  // namespace gfx
