#include "check/graphics/fragment_checker.h"

#include <bit>

#include "base/diagnostics/log.h"
#include "base/settings.h"
#include "base/values/poison.h"
#include "check/graphics/attachments.h"
#include "check/graphics/pixel_story.h"

namespace tuff::check {
namespace {

using Step = raster::FragmentEvent::Step;

bool depends_on_both_sides(VkCompareOp compare) {
  return compare != VK_COMPARE_OP_ALWAYS && compare != VK_COMPARE_OP_NEVER;
}

}  // namespace

bool reads_destination(const raster::DrawState& state, uint32_t attachment) {
  const raster::BlendState& blend = state.blend[attachment];
  return blend.enable && !state.logic_op_enable && (blend.write_mask & 7) != 0 &&
         blend.equation.dstColorBlendFactor != VK_BLEND_FACTOR_ZERO;
}

void FragmentChecker::check_poison(const raster::FragmentEvent& event, uint32_t lane) {
  const raster::DrawState& state = *draw_.state;
  const auto check = [&](uint32_t attachment, const char* reader) {
    if ((poisoned_ >> attachment & 1) == 0 || event.surfaces[attachment].texels == nullptr ||
        !base::is_poison(element_of(event, attachment, lane)))
      return;
    checker_.findings().add({site_of(*command_), attachment, site_of(rule::uninitialised)}, [&] {
      const VkOffset2D pixel = pixel_of(event, lane);
      return Finding{
          rule::uninitialised,
          base::format_text(
              "%s, pixel (%d, %d): %s reads an uninitialised texel of %s: nothing wrote it, or DONT_CARE or a "
              "transition from UNDEFINED has discarded it",
              command_->describe().c_str(), pixel.x, pixel.y, reader,
              checker_.objects().describe_place(attachment_of(pass_, attachment).surface.texels).c_str())};
    });
  };
  if (event.step == Step::tested) {
    if (state.depth_test && depends_on_both_sides(state.depth_compare)) check(depth_attachment, "the depth test");
    if (state.stencil_test && depends_on_both_sides(state.stencil[event.back_facing_lanes >> lane & 1].compareOp))
      check(stencil_attachment, "the stencil test");
  }
  for (uint32_t color = 0; event.step == Step::writing && color < base::max_color_attachments; ++color) {
    const uint32_t location = state.attachment_locations[color];
    if (!reads_destination(state, color) || location >= base::max_color_attachments) continue;
    const bool is_opaque = state.blend[color].equation.dstColorBlendFactor == VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA &&
                           std::bit_cast<float>(event.outputs[4 * location + 3].lane[lane]) >= 1;
    if (!is_opaque) check(color, "blending");
  }
}

void FragmentChecker::see(const raster::FragmentEvent& event) {
  const auto& traced = base::settings().pixel;
  for (uint32_t lanes = event.lanes; lanes != 0; lanes &= lanes - 1) {
    const auto lane = static_cast<uint32_t>(std::countr_zero(lanes));
    if (poisoned_ != 0) check_poison(event, lane);
    const VkOffset2D pixel = pixel_of(event, lane);
    if (traced && *traced == std::array<uint32_t, 2>{static_cast<uint32_t>(pixel.x), static_cast<uint32_t>(pixel.y)})
      tell_of_fragment(*command_, draw_, event, lane);
  }
}

}  // namespace tuff::check
