#include "raster/stages/tessellator.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

namespace tuff::raster {
namespace {

using Domain = base::TessellationModes::Domain;
using Spacing = base::TessellationModes::Spacing;
using Winding = base::TessellationModes::Winding;

constexpr uint32_t whole = 1U << 23;
constexpr float just_above_one = 1 + 0x1p-23F;

uint32_t outer_level_count(Domain domain) {
  if (domain == Domain::quads) return 4;
  return domain == Domain::isolines ? 2 : 3;
}

// NaN gives the lowest level.
float clamp_level(float level, Spacing spacing) {
  const float lowest = spacing == Spacing::fractional_even ? 2 : 1;
  const float highest = max_tessellation_level - (spacing == Spacing::fractional_odd ? 1 : 0);
  level = level > lowest ? std::min(level, highest) : lowest;
  return spacing == Spacing::fractional_even || spacing == Spacing::fractional_odd ? level : std::ceil(level);
}

uint32_t segment_count(float clamped_level, Spacing spacing) {
  const auto count = static_cast<uint32_t>(std::ceil(clamped_level));
  if (spacing == Spacing::fractional_even) return count + count % 2;
  return spacing == Spacing::fractional_odd ? count | 1 : count;
}

// Where an edge is cut. A fractional level blends the equal cuts of the whole levels on either side, so its two short
// segments grow from nothing. Vulkan leaves their place open. Here each level splits the half-edge where Direct3D's
// tessellator does, which GPUs follow, so that pictures from them match.
struct Cuts {
  Cuts(float level, Spacing spacing) : segments(segment_count(level, spacing)) {
    const uint32_t fewer = segments > 2 ? segments - 2 : segments;
    const double share = segments > 2 ? (level - static_cast<double>(fewer)) / 2 : 1;
    const uint32_t short_segment = fewer < 2 ? 0 : 2 * (fewer / 2 - std::bit_floor(fewer / 2)) + 1;
    const double step = whole * share / segments;
    const double fewer_step = whole * (1 - share) / fewer;
    for (uint32_t i = 0; 2 * i < segments; ++i) {
      at[i] = static_cast<uint32_t>(i * step + (i > short_segment ? i - 1 : i) * fewer_step);
      at[segments - i] = whole - at[i];
    }
    if (segments % 2 == 0) at[segments / 2] = whole / 2;
  }

  uint32_t segments;
  std::array<uint32_t, max_tessellation_level + 1> at;
};

// The vertices along one side of a ring, both corners included.
struct Side {
  uint32_t segments;
  std::array<uint16_t, max_tessellation_level + 1> vertices;
};

// Rings run so that the area of the (u, v) polygon is positive, with the inside on their left.
class Tessellator {
 public:
  Tessellator(const PatchShape& shape, TessellatedPatch& patch)
      : shape_(shape), patch_(patch), is_reversed_(shape.modes.winding != Winding::clockwise) {
    patch.vertex_count = patch.primitive_count = 0;
  }

  void cut_isolines() {
    const Cuts lines(shape_.outer[0], Spacing::equal);
    const Cuts along = cuts(shape_.outer[1]);
    for (uint32_t line = 0; line < lines.segments; ++line) {
      add_vertex(0, lines.at[line]);
      for (uint32_t i = 1; i <= along.segments; ++i) {
        const uint16_t end = add_vertex(along.at[i], lines.at[line]);
        add_primitive(end - 1, end, end);
      }
    }
  }

  void cut_triangle() {
    std::array<Side, 3> outer = make_ring<3>([&](size_t side, Side& made) {
      const Cuts along = cuts(shape_.outer[(side + 2) % 3]);
      add_side(made, along.segments, [&](uint32_t i) { return add_triangle_vertex(side, along.at[i], 0); });
    });

    const Cuts along = cuts(shape_.inner[0]);
    for (uint32_t ring = 1; 2 * ring <= along.segments; ++ring) {
      const uint32_t segments = along.segments - 2 * ring;
      // Moving in at right angles takes a third of the ring's first cut from each of the side's two weights.
      const uint32_t inset = along.at[ring] / 3;
      std::array<Side, 3> inner;
      if (segments == 0) {
        inner.fill({0, {add_vertex(whole / 3, whole / 3)}});
      } else {
        inner = make_ring<3>([&](size_t side, Side& made) {
          add_side(made, segments,
                   [&](uint32_t i) { return add_triangle_vertex(side, along.at[ring + i] - inset, 2 * inset); });
        });
      }
      for (size_t side = 0; side < 3; ++side) stitch(outer[side], inner[side]);
      outer = inner;
    }
    if (along.segments % 2 != 0) add_triangle(outer[0].vertices[0], outer[1].vertices[0], outer[2].vertices[0]);
  }

