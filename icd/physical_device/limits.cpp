// Whatever is not set here is zero or false.
#include "icd/physical_device/limits.h"

#include <algorithm>
#include <cstdio>

#include "base/abi/program.h"
#include "base/platform/host.h"
#include "base/platform/pages.h"
#include "base/settings.h"
#include "cmdbuf/commands.h"
#include "icd/commands/command_buffer.h"
#include "icd/entry_points.h"
#include "icd/physical_device/features.h"
#include "icd/physical_device/physical_device.h"
#include "icd/physical_device/stage_limits.h"
#include "icd/profiles/offer.h"
#include "icd/shaders/stage.h"
#include "icd/version.h"
#include "raster/draw_state.h"
#include "resource/memory.h"
#include "resource/object_table.h"
#include "resource/set_layout.h"
#include "shader_store/shader.h"

namespace tuff::icd {
namespace {

// Sets are plain memory, so this is a round number that keeps the largest set within resource::max_set_bytes.
constexpr uint32_t max_descriptors = 1U << 20;

using Uuid = std::array<uint8_t, VK_UUID_SIZE>;
constexpr Uuid device_uuid = {0x3C, 0x91, 0x5E, 0x07, 0xB2, 0x6A, 0x4F, 0x18,
                              0x8D, 0xC4, 0x21, 0x9B, 't',  'u',  'f',  'f'};
constexpr Uuid driver_uuid = {0xE4, 0x0B, 0x77, 0xA9, 0x13, 0xD8, 0x46, 0x52,
                              0x9F, 0x36, 0x8A, 0x5D, 't',  'u',  'f',  'f'};
// Names the order of the bytes in a host copy with VK_HOST_IMAGE_COPY_MEMCPY_BIT, and in an image's memory.
constexpr Uuid tiling_uuid = {0x59, 0xC7, 0x2E, 0x80, 0x6F, 0x44, 0x4A, 0xE1,
                              0xB3, 0x0D, 0x95, 0x68, 't',  'u',  'f',  'f'};

constexpr std::array host_copy_layouts = {
    VK_IMAGE_LAYOUT_GENERAL,
    VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
    VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
    VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL,
    VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
    VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
    VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
    VK_IMAGE_LAYOUT_PREINITIALIZED,
    VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL,
    VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL,
    VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL,
    VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL,
    VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL,
    VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL,
    VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL,
    VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL,
    VK_IMAGE_LAYOUT_RENDERING_LOCAL_READ,
    VK_IMAGE_LAYOUT_PRESENT_SRC_KHR,
};

// The vendor ID, the driver ID and the conformance version stay zero: Khronos hands those out.
void set_identity(Properties& p) {
  p.apiVersion = supported_api_version() | VK_HEADER_VERSION;
  p.driverVersion = VK_MAKE_API_VERSION(0, TUFF_VERSION_MAJOR, TUFF_VERSION_MINOR, TUFF_VERSION_PATCH);
  p.deviceType = static_cast<VkPhysicalDeviceType>(base::settings().device_type);
  const uint32_t threads = base::settings().thread_count;
  std::snprintf(p.deviceName, sizeof(p.deviceName), "Tuff");
  std::snprintf(p.driverName, sizeof(p.driverName), "Tuff");
  std::snprintf(p.driverInfo, sizeof(p.driverInfo), "%s, %u thread%s", base::cpu_level_name(base::cpu_level()), threads,
                threads == 1 ? "" : "s");
  std::ranges::copy(device_uuid, p.deviceUUID);
  std::ranges::copy(driver_uuid, p.driverUUID);
  std::ranges::copy(tiling_uuid, p.optimalTilingLayoutUUID);
  std::ranges::copy(shader_store::binary_uuid, p.pipelineCacheUUID);
  std::ranges::copy(shader_store::binary_uuid, p.shaderBinaryUUID);
  std::ranges::copy(shader_store::binary_uuid, p.shaderModuleIdentifierAlgorithmUUID);
  p.shaderBinaryVersion = shader_store::binary_version;
}

void set_memory_limits(Properties& p) {
  VkPhysicalDeviceLimits& l = p.limits;
  l.maxMemoryAllocationCount = UINT32_MAX;  // The heap runs out first: see Heap::charge_for.
  p.maxMemoryAllocationSize = std::max(heap_size_bytes(), uint64_t{1} << 31);
  p.maxBufferSize = std::max(p.maxMemoryAllocationSize, max_sparse_bytes);
  l.sparseAddressSpaceSize = 16 * max_sparse_bytes;
  VkPhysicalDeviceSparseProperties& sparse = p.sparseProperties;
  sparse.residencyStandard2DBlockShape = sparse.residencyStandard3DBlockShape = sparse.residencyNonResidentStrict =
      VK_TRUE;
  p.supportedQueues =
      VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT | VK_QUEUE_SPARSE_BINDING_BIT;
  l.bufferImageGranularity = 1;
  p.minImportedHostPointerAlignment = base::page_bytes();
  l.minMemoryMapAlignment = l.nonCoherentAtomSize = resource::memory_alignment_bytes;
  l.optimalBufferCopyOffsetAlignment = l.optimalBufferCopyRowPitchAlignment = resource::memory_alignment_bytes;

  l.maxUniformBufferRange = 1U << 20;
  l.maxStorageBufferRange = 1U << 31;
  l.maxTexelBufferElements = 1U << 27;
  l.minUniformBufferOffsetAlignment = l.minStorageBufferOffsetAlignment = l.minTexelBufferOffsetAlignment = 16;
  p.storageTexelBufferOffsetAlignmentBytes = p.uniformTexelBufferOffsetAlignmentBytes = 16;
  p.storageTexelBufferOffsetSingleTexelAlignment = p.uniformTexelBufferOffsetSingleTexelAlignment = VK_TRUE;

  p.robustStorageBufferAccessSizeAlignment = p.robustUniformBufferAccessSizeAlignment = 1;
  p.robustBufferAccessUpdateAfterBind = VK_TRUE;
  p.defaultRobustnessStorageBuffers = p.defaultRobustnessUniformBuffers = p.defaultRobustnessVertexInputs =
      VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_2;
  p.defaultRobustnessImages = VK_PIPELINE_ROBUSTNESS_IMAGE_BEHAVIOR_ROBUST_IMAGE_ACCESS_2;
}

void set_image_limits(Properties& p) {
  VkPhysicalDeviceLimits& l = p.limits;
  l.maxImageDimension1D = l.maxImageDimension2D = l.maxImageDimension3D = raster::max_framebuffer_size;
  l.maxImageDimensionCube = 32768;
  l.maxImageArrayLayers = 2048;
  l.sampledImageColorSampleCounts = l.sampledImageIntegerSampleCounts = l.sampledImageDepthSampleCounts =
      l.sampledImageStencilSampleCounts = l.storageImageSampleCounts = supported_sample_counts;
  p.blockTexelViewCompatibleMultipleLayers = p.depthStencilSwizzleOneSupport = VK_TRUE;
  p.pCopySrcLayouts = p.pCopyDstLayouts = host_copy_layouts;
  p.identicalMemoryTypeRequirements = VK_TRUE;

  l.maxSamplerAllocationCount = p.maxCustomBorderColorSamplers = (1U << 20) - 1;
  static_assert(resource::ObjectTable::first_chosen_index >= 1U << 20);
  p.rgba4OpaqueBlackSwizzled = p.resolveSrgbFormatAppliesTransferFunction = VK_TRUE;
  l.maxSamplerLodBias = l.maxSamplerAnisotropy = 16;
  l.subTexelPrecisionBits = l.mipmapPrecisionBits = 8;
  l.minTexelOffset = l.minTexelGatherOffset = -32;
  l.maxTexelOffset = l.maxTexelGatherOffset = 31;
  p.filterMinmaxSingleComponentFormats = p.filterMinmaxImageComponentMapping = VK_TRUE;
}

void set_descriptor_limits(Properties& p) {
  VkPhysicalDeviceLimits& l = p.limits;
  l.maxBoundDescriptorSets = base::max_descriptor_sets;
  l.maxPushConstantsSize = base::max_push_constant_bytes;
  p.maxPushDescriptors = 32;
  p.maxCombinedImageSamplerDescriptorCount = 1;
  p.maxUpdateAfterBindDescriptorsInAllPools = UINT32_MAX;
  for (uint32_t* limit : {
           &l.maxPerStageDescriptorSamplers,
           &l.maxPerStageDescriptorUniformBuffers,
           &l.maxPerStageDescriptorStorageBuffers,
           &l.maxPerStageDescriptorSampledImages,
           &l.maxPerStageDescriptorStorageImages,
           &l.maxPerStageDescriptorInputAttachments,
           &l.maxPerStageResources,
           &l.maxFragmentCombinedOutputResources,
           &l.maxDescriptorSetSamplers,
           &l.maxDescriptorSetUniformBuffers,
           &l.maxDescriptorSetUniformBuffersDynamic,
           &l.maxDescriptorSetStorageBuffers,
           &l.maxDescriptorSetStorageBuffersDynamic,
           &l.maxDescriptorSetSampledImages,
           &l.maxDescriptorSetStorageImages,
           &l.maxDescriptorSetInputAttachments,
           &p.maxPerSetDescriptors,
           &p.maxPerStageDescriptorAccelerationStructures,
           &p.maxPerStageDescriptorUpdateAfterBindAccelerationStructures,
           &p.maxDescriptorSetAccelerationStructures,
           &p.maxDescriptorSetUpdateAfterBindAccelerationStructures,
           &p.maxDescriptorSetTotalUniformBuffersDynamic,
           &p.maxDescriptorSetTotalStorageBuffersDynamic,
           &p.maxDescriptorSetUpdateAfterBindTotalUniformBuffersDynamic,
           &p.maxDescriptorSetUpdateAfterBindTotalStorageBuffersDynamic,
           &p.maxEmbeddedImmutableSamplers,
           &p.maxPerStageDescriptorUpdateAfterBindSamplers,
           &p.maxPerStageDescriptorUpdateAfterBindUniformBuffers,
           &p.maxPerStageDescriptorUpdateAfterBindStorageBuffers,
           &p.maxPerStageDescriptorUpdateAfterBindSampledImages,
           &p.maxPerStageDescriptorUpdateAfterBindStorageImages,
           &p.maxPerStageDescriptorUpdateAfterBindInputAttachments,
           &p.maxPerStageUpdateAfterBindResources,
           &p.maxDescriptorSetUpdateAfterBindSamplers,
           &p.maxDescriptorSetUpdateAfterBindUniformBuffers,
           &p.maxDescriptorSetUpdateAfterBindUniformBuffersDynamic,
           &p.maxDescriptorSetUpdateAfterBindStorageBuffers,
           &p.maxDescriptorSetUpdateAfterBindStorageBuffersDynamic,
           &p.maxDescriptorSetUpdateAfterBindSampledImages,
           &p.maxDescriptorSetUpdateAfterBindStorageImages,
           &p.maxDescriptorSetUpdateAfterBindInputAttachments,
       }) {
    *limit = max_descriptors;
  }
  p.maxDescriptorSetTotalBuffersDynamic = p.maxDescriptorSetUpdateAfterBindTotalBuffersDynamic = 2 * max_descriptors;

  p.maxInlineUniformBlockSize = l.maxUniformBufferRange;
  p.maxPerStageDescriptorInlineUniformBlocks = p.maxPerStageDescriptorUpdateAfterBindInlineUniformBlocks =
      p.maxDescriptorSetInlineUniformBlocks = p.maxDescriptorSetUpdateAfterBindInlineUniformBlocks = 64;
  p.maxInlineUniformTotalSize = p.maxDescriptorSetInlineUniformBlocks * p.maxInlineUniformBlockSize;
}

void set_descriptor_buffer_limits(Properties& p) {
  p.combinedImageSamplerDescriptorSingleArray = p.bufferlessPushDescriptors =
      p.allowSamplerImageViewPostSubmitCreation = VK_TRUE;
  p.descriptorBufferOffsetAlignment = resource::set_alignment_bytes;
  p.maxDescriptorBufferBindings = p.maxResourceDescriptorBufferBindings = p.maxSamplerDescriptorBufferBindings =
      max_descriptor_buffers;
  p.maxEmbeddedImmutableSamplerBindings = base::max_descriptor_sets;
  p.maxSamplerDescriptorBufferRange = p.maxResourceDescriptorBufferRange = resource::max_set_bytes;
  p.samplerDescriptorBufferAddressSpaceSize = p.resourceDescriptorBufferAddressSpaceSize =
      p.descriptorBufferAddressSpaceSize = base::address_offset_mask + 1;
  for (size_t* size :
       {&p.samplerDescriptorSize, &p.combinedImageSamplerDescriptorSize, &p.sampledImageDescriptorSize,
        &p.storageImageDescriptorSize, &p.uniformTexelBufferDescriptorSize, &p.robustUniformTexelBufferDescriptorSize,
        &p.storageTexelBufferDescriptorSize, &p.robustStorageTexelBufferDescriptorSize, &p.uniformBufferDescriptorSize,
        &p.robustUniformBufferDescriptorSize, &p.storageBufferDescriptorSize, &p.robustStorageBufferDescriptorSize,
        &p.inputAttachmentDescriptorSize, &p.accelerationStructureDescriptorSize,
        &p.combinedImageSamplerDensityMapDescriptorSize}) {
    *size = sizeof(base::Descriptor);
  }
}

void set_descriptor_heap_limits(Properties& p) {
  p.samplerHeapAlignment = p.resourceHeapAlignment = resource::set_alignment_bytes;
  p.maxSamplerHeapSize = p.maxResourceHeapSize = resource::max_set_bytes;
  p.imageDescriptorSize = p.bufferDescriptorSize = sizeof(base::Descriptor);
  p.samplerDescriptorAlignment = p.imageDescriptorAlignment = p.bufferDescriptorAlignment = sizeof(base::Descriptor);
  p.maxPushDataSize = base::max_push_constant_bytes;
  p.maxDescriptorHeapEmbeddedSamplers = (base::table_size - resource::ObjectTable::first_chosen_index) / 2;
  p.samplerYcbcrConversionCount = 1;
  p.sparseDescriptorHeaps = VK_TRUE;
}

void set_shader_limits(Properties& p) {
  p.cooperativeMatrixSupportedStages = VK_SHADER_STAGE_COMPUTE_BIT;
  p.cooperativeMatrixFlexibleDimensionsMaxDimension = base::max_matrix_side;
  VkPhysicalDeviceLimits& l = p.limits;
  l.maxVertexOutputComponents = l.maxFragmentInputComponents = 4 * base::max_locations;
  l.maxClipDistances = l.maxCullDistances = l.maxCombinedClipAndCullDistances = base::max_clip_distances;
  l.minInterpolationOffset = -2;
  l.maxInterpolationOffset = 2;
  l.subPixelInterpolationOffsetBits = raster::subpixel_bits;

  l.maxComputeSharedMemorySize = base::max_shared_memory_bytes;
  l.maxComputeWorkGroupInvocations = base::max_workgroup_invocations;
  std::ranges::fill(l.maxComputeWorkGroupSize, base::max_workgroup_invocations);
  std::ranges::copy(compute::max_workgroup_counts, l.maxComputeWorkGroupCount);

  p.subgroupSize = base::lane_count;
  p.minSubgroupSize = 4;
  p.maxSubgroupSize = 64;
  p.maxComputeWorkgroupSubgroups = base::max_workgroup_invocations / p.minSubgroupSize;
  p.requiredSubgroupSizeStages =
      VK_SHADER_STAGE_COMPUTE_BIT | VK_SHADER_STAGE_TASK_BIT_EXT | VK_SHADER_STAGE_MESH_BIT_EXT;
  p.subgroupSupportedStages = all_stage_bits;
  p.subgroupSupportedOperations = VK_SUBGROUP_FEATURE_BASIC_BIT | VK_SUBGROUP_FEATURE_VOTE_BIT |
                                  VK_SUBGROUP_FEATURE_ARITHMETIC_BIT | VK_SUBGROUP_FEATURE_BALLOT_BIT |
                                  VK_SUBGROUP_FEATURE_SHUFFLE_BIT | VK_SUBGROUP_FEATURE_SHUFFLE_RELATIVE_BIT |
                                  VK_SUBGROUP_FEATURE_CLUSTERED_BIT | VK_SUBGROUP_FEATURE_QUAD_BIT |
                                  VK_SUBGROUP_FEATURE_ROTATE_BIT | VK_SUBGROUP_FEATURE_ROTATE_CLUSTERED_BIT;
  p.subgroupQuadOperationsInAllStages = p.meshAndTaskShaderDerivatives = VK_TRUE;

  p.denormBehaviorIndependence = p.roundingModeIndependence = VK_SHADER_FLOAT_CONTROLS_INDEPENDENCE_ALL;
  p.shaderSignedZeroInfNanPreserveFloat16 = p.shaderSignedZeroInfNanPreserveFloat32 =
      p.shaderSignedZeroInfNanPreserveFloat64 = VK_TRUE;
  p.shaderDenormPreserveFloat16 = p.shaderDenormPreserveFloat32 = p.shaderDenormPreserveFloat64 = VK_TRUE;
  p.shaderRoundingModeRTEFloat16 = p.shaderRoundingModeRTEFloat32 = p.shaderRoundingModeRTEFloat64 = VK_TRUE;
  p.shaderDenormFlushToZeroFloat16 = p.shaderDenormFlushToZeroFloat32 = p.shaderDenormFlushToZeroFloat64 = VK_TRUE;
  p.shaderRoundingModeRTZFloat16 = p.shaderRoundingModeRTZFloat32 = p.shaderRoundingModeRTZFloat64 = VK_TRUE;
}

void set_geometry_limits(Properties& p) {
  VkPhysicalDeviceLimits& l = p.limits;
  l.maxVertexInputAttributes = base::max_locations;
  l.maxVertexInputBindings = raster::max_vertex_bindings;
  l.maxVertexInputAttributeOffset = 2047;
  l.maxVertexInputBindingStride = 2048;
  l.maxDrawIndexedIndexValue = l.maxDrawIndirectCount = p.maxVertexAttribDivisor = UINT32_MAX;
  p.maxMultiDrawCount = UINT32_MAX;
  p.provokingVertexModePerPipeline = p.dynamicPrimitiveTopologyUnrestricted = VK_TRUE;
  p.graphicsPipelineLibraryFastLinking = p.graphicsPipelineLibraryIndependentInterpolationDecoration = VK_TRUE;
  p.supportsNonZeroFirstInstance = p.nativeUnalignedPerformance = VK_TRUE;
  p.defaultVertexAttributeValue = VK_DEFAULT_VERTEX_ATTRIBUTE_VALUE_ZERO_ZERO_ZERO_ONE_KHR;
  p.maxMultiviewViewCount = 16;
  p.maxMultiviewInstanceIndex = INT32_MAX;

  l.maxViewports = raster::max_viewports;
  std::ranges::fill(l.maxViewportDimensions, raster::max_framebuffer_size);
  l.viewportBoundsRange[0] = -2.0F * raster::max_framebuffer_size;
  l.viewportBoundsRange[1] = 2.0F * raster::max_framebuffer_size;
  l.subPixelPrecisionBits = l.viewportSubPixelBits = p.lineSubPixelPrecisionBits = raster::subpixel_bits;

  l.pointSizeRange[0] = l.lineWidthRange[0] = 1;
  l.pointSizeRange[1] = raster::max_point_size;
  l.lineWidthRange[1] = raster::max_line_width;
  l.pointSizeGranularity = l.lineWidthGranularity = 2.0F / (1U << raster::subpixel_bits);  // A subpixel on each side.
  p.maxDiscardRectangles = raster::max_discard_rectangles;
  p.primitiveUnderestimation = VK_TRUE;
  l.strictLines = p.polygonModePointSize = VK_TRUE;
  p.pointClippingBehavior = VK_POINT_CLIPPING_BEHAVIOR_ALL_CLIP_PLANES;
}

void set_attachment_limits(Properties& p) {
  VkPhysicalDeviceLimits& l = p.limits;
  l.maxFramebufferWidth = l.maxFramebufferHeight = raster::max_framebuffer_size;
  l.maxFramebufferLayers = 2048;
  l.maxColorAttachments = l.maxFragmentOutputAttachments = base::max_color_attachments;
  l.maxFragmentDualSrcAttachments = raster::max_dual_source_attachments;
  p.dynamicRenderingLocalReadDepthStencilAttachments = p.dynamicRenderingLocalReadMultisampledAttachments = VK_TRUE;

  l.framebufferColorSampleCounts = l.framebufferDepthSampleCounts = l.framebufferStencilSampleCounts =
      l.framebufferNoAttachmentsSampleCounts = p.framebufferIntegerColorSampleCounts = supported_sample_counts;
  l.maxSampleMaskWords = 1;
  l.standardSampleLocations = VK_TRUE;
  p.earlyFragmentMultisampleCoverageAfterSampleCounting = VK_TRUE;
  p.sampleLocationSampleCounts = supported_sample_counts;
  p.maxSampleLocationGridSize = {1, 1};
  p.sampleLocationSubPixelBits = 4;
  p.sampleLocationCoordinateRange[1] = 15.0F / 16;
  p.variableSampleLocations = VK_TRUE;
  p.advancedBlendMaxColorAttachments = base::max_color_attachments;
  p.advancedBlendIndependentBlend = p.advancedBlendNonPremultipliedSrcColor = p.advancedBlendNonPremultipliedDstColor =
      p.advancedBlendCorrelatedOverlap = p.advancedBlendAllOperations = VK_TRUE;
  p.supportedStencilResolveModes = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT | VK_RESOLVE_MODE_MIN_BIT | VK_RESOLVE_MODE_MAX_BIT;
  p.supportedDepthResolveModes = p.supportedStencilResolveModes | VK_RESOLVE_MODE_AVERAGE_BIT;
  p.independentResolveNone = p.independentResolve = p.separateDepthStencilAttachmentAccess = VK_TRUE;
}

void set_queue_limits(Properties& p) {
  p.limits.discreteQueuePriorities = 2;
  p.limits.timestampComputeAndGraphics = VK_TRUE;
  p.limits.timestampPeriod = 1;
  p.maxCommandBufferNestingLevel = 1024;  // Each level is a call on the queue's stack.
  p.maxTimelineSemaphoreValueDifference = UINT64_MAX;
}

Properties make_properties() {
  Properties properties{};
  set_identity(properties);
  set_memory_limits(properties);
  set_image_limits(properties);
  set_descriptor_limits(properties);
  set_descriptor_buffer_limits(properties);
  set_descriptor_heap_limits(properties);
  set_shader_limits(properties);
  set_geometry_limits(properties);
  set_attachment_limits(properties);
  set_stage_limits(properties);
  set_queue_limits(properties);
  return properties;
}

}  // namespace

const Properties& device_properties() { return offer().properties; }

const Properties& own_properties() {
  static const Properties properties = make_properties();
  return properties;
}

uint32_t max_image_side(VkImageType type, VkImageCreateFlags flags) {
  const VkPhysicalDeviceLimits& limits = device_properties().limits;
  if (type == VK_IMAGE_TYPE_1D) return limits.maxImageDimension1D;
  if (type == VK_IMAGE_TYPE_3D) return limits.maxImageDimension3D;
  return (flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT) != 0 ? limits.maxImageDimensionCube : limits.maxImageDimension2D;
}

VKAPI_ATTR void VKAPI_CALL get_physical_device_multisample_properties_ext(VkPhysicalDevice,
                                                                          VkSampleCountFlagBits samples,
                                                                          VkMultisamplePropertiesEXT* out) noexcept {
  const Properties& properties = device_properties();
  const bool movable = (properties.sampleLocationSampleCounts & samples) != 0;
  out->maxSampleLocationGridSize = movable ? properties.maxSampleLocationGridSize : VkExtent2D{};
}

VkExternalMemoryProperties external_memory_properties(VkExternalMemoryHandleTypeFlagBits type) {
  VkExternalMemoryProperties properties{.compatibleHandleTypes = static_cast<VkFlags>(type)};
  if (type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT)
    properties.externalMemoryFeatures = VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT;
  if (type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT) {
    properties.externalMemoryFeatures =
        VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT | VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT;
    properties.exportFromImportedHandleTypes = type;
  }
  return properties;
}

uint64_t heap_size_bytes() {
  // The rest is left to the application, which shares this memory.
  static const uint64_t size_bytes =
      std::min(base::usable_memory_bytes() / 4 * 3, base::max_allocation_bytes) >> 20 << 20;
  return size_bytes;
}

}  // namespace tuff::icd
