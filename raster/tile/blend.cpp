// Writes a call's colours to one attachment. The usual formats and blends have kernels of their own.
#include "base/lanes/packed16.h"
#include "raster/tile/blend_equation.h"
#include "raster/tile/elements.h"
#include "texel/kernels/codec.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

namespace codec = texel::TUFF_CPU_LEVEL;

template <class Make>
TUFF_INLINE Color make_color(Make make) {
  return {make(0U), make(1U), make(2U), make(3U)};
}

TUFF_INLINE Color saturate(const Color& color, float lowest) {
  return make_color([&](uint32_t i) { return clamp(color[i], lowest, 1.0F); });
}

// A codec's `prepare` clamps a blend's inputs as the format requires.
template <bool Srgb>
struct EightBitCodec {
  static constexpr uint32_t bytes = 4;
  static TUFF_INLINE Color prepare(const ColorTarget&, const Color& color) { return saturate(color, 0); }
  static TUFF_INLINE Color decode(const ColorTarget&, const Elements& elements) {
    return make_color([&](uint32_t i) {
      const U32x16 codes = elements[0] >> (8 * i) & 0xFFU;
      return Srgb && i < 3 ? codec::decode_srgb(codes) : to_float(as<int32_t>(codes)) * (1.0F / 255);
    });
  }
  static TUFF_INLINE Elements encode(const ColorTarget&, const Color& color) {
    // A NaN passes the minimum and rounds to the lowest integer, which saturates to zero as negative numbers do.
    const auto code = [&](uint32_t i) __attribute__((always_inline)) {
      return Srgb && i < 3 ? as<int32_t>(codec::encode_srgb(color[i]))
                           : round_to_int(min(F32x16(1.0F), color[i]) * 255.0F);
    };
    return {pack_saturated_bytes(code(0), code(1), code(2), code(3)), 0U, 0U, 0U};
  }
};

struct HalfCodec {
  static constexpr uint32_t bytes = 8;
  static TUFF_INLINE Color prepare(const ColorTarget&, const Color& color) { return color; }
  static TUFF_INLINE Color decode(const ColorTarget&, const Elements& elements) {
    const auto [red, green] = halves_to_floats(elements[0]);
    const auto [blue, alpha] = halves_to_floats(elements[1]);
    return {red, green, blue, alpha};
  }
  static TUFF_INLINE Elements encode(const ColorTarget&, const Color& color) {
    return {float_to_half(color[0]) | float_to_half(color[1]) << 16U,
            float_to_half(color[2]) | float_to_half(color[3]) << 16U, 0U, 0U};
  }
};

// Integers pass through as the bits of floats.
template <uint32_t Bytes>
struct GeneralCodec {
  static constexpr uint32_t bytes = Bytes;
  static TUFF_INLINE Color prepare(const ColorTarget& target, const Color& color) {
    const texel::Numeric numeric = target.format->numeric;
    if (numeric == texel::Numeric::sfloat || numeric == texel::Numeric::ufloat) return color;
    return saturate(color, numeric == texel::Numeric::snorm ? -1.0F : 0.0F);
  }
  static TUFF_INLINE Color decode(const ColorTarget& target, const Elements& elements) {
    const codec::Texels texels = codec::decode(*target.format, elements);
    return make_color([&](uint32_t i) { return as<float>(texels[i]); });
  }
  static TUFF_INLINE Elements encode(const ColorTarget& target, const Color& color) {
    return codec::encode(*target.format, {as<uint32_t>(color[0]), as<uint32_t>(color[1]), as<uint32_t>(color[2]),
                                          as<uint32_t>(color[3])});
  }
};

TUFF_INLINE Color load_source(const Tile& tile, uint32_t first_slot, bool swaps_red_and_blue) {
  const base::LaneWords* slots = &tile.scratch.outputs[first_slot];
  const uint32_t red = swaps_red_and_blue ? 2 : 0;
  return {load_floats(slots[red]), load_floats(slots[1]), load_floats(slots[2 - red]), load_floats(slots[3])};
}

TUFF_INLINE Color blend_by_source_alpha(const std::array<AlphaFactor, 4>& factors, const Color& source,
                                        const Color& target) {
  const Color weights = make_color([&](uint32_t i) { return fma(source[3], factors[i].scale, factors[i].constant); });
  return make_color(
      [&](uint32_t i) { return fma(source[i], weights[i < 3 ? 0 : 2], target[i] * weights[i < 3 ? 1 : 3]); });
}

// What a blend or logic op makes of the stored elements.
template <class Codec, ColorMode Mode>
TUFF_INLINE Elements combine(const Tile& tile, const ColorTarget& target, const DrawState& state,
                             const Elements& stored) {
  const Color source = load_source(tile, target.first_slot, target.swaps_red_and_blue);
  if constexpr (Mode == ColorMode::by_source_alpha) {
    return Codec::encode(
        target, blend_by_source_alpha(target.factors, Codec::prepare(target, source), Codec::decode(target, stored)));
  } else if constexpr (Mode == ColorMode::advanced_blend) {
    return Codec::encode(target, blend_advanced(state.blend[target.attachment].advanced, Codec::prepare(target, source),
                                                Codec::decode(target, stored)));
  } else if constexpr (Mode == ColorMode::any_blend) {
    const Color constant = make_color([&](uint32_t i) { return F32x16(state.blend_constants[i]); });
    const BlendOperands operands = {Codec::prepare(target, source),
                                    Codec::prepare(target, load_source(tile, target.second_source_slot, false)),
                                    Codec::prepare(target, constant), Codec::decode(target, stored)};
    return Codec::encode(target, blend(state.blend[target.attachment].equation, operands));
  } else {
    Elements elements = Codec::encode(target, source);
    if constexpr (Mode == ColorMode::logic_op) {
      for (size_t i = 0; i < elements.size(); ++i) elements[i] = apply_logic_op(state.logic_op, elements[i], stored[i]);
    }
    return elements;
  }
}

