// Lowers a render pass to dynamic rendering: each subpass becomes one pass of the renderer. Between subpasses the
// attachments lie in memory, where input attachments are read like any other image.
#pragma once

#include <span>
#include <vector>

#include "cmdbuf/record/recorder.h"

namespace tuff::cmdbuf {

struct AttachmentOps {
  VkAttachmentLoadOp load = VK_ATTACHMENT_LOAD_OP_LOAD;
  VkAttachmentStoreOp store = VK_ATTACHMENT_STORE_OP_STORE;
};

struct AttachmentDescription {
  AttachmentOps ops;  // For colour and depth.
  AttachmentOps stencil_ops;
  bool may_alias = false;  // Another attachment may then need the texels that this one discards.
};

// Attachments by index, or VK_ATTACHMENT_UNUSED.
struct Subpass {
  uint32_t view_mask = 0;
  std::vector<uint32_t> inputs;
  std::vector<uint32_t> colors;
  std::vector<uint32_t> color_resolves;  // Empty, or one for each colour.
  uint32_t depth_stencil = VK_ATTACHMENT_UNUSED;
  uint32_t depth_stencil_resolve = VK_ATTACHMENT_UNUSED;
  VkResolveModeFlagBits depth_resolve_mode = VK_RESOLVE_MODE_NONE;
  VkResolveModeFlagBits stencil_resolve_mode = VK_RESOLVE_MODE_NONE;
  uint32_t shading_rates = VK_ATTACHMENT_UNUSED;
  VkExtent2D shading_rate_region{};
  bool has_feedback_loop = false;
  uint32_t implicit_samples = 1;
};

// The image behind an attachment. The aspects that it lacks are null.
struct AttachmentImage {
  texel::Surface color;
  texel::Surface depth;
  texel::Surface stencil;
  VkClearValue clear_value{};
  AttachmentSharing sharing;
};

struct RenderTargets {
  std::span<const AttachmentImage> images;  // One for each attachment.
  VkRect2D area{};
  uint32_t layer_count = 1;
  raster::RateMap density_map;
  const std::span<const std::byte>* view_images = nullptr;  // See SharedAttachments.
};

class RenderPass {
 public:
  // Refuses an index past the attachments, and more colour attachments than the limit.
  static base::Result<RenderPass> create(std::vector<AttachmentDescription> attachments,
                                         std::vector<Subpass> subpasses);

  [[nodiscard]] size_t attachment_count() const { return attachments_.size(); }
  [[nodiscard]] bool clears(size_t attachment) const;
  [[nodiscard]] std::span<const Subpass> subpasses() const { return subpasses_; }

  void begin_subpass(Recorder& recorder, uint32_t index, const RenderTargets& targets) const;

 private:
  // How one subpass uses one attachment.
  struct Use {
    uint32_t attachment = 0;
    uint32_t first_views = 0;  // The views that no earlier subpass has used. Without multiview there is one view.
    bool rendered = false;
    bool read = false;
    bool last = false;
  };

  RenderPass() = default;
  base::Status find_uses();
  [[nodiscard]] bool loads_in_pass(uint32_t subpass, const Use& use) const;
  void clear_ahead(Recorder& recorder, uint32_t subpass, const Use& use, const RenderTargets& targets) const;
  [[nodiscard]] raster::Attachment lower(uint32_t subpass, uint32_t attachment, VkImageAspectFlagBits aspect,
                                         const RenderTargets& targets) const;

  std::vector<AttachmentDescription> attachments_;
  std::vector<Subpass> subpasses_;
  std::vector<std::vector<Use>> uses_;  // By subpass.
};

// The renderer knows no NONE operations. Loading and storing keeps the contents, which is all that they promise.
AttachmentOps without_none(AttachmentOps ops);

}  // namespace tuff::cmdbuf
