#include <algorithm>
#include <iterator>

#include "texel/format.h"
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
  return kernels().encode_one(format, value);
}

}  // namespace tuff::texel
