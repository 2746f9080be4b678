// Weighs squares, with one function for each WeighPath. A kind of format is a struct that weighs one square into a
// `Value`, blends two of those, and gives the channels of the outcome in their stored order.
#include "base/lanes/packed16.h"
#include "texel/kernels/decode_channel.h"
#include "texel/kernels/sample/arithmetic.h"
#include "texel/kernels/sample/squares.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

struct Weighing {
  const ViewPlane& plane;
  const Sampler& sampler;
  const ImageCall& call;

  // Where no active lane gives them any weight, texels are not read. A picture drawn at its own size is the usual case.
  [[nodiscard]] TUFF_INLINE bool needs(const I32x16& weight) const { return (to_bits(weight != 0) & call.lanes) != 0; }
};

// Four 8-bit channels, filtered two to a lane with eight bits of fraction.
template <bool Srgb>
struct FourBytes {
  static constexpr uint32_t channels = 4;
  using Value = std::array<U16x32, 2>;  // Bytes 0 and 2, and bytes 1 and 3.

  // The sRGB curve from code * 256 to 0xFF00 for one: its straight start, plus powers two to five of the distance past
  // the knee. The factors are whole numbers for which all 256 codes, truncations included, come within an eighth of a
  // code of the curve, and both ends are exact.
  static TUFF_INLINE U16x32 to_linear(const U16x32& value) {
    const U16x32 past_knee = subtract_saturating(value, 2450);
    const auto times = [&](const U16x32& factor) { return multiply_high(past_knee, factor); };
    return multiply_high(value, 5072) + times(times(37042 + times(47249 - times(27096 - times(9184)))));
  }

  // `share` is of 65536, in both halves.
  static TUFF_INLINE Value mix_fixed(const Value& a, const Value& b, const U16x32& share) {
    return {a[0] - multiply_high(a[0], share) + multiply_high(b[0], share),
            a[1] - multiply_high(a[1], share) + multiply_high(b[1], share)};
  }

  static TUFF_INLINE Value weigh_row(const Square& square, const TexelPair<4>& pair) {
    const U16x32 left = as<uint16_t>(pair[0][0]);
    const U16x32 right = as<uint16_t>(pair[1][0]);
    const U16x32 right_share = in_both_halves(square.x_weight);
    if constexpr (Srgb) {
      // Alpha is linear already, so the two greens go through the curve together.
      const U32x16 greens =
          as<uint32_t>(to_linear(as<uint16_t>((pair[0][0] & 0xFF00U) | (pair[1][0] << 16U & 0xFF000000U))));
      return mix_fixed({to_linear(left << 8), as<uint16_t>((greens & 0xFFFFU) | (pair[0][0] & 0xFF000000U))},
                       {to_linear(right << 8), as<uint16_t>(greens >> 16U | (pair[1][0] & 0xFF000000U))},
                       right_share << 8);
    }
    const U16x32 left_share = weight_one - right_share;
    return {(left & 0xFF) * left_share + (right & 0xFF) * right_share,
            (left >> 8) * left_share + (right >> 8) * right_share};
  }

  static TUFF_INLINE Value weigh(const Weighing& weighing, const Square& square) {
    const Value top = weigh_row(square, load_row_pair<4>(weighing.plane, square, 0));
    if (!weighing.needs(square.y_weight)) return top;
    return mix_fixed(top, weigh_row(square, load_row_pair<4>(weighing.plane, square, 1)),
                     in_both_halves(square.y_weight) << 8);
  }

  static TUFF_INLINE Value blend(const Value& a, const Value& b, const F32x16& share) {
    return mix_fixed(a, b, in_both_halves(min(round_to_int(share * 65536.0F), 0xFFFF)));
  }

  static TUFF_INLINE F32x16 channel(const Value& value, uint32_t index) {
    const U32x16 both = as<uint32_t>(value[index % 2]);
    return to_float(as<int32_t>(index < 2 ? both & 0xFFFFU : both >> 16U)) * (1.0F / 0xFF00);
  }
};

// What the kinds that are weighed as floats share. `Kind::widen` decodes the words of one texel.
template <class Kind, uint32_t Bytes, uint32_t Channels, auto Mix>
struct AsFloats {
  static constexpr uint32_t channels = Channels;
  using Value = std::array<F32x16, Channels>;

  template <auto OwnMix = Mix>
  static TUFF_INLINE Value blend(const Value& a, const Value& b, const F32x16& share) {
    Value result;
    TUFF_UNROLL for (size_t i = 0; i < Channels; ++i) result[i] = OwnMix(a[i], b[i], share);
    return result;
  }

