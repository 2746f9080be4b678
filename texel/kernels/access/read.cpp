#include "texel/kernels/access/read.h"

#include "texel/kernels/access/runs.h"
#include "texel/kernels/decode_channel.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

struct LoadedElements {
  Elements elements;
  ImageCall* call;
};

// `bits_of(channel)` and `shift_of(channel)` are constants where every channel has one width.
template <class Bits, class Shift>
TUFF_INLINE void decode_narrow_channels(const ChannelLayout& layout, std::span<const LoadedElements> loaded,
                                        size_t word_of_last_two, Bits bits_of, Shift shift_of) {
  with_constant_numeric(layout.numeric, [&](Numeric numeric) __attribute__((always_inline)) {
    for (const auto& [elements, call] : loaded) {
      const std::array words = {elements[0], elements[word_of_last_two]};
      give_channels(layout, *call, [&](uint32_t i) __attribute__((always_inline)) {
        const Numeric own = i == 3 && numeric == Numeric::srgb ? Numeric::unorm : numeric;
        return decode_channel(words[i / 2], shift_of(i), bits_of(i), own);
      });
    }
  });
}

__attribute__((noinline)) void decode_and_give(const ChannelLayout& layout, std::span<const LoadedElements> loaded) {
  const uint32_t first_bits = layout.channels[0].bits;
  if (first_bits == 32) {
    for (const LoadedElements& each : loaded)
      give_channels(layout, *each.call, [&](uint32_t i) { return each.elements[i]; });
    return;
  }
  const auto of_one_width = [&](uint32_t bits) __attribute__((always_inline)) {
    decode_narrow_channels(
        layout, loaded, bits / 16, [=](uint32_t) { return bits; }, [=](uint32_t i) { return i * bits % 32; });
  };
  if (first_bits == 8) return of_one_width(8);
  if (first_bits == 16) return of_one_width(16);
  decode_narrow_channels(
      layout, loaded, layout.element_bytes > 4 ? 1 : 0, [&](uint32_t i) { return layout.channels[i].bits % 32U; },
      [&](uint32_t i) { return layout.channels[i].shift_bits; });
}

TUFF_INLINE void zero_invalid(Elements& elements, const TexelRead& read) {
  if (read.valid_lanes != all_lanes) [[unlikely]] {
    TUFF_UNROLL for (U32x16& word : elements) word &= as<uint32_t>(to_mask(read.valid_lanes));
  }
}

// The first `Words` are enough for the element.
template <size_t Words>
TUFF_INLINE void keep_valid(Elements elements, const TexelRead& read, LoadedElements& loaded) {
  zero_invalid(elements, read);
  TUFF_UNROLL for (size_t i = 0; i < Words; ++i) loaded.elements[i] = elements[i];
  loaded.call = read.call;
}

// Channels of 32 bits need no decoding.
template <uint32_t Bytes>
__attribute__((noinline)) void give_words(const ChannelLayout& __restrict layout, const std::byte* texels,
                                          std::span<const TexelRead> reads) {
  for (const TexelRead& read : reads) {
    Elements elements = load_sized_at_offsets<Bytes, true>(texels, read.offsets_bytes);
    zero_invalid(elements, read);
    give_channels<(Bytes + 3) / 4>(layout, *read.call, [&](uint32_t i) { return elements[i]; });
  }
}

}  // namespace

void give_elements(const ChannelLayout& layout, const Elements& elements, ImageCall& call) {
  const LoadedElements loaded{elements, &call};
  decode_and_give(layout, {&loaded, 1});
}

void read_image_texels(const ChannelLayout& layout, const std::byte* texels, std::span<const TexelRead> reads) {
  std::array<LoadedElements, base::most_joined_calls> loaded;
  LoadedElements* next = loaded.data();
  const auto load_each = [&]<uint32_t Bytes>() __attribute__((always_inline)) {
    if (Bytes >= 4 && layout.channels[0].bits == 32) return give_words<Bytes>(layout, texels, reads);
    for (const TexelRead& read : reads)
      keep_valid<2>(load_sized_at_offsets<Bytes, true>(texels, read.offsets_bytes), read, *next++);
  };
  switch (layout.element_bytes) {
    case 1:
      load_each.operator()<1>();
      break;
    case 2:
      load_each.operator()<2>();
      break;
    case 4:
      load_each.operator()<4>();
      break;
    case 8:
      load_each.operator()<8>();
      break;
    default:
      if (layout.element_bytes == 16 && layout.channels[0].bits == 32) return give_words<16>(layout, texels, reads);
      for (const TexelRead& read : reads)
        keep_valid<4>(load_at_offsets<true>(layout.element_bytes, texels, read.offsets_bytes), read, *next++);
  }
  if (next != loaded.data()) decode_and_give(layout, {loaded.data(), next});
}

void read_buffer_texels(const ChannelLayout& layout, const std::byte* texels, const TexelRead& read) {
  LoadedElements loaded;
  keep_valid<4>(load_at_offsets<false>(layout.element_bytes, texels, read.offsets_bytes), read, loaded);
  decode_and_give(layout, {&loaded, 1});
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
