// Loads the Khronos loader, points it at the driver under test, and adds the commands that only tests use.
//
// DRIVER_TESTS_MANIFEST names another driver's manifest, which is how a test is checked against a peer. Tests
// tagged [tuff] ask for more than the spec does, or for something that lavapipe gets wrong.
// DRIVER_TESTS_VALIDATION=0 leaves the validation layer out.
#pragma once

#include "examples/support/vulkan_api.h"

namespace tuff::test {

// clang-format off
#define TUFF_TEST_COMMANDS(X) \
  X(vkAcquireNextImageKHR) X(vkCmdBeginConditionalRenderingEXT) X(vkCmdBeginQuery) X(vkCmdBeginRenderPass) \
  X(vkCmdClearAttachments) X(vkCmdClearDepthStencilImage) X(vkCmdCopyImage) X(vkCmdDispatchIndirect) \
  X(vkCmdDrawIndexedIndirect) X(vkCmdDrawIndirect) X(vkCmdDrawMultiEXT) X(vkCmdEndConditionalRenderingEXT) \
  X(vkCmdEndQuery) X(vkCmdEndRenderPass) X(vkCmdExecuteCommands) X(vkCmdFillBuffer) X(vkCmdNextSubpass) \
  X(vkCmdPipelineBarrier) X(vkCmdPushDescriptorSetKHR) X(vkCmdResetQueryPool) X(vkCmdSetColorWriteEnableEXT) \
  X(vkCmdSetEvent) X(vkCmdSetProvokingVertexModeEXT) X(vkCmdSetScissor) X(vkCmdUpdateBuffer) X(vkCreateBufferView) \
  X(vkCreateDebugUtilsMessengerEXT) X(vkCreateEvent) X(vkCreateFramebuffer) X(vkCreateHeadlessSurfaceEXT) \
  X(vkCreatePipelineCache) X(vkCreateQueryPool) X(vkCreateRenderPass) X(vkCreateSemaphore) X(vkCreateSwapchainKHR) \
  X(vkDestroyBufferView) X(vkDestroyDebugUtilsMessengerEXT) X(vkDestroyEvent) X(vkDestroyFramebuffer) \
  X(vkDestroyPipelineCache) X(vkDestroyQueryPool) X(vkDestroyRenderPass) X(vkDestroySemaphore) \
  X(vkDestroySurfaceKHR) X(vkDestroySwapchainKHR) X(vkDeviceWaitIdle) X(vkGetEventStatus) X(vkGetFenceStatus) \
  X(vkGetPhysicalDeviceFeatures2) X(vkGetPhysicalDeviceSurfaceCapabilitiesKHR) \
  X(vkGetPhysicalDeviceSurfaceFormatsKHR) X(vkGetPhysicalDeviceSurfaceSupportKHR) X(vkGetPipelineCacheData) \
  X(vkGetQueryPoolResults) X(vkGetSemaphoreCounterValue) X(vkGetSwapchainImagesKHR) X(vkQueuePresentKHR) \
  X(vkQueueSubmit2) X(vkQueueWaitIdle) X(vkResetCommandBuffer) X(vkSignalSemaphore) X(vkWaitSemaphores) \
  X(vkCmdSetColorBlendAdvancedEXT) X(vkCmdSetDiscardRectangleEXT) X(vkCmdSetDiscardRectangleEnableEXT) \
  X(vkCmdSetDiscardRectangleModeEXT) X(vkCmdSetRasterizationStreamEXT) X(vkCmdDrawMeshTasksIndirectEXT) \
  X(vkCmdBindTransformFeedbackBuffersEXT) X(vkCmdBeginTransformFeedbackEXT) X(vkCmdEndTransformFeedbackEXT) \
  X(vkCmdBeginQueryIndexedEXT) X(vkCmdEndQueryIndexedEXT) X(vkCmdDispatchBase) X(vkCmdBindVertexBuffers2) \
  X(vkCmdDrawIndexedIndirectCount) X(vkCmdDrawIndirectByteCountEXT) X(vkCreateIndirectCommandsLayoutEXT) \
  X(vkDestroyIndirectCommandsLayoutEXT) X(vkCreateIndirectExecutionSetEXT) X(vkDestroyIndirectExecutionSetEXT) \
  X(vkUpdateIndirectExecutionSetShaderEXT) X(vkUpdateIndirectExecutionSetPipelineEXT) \
  X(vkCmdExecuteGeneratedCommandsEXT) X(vkGetBufferDeviceAddress) X(vkCreatePipelineBinariesKHR) \
  X(vkDestroyPipelineBinaryKHR) X(vkGetPipelineKeyKHR) X(vkGetPipelineBinaryDataKHR) \
  X(vkGetShaderModuleIdentifierEXT) X(vkGetPipelineExecutablePropertiesKHR) X(vkMergePipelineCaches) \
  X(vkGetPipelineExecutableStatisticsKHR) X(vkGetPipelineExecutableInternalRepresentationsKHR) \
  X(vkCmdSetDepthClipEnableEXT) X(vkCmdSetDepthClipNegativeOneToOneEXT) X(vkCmdSetAttachmentFeedbackLoopEnableEXT) \
  X(vkSetDebugUtilsObjectNameEXT) X(vkCmdBeginDebugUtilsLabelEXT) X(vkCmdEndDebugUtilsLabelEXT) \
  X(vkQueueInsertDebugUtilsLabelEXT) X(vkGetDeviceFaultInfoEXT) X(vkCmdSetDepthBias2EXT) X(vkGetMemoryFdKHR) \
  X(vkGetDescriptorEXT) X(vkGetDescriptorSetLayoutBindingOffsetEXT) X(vkCmdBindDescriptorBuffersEXT) \
  X(vkCmdSetDescriptorBufferOffsetsEXT) X(vkWaitForPresentKHR) X(vkReleaseSwapchainImagesEXT) \
  X(vkGetPhysicalDeviceSurfaceCapabilities2KHR) X(vkCmdWriteTimestamp) X(vkCmdSetLogicOpEXT) \
  X(vkCreateAccelerationStructureKHR) X(vkDestroyAccelerationStructureKHR) X(vkCmdTraceRaysKHR) \
  X(vkGetAccelerationStructureBuildSizesKHR) X(vkGetAccelerationStructureDeviceAddressKHR) \
  X(vkCmdBuildAccelerationStructuresKHR) X(vkCreateRayTracingPipelinesKHR) X(vkGetRayTracingShaderGroupHandlesKHR) \
  X(vkQueueBindSparse) X(vkGetImageSparseMemoryRequirements) X(vkGetFenceFdKHR) X(vkImportFenceFdKHR) \
  X(vkGetSemaphoreFdKHR) X(vkImportSemaphoreFdKHR) X(vkWriteSamplerDescriptorsEXT) X(vkWriteResourceDescriptorsEXT) \
  X(vkCmdBindSamplerHeapEXT) X(vkCmdBindResourceHeapEXT) X(vkCmdPushDataEXT) X(vkCmdCopyMemoryIndirectKHR) \
  X(vkCmdCopyMemoryToImageIndirectKHR) X(vkGetPhysicalDeviceCooperativeMatrixPropertiesKHR)
// clang-format on

#define TUFF_DECLARE_COMMAND(name) inline PFN_##name name = nullptr;
TUFF_TEST_COMMANDS(TUFF_DECLARE_COMMAND)
#undef TUFF_DECLARE_COMMAND

bool validation_is_wanted();

void choose_driver_and_loader();
void load_test_commands(VkInstance instance);
// Does both of those.
VkInstance create_instance(const VkInstanceCreateInfo& info);

// Throws, and so fails the test, unless `result` is VK_SUCCESS.
void succeed(VkResult result, const char* file = __builtin_FILE(), int line = __builtin_LINE());

}  // namespace tuff::test
