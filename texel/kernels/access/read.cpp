#include "texel/kernels/access/read.h"

#include "texel/kernels/access/runs.h"
#include "texel/kernels/decode_channel.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

// `bits_of(channel)` and `shift_of(channel)` are constants where every channel has one width.
template <class Bits, class Shift>
TUFF_INLINE void decode_narrow_channels(const ChannelLayout& layout, const U32x16& first_two, const U32x16& last_two,
                                        Bits bits_of, Shift shift_of, ImageCall& call) {
  with_constant_numeric(layout.numeric, [&](Numeric numeric) __attribute__((always_inline)) {
    give_channels(layout, call, [&](uint32_t i) __attribute__((always_inline)) {
      const Numeric own = i == 3 && numeric == Numeric::srgb ? Numeric::unorm : numeric;
      return decode_channel(i < 2 ? first_two : last_two, shift_of(i), bits_of(i), own);
    });
  });
}

TUFF_INLINE void decode_and_give(const ChannelLayout& layout, const Elements& elements, ImageCall& call) {
  const uint32_t first_bits = layout.channels[0].bits;
  if (first_bits == 32) return give_channels(layout, call, [&](uint32_t i) { return elements[i]; });
  const auto of_one_width = [&](uint32_t bits, const U32x16& last_two) __attribute__((always_inline)) {
    decode_narrow_channels(
        layout, elements[0], last_two, [=](uint32_t) { return bits; }, [=](uint32_t i) { return i * bits % 32; }, call);
  };
  if (first_bits == 8) return of_one_width(8, elements[0]);
  if (first_bits == 16) return of_one_width(16, elements[1]);
  decode_narrow_channels(
      layout, elements[0], layout.element_bytes > 4 ? elements[1] : elements[0],
      [&](uint32_t i) { return layout.channels[i].bits % 32U; },
      [&](uint32_t i) { return layout.channels[i].shift_bits; }, call);
}

template <bool IsPadded>
TUFF_INLINE Elements load_valid(uint32_t element_bytes, const std::byte* texels, const U32x16& offsets_bytes,
                                uint32_t valid_lanes) {
  Elements elements = load_at_offsets<IsPadded>(element_bytes, texels, offsets_bytes);
  if (valid_lanes != all_lanes) [[unlikely]] {
    TUFF_UNROLL for (U32x16& word : elements) word &= as<uint32_t>(to_mask(valid_lanes));
  }
  return elements;
}

}  // namespace

__attribute__((noinline)) void give_elements(const ChannelLayout& layout, const Elements& elements, ImageCall& call) {
  decode_and_give(layout, elements, call);
}

void read_image_texels(const ChannelLayout& layout, const std::byte* texels, U32x16 offsets_bytes, uint32_t valid_lanes,
                       ImageCall& call) {
  decode_and_give(layout, load_valid<true>(layout.element_bytes, texels, offsets_bytes, valid_lanes), call);
}

void read_buffer_texels(const ChannelLayout& layout, const std::byte* texels, U32x16 offsets_bytes,
                        uint32_t valid_lanes, ImageCall& call) {
  give_elements(layout, load_valid<false>(layout.element_bytes, texels, offsets_bytes, valid_lanes), call);
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
