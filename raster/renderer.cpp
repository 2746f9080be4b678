#include "raster/renderer.h"

#include <bit>

#include "raster/jobs/segment_launcher.h"

namespace tuff::raster {

class Renderer::State : public SegmentLauncher {
 public:
  using SegmentLauncher::SegmentLauncher;

  std::vector<Strip> strips;
};

Renderer::Renderer(base::JobGraph& jobs, compute::Runners& runners, const base::DeviceTables& tables, ShaderReach reach,
                   FastPaths allowed)
    : state_(std::make_unique<State>(jobs, runners, tables, std::move(reach), allowed)) {}

Renderer::~Renderer() = default;

void Renderer::begin_pass(const Pass& pass) { state_->begin_pass(make_framebuffer(pass)); }

void Renderer::draw(const Draw& draw) {
  const GraphicsPrograms& programs = draw.programs;
  if (programs.mesh == nullptr && (programs.vertex == nullptr || draw.count == 0 || draw.instance_count == 0)) return;
  SegmentBuilder& builder = state_->builder;
  if (builder.segment().clears != 0 &&
      needs_clears_in_memory(draw, builder.segment().framebuffer, state_->allowed_paths))
    flush();
  if (programs.mesh == nullptr && draw.state->primitive_restart)
    state_->jobs.wait_for_writers({draw.indices.data, draw.indices.size_bytes});
  for (uint32_t views = std::max(builder.segment().framebuffer.view_mask, 1U); views != 0; views &= views - 1) {
    builder.begin_draw(draw, static_cast<uint32_t>(std::countr_zero(views)));
    if (programs.mesh != nullptr) {
      state_->amplifier.add_mesh_tasks(draw);
      continue;
    }
    find_strips(draw, state_->strips);
    programs.control != nullptr ? state_->amplifier.add_patches(state_->strips, draw.instance_count)
                                : builder.add(state_->strips, draw.instance_count);
  }
}

void Renderer::clear_attachment(const VkClearAttachment& clear, const VkClearRect& rect) {
  const Framebuffer& framebuffer = state_->builder.segment().framebuffer;
  const Bounds area = intersect(to_bounds(rect.rect), framebuffer.area);
  const bool multiview = framebuffer.view_mask != 0;
  const uint32_t first_layer = multiview ? 0 : std::min(rect.baseArrayLayer, framebuffer.layer_count);
  const uint32_t layer_count =
      std::min(multiview ? UINT32_MAX : rect.layerCount, framebuffer.layer_count - first_layer);
  const auto clear_aspect = [&](VkImageAspectFlags aspect, uint32_t attachment) {
    if ((clear.aspectMask & aspect) == 0 || !framebuffer.has(attachment) || area.empty()) return;
    state_->builder.add_clear(
        {attachment, encode_clear(framebuffer, attachment, clear.clearValue), area, first_layer, layer_count});
  };
  if (clear.colorAttachment < base::max_color_attachments)
    clear_aspect(VK_IMAGE_ASPECT_COLOR_BIT, clear.colorAttachment);
  clear_aspect(VK_IMAGE_ASPECT_DEPTH_BIT, depth_attachment);
  clear_aspect(VK_IMAGE_ASPECT_STENCIL_BIT, stencil_attachment);
}

FastPaths Renderer::taken_paths() const { return state_->builder.taken_paths(); }

void Renderer::flush() { state_->take_segment(); }

void Renderer::end_pass() { state_->end_pass(); }

}  // namespace tuff::raster
