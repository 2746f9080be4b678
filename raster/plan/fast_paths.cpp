#include "raster/plan/fast_paths.h"

#include <span>

#include "raster/segment.h"

namespace tuff::raster {
namespace {

bool may_read_attachments(const Draw& draw, const Framebuffer& framebuffer) {
  const base::Program* fragment = draw.programs.fragment;
  return framebuffer.has_feedback_loop || (fragment != nullptr && fragment->info.reads_attachments);
}

bool adds_by_source_alpha(const VkColorBlendEquationEXT& equation) {
  const std::array factors = {equation.srcColorBlendFactor, equation.dstColorBlendFactor, equation.srcAlphaBlendFactor,
                              equation.dstAlphaBlendFactor};
  return equation.colorBlendOp == VK_BLEND_OP_ADD && equation.alphaBlendOp == VK_BLEND_OP_ADD &&
         std::ranges::all_of(factors, [](VkBlendFactor factor) {
           return factor == VK_BLEND_FACTOR_ZERO || factor == VK_BLEND_FACTOR_ONE ||
                  factor == VK_BLEND_FACTOR_SRC_ALPHA || factor == VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA;
         });
}

// Every element decodes to finite values, which encode to it again.
bool survives_a_blend(const texel::FormatInfo& format) {
  uint32_t bits = 0;
  for (const auto& channel : format.channels) bits += channel.bits;
  return (format.numeric == texel::Numeric::unorm || format.numeric == texel::Numeric::srgb) &&
         bits == 8U * format.element_bytes;
}

// Each condition may rely on the choices that come before it in `choose`.
class Chooser {
 public:
  Chooser(FragmentPlan& plan, const Draw& draw, const Linkage& linkage, const Framebuffer& framebuffer,
          FastPaths allowed)
      : plan_(plan),
        draw_(draw),
        state_(*draw.state),
        linkage_(linkage),
        shader_(draw.programs.fragment != nullptr ? draw.programs.fragment->info : no_shader),
        reads_attachments_(may_read_attachments(draw, framebuffer)),
        allowed_(allowed) {}

  void choose() {
    using enum FastPath;
    take(list_assembly, state_.topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST && !state_.line_stipple);
    take(vector_set_up, is_set_up_alike());
    take(compact_records, linkage_.group_count != 0);
    take(band_binning, plan_.edge_shift <= 0);  // An overestimate reaches past the corners.
    take(centre_walk, has_fragments_of_one_sample() && plan_.edge_shift == 0);
    take(small_shapes, plan_.takes(centre_walk));
    take(compact_edges, plan_.edge_shift == 0);

    const bool has_shader = draw_.programs.fragment != nullptr;
    plan_.tests_early = !has_shader || shader_.early_fragment_tests || !has_tests() ||
                        take(early_tests, shader_cannot_tell_when_tests_run());
    plan_.shades = has_shader && (plan_.target_count != 0 || !plan_.tests_early || shader_.has_side_effects ||
                                  draw_.statistics != nullptr);
    take(early_rejection, !plan_.tests_early && failing_depth_is_final());
    take(depth_alone, plan_.tests_early && tests_only_depth());
    take(byte_stencil, plan_.tests_early && plan_.stencil_test && !plan_.depth_bounds);
    take(late_depth, !plan_.tests_early && tests_only_depth() && !linkage_.writes_viewport);
    take(coarse_depth, failing_depth_is_final());
    take(coarse_update, plan_.takes(coarse_depth) && writes_every_nearer_sample());
    if (!plan_.shades) return;

    take(visibility, only_the_front_matters());
    take(pixel_packing, !shader_.needs_quads);
    take(waiting_calls, !reads_attachments_ && !plan_.coarsens);  // The writes of earlier calls may come late.
    take(block_list, is_plain());
    take(quad_stream, plan_.takes(block_list) && plan_.takes(waiting_calls) && !plan_.takes(visibility));
    take(shade_once, plan_.takes(block_list) && has_colour_of_varyings_alone());
    for (ColorTarget& target : std::span(plan_.targets).first(plan_.target_count)) choose_writer(target);
  }

 private:
  static constexpr base::ShaderInfo no_shader{};

  bool take(FastPath path, bool is_right) {
    if (!is_right || !allowed_.has(path)) return false;
    plan_.paths.add(path);
    return true;
  }

  // Sixteen primitives share a viewport, and none of them depends on the one before.
  [[nodiscard]] bool is_set_up_alike() const {
    if (linkage_.writes_viewport) return false;
    if (plan_.corners != 2) return plan_.corners == 1 || state_.polygon_mode == VK_POLYGON_MODE_FILL;
    return !plan_.stipples && !plan_.smooths_lines && state_.line_mode != VK_LINE_RASTERIZATION_MODE_BRESENHAM;
  }

  // A fragment that passes has then lost none of its coverage, and a block need not be aligned.
  [[nodiscard]] bool has_fragments_of_one_sample() const {
    return plan_.samples_centres && plan_.sample_mask == 1 && !plan_.coarsens;
  }

  [[nodiscard]] bool has_tests() const { return plan_.tests_attachments() || draw_.samples_passed != nullptr; }
  [[nodiscard]] bool tests_only_depth() const { return plan_.depth_test && !plan_.stencil_test && !plan_.depth_bounds; }
  [[nodiscard]] bool drops_samples() const { return shader_.discards || plan_.changes_coverage; }
  [[nodiscard]] bool exports() const { return plan_.writes_depth || plan_.writes_stencil_reference; }

