// The general colour writer: any format and any mode. Logic ops and advanced blends have no other.
#include "raster/tile/color_kernel.h"
#include "texel/kernels/srgb.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

ColorRange range_of(const texel::FormatInfo& format) {
  if (format.numeric == texel::Numeric::sfloat || format.numeric == texel::Numeric::ufloat)
    return ColorRange::unlimited;
  return format.numeric == texel::Numeric::snorm ? ColorRange::signed_unit : ColorRange::unsigned_unit;
}

bool blends(const ColorTarget& target) {
  return target.mode != ColorMode::replace && target.mode != ColorMode::logic_op;
}

Color decode_any(const texel::FormatInfo& format, const Elements& elements) {
  const Lanes4<uint32_t> texels = texel::TUFF_CPU_LEVEL::decode(format, elements);
  return make_color([&](uint32_t i) {
    const texel::Channel channel = format.channels[i];
    if (format.numeric != texel::Numeric::srgb || i == 3 || channel.bits == 0) return as<float>(texels[i]);
    return texel::TUFF_CPU_LEVEL::decode_srgb_for_blending(elements[0] >> channel.shift_bits);
  });
}

Elements encode_any(const texel::FormatInfo& format, const Color& color) {
  return texel::TUFF_CPU_LEVEL::encode(
      format, {as<uint32_t>(color[0]), as<uint32_t>(color[1]), as<uint32_t>(color[2]), as<uint32_t>(color[3])});
}

Elements combine_any(const Color& source, const Slots& outputs, const ColorTarget& target, const DrawState& state,
                     const Elements& elements) {
  const texel::FormatInfo& format = *target.format;
  if (!blends(target)) {
    Elements result = encode_any(format, source);
    for (size_t i = 0; i < result.size() && target.mode == ColorMode::logic_op; ++i)
      result[i] = apply_logic_op(state.logic_op, result[i], elements[i]);
    return result;
  }
  const ColorRange range = range_of(format);
  const Color stored = decode_any(format, elements);
  const BlendState& blending = state.blend[target.attachment];
  if (target.mode == ColorMode::advanced_blend) {
    const uint32_t steps = format.numeric == texel::Numeric::unorm ? (1U << format.channels[0].bits) - 1 : 0;
    const float rounding = steps != 0 ? 0.5F / static_cast<float>(steps) : 0.0F;
    return encode_any(format, blend_advanced(blending.advanced, source, stored, rounding));
  }
  return encode_any(format, blend(blending.equation, {source, load_output(outputs, target.second_source_slot, range),
                                                      blend_constant(state, range), stored}));
}

template <uint32_t Bytes>
struct AnyCombiner {
  static constexpr uint32_t bytes = Bytes;
  static constexpr bool reads_stored = true;
  static constexpr auto combine = combine_any;

  static Color load_source(const Slots& outputs, const ColorTarget& target) {
    return load_output(outputs, target.first_slot, blends(target) ? range_of(*target.format) : ColorRange::unlimited);
  }
};

template <uint32_t Bytes>
constexpr WritersByMode for_every_mode = [] {
  WritersByMode writers{};
  writers.fill(writer_of<AnyCombiner<Bytes>>);
  return writers;
}();

}  // namespace

const WritersBySize any_writers = {for_every_mode<1>, for_every_mode<2>,  for_every_mode<4>,
                                   for_every_mode<8>, for_every_mode<16>, for_every_mode<12>};

}  // namespace tuff::raster::TUFF_CPU_LEVEL
