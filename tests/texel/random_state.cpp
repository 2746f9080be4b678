#include "tests/texel/random_state.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <cstdlib>

namespace tuff::texel::test {

uint32_t seed_count() {
  const char* text = std::getenv("TEXEL_SEEDS");
  return text != nullptr ? static_cast<uint32_t>(std::strtoul(text, nullptr, 10)) : 300;
}

const std::vector<VkFormat>& sampled_formats() {
  static const std::vector<VkFormat> formats = [] {
    std::vector<VkFormat> found;
    for (const uint32_t first : {0U, 1000156000U, 1000340000U, 1000470000U}) {
      for (uint32_t number = first; number < first + 200; ++number) {
        const FormatInfo* format = find_format_number(number);
        if (format == nullptr || format->is_ycbcr() || format->channels[0].bits > 32) continue;
        if ((format_features(format->format).optimal & VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT) != 0)
          found.push_back(format->format);
      }
    }
    return found;
  }();
  return formats;
}

ImageDescription Random::image(VkFormat format, ImageDim dim, bool arrayed) {
  const bool is_power_of_two = one_in(2);
  const auto side = [&](uint32_t log2) { return is_power_of_two ? 1U << below(log2 + 1) : 1 + below(1U << log2); };
  ImageDescription description{
      .type = dim == ImageDim::cube ? VK_IMAGE_TYPE_2D : static_cast<VkImageType>(dim),
      .format = format,
      .extent = {side(5), dim == ImageDim::d1 ? 1 : side(5), dim == ImageDim::d3 ? side(3) : 1},
      .layers = (arrayed ? 1 + below(3) : 1) * (dim == ImageDim::cube ? 6 : 1),
      .tiling = any_of_first<VkImageTiling>(2)};
  VkExtent3D& extent = description.extent;
  if (dim == ImageDim::cube) extent.height = extent.width;
  description.levels = 1 + below(std::bit_width(std::max({extent.width, extent.height, extent.depth})));
  return description;
}

ViewDescription Random::view(const TestImage& image, ImageDim dim) {
  ViewDescription description = image.whole(dim == ImageDim::d3 ? VK_IMAGE_VIEW_TYPE_3D : VK_IMAGE_VIEW_TYPE_2D_ARRAY);
  const auto swizzle = [&] { return any_of_first<VkComponentSwizzle>(7); };
  if (one_in(3)) description.components = {swizzle(), swizzle(), swizzle(), swizzle()};
  return description;
}

SamplerState Random::sampler(const FormatInfo& format) {
  const bool filters = !format.is_integer();
  SamplerState state =
      sampler_with(filters && !one_in(4) ? VK_FILTER_LINEAR : VK_FILTER_NEAREST, any_of_first<VkSamplerAddressMode>(5));
  if (one_in(3))
    state.address_modes = {any_of_first<VkSamplerAddressMode>(5), any_of_first<VkSamplerAddressMode>(5),
                           any_of_first<VkSamplerAddressMode>(5)};
  if (filters && one_in(5)) state.mag_filter = any_of_first<VkFilter>(2);
  if (filters) state.mipmap_mode = any_of_first<VkSamplerMipmapMode>(2);
  if (filters && one_in(6)) state.reduction = any_of_first<VkSamplerReductionMode>(3);
  if (one_in(4)) state.lod_bias = static_cast<float>(between(-16, 16)) / 8;
  if (one_in(4)) state.min_lod = static_cast<float>(between(-8, 16)) / 8;
  if (one_in(4)) state.max_lod = state.min_lod + static_cast<float>(below(24)) / 8;
  state.compare_op = any_of_first<VkCompareOp>(8);
  state.seamless_cube = !one_in(4);
  state.border_color = static_cast<VkBorderColor>(2 * below(3) + (filters ? 0 : 1));
  if (one_in(4)) state.border_color = filters ? VK_BORDER_COLOR_FLOAT_CUSTOM_EXT : VK_BORDER_COLOR_INT_CUSTOM_EXT;
  for (uint32_t& word : state.custom_border_color.uint32)
    word = filters ? bits_of(static_cast<float>(below(5)) / 4) : below(2);
  return state;
}

void Random::fill(TestImage& image, bool allows_nan) {
  image.fill_randomly(engine);
  const FormatInfo& format = *image.image.surface(color, 0).format;
  if (format.is_compressed() || (format.numeric != Numeric::sfloat && format.numeric != Numeric::ufloat)) return;
  constexpr std::array specials{INFINITY, -INFINITY, 0.0F,      -0.0F,    -0.0F, FLT_MAX,
                                -FLT_MAX, 65504.0F,  0x1p-149F, 0x1p-24F, NAN};
  const uint32_t rarity = std::array{1, 8, 200}[below(3)];
  for (uint32_t level = 0; level < image.image.description().levels; ++level) {
    const Surface surface = image.image.surface(color, level);
    for (uint32_t i = 0; i < surface.width * surface.height * surface.layers; ++i) {
      VkClearColorValue value;
      for (float& channel : value.float32)
        channel = one_in(rarity) ? specials[below(specials.size() - (allows_nan ? 0 : 1))]
                                 : static_cast<float>(between(-5000, 5000)) / 777;
      std::memcpy(
          surface.element(i % surface.width, i / surface.width % surface.height, i / surface.width / surface.height),
          encode_clear_value(format, value).data(), format.element_bytes);
    }
  }
}

bool agree(double got, double expected, double margin) {
  if (!std::isfinite(expected)) return std::isnan(expected) ? std::isnan(got) : got == expected;
  if (margin == 0) return got == expected && std::signbit(got) == std::signbit(expected);
  return std::abs(got - expected) <= margin;
}

}  // namespace tuff::texel::test