  static TUFF_INLINE std::array<Value, 2> load_row(const ViewPlane& plane, const Square& square, size_t row) {
    const TexelPair<Bytes> pair = load_row_pair<Bytes>(plane, square, row);
    return {Kind::widen(plane.layout, pair[0]), Kind::widen(plane.layout, pair[1])};
  }

  template <auto OwnMix = Mix>
  static TUFF_INLINE Value weigh(const Weighing& weighing, const Square& square) {
    const auto weigh_row = [&](size_t row) __attribute__((always_inline)) {
      const auto [left, right] = Kind::load_row(weighing.plane, square, row);
      return blend<OwnMix>(left, right, to_fraction(square.x_weight));
    };
    const Value top = weigh_row(0);
    return weighing.needs(square.y_weight) ? blend<OwnMix>(top, weigh_row(1), to_fraction(square.y_weight)) : top;
  }

  static TUFF_INLINE F32x16 channel(const Value& value, uint32_t index) { return value[index]; }
};

// Kinds whose texels may be infinite or NaN. They seldom are, so a square is first weighed as if none were.
template <class Kind, uint32_t Bytes, uint32_t Channels, auto Mix>
struct Unbounded : AsFloats<Kind, Bytes, Channels, Mix> {
  using Base = AsFloats<Kind, Bytes, Channels, Mix>;
  using Value = typename Base::Value;

  static TUFF_INLINE Value weigh(const Weighing& weighing, const Square& square) {
    Value value;
    if constexpr (Channels != 4) {
      value = Base::template weigh<mix_hopefully>(weighing, square);
    } else if (square.source == Square::Source::loaded) [[unlikely]] {
      return weigh_carefully(weighing.plane, weighing.sampler, square);
    } else {
      const std::byte* const texels = weighing.plane.texels;
      const bool across = weighing.needs(square.x_weight);
      const bool down = weighing.needs(square.y_weight);
      if (!across && !down) return weigh_whole_texels<false, false>(texels, square);
      value = !down    ? weigh_whole_texels<true, false>(texels, square)
              : across ? weigh_whole_texels<true, true>(texels, square)
                       : weigh_whole_texels<false, true>(texels, square);
    }
    F32x16 sum = value[0];
    TUFF_UNROLL for (size_t i = 1; i < Channels; ++i) sum += value[i];
    if (all(abs(sum) <= __FLT_MAX__)) [[likely]]
      return value;
    return weigh_carefully(weighing.plane, weighing.sampler, square);
  }

 private:
  static __attribute__((noinline, flatten)) Value weigh_carefully(const ViewPlane& plane, const Sampler& sampler,
                                                                  const Square& square) {
    return Base::weigh({plane, sampler, *square.call}, square);
  }

  // Four channels fill a quad, so they are weighed as they lie, and only the outcome is sorted into channels.
  template <bool Across, bool Down>
  static TUFF_INLINE Value weigh_whole_texels(const std::byte* texels, const Square& square) {
    const F32x16 across = to_fraction(square.x_weight);
    const F32x16 down = to_fraction(square.y_weight);
    const auto weigh_member = [&]<size_t Member>() __attribute__((always_inline)) {
      const auto weigh_row = [&](size_t row) __attribute__((always_inline)) {
        const auto at = [&](size_t quad) { return texels + square.left_bytes[row].lane[4 * quad + Member]; };
        const auto [left, right] = Kind::load_whole_texels(at(0), at(1), at(2), at(3));
        return Across ? mix_hopefully(left, right, broadcast_in_quads<Member>(across)) : left;
      };
      return Down ? mix_hopefully(weigh_row(0), weigh_row(1), broadcast_in_quads<Member>(down)) : weigh_row(0);
    };
    return transpose_quads<float>({weigh_member.template operator()<0>(), weigh_member.template operator()<1>(),
                                   weigh_member.template operator()<2>(), weigh_member.template operator()<3>()});
  }
};

// Normalised and scaled channels of any width and place. Their codes are weighed, and the sum is scaled.
template <bool IsSigned, uint32_t Bytes, uint32_t Channels>
struct Codes : AsFloats<Codes<IsSigned, Bytes, Channels>, Bytes, Channels, mix_finite> {
  using Base = AsFloats<Codes, Bytes, Channels, mix_finite>;
  using Value = typename Base::Value;

