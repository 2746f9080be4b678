#include "raster/tile/block_tests.h"

namespace tuff::raster::TUFF_CPU_LEVEL {

uint32_t test_discard_rectangles(const Tile& tile, int32_t x, int32_t y) {
  const DrawState& state = *tile.draw->draw.state;
  uint32_t inside = 0;
  for (uint32_t i = 0; i < std::min(state.discard_rectangle_count, max_discard_rectangles); ++i) {
    const Bounds part = intersect(to_bounds(state.discard_rectangles[i]).moved(-tile.origin_x, -tile.origin_y),
                                  {x, y, x + block_size - 1, y + block_size - 1});
    if (!part.empty()) inside |= lanes_within(part, x, y);
  }
  return state.discard_rectangle_mode == VK_DISCARD_RECTANGLE_MODE_INCLUSIVE_EXT ? inside : ~inside & all_lanes;
}

uint32_t test_block_in_full(const Tile& tile, const Primitive& primitive, int32_t x, int32_t y, uint32_t sample,
                            uint32_t covered) {
  const PlannedDraw& draw = *tile.draw;
  const FragmentPlan& plan = *draw.plan;
  DepthTest depth(tile, draw);
  depth.use_viewport(draw, primitive.viewport());
  const Rows stencil_rows = rows_of(tile.surfaces[stencil_attachment], sample);
  const bool back_facing = (primitive.flags & primitive_flag::back_facing) != 0;
  const F32x16 depths = depth.to_units(depth.ramp(primitive, x, y).at(plan.sample_positions[sample]));
  DepthStencilSamples values = {as<float>(swap_rows_and_quads(as<uint32_t>(depths))), back_facing ? -1 : 0, nullptr, 0U,
                                0U};
  if (plan.depth_test || plan.depth_bounds) values.stored_depth = swap_rows_and_quads(depth.load(x, y, sample));
  if (plan.stencil_test) values.stored_stencil = load_block<uint8_t>(stencil_rows, x, y);
  const U32x16 stencil_before = values.stored_stencil;
  const Mask16 passed =
      test_depth_and_stencil(draw, DepthUnits(tile.segment.framebuffer.depth_format), values, to_mask(covered));
  if (draw.draw.watcher != nullptr) {
    tell_watcher(tile, draw,
                 {FragmentEvent::Step::tested, covered, sample, to_bits(passed), to_bits(values.back_facing),
                  spill(as<uint32_t>(values.depth))},
                 block_places(x, y));
  }
  if (plan.depth_write) depth.store(x, y, sample, swap_rows_and_quads(values.stored_depth));
  // Others may be reading a stencil that this pass only tests.
  if (any(values.stored_stencil != stencil_before)) store_block<uint8_t>(stencil_rows, x, y, values.stored_stencil);
  return to_bits(passed);
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL
