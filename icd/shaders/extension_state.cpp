#include "icd/shaders/extension_state.h"

#include <algorithm>

#include "icd/next_chain.h"

namespace tuff::icd {

void set_depth_clamp_range(raster::DrawState& draw, VkDepthClampModeEXT mode, const VkDepthClampRangeEXT* range) {
  draw.depth_clamp_range.reset();
  if (mode == VK_DEPTH_CLAMP_MODE_USER_DEFINED_RANGE_EXT && range != nullptr) draw.depth_clamp_range = *range;
}

// The grid is one pixel, so the first pixel's locations are all of them.
void set_sample_locations(raster::DrawState& draw, const VkSampleLocationsInfoEXT& info) {
  std::copy_n(info.pSampleLocations, std::min(info.sampleLocationsCount, raster::max_samples),
              draw.sample_locations.begin());
}

cmdbuf::StateParts read_rasterization_extensions(const void* next, raster::DrawState& draw) {
  if (const auto* lines = find_next<VkPipelineRasterizationLineStateCreateInfo>(next)) {
    draw.line_mode = lines->lineRasterizationMode;
    draw.line_stipple = lines->stippledLineEnable != VK_FALSE;
    draw.line_stipple_factor = lines->lineStippleFactor;
    draw.line_stipple_pattern = lines->lineStipplePattern;
  }
  if (const auto* clip = find_next<VkPipelineRasterizationDepthClipStateCreateInfoEXT>(next)) {
    draw.depth_clip = clip->depthClipEnable != VK_FALSE;
  }
  if (const auto* provoking = find_next<VkPipelineRasterizationProvokingVertexStateCreateInfoEXT>(next)) {
    draw.provoking_vertex_last = provoking->provokingVertexMode == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT;
  }
  if (const auto* conservative = find_next<VkPipelineRasterizationConservativeStateCreateInfoEXT>(next)) {
    draw.conservative_mode = conservative->conservativeRasterizationMode;
  }
  if (const auto* stream = find_next<VkPipelineRasterizationStateStreamCreateInfoEXT>(next)) {
    draw.rasterization_stream = stream->rasterizationStream;
  }
  using enum cmdbuf::StatePart;
  return {line_mode,        line_stipple_enable, line_stipple,        depth_clip,
          provoking_vertex, conservative_mode,   rasterization_stream};
}

cmdbuf::StateParts read_shading_rate(const void* next, raster::DrawState& draw) {
  if (const auto* rate = find_next<VkPipelineFragmentShadingRateStateCreateInfoKHR>(next)) {
    draw.fragment_size = rate->fragmentSize;
    std::ranges::copy(rate->combinerOps, draw.rate_combiners.begin());
  }
  return {cmdbuf::StatePart::shading_rate};
}

cmdbuf::StateParts read_viewport_extensions(const void* next, cmdbuf::StateParts dynamic, raster::DrawState& draw) {
  using enum cmdbuf::StatePart;
  if (const auto* clip = find_next<VkPipelineViewportDepthClipControlCreateInfoEXT>(next)) {
    draw.depth_negative_one_to_one = clip->negativeOneToOne != VK_FALSE;
  }
  const auto* clamp = find_next<VkPipelineViewportDepthClampControlCreateInfoEXT>(next);
  if (clamp != nullptr && !dynamic.has(depth_clamp_range)) {
    set_depth_clamp_range(draw, clamp->depthClampMode, clamp->pDepthClampRange);
  }
  return {depth_clip_range, depth_clamp_range};
}

cmdbuf::StateParts read_discard_rectangles(const void* next, cmdbuf::StateParts dynamic, raster::DrawState& draw) {
  using enum cmdbuf::StatePart;
  draw.discard_rectangle_count = raster::max_discard_rectangles;
  if (const auto* info = find_next<VkPipelineDiscardRectangleStateCreateInfoEXT>(next)) {
    draw.discard_rectangle_test = info->discardRectangleCount != 0;
    draw.discard_rectangle_mode = info->discardRectangleMode;
    draw.discard_rectangle_count = std::min(info->discardRectangleCount, raster::max_discard_rectangles);
    if (!dynamic.has(discard_rectangles) && info->pDiscardRectangles != nullptr) {
      std::copy_n(info->pDiscardRectangles, draw.discard_rectangle_count, draw.discard_rectangles.begin());
    }
  }
  return {discard_rectangle_test, discard_rectangle_mode, discard_rectangle_count, discard_rectangles};
}

cmdbuf::StateParts read_multisample_extensions(const void* next, cmdbuf::StateParts dynamic, raster::DrawState& draw) {
  using enum cmdbuf::StatePart;
  if (const auto* info = find_next<VkPipelineSampleLocationsStateCreateInfoEXT>(next)) {
    draw.custom_sample_locations = info->sampleLocationsEnable != VK_FALSE;
    const bool may_be_used = draw.custom_sample_locations || dynamic.has(sample_locations_enable);
    if (may_be_used && !dynamic.has(sample_locations)) set_sample_locations(draw, info->sampleLocationsInfo);
  }
  return {sample_locations_enable, sample_locations};
}

cmdbuf::StateParts read_blend_extensions(const void* next, cmdbuf::StateParts dynamic, raster::DrawState& draw) {
  const auto* advanced = find_next<VkPipelineColorBlendAdvancedStateCreateInfoEXT>(next);
  for (raster::BlendState& blend : draw.blend) {
    if (blend.equation.colorBlendOp <= VK_BLEND_OP_MAX) continue;
    blend.advanced.advancedBlendOp = blend.equation.colorBlendOp;
    if (advanced == nullptr) continue;
    blend.advanced.srcPremultiplied = advanced->srcPremultiplied;
    blend.advanced.dstPremultiplied = advanced->dstPremultiplied;
    blend.advanced.blendOverlap = advanced->blendOverlap;
  }

  const auto* writes = find_next<VkPipelineColorWriteCreateInfoEXT>(next);
  if (writes != nullptr && !dynamic.has(cmdbuf::StatePart::color_write_enable)) {
    for (uint32_t i = 0; i < std::min(writes->attachmentCount, base::max_color_attachments); ++i) {
      if (writes->pColorWriteEnables[i] == VK_FALSE) draw.color_write_enables &= ~(1U << i);
    }
  }
  return {cmdbuf::StatePart::color_write_enable};
}

void read_depth_bias_units(const void* next, raster::DrawState& draw) {
  const auto* units = find_next<VkDepthBiasRepresentationInfoEXT>(next);
  draw.depth_bias_units = units != nullptr ? units->depthBiasRepresentation : raster::DrawState{}.depth_bias_units;
  draw.depth_bias_is_exact = units != nullptr && units->depthBiasExact != VK_FALSE;
}

}  // namespace tuff::icd
