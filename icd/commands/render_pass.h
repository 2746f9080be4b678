// A VkRenderPass and a VkFramebuffer. Both are read only while commands are recorded.
#pragma once

#include "cmdbuf/record/render_pass.h"
#include "icd/handle.h"

namespace tuff::icd {

class RenderPass : public Object {
 public:
  using Handle = VkRenderPass;

  explicit RenderPass(cmdbuf::RenderPass lowered) : lowered_(std::move(lowered)) {}

  [[nodiscard]] const cmdbuf::RenderPass& lowered() const { return lowered_; }

 private:
  cmdbuf::RenderPass lowered_;
};
TUFF_DEFINE_HANDLE(RenderPass);

struct Framebuffer : Object {
  using Handle = VkFramebuffer;

  explicit Framebuffer(const VkFramebufferCreateInfo& info);

  bool is_imageless;
  uint32_t layer_count;
  std::vector<VkImageView> views;
};
TUFF_DEFINE_HANDLE(Framebuffer);

}  // namespace tuff::icd
