// Where the direct filters find their texels: 32-bit offsets into a compact plane, from fixed-point positions.
#include "texel/kernels/sample/lod.h"
#include "texel/kernels/sample/squares.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

// The first two need normalised coordinates, no offset, and the same mode on both axes.
enum class Addressing { repeat_power_of_two, clamp_to_edge, any };

// One axis of a position after the address mode: a texel, or for a linear filter the weight steps from the first
// texel's centre. Lanes that reach an edge that this cannot handle are added to `unserved`.
template <bool Linear>
TUFF_INLINE I32x16 direct_axis(const Sampling& sampling, uint32_t axis, const I32x16& size, uint32_t& unserved) {
  constexpr float steps = Linear ? weight_one : 1;
  constexpr float origin = Linear ? -steps / 2 : 0;
  constexpr auto cube_mode = Linear ? VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER : VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
  if (axis >= sampling.axes) return 0;
  const SamplerState& state = sampling.sampler.state();
  const VkSamplerAddressMode mode = sampling.is_seamless_cube ? cube_mode : state.address_modes[axis];
  const bool has_offset = sampling.call.options.has_offset;
  const F32x16 extent = to_float(size) * steps;
  F32x16 position = sampling.position[axis];

  if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT) position -= floor(position);
  if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT && !has_offset) {
    const F32x16 scaled = max(position, 0.0F) * extent;
    if constexpr (!Linear) return min(truncate_to_int(scaled), size - 1);
    const I32x16 fixed = round_to_int(scaled) - weight_one / 2;
    return fixed + ((fixed >> 31) & (size << weight_bits));
  }

  const bool mirrors = mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT && Linear && !has_offset;
  if (mirrors) position = abs(position - 2.0F * round<Rounding::nearest_even>(position * 0.5F));
  F32x16 scaled = fma(position, state.unnormalized_coordinates ? steps : extent, origin);
  if constexpr (!Linear) scaled = floor(scaled);
  if (has_offset) scaled += to_float(texel_offset(sampling.call, axis)) * steps;
  const F32x16 inside = clamp(scaled, 0.0F, extent - steps);
  if (mode != VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE && !mirrors) unserved |= to_bits(inside != scaled);
  return round_to_int(inside);
}

template <Addressing Mode>
TUFF_INLINE I32x16 linear_axis(const Sampling& sampling, uint32_t axis, const I32x16& size, uint32_t& unserved) {
  if constexpr (Mode == Addressing::any) return direct_axis<true>(sampling, axis, size, unserved);
  const I32x16 steps = size << weight_bits;
  const F32x16 extent = to_float(steps);
  const F32x16& position = sampling.position[axis];
  constexpr float origin = weight_one / -2.0F;
  if constexpr (Mode == Addressing::clamp_to_edge) {
    return round_to_int(clamp(fma(position, extent, origin), 0.0F, extent - static_cast<float>(weight_one)));
  }
  return round_to_int(fma(position - floor(position), extent, origin)) & (steps - 1);
}

// The level's width, height and row pitch, and the offset of each lane's layer in it.
template <bool OneLevel>
TUFF_INLINE Lanes4<int32_t> direct_level(const Sampling& sampling, uint32_t levels_further) {
  const ViewLevel* table = sampling.view.planes[0].levels.data() + levels_further;
  Lanes4<int32_t> level = load_level_words<level_rows_record, OneLevel>(table, sampling.levels);
  if (sampling.has_layer)
    level[3] += sampling.layer * load_level_words<level_slices_record, OneLevel>(table, sampling.levels)[1];
  return level;
}

// Returns the lanes that it cannot serve.
template <Addressing Mode>
TUFF_INLINE uint32_t find_square(const Sampling& sampling, const Lanes4<int32_t>& level, int32_t element_bytes,
                                 TexelSquare& square) {
  const auto& [width, height, pitch_bytes, offset_bytes] = level;
  uint32_t unserved = 0;
  const I32x16 x = linear_axis<Mode>(sampling, 0, width, unserved);
  const I32x16 y = linear_axis<Mode>(sampling, 1, height, unserved);
  const I32x16 column_bytes = (x >> weight_bits) * element_bytes;
  const I32x16 in_first_row = offset_bytes + column_bytes;
  const I32x16 row = y >> weight_bits;
  const I32x16 rows_bytes = row * pitch_bytes;
  store(square.left_bytes.data(), in_first_row + rows_bytes);
  store(&square.left_bytes[1], in_first_row + ((rows_bytes + pitch_bytes) & (height - 1 > row)));
  const Mask16 wraps = Mode == Addressing::clamp_to_edge ? 0 : x > (width - 1) << weight_bits;
  square.any_wraps = Mode != Addressing::clamp_to_edge && (to_bits(wraps) & sampling.call.lanes) != 0;
  square.wraps = wraps;
  square.column_bytes = column_bytes;
  square.x_weight = x & (weight_one - 1);
  square.y_weight = y & (weight_one - 1);
  square.needs_right = (to_bits(square.x_weight != 0) & sampling.call.lanes) != 0;
  square.needs_bottom = (to_bits(square.y_weight != 0) & sampling.call.lanes) != 0;
  square.texels = sampling.view.planes[0].texels;
  square.decoded = nullptr;
  return unserved;
}

