#include "raster/plan/shading_rate.h"

#include <algorithm>
#include <array>
#include <bit>

namespace tuff::raster {
namespace {

uint32_t make_rate(uint32_t log_width, uint32_t log_height) {
  return std::min(log_width, 3U) << 2 | std::min(log_height, 3U);
}
uint32_t floor_log2(uint32_t value) { return std::bit_width(value | 1) - 1; }

uint32_t combine_rates(VkFragmentShadingRateCombinerOpKHR op, uint32_t a, uint32_t b) {
  const auto combine = [op](uint32_t first, uint32_t second) {
    switch (op) {
      case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_REPLACE_KHR:
        return second;
      case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MIN_KHR:
        return std::min(first, second);
      case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MAX_KHR:
        return std::max(first, second);
      case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MUL_KHR:
        return first + second;
      default:
        return first;
    }
  };
  return make_rate(combine(a >> 2, b >> 2), combine(a & 3, b & 3));
}

uint32_t rate_in_map(const RateMap& map, RatePlace place) {
  const texel::Surface& surface = map.surface;
  if (surface.texels == nullptr) return 0;
  const std::byte* texel = surface.element(std::min(place.x >> floor_log2(map.region.width), surface.width - 1),
                                           std::min(place.y >> floor_log2(map.region.height), surface.height - 1),
                                           std::min(place.layer, surface.layers - 1));
  if (!map.holds_densities) return static_cast<uint32_t>(texel[0]) & 0xFU;
  // A fragment may not be larger than one over the density, so a code of 128 still means single pixels.
  const auto side = [](std::byte code, uint32_t largest) {
    return floor_log2(std::min(255 / std::max(static_cast<uint32_t>(code), 1U), largest));
  };
  return make_rate(side(texel[0], map.largest_fragment.width), side(texel[1], map.largest_fragment.height));
}

}  // namespace

uint32_t clamp_rate(uint32_t rate, uint32_t samples) {
  const uint32_t longest = floor_log2(max_fragment_side);
  uint32_t width = std::min({rate >> 2, (rate & 3) + 1, longest});
  uint32_t height = std::min({rate & 3, (rate >> 2) + 1, longest});
  while (samples << (width + height) > max_fragment_samples) --(height >= width ? height : width);
  return make_rate(width, height);
}

bool may_coarsen(const DrawState& state, const RateMap& map) {
  constexpr auto keep = VK_FRAGMENT_SHADING_RATE_COMBINER_OP_KEEP_KHR;
  return state.fragment_size.width > 1 || state.fragment_size.height > 1 || state.rate_combiners[0] != keep ||
         (map.surface.texels != nullptr && (map.holds_densities || state.rate_combiners[1] != keep));
}

uint32_t find_rate(const DrawState& state, uint32_t samples, uint32_t primitive_rate, const RateMap& map,
                   RatePlace place) {
  const auto clamp = [samples](uint32_t rate) { return clamp_rate(rate, samples); };
  const uint32_t mapped = clamp(rate_in_map(map, place));
  if (map.holds_densities) return mapped;
  const uint32_t given =
      clamp(make_rate(floor_log2(state.fragment_size.width), floor_log2(state.fragment_size.height)));
  const uint32_t first = clamp(combine_rates(state.rate_combiners[0], given, clamp(primitive_rate)));
  return clamp(combine_rates(state.rate_combiners[1], first, mapped));
}

uint32_t fit_rate_to_area(uint32_t rate, uint32_t samples, const Bounds& area, RatePlace place) {
  const auto fit = [](uint32_t log_side, uint32_t pixel, std::array<int32_t, 2> edges) {
    for (const int32_t signed_edge : edges) {
      const auto edge = static_cast<uint32_t>(signed_edge);
      if (edge / min_rate_region == pixel / min_rate_region)
        log_side = std::min(log_side, static_cast<uint32_t>(std::countr_zero(edge)));
    }
    return log_side;
  };
  return clamp_rate(make_rate(fit(rate >> 2, place.x, {area.min_x, area.max_x + 1}),
                              fit(rate & 3, place.y, {area.min_y, area.max_y + 1})),
                    samples);
}

// Vulkan lets a fragment be smaller than its density asks. A map with texels of only a pixel or two shows that the
// program cares about detail of that size, so no fragment is larger than they would be without the least region.
RateMap make_density_map(const texel::Surface& densities, VkExtent2D framebuffer) {
  const auto side = [](uint32_t pixels, uint32_t texels) {
    return std::bit_ceil(std::min(pixels / std::max(texels, 1U), max_density_region));
  };
  const VkExtent2D texel = {side(framebuffer.width, densities.width), side(framebuffer.height, densities.height)};
  return {densities, {std::max(texel.width, min_rate_region), std::max(texel.height, min_rate_region)}, true, texel};
}

}  // namespace tuff::raster
