#include <cmath>

#include "base/cpu/float_mode.h"
#include "texel/kernels/table.h"
#include "texel/sparse.h"
#include "texel/transfer.h"
#include "texel/transfer/split.h"

namespace tuff::texel {
namespace {

// One axis of a blit. Either pair of bounds may run backwards.
struct BlitAxis {
  BlitAxis(int32_t source_from, int32_t source_to, int32_t target_from, int32_t target_to, uint32_t target_size)
      : first(std::clamp<int32_t>(std::min(target_from, target_to), 0, static_cast<int32_t>(target_size))),
        count(std::clamp<int32_t>(std::max(target_from, target_to), 0, static_cast<int32_t>(target_size)) - first),
        source_origin(static_cast<float>(source_from)),
        target_origin(static_cast<float>(target_from)),
        scale((static_cast<float>(source_to) - source_origin) / (static_cast<float>(target_to) - target_origin)) {}

  int32_t first;
  uint32_t count;
  float source_origin, target_origin, scale;
};

void blit_aspect(Share share, const Image& source, const Image& target, const VkImageBlit& region, VkFilter filter,
                 VkImageAspectFlagBits aspect) {
  const VkImageSubresourceLayers& from = region.srcSubresource;
  const bool source_is_3d = source.description().type == VK_IMAGE_TYPE_3D;
  const bool target_is_3d = target.description().type == VK_IMAGE_TYPE_3D;
  const ImageView view(source, {.type = source_is_3d ? VK_IMAGE_VIEW_TYPE_3D : VK_IMAGE_VIEW_TYPE_2D_ARRAY,
                                .format = source.description().format,
                                .range = {aspect, from.mipLevel, 1, from.baseArrayLayer, from.layerCount}});
  constexpr VkSamplerAddressMode clamp = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
  const Sampler sampler({.mag_filter = filter,
                         .min_filter = filter,
                         .address_modes = {clamp, clamp, clamp},
                         .unnormalized_coordinates = true});
  const Surface surface = surface_from(target, aspect, region.dstSubresource, {});
  if (view.state().planes[0].texels == nullptr || surface.format->is_compressed() || surface.format->is_ycbcr()) return;

  const auto& [source_from, source_to] = region.srcOffsets;
  const auto& [target_from, target_to] = region.dstOffsets;
  const BlitAxis x(source_from.x, source_to.x, target_from.x, target_to.x, surface.width);
  const BlitAxis y(source_from.y, source_to.y, target_from.y, target_to.y, surface.height);
  // Layers stand in for depth on a side that is not 3D.
  const auto source_layers = static_cast<int32_t>(view.state().planes[0].levels[0].depth);
  const BlitAxis z(source_is_3d ? source_from.z : 0, source_is_3d ? source_to.z : source_layers,
                   target_is_3d ? target_from.z : 0, target_is_3d ? target_to.z : static_cast<int32_t>(surface.layers),
                   surface.layers);

  for_each_band(share, z.count, y.count, x.count, [&](uint32_t layer, uint32_t first_row, uint32_t row_count) {
    const base::ScopedFloatMode float_mode;
    const uint32_t target_layer = z.first + layer;
    const float depth = (static_cast<float>(target_layer) + 0.5F - z.target_origin) * z.scale + z.source_origin;
    const VkRect2D band{{x.first, y.first + static_cast<int32_t>(first_row)}, {x.count, row_count}};
    for_each_piece(surface, target_layer, band, Access::write, [&](const Surface& piece, VkRect2D covered) {
      kernels().blit({.source = &view.state(),
                      .sampler = &sampler,
                      .target = &piece,
                      .target_layer = 0,
                      .area = {{}, covered.extent},
                      .source_origin = {x.source_origin, y.source_origin},
                      .target_origin = {x.target_origin - static_cast<float>(covered.offset.x),
                                        y.target_origin - static_cast<float>(covered.offset.y)},
                      .scale = {x.scale, y.scale},
                      .source_depth = source_is_3d ? depth : std::floor(depth)});
    });
  });
}

}  // namespace

void blit_image(Share share, const Image& source, const Image& target, const VkImageBlit& region, VkFilter filter) {
  const base::ScopedFloatMode float_mode;
  for_each_aspect(region.srcSubresource.aspectMask,
                  [&](VkImageAspectFlagBits aspect) { blit_aspect(share, source, target, region, filter, aspect); });
}

}  // namespace tuff::texel
