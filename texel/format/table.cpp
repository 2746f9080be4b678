#include <algorithm>
#include <iterator>

#include "base/cpu/float_mode.h"
#include "texel/format/channel_layout.h"
#include "texel/kernels/table.h"

namespace tuff::texel {
namespace {

constexpr FormatInfo format_rows[] = {
#include "texel/format_rows.inc"
};

// The formats of Vulkan 1.0 are numbered from 1 and listed first, so most look-ups need no search.
constexpr uint32_t numbered_format_count = VK_FORMAT_ASTC_12x12_SRGB_BLOCK;
static_assert([] {
  for (uint32_t i = 0; i < numbered_format_count; ++i) {
    if (format_rows[i].format != static_cast<VkFormat>(i + 1)) return false;
  }
  return true;
}());

constexpr auto plain_layouts = [] {
  std::array<ChannelLayout, std::size(format_rows)> layouts;
  for (size_t i = 0; i < layouts.size(); ++i)
    layouts[i] = lay_out_channels(format_rows[i], format_rows[i], identity_swizzle);
  return layouts;
}();

}  // namespace

const FormatInfo* find_format_number(uint32_t number) {
  if (number - 1 < numbered_format_count) return &format_rows[number - 1];
  const FormatInfo* found =
      std::find_if(format_rows + numbered_format_count, std::end(format_rows),
                   [&](const FormatInfo& row) { return static_cast<uint32_t>(row.format) == number; });
  return found == std::end(format_rows) ? nullptr : found;
}

const FormatInfo* find_format(VkFormat format) { return find_format_number(static_cast<uint32_t>(format)); }

VkFormat aspect_format(VkFormat format, VkImageAspectFlagBits aspect) {
  const FormatInfo* info = find_format(format);
  if (info == nullptr || info->is_compressed() || info->parts[0] == VK_FORMAT_UNDEFINED) return format;
  switch (aspect) {
    case VK_IMAGE_ASPECT_DEPTH_BIT:
    case VK_IMAGE_ASPECT_PLANE_0_BIT:
      return info->parts[0];
    case VK_IMAGE_ASPECT_STENCIL_BIT:
    case VK_IMAGE_ASPECT_PLANE_1_BIT:
      return info->parts[1];
    case VK_IMAGE_ASPECT_PLANE_2_BIT:
      return info->parts[2];
    default:
      return format;
  }
}

std::array<uint32_t, 4> encode_clear_value(const FormatInfo& format, const VkClearColorValue& value) {
  const base::ScopedFloatMode float_mode;
  VkClearColorValue cast = value;
  // A clear casts an unsigned integer to fewer bits, where a blit clamps it.
  for (size_t i = 0; i < 4 && format.numeric == Numeric::uint; ++i) {
    const uint32_t bits = format.channels[i].bits;
    if (bits != 0 && bits < 32) cast.uint32[i] &= (1U << bits) - 1;
  }
  return kernels().encode_one(format, cast);
}

ChannelLayout make_channel_layout(const FormatInfo& format, const FormatInfo& decoded, const Swizzle& swizzle) {
  return lay_out_channels(format, decoded, swizzle);
}

const ChannelLayout& plain_channel_layout(const FormatInfo& format) { return plain_layouts[&format - format_rows]; }

}  // namespace tuff::texel
