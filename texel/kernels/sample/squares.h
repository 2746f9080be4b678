// A sample is a weighted sum of squares of four texels: one for each level, slice and anisotropic tap. Those of several
// calls are located before any is weighed, so that their loads overlap and the format is looked at once.
#pragma once

#include "texel/kernels/access/load.h"
#include "texel/kernels/blocks/blocks.h"
#include "texel/kernels/sample/address.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

// Corners count in rows. Pairs are still in the image, where each right texel follows its left one or has no weight.
struct Square {
  enum class Source : uint8_t { pairs, loaded } source;
  enum class Outside : uint8_t { none, border, cube_corner } outside_kind;  // If loaded.
  bool is_first;                                                            // Of its call's, which follow one another.
  ImageCall* call;
  I32x16 x_weight, y_weight;
  F32x16 share;                         // Of the sum of this square and those before it. Not set for the first.
  std::array<LaneWords, 2> left_bytes;  // Of the top and of the bottom row of pairs.
  std::array<Mask16, 4> outside;
  std::array<Elements, 4> corners;
  LaneWords padding;  // To an odd number of cache lines.

  TUFF_INLINE void note_loaded() {
    source = Source::loaded;
    outside_kind = Outside::none;
  }
};

// Gives each call the sum of its squares. `sum` carries that of the last call into the next list, which may add to it.
using WeighFunction = void (*)(const ViewPlane& plane, const Sampler& sampler, std::span<Square> squares,
                               Lanes4<float>& sum);
extern const std::array<WeighFunction, weigh_path_count> weigh_functions;  // By WeighPath.
void weigh_general(const ViewPlane& plane, const Sampler& sampler, std::span<Square> squares, Lanes4<float>& sum);

// Squares that wait to be weighed.
class Squares {
 public:
  TUFF_INLINE explicit Squares(const Sampler& sampler) : sampler_(sampler) {}

  // For the squares that are added from now on.
  TUFF_INLINE void weigh_with(const ViewPlane& plane, WeighFunction weigh) {
    if (&plane != plane_ || weigh != weigh_) finish();
    plane_ = &plane;
    weigh_ = weigh;
  }

  TUFF_INLINE Square& add(ImageCall& call, bool is_first) {
    if (count_ == list_.size()) [[unlikely]]
      finish();
    Square& square = list_[count_++];
    square.is_first = is_first;
    square.call = &call;
    return square;
  }

  [[nodiscard]] TUFF_INLINE std::span<const Square> waiting() const { return {list_.data(), count_}; }

  TUFF_INLINE void finish() {
    if (count_ != 0) weigh_(*plane_, sampler_, {list_.data(), count_}, sum_);
    count_ = 0;
  }

 private:
  std::array<Square, base::most_joined_calls> list_;
  Lanes4<float> sum_;
  const Sampler& sampler_;
  const ViewPlane* plane_ = nullptr;
  WeighFunction weigh_ = nullptr;
  size_t count_ = 0;
};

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

// Loads pairs whose right texels lie these many bytes after the left ones.
void load_apart(const ViewPlane& plane, I32x16 to_right_bytes, Square& square);

// Loads a square that is all border.
void load_border(const ViewPlane& plane, const Sampler& sampler, Square& square);

// Where a square is, if the address modes leave it whole or only wrap it round.
struct SquareSteps {
  I32x16 x, y;
  uint32_t broken_lanes = 0;  // These need load_square.
  uint32_t border_lanes = 0;  // These read nothing but the border.
  uint32_t x_wrapped_lanes = 0;
  uint32_t y_wrapped_lanes = 0;
};

// Inside the level, whatever the position.
template <bool KeepsOrder>
TUFF_INLINE I32x16 paired_steps(const Axis& axis, const F32x16& position, SquareSteps& found) {
  // A lone texel, as a material's default texture has, need not be paired with itself.
  if (axis.wrap == Wrap::repeat) return repeated_steps(axis, position) & (KeepsOrder ? -1 : axis.last_steps != 0);
  const F32x16 unrounded = unrounded_steps(axis, position, KeepsOrder);
  // Where both texels are the edge's, it makes no difference to give one of them all the weight.
  const bool clamps = !KeepsOrder && (axis.wrap == Wrap::clamp || folds_position(axis, KeepsOrder));
  if (clamps && !axis.has_offset) return round_to_int(clamp(unrounded, 0.0F, to_float(axis.last_steps)));
  if (clamps) return clamp(offset_steps(axis, unrounded), 0, axis.last_steps);
  const I32x16 steps = axis.has_offset ? offset_steps(axis, unrounded) : round_to_int(unrounded);
  const U32x16 last = as<uint32_t>(axis.last_steps);
  if (axis.wrap == Wrap::border)
    found.border_lanes |= to_bits(as<uint32_t>(steps + weight_one) >= last + 2U * weight_one);
  found.broken_lanes |= to_bits(KeepsOrder ? as<uint32_t>(steps) >= last : as<uint32_t>(steps) > last);
  return unsigned_min(steps, axis.last_steps);
}