  static TUFF_INLINE Value widen(const ChannelLayout& layout, const TexelWords<Bytes>& words) {
    Value value;
    TUFF_UNROLL for (uint32_t i = 0; i < Channels; ++i) {
      const StoredChannel& channel = layout.channels[i];
      const U32x16& word = words[Bytes == 8 ? i / 2 : 0];
      if constexpr (IsSigned) {
        const I32x16 code = as<int32_t>(word << channel.bits_above) >> static_cast<int32_t>(channel.other_bits);
        value[i] = to_float(max(code, channel.lowest_code));
      } else {
        value[i] = to_float(as<int32_t>(word >> channel.shift_bits & channel.mask));
      }
    }
    return value;
  }

  static TUFF_INLINE Value weigh(const Weighing& weighing, const Square& square) {
    Value value = Base::weigh(weighing, square);
    const ChannelLayout& layout = weighing.plane.layout;
    // Bytes are scaled as FourBytes scales them. The division gives a flat colour exactly what a fetch gives.
    const bool is_bytes = !IsSigned && layout.channels[0].code_of_one == 255;
    TUFF_UNROLL for (uint32_t i = 0; i < Channels; ++i) {
      value[i] = is_bytes ? value[i] * (1.0F / 255) : value[i] / layout.channels[i].code_of_one;
    }
    return value;
  }
};

template <uint32_t Channels>
struct Halves : Unbounded<Halves<Channels>, 2 * Channels, Channels, mix_halves> {
  // The left and the right texel of four pairs.
  static TUFF_INLINE std::array<F32x16, 2> load_whole_texels(const void* a, const void* b, const void* c,
                                                             const void* d) {
    const auto side = [&]<int Side>() __attribute__((always_inline)) {
      const auto two = [](const void* first, const void* second) __attribute__((always_inline)) {
        return (Quad<uint32_t>)__builtin_shufflevector(load_scalar<Quad<uint64_t>>(first),
                                                       load_scalar<Quad<uint64_t>>(second), Side, 2 + Side);
      };
      return widen_halves(two(a, b), two(c, d));
    };
    return { side.template operator()<0>(), side.template operator()<1>() };
  }

  static TUFF_INLINE std::array<std::array<F32x16, Channels>, 2> load_row(const ViewPlane& plane, const Square& square,
                                                                          size_t row) {
    if constexpr (Channels == 1) {
      if (square.source == Square::Source::pairs) [[likely]] {
        const auto at = [&](size_t lane) { return plane.texels + square.left_bytes[row].lane[lane]; };
        const auto four = [&](size_t first) __attribute__((always_inline)) {
          return load_four_words<uint32_t>(at(first), at(first + 1), at(first + 4), at(first + 5));
        };
        const F32x16 front = widen_halves(four(0), four(8));
        const F32x16 back = widen_halves(four(2), four(10));
        return {{{shuffle_quads<0, 2, 4, 6>(front, back)}, {shuffle_quads<1, 3, 5, 7>(front, back)}}};
      }
    }
    return Halves::Base::load_row(plane, square, row);
  }

  static TUFF_INLINE std::array<F32x16, Channels> widen(const ChannelLayout& /*layout*/,
                                                        const TexelWords<2 * Channels>& words) {
    if constexpr (Channels == 1) {
      return {half_to_float(words[0])};
    } else if constexpr (Channels == 2) {
      return halves_to_floats(words[0]);
    } else {
      const auto [red, green] = halves_to_floats(words[0]);
      const auto [blue, alpha] = halves_to_floats(words[1]);
      return {red, green, blue, alpha};
    }
  }
};

// Eleven, eleven and ten bits: halves without their signs and their lowest bits.
struct SmallFloats : Unbounded<SmallFloats, 4, 3, mix_halves> {
  static TUFF_INLINE Value widen(const ChannelLayout& /*layout*/, const TexelWords<4>& words) {
    const auto [red, green] = halves_to_floats((words[0] << 4U & 0x7FF0U) | (words[0] << 9U & 0x7FF00000U));
    return {red, green, half_to_float(words[0] >> 17U & 0x7FE0U)};
  }
};

struct SharedExponent : AsFloats<SharedExponent, 4, 3, mix_finite> {
  static TUFF_INLINE Value widen(const ChannelLayout& /*layout*/, const TexelWords<4>& words) {
    const auto channel = [&](uint32_t index) {
      return as<float>(decode_channel(words[0], index * shared_mantissa_bits, shared_mantissa_bits, Numeric::ufloat));
    };
    return {channel(0), channel(1), channel(2)};
  }
};

template <uint32_t Channels>
struct Floats : Unbounded<Floats<Channels>, 4 * Channels, Channels, mix> {
  static TUFF_INLINE std::array<F32x16, 2> load_whole_texels(const std::byte* a, const std::byte* b, const std::byte* c,
                                                             const std::byte* d) {
    return {load_quads<float>(a, b, c, d), load_quads<float>(a + 16, b + 16, c + 16, d + 16)};
  }