  void cut_quad() {
    const std::array<Side, 4> outer = make_ring<4>([&](size_t side, Side& made) {
      const Cuts along = cuts(shape_.outer[(side + 1) % 4]);
      add_side(made, along.segments, [&](uint32_t i) {
        const uint32_t moving = side < 2 ? along.at[i] : whole - along.at[i];
        const uint32_t fixed = side == 1 || side == 2 ? whole : 0;
        return side % 2 == 0 ? add_vertex(moving, fixed) : add_vertex(fixed, moving);
      });
    });
    const Cuts across = cuts(shape_.inner[0]);
    const Cuts down = cuts(shape_.inner[1]);
    if (across.segments == 1) {
      add_triangle(1, 3, 0);  // In Direct3D's order, which transform feedback shows.
      return add_triangle(1, 2, 3);
    }

    const uint32_t first = patch_.vertex_count;
    const uint32_t columns = across.segments - 2;
    const uint32_t rows = down.segments - 2;
    const auto grid = [&](uint32_t x, uint32_t y) { return static_cast<uint16_t>(first + y * (columns + 1) + x); };
    for (uint32_t y = 0; y <= rows; ++y) {
      for (uint32_t x = 0; x <= columns; ++x) add_vertex(across.at[x + 1], down.at[y + 1]);
    }
    for (size_t side = 0; side < 4; ++side) {
      Side inner;
      inner.segments = side % 2 == 0 ? columns : rows;
      for (uint32_t i = 0; i <= inner.segments; ++i) {
        inner.vertices[i] = std::array{grid(i, 0), grid(columns, i), grid(columns - i, rows), grid(0, rows - i)}[side];
      }
      stitch(outer[side], inner);
    }
    for (uint32_t y = 0; y < rows; ++y) {
      for (uint32_t x = 0; x < columns; ++x) {
        const std::array corners = {grid(x, y), grid(x + 1, y), grid(x + 1, y + 1), grid(x, y + 1)};
        // Diagonals point at the middle, so that the pattern has the patch's symmetry.
        const size_t turn = (2 * x + 1 < columns) == (2 * y < rows) ? 0 : 1;
        add_square(corners[turn], corners[turn + 1], corners[turn + 2], corners[(turn + 3) % 4]);
      }
    }
  }

 private:
  [[nodiscard]] Cuts cuts(float level) const { return {level, shape_.modes.spacing}; }

  uint16_t add_vertex(uint32_t u, uint32_t v) {
    patch_.u[patch_.vertex_count] = static_cast<float>(u) / whole;
    patch_.v[patch_.vertex_count] = static_cast<float>(v) / whole;
    return static_cast<uint16_t>(patch_.vertex_count++);
  }

  // Side n leads away from the corner at which the nth barycentric coordinate is one.
  uint16_t add_triangle_vertex(size_t side, uint32_t ahead, uint32_t opposite) {
    const std::array weights = {whole - ahead - opposite, ahead, opposite};
    return add_vertex(weights[(3 - side) % 3], weights[(4 - side) % 3]);
  }

  void add_primitive(uint16_t a, uint16_t b, uint16_t c) {
    const uint32_t index = patch_.primitive_count++;
    patch_.corners[0][index] = a;
    patch_.corners[1][index] = b;
    patch_.corners[2][index] = c;
  }

  void add_triangle(uint16_t a, uint16_t b, uint16_t c) {
    is_reversed_ ? add_primitive(a, c, b) : add_primitive(a, b, c);
  }

  void add_square(uint16_t a, uint16_t b, uint16_t c, uint16_t d) {
    add_triangle(a, b, c);
    add_triangle(a, c, d);
  }

  // All but the last corner, which the next side makes.
  template <class MakeVertex>
  static void add_side(Side& side, uint32_t segments, const MakeVertex& make_vertex) {
    side.segments = segments;
    for (uint32_t i = 0; i < segments; ++i) side.vertices[i] = make_vertex(i);
  }

