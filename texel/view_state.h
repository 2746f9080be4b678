// What a view works out when it is made, so that a kernel finds everything with one load.
#pragma once

#include <cstddef>

#include "texel/format.h"

namespace tuff::texel {

struct YcbcrConversion {
  VkSamplerYcbcrModelConversion model = VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY;
  VkSamplerYcbcrRange range = VK_SAMPLER_YCBCR_RANGE_ITU_FULL;
  VkComponentMapping components{};
  VkChromaLocation x_chroma_offset = VK_CHROMA_LOCATION_COSITED_EVEN;
  VkChromaLocation y_chroma_offset = VK_CHROMA_LOCATION_COSITED_EVEN;
  VkFilter chroma_filter = VK_FILTER_NEAREST;
  bool explicit_reconstruction = false;
};

inline constexpr uint32_t max_levels = 16;

// Kernels load the first eight words as two records. A slice is one sample of one layer, or one depth of a 3D image.
struct ViewLevel {
  uint32_t width = 0;  // In texels.
  uint32_t height = 0;
  uint32_t row_pitch_bytes = 0;
  uint32_t offset_bytes = 0;
  uint32_t depth = 0;  // The layer count, unless the view is 3D.
  uint32_t slice_pitch_bytes = 0;
  uint64_t wide_slice_pitch_bytes = 0;
  uint64_t wide_offset_bytes = 0;
};

struct ViewPlane {
  const FormatInfo* format = nullptr;
  std::byte* texels = nullptr;
  bool is_compact = false;                         // Every offset fits in 31 bits, so the 32-bit fields hold.
  std::array<ViewLevel, max_levels + 1> levels{};  // The last level is repeated, so that each one has a next.
};

// Which direct filter serves the view, by the format that it stores or decodes to. Channel order is left to the
// swizzle.
enum class ViewClass : uint8_t { general, any_format, rgba8, srgba8, r8, rg8, r16, rgba16f, r32f, rg16 };

// A `mixed` sampler has one filter to magnify and the other to minify. Only `general` takes a minimum or a maximum.
enum class SamplerClass : uint8_t { nearest, linear, mixed, general };

struct PlaneChannel {
  uint8_t plane = 0;
  uint8_t channel = 0;
};

// A swizzle holds a channel's index or one of these.
inline constexpr uint8_t swizzle_zero = 4;
inline constexpr uint8_t swizzle_one = 5;
using Swizzle = std::array<uint8_t, 4>;

struct ViewState {
  const FormatInfo* format = nullptr;  // Of the one aspect that a shader reads.
  VkImageViewType type = VK_IMAGE_VIEW_TYPE_2D;
  ViewClass view_class = ViewClass::general;
  bool has_conversion = false;
  bool is_plain = false;         // Compact, uncompressed and single-sampled, with no conversion and no minimum LOD.
  bool is_power_of_two = false;  // In width and height.
  Swizzle swizzle{};             // From R, G, B, A.
  Swizzle stored_swizzle{};      // From the channels in the order in which the view's class stores them.
  uint32_t levels = 1;
  uint32_t samples = 1;
  float min_lod = 0;  // Counted from the view's first level.
  std::array<ViewPlane, 3> planes{};
  YcbcrConversion conversion;
  Swizzle conversion_swizzle{};
  uint32_t plane_count = 1;  // A packed 4:2:2 format is seen as a luma and a chroma plane in the same memory.
  std::array<PlaneChannel, 4> channel_sources{};  // Where a conversion finds R, G, B and A.
};

}  // namespace tuff::texel
