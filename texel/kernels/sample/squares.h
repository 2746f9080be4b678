// A sample is a weighted sum of squares of four texels: one for each level, slice and anisotropic tap. They are all
// located before any is weighed, so that their loads overlap and the format is looked at once.
#pragma once

#include "texel/kernels/access/load.h"
#include "texel/kernels/sample/address.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

// Corners count in rows. A paired square is still in the image, where each right texel follows its left one or has no
// weight. Any other has been loaded.
struct Square {
  std::array<LaneWords, 2> left_bytes;  // Of the top and of the bottom row, if paired.
  I32x16 x_weight, y_weight;
  F32x16 share;  // Of the sum of this square and those before it. Not set for the first.
  bool is_paired;
  enum class Outside : uint8_t { none, border, cube_corner } outside_kind;  // If not paired.
  std::array<Mask16, 4> outside;
  std::array<Elements, 4> corners;
};

struct Squares {
  uint32_t count = 0;
  bool has_sum = false;  // Earlier squares have been weighed into `sum`.
  bool is_last = true;   // The call gets the result.
  Lanes4<float> sum;
  std::array<Square, 8> list;
};

using WeighFunction = void (*)(const ViewPlane& plane, const Sampler& sampler, ImageCall& call, Squares& squares);
extern const std::array<WeighFunction, weigh_path_count> weigh_functions;  // By WeighPath.
void weigh_general(const ViewPlane& plane, const Sampler& sampler, ImageCall& call, Squares& squares);

TUFF_INLINE WeighFunction weigh_function(const ViewPlane& plane, const Sampler& sampler, const ImageCall& call) {
  if (sampler.plan().needs_general_weighing) return weigh_general;
  return weigh_functions[static_cast<size_t>(call.options.has_reference ? plane.compare_path : plane.weigh_path)];
}

// One channel of one loaded corner, with the border in its place.
U32x16 decode_corner(const ChannelLayout& layout, const Sampler& sampler, const Square& square, uint32_t corner,
                     uint32_t channel);

// The slice that a square lies in.
struct SquareSlice {
  I32x16 index;
  Mask16 outside;
};

// Serves every state. Lanes outside `lanes` may get anything.
void load_square(const Sampling& sampling, uint32_t levels_further, const Vector3& position, const SquareSlice& slice,
                 uint32_t lanes, bool keeps_order, Square& square);

// Loads a paired square whose right texels lie these many bytes after the left ones.
void load_apart(const ViewPlane& plane, I32x16 to_right_bytes, Square& square);

// A square that the address modes leave whole, or that only wraps round.
struct Pairs {
  I32x16 top_bytes, bottom_bytes;  // Within the slice.
  I32x16 x_steps, y_steps;
  uint32_t broken_lanes = 0;  // These need load_square.
  uint32_t wrapped_lanes = 0;
};

// Inside the level, whatever the position.
template <bool KeepsOrder>
TUFF_INLINE I32x16 paired_steps(const Axis& axis, const F32x16& position, uint32_t& broken_lanes) {
  if (axis.wrap == Wrap::repeat) return repeated_steps(axis, position);
  const F32x16 unrounded = unrounded_steps(axis, position, KeepsOrder);
  // Where both texels are the edge's, it makes no difference to give one of them all the weight.
  const bool clamps = !KeepsOrder && (axis.wrap == Wrap::clamp || folds_position(axis, KeepsOrder));
  if (clamps && !axis.has_offset) return round_to_int(clamp(unrounded, 0.0F, to_float(axis.last_steps)));
  if (clamps) return clamp(offset_steps(axis, unrounded), 0, axis.last_steps);
  const I32x16 steps = axis.has_offset ? offset_steps(axis, unrounded) : round_to_int(unrounded);
  const U32x16 last = as<uint32_t>(axis.last_steps);
  broken_lanes |= to_bits(KeepsOrder ? as<uint32_t>(steps) >= last : as<uint32_t>(steps) > last);
  return unsigned_min(steps, axis.last_steps);
}

