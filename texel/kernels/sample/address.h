// From a position to texels along one axis, under every address mode. A linear filter counts in weight steps from the
// first texel's centre.
#pragma once

#include "texel/kernels/sample/sampling.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

// Beyond this, an offset is outside every limit that Tuff reports.
inline constexpr int32_t largest_texel_offset = 1024;
// Beyond this, a position is outside every image by more than any offset.
inline constexpr float farthest_texel = 0x1p20F;

// One axis of one level.
struct Axis {
  TUFF_INLINE Axis(const Addressing& addressing, const ImageCall& call, const LevelLanes& level, uint32_t index)
      : wrap(addressing.wraps[index]),
        is_unnormalized(addressing.is_unnormalized),
        is_power_of_two(addressing.is_power_of_two && index < 2),
        has_offset(index < addressing.offset_axes),
        offset_words(call.offset[index]),
        size(level.size[index]),
        size_steps(index < 2 ? level.size_steps[index % 2] : to_float(size << weight_bits)),
        last_steps(index < 2 ? level.last_steps[index % 2] : (size - 1) << weight_bits) {}

  [[nodiscard]] TUFF_INLINE I32x16 offset() const {
    return clamp(load_ints(offset_words), -largest_texel_offset, largest_texel_offset);
  }

  Wrap wrap;
  bool is_unnormalized, is_power_of_two, has_offset;
  const LaneWords& offset_words;
  I32x16 size;
  F32x16 size_steps;
  I32x16 last_steps;
};

TUFF_INLINE I32x16 wrap_around(const I32x16& index, const I32x16& period) {
  return index - truncate_to_int(floor((to_float(index) + 0.5F) / to_float(period))) * period;
}

TUFF_INLINE I32x16 unsigned_min(const I32x16& a, const I32x16& b) {
  return as<int32_t>(min(as<uint32_t>(a), as<uint32_t>(b)));
}

// Whole periods go first, exactly, while the float still holds the fraction.
TUFF_INLINE F32x16 within_period(const F32x16& position) { return position - floor(position); }
TUFF_INLINE F32x16 within_mirror_period(const F32x16& position) {
  return fma(round<Rounding::nearest_even>(position * 0.5F), -2.0F, position);
}

// The texel that an index reads. One that is over a border or a cube's edge gives the nearest inside.
TUFF_INLINE I32x16 wrap_index(const Axis& axis, const I32x16& index) {
  if (axis.wrap == Wrap::repeat) return wrap_around(index, axis.size);
  if (axis.wrap == Wrap::mirror) {
    const I32x16 in_period = wrap_around(index, 2 * axis.size);
    return min(in_period, 2 * axis.size - 1 - in_period);
  }
  return min(max(index, axis.wrap == Wrap::mirror_once ? ~index : 0), axis.size - 1);
}

// Under any mode but repeat. A filter that adds no offset may take a mirrored position for the one that it mirrors.
TUFF_INLINE bool folds_position(const Axis& axis, bool keeps_order) {
  return (axis.wrap == Wrap::mirror || axis.wrap == Wrap::mirror_once) && !axis.has_offset && !keeps_order;
}

TUFF_INLINE F32x16 unrounded_steps(const Axis& axis, F32x16 position, bool keeps_order) {
  if (axis.wrap == Wrap::mirror) position = within_mirror_period(position);
  if (folds_position(axis, keeps_order)) position = abs(position);
  constexpr float origin = weight_one / -2.0F;
  if (axis.is_unnormalized) [[unlikely]]
    return fma(position, weight_one, origin);
  return fma(position, axis.size_steps, origin);
}

TUFF_INLINE I32x16 offset_steps(const Axis& axis, const F32x16& unrounded) {
  const I32x16 steps = round_to_int(clamp(unrounded, -farthest_texel * weight_one, farthest_texel * weight_one));
  return axis.has_offset ? steps + (axis.offset() << weight_bits) : steps;
}

// From zero up to the size. Past `last_steps`, the second texel is the axis's first.
TUFF_INLINE I32x16 repeated_steps(const Axis& axis, const F32x16& position) {
  const F32x16 unrounded = fma(within_period(position), axis.size_steps, weight_one / -2.0F);
  const I32x16 highest = axis.last_steps | (weight_one - 1);
  if (axis.has_offset) {
    const I32x16 steps = offset_steps(axis, unrounded);
    if (axis.is_power_of_two) return steps & highest;
    return wrap_around(steps >> weight_bits, axis.size) << weight_bits | (steps & (weight_one - 1));
  }
  const I32x16 steps = round_to_int(unrounded);
  if (axis.is_power_of_two) return steps & highest;
  return unsigned_min(unsigned_min(steps, steps + highest + 1), highest);  // The outer one is for NaN.
}

// The two texels of a linear filter, or the one of a nearest filter.
struct AxisTaps {
  std::array<I32x16, 2> index;
  std::array<Mask16, 2> outside;  // Over a border or a cube's edge.
  I32x16 weight;                  // Of the second.
};

// `keeps_order` is for a gather, which shows each texel by itself.
TUFF_INLINE AxisTaps linear_taps(const Axis& axis, const F32x16& position, bool keeps_order) {
  if (axis.wrap == Wrap::repeat) {
    const I32x16 steps = repeated_steps(axis, position);
    const I32x16 first = steps >> weight_bits;
    return {{first, (first + 1) & (steps < axis.last_steps)}, {0, 0}, steps & (weight_one - 1)};
  }
  const F32x16 on_face = axis.wrap == Wrap::cube ? clamp(position, 0.0F, 1.0F) : position;
  const I32x16 steps = offset_steps(axis, unrounded_steps(axis, on_face, keeps_order));
  const I32x16 first = steps >> weight_bits;
  AxisTaps taps{{wrap_index(axis, first), wrap_index(axis, first + 1)}, {0, 0}, steps & (weight_one - 1)};
  if (axis.wrap >= Wrap::border) taps.outside = {taps.index[0] != first, taps.index[1] != first + 1};
  return taps;
}

// Adds the lanes that are over a border to `outside`.
TUFF_INLINE I32x16 nearest_index(const Axis& axis, const F32x16& position, Mask16& outside) {
  const F32x16 size = to_float(axis.size);
  if (axis.wrap == Wrap::repeat) {
    // A tiny negative position rounds to a whole period.
    const I32x16 index = unsigned_min(truncate_to_int(within_period(position) * size), axis.size - 1);
    return axis.has_offset ? wrap_around(index + axis.offset(), axis.size) : index;
  }
  const F32x16 in_period = axis.wrap == Wrap::mirror ? within_mirror_period(position) : position;
  const F32x16 texels = axis.is_unnormalized ? in_period : in_period * size;
  if ((axis.wrap == Wrap::clamp || axis.wrap == Wrap::cube) && !axis.has_offset)
    return truncate_to_int(clamp(texels, 0.0F, size - 1.0F));
  I32x16 index = truncate_to_int(floor(clamp(texels, -farthest_texel, farthest_texel)));
  if (axis.has_offset) index += axis.offset();
  const I32x16 inside = wrap_index(axis, index);
  if (axis.wrap == Wrap::border) outside |= inside != index;
  return inside;
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
