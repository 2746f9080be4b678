// Stippled and smooth lines. A line's first edge runs along it, and its third corner lies across it.
#include "raster/geometry/viewport.h"
#include "raster/tile/planes.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

Points corner_from_first(const Lanes4<int32_t>& x, const Lanes4<int32_t>& y, size_t corner) {
  return {to_float(x[corner] - x[0]) / subpixels_per_pixel, to_float(y[corner] - y[0]) / subpixels_per_pixel};
}

F32x16 dot(const Points& a, const Points& b) { return fma(a.x, b.x, a.y * b.y); }

}  // namespace

Mask16 stipple_mask(const Tile& tile, const Primitive& line, int32_t x, int32_t y, uint32_t sample) {
  const DrawState& state = *tile.draw->draw.state;
  const bool whole_pixels = (line.flags & primitive_flag::whole_pixels) != 0;
  const Points within = sample_offset(whole_pixels ? pixel_centre : tile.draw->plan->sample_positions[sample]);
  const Points from_start = {to_float(block_xs() + (tile.origin_x + x)) + within.x - line.origin_x,
                             to_float(block_ys() + (tile.origin_y + y)) + within.y - line.origin_y};
  const Points along = {static_cast<float>(line.x_subpixels[1] - line.x_subpixels[0]),
                        static_cast<float>(line.y_subpixels[1] - line.y_subpixels[0])};
  F32x16 steps = dot(from_start, along) / sqrt(dot(along, along));
  if (state.line_mode == VK_LINE_RASTERIZATION_MODE_BRESENHAM) {
    // One step for each column or row. A line that runs backwards leaves out a centre that it starts on.
    const bool by_columns = line.x_subpixels[2] == line.x_subpixels[0];
    const F32x16 distance = abs(by_columns ? from_start.x : from_start.y);
    steps = (by_columns ? along.x : along.y)[0] > 0 ? floor(distance) : ceil(distance) - 1.0F;
  }
  const auto factor = static_cast<float>(std::max(state.line_stipple_factor, 1U));
  const I32x16 bit = truncate_to_int(max(steps + line.stipple_phase, 0.0F) / factor) & 15;
  return (int32_t{state.line_stipple_pattern} >> bit & 1) != 0;
}

F32x16 smooth_coverage(const Tile& tile, const Fragments& fragments) {
  const auto line = [&](int lane) -> const Primitive& { return tile.primitive(fragments.primitives.lane[lane]); };
  const Lanes4<int32_t> x = load_records<int32_t>([&](int lane) { return &line(lane).x_subpixels; });
  const Lanes4<int32_t> y = load_records<int32_t>([&](int lane) { return &line(lane).y_subpixels; });

  const Points centres = points_in_pixels(tile, fragments, sample_offset(pixel_centre));
  const Points from_start = {centres.x - to_float(x[0]) / subpixels_per_pixel,
                             centres.y - to_float(y[0]) / subpixels_per_pixel};
  const auto fade_towards = [&](size_t corner) {
    const Points edge = corner_from_first(x, y, corner);
    const F32x16 length = sqrt(dot(edge, edge));
    const F32x16 distance = dot(from_start, edge) / length;
    return clamp(min(distance, length - distance), 0.0F, 1.0F);
  };
  return fade_towards(1) * fade_towards(2);
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL
