// Sampling through a Y'CbCr conversion. Chroma is reconstructed implicitly: each plane is filtered at its own size.
#include "texel/kernels/sample/squares.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

// A subsampled plane has its own filter, and its texels stand apart from the first plane's.
void filter_plane(Sampling sampling, uint32_t plane, Mask16 is_linear, Squares& squares) {
  const FormatInfo& format = *sampling.view.format;
  const YcbcrConversion& conversion = sampling.view.conversion;
  sampling.plane = &sampling.view.planes[plane];
  sampling.addressing.is_power_of_two = sampling.plane->is_power_of_two;
  const auto subsample = [&](int axis, VkChromaLocation location) {
    // A cosited sample lies on the first of its two luma samples, a quarter of its own width before its centre.
    const bool is_shifted =
        location == VK_CHROMA_LOCATION_COSITED_EVEN && conversion.chroma_filter != VK_FILTER_NEAREST;
    const float shift_texels = is_shifted ? 0.25F : 0;
    F32x16& position = sampling.position[axis];
    position = sampling.addressing.is_unnormalized
                   ? position * 0.5F + shift_texels
                   : position + shift_texels * weight_one / sampling.plane->levels[0].size_steps[axis];
  };
  if (plane != 0 && format.chroma_shift_x != 0) {
    is_linear = conversion.chroma_filter == VK_FILTER_NEAREST ? 0 : -1;
    subsample(0, conversion.x_chroma_offset);
    if (format.chroma_shift_y != 0) subsample(1, conversion.y_chroma_offset);
  }
  filter_lanes(sampling, is_linear, squares);
  squares.finish();
}

F32x16 expand_range(const F32x16& value, uint32_t bits, VkSamplerYcbcrRange range, bool is_luma) {
  const auto codes = static_cast<float>(uint64_t{1} << bits);
  if (range == VK_SAMPLER_YCBCR_RANGE_ITU_FULL) return is_luma ? value : value - codes / 2 / (codes - 1);
  const float step = codes / 256;
  return (value * (codes - 1) - (is_luma ? 16.0F : 128.0F) * step) / ((is_luma ? 219.0F : 224.0F) * step);
}

// The shares of red and of blue in luma.
std::array<float, 2> luma_shares(VkSamplerYcbcrModelConversion model) {
  if (model == VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_601) return {0.299F, 0.114F};
  if (model == VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_709) return {0.2126F, 0.0722F};
  return {0.2627F, 0.0593F};
}

}  // namespace

void filter_ycbcr(const Sampling& sampling, const Mask16& is_linear, Squares& squares) {
  const ViewState& view = sampling.view;
  std::array<U32x16, 6> texels{0U, 0U, 0U, 0U, 0U, one_bits(*view.format)};  // By what a swizzle holds.
  for (uint32_t plane = 0; plane < view.plane_count; ++plane) {
    if (view.planes[plane].texels == nullptr) return give_zeros(sampling.call);
    filter_plane(sampling, plane, is_linear, squares);
    for (int i = 0; i < 4; ++i) {
      if (view.channel_sources[i].plane == plane)
        texels[i] = load_words(sampling.call.texel[view.channel_sources[i].channel]);
    }
  }
  for (int i = 0; i < 4; ++i) store(&sampling.call.texel[i], texels[view.conversion_swizzle[i]]);
  const VkSamplerYcbcrModelConversion model = view.conversion.model;
  if (model == VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY) return;

  std::array<F32x16, 3> color;  // Cr, Y' and Cb, then R', G' and B'.
  for (int i = 0; i < 3; ++i) {
    const uint8_t source = view.conversion_swizzle[i];
    const uint32_t bits = source < swizzle_zero ? view.format->channels[source].bits : 0;
    color[i] = expand_range(load_floats(sampling.call.texel[i]), bits == 0 || bits > 32 ? 8 : bits,
                            view.conversion.range, i == 1);
  }
  if (model != VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_IDENTITY) {
    const auto [red, blue] = luma_shares(model);
    const F32x16 red_excess = color[0] * (2 - 2 * red);
    const F32x16 blue_excess = color[2] * (2 - 2 * blue);
    color = {color[1] + red_excess, color[1] - (red_excess * red + blue_excess * blue) / (1 - red - blue),
             color[1] + blue_excess};
  }
  for (int i = 0; i < 3; ++i) store(&sampling.call.texel[i], color[i]);
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
