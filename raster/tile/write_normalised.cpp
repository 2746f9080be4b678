// The colour writers for UNORM, SNORM and sRGB formats.
#include "base/lanes/packed16.h"
#include "raster/tile/color_kernel.h"
#include "texel/kernels/decode_channel.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

namespace codec = texel::TUFF_CPU_LEVEL;

// The correctly rounded quotient. No quotient of such small numbers lies close enough to a tie to need more.
TUFF_INLINE F32x16 over_largest(const I32x16& code, const ChannelCode& channel) {
#if defined(__FMA__)
  return fma(to_float(code), channel.inverse_high, to_float(code) * channel.inverse_low);
#else
  return to_float(code) / channel.largest;
#endif
}

TUFF_INLINE F32x16 decode_unorm(const U32x16& word, const ChannelCode& channel, uint32_t /*component*/ = 0) {
  return over_largest(as<int32_t>(word >> U32x16(channel.shift_bits) & channel.mask), channel);
}

TUFF_INLINE U32x16 encode_unorm(const F32x16& value, const ChannelCode& channel, uint32_t /*component*/ = 0) {
  return as<uint32_t>(round_to_int(clamp(value, 0.0F, 1.0F) * channel.largest));
}

template <uint32_t Bytes>
struct UnormCodec {
  static constexpr uint32_t bytes = Bytes;
  static constexpr ColorRange range = ColorRange::unsigned_unit;
  static TUFF_INLINE Color decode(const ColorTarget& target, const Elements& elements) {
    return decode_channels<Bytes>(target, elements, decode_unorm);
  }
  static TUFF_INLINE Elements encode(const ColorTarget& target, const Color& color) {
    return encode_channels<Bytes>(target, color, encode_unorm);
  }
};

template <uint32_t Bytes>
struct SnormCodec {
  static constexpr uint32_t bytes = Bytes;
  static constexpr ColorRange range = ColorRange::signed_unit;
  static TUFF_INLINE Color decode(const ColorTarget& target, const Elements& elements) {
    return decode_channels<Bytes>(target, elements, [](const U32x16& word, const ChannelCode& channel, uint32_t) {
      const I32x16 code = as<int32_t>(word << channel.unused_high_bits) >> static_cast<int32_t>(channel.unused_bits);
      return max(over_largest(code, channel), -1.0F);
    });
  }
  static TUFF_INLINE Elements encode(const ColorTarget& target, const Color& color) {
    return encode_channels<Bytes>(target, color, [](const F32x16& value, const ChannelCode& channel, uint32_t) {
      return as<uint32_t>(round_to_int(clamp_to(range, value) * channel.largest)) & channel.mask;
    });
  }
};

// The CPU packs bytes with saturation, which saves all of the shifts and most of the clamping.
template <bool BlueFirst>
struct FourUnormBytesCodec {
  static constexpr uint32_t bytes = 4;
  static constexpr ColorRange range = ColorRange::unsigned_unit;
  static TUFF_INLINE Color decode(const ColorTarget& /*target*/, const Elements& elements) {
    return make_color([&](uint32_t i) { return as<float>(codec::decode_unorm8(elements[0] >> 8 * byte_of(i))); });
  }
  // A NaN passes the minimum and rounds to the lowest integer, which saturates to zero as negative numbers do.
  static TUFF_INLINE Elements encode(const ColorTarget& /*target*/, const Color& color) {
    return encode_blended(make_color([&](uint32_t i) { return min(F32x16(1.0F), color[i]); }));
  }
  static TUFF_INLINE Elements encode_blended(const Color& color) {
    const auto code = [&](uint32_t byte) { return round_to_int(color[byte_of(byte)] * 255.0F); };
    return {pack_saturated_bytes(code(0), code(1), code(2), code(3)), 0U, 0U, 0U};
  }

 private:
  static constexpr uint32_t byte_of(uint32_t component) {
    return BlueFirst && component % 2 == 0 ? 2 - component : component;
  }
};

template <uint32_t Bytes>
struct SrgbCodec {
  static constexpr uint32_t bytes = Bytes;
  static constexpr ColorRange range = ColorRange::unsigned_unit;
  static TUFF_INLINE Color decode(const ColorTarget& target, const Elements& elements) {
    return decode_channels<Bytes>(target, elements, [](const U32x16& word, const ChannelCode& channel, uint32_t i) {
      return i < 3 ? codec::decode_srgb_for_blending(word >> channel.shift_bits) : decode_unorm(word, channel);
    });
  }
  static TUFF_INLINE Elements encode(const ColorTarget& target, const Color& color) {
    return encode_channels<Bytes>(target, color, [](const F32x16& value, const ChannelCode& channel, uint32_t i) {
      return i < 3 ? codec::encode_srgb(value) : encode_unorm(value, channel);
    });
  }
};

}  // namespace

const WritersBySize unorm_writers = {blending_writers<UnormCodec<1>>, blending_writers<UnormCodec<2>>,
                                     blending_writers<UnormCodec<4>>, blending_writers<UnormCodec<8>>};
const WritersBySize snorm_writers = {blending_writers<SnormCodec<1>>, blending_writers<SnormCodec<2>>,
                                     blending_writers<SnormCodec<4>>, blending_writers<SnormCodec<8>>};
const WritersBySize rgba_byte_writers = {{{}, {}, blending_writers<FourUnormBytesCodec<false>>}};
const WritersBySize bgra_byte_writers = {{{}, {}, blending_writers<FourUnormBytesCodec<true>>}};
const WritersBySize srgb_writers = {blending_writers<SrgbCodec<1>>, blending_writers<SrgbCodec<2>>,
                                    blending_writers<SrgbCodec<4>>};

}  // namespace tuff::raster::TUFF_CPU_LEVEL
