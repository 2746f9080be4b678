// Linear filters for common formats. Each format is a struct that filters one square of texels into a `Value`, blends
// two of them, and turns the outcome into channels in their stored order.
#include "base/lanes/packed16.h"
#include "texel/kernels/sample/squares.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

// Four 8-bit channels, filtered two to a lane with eight bits of fraction.
template <bool Srgb>
struct FourBytes {
  using Value = std::array<U16x32, 2>;  // Bytes 0 and 2, and bytes 1 and 3.

  // A fit of the sRGB curve, good to an eighth of a code and exact at both ends.
  static TUFF_INLINE U16x32 to_linear(const U16x32& value) {
    const U16x32 past_knee = subtract_saturating(value, 2450);
    const auto times = [&](const U16x32& factor) { return multiply_high(past_knee, factor); };
    return multiply_high(value, 5072) + times(times(37042 + times(47249 - times(27096 - times(9184)))));
  }

  static TUFF_INLINE Value widen_srgb(const U32x16& texels) {
    const U16x32 odd = as<uint16_t>(texels) & 0xFF00;
    const U32x16 green_and_alpha = (as<uint32_t>(to_linear(odd)) & 0xFFFFU) | (as<uint32_t>(odd) & 0xFFFF0000U);
    return {to_linear(as<uint16_t>(texels) << 8), as<uint16_t>(green_and_alpha)};
  }

  static TUFF_INLINE Value blend(const Value& a, const Value& b, const I32x16& weight) {
    const U16x32 share = in_both_halves(weight) << 8;
    return {a[0] - multiply_high(a[0], share) + multiply_high(b[0], share),
            a[1] - multiply_high(a[1], share) + multiply_high(b[1], share)};
  }

  static TUFF_INLINE Value filter_row(const TexelSquare& square, int row) {
    const auto [left, right] = load_texel_pair<4>(square, row);
    if constexpr (Srgb) return blend(widen_srgb(left), widen_srgb(right), square.x_weight);
    const U16x32 right_share = in_both_halves(square.x_weight);
    const U16x32 left_share = weight_one - right_share;
    return {(as<uint16_t>(left) & 0xFF) * left_share + (as<uint16_t>(right) & 0xFF) * right_share,
            (as<uint16_t>(left) >> 8) * left_share + (as<uint16_t>(right) >> 8) * right_share};
  }

  static TUFF_INLINE Value filter(const Sampling& /*sampling*/, const TexelSquare& square) {
    const Value top = filter_row(square, 0);
    return square.needs_bottom ? blend(top, filter_row(square, 1), square.y_weight) : top;
  }

  static TUFF_INLINE Texels finish(const Value& value) {
    const auto channel = [](const U32x16& fixed) {
      return as<uint32_t>(to_float(as<int32_t>(fixed)) * (1.0F / 0xFF00));
    };
    const U32x16 even = as<uint32_t>(value[0]);
    const U32x16 odd = as<uint32_t>(value[1]);
    return {channel(even & 0xFFFFU), channel(odd & 0xFFFFU), channel(even >> 16U), channel(odd >> 16U)};
  }
};

// What the formats that are filtered as floats have in common.
template <size_t Channels>
struct FloatChannels {
  using Value = std::array<F32x16, Channels>;

  static TUFF_INLINE Value blend(const Value& a, const Value& b, const I32x16& weight) {
    const F32x16 fraction = to_fraction(weight);
    Value result;
    TUFF_UNROLL for (size_t i = 0; i < Channels; ++i) result[i] = mix(a[i], b[i], fraction);
    return result;
  }

  // `read_row(row)` gives the left and the right texel.
  template <class ReadRow>
  static TUFF_INLINE Value filter_rows(const TexelSquare& square, ReadRow read_row) {
    const auto filter_row = [&](int row) __attribute__((always_inline)) {
      const std::array<Value, 2> pair = read_row(row);
      return blend(pair[0], pair[1], square.x_weight);
    };
    const Value top = filter_row(0);
    return square.needs_bottom ? blend(top, filter_row(1), square.y_weight) : top;
  }

  static TUFF_INLINE Texels finish(const Value& value) {
    Texels texels{0U, 0U, 0U, as<uint32_t>(F32x16(1.0F))};
    TUFF_UNROLL for (size_t i = 0; i < Channels; ++i) texels[i] = as<uint32_t>(value[i]);
    return texels;
  }
};

template <int Bytes>
struct FewBytes : FloatChannels<Bytes> {
  using Value = typename FloatChannels<Bytes>::Value;

  static TUFF_INLINE Value filter(const Sampling& /*sampling*/, const TexelSquare& square) {
    const std::array<U32x16, 2> top = load_texel_pair<Bytes>(square, 0);
    const std::array<U32x16, 2> bottom = load_texel_pair<Bytes>(square, 1);
    const U16x32 right_share = in_both_halves(square.x_weight);
    Value value;
    TUFF_UNROLL for (uint32_t i = 0; i < Bytes; ++i) {
      // The top row goes in the low half of each lane and the bottom row in the high half.
      const auto column = [&](int side) {
        return as<uint16_t>((top[side] >> 8 * i & 0xFFU) | (bottom[side] << (16 - 8 * i) & 0xFF0000U));
      };
      const U32x16 rows = as<uint32_t>(column(0) * (weight_one - right_share) + column(1) * right_share);
      const F32x16 upper = to_float(as<int32_t>(rows & 0xFFFFU));
      value[i] = fma(to_float(as<int32_t>(rows >> 16U)) - upper, to_fraction(square.y_weight), upper) * (1.0F / 0xFF00);
    }
    return value;
  }
};

// 16-bit UNORM or 32-bit float, which are also the depth formats.
template <int Bytes>
struct OneChannel : FloatChannels<1> {
  static constexpr float largest = Bytes == 2 ? 0xFFFF : 1;

  static TUFF_INLINE Value filter(const Sampling& sampling, const TexelSquare& square) {
    std::array<F32x16, 4> texels;
    TUFF_UNROLL for (int row = 0; row < 2; ++row) {
      const std::array<U32x16, 2> pair = load_texel_pair<Bytes>(square, row);
      TUFF_UNROLL for (int side = 0; side < 2; ++side) {
        texels[2 * row + side] = Bytes == 2 ? to_float(as<int32_t>(pair[side] & 0xFFFFU)) : as<float>(pair[side]);
      }
    }
    if (sampling.call.options.has_reference) return {share_that_passes(sampling, square, texels)};
    const Value value =
        filter_rows(square, [&](int row) { return std::array<Value, 2>{{{texels[2 * row]}, {texels[2 * row + 1]}}}; });
    return {value[0] / largest};
  }

  static TUFF_INLINE F32x16 share_that_passes(const Sampling& sampling, const TexelSquare& square,
                                              const std::array<F32x16, 4>& depths) {
    const std::array<Mask16, 4> passed =
        compare_depths(sampling.sampler.state().compare_op, depth_reference(sampling) * largest, depths);
    const I32x16 left_weight = weight_one - square.x_weight;
    const F32x16 top = to_float((passed[0] & left_weight) + (passed[1] & square.x_weight));
    const F32x16 bottom = to_float((passed[2] & left_weight) + (passed[3] & square.x_weight));
    return fma(bottom - top, to_fraction(square.y_weight), top) * (1.0F / weight_one);
  }
};

// 16-bit UNORM, which is also what BC5 decodes to.
struct TwoShorts : FloatChannels<2> {
  static TUFF_INLINE Value widen(const U32x16& word) {
    return {to_float(as<int32_t>(word & 0xFFFFU)), to_float(as<int32_t>(word >> 16U))};
  }

  static TUFF_INLINE Value filter(const Sampling& /*sampling*/, const TexelSquare& square) {
    const Value value = filter_rows(square, [&](int row) __attribute__((always_inline)) {
      const auto [left, right] = load_texel_pair<4>(square, row);
      return std::array<Value, 2>{widen(left), widen(right)};
    });
    return {value[0] / 65535.0F, value[1] / 65535.0F};
  }
};

struct FourHalves : FloatChannels<4> {
  static TUFF_INLINE Value widen(const U32x16& low, const U32x16& high) {
    const auto [red, green] = halves_to_floats(low);
    const auto [blue, alpha] = halves_to_floats(high);
    return {red, green, blue, alpha};
  }

  static TUFF_INLINE Value filter(const Sampling& /*sampling*/, const TexelSquare& square) {
    if (!square.needs_right && square.decoded == nullptr) {
      const auto left = [&](int row) __attribute__((always_inline)) {
        const auto [low, high] =
            load_two_words([&](int lane) { return square.texels + square.left_bytes[row].lane[lane]; });
        return widen(low, high);
      };
      const Value top = left(0);
      return square.needs_bottom ? blend(top, left(1), square.y_weight) : top;
    }
    return filter_rows(square, [&](int row) __attribute__((always_inline)) {
      const std::array<U32x16, 4> words = load_texel_pair<8>(square, row);
      return std::array<Value, 2>{widen(words[0], words[1]), widen(words[2], words[3])};
    });
  }
};

// Any uncompressed format, through the codec. Its channels come out as R, G, B and A.
struct AnyFormat : FloatChannels<4> {
  __attribute__((noinline)) static Value read(const Sampling& sampling, const U32x16& offsets_bytes) {
    Texels texels = load_at_offsets(*sampling.view.format, sampling.view.planes[0].texels, offsets_bytes);
    compare_if_asked(sampling, texels);
    return {as<float>(texels[0]), as<float>(texels[1]), as<float>(texels[2]), as<float>(texels[3])};
  }

  __attribute__((noinline)) static Value filter(const Sampling& sampling, const TexelSquare& square) {
    return filter_rows(square, [&](int row) {
      return std::array<Value, 2>{read(sampling, load_words(square.left_bytes[row])),
                                  read(sampling, square.right_bytes(row, sampling.view.format->element_bytes))};
    });
  }
};

template <class Format>
__attribute__((flatten)) void filter_format(const Sampling& sampling, const Squares& squares) {
  typename Format::Value value = Format::filter(sampling, squares.first);
  if (squares.second_weight != nullptr)
    value = Format::blend(value, Format::filter(sampling, squares.second), *squares.second_weight);
  give_swizzled(sampling.call, Format::finish(value), sampling.view.stored_swizzle, *sampling.view.format);
}

}  // namespace

constinit const std::array<SquareFilter, 10> square_filters{
    nullptr,
    filter_format<AnyFormat>,
    filter_format<FourBytes<false>>,
    filter_format<FourBytes<true>>,
    filter_format<FewBytes<1>>,
    filter_format<FewBytes<2>>,
    filter_format<OneChannel<2>>,
    filter_format<FourHalves>,
    filter_format<OneChannel<4>>,
    filter_format<TwoShorts>,
};

}  // namespace tuff::texel::TUFF_CPU_LEVEL
