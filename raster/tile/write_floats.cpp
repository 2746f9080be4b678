// The colour writers for floating-point formats, and for integers of 32 bits, which are copied alike.
#include "raster/tile/color_kernel.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

template <uint32_t Bytes>
struct HalfCodec {
  static constexpr uint32_t bytes = Bytes;
  static constexpr ColorRange range = ColorRange::unlimited;
  static TUFF_INLINE Color decode(const ColorTarget& /*target*/, const Elements& elements) {
    if constexpr (Bytes == 2) return {half_to_float(elements[0]), 0.0F, 0.0F, 1.0F};
    const auto [red, green] = halves_to_floats(elements[0]);
    if constexpr (Bytes == 4) return {red, green, 0.0F, 1.0F};
    const auto [blue, alpha] = halves_to_floats(elements[1]);
    return {red, green, blue, alpha};
  }
  static TUFF_INLINE Elements encode(const ColorTarget& /*target*/, const Color& color) {
    if constexpr (Bytes == 2) return {float_to_half(color[0]), 0U, 0U, 0U};
    const auto pair = [&](size_t first) {
      return float_to_half(color[first]) | float_to_half(color[first + 1]) << 16U;
    };
    return {pair(0), Bytes == 8 ? pair(2) : 0U, 0U, 0U};
  }
};

// B10G11R11: halves without their sign and their lowest bits.
struct UnsignedFloatCodec {
  static constexpr uint32_t bytes = 4;
  static constexpr ColorRange range = ColorRange::unlimited;
  static TUFF_INLINE Color decode(const ColorTarget& /*target*/, const Elements& elements) {
    const U32x16& word = elements[0];
    return {half_to_float(word << 4U & 0x7FF0U), half_to_float(word >> 7U & 0x7FF0U),
            half_to_float(word >> 17U & 0x7FE0U), 1.0F};
  }
  static TUFF_INLINE Elements encode(const ColorTarget& /*target*/, const Color& color) {
    return {to_half<6>(color[0]) >> 4U | to_half<6>(color[1]) << 7U | to_half<5>(color[2]) << 17U, 0U, 0U, 0U};
  }

 private:
  // A sum with a larger power of two rounds to the nearest even mantissa, after which the half is exact.
  template <uint32_t MantissaBits>
  static TUFF_INLINE U32x16 to_half(const F32x16& value) {
    constexpr float largest = 65536.0F - (32768U >> MantissaBits);
    constexpr uint32_t kept_bits = 0x8000U - (0x400U >> MantissaBits);
    const F32x16 finite = clamp(value, 0.0F, largest);
    const F32x16 larger = masked(max(finite, 0x1p-14F), 0x7F800000U) * static_cast<float>(1U << (23 - MantissaBits));
    return float_to_half(select(value < __builtin_inff(), finite + larger - larger, value)) & kept_bits;
  }
};

template <uint32_t Bytes>
struct WordCodec {
  static constexpr uint32_t bytes = Bytes;
  static constexpr ColorRange range = ColorRange::unlimited;
  static TUFF_INLINE Color decode(const ColorTarget& /*target*/, const Elements& elements) {
    return make_color(
        [&](uint32_t i) { return i < Bytes / 4 ? as<float>(elements[i]) : F32x16(i == 3 ? 1.0F : 0.0F); });
  }
  static TUFF_INLINE Elements encode(const ColorTarget& /*target*/, const Color& color) {
    const auto word = [&](uint32_t i) { return i < Bytes / 4 ? as<uint32_t>(color[i]) : U32x16(0U); };
    return {word(0), word(1), word(2), word(3)};
  }
};

}  // namespace

const WritersBySize half_writers = {
    {{}, blending_writers<HalfCodec<2>>, blending_writers<HalfCodec<4>>, blending_writers<HalfCodec<8>>}};
const WritersBySize unsigned_float_writers = {{{}, {}, blending_writers<UnsignedFloatCodec>}};
const WritersBySize word_writers = {
    {{}, {}, blending_writers<WordCodec<4>>, blending_writers<WordCodec<8>>, blending_writers<WordCodec<16>>}};

}  // namespace tuff::raster::TUFF_CPU_LEVEL
