#include "raster/plan/fragment_plan.h"

#include <bit>
#include <cmath>
#include <optional>

#include "raster/geometry/topology.h"
#include "raster/plan/shading_rate.h"
#include "raster/stages/tessellator.h"

namespace tuff::raster {
namespace {

ColorCodec general_codec(const texel::FormatInfo& format) {
  return static_cast<ColorCodec>(static_cast<int>(ColorCodec::any_1_byte) + std::countr_zero(format.element_bytes));
}

ColorCodec best_codec(const texel::FormatInfo& format) {
  switch (format.format) {
    case VK_FORMAT_R8G8B8A8_UNORM:
    case VK_FORMAT_B8G8R8A8_UNORM:
    case VK_FORMAT_A8B8G8R8_UNORM_PACK32:
      return ColorCodec::unorm8;
    case VK_FORMAT_R8G8B8A8_SRGB:
    case VK_FORMAT_B8G8R8A8_SRGB:
    case VK_FORMAT_A8B8G8R8_SRGB_PACK32:
      return ColorCodec::srgb8;
    case VK_FORMAT_R16G16B16A16_SFLOAT:
      return ColorCodec::half4;
    default:
      return general_codec(format);
  }
}

std::optional<AlphaFactor> as_alpha_factor(VkBlendFactor factor) {
  switch (factor) {
    case VK_BLEND_FACTOR_ZERO:
      return AlphaFactor{0, 0};
    case VK_BLEND_FACTOR_ONE:
      return AlphaFactor{1, 0};
    case VK_BLEND_FACTOR_SRC_ALPHA:
      return AlphaFactor{0, 1};
    case VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA:
      return AlphaFactor{1, -1};
    default:
      return std::nullopt;
  }
}

ColorMode plan_blend(ColorTarget& target, const VkColorBlendEquationEXT& equation) {
  if (equation.colorBlendOp != VK_BLEND_OP_ADD || equation.alphaBlendOp != VK_BLEND_OP_ADD) return ColorMode::any_blend;
  const std::array factors = {equation.srcColorBlendFactor, equation.dstColorBlendFactor, equation.srcAlphaBlendFactor,
                              equation.dstAlphaBlendFactor};
  for (size_t i = 0; i < factors.size(); ++i) {
    const std::optional<AlphaFactor> factor = as_alpha_factor(factors[i]);
    if (!factor) return ColorMode::any_blend;
    target.factors[i] = *factor;
  }
  return ColorMode::by_source_alpha;
}

bool is_integer(const texel::FormatInfo& format) {
  return format.numeric == texel::Numeric::uint || format.numeric == texel::Numeric::sint;
}

ColorMode plan_color_mode(ColorTarget& target, const DrawState& state) {
  using texel::Numeric;
  const Numeric numeric = target.format->numeric;
  if (state.logic_op_enable) {
    // A logic op turns blending off, even for the formats that it does not apply to.
    const bool applies = numeric != Numeric::sfloat && numeric != Numeric::ufloat && numeric != Numeric::srgb;
    return applies ? ColorMode::logic_op : ColorMode::replace;
  }
  const BlendState& blend = state.blend[target.attachment];
  if (!blend.enable || is_integer(*target.format)) return ColorMode::replace;
  const VkBlendOp advanced = blend.advanced.advancedBlendOp;
  if (advanced >= VK_BLEND_OP_MULTIPLY_EXT && advanced <= VK_BLEND_OP_HSL_LUMINOSITY_EXT)
    return ColorMode::advanced_blend;
  return plan_blend(target, blend.equation);
}

// False if the mask leaves nothing to write.
bool plan_write_mask(ColorTarget& target, VkColorComponentFlags write_mask) {
  bool writes = false;
  for (uint32_t component = 0; component < 4; ++component) {
    const texel::Channel channel = target.format->channels[component];
    if (channel.bits == 0) continue;
    if ((write_mask >> component & 1U) != 0) {
      writes = true;
      continue;
    }
    target.keeps_bits = true;
    target.kept_bits[channel.shift_bits / 32] |= ~0U >> (32 - std::min<uint32_t>(channel.bits, 32))
                                                            << channel.shift_bits % 32;
  }
  return writes;
}

void plan_targets(FragmentPlan& plan, const DrawState& state, const Linkage& linkage, const Framebuffer& framebuffer) {
  const auto note_unwritten = [&](uint32_t location) {
    plan.unwritten_outputs |= uint64_t{~linkage.output_masks[location] & 0xFU} << (4 * location);
  };
  for (uint32_t attachment = 0; attachment < base::max_color_attachments; ++attachment) {
    const uint32_t location = state.attachment_locations[attachment];
    if (!framebuffer.has(attachment) || ((state.color_write_enables & state.known_colors) >> attachment & 1U) == 0)
      continue;
    if (location >= base::max_color_attachments || linkage.output_masks[location] == 0) continue;

    ColorTarget target{};
    target.format = framebuffer.attachments[attachment].surface.format;
    if (!std::has_single_bit(target.format->element_bytes) || target.format->element_bytes > 16) continue;
    target.attachment = static_cast<uint8_t>(attachment);
    target.first_slot = static_cast<uint8_t>(4 * location);
    target.second_source_slot =
        static_cast<uint8_t>(base::slot::second_source + 4 * (location % max_dual_source_attachments));
    if (!plan_write_mask(target, state.blend[attachment].write_mask)) continue;
    target.mode = plan_color_mode(target, state);
    const bool specialised = target.mode == ColorMode::replace || target.mode == ColorMode::by_source_alpha;
    target.codec = specialised ? best_codec(*target.format) : general_codec(*target.format);
    target.swaps_red_and_blue = target.codec <= ColorCodec::srgb8 && target.format->channels[0].shift_bits != 0;
    target.forces_alpha_to_one = state.alpha_to_one && !is_integer(*target.format);

    note_unwritten(location);
    if (target.mode == ColorMode::any_blend) note_unwritten(target.second_source_slot / 4U);
    plan.written_attachments |= 1U << attachment;
    plan.targets[plan.target_count++] = target;
  }
}

DepthOrder order_of(VkCompareOp compare) {
  if (compare == VK_COMPARE_OP_LESS || compare == VK_COMPARE_OP_LESS_OR_EQUAL) return DepthOrder::falling;
  if (compare == VK_COMPARE_OP_GREATER || compare == VK_COMPARE_OP_GREATER_OR_EQUAL) return DepthOrder::rising;
  return DepthOrder::none;
}

// NaN gives zero.
uint8_t to_sixteenths(float coordinate) {
  return coordinate > 0 ? static_cast<uint8_t>(std::lrint(std::min(coordinate * 16, 15.0F))) : 0;
}

void plan_coverage(FragmentPlan& plan, const DrawState& state, const Framebuffer& framebuffer) {
  const uint32_t samples = framebuffer.samples != 0 ? framebuffer.samples : state.samples;
  plan.samples = std::bit_floor(std::clamp(samples, 1U, max_samples));
  plan.sample_mask = state.sample_mask & ((1U << plan.samples) - 1);
  const uint32_t corners = plan.corners;
  const bool draws_lines = corners == 2 || (corners == 3 && state.polygon_mode == VK_POLYGON_MODE_LINE);
  plan.stipples = draws_lines && state.line_stipple;
  plan.smooths_lines = draws_lines && state.line_mode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH;
  plan.tests_rectangles = state.discard_rectangle_test;
  if (corners == 3 && state.polygon_mode == VK_POLYGON_MODE_FILL) {
    if (state.conservative_mode == VK_CONSERVATIVE_RASTERIZATION_MODE_OVERESTIMATE_EXT) plan.edge_shift = 1;
    if (state.conservative_mode == VK_CONSERVATIVE_RASTERIZATION_MODE_UNDERESTIMATE_EXT) plan.edge_shift = -1;
  }
  for (uint32_t i = 0; i < plan.samples; ++i) {
    const VkSampleLocationEXT& custom = state.sample_locations[i];
    plan.sample_positions[i] = state.custom_sample_locations
                                   ? SamplePosition{to_sixteenths(custom.x), to_sixteenths(custom.y)}
                                   : standard_position(plan.samples, i);
  }
  plan.samples_centres = plan.samples == 1 && plan.sample_positions[0] == pixel_centre;
}

void plan_shading(FragmentPlan& plan, const Draw& draw, const Linkage& linkage, const RateMap& rate_map) {
  const DrawState& state = *draw.state;
  const base::ShaderInfo& shader = linkage.programs.fragment->info;
  plan.per_sample =
      !plan.samples_centres && (shader.per_sample || state.min_sample_shading * static_cast<float>(plan.samples) > 1);
  plan.packs_pixels = !shader.needs_quads;
  plan.orders_pixels = shader.interlocks || shader.reads_attachments;
  plan.coarsens =
      !shader.per_sample && !shader.interlocks && state.min_sample_shading == 0 && may_coarsen(state, rate_map);
  plan.writes_depth = is_used(shader.outputs[base::slot::fragment_depth]);
  plan.writes_stencil_reference = is_used(shader.outputs[base::slot::stencil_reference]);
  plan.changes_coverage = is_used(shader.outputs[base::slot::sample_mask]) ||
                          (state.alpha_to_coverage && (linkage.output_masks[0] & 8U) != 0);

  const bool tests = plan.depth_test || plan.depth_bounds || plan.stencil_test || draw.samples_passed != nullptr;
  const bool drops_samples = shader.discards || plan.changes_coverage;
  const bool exports = plan.writes_depth || plan.writes_stencil_reference;
  // A shader that reads the depth or stencil attachment must find it as it was before its own fragment.
  const bool reads_own_writes = shader.reads_attachments && (plan.depth_write || plan.stencil_test);
  const bool tests_change_memory = plan.depth_write || plan.stencil_test || draw.samples_passed != nullptr;
  const bool must_wait =
      (drops_samples && tests_change_memory) || exports || shader.has_side_effects || reads_own_writes;
  plan.tests_early = shader.early_fragment_tests || !tests || !must_wait;
  if (!plan.tests_early && (exports || shader.has_side_effects)) plan.rejects_early = false;
  plan.shades = plan.target_count != 0 || !plan.tests_early || shader.has_side_effects || draw.statistics != nullptr;

  const bool sees_coverage =
      plan.samples > 1 && (linkage.has_centroid || is_used(shader.inputs[base::slot::sample_mask]));
  const bool overwrites =
      std::all_of(plan.targets.begin(), plan.targets.begin() + plan.target_count,
                  [](const ColorTarget& target) { return target.mode == ColorMode::replace && !target.keeps_bits; });
  plan.deferred = plan.target_count != 0 && overwrites && plan.tests_early && !drops_samples && !sees_coverage &&
                  !shader.has_side_effects && !shader.reads_attachments && draw.statistics == nullptr && !plan.coarsens;

  plan.is_plain = plan.samples_centres && plan.tests_early && !plan.coarsens && !plan.changes_coverage &&
                  !plan.smooths_lines && !state.alpha_to_one && !linkage.has_linear && !linkage.reads_other_built_ins &&
                  draw.statistics == nullptr;
  plan.may_shade_once = plan.is_plain && shader.depends_on_inputs_alone && !linkage.reads_frag_coord;
}

uint32_t rasterised_corners(const Draw& draw, const Linkage& linkage) {
  const base::ShaderInfo& last = draw.programs.last().info;
  if (last.stage == base::Stage::vertex) return describe(draw.state->topology).corners;
  return last.stage == base::Stage::tessellation_evaluation ? tessellated_corners(linkage.stages.tessellation)
                                                            : last.output_corners;
}

}  // namespace

void plan_fragments(FragmentPlan& plan, const Draw& draw, const Linkage& linkage, const Framebuffer& framebuffer) {
  const DrawState& state = *draw.state;
  plan.corners = rasterised_corners(draw, linkage);
  plan_coverage(plan, state, framebuffer);
  const bool has_depth = state.knows_depth && framebuffer.has(depth_attachment);
  plan.depth_test = state.depth_test && has_depth;
  plan.depth_write = plan.depth_test && state.depth_write;
  plan.depth_bounds = state.depth_bounds_test && has_depth;
  plan.stencil_test = state.stencil_test && state.knows_stencil && framebuffer.has(stencil_attachment);
  if (framebuffer.has_unrestricted_depth) plan.depth_limits = {-INFINITY, INFINITY};
  plan.depth_order = plan.depth_test ? order_of(state.depth_compare) : DepthOrder::none;
  plan.rejects_early = plan.depth_order != DepthOrder::none && !plan.stencil_test;
  if (linkage.programs.fragment == nullptr) return;
  plan_targets(plan, state, linkage, framebuffer);
  plan_shading(plan, draw, linkage, framebuffer.rate_map);
}

}  // namespace tuff::raster
