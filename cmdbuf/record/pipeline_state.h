// The fixed-function state that a pipeline saves, in the parts by which Vulkan lets it be dynamic. Binding a pipeline
// and linking libraries both copy the parts that it holds and leave the rest alone.
#pragma once

#include <initializer_list>

#include "raster/draw_state.h"

namespace tuff::cmdbuf {

enum class StatePart : uint8_t {
  vertex_input,  // Without the strides.
  vertex_strides,
  topology,
  primitive_restart,
  patch_control_points,
  domain_origin,
  rasterization_stream,
  shading_rate,

  viewport_count,
  viewports,
  scissors,
  rasterizer_discard,
  depth_clamp,
  depth_clamp_range,
  depth_clip,
  depth_clip_range,
  polygon_mode,
  cull_mode,
  front_face,
  depth_bias_enable,
  depth_bias,
  line_width,
  line_mode,
  line_stipple_enable,
  line_stipple,
  provoking_vertex,
  conservative_mode,
  discard_rectangle_test,
  discard_rectangle_mode,
  discard_rectangle_count,
  discard_rectangles,
  vertex_view_source,

  fragment_view_source,
  sample_shading,
  depth_test,
  depth_write,
  depth_compare,
  depth_bounds_test,
  depth_bounds,
  stencil_test,
  stencil_ops,
  stencil_compare_mask,
  stencil_write_mask,
  stencil_reference,

  samples,
  sample_mask,
  sample_locations_enable,
  sample_locations,
  alpha_to_coverage,
  alpha_to_one,
  logic_op_enable,
  logic_op,
  blend_enable,
  blend_equation,
  blend_advanced,
  color_write_mask,
  color_write_enable,
  blend_constants,
  known_attachments,
};

class StateParts {
 public:
  constexpr StateParts() = default;
  constexpr StateParts(std::initializer_list<StatePart> parts) {
    for (const StatePart part : parts) bits_ |= bit(part);
  }

  static constexpr StateParts all() {
    StateParts parts;
    parts.bits_ = UINT64_MAX;
    return parts;
  }

  [[nodiscard]] constexpr bool has(StatePart part) const { return (bits_ & bit(part)) != 0; }
  constexpr void add(StateParts parts) { bits_ |= parts.bits_; }
  constexpr void keep(StateParts parts) { bits_ &= parts.bits_; }
  constexpr void remove(StateParts parts) { bits_ &= ~parts.bits_; }

 private:
  static constexpr uint64_t bit(StatePart part) { return uint64_t{1} << static_cast<uint32_t>(part); }

  uint64_t bits_ = 0;
};

struct PipelineState {
  StateParts parts;
  StateParts dynamic;  // Those that it leaves to commands. It has no use for the rest.
  raster::DrawState draw;
  raster::Scissors scissors{};
  raster::VertexInput vertex_input;

  void copy_to(raster::DrawState& target_draw, raster::Scissors& target_scissors,
               raster::VertexInput& target_vertex_input) const;
  void merge(const PipelineState& other);
};

// Some state has no command and so belongs to pipelines alone. This gives it the values that shader objects imply.
void reset_pipeline_only_state(raster::DrawState& draw);

// The parts that a pipeline leaves out when it names this state as dynamic.
StateParts parts_of(VkDynamicState state);

}  // namespace tuff::cmdbuf