  [[nodiscard]] bool shader_cannot_tell_when_tests_run() const {
    const bool tests_write = plan_.depth_write || plan_.stencil_test;
    if (exports() || shader_.has_side_effects) return false;
    // A shader that reads the depth or stencil attachment must find it as it was before its own fragment.
    if (reads_attachments_ && tests_write) return false;
    return !drops_samples() || (!tests_write && draw_.samples_passed == nullptr);
  }

  // Stored depths move one way only, and a sample that fails has no other effect.
  [[nodiscard]] bool failing_depth_is_final() const {
    if (plan_.depth_order == DepthOrder::none) return false;
    if (plan_.stencil_test && std::ranges::any_of(plan_.stencil_faces, &StencilFace::writes_on_failure)) return false;
    return plan_.tests_early || (!exports() && !shader_.has_side_effects);
  }

  [[nodiscard]] bool writes_every_nearer_sample() const {
    if (plan_.stencil_test && !std::ranges::all_of(plan_.stencil_faces, &StencilFace::always_passes)) return false;
    return plan_.tests_early && plan_.depth_write && !plan_.depth_bounds && !plan_.tests_rectangles &&
           plan_.sample_mask + 1 == 1U << plan_.samples;
  }

  // A hidden fragment leaves no trace, and a visible one cannot tell that its neighbours are hidden.
  [[nodiscard]] bool only_the_front_matters() const {
    const bool overwrites = std::ranges::all_of(std::span(plan_.targets).first(plan_.target_count), [](const auto& to) {
      return to.mode == ColorMode::replace && !to.keeps_bits;
    });
    const bool sees_coverage =
        plan_.samples > 1 && (linkage_.has_centroid || is_used(shader_.inputs[base::slot::sample_mask]));
    return plan_.target_count != 0 && overwrites && plan_.tests_early && !drops_samples() && !sees_coverage &&
           !shader_.has_side_effects && !reads_attachments_ && draw_.statistics == nullptr && !plan_.coarsens;
  }

  // There is one sample at the centre, and the shader is followed by no more than a depth test and blending.
  [[nodiscard]] bool is_plain() const {
    return plan_.samples_centres && (plan_.tests_early || tests_only_depth()) && !plan_.coarsens &&
           !plan_.changes_coverage && !plan_.fades_alpha && !plan_.forces_alpha_to_one && draw_.statistics == nullptr;
  }

  [[nodiscard]] bool has_colour_of_varyings_alone() const {
    return shader_.depends_on_inputs_alone && !linkage_.reads_frag_coord && !linkage_.reads_other_built_ins &&
           !reads_attachments_;
  }

  void choose_writer(ColorTarget& target) {
    const bool is_usual_mode = target.mode == ColorMode::replace || target.mode == ColorMode::blend;
    const ColorCodec codec = codec_for(*target.format);
    if (!take(FastPath::format_writer, is_usual_mode && codec != ColorCodec::any)) return;
    target.codec = codec;
    target.channels = channel_codes(*target.format);
    if (target.mode != ColorMode::blend) return;
    const VkColorBlendEquationEXT& equation = state_.blend[target.attachment].equation;
    target.terms = blend_terms(equation);
    if (!take(FastPath::alpha_blend, adds_by_source_alpha(equation))) return;
    target.mode = ColorMode::alpha_blend;
    if (!take(FastPath::extreme_alpha, survives_a_blend(*target.format))) return;
    const auto& [source, stored, has_rare_inputs] = target.terms;
    const auto if_opaque = [](const BlendTerm& term) { return term.constant + term.scale; };
    target.replaces_if_opaque = if_opaque(source[0]) == 1 && if_opaque(source[3]) == 1 && if_opaque(stored[0]) == 0 &&
                                if_opaque(stored[3]) == 0;
    target.keeps_if_transparent = source[0].constant == 0 && stored[0].constant == 1 && stored[3].constant == 1;
  }

  FragmentPlan& plan_;
  const Draw& draw_;
  const DrawState& state_;
  const Linkage& linkage_;
  const base::ShaderInfo& shader_;
  bool reads_attachments_;
  FastPaths allowed_;
};

}  // namespace

// Shaders read attachments from their images, where a fused clear has not arrived yet.
bool needs_clears_in_memory(const Draw& draw, const Framebuffer& framebuffer, FastPaths allowed) {
  return !allowed.has(FastPath::fused_clears) || may_read_attachments(draw, framebuffer);
}

// This one segment must be the attachment's whole life. Only a clear gives tile memory contents that do not depend on
// which thread had it last, and it holds one layer.
uint32_t attachments_kept_in_tile(const Framebuffer& framebuffer, uint32_t clears, FastPaths allowed) {
  return allowed.has(FastPath::tile_memory) && framebuffer.layer_count == 1 ? framebuffer.discarded & clears : 0;
}

// These are all that a plan is made from, and the state does not change while a segment holds it.
bool may_share_plan(const PlannedDraw& previous, const Draw& draw, const Linkage& linkage, FastPaths allowed) {
  return allowed.has(FastPath::shared_plans) && previous.linkage == &linkage && previous.draw.state == draw.state &&
         (previous.draw.samples_passed == nullptr) == (draw.samples_passed == nullptr) &&
         (previous.draw.statistics == nullptr) == (draw.statistics == nullptr) &&
         (previous.draw.watcher == nullptr) == (draw.watcher == nullptr);
}

void choose_fast_paths(FragmentPlan& plan, const Draw& draw, const Linkage& linkage, const Framebuffer& framebuffer,
                       FastPaths allowed) {
  Chooser(plan, draw, linkage, framebuffer, allowed).choose();
}

}  // namespace tuff::raster
