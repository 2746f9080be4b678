// Squares whose texels do not lie in pairs: at a border, a mirror or a cube's edge, or in a compressed or huge image.
#include "texel/kernels/sample/squares.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

// Three faces meet at a cube's corner, and the texel that is missing there counts as the mean of theirs. It has been
// given the place of the one beside it in its row, so that row is one texel, and the other row holds the other two.
TUFF_INLINE void share_out_cube_corner(const AxisTaps& x, const AxisTaps& y, const Mask16& is_corner, Square& square) {
  const auto outside_share = [](const AxisTaps& taps) {
    return to_float(select(taps.outside[0], weight_one - taps.weight, taps.weight)) * (1.0F / weight_one);
  };
  const F32x16 column = outside_share(x);
  const F32x16 row = outside_share(y);
  const F32x16 two_thirds = column * row * (2.0F / 3);
  const F32x16 new_row = row - two_thirds;
  const F32x16 new_column = (column - two_thirds) / (1.0F - new_row);
  const auto to_weight = [&](const AxisTaps& taps, const F32x16& share) {
    const I32x16 steps = round_to_int(share * static_cast<float>(weight_one));
    return select(is_corner, clamp(select(taps.outside[0], weight_one - steps, steps), 0, weight_one - 1), taps.weight);
  };
  square.x_weight = to_weight(x, new_column);
  square.y_weight = to_weight(y, new_row);
}

TUFF_INLINE void fold_over_edges(const Sampling& sampling, const LevelLanes& level, const AxisTaps& x,
                                 const AxisTaps& y, std::array<TexelPosition, 4>& positions, Square& square) {
  // The smaller side, and the clamp of the layer, keep a view that is no cube from being left.
  const I32x16 last = min(level.size[0], level.size[1]) - 1;
  const CubeEdge side = CubeEdge::of<0>(sampling.face, x.outside[0], last);
  const CubeEdge end = CubeEdge::of<1>(sampling.face, y.outside[0], last);
  const auto last_layer = static_cast<int32_t>(sampling.view.layers - 1);
  const I32x16 side_layer = clamp(sampling.layer + side.face_step, 0, last_layer);
  const I32x16 end_layer = clamp(sampling.layer + end.face_step, 0, last_layer);
  TUFF_UNROLL for (size_t corner = 0; corner < 4; ++corner) {
    const Mask16& over_side = x.outside[corner % 2];
    const Mask16& over_end = y.outside[corner / 2];
    const auto [side_x, side_y] = side.texel_beside(min(y.index[corner / 2], last), last);
    const auto [end_x, end_y] = end.texel_beside(min(x.index[corner % 2], last), last);
    TexelPosition& position = positions[corner];
    position = {select(over_end, end_x, select(over_side, side_x, position[0])),
                select(over_end, end_y, select(over_side, side_y, position[1])),
                select(over_end, end_layer, select(over_side, side_layer, position[2]))};
  }
  const Mask16 is_corner = (x.outside[0] | x.outside[1]) & (y.outside[0] | y.outside[1]);
  if (!any(is_corner)) return;
  square.outside_kind = Square::Outside::cube_corner;
  TUFF_UNROLL for (size_t corner = 0; corner < 4; ++corner) square.outside[corner] =
      x.outside[corner % 2] & y.outside[corner / 2];
  share_out_cube_corner(x, y, is_corner, square);
}

// Any other colour is put in after decoding, by decode_corner.
TUFF_INLINE void put_in_border(const ViewPlane& plane, Border border, bool is_all_border, Square& square) {
  const std::array<uint32_t, 4>& element =
      plane.border_elements[border == Border::other ? 0 : static_cast<size_t>(border)];
  for (int32_t word = 0; word * 4 < plane.layout.element_bytes && word < 4; ++word) {
    const U32x16 bits = element[word];
    TUFF_UNROLL for (size_t corner = 0; corner < 4; ++corner) {
      U32x16& loaded = square.corners[corner][word];
      loaded = is_all_border ? bits : select(square.outside[corner], bits, loaded);
    }
  }
}

}  // namespace

void load_square(const Sampling& sampling, uint32_t levels_further, const Vector3& position, const SquareSlice& slice,
                 uint32_t lanes, bool keeps_order, Square& square) {
  const PlaneLevels levels(*sampling.plane, sampling.levels.choice, levels_further);
  const AxisTaps x = linear_taps(Axis(sampling.addressing, sampling.call, levels.lanes, 0), position[0], keeps_order);
  const AxisTaps y = linear_taps(Axis(sampling.addressing, sampling.call, levels.lanes, 1), position[1], keeps_order);
  square.x_weight = x.weight;
  square.y_weight = y.weight;
  square.note_loaded();
  std::array<TexelPosition, 4> positions;
  TUFF_UNROLL for (size_t corner = 0; corner < 4; ++corner)
      positions[corner] = {x.index[corner % 2], y.index[corner / 2], slice.index};

  const bool is_inside =
      (to_bits(x.outside[0] | x.outside[1] | y.outside[0] | y.outside[1] | slice.outside) & lanes) == 0;
  if (is_inside) return load_texels(levels, positions, lanes, square.corners.data());
  if (sampling.addressing.wraps[0] == Wrap::cube) {
    fold_over_edges(sampling, levels.lanes, x, y, positions, square);
    return load_texels(levels, positions, lanes, square.corners.data());
  }
  square.outside_kind = Square::Outside::border;
  TUFF_UNROLL for (size_t corner = 0; corner < 4; ++corner) {
    square.outside[corner] = x.outside[corner % 2] | y.outside[corner / 2] | slice.outside;
  }
  const uint32_t reading_lanes =
      lanes & ~to_bits((x.outside[0] & x.outside[1]) | (y.outside[0] & y.outside[1]) | slice.outside);
  if (reading_lanes != 0) load_texels(levels, positions, reading_lanes, square.corners.data());
  put_in_border(levels.plane, sampling.sampler.plan().border, reading_lanes == 0, square);
}

void load_border(const ViewPlane& plane, const Sampler& sampler, Square& square) {
  square.source = Square::Source::loaded;
  square.outside_kind = Square::Outside::border;
  square.x_weight = square.y_weight = 0;
  square.outside.fill(-1);
  put_in_border(plane, sampler.plan().border, true, square);
}

void load_apart(const ViewPlane& plane, I32x16 to_right_bytes, Square& square) {
  std::array<LaneWords, 4> offsets_bytes;
  TUFF_UNROLL for (size_t row = 0; row < 2; ++row) {
    offsets_bytes[2 * row] = square.left_bytes[row];
    store(&offsets_bytes[2 * row + 1], load_ints(square.left_bytes[row]) + to_right_bytes);
  }
  load_rows(plane, offsets_bytes, square.corners.data());
  square.note_loaded();
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