TUFF_INLINE uint32_t if_blending_levels(const Sampling& sampling, uint32_t lanes) {
  return lanes == 0 ? 0 : lanes & to_bits(sampling.next_level_weight > 0);
}

TUFF_INLINE void weigh_squares(const Sampling& sampling, const Squares& squares) {
  square_filters[static_cast<size_t>(sampling.view.view_class)](sampling, squares);
}

// An image with one level is usually a whole picture that is read upright. A tile takes it in short rows, which the CPU
// does not foresee, so this asks for what the next row of blocks will need.
TUFF_INLINE void prefetch_rows_below(const ViewPlane& plane, uint32_t offset_bytes) {
  const uintptr_t texel = reinterpret_cast<uintptr_t>(plane.texels) + offset_bytes;
  TUFF_UNROLL for (size_t row = 2; row < 6; ++row)
      __builtin_prefetch(reinterpret_cast<const void*>(texel + row * plane.levels[0].row_pitch_bytes));
}

template <Addressing Mode, bool OneLevel>
TUFF_INLINE uint32_t find_and_weigh(const Sampling& sampling) {
  const int32_t element_bytes = sampling.view.format->element_bytes;
  Squares squares;
  uint32_t unserved = find_square<Mode>(sampling, direct_level<OneLevel>(sampling, 0), element_bytes, squares.first);
  squares.second_weight = nullptr;
  if (sampling.view.levels == 1) prefetch_rows_below(sampling.view.planes[0], squares.first.left_bytes[0].lane[15]);
  if (sampling.blends_levels) {
    squares.second_weight = &sampling.next_level_weight;
    unserved |= if_blending_levels(
        sampling, find_square<Mode>(sampling, direct_level<OneLevel>(sampling, 1), element_bytes, squares.second));
  }
  weigh_squares(sampling, squares);
  return unserved & sampling.call.lanes;
}

template <Addressing Mode, bool OneLevel>
__attribute__((noinline)) uint32_t filter_levels(const Sampling& sampling) {
  return find_and_weigh<Mode, OneLevel>(sampling);
}

template <Addressing Mode>
TUFF_INLINE uint32_t filter_levels(const Sampling& sampling) {
  return sampling.levels.spread == LevelChoice::Spread::one ? filter_levels<Mode, true>(sampling)
                                                            : filter_levels<Mode, false>(sampling);
}

// These modes serve every lane.
template <Addressing Mode>
TUFF_INLINE void sample_plain(const ViewState& view, const Sampler& sampler, ImageCall& call) {
  Sampling sampling(view, sampler, call);
  sampling.has_layer = false;
  sampling.position[0] = load_floats(call.coordinate[0]);
  sampling.position[1] = load_floats(call.coordinate[1]);
  if (reads_one_level(view, sampler)) {
    select_first_level(sampling);
    find_and_weigh<Mode, true>(sampling);
    return;
  }
  select_levels_directly(sampling);
  sampling.levels.spread == LevelChoice::Spread::one ? find_and_weigh<Mode, true>(sampling)
                                                     : filter_levels<Mode, false>(sampling);
}

// A 3D view that comes here has one level.
__attribute__((noinline)) uint32_t filter_slices(const Sampling& sampling) {
  const ViewLevel& level = sampling.view.planes[0].levels[0];
  const auto depth = static_cast<int32_t>(level.depth);
  Squares squares;
  uint32_t unserved = find_square<Addressing::any>(sampling, direct_level<true>(sampling, 0),
                                                   sampling.view.format->element_bytes, squares.first);
  const I32x16 z = direct_axis<true>(sampling, 2, depth, unserved);
  const I32x16 slice = z >> weight_bits;
  const I32x16 weight = z & (weight_one - 1);
  const auto move_to = [&](TexelSquare& square, const I32x16& index) {
    for (LaneWords& row : square.left_bytes)
      store(&row, load_words(row) + as<uint32_t>(index) * level.slice_pitch_bytes);
  };
  squares.second = squares.first;
  squares.second_weight = &weight;
  move_to(squares.first, slice);
  move_to(squares.second, (slice + 1) & (slice < depth - 1));
  weigh_squares(sampling, squares);
  return unserved & sampling.call.lanes;
}