  static TUFF_INLINE std::array<F32x16, Channels> widen(const ChannelLayout& /*layout*/,
                                                        const TexelWords<4 * Channels>& words) {
    std::array<F32x16, Channels> value;
    TUFF_UNROLL for (uint32_t i = 0; i < Channels; ++i) value[i] = as<float>(words[i]);
    return value;
  }
};

// Depths are compared, and the outcomes weighed.
template <uint32_t Bits>
struct Depths : AsFloats<Depths<Bits>, 4, 1, mix_finite> {
  static TUFF_INLINE std::array<F32x16, 1> weigh(const Weighing& weighing, const Square& square) {
    constexpr uint32_t bytes = Bits == 16 ? 2 : 4;
    const auto top = load_row_pair<bytes>(weighing.plane, square, 0);
    const auto bottom = load_row_pair<bytes>(weighing.plane, square, 1);
    const auto depth = [](const TexelWords<4>& words) {
      return as<float>(decode_channel(words[0], 0, Bits, Numeric::unorm));
    };
    const Lanes4<float> passed = compare_depths<4>(weighing.sampler, weighing.call, Bits < 32,
                                                   {depth(top[0]), depth(top[1]), depth(bottom[0]), depth(bottom[1])});
    const F32x16 across = to_fraction(square.x_weight);
    return {mix_finite(mix_finite(passed[0], passed[1], across), mix_finite(passed[2], passed[3], across),
                       to_fraction(square.y_weight))};
  }
};

template <class Kind>
__attribute__((flatten)) void weigh_squares(const ViewPlane& __restrict plane, const Sampler& sampler,
                                            std::span<Square> squares, Lanes4<float>& carried) {
  using Value = typename Kind::Value;
  Value sum{};
  const Square* square = squares.data();
  const Square* const end = square + squares.size();
  if (!square->is_first) [[unlikely]]
    sum = load_scalar<Value>(&carried);
  do {
    ImageCall& call = *square->call;
    const Value value = Kind::weigh({plane, sampler, call}, *square);
    sum = square->is_first ? value : Kind::blend(sum, value, square->share);
    ++square;
    if (square == end || square->is_first)
      give_channels<Kind::channels>(plane.layout, call, [&](uint32_t index) { return Kind::channel(sum, index); });
  } while (square != end);
  store_scalar(&carried, sum);
}

}  // namespace

constinit const std::array<WeighFunction, weigh_path_count> weigh_functions = [] {
  using enum WeighPath;
  std::array<WeighFunction, weigh_path_count> table{};
  const auto set = [&](WeighPath path, WeighFunction function) { table[static_cast<size_t>(path)] = function; };
  set(general, weigh_general);
  set(four_bytes, weigh_squares<FourBytes<false>>);
  set(four_srgb_bytes, weigh_squares<FourBytes<true>>);
  set(unsigned_2x1, weigh_squares<Codes<false, 2, 1>>);
  set(unsigned_2x2, weigh_squares<Codes<false, 2, 2>>);
  set(unsigned_2x4, weigh_squares<Codes<false, 2, 4>>);
  set(unsigned_4x1, weigh_squares<Codes<false, 4, 1>>);
  set(unsigned_4x2, weigh_squares<Codes<false, 4, 2>>);
  set(unsigned_4x4, weigh_squares<Codes<false, 4, 4>>);
  set(unsigned_8x4, weigh_squares<Codes<false, 8, 4>>);
  set(signed_2x1, weigh_squares<Codes<true, 2, 1>>);
  set(signed_2x2, weigh_squares<Codes<true, 2, 2>>);
  set(signed_4x2, weigh_squares<Codes<true, 4, 2>>);
  set(signed_4x4, weigh_squares<Codes<true, 4, 4>>);
  set(signed_8x4, weigh_squares<Codes<true, 8, 4>>);
  set(halves_2x1, weigh_squares<Halves<1>>);
  set(halves_4x2, weigh_squares<Halves<2>>);
  set(halves_8x4, weigh_squares<Halves<4>>);
  set(small_floats, weigh_squares<SmallFloats>);
  set(shared_exponent, weigh_squares<SharedExponent>);
  set(floats_4x1, weigh_squares<Floats<1>>);
  set(floats_8x2, weigh_squares<Floats<2>>);
  set(floats_16x4, weigh_squares<Floats<4>>);
  set(compare_d16, weigh_squares<Depths<16>>);
  set(compare_d24, weigh_squares<Depths<24>>);
  set(compare_d32, weigh_squares<Depths<32>>);
  return table;
}();

}  // namespace tuff::texel::TUFF_CPU_LEVEL
