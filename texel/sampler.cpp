#include <algorithm>
#include <bit>

#include "texel/view.h"

namespace tuff::texel {
namespace {

std::array<uint32_t, 4> border_bits(const SamplerState& state) {
  constexpr auto one = std::bit_cast<uint32_t>(1.0F);
  switch (state.border_color) {
    case VK_BORDER_COLOR_FLOAT_OPAQUE_BLACK:
      return {0, 0, 0, one};
    case VK_BORDER_COLOR_INT_OPAQUE_BLACK:
      return {0, 0, 0, 1};
    case VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE:
      return {one, one, one, one};
    case VK_BORDER_COLOR_INT_OPAQUE_WHITE:
      return {1, 1, 1, 1};
    case VK_BORDER_COLOR_FLOAT_CUSTOM_EXT:
    case VK_BORDER_COLOR_INT_CUSTOM_EXT:
      return std::bit_cast<std::array<uint32_t, 4>>(state.custom_border_color);
    default:
      return {};
  }
}

// Vulkan leaves an integer border on a view of floats undefined. It is taken by value.
std::array<uint32_t, 4> float_border_bits(const SamplerState& state) {
  std::array<uint32_t, 4> bits = border_bits(state);
  if (state.border_color == VK_BORDER_COLOR_INT_OPAQUE_BLACK ||
      state.border_color == VK_BORDER_COLOR_INT_OPAQUE_WHITE || state.border_color == VK_BORDER_COLOR_INT_CUSTOM_EXT) {
    for (uint32_t& word : bits) word = std::bit_cast<uint32_t>(static_cast<float>(static_cast<int32_t>(word)));
  }
  return bits;
}

SamplerClass class_of_sampler(const SamplerState& state) {
  if (state.reduction != VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE) return SamplerClass::general;
  if (state.mag_filter != state.min_filter) return SamplerClass::mixed;
  return state.min_filter == VK_FILTER_NEAREST ? SamplerClass::nearest : SamplerClass::linear;
}

}  // namespace

Sampler::Sampler(const SamplerState& state)
    : state_(state),
      class_(class_of_sampler(state)),
      stays_on_first_level_(state.max_lod <= (state.mipmap_mode == VK_SAMPLER_MIPMAP_MODE_NEAREST ? 0.5F : 0.0F)),
      border_(border_bits(state)),
      float_border_(float_border_bits(state)) {
  // Written so that NaN gives 1: this bounds a loop.
  state_.max_anisotropy = state.max_anisotropy > 1 ? std::min(state.max_anisotropy, max_sampler_anisotropy) : 1;
  is_plain_ = class_ == SamplerClass::linear && state_.max_anisotropy == 1 && !state.unnormalized_coordinates &&
              state.address_modes[0] == state.address_modes[1];
}

}  // namespace tuff::texel
