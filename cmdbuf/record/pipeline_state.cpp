#include "cmdbuf/record/pipeline_state.h"

namespace tuff::cmdbuf {
namespace {

// Copies the named fields of one struct to another, where their part is held.
template <class T>
struct PartCopier {
  StateParts parts;
  const T& source;
  T& target;

  template <class... Fields>
  void operator()(StatePart part, Fields T::*... fields) const {
    if (parts.has(part)) ((target.*fields = source.*fields), ...);
  }
};

void copy_stencil_parts(const PartCopier<VkStencilOpState>& copy) {
  using enum StatePart;
  using Face = VkStencilOpState;
  copy(stencil_ops, &Face::failOp, &Face::passOp, &Face::depthFailOp, &Face::compareOp);
  copy(stencil_compare_mask, &Face::compareMask);
  copy(stencil_write_mask, &Face::writeMask);
  copy(stencil_reference, &Face::reference);
}

void copy_blend_parts(const PartCopier<raster::BlendState>& copy) {
  copy(StatePart::blend_enable, &raster::BlendState::enable);
  copy(StatePart::blend_equation, &raster::BlendState::equation);
  copy(StatePart::blend_advanced, &raster::BlendState::advanced);
  copy(StatePart::color_write_mask, &raster::BlendState::write_mask);
}

void copy_binding_parts(const PartCopier<raster::VertexBinding>& copy) {
  copy(StatePart::vertex_input, &raster::VertexBinding::per_instance, &raster::VertexBinding::divisor);
  copy(StatePart::vertex_strides, &raster::VertexBinding::stride_bytes);
}

void copy_draw_parts(const PartCopier<raster::DrawState>& copy) {
  using enum StatePart;
  using State = raster::DrawState;
  copy(topology, &State::topology);
  copy(primitive_restart, &State::primitive_restart);
  copy(patch_control_points, &State::patch_control_points);
  copy(domain_origin, &State::domain_origin);
  copy(rasterization_stream, &State::rasterization_stream);
  copy(shading_rate, &State::fragment_size, &State::rate_combiners);
  copy(viewport_count, &State::viewport_count);
  copy(viewports, &State::viewports);
  copy(rasterizer_discard, &State::rasterizer_discard);
  copy(depth_clamp, &State::depth_clamp);
  copy(depth_clip, &State::depth_clip);
  copy(depth_clip_range, &State::depth_negative_one_to_one);
  copy(polygon_mode, &State::polygon_mode);
  copy(cull_mode, &State::cull_mode);
  copy(front_face, &State::front_face);
  copy(depth_bias_enable, &State::depth_bias);
  copy(depth_bias, &State::depth_bias_constant, &State::depth_bias_clamp, &State::depth_bias_slope,
       &State::depth_bias_units, &State::depth_bias_is_exact);
  copy(line_width, &State::line_width);
  copy(line_mode, &State::line_mode);
  copy(line_stipple_enable, &State::line_stipple);
  copy(line_stipple, &State::line_stipple_factor, &State::line_stipple_pattern);
  copy(provoking_vertex, &State::provoking_vertex_last);
  copy(depth_clamp_range, &State::depth_clamp_range);
  copy(conservative_mode, &State::conservative_mode);
  copy(discard_rectangle_test, &State::discard_rectangle_test);
  copy(discard_rectangle_mode, &State::discard_rectangle_mode);
  copy(discard_rectangle_count, &State::discard_rectangle_count);
  copy(discard_rectangles, &State::discard_rectangles);
  copy(sample_locations_enable, &State::custom_sample_locations);
  copy(sample_locations, &State::sample_locations);
  copy(vertex_view_source, &State::vertex_view_is_device);
  copy(fragment_view_source, &State::fragment_view_is_device);
  copy(sample_shading, &State::min_sample_shading);
  copy(depth_test, &State::depth_test);
  copy(depth_write, &State::depth_write);
  copy(depth_compare, &State::depth_compare);
  copy(depth_bounds_test, &State::depth_bounds_test);
  copy(depth_bounds, &State::min_depth_bound, &State::max_depth_bound);
  copy(stencil_test, &State::stencil_test);
  copy(samples, &State::samples);
  copy(sample_mask, &State::sample_mask);
  copy(alpha_to_coverage, &State::alpha_to_coverage);
  copy(alpha_to_one, &State::alpha_to_one);
  copy(logic_op_enable, &State::logic_op_enable);
  copy(logic_op, &State::logic_op);
  copy(color_write_enable, &State::color_write_enables);
  copy(blend_constants, &State::blend_constants);
  copy(known_attachments, &State::known_colors, &State::knows_depth, &State::knows_stencil);
}

}  // namespace

void PipelineState::copy_to(raster::DrawState& target_draw, raster::Scissors& target_scissors,
                            raster::VertexInput& target_vertex_input) const {
  copy_draw_parts({parts, draw, target_draw});
  for (size_t i = 0; i < draw.stencil.size(); ++i) copy_stencil_parts({parts, draw.stencil[i], target_draw.stencil[i]});
  for (size_t i = 0; i < draw.blend.size(); ++i) copy_blend_parts({parts, draw.blend[i], target_draw.blend[i]});

  if (parts.has(StatePart::scissors)) target_scissors = scissors;
  if (parts.has(StatePart::vertex_input)) target_vertex_input.attributes = vertex_input.attributes;
  for (size_t i = 0; i < vertex_input.bindings.size(); ++i) {
    copy_binding_parts({parts, vertex_input.bindings[i], target_vertex_input.bindings[i]});
  }
}

void PipelineState::merge(const PipelineState& other) {
  other.copy_to(draw, scissors, vertex_input);
  parts.add(other.parts);
  dynamic.add(other.dynamic);
}

void reset_pipeline_only_state(raster::DrawState& draw) {
  draw.min_sample_shading = 0;
  draw.discard_rectangle_count = raster::max_discard_rectangles;
  draw.vertex_view_is_device = false;
  draw.fragment_view_is_device = false;
  draw.known_colors = ~0U;
  draw.knows_depth = draw.knows_stencil = true;
}

StateParts parts_of(VkDynamicState state) {
  using enum StatePart;
  switch (state) {
    case VK_DYNAMIC_STATE_VERTEX_INPUT_EXT:
      return {vertex_input, vertex_strides};
    case VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE:
      return {vertex_strides};
    case VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY:
      return {topology};
    case VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE:
      return {primitive_restart};
    case VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT:
      return {patch_control_points};
    case VK_DYNAMIC_STATE_TESSELLATION_DOMAIN_ORIGIN_EXT:
      return {domain_origin};
    case VK_DYNAMIC_STATE_RASTERIZATION_STREAM_EXT:
      return {rasterization_stream};
    case VK_DYNAMIC_STATE_FRAGMENT_SHADING_RATE_KHR:
      return {shading_rate};
    case VK_DYNAMIC_STATE_VIEWPORT:
      return {viewports};
    case VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT:
      return {viewport_count, viewports};
    case VK_DYNAMIC_STATE_SCISSOR:
      return {scissors};
    case VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT:
      return {scissors};
    case VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE:
      return {rasterizer_discard};
    case VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT:
      return {depth_clamp};
    case VK_DYNAMIC_STATE_DEPTH_CLIP_ENABLE_EXT:
      return {depth_clip};
    case VK_DYNAMIC_STATE_DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT:
      return {depth_clip_range};
    case VK_DYNAMIC_STATE_POLYGON_MODE_EXT:
      return {polygon_mode};
    case VK_DYNAMIC_STATE_CULL_MODE:
      return {cull_mode};
    case VK_DYNAMIC_STATE_FRONT_FACE:
      return {front_face};
    case VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE:
      return {depth_bias_enable};
    case VK_DYNAMIC_STATE_DEPTH_BIAS:
      return {depth_bias};
    case VK_DYNAMIC_STATE_LINE_WIDTH:
      return {line_width};
    case VK_DYNAMIC_STATE_LINE_RASTERIZATION_MODE_EXT:
      return {line_mode};
    case VK_DYNAMIC_STATE_LINE_STIPPLE_ENABLE_EXT:
      return {line_stipple_enable};
    case VK_DYNAMIC_STATE_LINE_STIPPLE:
      return {line_stipple};
    case VK_DYNAMIC_STATE_PROVOKING_VERTEX_MODE_EXT:
      return {provoking_vertex};
    case VK_DYNAMIC_STATE_DEPTH_CLAMP_RANGE_EXT:
      return {depth_clamp_range};
    case VK_DYNAMIC_STATE_CONSERVATIVE_RASTERIZATION_MODE_EXT:
      return {conservative_mode};
    case VK_DYNAMIC_STATE_DISCARD_RECTANGLE_ENABLE_EXT:
      return {discard_rectangle_test};
    case VK_DYNAMIC_STATE_DISCARD_RECTANGLE_MODE_EXT:
      return {discard_rectangle_mode};
    case VK_DYNAMIC_STATE_DISCARD_RECTANGLE_EXT:
      return {discard_rectangles};
    case VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_ENABLE_EXT:
      return {sample_locations_enable};
    case VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_EXT:
      return {sample_locations};
    case VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE:
      return {depth_test};
    case VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE:
      return {depth_write};
    case VK_DYNAMIC_STATE_DEPTH_COMPARE_OP:
      return {depth_compare};
    case VK_DYNAMIC_STATE_DEPTH_BOUNDS_TEST_ENABLE:
      return {depth_bounds_test};
    case VK_DYNAMIC_STATE_DEPTH_BOUNDS:
      return {depth_bounds};
    case VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE:
      return {stencil_test};
    case VK_DYNAMIC_STATE_STENCIL_OP:
      return {stencil_ops};
    case VK_DYNAMIC_STATE_STENCIL_COMPARE_MASK:
      return {stencil_compare_mask};
    case VK_DYNAMIC_STATE_STENCIL_WRITE_MASK:
      return {stencil_write_mask};
    case VK_DYNAMIC_STATE_STENCIL_REFERENCE:
      return {stencil_reference};
    case VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT:
      return {samples};
    case VK_DYNAMIC_STATE_SAMPLE_MASK_EXT:
      return {sample_mask};
    case VK_DYNAMIC_STATE_ALPHA_TO_COVERAGE_ENABLE_EXT:
      return {alpha_to_coverage};
    case VK_DYNAMIC_STATE_ALPHA_TO_ONE_ENABLE_EXT:
      return {alpha_to_one};
    case VK_DYNAMIC_STATE_LOGIC_OP_ENABLE_EXT:
      return {logic_op_enable};
    case VK_DYNAMIC_STATE_LOGIC_OP_EXT:
      return {logic_op};
    case VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT:
      return {blend_enable};
    case VK_DYNAMIC_STATE_COLOR_BLEND_ADVANCED_EXT:
      return {blend_advanced};
    case VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT:
      return {blend_equation, blend_advanced};  // Its operation replaces an advanced one too.
    case VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT:
      return {color_write_mask};
    case VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT:
      return {color_write_enable};
    case VK_DYNAMIC_STATE_BLEND_CONSTANTS:
      return {blend_constants};
    default:
      return {};
  }
}

}  // namespace tuff::cmdbuf
