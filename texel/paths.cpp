#include "texel/paths.h"

#include <algorithm>
#include <bit>

#include "texel/view.h"

namespace tuff::texel {
namespace {

struct Shape {
  uint32_t bytes, channels;
  WeighPath path;
};

// Elements of 1, 3, 6 and 12 bytes are loaded as the next size up, and three channels are weighed as four.
WeighPath first_that_fits(const FormatInfo& format, std::initializer_list<Shape> shapes) {
  const uint32_t bytes = std::bit_ceil(std::max<uint32_t>(format.element_bytes, 2));
  const auto channels = std::ranges::count_if(format.channels, [](Channel channel) { return channel.bits != 0; });
  for (const Shape& shape : shapes) {
    if (shape.bytes == bytes && shape.channels >= channels) return shape.path;
  }
  return WeighPath::general;
}

}  // namespace

LoadPath choose_load_path(const FormatInfo& format) {
  if (!format.is_compressed()) return LoadPath::rows;
  // Any one texel of these takes a few operations, so every lane decodes its own.
  return format.encoding <= Encoding::bc5 ? LoadPath::bc1_to_bc5 : LoadPath::cached_blocks;
}

SquarePath choose_square_path(const FormatInfo& format, bool is_compact) {
  if (!is_compact) return SquarePath::one_by_one;  // The others count in 32 bits.
  if (format.is_compressed()) return format.block_width == 4 ? SquarePath::mapped_blocks : SquarePath::one_by_one;
  return std::has_single_bit(format.element_bytes) && format.element_bytes <= 16 ? SquarePath::pairs
                                                                                 : SquarePath::one_by_one;
}

WeighPath choose_weigh_path(const FormatInfo& decoded) {
  using enum WeighPath;
  const bool is_four_bytes = decoded.element_bytes == 4 && decoded.channels[3].bits == 8;
  switch (decoded.numeric) {
    case Numeric::unorm:
    case Numeric::uscaled:
      // Four bytes and two weights of eight bits fit 16-bit arithmetic.
      if (is_four_bytes && decoded.numeric == Numeric::unorm) return four_bytes;
      return first_that_fits(decoded, {{2, 1, unsigned_2x1},
                                       {2, 2, unsigned_2x2},
                                       {2, 4, unsigned_2x4},
                                       {4, 1, unsigned_4x1},
                                       {4, 2, unsigned_4x2},
                                       {4, 4, unsigned_4x4},
                                       {8, 4, unsigned_8x4}});
    case Numeric::snorm:
    case Numeric::sscaled:
      return first_that_fits(
          decoded,
          {{2, 1, signed_2x1}, {2, 2, signed_2x2}, {4, 2, signed_4x2}, {4, 4, signed_4x4}, {8, 4, signed_8x4}});
    case Numeric::srgb:
      return is_four_bytes ? four_srgb_bytes : general;
    case Numeric::ufloat:
      return decoded.encoding == Encoding::shared_exponent ? shared_exponent : small_floats;
    case Numeric::sfloat:
      if (decoded.channels[0].bits == 16)
        return first_that_fits(decoded, {{2, 1, halves_2x1}, {4, 2, halves_4x2}, {8, 4, halves_8x4}});
      if (decoded.channels[0].bits > 32) return general;
      return first_that_fits(decoded, {{4, 1, floats_4x1}, {8, 2, floats_8x2}, {16, 4, floats_16x4}});
    default:
      return general;
  }
}

WeighPath choose_compare_path(const FormatInfo& decoded) {
  if (decoded.format == VK_FORMAT_D16_UNORM) return WeighPath::compare_d16;
  if (decoded.format == VK_FORMAT_X8_D24_UNORM_PACK32) return WeighPath::compare_d24;
  return decoded.format == VK_FORMAT_D32_SFLOAT ? WeighPath::compare_d32 : WeighPath::general;
}

Border choose_border(const std::array<uint32_t, 4>& float_color) {
  using Words = std::array<uint32_t, 4>;
  constexpr auto one = std::bit_cast<uint32_t>(1.0F);
  if (float_color == Words{}) return Border::transparent_black;
  if (float_color == Words{0, 0, 0, one}) return Border::opaque_black;
  return float_color == Words{one, one, one, one} ? Border::opaque_white : Border::other;
}

bool needs_general_weighing(const SamplerState& state, Border border) {
  const bool has_border = std::ranges::count(state.address_modes, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER) != 0;
  return state.reduction != VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE || (has_border && border == Border::other);
}

SamplePath choose_sample_path(const SamplerState& state) {
  using enum SamplePath;
  // With two filters the level of detail chooses between them, and with anisotropy it sets the number of taps.
  if (state.mag_filter != state.min_filter || state.max_anisotropy > 1) return in_stages;
  const bool is_nearest = state.min_filter == VK_FILTER_NEAREST;
  const VkSamplerAddressMode mode = state.address_modes[0];
  if (!state.unnormalized_coordinates && mode == state.address_modes[1]) {
    if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT) return is_nearest ? nearest_repeat : linear_repeat;
    if (mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE) return is_nearest ? nearest_clamp : linear_clamp;
  }
  return is_nearest ? nearest_any : linear_any;
}

uint8_t find_direct_paths(const ViewState& view, bool has_reference, bool wants_integers) {
  using enum SamplePath;
  const ViewPlane& plane = view.planes[0];
  if (plane.texels == nullptr || view.has_conversion || view.min_lod != 0 || (wants_integers && !view.holds_integers))
    return 0;
  const auto bit = [](SamplePath path) { return 1U << static_cast<uint32_t>(path); };
  uint32_t paths = 0;
  if (plane.square_path != SquarePath::one_by_one) paths |= bit(linear_repeat) | bit(linear_clamp) | bit(linear_any);
  if (plane.gives_nearest(has_reference)) paths |= bit(nearest_repeat) | bit(nearest_clamp) | bit(nearest_any);
  return paths;
}

}  // namespace tuff::texel
