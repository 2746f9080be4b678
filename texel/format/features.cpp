// What each format can be used for. Both tilings store rows, so they have the same features.
#include <bit>

#include "texel/format.h"

namespace tuff::texel {
namespace {

constexpr VkFormatFeatureFlags2 copied = VK_FORMAT_FEATURE_2_TRANSFER_SRC_BIT | VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT |
                                         VK_FORMAT_FEATURE_2_HOST_IMAGE_TRANSFER_BIT |
                                         VK_FORMAT_FEATURE_2_COPY_IMAGE_INDIRECT_DST_BIT_KHR;
constexpr VkFormatFeatureFlags2 sampled = copied | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT;
constexpr VkFormatFeatureFlags2 filtered =
    VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_MINMAX_BIT;
constexpr VkFormatFeatureFlags2 blitted = VK_FORMAT_FEATURE_2_BLIT_SRC_BIT | VK_FORMAT_FEATURE_2_BLIT_DST_BIT;
constexpr VkFormatFeatureFlags2 without_format =
    VK_FORMAT_FEATURE_2_STORAGE_READ_WITHOUT_FORMAT_BIT | VK_FORMAT_FEATURE_2_STORAGE_WRITE_WITHOUT_FORMAT_BIT;

FormatFeatures image_only(VkFormatFeatureFlags2 features) { return {features, features, 0}; }

FormatFeatures depth_stencil_features(const FormatInfo& format) {
  VkFormatFeatureFlags2 features = sampled | blitted | VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT;
  if ((format.aspects & VK_IMAGE_ASPECT_DEPTH_BIT) != 0) {
    features |= filtered | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_DEPTH_COMPARISON_BIT |
                VK_FORMAT_FEATURE_2_DEPTH_COPY_ON_COMPUTE_QUEUE_BIT_KHR |
                VK_FORMAT_FEATURE_2_DEPTH_COPY_ON_TRANSFER_QUEUE_BIT_KHR;
  }
  if ((format.aspects & VK_IMAGE_ASPECT_STENCIL_BIT) != 0) {
    features |= VK_FORMAT_FEATURE_2_STENCIL_COPY_ON_COMPUTE_QUEUE_BIT_KHR |
                VK_FORMAT_FEATURE_2_STENCIL_COPY_ON_TRANSFER_QUEUE_BIT_KHR;
  }
  return image_only(features);
}

bool needs_conversion(const FormatInfo& format) {
  return format.is_ycbcr() || format.format == VK_FORMAT_R10X6G10X6B10X6A10X6_UNORM_4PACK16 ||
         format.format == VK_FORMAT_R12X4G12X4B12X4A12X4_UNORM_4PACK16;
}

FormatFeatures ycbcr_features(const FormatInfo& format) {
  return image_only(sampled | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT |
                    VK_FORMAT_FEATURE_2_MIDPOINT_CHROMA_SAMPLES_BIT | VK_FORMAT_FEATURE_2_COSITED_CHROMA_SAMPLES_BIT |
                    VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_YCBCR_CONVERSION_LINEAR_FILTER_BIT |
                    VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_YCBCR_CONVERSION_SEPARATE_RECONSTRUCTION_FILTER_BIT |
                    (format.plane_count > 1 ? VK_FORMAT_FEATURE_2_DISJOINT_BIT : 0));
}

FormatFeatures wide_channel_features(const FormatInfo& format) {
  if (!format.is_integer() || format.element_bytes > 8) {
    // A target of transfers can also be cleared, and a clear value holds at most two 64-bit integers.
    const VkFormatFeatureFlags2 image = format.is_integer() && format.element_bytes == 16 ? copied : 0;
    return {image, image, VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT};
  }
  const VkFormatFeatureFlags2 image =
      sampled | without_format | VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT | VK_FORMAT_FEATURE_2_STORAGE_IMAGE_ATOMIC_BIT;
  return {image, image,
          without_format | VK_FORMAT_FEATURE_2_UNIFORM_TEXEL_BUFFER_BIT | VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_BIT |
              VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_ATOMIC_BIT | VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT};
}

FormatFeatures color_features(const FormatInfo& format) {
  const bool is_srgb = format.numeric == Numeric::srgb;
  const bool is_scaled = format.numeric == Numeric::uscaled || format.numeric == Numeric::sscaled;
  VkFormatFeatureFlags2 image = sampled | blitted | (format.is_integer() ? 0 : filtered);
  VkFormatFeatureFlags2 buffer =
      VK_FORMAT_FEATURE_2_UNIFORM_TEXEL_BUFFER_BIT | (is_srgb ? 0 : VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT);
  const bool is_power_of_two = std::has_single_bit(format.element_bytes);
  if ((is_power_of_two || format.element_bytes == 12) && !is_scaled && format.encoding == Encoding::plain) {
    image |= VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT;
    if (!format.is_integer()) image |= VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BLEND_BIT;
    if (!is_srgb && is_power_of_two) {
      image |= VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT | without_format;
      buffer |= VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_BIT | without_format;
    }
  }
  if (format.element_bytes == 4 && format.channels[0].bits == 32) {
    image |= VK_FORMAT_FEATURE_2_STORAGE_IMAGE_ATOMIC_BIT;
    buffer |= VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_ATOMIC_BIT;
  }
  if (format.format == VK_FORMAT_R8_UINT) image |= VK_FORMAT_FEATURE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR;
  if (format.format == VK_FORMAT_R8G8_UNORM) image |= VK_FORMAT_FEATURE_2_FRAGMENT_DENSITY_MAP_BIT_EXT;
  return {image, image, buffer};
}

}  // namespace

FormatFeatures format_features(VkFormat format) {
  const FormatInfo* info = find_format(format);
  if (info == nullptr) return {};
  if (info->is_compressed()) return image_only(sampled | filtered | VK_FORMAT_FEATURE_2_BLIT_SRC_BIT);
  if (needs_conversion(*info)) return ycbcr_features(*info);
  if ((info->aspects & VK_IMAGE_ASPECT_COLOR_BIT) == 0) return depth_stencil_features(*info);
  return info->channels[0].bits > 32 ? wide_channel_features(*info) : color_features(*info);
}

}  // namespace tuff::texel
