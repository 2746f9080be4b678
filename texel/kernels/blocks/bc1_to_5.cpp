// BC1 to BC5. Each lane decodes the one texel that it wants, so scattered reads cost no more than close ones.
#include "base/lanes/packed16.h"
#include "base/lanes/tables.h"
#include "texel/kernels/blocks/blocks.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

// By index, in a block of four colours and then in one of three: the first end's sixths, and then the second's.
constexpr std::array<uint8_t, 16> bc1_sixths{6, 0, 4, 2, 6, 0, 3, 0, 0, 6, 2, 4, 0, 6, 3, 0};

// By index, in a block of eight values and then in one of six: the steps from the first end towards the second.
constexpr std::array<uint8_t, 16> bc4_steps{0, 7, 1, 2, 3, 4, 5, 6, 0, 5, 1, 2, 3, 4, 0, 0};

// BC2 and BC3 get no alpha here.
template <Encoding Kind>
TUFF_INLINE U32x16 decode_bc1_color(const U32x16& ends, const U32x16& indices, const U32x16& within) {
  U32x16 index = indices >> (within + within) & 3U;
  if constexpr (Kind < Encoding::bc2) index |= as<uint32_t>((ends & 0xFFFFU) <= ends >> 16U) & 4U;
  // A sixth is 5461 / 32768, a little too small. Sums are never nearer than a sixth below a tie, so 17 / 32 rounds
  // them.
  const I16x32 shares = as<int16_t>(look_up_bytes(bc1_sixths.data(), (index | index << 16U) + 0x80088000U)) * 5461;
  const auto channel = [&](const U16x32& widened) {
    return as<uint32_t>(dot_halves(as<int16_t>(widened), shares) + (17 << 10));
  };
  // Both ends at once. The factors repeat a channel's top bits below it: 8.25 for five bits, and 4.0625 for six.
  const U16x32 both = as<uint16_t>(ends);
  const U32x16 color = channel(multiply_high(both & 0xF800, 264)) >> 15U |
                       (channel(multiply_high(both & 0x07E0, 8320)) >> 7U & 0xFF00U) |
                       (channel(multiply_high(both << 11, 264)) << 1U & 0xFF0000U);
  if constexpr (Kind == Encoding::bc1_rgb) return color | 0xFF000000U;
  if constexpr (Kind == Encoding::bc1_rgba) return color | (as<uint32_t>(index != 7U) & 0xFF000000U);
  return color;
}

// One channel between two 8-bit ends, scaled so that one is `Scale`.
template <bool IsSigned, int32_t Scale>
TUFF_INLINE U32x16 decode_bc4_channel(const U32x16& low, const U32x16& high, const U32x16& within) {
  constexpr int32_t one = IsSigned ? 127 : 255;
  I32x16 first = IsSigned ? as<int32_t>(low << 24U) >> 24 : as<int32_t>(low & 0xFFU);
  I32x16 second = IsSigned ? as<int32_t>(low << 16U) >> 24 : as<int32_t>(low >> 8U & 0xFFU);
  const Mask16 has_six = first <= second;
  if constexpr (IsSigned) {
    first = max(first, -one);
    second = max(second, -one);
  }
  const U32x16 eight_indices = select(as<int32_t>(within) < 8, low >> 16U | high << 16U, high >> 8U);
  const U32x16 index = (eight_indices >> (within & 7U) * 3U & 7U) | (as<uint32_t>(has_six) & 8U);
  const F32x16 step = to_float(as<int32_t>(look_up_bytes(bc4_steps.data(), index | 0x80808000U)));
  const F32x16 sum = fma(to_float(second - first), step, to_float(first) * select(has_six, F32x16(5.0F), 7.0F));
  const I32x16 value = round_to_int(sum * select(has_six, F32x16(Scale / (5.0F * one)), Scale / (7.0F * one)));
  const I32x16 extreme = select(index == 15U, I32x16(Scale), IsSigned ? -Scale : 0);
  return as<uint32_t>(select(as<int32_t>(index) > 13, extreme, value));
}

template <Encoding Kind, bool IsSigned>
TUFF_INLINE U32x16 decode_bc_texel(const Elements& block, const U32x16& within) {
  constexpr int32_t scale = IsSigned ? 0x7FFF : 0xFFFF;
  if constexpr (Kind == Encoding::bc2) {
    const U32x16 alpha = select(as<int32_t>(within) < 8, block[0], block[1]) >> ((within & 7U) << 2U) << 28U;
    return decode_bc1_color<Kind>(block[2], block[3], within) | alpha | alpha >> 4U;
  } else if constexpr (Kind == Encoding::bc3) {
    return decode_bc1_color<Kind>(block[2], block[3], within) |
           decode_bc4_channel<false, 255>(block[0], block[1], within) << 24U;
  } else if constexpr (Kind == Encoding::bc4) {
    return decode_bc4_channel<IsSigned, scale>(block[0], block[1], within);
  } else if constexpr (Kind == Encoding::bc5) {
    return (decode_bc4_channel<IsSigned, scale>(block[0], block[1], within) & 0xFFFFU) |
           decode_bc4_channel<IsSigned, scale>(block[2], block[3], within) << 16U;
  } else {
    return decode_bc1_color<Kind>(block[0], block[1], within);
  }
}

// Calls `work.operator()<Kind, IsSigned>()`.
template <class Work>
TUFF_INLINE auto with_constant_kind(const FormatInfo& format, Work work) {
  using enum Encoding;
  const bool is_signed = format.numeric == Numeric::snorm;
  switch (format.encoding) {
    case bc1_rgb:
      return work.template operator()<bc1_rgb, false>();
    case bc1_rgba:
      return work.template operator()<bc1_rgba, false>();
    case bc2:
      return work.template operator()<bc2, false>();
    case bc3:
      return work.template operator()<bc3, false>();
    case bc4:
      return is_signed ? work.template operator()<bc4, true>() : work.template operator()<bc4, false>();
    default:
      return is_signed ? work.template operator()<bc5, true>() : work.template operator()<bc5, false>();
  }
}

}  // namespace

void load_bc1_to_bc5(const FormatInfo& format, const std::byte* blocks, std::span<const BlockTexels> texels,
                     Elements* elements) {
  with_constant_kind(format, [&]<Encoding Kind, bool IsSigned>() {
    constexpr uint32_t block_bytes = Kind < Encoding::bc2 || Kind == Encoding::bc4 ? 8 : 16;
    Elements* next = elements;
    const std::byte* const first = blocks;
    for (const BlockTexels& texel : texels) {
      const Elements block =
          load_elements(block_bytes, [&](int lane) { return first + texel.block_offsets_bytes.lane[lane]; });
      (*next++)[0] = decode_bc_texel<Kind, IsSigned>(block, texel.within);
    }
  });
}

U32x16 decode_bc1_to_bc5(const FormatInfo& format, const Block& block) {
  const auto* bytes = reinterpret_cast<const std::byte*>(block.data());
  const auto word = [=](size_t index) { return U32x16(load_scalar<uint32_t>(bytes + 4 * index)); };
  return with_constant_kind(format, [=]<Encoding Kind, bool IsSigned>() {
    return decode_bc_texel<Kind, IsSigned>({word(0), word(1), word(2), word(3)}, as<uint32_t>(lane_indices()));
  });
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
