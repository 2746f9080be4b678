#include <algorithm>
#include <bit>
#include <cmath>

#include "base/cpu/float_mode.h"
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

Wrap to_wrap(VkSamplerAddressMode mode) {
  switch (mode) {
    case VK_SAMPLER_ADDRESS_MODE_REPEAT:
      return Wrap::repeat;
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT:
      return Wrap::mirror;
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER:
      return Wrap::border;
    case VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE:
      return Wrap::mirror_once;
    default:
      return Wrap::clamp;
  }
}

}  // namespace

int32_t to_level_steps(float lod, VkSamplerMipmapMode mode) {
  const float level = lod > 0 ? std::min<float>(lod, max_levels) : 0;  // Written so that NaN gives 0.
  const float rounded = mode == VK_SAMPLER_MIPMAP_MODE_LINEAR ? level : std::ceil(level - 0.5F);
  return static_cast<int32_t>(std::nearbyint(rounded * weight_one));
}

Sampler::Sampler(const SamplerState& state) : state_(state) {
  const base::ScopedFloatMode float_mode;
  // Written so that NaN gives 1: this bounds a loop.
  state_.max_anisotropy = state.max_anisotropy > 1 ? std::min(state.max_anisotropy, max_sampler_anisotropy) : 1;
  plan_.path = choose_sample_path(state_);
  std::ranges::transform(state.address_modes, plan_.wraps.begin(), to_wrap);
  plan_.integer_border = border_bits(state);
  plan_.float_border = float_border_bits(state);
  plan_.border = choose_border(plan_.float_border);
  plan_.needs_general_weighing = needs_general_weighing(state, plan_.border);
  plan_.blends_levels = state.mipmap_mode == VK_SAMPLER_MIPMAP_MODE_LINEAR;
  plan_.lod_bias =
      state.lod_bias > -max_sampler_lod_bias ? std::min(state.lod_bias, max_sampler_lod_bias) : -max_sampler_lod_bias;
  plan_.highest_level_steps = to_level_steps(state.max_lod, state.mipmap_mode);
  plan_.lowest_level_steps = std::min(to_level_steps(state.min_lod, state.mipmap_mode), plan_.highest_level_steps);
}

}  // namespace tuff::texel
