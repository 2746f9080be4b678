#include "cmdbuf/execute/implicit_samples.h"

#include "cmdbuf/execute/transfer_jobs.h"

namespace tuff::cmdbuf {
namespace {

void substitute_attachment(const raster::Pass& pass, raster::Attachment& attachment, VkResolveModeFlagBits mode,
                           base::Pages& memory, base::JobGraph& jobs) {
  const texel::Surface single = attachment.surface;
  if (single.texels == nullptr || single.samples != 1) return;
  const uint32_t layers =
      std::min<uint32_t>(single.layers, pass.view_mask != 0 ? std::bit_width(pass.view_mask) : pass.layer_count);
  texel::Image image({.format = single.format->format,
                      .extent = {single.width, single.height, 1},
                      .layers = layers,
                      .samples = pass.implicit_samples.count});
  if (memory.size_bytes() < image.size_bytes()) {
    jobs.wait_for_all();
    memory = base::Pages(image.size_bytes());
  }
  image.bind(memory.data());
  attachment.surface = image.surface(static_cast<VkImageAspectFlagBits>(single.format->aspects), 0);

  if (attachment.load_op == VK_ATTACHMENT_LOAD_OP_LOAD) {
    const auto inside = [](int32_t first, uint32_t count, uint32_t size) {
      return std::min(count, size - std::min<uint32_t>(first, size));
    };
    const auto [offset, extent] = pass.area;
    const VkRect2D area{offset,
                        {inside(offset.x, extent.width, single.width), inside(offset.y, extent.height, single.height)}};
    jobs.add(make_transfer_job(SpreadToSamples{single, attachment.surface, area, layers}));
  }
  if (std::exchange(attachment.store_op, VK_ATTACHMENT_STORE_OP_DONT_CARE) == VK_ATTACHMENT_STORE_OP_DONT_CARE) return;
  attachment.resolve_surface = single;
  attachment.resolve_mode = mode != VK_RESOLVE_MODE_NONE ? mode : VK_RESOLVE_MODE_SAMPLE_ZERO_BIT;
}

}  // namespace

raster::Pass ImplicitImages::substitute(raster::Pass pass, base::JobGraph& jobs) {
  auto* memory = memories_.begin();
  for (raster::Attachment& color : pass.colors) {
    const bool is_averaged = color.surface.texels != nullptr && !color.surface.format->is_integer();
    substitute_attachment(pass, color, is_averaged ? VK_RESOLVE_MODE_AVERAGE_BIT : VK_RESOLVE_MODE_NONE, *memory++,
                          jobs);
  }
  substitute_attachment(pass, pass.depth, pass.implicit_samples.depth_mode, *memory++, jobs);
  substitute_attachment(pass, pass.stencil, pass.implicit_samples.stencil_mode, *memory, jobs);
  return pass;
}

}  // namespace tuff::cmdbuf
