#include "check/graphics/attachments.h"

#include <bit>

#include "base/settings.h"
#include "base/values/poison.h"
#include "check/graphics/fragment_checker.h"
#include "check/graphics/pixel_story.h"
#include "check/order/stages.h"

namespace tuff::check {
namespace {

bool changes_stencil(const VkStencilOpState& face) {
  return face.writeMask != 0 && (face.failOp != VK_STENCIL_OP_KEEP || face.passOp != VK_STENCIL_OP_KEEP ||
                                 face.depthFailOp != VK_STENCIL_OP_KEEP);
}

}  // namespace

PassChecker::PassChecker(Checker& checker, SharedCommand command, const raster::Pass& pass)
    : checker_(checker), command_(std::move(command)), pass_(pass) {
  tell_of_pass(*command_, pass);
  for (uint32_t index = 0; index <= stencil_attachment; ++index) {
    const raster::Attachment& attachment = attachment_of(pass, index);
    if (attachment.surface.texels == nullptr) continue;
    if (attachment.load_op == VK_ATTACHMENT_LOAD_OP_CLEAR) {
      use(index, true);
      continue;
    }
    if (attachment.load_op == VK_ATTACHMENT_LOAD_OP_DONT_CARE)
      for_each_range(attachment.surface, base::fill_with_poison);
    if (seems_poisoned(attachment.surface)) poisoned_ |= 1U << index;
  }
}

// Watching fragments is slow, so it is done only where a coarse grid finds poison.
bool PassChecker::seems_poisoned(const texel::Surface& surface) const {
  constexpr uint32_t grid = 16;
  if (surface.sparse != nullptr || pass_.implicit_samples.count > 1) return false;
  const auto& [offset, extent] = pass_.area;
  for (uint32_t point = 0; point < grid * grid; ++point) {
    const uint32_t x = offset.x + (extent.width - 1) * (point % grid) / (grid - 1);
    const uint32_t y = offset.y + (extent.height - 1) * (point / grid) / (grid - 1);
    if (x < surface.width && y < surface.height && base::is_poison(surface.element(x, y, 0))) return true;
  }
  return false;
}

void PassChecker::for_each_range(const texel::Surface& surface, const VisitBytes& visit) const {
  if (pass_.view_mask == 0) return check::for_each_range(surface, pass_.area, 0, pass_.layer_count, true, visit);
  for (uint32_t views = pass_.view_mask; views != 0; views &= views - 1)
    check::for_each_range(surface, pass_.area, std::countr_zero(views), 1, true, visit);
}

// Barriers may name either test, and either direction, for all that the tests and the blender do.
void PassChecker::touch(uint32_t attachment, const texel::Surface& surface, bool writes, bool is_resolve) {
  const bool reads = !writes;
  Use use{command_, 0, 0, reads, writes, true};
  if (attachment >= depth_attachment) {
    use.stage |= depth_stages;
    use.access |=
        (reads ? VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT : 0) | VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT;
  }
  if (attachment < depth_attachment || is_resolve) {
    use.stage |= VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT;
    use.access |= VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT;
  }
  const Checker::Locked locked = checker_.lock();
  for_each_range(surface, [&](Bytes bytes) { locked.shadow.touch(use, bytes); });
}

void PassChecker::use(uint32_t attachment, bool writes) {
  const raster::Attachment& used = attachment_of(pass_, attachment);
  const uint32_t bit = 1U << attachment;
  if (used.surface.texels == nullptr || ((writes ? written_ : read_ | written_) & bit) != 0) return;
  (writes ? written_ : read_) |= bit;
  touch(attachment, used.surface, writes);
}

void PassChecker::clear(const VkClearAttachment& clear) {
  if ((clear.aspectMask & VK_IMAGE_ASPECT_COLOR_BIT) != 0) use(clear.colorAttachment, true);
  if ((clear.aspectMask & VK_IMAGE_ASPECT_DEPTH_BIT) != 0) use(depth_attachment, true);
  if ((clear.aspectMask & VK_IMAGE_ASPECT_STENCIL_BIT) != 0) use(stencil_attachment, true);
}

void PassChecker::draw(const raster::Draw& draw, Work& work) {
  const raster::DrawState& state = *draw.state;
  work.programs = draw.programs;
  work.rasterises = !state.rasterizer_discard;
  if (!work.rasterises) return;

  uint32_t tested = 0;
  work.uses_depth = state.knows_depth && state.depth_test && pass_.depth.surface.texels != nullptr;
  if (work.uses_depth) {
    use(depth_attachment, state.depth_write);
    tested |= 1U << depth_attachment;
  }
  if (state.knows_stencil && state.stencil_test) {
    use(stencil_attachment, changes_stencil(state.stencil[0]) || changes_stencil(state.stencil[1]));
    tested |= 1U << stencil_attachment;
  }
  for (uint32_t color = 0; color < base::max_color_attachments && draw.programs.fragment != nullptr; ++color) {
    const texel::Surface& surface = pass_.colors[color].surface;
    const uint32_t location = state.attachment_locations[color];
    if (surface.texels == nullptr || location >= base::max_color_attachments ||
        ((state.color_write_enables & state.known_colors) >> color & 1) == 0)
      continue;
    uint32_t components = 0;
    for (uint32_t part = 0; part < 4; ++part) {
      if (surface.format->channels[part].bits != 0 &&
          draw.programs.fragment->info.outputs[4 * location + part] != base::SlotUse::unused)
        components |= state.blend[color].write_mask & 1U << part;
    }
    if (components == 0) continue;
    use(color, true);
    work.used_output_slots |= components << 4 * location;
    if (reads_destination(state, color)) tested |= 1U << color;
  }
  if ((poisoned_ & tested) != 0 || base::settings().pixel)
    work.fragments = std::make_shared<FragmentChecker>(checker_, work.command, pass_, draw, poisoned_ & tested);
}

void PassChecker::end() {
  for (uint32_t index = 0; index <= stencil_attachment; ++index) {
    const raster::Attachment& attachment = attachment_of(pass_, index);
    if (attachment.resolve_mode != VK_RESOLVE_MODE_NONE) touch(index, attachment.resolve_surface, true, true);
    if (attachment.store_op == VK_ATTACHMENT_STORE_OP_DONT_CARE)
      for_each_range(attachment.surface, base::fill_with_poison);
  }
}

}  // namespace tuff::check
