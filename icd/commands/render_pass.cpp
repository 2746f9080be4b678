// Only checked mode keeps dependencies and layouts: each subpass ends before the next begins, and images have one
// layout.
#include "icd/commands/render_pass.h"

#include "icd/checked/barriers.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/next_chain.h"
#include "icd/objects/device.h"

namespace tuff::icd {
namespace {

template <class Reference>
std::vector<uint32_t> attachment_indices(const Reference* references, uint32_t count) {
  std::vector<uint32_t> indices;
  for (uint32_t i = 0; references != nullptr && i < count; ++i) indices.push_back(references[i].attachment);
  return indices;
}

bool is_feedback_loop(const VkAttachmentReference& reference) {
  return reference.layout == VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT;
}

bool is_feedback_loop(const VkAttachmentReference2& reference) {
  const auto* stencil = find_next<VkAttachmentReferenceStencilLayout>(reference.pNext);
  return reference.layout == VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT ||
         (stencil != nullptr && stencil->stencilLayout == VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT);
}

template <class Description>
bool has_feedback_loop(const Description& subpass) {
  bool found = subpass.pDepthStencilAttachment != nullptr && is_feedback_loop(*subpass.pDepthStencilAttachment);
  for (uint32_t i = 0; i < subpass.colorAttachmentCount; ++i) found |= is_feedback_loop(subpass.pColorAttachments[i]);
  return found;
}

void read_subpass_extensions(const VkRenderPassCreateInfo& info, uint32_t index, cmdbuf::Subpass& subpass) {
  const auto* multiview = find_next<VkRenderPassMultiviewCreateInfo>(info.pNext);
  if (multiview != nullptr && index < multiview->subpassCount) subpass.view_mask = multiview->pViewMasks[index];
}

void read_subpass_extensions(const VkRenderPassCreateInfo2& info, uint32_t index, cmdbuf::Subpass& subpass) {
  subpass.view_mask = info.pSubpasses[index].viewMask;
  subpass.implicit_samples = implicit_sample_count(info.pSubpasses[index].pNext);
  const auto* rates = find_next<VkFragmentShadingRateAttachmentInfoKHR>(info.pSubpasses[index].pNext);
  if (rates != nullptr && rates->pFragmentShadingRateAttachment != nullptr) {
    subpass.shading_rates = rates->pFragmentShadingRateAttachment->attachment;
    subpass.shading_rate_region = rates->shadingRateAttachmentTexelSize;
  }
  const auto* resolve = find_next<VkSubpassDescriptionDepthStencilResolve>(info.pSubpasses[index].pNext);
  if (resolve == nullptr) return;
  if (resolve->pDepthStencilResolveAttachment != nullptr)
    subpass.depth_stencil_resolve = resolve->pDepthStencilResolveAttachment->attachment;
  subpass.depth_resolve_mode = resolve->depthResolveMode;
  subpass.stencil_resolve_mode = resolve->stencilResolveMode;
}

template <class Info>
base::Status make_render_pass(Device& device, const Info& info, const VkAllocationCallbacks* allocator,
                              VkRenderPass* out) {
  std::vector<cmdbuf::AttachmentDescription> attachments;
  for (const auto& attachment : std::span(info.pAttachments, info.attachmentCount)) {
    // Loading from UNDEFINED gives nothing, which checked mode shows.
    const auto load_op = [&](VkAttachmentLoadOp given, bool has_own_layout) {
      const bool is_lost =
          device.checker() != nullptr && attachment.initialLayout == VK_IMAGE_LAYOUT_UNDEFINED && !has_own_layout;
      return is_lost && given == VK_ATTACHMENT_LOAD_OP_LOAD ? VK_ATTACHMENT_LOAD_OP_DONT_CARE : given;
    };
    attachments.push_back(
        {{load_op(attachment.loadOp, false), attachment.storeOp},
         {load_op(attachment.stencilLoadOp, std::is_same_v<Info, VkRenderPassCreateInfo2>), attachment.stencilStoreOp},
         (attachment.flags & VK_ATTACHMENT_DESCRIPTION_MAY_ALIAS_BIT) != 0});
  }

  std::vector<cmdbuf::Subpass> subpasses(info.subpassCount);
  for (uint32_t index = 0; index < info.subpassCount; ++index) {
    const auto& given = info.pSubpasses[index];
    cmdbuf::Subpass& subpass = subpasses[index];
    subpass.inputs = attachment_indices(given.pInputAttachments, given.inputAttachmentCount);
    subpass.colors = attachment_indices(given.pColorAttachments, given.colorAttachmentCount);
    subpass.color_resolves = attachment_indices(given.pResolveAttachments, given.colorAttachmentCount);
    if (given.pDepthStencilAttachment != nullptr) subpass.depth_stencil = given.pDepthStencilAttachment->attachment;
    subpass.has_feedback_loop = has_feedback_loop(given);
    read_subpass_extensions(info, index, subpass);
  }

  base::Result<cmdbuf::RenderPass> lowered = cmdbuf::RenderPass::create(std::move(attachments), std::move(subpasses));
  if (!lowered) return lowered.error();
  const auto* density = find_next<VkRenderPassFragmentDensityMapCreateInfoEXT>(info.pNext);
  const uint32_t density_map =
      density != nullptr ? density->fragmentDensityMapAttachment.attachment : VK_ATTACHMENT_UNUSED;
  std::vector<SubpassDependency> dependencies;
  if (device.checker() != nullptr) dependencies = dependencies_of(info);
  *out = to_handle(device.make<RenderPass>(allocator, std::move(*lowered), density_map, std::move(dependencies)));
  return base::Done{};
}

}  // namespace

VKAPI_ATTR VkResult VKAPI_CALL create_render_pass(VkDevice device, const VkRenderPassCreateInfo* info,
                                                  const VkAllocationCallbacks* allocator, VkRenderPass* out) noexcept {
  return guard("vkCreateRenderPass", [&] { return make_render_pass(from_handle(device), *info, allocator, out); });
}

VKAPI_ATTR VkResult VKAPI_CALL create_render_pass2(VkDevice device, const VkRenderPassCreateInfo2* info,
                                                   const VkAllocationCallbacks* allocator, VkRenderPass* out) noexcept {
  return guard("vkCreateRenderPass2", [&] { return make_render_pass(from_handle(device), *info, allocator, out); });
}

VKAPI_ATTR void VKAPI_CALL destroy_render_pass(VkDevice device, VkRenderPass pass,
                                               const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, pass);
}

VKAPI_ATTR void VKAPI_CALL get_render_area_granularity(VkDevice, VkRenderPass, VkExtent2D* granularity) noexcept {
  *granularity = {1, 1};
}

VKAPI_ATTR void VKAPI_CALL get_rendering_area_granularity(VkDevice, const VkRenderingAreaInfo*,
                                                          VkExtent2D* granularity) noexcept {
  *granularity = {1, 1};
}

uint32_t implicit_sample_count(const void* next) {
  const auto* info = find_next<VkMultisampledRenderToSingleSampledInfoEXT>(next);
  const bool is_on = info != nullptr && info->multisampledRenderToSingleSampledEnable != VK_FALSE;
  return is_on ? std::clamp<uint32_t>(std::bit_floor<uint32_t>(info->rasterizationSamples), 1, raster::max_samples) : 1;
}

Framebuffer::Framebuffer(const VkFramebufferCreateInfo& info)
    : is_imageless((info.flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT) != 0),
      extent{info.width, info.height},
      layer_count(info.layers) {
  if (!is_imageless) views.assign(info.pAttachments, info.pAttachments + info.attachmentCount);
}

VKAPI_ATTR VkResult VKAPI_CALL create_framebuffer(VkDevice device, const VkFramebufferCreateInfo* info,
                                                  const VkAllocationCallbacks* allocator, VkFramebuffer* out) noexcept {
  return guard("vkCreateFramebuffer",
               [&] { *out = to_handle(from_handle(device).make<Framebuffer>(allocator, *info)); });
}

VKAPI_ATTR void VKAPI_CALL destroy_framebuffer(VkDevice device, VkFramebuffer framebuffer,
                                               const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, framebuffer);
}

}  // namespace tuff::icd
