#include "icd/physical_device/stage_limits.h"

#include <algorithm>

#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/enumerate.h"
#include "icd/physical_device/limits.h"
#include "icd/shaders/stage.h"
#include "raster/plan/shading_rate.h"
#include "raster/stages/amplifier.h"
#include "raster/stages/tessellator.h"
#include "ray/pipeline/pipeline.h"
#include "ray/structure.h"

namespace tuff::icd {
namespace {

constexpr uint32_t max_components = 4 * base::max_locations;

void set_tessellation_limits(VkPhysicalDeviceLimits& l) {
  l.maxTessellationGenerationLevel = raster::max_tessellation_level;
  l.maxTessellationPatchSize = base::max_patch_vertices;
  l.maxTessellationControlPerVertexInputComponents = l.maxTessellationControlPerVertexOutputComponents =
      l.maxTessellationControlPerPatchOutputComponents = max_components;
  l.maxTessellationEvaluationInputComponents = l.maxTessellationEvaluationOutputComponents = max_components;
  l.maxTessellationControlTotalOutputComponents = (base::max_patch_vertices + 1) * max_components;
}

void set_geometry_shader_limits(Properties& p) {
  VkPhysicalDeviceLimits& l = p.limits;
  l.maxGeometryShaderInvocations = base::max_geometry_invocations;
  l.maxGeometryInputComponents = l.maxGeometryOutputComponents = max_components;
  l.maxGeometryOutputVertices = base::max_geometry_vertices;
  l.maxGeometryTotalOutputComponents = 4 * base::max_geometry_vertices;

  p.maxTransformFeedbackStreams = base::max_streams;
  p.maxTransformFeedbackBuffers = base::max_feedback_buffers;
  p.maxTransformFeedbackBufferSize = UINT32_MAX;
  p.maxTransformFeedbackBufferDataStride = p.maxTransformFeedbackBufferDataSize = p.maxTransformFeedbackStreamDataSize =
      base::max_feedback_stride_bytes;
  p.transformFeedbackQueries = p.transformFeedbackStreamsLinesTriangles = p.transformFeedbackRasterizationStreamSelect =
      p.transformFeedbackDraw = VK_TRUE;
  p.transformFeedbackPreservesTriangleFanProvokingVertex = VK_TRUE;
}

void set_mesh_limits(Properties& p) {
  p.maxTaskWorkGroupTotalCount = p.maxMeshWorkGroupTotalCount = raster::max_mesh_groups;
  p.maxTaskWorkGroupInvocations = p.maxMeshWorkGroupInvocations = base::max_workgroup_invocations;
  for (size_t axis = 0; axis < 3; ++axis) {
    p.maxTaskWorkGroupCount[axis] = p.maxMeshWorkGroupCount[axis] = raster::max_mesh_groups_per_axis;
    p.maxTaskWorkGroupSize[axis] = p.maxMeshWorkGroupSize[axis] = base::max_workgroup_invocations;
  }
  p.maxTaskPayloadSize = base::max_payload_bytes;
  p.maxTaskSharedMemorySize = p.maxMeshSharedMemorySize = base::max_shared_memory_bytes;
  p.maxTaskPayloadAndSharedMemorySize = p.maxMeshPayloadAndSharedMemorySize =
      base::max_payload_bytes + base::max_shared_memory_bytes;
  p.maxMeshOutputComponents = max_components;
  p.maxMeshOutputVertices = p.maxMeshOutputPrimitives = base::max_mesh_elements;
  p.maxMeshOutputMemorySize = base::max_mesh_elements * max_components * sizeof(uint32_t);
  p.maxMeshPayloadAndOutputMemorySize = p.maxMeshOutputMemorySize + base::max_payload_bytes;
  p.maxMeshOutputLayers = p.limits.maxFramebufferLayers;
  p.maxMeshMultiviewViewCount = p.maxMultiviewViewCount;
  p.meshOutputPerVertexGranularity = p.meshOutputPerPrimitiveGranularity = 1;
  p.maxPreferredTaskWorkGroupInvocations = p.maxPreferredMeshWorkGroupInvocations = 4 * base::lane_count;
  p.prefersLocalInvocationVertexOutput = p.prefersLocalInvocationPrimitiveOutput = VK_TRUE;
}

void set_coarse_shading_limits(Properties& p) {
  p.minFragmentShadingRateAttachmentTexelSize =
      p.minFragmentDensityTexelSize = {raster::min_rate_region, raster::min_rate_region};
  p.maxFragmentShadingRateAttachmentTexelSize = {raster::max_rate_region, raster::max_rate_region};
  p.maxFragmentShadingRateAttachmentTexelSizeAspectRatio = raster::max_rate_region / raster::min_rate_region;
  p.maxFragmentDensityTexelSize = {raster::max_density_region, raster::max_density_region};
  p.maxFragmentSize = {raster::max_fragment_side, raster::max_fragment_side};
  p.maxFragmentSizeAspectRatio = 2;
  p.maxFragmentShadingRateCoverageSamples = raster::max_fragment_samples;
  p.maxFragmentShadingRateRasterizationSamples = VK_SAMPLE_COUNT_8_BIT;
  p.primitiveFragmentShadingRateWithMultipleViewports = p.layeredShadingRateAttachments = VK_TRUE;
  p.fragmentShadingRateNonTrivialCombinerOps = p.fragmentShadingRateStrictMultiplyCombiner =
      p.fragmentShadingRateClampCombinerInputs = VK_TRUE;
  p.fragmentShadingRateWithShaderDepthStencilWrites = p.fragmentShadingRateWithSampleMask =
      p.fragmentShadingRateWithShaderSampleMask = VK_TRUE;
  p.fragmentShadingRateWithConservativeRasterization = p.fragmentShadingRateWithCustomSampleLocations = VK_TRUE;
}

void set_ray_limits(Properties& p) {
  p.maxGeometryCount = ray::max_geometries;
  p.maxInstanceCount = ray::max_instances;
  p.maxPrimitiveCount = ray::max_primitives;
  p.minAccelerationStructureScratchOffsetAlignment = ray::least_alignment_bytes;
  p.shaderGroupHandleSize = p.shaderGroupHandleCaptureReplaySize = p.shaderGroupBaseAlignment = ray::handle_bytes;
  p.shaderGroupHandleAlignment = ray::least_alignment_bytes;
  p.maxShaderGroupStride = ray::max_record_stride_bytes;
  p.maxRayRecursionDepth = ray::max_recursion_depth;
  p.maxRayDispatchInvocationCount = ray::max_launch_invocations;
  p.maxRayHitAttributeSize = base::hit_attribute_words * sizeof(uint32_t);
}

void set_generated_command_limits(Properties& p) {
  p.maxIndirectPipelineCount = p.maxIndirectShaderObjectCount = 1U << 16;
  p.maxIndirectSequenceCount = UINT32_MAX;
  p.maxIndirectCommandsTokenCount = 128;
  p.maxIndirectCommandsTokenOffset = UINT16_MAX;
  p.maxIndirectCommandsIndirectStride = 1U << 20;
  p.supportedIndirectCommandsInputModes =
      VK_INDIRECT_COMMANDS_INPUT_MODE_VULKAN_INDEX_BUFFER_EXT | VK_INDIRECT_COMMANDS_INPUT_MODE_DXGI_INDEX_BUFFER_EXT;
  p.supportedIndirectCommandsShaderStages = p.supportedIndirectCommandsShaderStagesPipelineBinding = all_stage_bits;
  p.supportedIndirectCommandsShaderStagesShaderBinding = all_stage_bits & ~ray_stage_bits;
  p.deviceGeneratedCommandsTransformFeedback = p.deviceGeneratedCommandsMultiDrawIndirectCount = VK_TRUE;
}

std::vector<VkPhysicalDeviceFragmentShadingRateKHR> shading_rates() {
  std::vector<VkPhysicalDeviceFragmentShadingRateKHR> rates;
  for (uint32_t rate = 0xF; rate != 0; --rate) {
    VkSampleCountFlags counts = 0;
    for (uint32_t samples = 1; samples <= raster::max_samples; samples *= 2)
      counts |= raster::clamp_rate(rate, samples) == rate ? samples : 0;
    if (counts != 0)
      rates.push_back(
          {.sampleCounts = counts, .fragmentSize = {raster::fragment_width(rate), raster::fragment_height(rate)}});
  }
  rates.push_back({.sampleCounts = ~0U, .fragmentSize = {1, 1}});
  return rates;
}

}  // namespace

void set_stage_limits(Properties& p) {
  set_tessellation_limits(p.limits);
  set_geometry_shader_limits(p);
  set_mesh_limits(p);
  set_coarse_shading_limits(p);
  set_ray_limits(p);
  set_generated_command_limits(p);
}

VKAPI_ATTR VkResult VKAPI_CALL get_physical_device_fragment_shading_rates_khr(
    VkPhysicalDevice, uint32_t* count, VkPhysicalDeviceFragmentShadingRateKHR* rates) noexcept {
  return guard("vkGetPhysicalDeviceFragmentShadingRatesKHR", [&] {
    return enumerate(shading_rates(), count, rates, [](auto& out, const auto& rate) {
      out = {out.sType, out.pNext, rate.sampleCounts, rate.fragmentSize};
    });
  });
}

}  // namespace tuff::icd