  template <size_t Count, class MakeSide>
  static std::array<Side, Count> make_ring(const MakeSide& make_side) {
    std::array<Side, Count> ring;
    for (size_t side = 0; side < Count; ++side) make_side(side, ring[side]);
    for (size_t side = 0; side < Count; ++side)
      ring[side].vertices[ring[side].segments] = ring[(side + 1) % Count].vertices[0];
    return ring;
  }

  // Fills the strip between two sides, always taking next the segment whose middle comes first. A tie goes so that the
  // diagonal points at the middle of the patch.
  void stitch(const Side& outer, const Side& inner) {
    for (uint32_t i = 0, j = 0; i < outer.segments || j < inner.segments;) {
      const uint32_t outer_middle = (2 * i + 1) * (inner.segments + 2);
      const uint32_t inner_middle = (2 * j + 3) * outer.segments;
      const bool outer_wins = outer_middle == inner_middle ? 2 * i >= outer.segments : outer_middle < inner_middle;
      const bool outer_is_next = j == inner.segments || (i < outer.segments && outer_wins);
      if (outer_is_next) {
        add_triangle(outer.vertices[i], outer.vertices[i + 1], inner.vertices[j]);
        ++i;
      } else {
        add_triangle(outer.vertices[i], inner.vertices[j + 1], inner.vertices[j]);
        ++j;
      }
    }
  }

  const PatchShape& shape_;
  TessellatedPatch& patch_;
  bool is_reversed_;
};

}  // namespace

PatchShape make_patch_shape(base::TessellationModes modes, bool lower_left_origin, const std::array<float, 6>& levels) {
  if ((modes.winding == Winding::clockwise) == lower_left_origin) {
    modes.winding = Winding::counter_clockwise;
  } else {
    modes.winding = Winding::clockwise;
  }

  PatchShape shape{modes, {}, {}};
  bool is_cut = false;
  for (uint32_t i = 0; i < outer_level_count(modes.domain); ++i) {
    if (!(levels[i] > 0)) return {modes, {}, {}};
    shape.outer[i] =
        clamp_level(levels[i], modes.domain == Domain::isolines && i == 0 ? Spacing::equal : modes.spacing);
    is_cut |= shape.outer[i] > 1;
  }
  const uint32_t inner_count = outer_level_count(modes.domain) - 2;
  for (uint32_t i = 0; i < inner_count; ++i) is_cut |= clamp_level(levels[4 + i], modes.spacing) > 1;
  for (uint32_t i = 0; i < inner_count; ++i) {
    shape.inner[i] =
        clamp_level(is_cut && !(levels[4 + i] > just_above_one) ? just_above_one : levels[4 + i], modes.spacing);
  }
  return shape;
}

uint32_t count_primitives(const PatchShape& shape) {
  if (shape.outer[0] == 0) return 0;
  const auto segments = [&](float level) { return segment_count(level, shape.modes.spacing); };
  const bool counts_points = shape.modes.point_mode;
  if (shape.modes.domain == Domain::isolines) {
    return segment_count(shape.outer[0], Spacing::equal) * (segments(shape.outer[1]) + (counts_points ? 1 : 0));
  }

  uint32_t on_edge = 0;
  for (uint32_t i = 0; i < outer_level_count(shape.modes.domain); ++i) on_edge += segments(shape.outer[i]);
  const uint32_t across = segments(shape.inner[0]);
  const uint32_t inside = shape.modes.domain == Domain::quads ? (across - 1) * (segments(shape.inner[1]) - 1)
                                                              : 3 * (across - 1) * (across - 1) / 4 + (across + 1) % 2;
  // Euler's formula gives the triangles.
  return counts_points ? on_edge + inside : on_edge + 2 * inside - 2;
}

void tessellate(const PatchShape& shape, TessellatedPatch& patch) {
  Tessellator tessellator(shape, patch);
  if (shape.modes.domain == Domain::isolines) {
    tessellator.cut_isolines();
  } else if (shape.modes.domain == Domain::quads) {
    tessellator.cut_quad();
  } else {
    tessellator.cut_triangle();
  }
  if (!shape.modes.point_mode) return;
  patch.primitive_count = patch.vertex_count;
  for (auto& corner : patch.corners) std::iota(corner.begin(), corner.begin() + patch.vertex_count, 0);
}

}  // namespace tuff::raster
