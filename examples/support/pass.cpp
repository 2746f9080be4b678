#include "examples/support/pass.h"

namespace gfx {
namespace {

VkRenderingAttachmentInfo cleared_attachment(const Image& image, VkImageLayout layout, VkClearValue value, bool keep) {
  return {.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
          .imageView = image.view,
          .imageLayout = layout,
          .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
          .storeOp = keep ? VK_ATTACHMENT_STORE_OP_STORE : VK_ATTACHMENT_STORE_OP_DONT_CARE,
          .clearValue = value};
}

}  // namespace

void begin_pass(VkCommandBuffer commands, const Pass& pass) {
  const bool has_color = pass.color.handle != VK_NULL_HANDLE;
  const bool has_depth = pass.depth.handle != VK_NULL_HANDLE;
  const bool resolves = pass.resolve.handle != VK_NULL_HANDLE;
  if (has_color) transition(commands, pass.color, Use::none, Use::color_target);
  if (has_depth) transition(commands, pass.depth, Use::none, Use::depth_target);

  VkRenderingAttachmentInfo color =
      cleared_attachment(pass.color, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL, {.color = pass.clear_color}, !resolves);
  const VkRenderingAttachmentInfo depth = cleared_attachment(
      pass.depth, VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL, {.depthStencil = {pass.clear_depth, 0}},
      (pass.depth.info.usage & VK_IMAGE_USAGE_SAMPLED_BIT) != 0);
  if (resolves) {
    transition(commands, pass.resolve, Use::none, Use::color_target);
    color.resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT;
    color.resolveImageView = pass.resolve.view;
    color.resolveImageLayout = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL;
  }

  std::vector<VkRenderingAttachmentInfo> colors(has_color ? 1 : 0, color);
  for (const Image& image : pass.more_colors) {
    transition(commands, image, Use::none, Use::color_target);
    colors.push_back(cleared_attachment(image, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL, {}, true));
  }
  const VkRect2D area{{0, 0}, (has_color ? pass.color : pass.depth).info.extent};
  const VkRenderingInfo info{.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                             .renderArea = area,
                             .layerCount = 1,
                             .colorAttachmentCount = static_cast<uint32_t>(colors.size()),
                             .pColorAttachments = colors.data(),
                             .pDepthAttachment = has_depth ? &depth : nullptr,
                             .pStencilAttachment = pass.depth.info.format == depth_stencil_format ? &depth : nullptr};
  vkCmdBeginRendering(commands, &info);
  const VkViewport viewport{0, 0, static_cast<float>(area.extent.width), static_cast<float>(area.extent.height), 0, 1};
  vkCmdSetViewportWithCount(commands, 1, &viewport);
  vkCmdSetScissorWithCount(commands, 1, &area);
}

}  // namespace gfx
