#include "raster/plan/framebuffer.h"

#include <bit>

namespace tuff::raster {
namespace {

DepthFormat depth_format_of(const texel::Surface& surface) {
  if (surface.texels == nullptr) return DepthFormat::none;
  if (surface.format->element_bytes == 2) return DepthFormat::unorm16;
  return surface.format->numeric == texel::Numeric::sfloat ? DepthFormat::float32 : DepthFormat::unorm24;
}

void fit_within(Framebuffer& framebuffer, const texel::Surface& surface) {
  framebuffer.area = intersect(framebuffer.area, to_bounds({{0, 0}, {surface.width, surface.height}}));
  framebuffer.layer_count = std::min(framebuffer.layer_count, surface.layers);
}

void add_attachment(Framebuffer& framebuffer, uint32_t index, const Attachment& attachment) {
  const texel::Surface& surface = attachment.surface;
  if (surface.texels == nullptr) return;
  const uint32_t bit = 1U << index;
  framebuffer.attachments[index] = attachment;
  framebuffer.present |= bit;
  framebuffer.samples = framebuffer.samples == 0 ? surface.samples : std::min(framebuffer.samples, surface.samples);
  fit_within(framebuffer, surface);

  if (attachment.load_op == VK_ATTACHMENT_LOAD_OP_CLEAR) {
    framebuffer.cleared |= bit;
    framebuffer.clear_elements[index] = encode_clear(framebuffer, index, attachment.clear_value);
  }
  if (attachment.store_op == VK_ATTACHMENT_STORE_OP_DONT_CARE) framebuffer.discarded |= bit;
  if (attachment.resolve_mode != VK_RESOLVE_MODE_NONE && attachment.resolve_surface.texels != nullptr) {
    framebuffer.resolved |= bit;
    fit_within(framebuffer, attachment.resolve_surface);
  }
}

}  // namespace

Framebuffer make_framebuffer(const Pass& pass) {
  Framebuffer framebuffer;
  framebuffer.area = intersect(to_bounds(pass.area), to_bounds({{0, 0}, {max_framebuffer_size, max_framebuffer_size}}));
  framebuffer.view_mask = pass.view_mask;
  framebuffer.has_feedback_loop = pass.has_feedback_loop;
  framebuffer.rate_map = pass.rate_map;
  framebuffer.layer_count =
      pass.view_mask != 0 ? static_cast<uint32_t>(std::bit_width(pass.view_mask)) : pass.layer_count;
  for (uint32_t index = 0; index < pass.colors.size(); ++index) add_attachment(framebuffer, index, pass.colors[index]);
  add_attachment(framebuffer, depth_attachment, pass.depth);
  add_attachment(framebuffer, stencil_attachment, pass.stencil);
  framebuffer.depth_format = depth_format_of(pass.depth.surface);
  framebuffer.has_unrestricted_depth =
      pass.allows_unrestricted_depth && framebuffer.depth_format == DepthFormat::float32;
  if (framebuffer.layer_count == 0 || framebuffer.area.empty()) framebuffer.area = {};
  framebuffer.last_block_x = framebuffer.area.max_x & -block_size;
  framebuffer.last_block_y = framebuffer.area.max_y & -block_size;
  return framebuffer;
}

Element encode_clear(const Framebuffer& framebuffer, uint32_t attachment, const VkClearValue& value) {
  VkClearColorValue color = value.color;
  if (attachment == depth_attachment) color = {.float32 = {value.depthStencil.depth}};
  if (attachment == stencil_attachment) color = {.uint32 = {value.depthStencil.stencil & 0xFFU}};
  return texel::encode_clear_value(*framebuffer.attachments[attachment].surface.format, color);
}

}  // namespace tuff::raster
