// Vulkan's functions, fetched at run time. A loader that predates shader objects exports none of their functions but
// still hands them out through vkGetDeviceProcAddr, so nothing here links to the loader. gfx::Device fills these in.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

// clang-format off
#define GFX_INSTANCE_FUNCTIONS(X) \
  X(vkCreateDevice) X(vkDestroyInstance) X(vkEnumerateDeviceExtensionProperties) X(vkEnumeratePhysicalDevices) \
  X(vkGetDeviceProcAddr) X(vkGetPhysicalDeviceMemoryProperties) X(vkGetPhysicalDeviceProperties2) \
  X(vkGetPhysicalDeviceQueueFamilyProperties) X(vkGetPhysicalDeviceFeatures)

#define GFX_DEVICE_FUNCTIONS(X) \
  X(vkAllocateCommandBuffers) X(vkAllocateDescriptorSets) X(vkAllocateMemory) X(vkBeginCommandBuffer) \
  X(vkBindBufferMemory) X(vkBindImageMemory) X(vkCmdBeginRendering) X(vkCmdBindDescriptorSets) \
  X(vkCmdBindIndexBuffer) X(vkCmdBindPipeline) X(vkCmdBindVertexBuffers) X(vkCmdBlitImage) \
  X(vkCmdCopyBufferToImage) X(vkCmdCopyImageToBuffer) X(vkCmdDispatch) X(vkCmdDraw) X(vkCmdDrawIndexed) \
  X(vkCmdEndRendering) X(vkCmdPipelineBarrier2) X(vkCmdPushConstants) X(vkCmdSetCullMode) \
  X(vkCmdSetDepthBiasEnable) X(vkCmdSetDepthCompareOp) X(vkCmdSetDepthTestEnable) X(vkCmdSetDepthWriteEnable) \
  X(vkCmdSetFrontFace) X(vkCmdSetPrimitiveRestartEnable) X(vkCmdSetPrimitiveTopology) \
  X(vkCmdSetRasterizerDiscardEnable) X(vkCmdSetScissorWithCount) X(vkCmdSetStencilTestEnable) \
  X(vkCmdSetViewportWithCount) X(vkCreateBuffer) X(vkCreateCommandPool) X(vkCreateComputePipelines) \
  X(vkCreateDescriptorPool) X(vkCreateDescriptorSetLayout) X(vkCreateFence) X(vkCreateGraphicsPipelines) \
  X(vkCreateImage) X(vkCreateImageView) X(vkCreatePipelineLayout) X(vkCreateSampler) X(vkCreateShaderModule) \
  X(vkDestroyBuffer) X(vkDestroyCommandPool) X(vkDestroyDescriptorPool) X(vkDestroyDescriptorSetLayout) \
  X(vkDestroyDevice) X(vkDestroyFence) X(vkDestroyImage) X(vkDestroyImageView) X(vkDestroyPipeline) \
  X(vkDestroyPipelineLayout) X(vkDestroySampler) X(vkDestroyShaderModule) X(vkEndCommandBuffer) X(vkFreeMemory) \
  X(vkGetBufferMemoryRequirements) X(vkGetDeviceQueue) X(vkGetImageMemoryRequirements) X(vkMapMemory) \
  X(vkQueueSubmit) X(vkResetCommandPool) X(vkResetFences) X(vkUpdateDescriptorSets) X(vkWaitForFences) \
  X(vkCmdClearColorImage) X(vkCmdCopyBuffer) \
  X(vkCmdSetLineWidth) X(vkCmdSetDepthBias) X(vkCmdSetDepthBoundsTestEnable) X(vkCmdSetStencilOp) \
  X(vkCmdSetStencilCompareMask) X(vkCmdSetStencilWriteMask) X(vkCmdSetStencilReference) X(vkCmdSetBlendConstants)

#define GFX_SHADER_OBJECT_FUNCTIONS(X) \
  X(vkCmdBindShadersEXT) X(vkCmdSetAlphaToCoverageEnableEXT) X(vkCmdSetColorBlendEnableEXT) \
  X(vkCmdSetColorBlendEquationEXT) X(vkCmdSetColorWriteMaskEXT) X(vkCmdSetPolygonModeEXT) \
  X(vkCmdSetRasterizationSamplesEXT) X(vkCmdSetSampleMaskEXT) X(vkCmdSetVertexInputEXT) X(vkCreateShadersEXT) \
  X(vkDestroyShaderEXT) X(vkCmdSetPatchControlPointsEXT) X(vkCmdSetTessellationDomainOriginEXT) \
  X(vkGetShaderBinaryDataEXT) \
  X(vkCmdSetDepthClampEnableEXT) X(vkCmdSetAlphaToOneEnableEXT) X(vkCmdSetLogicOpEnableEXT)

// Null unless the device was asked for their feature.
#define GFX_OPTIONAL_FUNCTIONS(X) X(vkCmdDrawMeshTasksEXT) X(vkCmdSetFragmentShadingRateKHR)
// clang-format on

// NOLINTBEGIN(readability-identifier-naming, cppcoreguidelines-avoid-non-const-global-variables): Vulkan's own names.
#define GFX_DECLARE_FUNCTION(name) inline PFN_##name name = nullptr;
GFX_INSTANCE_FUNCTIONS(GFX_DECLARE_FUNCTION)
GFX_DEVICE_FUNCTIONS(GFX_DECLARE_FUNCTION)
GFX_SHADER_OBJECT_FUNCTIONS(GFX_DECLARE_FUNCTION)
GFX_OPTIONAL_FUNCTIONS(GFX_DECLARE_FUNCTION)
#undef GFX_DECLARE_FUNCTION
// NOLINTEND(readability-identifier-naming, cppcoreguidelines-avoid-non-const-global-variables)

namespace gfx {

// Throws std::runtime_error, naming the call and the result, unless the result is VK_SUCCESS.
void check(VkResult result, const char* call);

// The first call decides which Khronos loader the process uses.
void open_loader(const char* file = "libvulkan.so.1");

// Creates an instance and fetches the instance's functions.
VkInstance create_instance(const VkInstanceCreateInfo& info);

// Null if there is none.
PFN_vkVoidFunction find_function(VkInstance instance, const char* name);

// These serve any device of any instance, through the loader.
void load_functions_for_all_devices(VkInstance instance);
// These are quicker, and serve that device alone.
void load_device_functions(VkDevice device, bool shader_objects);

}  // namespace gfx