template <class Codec, ColorMode Mode>
TUFF_INLINE void write_sample(const Tile& tile, const ColorTarget& target, const DrawState& state,
                              const ElementAccess<Codec::bytes>& access, Elements elements, uint32_t lanes) {
  if (Mode != ColorMode::replace || target.keeps_bits) {
    const Elements stored = access.load();
    if constexpr (Mode != ColorMode::replace) elements = combine<Codec, Mode>(tile, target, state, stored);
    if (target.keeps_bits) [[unlikely]] {
      TUFF_UNROLL for (size_t i = 0; i < access.word_count; ++i) elements[i] ^=
          (elements[i] ^ stored[i]) & target.kept_bits[i];
    }
  }
  access.store(elements, lanes);
}

// What does not depend on the stored elements is encoded once for all samples.
template <class Codec, ColorMode Mode>
TUFF_INLINE Elements replacement(const Tile& tile, const ColorTarget& target, const DrawState& state) {
  return Mode == ColorMode::replace ? combine<Codec, Mode>(tile, target, state, {}) : Elements{};
}

template <class Codec, ColorMode Mode, bool OneSample = false>
__attribute__((noinline)) void write_samples(const Tile& tile, const ColorTarget& target, const Fragments& fragments,
                                             const U32x16& coverage) {
  const DrawState& state = *fragments.draw->draw.state;
  const texel::Surface& surface = tile.surfaces[target.attachment];
  const uint32_t samples = OneSample ? 1 : fragments.draw->plan->samples;
  const Elements elements = replacement<Codec, Mode>(tile, target, state);
  for (uint32_t sample = 0; sample < samples; ++sample) {
    const uint32_t lanes = to_bits(as<int32_t>(coverage << (31 - sample)));
    if (lanes != 0)
      write_sample<Codec, Mode>(tile, target, state, {rows_of(surface, sample), fragments}, elements, lanes);
  }
}

template <class Codec, ColorMode Mode>
void write_block(const Tile& tile, const ColorTarget& target, const Fragments& block, uint32_t lanes) {
  const DrawState& state = *block.draw->draw.state;
  write_sample<Codec, Mode>(tile, target, state,
                            {rows_of(tile.surfaces[target.attachment], 0), block, Arrangement::block},
                            replacement<Codec, Mode>(tile, target, state), lanes);
}

void write_any_block(const Tile& tile, const ColorTarget& target, const Fragments& block, uint32_t lanes) {
  write_color(tile, target, block, as<uint32_t>(to_mask(lanes)) & 1U);
}

// A loop over samples makes the compiler keep the source in memory, which costs a blend much of its time.
template <class Codec>
void blend_samples(const Tile& tile, const ColorTarget& target, const Fragments& fragments, const U32x16& coverage) {
  constexpr ColorMode mode = ColorMode::by_source_alpha;
  if (fragments.draw->plan->samples == 1) return write_samples<Codec, mode, true>(tile, target, fragments, coverage);
  write_samples<Codec, mode>(tile, target, fragments, coverage);
}

using ColorKernel = void (*)(const Tile&, const ColorTarget&, const Fragments&, const U32x16&);
using KernelsByMode = std::array<ColorKernel, 5>;

// Planning gives the rarer modes a general codec.
template <class Codec>
constexpr KernelsByMode usual_modes = {write_samples<Codec, ColorMode::replace>, blend_samples<Codec>};
template <class Codec>
constexpr KernelsByMode all_modes = {
    write_samples<Codec, ColorMode::replace>, write_samples<Codec, ColorMode::by_source_alpha>,
    write_samples<Codec, ColorMode::any_blend>, write_samples<Codec, ColorMode::logic_op>,
    write_samples<Codec, ColorMode::advanced_blend>};

// By ColorCodec.
constexpr std::array color_kernels = {
    usual_modes<EightBitCodec<false>>, usual_modes<EightBitCodec<true>>, usual_modes<HalfCodec>,
    all_modes<GeneralCodec<1>>,        all_modes<GeneralCodec<2>>,       all_modes<GeneralCodec<4>>,
    all_modes<GeneralCodec<8>>,        all_modes<GeneralCodec<16>>,
};

template <class Codec>
constexpr std::array<BlockWriter, 2> usual_block_writers = {write_block<Codec, ColorMode::replace>,
                                                            write_block<Codec, ColorMode::by_source_alpha>};

}  // namespace

BlockWriter block_writer(const ColorTarget& target) {
  static constexpr std::array writers = {usual_block_writers<EightBitCodec<false>>,
                                         usual_block_writers<EightBitCodec<true>>, usual_block_writers<HalfCodec>};
  const auto codec = static_cast<size_t>(target.codec);
  return codec < writers.size() ? writers[codec][static_cast<size_t>(target.mode)] : write_any_block;
}

void write_color(const Tile& tile, const ColorTarget& target, const Fragments& fragments, const U32x16& coverage) {
  color_kernels[static_cast<size_t>(target.codec)][static_cast<size_t>(target.mode)](tile, target, fragments, coverage);
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL
