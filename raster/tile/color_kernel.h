// What every colour writer does: load, decode, blend, encode, mask and store. A codec supplies the format's part:
//
//   bytes                      The size of an element.
//   range                      What a blend's inputs are clamped to.
//   decode(target, elements)   To colours. An absent alpha is one.
//   encode(target, colors)     And back. Integers pass as the bits of floats.
//   encode_blended(colors)     If there is a shorter way for colours that a blend has left near the range.
#pragma once

#include <utility>

#include "raster/tile/blend_equation.h"
#include "raster/tile/color_writer.h"
#include "raster/tile/elements.h"

namespace tuff::raster::TUFF_CPU_LEVEL {

enum class ColorRange { unsigned_unit, signed_unit, unlimited };

template <class Make>
TUFF_INLINE Color make_color(Make make) {
  return {make(0U), make(1U), make(2U), make(3U)};
}

// NaN gives zero.
TUFF_INLINE F32x16 clamp_to(ColorRange range, const F32x16& value) {
  if (range == ColorRange::unlimited) return value;
  if (range == ColorRange::unsigned_unit) return clamp(value, 0.0F, 1.0F);
  return clamp(select(abs(value) >= 0.0F, value, 0.0F), -1.0F, 1.0F);
}

TUFF_INLINE Color load_output(const Slots& outputs, uint32_t first_slot, ColorRange range = ColorRange::unlimited) {
  return make_color([&](uint32_t i) { return clamp_to(range, load_floats(outputs[first_slot + i])); });
}

TUFF_INLINE Color blend_constant(const DrawState& state, ColorRange range) {
  return make_color([&](uint32_t i) { return clamp_to(range, state.blend_constants[i]); });
}

TUFF_INLINE F32x16 masked(const F32x16& value, uint32_t mask) { return as<float>(as<uint32_t>(value) & mask); }

template <ColorRange Range>
TUFF_INLINE Color blend_by_source_alpha(const BlendTerms& terms, const Color& source, const Color& stored) {
  // Only a float can be an infinity or a NaN, which must stay out of the terms that do not depend on it.
  const auto if_used = [](const F32x16& value, uint32_t mask) {
    return Range == ColorRange::unlimited ? masked(value, mask) : value;
  };
  const auto weight = [&](const BlendTerm& term) {
    return fma(if_used(source[3], term.input_mask), term.scale, term.constant);
  };
  return make_color([&](uint32_t i) {
    const BlendTerm& of_source = terms.source[i < 3 ? 0 : 3];
    const BlendTerm& of_stored = terms.stored[i < 3 ? 0 : 3];
    return fma(if_used(source[i], of_source.operand_mask), weight(of_source),
               if_used(stored[i], of_stored.operand_mask) * weight(of_stored));
  });
}

// Any factors, with no branch on them: each is read from a table of all the values that one can be made of.
template <ColorRange Range>
TUFF_INLINE Color blend_by_table(const Slots& outputs, const ColorTarget& target, const DrawState& state,
                                 const Color& source, const Color& stored) {
  std::array<F32x16, blend_input::count> inputs;
  inputs[blend_input::zero] = 0.0F;
  const auto put = [&](uint32_t first, const Color& color) __attribute__((always_inline)) {
    TUFF_UNROLL for (uint32_t i = 0; i < 4; ++i) inputs[first + i] = color[i];
  };
  put(blend_input::source, source);
  put(blend_input::stored, stored);
  if (target.terms.has_rare_inputs) {
    put(blend_input::second_source, load_output(outputs, target.second_source_slot, Range));
    put(blend_input::constant, blend_constant(state, Range));
    inputs[blend_input::saturated_alpha] = min(source[3], 1.0F - stored[3]);
  }
  const auto weight = [&](const BlendTerm& term) { return fma(inputs[term.input], term.scale, term.constant); };
  const auto operand = [](const BlendTerm& term, const F32x16& value) {
    return as<float>((as<uint32_t>(value) & term.operand_mask) ^ term.operand_sign);
  };
  const VkColorBlendEquationEXT& equation = state.blend[target.attachment].equation;
  return make_color([&](uint32_t i) __attribute__((always_inline)) {
    if (const VkBlendOp op = i < 3 ? equation.colorBlendOp : equation.alphaBlendOp; op >= VK_BLEND_OP_MIN)
      return op == VK_BLEND_OP_MIN ? min(source[i], stored[i]) : max(source[i], stored[i]);
    const BlendTerm& of_source = target.terms.source[i];
    const BlendTerm& of_stored = target.terms.stored[i];
    return fma(operand(of_source, source[i]), weight(of_source), operand(of_stored, stored[i]) * weight(of_stored));
  });
}

// Gives the elements that a mode makes of the stored ones.
template <class Codec, ColorMode Mode>
struct Combiner {
  static constexpr uint32_t bytes = Codec::bytes;
  static constexpr bool reads_stored = Mode != ColorMode::replace;

  static TUFF_INLINE Elements encode_blended(const ColorTarget& target, const Color& color) {
    if constexpr (requires { Codec::encode_blended(color); }) {
      return Codec::encode_blended(color);
    } else {
      return Codec::encode(target, color);
    }
  }

  static TUFF_INLINE Color load_source(const Slots& outputs, const ColorTarget& target) {
    if constexpr (Mode == ColorMode::replace) {
      return load_output(outputs, target.first_slot);
    } else {
      return load_output(outputs, target.first_slot, Codec::range);
    }
  }

  static TUFF_INLINE Elements combine(const Color& source, const Slots& outputs, const ColorTarget& target,
                                      const DrawState& state, const Elements& stored) {
    if constexpr (Mode == ColorMode::replace) {
      return Codec::encode(target, source);
    } else if constexpr (Mode == ColorMode::alpha_blend) {
      return encode_blended(target,
                            blend_by_source_alpha<Codec::range>(target.terms, source, Codec::decode(target, stored)));
    } else {
      return encode_blended(
          target, blend_by_table<Codec::range>(outputs, target, state, source, Codec::decode(target, stored)));
    }
  }
};

template <class Combiner>
struct ColorKernel {
  // No store to the attachment changes the target, so its numbers may stay in registers.
  template <class Places>
  static void write_calls(const Tile& tile, const ColorTarget& __restrict target, const DrawState& state,
                          std::span<const Places> calls, const Slots* outputs, size_t outputs_step) {
    const Rows rows = rows_of(tile.surfaces[target.attachment], 0);
    const auto write = [&](const Places& places, const Color& source) __attribute__((always_inline)) {
      const auto access = access_to<Combiner::bytes>(rows, places);
      if (!Combiner::reads_stored && std::is_same_v<Places, BlockList::Block> && places.pixels == all_lanes &&
          !target.keeps_bits)
        return access.store(Combiner::combine(source, *outputs, target, state, {}));
      const Elements stored = access.load();
      Elements elements = Combiner::combine(source, *outputs, target, state, stored);
      keep_masked_bits(target, stored, elements);
      TUFF_UNROLL for (size_t i = 0; i < word_count; ++i) elements[i] =
          select(to_mask(places.pixels), elements[i], stored[i]);
      access.store(elements);
    };
    if (std::is_same_v<Places, BlockList::Block> && outputs_step == 0) {
      const Color source = Combiner::load_source(*outputs, target);
      for (const Places& places : calls) write(places, source);
      return;
    }
    for (const Places& places : calls) {
      write(places, Combiner::load_source(*outputs, target));
      ++outputs;
    }
  }

  static void write_samples(const Tile& tile, const ColorTarget& target, const Fragments& fragments,
                            const Slots& outputs, const U32x16& coverage) {
    if (fragments.arrangement == Arrangement::block) return write_block(tile, target, fragments, outputs, coverage);
    const DrawState& state = *fragments.draw->draw.state;
    const uint32_t samples = fragments.draw->plan->samples;
    const bool reads_stored = Combiner::reads_stored || target.keeps_bits;
    // Away from edges a pixel's samples are alike, and what one of them becomes serves for the next.
    Elements last_stored{};
    Elements written{};
    if (!reads_stored) combine_call(outputs, target, state, last_stored, written);
    bool is_first = true;
    for (uint32_t sample = 0; sample < samples; ++sample) {
      const uint32_t lanes = to_bits(as<int32_t>(coverage << (31 - sample)));
      if (lanes == 0) continue;
      const ElementAccess<Combiner::bytes> access(rows_of(tile.surfaces[target.attachment], sample), fragments);
      if (reads_stored) {
        if (changes(last_stored, access.load()) || is_first) combine_call(outputs, target, state, last_stored, written);
        is_first = false;
      }
      access.store_apart(written, lanes);
    }
  }

 private:
  static constexpr size_t word_count = words_in<Combiner::bytes>;

  static TUFF_INLINE bool changes(Elements& last, const Elements& next) {
    U32x16 unlike = 0U;
    TUFF_UNROLL for (size_t i = 0; i < word_count; ++i) unlike |= next[i] ^ std::exchange(last[i], next[i]);
    return any(unlike != 0U);
  }

  static TUFF_INLINE void write_block(const Tile& tile, const ColorTarget& target, const Fragments& fragments,
                                      const Slots& outputs, const U32x16& coverage) {
    using Access = BlockAccess<Combiner::bytes>;
    const bool reads_stored = Combiner::reads_stored || target.keeps_bits;
    const Elements covered = Access::as_stored({coverage, coverage, coverage, coverage});
    const texel::Surface surface = tile.surfaces[target.attachment];
    Elements last_stored{};
    Elements written;
    for (uint32_t sample = 0, samples = fragments.draw->plan->samples; sample < samples; ++sample) {
      const Access access = ElementAccess<Combiner::bytes>(rows_of(surface, sample), fragments).block();
      Elements words = access.load_as_stored();
      if ((reads_stored && changes(last_stored, words)) || sample == 0) {
        Elements stored = Access::to_lanes(words);
        TUFF_UNROLL for (size_t i = 0; i < word_count; ++i) stored[i] = kept_whole(stored[i]);
        combine_call(outputs, target, *fragments.draw->draw.state, stored, stored);
        written = Access::as_stored(stored);
      }
      TUFF_UNROLL for (size_t i = 0; i < word_count; ++i) words[i] =
          select(as<int32_t>(covered[i] << (31 - sample)), written[i], words[i]);
      access.store_as_stored(words);
    }
  }

  static TUFF_INLINE void keep_masked_bits(const ColorTarget& target, const Elements& stored, Elements& elements) {
    if (!target.keeps_bits) return;
    TUFF_UNROLL for (size_t i = 0; i < word_count; ++i) elements[i] ^= (elements[i] ^ stored[i]) & target.kept_bits[i];
  }

  // Inlined into a loop over samples, it would have the compiler keep the source and the factors in memory.
  static __attribute__((noinline)) void combine_call(const Slots& outputs, const ColorTarget& target,
                                                     const DrawState& state, const Elements& stored,
                                                     Elements& written) {
    Elements elements = Combiner::combine(Combiner::load_source(outputs, target), outputs, target, state, stored);
    keep_masked_bits(target, stored, elements);
    TUFF_UNROLL for (size_t i = 0; i < word_count; ++i) written[i] = elements[i];
  }
};

template <class Combiner>
inline constexpr ColorWriter writer_of = {ColorKernel<Combiner>::template write_calls<BlockList::Block>,
                                          ColorKernel<Combiner>::template write_calls<QuadPlaces>,
                                          ColorKernel<Combiner>::write_samples};

template <class Codec>
inline constexpr WritersByMode replacing_writers = {writer_of<Combiner<Codec, ColorMode::replace>>};
template <class Codec>
inline constexpr WritersByMode blending_writers = {writer_of<Combiner<Codec, ColorMode::replace>>,
                                                   writer_of<Combiner<Codec, ColorMode::blend>>,
                                                   writer_of<Combiner<Codec, ColorMode::alpha_blend>>};

// For channels that lie as a target's ChannelCodes say. Eight bytes are always four channels in order.
template <uint32_t Bytes, class Decode>
TUFF_INLINE Color decode_channels(const ColorTarget& target, const Elements& elements, Decode decode) {
  return make_color([&](uint32_t i) __attribute__((always_inline)) {
    const ChannelCode& channel = target.channels[i];
    if (Bytes < 8 && channel.mask == 0) return F32x16(i == 3 ? 1.0F : 0.0F);
    return decode(elements[Bytes == 8 ? i / 2 : 0], channel, i);
  });
}

// `encode` gives a code that fits its channel.
template <uint32_t Bytes, class Encode>
TUFF_INLINE Elements encode_channels(const ColorTarget& target, const Color& color, Encode encode) {
  Elements elements = {0U, 0U, 0U, 0U};
  TUFF_UNROLL for (uint32_t i = 0; i < 4; ++i) {
    const ChannelCode& channel = target.channels[i];
    if (Bytes == 8 || channel.mask != 0)
      elements[Bytes == 8 ? i / 2 : 0] |= encode(color[i], channel, i) << U32x16(channel.shift_bits);
  }
  return elements;
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL
