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

// One value for each level. It is as long as a vector of lanes, so that a look-up by level is a shuffle.
using LevelWords = std::array<uint32_t, max_levels>;

// A slice is one sample of one layer, or one depth of a 3D image.
struct ViewPlane {
  const FormatInfo* format = nullptr;
  std::byte* texels = nullptr;
  bool is_compact = false;  // Every offset fits in 31 bits, so the 32-bit pitches and offsets hold.
  LevelWords width{};       // In texels.
  LevelWords height{};
  LevelWords depth{};  // The layer count, unless the view is 3D.
  LevelWords row_pitch_bytes{};
  LevelWords slice_pitch_bytes{};
  LevelWords offset_bytes{};
  std::array<uint64_t, max_levels> wide_slice_pitch_bytes{};
  std::array<uint64_t, max_levels> wide_offset_bytes{};
};

// The formats that have kernels of their own. Channel order is left to the swizzle.
enum class ViewClass : uint8_t { general, rgba8, srgba8, r8, rg8, r16, rgba16f, r32f };
inline constexpr uint32_t view_class_count = 8;

// `nearest` and `linear` have one filter for both directions, plain averaging, and edges that repeat or clamp.
enum class SamplerClass : uint8_t { general, nearest, linear };

// A swizzle holds a channel's index or one of these.
inline constexpr uint8_t swizzle_zero = 4;
inline constexpr uint8_t swizzle_one = 5;
using Swizzle = std::array<uint8_t, 4>;

struct ViewState {
  const FormatInfo* format = nullptr;  // Of the one aspect that a shader reads.
  VkImageViewType type = VK_IMAGE_VIEW_TYPE_2D;
  ViewClass view_class = ViewClass::general;
  bool has_swizzle = false;
  bool has_conversion = false;
  Swizzle swizzle{};         // From R, G, B, A.
  Swizzle stored_swizzle{};  // From the channels in the order in which the view's class stores them.
  uint32_t levels = 1;
  uint32_t samples = 1;
  float min_lod = 0;  // Counted from the view's first level.
  std::array<ViewPlane, 3> planes{};
  YcbcrConversion conversion;
  Swizzle conversion_swizzle{};
};

}  // namespace tuff::texel
