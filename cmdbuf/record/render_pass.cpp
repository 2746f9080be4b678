#include "cmdbuf/record/render_pass.h"

#include <algorithm>

#include "base/diagnostics/log.h"

namespace tuff::cmdbuf {
namespace {

uint32_t views_of(const Subpass& subpass) { return std::max(subpass.view_mask, 1U); }

const texel::Surface& surface_of(const AttachmentImage& image, VkImageAspectFlagBits aspect) {
  if (aspect == VK_IMAGE_ASPECT_COLOR_BIT) return image.color;
  return aspect == VK_IMAGE_ASPECT_DEPTH_BIT ? image.depth : image.stencil;
}

VkResolveModeFlagBits color_resolve_mode(const texel::Surface& surface) {
  if (surface.texels == nullptr) return VK_RESOLVE_MODE_NONE;
  const texel::Numeric numeric = surface.format->numeric;
  const bool is_integer = numeric == texel::Numeric::uint || numeric == texel::Numeric::sint;
  return is_integer ? VK_RESOLVE_MODE_SAMPLE_ZERO_BIT : VK_RESOLVE_MODE_AVERAGE_BIT;
}

bool is_overwritten_by_resolve(const Subpass& subpass, uint32_t attachment) {
  for (size_t i = 0; i < subpass.color_resolves.size(); ++i) {
    if (subpass.color_resolves[i] == attachment && subpass.colors[i] != VK_ATTACHMENT_UNUSED) return true;
  }
  return false;
}

void add_resolve(raster::Attachment& attachment, const texel::Surface& target, VkResolveModeFlagBits mode) {
  if (attachment.surface.texels == nullptr || target.texels == nullptr || mode == VK_RESOLVE_MODE_NONE) return;
  attachment.resolve_surface = target;
  attachment.resolve_mode = mode;
}

}  // namespace

AttachmentOps without_none(AttachmentOps ops) {
  if (ops.load == VK_ATTACHMENT_LOAD_OP_NONE) ops.load = VK_ATTACHMENT_LOAD_OP_LOAD;
  if (ops.store == VK_ATTACHMENT_STORE_OP_NONE) ops.store = VK_ATTACHMENT_STORE_OP_STORE;
  return ops;
}

base::Result<RenderPass> RenderPass::create(std::vector<AttachmentDescription> attachments,
                                            std::vector<Subpass> subpasses) {
  RenderPass pass;
  pass.attachments_ = std::move(attachments);
  pass.subpasses_ = std::move(subpasses);
  if (const base::Status found = pass.find_uses(); !found) return found.error();
  return pass;
}

base::Status RenderPass::find_uses() {
  std::vector<uint32_t> used_views(attachments_.size());
  for (const Subpass& subpass : subpasses_) {
    if (subpass.colors.size() > base::max_color_attachments) {
      return base::Error{base::ErrorKind::invalid_input,
                         base::format_text("subpass %zu has %zu colour attachments, but the limit is %u", uses_.size(),
                                           subpass.colors.size(), base::max_color_attachments)};
    }
    std::vector<uint32_t> named = {subpass.depth_stencil, subpass.depth_stencil_resolve, subpass.shading_rates};
    for (const auto* list : {&subpass.inputs, &subpass.colors, &subpass.color_resolves}) {
      named.insert(named.end(), list->begin(), list->end());
    }

    std::vector<Use> uses;
    for (const uint32_t attachment : named) {
      if (attachment == VK_ATTACHMENT_UNUSED || std::ranges::count(uses, attachment, &Use::attachment) != 0) continue;
      if (attachment >= attachments_.size()) {
        return base::Error{base::ErrorKind::invalid_input,
                           base::format_text("subpass %zu uses attachment %u, but there are only %zu", uses_.size(),
                                             attachment, attachments_.size())};
      }
      uses.push_back({
          .attachment = attachment,
          .first_views = views_of(subpass) & ~used_views[attachment],
          .rendered = attachment == subpass.depth_stencil || std::ranges::count(subpass.colors, attachment) != 0,
          .read = std::ranges::count(subpass.inputs, attachment) != 0,
      });
      used_views[attachment] |= views_of(subpass);
    }
    uses_.push_back(std::move(uses));
  }

  std::vector<bool> used_later(attachments_.size());
  for (auto uses = uses_.rbegin(); uses != uses_.rend(); ++uses) {
    for (Use& use : *uses) {
      use.last = !used_later[use.attachment];
      used_later[use.attachment] = true;
    }
  }
  return base::Done{};
}

bool RenderPass::clears(size_t attachment) const {
  const AttachmentDescription& description = attachments_[attachment];
  return description.ops.load == VK_ATTACHMENT_LOAD_OP_CLEAR ||
         description.stencil_ops.load == VK_ATTACHMENT_LOAD_OP_CLEAR;
}

// A pass has one load operation for all its views, and a shader reads only what is in memory already.
bool RenderPass::loads_in_pass(uint32_t subpass, const Use& use) const {
  return use.rendered && !use.read && use.first_views == views_of(subpasses_[subpass]);
}

void RenderPass::clear_ahead(Recorder& recorder, uint32_t subpass, const Use& use, const RenderTargets& targets) const {
  const AttachmentDescription& description = attachments_[use.attachment];
  const AttachmentImage& image = targets.images[use.attachment];
  raster::Pass pass{targets.area, targets.layer_count, subpasses_[subpass].view_mask & use.first_views};
  bool any_cleared = false;
  const auto clear = [&](raster::Attachment& attachment, const texel::Surface& surface, AttachmentOps ops) {
    if (ops.load != VK_ATTACHMENT_LOAD_OP_CLEAR || surface.texels == nullptr) return;
    attachment = {.surface = surface, .load_op = VK_ATTACHMENT_LOAD_OP_CLEAR, .clear_value = image.clear_value};
    any_cleared = true;
  };
  clear(pass.colors[0], image.color, description.ops);
  clear(pass.depth, image.depth, description.ops);
  clear(pass.stencil, image.stencil, description.stencil_ops);
  if (!any_cleared) return;
  recorder.begin_pass(pass);
  recorder.end_pass();
  recorder.barrier();
}

raster::Attachment RenderPass::lower(uint32_t subpass, uint32_t attachment, VkImageAspectFlagBits aspect,
                                     const RenderTargets& targets) const {
  if (attachment == VK_ATTACHMENT_UNUSED) return {};
  const Use& use = *std::ranges::find(uses_[subpass], attachment, &Use::attachment);
  const AttachmentDescription& description = attachments_[attachment];
  const AttachmentOps ops =
      without_none(aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? description.stencil_ops : description.ops);
  return {
      .surface = surface_of(targets.images[attachment], aspect),
      .load_op = loads_in_pass(subpass, use) ? ops.load : VK_ATTACHMENT_LOAD_OP_LOAD,
      .store_op = use.last && !use.read && !description.may_alias ? ops.store : VK_ATTACHMENT_STORE_OP_STORE,
      .clear_value = targets.images[attachment].clear_value,
  };
}

void RenderPass::begin_subpass(Recorder& recorder, uint32_t index, const RenderTargets& targets) const {
  const Subpass& subpass = subpasses_[index];
  for (const Use& use : uses_[index]) {
    if (use.first_views == 0 || loads_in_pass(index, use)) continue;
    if (!use.read && is_overwritten_by_resolve(subpass, use.attachment)) continue;
    clear_ahead(recorder, index, use, targets);
  }

  raster::Pass pass{targets.area, targets.layer_count, subpass.view_mask};
  for (size_t i = 0; i < subpass.colors.size(); ++i) {
    pass.colors[i] = lower(index, subpass.colors[i], VK_IMAGE_ASPECT_COLOR_BIT, targets);
    if (subpass.color_resolves.empty() || subpass.color_resolves[i] == VK_ATTACHMENT_UNUSED) continue;
    const texel::Surface& target = targets.images[subpass.color_resolves[i]].color;
    add_resolve(pass.colors[i], target, color_resolve_mode(target));
  }
  pass.depth = lower(index, subpass.depth_stencil, VK_IMAGE_ASPECT_DEPTH_BIT, targets);
  pass.stencil = lower(index, subpass.depth_stencil, VK_IMAGE_ASPECT_STENCIL_BIT, targets);
  if (subpass.depth_stencil_resolve != VK_ATTACHMENT_UNUSED) {
    const AttachmentImage& target = targets.images[subpass.depth_stencil_resolve];
    add_resolve(pass.depth, target.depth, subpass.depth_resolve_mode);
    add_resolve(pass.stencil, target.stencil, subpass.stencil_resolve_mode);
  }
  pass.rate_map = targets.density_map;
  if (subpass.shading_rates != VK_ATTACHMENT_UNUSED)
    pass.rate_map = {targets.images[subpass.shading_rates].color, subpass.shading_rate_region};
  pass.has_feedback_loop = subpass.has_feedback_loop;
  pass.implicit_samples = {subpass.implicit_samples, subpass.depth_resolve_mode, subpass.stencil_resolve_mode};
  SharedAttachments shared{targets.view_images};
  for (const Use& use : uses_[index]) {
    if (use.rendered) shared.add(targets.images[use.attachment].sharing);
  }
  recorder.begin_pass(pass, shared);
}

}  // namespace tuff::cmdbuf
