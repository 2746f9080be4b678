// The filter that serves every view, sampler and operation, one stage after another.
#include "texel/kernels/access/load.h"
#include "texel/kernels/sample/cube.h"
#include "texel/kernels/sample/filter.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

// The two texels of one axis. Under a border or on a seamless cube they may lie outside the level.
struct AxisTaps {
  std::array<I32x16, 2> index;
  F32x16 weight;  // Of the second.
  bool has_weight;
};

TUFF_INLINE I32x16 wrap_around(const I32x16& index, const I32x16& period) {
  return index - truncate_to_int(floor((to_float(index) + 0.5F) / to_float(period))) * period;
}

TUFF_INLINE I32x16 apply_address_mode(VkSamplerAddressMode mode, const I32x16& index, const I32x16& size) {
  switch (mode) {
    case VK_SAMPLER_ADDRESS_MODE_REPEAT:
      return wrap_around(index, size);
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT: {
      const I32x16 in_period = wrap_around(index, 2 * size);
      return min(in_period, 2 * size - 1 - in_period);
    }
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER:
      return index;
    case VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE:
      return min(max(index, ~index), size - 1);
    default:
      return clamp(index, 0, size - 1);
  }
}

AxisTaps find_taps(const Sampling& sampling, const PlaneFilter& filter, const I32x16& size, uint32_t axis) {
  const SamplerState& state = sampling.sampler.state();
  const VkSamplerAddressMode mode =
      sampling.is_seamless_cube ? VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE : state.address_modes[axis];
  F32x16 position = sampling.position[axis];
  // Whole periods go first, while the float still holds the fraction.
  if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT) position -= floor(position);
  if (mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT) position -= 2.0F * floor(position * 0.5F);
  if (sampling.is_seamless_cube) position = clamp(position, 0.0F, 1.0F);
  const F32x16 scale = state.unnormalized_coordinates ? filter.unnormalized_scale[axis] : to_float(size);
  const F32x16 texels = clamp(fma(position, scale, filter.shift_texels[axis]), -0x1p20F, 0x1p20F);

  const I32x16 steps = round_to_int(texels * static_cast<float>(weight_one)) - weight_one / 2;
  I32x16 first = select(filter.is_linear, steps >> weight_bits, truncate_to_int(floor(texels)));
  const I32x16 weight = steps & (weight_one - 1) & filter.is_linear;
  if (sampling.call.options.has_offset && sampling.call.options.dim != ImageDim::cube)
    first += texel_offset(sampling.call, axis);

  AxisTaps taps{{first, first + 1}, to_fraction(weight), (to_bits(weight > 0) & sampling.call.lanes) != 0};
  if (sampling.is_seamless_cube) {
    taps.index[0] = select(filter.is_linear, first, min(first, size - 1));
  } else {
    for (I32x16& index : taps.index) index = apply_address_mode(mode, index, size);
  }
  return taps;
}

// Reads and combines the texels around each lane's position in one level.
class LevelFilter {
 public:
  LevelFilter(const Sampling& sampling, const PlaneFilter& filter, uint32_t levels_further)
      : sampling_(sampling), levels_(sampling.view.planes[filter.plane], sampling.levels, levels_further) {
    for (uint32_t axis = 0; axis < 3; ++axis) {
      taps_[axis] = axis < sampling.axes ? find_taps(sampling, filter, levels_.lanes.size[axis], axis) : AxisTaps{};
    }
  }

  // Bit 0 of `corner` chooses the second column, bit 1 the second row, and bit 2 the second slice.
  [[nodiscard]] Texels read(uint32_t corner) const {
    Texels texels = read_unless_cube_corner(corner);
    if (!sampling_.is_seamless_cube || sampling_.view.format->is_integer()) return texels;
    const Mask16 is_corner = is_outside(0, corner & 1U) & is_outside(1, corner >> 1U);
    if ((to_bits(is_corner) & sampling_.call.lanes) == 0) return texels;

    // Three faces meet here, and the other three taps are their corner texels.
    const Texels a = read_unless_cube_corner(corner ^ 1U);
    const Texels b = read_unless_cube_corner(corner ^ 2U);
    const Texels c = read_unless_cube_corner(corner ^ 3U);
    for (int i = 0; i < 4; ++i) {
      const F32x16 first = as<float>(a[i]);
      const F32x16 mean = first + ((as<float>(b[i]) - first) + (as<float>(c[i]) - first)) / 3.0F;
      texels[i] = select(is_corner, as<uint32_t>(mean), texels[i]);
    }
    return texels;
  }

