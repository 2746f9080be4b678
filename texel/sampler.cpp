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

SamplerClass class_of_sampler(const SamplerState& state) {
  if (state.reduction != VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE) return SamplerClass::general;
  if (state.mag_filter != state.min_filter) return SamplerClass::mixed;
  return state.min_filter == VK_FILTER_NEAREST ? SamplerClass::nearest : SamplerClass::linear;
}

}  // namespace

Sampler::Sampler(const SamplerState& state)
    : state_(state), class_(class_of_sampler(state)), border_(border_bits(state)) {
  // Written so that NaN gives 1: this bounds a loop.
  state_.max_anisotropy = state.max_anisotropy > 1 ? std::min(state.max_anisotropy, max_sampler_anisotropy) : 1;
}

}  // namespace tuff::texel
