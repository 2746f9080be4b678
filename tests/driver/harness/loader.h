// Loads the Khronos loader, points it at the driver under test, and offers Vulkan's commands by their usual names.
//
// DRIVER_TESTS_MANIFEST names another driver's manifest, which is how a test is checked against a peer. Tests
// tagged [tuff] ask for more than the spec does, or for something that lavapipe gets wrong.
// DRIVER_TESTS_VALIDATION=0 leaves the validation layer out.
#pragma once

#include <vulkan/vulkan_core.h>

namespace tuff::test {

// clang-format off
#define TUFF_TEST_COMMANDS(X) \
  X(vkAcquireNextImageKHR) X(vkAllocateCommandBuffers) X(vkAllocateDescriptorSets) X(vkAllocateMemory) \
  X(vkBeginCommandBuffer) X(vkBindBufferMemory) X(vkBindImageMemory) X(vkCmdBeginConditionalRenderingEXT) \
  X(vkCmdBeginQuery) X(vkCmdBeginRenderPass) X(vkCmdBeginRendering) X(vkCmdBindDescriptorSets) \
  X(vkCmdBindIndexBuffer) X(vkCmdBindPipeline) X(vkCmdBindShadersEXT) X(vkCmdBindVertexBuffers) X(vkCmdBlitImage) \
  X(vkCmdClearAttachments) X(vkCmdClearColorImage) X(vkCmdClearDepthStencilImage) X(vkCmdCopyBuffer) \
  X(vkCmdCopyBufferToImage) X(vkCmdCopyImage) X(vkCmdCopyImageToBuffer) X(vkCmdDispatch) X(vkCmdDispatchIndirect) \
  X(vkCmdDraw) X(vkCmdDrawIndexed) X(vkCmdDrawIndexedIndirect) X(vkCmdDrawIndirect) X(vkCmdDrawMultiEXT) \
  X(vkCmdEndConditionalRenderingEXT) X(vkCmdEndQuery) X(vkCmdEndRenderPass) X(vkCmdEndRendering) \
  X(vkCmdExecuteCommands) X(vkCmdFillBuffer) X(vkCmdNextSubpass) X(vkCmdPipelineBarrier) X(vkCmdPushConstants) \
  X(vkCmdPushDescriptorSetKHR) X(vkCmdResetQueryPool) X(vkCmdSetAlphaToCoverageEnableEXT) \
  X(vkCmdSetAlphaToOneEnableEXT) X(vkCmdSetBlendConstants) X(vkCmdSetColorBlendEnableEXT) \
  X(vkCmdSetColorBlendEquationEXT) X(vkCmdSetColorWriteEnableEXT) X(vkCmdSetColorWriteMaskEXT) X(vkCmdSetCullMode) \
  X(vkCmdSetDepthBias) X(vkCmdSetDepthBiasEnable) X(vkCmdSetDepthBoundsTestEnable) X(vkCmdSetDepthClampEnableEXT) \
  X(vkCmdSetDepthCompareOp) X(vkCmdSetDepthTestEnable) X(vkCmdSetDepthWriteEnable) X(vkCmdSetEvent) \
  X(vkCmdSetFrontFace) X(vkCmdSetLineWidth) X(vkCmdSetLogicOpEnableEXT) X(vkCmdSetPolygonModeEXT) \
  X(vkCmdSetPrimitiveRestartEnable) X(vkCmdSetPrimitiveTopology) X(vkCmdSetProvokingVertexModeEXT) \
  X(vkCmdSetRasterizationSamplesEXT) X(vkCmdSetRasterizerDiscardEnable) X(vkCmdSetSampleMaskEXT) X(vkCmdSetScissor) \
  X(vkCmdSetScissorWithCount) X(vkCmdSetStencilCompareMask) X(vkCmdSetStencilOp) X(vkCmdSetStencilReference) \
  X(vkCmdSetStencilTestEnable) X(vkCmdSetStencilWriteMask) X(vkCmdSetVertexInputEXT) X(vkCmdSetViewportWithCount) \
  X(vkCmdUpdateBuffer) X(vkCreateBuffer) X(vkCreateBufferView) X(vkCreateCommandPool) X(vkCreateComputePipelines) \
  X(vkCreateDebugUtilsMessengerEXT) X(vkCreateDescriptorPool) X(vkCreateDescriptorSetLayout) X(vkCreateDevice) \
  X(vkCreateEvent) X(vkCreateFence) X(vkCreateFramebuffer) X(vkCreateGraphicsPipelines) \
  X(vkCreateHeadlessSurfaceEXT) X(vkCreateImage) X(vkCreateImageView) X(vkCreatePipelineCache) \
  X(vkCreatePipelineLayout) X(vkCreateQueryPool) X(vkCreateRenderPass) X(vkCreateSampler) X(vkCreateSemaphore) \
  X(vkCreateShaderModule) X(vkCreateShadersEXT) X(vkCreateSwapchainKHR) X(vkDestroyBuffer) X(vkDestroyBufferView) \
  X(vkDestroyCommandPool) X(vkDestroyDebugUtilsMessengerEXT) X(vkDestroyDescriptorPool) \
  X(vkDestroyDescriptorSetLayout) X(vkDestroyDevice) X(vkDestroyEvent) X(vkDestroyFence) X(vkDestroyFramebuffer) \
  X(vkDestroyImage) X(vkDestroyImageView) X(vkDestroyInstance) X(vkDestroyPipeline) X(vkDestroyPipelineCache) \
  X(vkDestroyPipelineLayout) X(vkDestroyQueryPool) X(vkDestroyRenderPass) X(vkDestroySampler) X(vkDestroySemaphore) \
  X(vkDestroyShaderEXT) X(vkDestroyShaderModule) X(vkDestroySurfaceKHR) X(vkDestroySwapchainKHR) X(vkDeviceWaitIdle) \
  X(vkEndCommandBuffer) X(vkEnumerateDeviceExtensionProperties) X(vkEnumeratePhysicalDevices) X(vkFreeMemory) \
  X(vkGetBufferMemoryRequirements) X(vkGetDeviceQueue) X(vkGetEventStatus) X(vkGetFenceStatus) \
  X(vkGetImageMemoryRequirements) X(vkGetPhysicalDeviceFeatures2) X(vkGetPhysicalDeviceMemoryProperties) \
  X(vkGetPhysicalDeviceProperties2) X(vkGetPhysicalDeviceSurfaceCapabilitiesKHR) \
  X(vkGetPhysicalDeviceSurfaceFormatsKHR) X(vkGetPhysicalDeviceSurfaceSupportKHR) X(vkGetPipelineCacheData) \
  X(vkGetQueryPoolResults) X(vkGetSemaphoreCounterValue) X(vkGetShaderBinaryDataEXT) X(vkGetSwapchainImagesKHR) \
  X(vkMapMemory) X(vkQueuePresentKHR) X(vkQueueSubmit2) X(vkQueueWaitIdle) X(vkResetCommandBuffer) X(vkResetFences) \
  X(vkSignalSemaphore) X(vkUpdateDescriptorSets) X(vkWaitForFences) X(vkWaitSemaphores) \
  X(vkCmdSetColorBlendAdvancedEXT) X(vkCmdSetDiscardRectangleEXT) X(vkCmdSetDiscardRectangleEnableEXT) \
  X(vkCmdSetDiscardRectangleModeEXT) X(vkCmdSetPatchControlPointsEXT) X(vkCmdSetTessellationDomainOriginEXT) \
  X(vkCmdSetRasterizationStreamEXT) X(vkCmdSetFragmentShadingRateKHR) X(vkCmdDrawMeshTasksEXT) \
  X(vkCmdDrawMeshTasksIndirectEXT) X(vkCmdBindTransformFeedbackBuffersEXT) X(vkCmdBeginTransformFeedbackEXT) \
  X(vkCmdEndTransformFeedbackEXT) X(vkCmdBeginQueryIndexedEXT) X(vkCmdEndQueryIndexedEXT) X(vkCmdDispatchBase) \
  X(vkCmdBindVertexBuffers2) X(vkCmdDrawIndexedIndirectCount) \
  X(vkCmdDrawIndirectByteCountEXT) X(vkCreateIndirectCommandsLayoutEXT) X(vkDestroyIndirectCommandsLayoutEXT) \
  X(vkCreateIndirectExecutionSetEXT) X(vkDestroyIndirectExecutionSetEXT) X(vkUpdateIndirectExecutionSetShaderEXT) \
  X(vkUpdateIndirectExecutionSetPipelineEXT) X(vkCmdExecuteGeneratedCommandsEXT) X(vkGetBufferDeviceAddress) \
  X(vkCreatePipelineBinariesKHR) X(vkDestroyPipelineBinaryKHR) X(vkGetPipelineKeyKHR) X(vkGetPipelineBinaryDataKHR) \
  X(vkGetShaderModuleIdentifierEXT) X(vkGetPipelineExecutablePropertiesKHR) X(vkMergePipelineCaches) \
  X(vkGetPipelineExecutableStatisticsKHR) X(vkGetPipelineExecutableInternalRepresentationsKHR) \
  X(vkCmdSetDepthClipEnableEXT) X(vkCmdSetDepthClipNegativeOneToOneEXT) X(vkCmdSetAttachmentFeedbackLoopEnableEXT) \
  X(vkGetPhysicalDeviceQueueFamilyProperties) X(vkSetDebugUtilsObjectNameEXT) X(vkCmdBeginDebugUtilsLabelEXT) \
  X(vkCmdEndDebugUtilsLabelEXT) X(vkQueueInsertDebugUtilsLabelEXT) X(vkGetDeviceFaultInfoEXT) \
  X(vkCmdSetDepthBias2EXT) X(vkGetMemoryFdKHR) X(vkGetDescriptorEXT) X(vkGetDescriptorSetLayoutBindingOffsetEXT) \
  X(vkCmdBindDescriptorBuffersEXT) X(vkCmdSetDescriptorBufferOffsetsEXT) X(vkWaitForPresentKHR) \
  X(vkReleaseSwapchainImagesEXT) X(vkGetPhysicalDeviceSurfaceCapabilities2KHR) X(vkCmdWriteTimestamp) \
  X(vkCmdSetLogicOpEXT) X(vkCreateAccelerationStructureKHR) X(vkDestroyAccelerationStructureKHR) \
  X(vkGetAccelerationStructureBuildSizesKHR) X(vkGetAccelerationStructureDeviceAddressKHR) X(vkCmdTraceRaysKHR) \
  X(vkCmdBuildAccelerationStructuresKHR) X(vkCreateRayTracingPipelinesKHR) X(vkGetRayTracingShaderGroupHandlesKHR)
// clang-format on

#define TUFF_DECLARE_COMMAND(name) inline PFN_##name name = nullptr;
TUFF_TEST_COMMANDS(TUFF_DECLARE_COMMAND)
#undef TUFF_DECLARE_COMMAND

bool validation_is_wanted();

// Creates an instance and sets the commands above from it.
VkInstance create_instance(const VkInstanceCreateInfo& info);

// Throws, and so fails the test, unless `result` is VK_SUCCESS.
void succeed(VkResult result, const char* file = __builtin_FILE(), int line = __builtin_LINE());

}  // namespace tuff::test
