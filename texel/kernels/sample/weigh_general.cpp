// Weighs squares of any format under any sampler, one channel after another, in 32-bit floats.
#include "texel/kernels/decode_channel.h"
#include "texel/kernels/sample/arithmetic.h"
#include "texel/kernels/sample/squares.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

TUFF_INLINE U32x16 border_channel(const ChannelLayout& layout, const SamplerPlan& plan, const StoredChannel& channel) {
  if (layout.is_wide && channel.word == 1)
    return layout.numeric == Numeric::sint && static_cast<int32_t>(plan.integer_border[0]) < 0 ? ~0U : 0U;
  if (layout.numeric == Numeric::uint || layout.numeric == Numeric::sint) return plan.integer_border[channel.component];
  const F32x16 value = as<float>(U32x16(plan.float_border[channel.component]));
  if (layout.numeric == Numeric::snorm) return as<uint32_t>(clamp(value, -1.0F, 1.0F));
  const bool is_unorm = layout.numeric == Numeric::unorm || layout.numeric == Numeric::srgb;
  return as<uint32_t>(is_unorm ? clamp(value, 0.0F, 1.0F) : value);
}

// A texel of no weight has no part in a minimum or a maximum.
TUFF_INLINE F32x16 reduce(VkSamplerReductionMode mode, const F32x16& a, const F32x16& b, const F32x16& weight) {
  if (mode == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE) return mix(a, b, weight);
  return select(weight != 0.0F, mode == VK_SAMPLER_REDUCTION_MODE_MIN ? min(a, b) : max(a, b), a);
}

}  // namespace

__attribute__((noinline)) U32x16 decode_corner(const ChannelLayout& layout, const Sampler& sampler,
                                               const Square& square, uint32_t corner, uint32_t channel) {
  const StoredChannel& stored = layout.channels[channel];
  const U32x16 value =
      decode_channel(square.corners[corner][stored.word], stored.shift_bits, stored.bits, layout.numeric_of(channel));
  if (square.outside_kind != Square::Outside::border) return value;
  return select(square.outside[corner], border_channel(layout, sampler.plan(), stored), value);
}

void weigh_general(const ViewPlane& plane, const Sampler& sampler, std::span<Square> squares, Lanes4<float>& sums) {
  const ChannelLayout& layout = plane.layout;
  const VkSamplerReductionMode mode = sampler.state().reduction;
  for (Square& square : squares) {
    ImageCall& call = *square.call;
    if (square.source == Square::Source::pairs) load_apart(plane, layout.element_bytes, square);
    const bool needs_right = (to_bits(square.x_weight != 0) & call.lanes) != 0;
    const bool needs_bottom = (to_bits(square.y_weight != 0) & call.lanes) != 0;
    for (uint32_t channel = 0; channel < layout.count; ++channel) {
      Lanes4<float> texels{};
      for (uint32_t corner = 0; corner < (needs_bottom ? 4U : 2U); corner += needs_right ? 1 : 2)
        texels[corner] = as<float>(decode_corner(layout, sampler, square, corner, channel));
      if (call.options.has_reference && channel == 0)
        texels = compare_depths(sampler, call, layout.numeric == Numeric::unorm, texels);
      for (uint32_t left = 0; left < 4 && needs_right; left += 2)
        texels[left] = reduce(mode, texels[left], texels[left + 1], to_fraction(square.x_weight));
      const F32x16 value = needs_bottom ? reduce(mode, texels[0], texels[2], to_fraction(square.y_weight)) : texels[0];
      sums[channel] = square.is_first ? value : reduce(mode, sums[channel], value, square.share);
    }
    give_channels(layout, call, [&](uint32_t channel) { return sums[channel]; });
  }
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