// For a plane that loads pairs.
template <bool KeepsOrder>
TUFF_INLINE Pairs find_pairs(const Addressing& addressing, const ImageCall& call, const ViewPlane& plane,
                             const LevelLanes& level, const F32x16& s, const F32x16& t) {
  Pairs pairs;
  const I32x16 x = pairs.x_steps = paired_steps<KeepsOrder>(Axis(addressing, call, level, 0), s, pairs.broken_lanes);
  const I32x16 y = pairs.y_steps = paired_steps<KeepsOrder>(Axis(addressing, call, level, 1), t, pairs.broken_lanes);
  const I32x16 in_first_row = level.offset_bytes + ((x >> weight_bits) << std::countr_zero(plane.layout.element_bytes));
  const I32x16 rows_bytes = (y >> weight_bits) * level.row_pitch_bytes;
  pairs.top_bytes = in_first_row + rows_bytes;
  pairs.bottom_bytes = select(y < level.last_steps[1], in_first_row + level.row_pitch_bytes + rows_bytes, in_first_row);
  if (addressing.wraps[0] == Wrap::repeat)
    pairs.wrapped_lanes = to_bits(KeepsOrder ? x >= level.last_steps[0] : x > level.last_steps[0]);
  return pairs;
}

TUFF_INLINE void place_pairs(const Pairs& pairs, const ViewPlane& plane, uint32_t lanes, Square& square) {
  store(square.left_bytes.data(), pairs.top_bytes);
  store(&square.left_bytes[1], pairs.bottom_bytes);
  square.x_weight = pairs.x_steps & (weight_one - 1);
  square.y_weight = pairs.y_steps & (weight_one - 1);
  square.is_paired = true;
  if ((pairs.wrapped_lanes & lanes) == 0) [[likely]]
    return;
  const int32_t element_bytes = plane.layout.element_bytes;
  load_apart(plane,
             select(to_mask(pairs.wrapped_lanes), (pairs.x_steps >> weight_bits) * -element_bytes, element_bytes),
             square);
}

TUFF_INLINE Pairs in_slice(Pairs pairs, const LevelLanes& level, const I32x16& slice) {
  const I32x16 slice_bytes = slice * level.slice_pitch_bytes;
  pairs.top_bytes += slice_bytes;
  pairs.bottom_bytes += slice_bytes;
  return pairs;
}

// The words of the left and then of the right texel of one row. A texel of under four bytes has other bits above it.
template <uint32_t Bytes>
using TexelWords = std::array<U32x16, (Bytes + 3) / 4>;

template <uint32_t Bytes>
TUFF_INLINE std::array<TexelWords<Bytes>, 2> load_row_pair(const ViewPlane& plane, const Square& square, size_t row) {
  std::array<TexelWords<Bytes>, 2> pair;
  const auto address = [&](int lane) { return plane.texels + square.left_bytes[row].lane[lane]; };
  if (!square.is_paired) {
    TUFF_UNROLL for (size_t i = 0; i < 2 * pair[0].size(); ++i) pair[i % 2][i / 2] =
        square.corners[2 * row + i % 2][i / 2];
  } else if constexpr (Bytes == 16) {
    pair = {load_records<uint32_t>(address), load_records<uint32_t>([&](int lane) { return address(lane) + 16; })};
  } else if constexpr (Bytes == 8) {
    const Lanes4<uint32_t> words = load_records<uint32_t>(address);
    pair = {{{words[0], words[1]}, {words[2], words[3]}}};
  } else if constexpr (Bytes == 4) {
    const auto [left, right] = load_two_words(address);
    pair = {{{left}, {right}}};
  } else {
    const U32x16 both = load_one_word<uint32_t>(address);
    pair = {{{both}, {both >> 8U * plane.layout.element_bytes}}};
  }
  return pair;
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
