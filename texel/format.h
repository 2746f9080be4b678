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

// How an element's bits become channels. Everything from `bc1_rgb` on is a compressed block.
enum class Encoding : uint8_t {
  plain,
  shared_exponent,
  luma_first_422,    // G, B, G, R.
  chroma_first_422,  // B, G, R, G.
  planar,
  bc1_rgb,
  bc1_rgba,
  bc2,
  bc3,
  bc4,
  bc5,
  bc6h,
  bc7,
  etc2_rgb,
  etc2_rgba1,
  etc2_rgba8,
  eac_r,
  eac_rg,
  astc,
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
  Encoding encoding = Encoding::plain;
  uint8_t chroma_shift_x = 0;  // 1 where B and R have half the resolution of G.
  uint8_t chroma_shift_y = 0;
  // The formats of the planes; or of depth and stencil; or, first, the one that a compressed block decodes to.
  std::array<VkFormat, 3> parts{};

  [[nodiscard]] constexpr bool is_compressed() const { return encoding >= Encoding::bc1_rgb; }
  [[nodiscard]] constexpr bool is_integer() const { return numeric == Numeric::uint || numeric == Numeric::sint; }
  [[nodiscard]] constexpr bool is_ycbcr() const {
    return encoding >= Encoding::luma_first_422 && encoding <= Encoding::planar;
  }
};

// Null for a format that Tuff does not know.
const FormatInfo* find_format(VkFormat format);
const FormatInfo* find_format_number(uint32_t number);  // For a number that may be no VkFormat at all.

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