  // Filters along the first `axes` axes, on the side of the others that `corner` names.
  [[nodiscard]] Texels filter(uint32_t axes, uint32_t corner = 0) const {
    if (axes == 0) return read(corner);
    Texels result = filter(axes - 1, corner);
    const AxisTaps& taps = taps_[axes - 1];
    if (taps.has_weight) reduce(sampling_, result, filter(axes - 1, corner | 1U << (axes - 1)), taps.weight);
    return result;
  }

  static void reduce(const Sampling& sampling, Texels& result, const Texels& other, const F32x16& weight) {
    const VkSamplerReductionMode mode = sampling.sampler.state().reduction;
    TUFF_UNROLL for (int i = 0; i < 4; ++i) {
      const F32x16 a = as<float>(result[i]);
      const F32x16 b = as<float>(other[i]);
      if (mode == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE) {
        result[i] = as<uint32_t>(mix(a, b, weight));
      } else {
        result[i] =
            as<uint32_t>(select(weight == 0.0F, a, mode == VK_SAMPLER_REDUCTION_MODE_MIN ? min(a, b) : max(a, b)));
      }
    }
  }

 private:
  [[nodiscard]] TUFF_INLINE Mask16 is_outside(uint32_t axis, uint32_t side) const {
    return as<uint32_t>(taps_[axis].index[side]) >= as<uint32_t>(levels_.lanes.size[axis]);
  }

  [[nodiscard]] Texels read_unless_cube_corner(uint32_t corner) const {
    const std::array<I32x16, 3>& size = levels_.lanes.size;
    TexelPosition position;
    Mask16 outside = 0;
    TUFF_UNROLL for (uint32_t axis = 0; axis < 3; ++axis) {
      position[axis] = taps_[axis].index[corner >> axis & 1U];
      outside |= is_outside(axis, corner >> axis & 1U);
    }
    if (sampling_.has_layer) position[2] = sampling_.layer;
    const bool reaches_outside = (to_bits(outside) & sampling_.call.lanes) != 0;
    if (reaches_outside && sampling_.is_seamless_cube) {
      const CubeTexel folded = fold_over_edge({position[0], position[1], sampling_.face}, size[0]);
      position = {select(outside, folded.x, position[0]), select(outside, folded.y, position[1]),
                  position[2] + ((folded.face - sampling_.face) & outside)};
    }
    TUFF_UNROLL for (int axis = 0; axis < 3; ++axis) position[axis] = clamp(position[axis], 0, size[axis] - 1);
    if (sampling_.view.samples > 1) position[2] *= static_cast<int32_t>(sampling_.view.samples);

    Texels texels = load_texels(levels_, position);
    if (reaches_outside && !sampling_.is_seamless_cube) {
      replace_texels(texels, outside, *levels_.plane.format,
                     sampling_.sampler.border(levels_.plane.format->is_integer()));
    }
    compare_if_asked(sampling_, texels);
    return texels;
  }

  const Sampling& sampling_;
  PlaneLevels levels_;
  std::array<AxisTaps, 3> taps_;
};

}  // namespace

Mask16 linear_lanes(const Sampling& sampling) {
  const SamplerState& state = sampling.sampler.state();
  const auto is_linear = [](VkFilter filter) { return Mask16(filter == VK_FILTER_NEAREST ? 0 : -1); };
  return select(sampling.magnified, is_linear(state.mag_filter), is_linear(state.min_filter));
}

Texels filter_plane(const Sampling& sampling, const PlaneFilter& filter) {
  Texels result = LevelFilter(sampling, filter, 0).filter(sampling.axes);
  if (sampling.blends_levels) {
    LevelFilter::reduce(sampling, result, LevelFilter(sampling, filter, 1).filter(sampling.axes),
                        to_fraction(sampling.next_level_weight));
  }
  return result;
}

void filter_general(const Sampling& sampling) {
  const Texels texels = filter_plane(sampling, {.is_linear = linear_lanes(sampling)});
  give_swizzled(sampling.call, texels, sampling.view.swizzle, *sampling.view.format);
}

void gather_general(const Sampling& sampling) {
  const LevelFilter level(sampling, {.is_linear = -1}, 0);
  const base::ImageOptions options = sampling.call.options;
  const uint8_t source = sampling.view.swizzle[options.has_reference ? 0 : options.gather_component % 4];
  const U32x16 constant = source == swizzle_one ? one_bits(*sampling.view.format) : 0U;
  constexpr std::array<uint32_t, 4> corners{2, 3, 1, 0};
  for (int i = 0; i < 4; ++i)
    store(&sampling.call.texel[i], source < swizzle_zero ? level.read(corners[i])[source] : constant);
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