template <bool KeepsOrder>
TUFF_INLINE SquareSteps find_steps(const Addressing& addressing, const ImageCall& call, const LevelLanes& level,
                                   const F32x16& s, const F32x16& t) {
  SquareSteps steps;
  steps.x = paired_steps<KeepsOrder>(Axis(addressing, call, level, 0), s, steps);
  steps.y = paired_steps<KeepsOrder>(Axis(addressing, call, level, 1), t, steps);
  const auto wrapped = [&](size_t axis, const I32x16& along) {
    const I32x16& last = level.last_steps[axis];
    return addressing.wraps[axis] == Wrap::repeat ? to_bits(KeepsOrder ? along >= last : along > last) : 0;
  };
  steps.x_wrapped_lanes = wrapped(0, steps.x);
  steps.y_wrapped_lanes = wrapped(1, steps.y);
  return steps;
}

// A level, and a slice of it if the view has any.
struct SquarePicture {
  const LevelLanes& lanes;
  const ViewLevel* shared;  // Null if lanes read different levels.
  bool has_slice;
  I32x16 slice;
};

TUFF_INLINE void place_pairs(const ViewPlane& plane, const SquareSteps& steps, const SquarePicture& picture,
                             uint32_t lanes, Square& square) {
  const LevelLanes& level = picture.lanes;
  const I32x16 column_bytes = (steps.x >> weight_bits) * plane.layout.element_bytes;
  const I32x16 in_first_row =
      (picture.has_slice ? level.offset_bytes + picture.slice * level.slice_pitch_bytes : level.offset_bytes) +
      column_bytes;
  const I32x16 top_bytes = in_first_row + (steps.y >> weight_bits) * level.row_pitch_bytes;
  store(square.left_bytes.data(), top_bytes);
  store(&square.left_bytes[1], select(steps.y < level.last_steps[1], top_bytes + level.row_pitch_bytes, in_first_row));
  square.source = Square::Source::pairs;
  if ((steps.x_wrapped_lanes & lanes) != 0) [[unlikely]]
    load_apart(plane, select(to_mask(steps.x_wrapped_lanes), -column_bytes, plane.layout.element_bytes), square);
}

// Returns false unless the lanes lie close together in one picture.
TUFF_INLINE bool place_in_map(const ViewPlane& plane, const SquareSteps& steps, const SquarePicture& picture,
                              uint32_t lanes, Square& square) {
  if (picture.shared == nullptr || ((steps.x_wrapped_lanes | steps.y_wrapped_lanes) & lanes) != 0) return false;
  const int32_t slice = picture.has_slice ? picture.slice[0] : 0;
  if (picture.has_slice && (to_bits(picture.slice != slice) & lanes) != 0) return false;
  square.note_loaded();
  const U32x16 places = as<uint32_t>(steps.x >> weight_bits | (steps.y << (16 - weight_bits) & ~0xFFFF));
  return load_mapped_blocks(plane, *picture.shared, slice, places, lanes, square.corners.data());
}

// For a plane with a SquarePath. Returns false if the square needs load_square.
TUFF_INLINE bool place_square(const ViewPlane& plane, const Sampler& sampler, const SquareSteps& steps,
                              const SquarePicture& picture, uint32_t lanes, Square& square) {
  if ((steps.broken_lanes & lanes) != 0) {
    if ((lanes & ~steps.border_lanes) != 0) return false;
    load_border(plane, sampler, square);
    return true;
  }
  square.x_weight = steps.x & (weight_one - 1);
  square.y_weight = steps.y & (weight_one - 1);
  if (plane.square_path == SquarePath::mapped_blocks) [[unlikely]]
    return place_in_map(plane, steps, picture, lanes, square);
  place_pairs(plane, steps, picture, lanes, square);
  return true;
}

// A tile takes a texture in short strips, at any angle, which the CPU does not foresee. This asks for what the block of
// pixels below will read: the lanes of the diagonal cross every row, and move four pixels down. At up to one texel a
// pixel, one of each square's `Rows` is enough.
template <size_t Rows>
TUFF_INLINE void prefetch_block_below(const ViewPlane& plane, const Square& square) {
  if (square.source != Square::Source::pairs) return;
  const auto& top = square.left_bytes[0].lane;
  const auto step_bytes = static_cast<int32_t>((top[10] - top[0]) + (top[2] - top[0]));
  const uintptr_t below = reinterpret_cast<uintptr_t>(plane.texels) + step_bytes;
  constexpr std::array<size_t, 4> diagonal{0, 3, 12, 15};
  TUFF_UNROLL for (size_t i = 0; i < 4 * Rows; ++i) {
    __builtin_prefetch(reinterpret_cast<const void*>(below + square.left_bytes[1 - i / 4].lane[diagonal[i % 4]]));
  }
}

// The words of one texel. One of under four bytes has other bits above it.
template <uint32_t Bytes>
using TexelWords = std::array<U32x16, (Bytes + 3) / 4>;

// A left and a right texel.
template <uint32_t Bytes>
using TexelPair = std::array<TexelWords<Bytes>, 2>;

// `Bytes` is 2 for texels of one byte too.
template <uint32_t Bytes>
TUFF_INLINE TexelPair<Bytes> load_row_pair(const ViewPlane& plane, const Square& square, size_t row) {
  TexelPair<Bytes> pair;
  const auto address = [&](int lane) { return plane.texels + square.left_bytes[row].lane[lane]; };
  if (square.source == Square::Source::loaded) [[unlikely]] {
    TUFF_UNROLL for (size_t i = 0; i < (Bytes + 3) / 4 * 2; ++i) pair[i % 2][i / 2] =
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
