// What Tuff knows about each format. The table behind this is generated from vk.xml.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstdint>

namespace tuff::texel {

enum class Numeric : uint8_t { unorm, snorm, uscaled, sscaled, uint, sint, ufloat, sfloat, srgb };

// A channel's place in the element, read as one little-endian number. An absent channel has no bits.
struct Channel {
  uint8_t shift_bits = 0;
  uint8_t bits = 0;
};

struct FormatInfo {
  VkFormat format = VK_FORMAT_UNDEFINED;
  VkImageAspectFlags aspects = 0;
  uint8_t element_bytes = 0;  // A compressed block is one element.
  uint8_t block_width = 1;
  uint8_t block_height = 1;
  uint8_t plane_count = 1;
  Numeric numeric = Numeric::unorm;
  std::array<Channel, 4> channels{};  // R, G, B, A. Depth alone, or stencil alone, is R.
};

// Null for a format that Tuff does not know.
const FormatInfo* find_format(VkFormat format);

// The format in which one aspect or plane is stored: D16_UNORM, X8_D24_UNORM_PACK32, D32_SFLOAT, S8_UINT or a colour.
VkFormat aspect_format(VkFormat format, VkImageAspectFlagBits aspect);

struct FormatFeatures {
  VkFormatFeatureFlags2 linear = 0;
  VkFormatFeatureFlags2 optimal = 0;
  VkFormatFeatureFlags2 buffer = 0;
};
FormatFeatures format_features(VkFormat format);

// One element of an uncompressed, single-aspect format, holding a clear value. Depth is float32[0], stencil uint32[0].
std::array<uint32_t, 4> encode_clear_value(const FormatInfo& format, const VkClearColorValue& value);

}  // namespace tuff::texel