// With elements of one byte and rows of 65536, an offset is a row above a column.
uint32_t decode_square(const Sampling& sampling, uint32_t levels_further, TexelSquare& square,
                       std::array<DecodedElements, 4>& decoded) {
  const PlaneLevels levels(sampling.view.planes[0], sampling.levels, levels_further);
  const std::array<I32x16, 3>& size = levels.lanes.size;
  const uint32_t unserved = find_square<Addressing::any>(sampling, {size[0], size[1], 0x10000, 0}, 1, square);
  const I32x16 first = load_ints(square.left_bytes[0]);
  const I32x16 last = as<int32_t>(square.right_bytes(1, 1));
  load_compressed(levels, {min(first & 0xFFFF, size[0] - 1), min(last & 0xFFFF, size[0] - 1)},
                  {first >> 16, last >> 16}, sampling.has_layer ? sampling.layer : 0, decoded);
  square.decoded = decoded.data();
  return unserved;
}

__attribute__((noinline)) uint32_t filter_compressed(const Sampling& sampling) {
  Squares squares;
  std::array<std::array<DecodedElements, 4>, 2> decoded;
  uint32_t unserved = decode_square(sampling, 0, squares.first, decoded[0]);
  squares.second_weight = sampling.blends_levels ? &sampling.next_level_weight : nullptr;
  if (sampling.blends_levels)
    unserved |= if_blending_levels(sampling, decode_square(sampling, 1, squares.second, decoded[1]));
  weigh_squares(sampling, squares);
  return unserved & sampling.call.lanes;
}

TUFF_INLINE Texels read_nearest(const Sampling& sampling, uint32_t levels_further, uint32_t& unserved) {
  const ViewPlane& plane = sampling.view.planes[0];
  const auto [width, height, pitch_bytes, offset_bytes] = direct_level<false>(sampling, levels_further);
  I32x16 offsets = offset_bytes + direct_axis<false>(sampling, 0, width, unserved) * plane.format->element_bytes +
                   direct_axis<false>(sampling, 1, height, unserved) * pitch_bytes;
  if (sampling.axes == 3) {
    const ViewLevel& level = plane.levels[0];
    offsets += direct_axis<false>(sampling, 2, static_cast<int32_t>(level.depth), unserved) *
               static_cast<int32_t>(level.slice_pitch_bytes);
  }
  if (sampling.view.levels == 1) prefetch_rows_below(plane, offsets[15]);
  Texels texels = load_at_offsets(*plane.format, plane.texels, as<uint32_t>(offsets));
  compare_if_asked(sampling, texels);
  return texels;
}

}  // namespace

void sample_plain_clamped(const ViewState& view, const Sampler& sampler, ImageCall& call) {
  sample_plain<Addressing::clamp_to_edge>(view, sampler, call);
}

void sample_plain_repeated(const ViewState& view, const Sampler& sampler, ImageCall& call) {
  sample_plain<Addressing::repeat_power_of_two>(view, sampler, call);
}

uint32_t filter_direct_linear(const Sampling& sampling) {
  if (sampling.axes == 3) return filter_slices(sampling);
  if (sampling.view.format->is_compressed()) return filter_compressed(sampling);
  const SamplerState& state = sampling.sampler.state();
  const VkSamplerAddressMode mode = state.address_modes[0];
  if (mode == state.address_modes[1] && !sampling.is_seamless_cube && !sampling.call.options.has_offset &&
      !state.unnormalized_coordinates) {
    if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT && sampling.view.is_power_of_two)
      return filter_levels<Addressing::repeat_power_of_two>(sampling);
    if (mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE) return filter_levels<Addressing::clamp_to_edge>(sampling);
  }
  return filter_levels<Addressing::any>(sampling);
}

__attribute__((flatten)) uint32_t filter_direct_nearest(const Sampling& sampling) {
  uint32_t unserved = 0;
  Texels texels = read_nearest(sampling, 0, unserved);
  if (sampling.blends_levels) [[unlikely]] {
    uint32_t unserved_next = 0;
    const Texels next = read_nearest(sampling, 1, unserved_next);
    const F32x16 weight = to_fraction(sampling.next_level_weight);
    TUFF_UNROLL for (int i = 0; i < 4; ++i) texels[i] =
        as<uint32_t>(mix(as<float>(texels[i]), as<float>(next[i]), weight));
    unserved |= if_blending_levels(sampling, unserved_next);
  }
  give_swizzled(sampling.call, texels, sampling.view.swizzle, *sampling.view.format);
  return unserved & sampling.call.lanes;
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
