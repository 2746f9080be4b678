// A VkRenderPass and a VkFramebuffer. Both are read only while commands are recorded.
#pragma once

#include "cmdbuf/record/render_pass.h"
#include "icd/checked/recording.h"
#include "icd/handle.h"

namespace tuff::icd {

class RenderPass : public Object {
 public:
  using Handle = VkRenderPass;

  RenderPass(cmdbuf::RenderPass lowered, uint32_t density_map, std::vector<SubpassDependency> dependencies)
      : lowered_(std::move(lowered)), density_map_(density_map), dependencies_(std::move(dependencies)) {}

  [[nodiscard]] const cmdbuf::RenderPass& lowered() const { return lowered_; }
  [[nodiscard]] uint32_t density_map() const { return density_map_; }  // An attachment, or VK_ATTACHMENT_UNUSED.

  [[nodiscard]] std::span<const SubpassDependency> dependencies() const { return dependencies_; }  // In checked mode.

 private:
  cmdbuf::RenderPass lowered_;
  uint32_t density_map_;
  std::vector<SubpassDependency> dependencies_;
};
TUFF_DEFINE_HANDLE(RenderPass);

struct Framebuffer : Object {
  using Handle = VkFramebuffer;

  explicit Framebuffer(const VkFramebufferCreateInfo& info);

  bool is_imageless;
  VkExtent2D extent;
  uint32_t layer_count;
  std::vector<VkImageView> views;
};
TUFF_DEFINE_HANDLE(Framebuffer);

// From the pNext chain of a subpass or of dynamic rendering. See raster::ImplicitSamples.
uint32_t implicit_sample_count(const void* next);

}  // namespace tuff::icd
