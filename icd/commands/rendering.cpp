// Begins and ends render pass instances, dynamic or from a VkRenderPass, and clears attachments inside them.
#include "base/diagnostics/log.h"
#include "icd/checked/barriers.h"
#include "icd/commands/checks.h"
#include "icd/commands/command_buffer.h"
#include "icd/commands/render_pass.h"
#include "icd/entry_points.h"
#include "icd/next_chain.h"
#include "icd/objects/device.h"
#include "icd/objects/image_view.h"
#include "raster/plan/shading_rate.h"

namespace tuff::icd {
namespace {

texel::Surface view_surface(VkImageView view, VkImageAspectFlagBits aspect) {
  return view == VK_NULL_HANDLE ? texel::Surface{} : from_handle(view).view().attachment(aspect);
}

// Between suspending and resuming, the attachment waits in memory.
raster::Attachment to_attachment(const VkRenderingAttachmentInfo* info, VkImageAspectFlagBits aspect,
                                 VkRenderingFlags flags) {
  if (info == nullptr || info->imageView == VK_NULL_HANDLE) return {};
  const bool resumes = (flags & VK_RENDERING_RESUMING_BIT) != 0;
  const bool suspends = (flags & VK_RENDERING_SUSPENDING_BIT) != 0;
  const cmdbuf::AttachmentOps ops = cmdbuf::without_none({info->loadOp, info->storeOp});
  raster::Attachment attachment{
      .surface = view_surface(info->imageView, aspect),
      .load_op = resumes ? VK_ATTACHMENT_LOAD_OP_LOAD : ops.load,
      .store_op = suspends ? VK_ATTACHMENT_STORE_OP_STORE : ops.store,
      .clear_value = info->clearValue,
  };
  if (!suspends && info->resolveMode != VK_RESOLVE_MODE_NONE) {
    attachment.resolve_surface = view_surface(info->resolveImageView, aspect);
    if (attachment.resolve_surface.texels != nullptr) attachment.resolve_mode = info->resolveMode;
  }
  return attachment;
}

// Notes how shaders may reach the attachment's image.
void note_sharing(const VkRenderingAttachmentInfo* info, raster::Pass& pass, cmdbuf::SharedAttachments& shared) {
  if (info == nullptr || info->imageView == VK_NULL_HANDLE) return;
  const auto* loop = find_next<VkAttachmentFeedbackLoopInfoEXT>(info->pNext);
  pass.has_feedback_loop |= info->imageLayout == VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT ||
                            (loop != nullptr && loop->feedbackLoopEnable != VK_FALSE);
  constexpr std::array without_descriptors = {
      VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
      VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL, VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL,
      VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL};
  cmdbuf::AttachmentSharing sharing = from_handle(info->imageView).sharing();
  if (std::ranges::count(without_descriptors, info->imageLayout) != 0) sharing.image = nullptr;
  shared.add(sharing);
}

// Unless the view says that the map is dynamic, Vulkan has it read now, while the pass is recorded.
raster::RateMap to_density_map(cmdbuf::Arena& arena, VkImageView view, VkExtent2D framebuffer) {
  texel::Surface surface = view_surface(view, VK_IMAGE_ASPECT_COLOR_BIT);
  if (surface.texels == nullptr || surface.format->format != VK_FORMAT_R8G8_UNORM) return {};
  if ((from_handle(view).flags() & VK_IMAGE_VIEW_CREATE_FRAGMENT_DENSITY_MAP_DYNAMIC_BIT_EXT) == 0) {
    const std::byte* end = surface.element(surface.width, surface.height - 1, surface.layers - 1);
    surface.texels = arena.copy_array(std::span<const std::byte>(surface.texels, end));
  }
  return raster::make_density_map(surface, framebuffer);
}

raster::RateMap to_rate_map(cmdbuf::Arena& arena, const VkRenderingInfo& info) {
  const auto* rates = find_next<VkRenderingFragmentShadingRateAttachmentInfoKHR>(info.pNext);
  if (rates != nullptr && rates->imageView != VK_NULL_HANDLE) {
    return {view_surface(rates->imageView, VK_IMAGE_ASPECT_COLOR_BIT), rates->shadingRateAttachmentTexelSize};
  }
  const auto* densities = find_next<VkRenderingFragmentDensityMapAttachmentInfoEXT>(info.pNext);
  if (densities == nullptr) return {};
  const auto& [offset, extent] = info.renderArea;
  return to_density_map(arena, densities->imageView, {offset.x + extent.width, offset.y + extent.height});
}

void cross_subpass_edge(CommandBuffer& buffer, uint32_t next_subpass) {
  buffer.recorder.barrier();
  if (buffer.checked) remark_on_subpass(buffer, next_subpass);
}

base::Status check_outside_pass(const cmdbuf::Recorder& recorder) {
  if (!recorder.in_pass()) return base::Done{};
  return base::Error{base::ErrorKind::invalid_input, "a render pass instance is active already"};
}

base::Result<cmdbuf::RenderTargets> to_render_targets(cmdbuf::Arena& arena, const VkRenderPassBeginInfo& info) {
  const Framebuffer& framebuffer = from_handle(info.framebuffer);
  std::span<const VkImageView> views = framebuffer.views;
  if (const auto* given = find_next<VkRenderPassAttachmentBeginInfo>(info.pNext); given && framebuffer.is_imageless) {
    views = {given->pAttachments, given->attachmentCount};
  }
  const size_t needed = from_handle(info.renderPass).lowered().attachment_count();
  if (views.size() < needed) {
    return base::Error{
        base::ErrorKind::invalid_input,
        base::format_text("the render pass has %zu attachments, but the framebuffer has %zu", needed, views.size())};
  }

  const std::span<cmdbuf::AttachmentImage> images = arena.make_array<cmdbuf::AttachmentImage>(needed);
  for (size_t i = 0; i < needed; ++i) {
    images[i].color = view_surface(views[i], VK_IMAGE_ASPECT_COLOR_BIT);
    images[i].depth = view_surface(views[i], VK_IMAGE_ASPECT_DEPTH_BIT);
    images[i].stencil = view_surface(views[i], VK_IMAGE_ASPECT_STENCIL_BIT);
    if (views[i] != VK_NULL_HANDLE) images[i].sharing = from_handle(views[i]).sharing();
    if (from_handle(info.renderPass).lowered().clears(i) && i < info.clearValueCount)
      images[i].clear_value = info.pClearValues[i];
  }
  cmdbuf::RenderTargets targets{images, info.renderArea, framebuffer.layer_count};
  const uint32_t density_map = from_handle(info.renderPass).density_map();
  if (density_map < needed) targets.density_map = to_density_map(arena, views[density_map], framebuffer.extent);
  return targets;
}

}  // namespace

VKAPI_ATTR void VKAPI_CALL cmd_begin_rendering(VkCommandBuffer handle, const VkRenderingInfo* info) noexcept {
  record(handle, "vkCmdBeginRendering", [&](cmdbuf::Recorder& recorder) -> base::Status {
    raster::Pass pass{info->renderArea, info->layerCount, info->viewMask};
    if (auto outside = check_outside_pass(recorder); !outside) return outside;
    if (auto fits = check_limit("colour attachments", 0, info->colorAttachmentCount, pass.colors.size()); !fits)
      return fits;
    cmdbuf::SharedAttachments shared{from_handle(handle).device.image_views().memories()};
    for (uint32_t i = 0; i < info->colorAttachmentCount; ++i) {
      note_sharing(&info->pColorAttachments[i], pass, shared);
      pass.colors[i] = to_attachment(&info->pColorAttachments[i], VK_IMAGE_ASPECT_COLOR_BIT, info->flags);
    }
    note_sharing(info->pDepthAttachment, pass, shared);
    note_sharing(info->pStencilAttachment, pass, shared);
    pass.depth = to_attachment(info->pDepthAttachment, VK_IMAGE_ASPECT_DEPTH_BIT, info->flags);
    pass.stencil = to_attachment(info->pStencilAttachment, VK_IMAGE_ASPECT_STENCIL_BIT, info->flags);
    pass.rate_map = to_rate_map(recorder.arena(), *info);
    const auto mode_of = [](const VkRenderingAttachmentInfo* given) {
      return given != nullptr ? given->resolveMode : VK_RESOLVE_MODE_NONE;
    };
    pass.implicit_samples = {implicit_sample_count(info->pNext), mode_of(info->pDepthAttachment),
                             mode_of(info->pStencilAttachment)};
    if ((info->flags & VK_RENDERING_RESUMING_BIT) != 0) {
      recorder.barrier();
    } else if (from_handle(handle).checked) {
      add_remark(recorder, check::SubpassStart{});
    }
    recorder.begin_pass(pass, shared);
    return base::Done{};
  });
}

VKAPI_ATTR void VKAPI_CALL cmd_end_rendering(VkCommandBuffer handle) noexcept {
  record(handle, "vkCmdEndRendering", [](cmdbuf::Recorder& recorder) { recorder.end_pass(); });
}

VKAPI_ATTR void VKAPI_CALL cmd_end_rendering2_khr(VkCommandBuffer handle, const VkRenderingEndInfoKHR*) noexcept {
  cmd_end_rendering(handle);
}

VKAPI_ATTR void VKAPI_CALL cmd_begin_render_pass(VkCommandBuffer handle, const VkRenderPassBeginInfo* info,
                                                 VkSubpassContents) noexcept {
  record(handle, "vkCmdBeginRenderPass", [&](cmdbuf::Recorder& recorder) -> base::Status {
    if (auto outside = check_outside_pass(recorder); !outside) return outside;
    base::Result<cmdbuf::RenderTargets> targets = to_render_targets(recorder.arena(), *info);
    if (!targets) return targets.error();
    targets->view_images = from_handle(handle).device.image_views().memories();
    const cmdbuf::RenderPass& pass = from_handle(info->renderPass).lowered();
    from_handle(handle).render_pass = {&pass, from_handle(info->renderPass).dependencies(), *targets, 0};
    cross_subpass_edge(from_handle(handle), 0);
    pass.begin_subpass(recorder, 0, *targets);
    return base::Done{};
  });
}

VKAPI_ATTR void VKAPI_CALL cmd_begin_render_pass2(VkCommandBuffer handle, const VkRenderPassBeginInfo* info,
                                                  const VkSubpassBeginInfo* subpass) noexcept {
  cmd_begin_render_pass(handle, info, subpass->contents);
}

VKAPI_ATTR void VKAPI_CALL cmd_next_subpass(VkCommandBuffer handle, VkSubpassContents) noexcept {
  record(handle, "vkCmdNextSubpass", [&](cmdbuf::Recorder& recorder) -> base::Status {
    CommandBuffer::ActiveRenderPass& active = from_handle(handle).render_pass;
    if (active.pass == nullptr || active.subpass + 1 >= active.pass->subpasses().size()) {
      return base::Error{base::ErrorKind::invalid_input, "there is no next subpass"};
    }
    recorder.end_pass();
    cross_subpass_edge(from_handle(handle), active.subpass + 1);
    active.pass->begin_subpass(recorder, ++active.subpass, active.targets);
    return base::Done{};
  });
}

VKAPI_ATTR void VKAPI_CALL cmd_next_subpass2(VkCommandBuffer handle, const VkSubpassBeginInfo* subpass,
                                             const VkSubpassEndInfo*) noexcept {
  cmd_next_subpass(handle, subpass->contents);
}

VKAPI_ATTR void VKAPI_CALL cmd_end_render_pass(VkCommandBuffer handle) noexcept {
  record(handle, "vkCmdEndRenderPass", [&](cmdbuf::Recorder& recorder) {
    recorder.end_pass();
    cross_subpass_edge(from_handle(handle), VK_SUBPASS_EXTERNAL);
  });
  from_handle(handle).render_pass = {};
}

VKAPI_ATTR void VKAPI_CALL cmd_end_render_pass2(VkCommandBuffer handle, const VkSubpassEndInfo*) noexcept {
  cmd_end_render_pass(handle);
}

VKAPI_ATTR void VKAPI_CALL cmd_clear_attachments(VkCommandBuffer handle, uint32_t clear_count,
                                                 const VkClearAttachment* clears, uint32_t rect_count,
                                                 const VkClearRect* rects) noexcept {
  record(handle, "vkCmdClearAttachments", [&](cmdbuf::Recorder& recorder) {
    for (const VkClearAttachment& clear : std::span(clears, clear_count)) {
      const bool is_color = (clear.aspectMask & VK_IMAGE_ASPECT_COLOR_BIT) != 0;
      if (is_color && clear.colorAttachment >= base::max_color_attachments) continue;  // VK_ATTACHMENT_UNUSED.
      for (const VkClearRect& rect : std::span(rects, rect_count)) recorder.add(cmdbuf::ClearAttachment{clear, rect});
    }
  });
}

}  // namespace tuff::icd
