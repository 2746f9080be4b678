#include "base/cpu/float_mode.h"
#include "texel/kernels/table.h"
#include "texel/sparse.h"
#include "texel/transfer.h"
#include "texel/transfer/split.h"

namespace tuff::texel {

void resolve_surface(const Surface& source, const Surface& target, uint32_t layer, VkRect2D area,
                     VkResolveModeFlagBits mode) {
  if (target.sparse == nullptr) return kernels().resolve(source, target, layer, area, mode);
  for_each_piece(target, layer, area, Access::write, [&](const Surface& piece, VkRect2D covered) {
    kernels().resolve(piece_of(source, layer, covered, Access::read), piece, 0, {{}, covered.extent}, mode);
  });
}

void resolve_image(Share share, const Image& source, const Image& target, const VkImageResolve& region,
                   ResolveModes modes) {
  for_each_aspect(region.srcSubresource.aspectMask, [&](VkImageAspectFlagBits aspect) {
    const Surface from = surface_from(source, aspect, region.srcSubresource, region.srcOffset);
    const Surface to = surface_from(target, aspect, region.dstSubresource, region.dstOffset);
    const VkExtent3D extent = cut_to(extent_within(from, source, region.extent), to);
    VkResolveModeFlagBits mode = aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? modes.stencil : modes.color_or_depth;
    if (mode == VK_RESOLVE_MODE_NONE)
      mode = aspect == VK_IMAGE_ASPECT_COLOR_BIT ? VK_RESOLVE_MODE_AVERAGE_BIT : VK_RESOLVE_MODE_SAMPLE_ZERO_BIT;
    for_each_band(share, extent.depth, extent.height, extent.width,
                  [&](uint32_t layer, uint32_t first_row, uint32_t row_count) {
                    const base::ScopedFloatMode float_mode;
                    resolve_surface(from, to, layer, band_area(extent.width, first_row, row_count), mode);
                  });
  });
}

}  // namespace tuff::texel
