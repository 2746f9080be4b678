// What a view works out when it is made, so that a kernel finds everything with one load.
#pragma once

#include <cstddef>

#include "texel/paths.h"

namespace tuff::texel {

class SparseImage;

struct YcbcrConversion {
  VkSamplerYcbcrModelConversion model = VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY;
  VkSamplerYcbcrRange range = VK_SAMPLER_YCBCR_RANGE_ITU_FULL;
  VkComponentMapping components{};
  VkChromaLocation x_chroma_offset = VK_CHROMA_LOCATION_COSITED_EVEN;
  VkChromaLocation y_chroma_offset = VK_CHROMA_LOCATION_COSITED_EVEN;
  VkFilter chroma_filter = VK_FILTER_NEAREST;
  bool explicit_reconstruction = false;
};

inline constexpr uint32_t max_levels = base::ViewSizes::most_levels;

// Weights between texels and between levels count in these steps.
inline constexpr int32_t weight_bits = 8;
inline constexpr int32_t weight_one = 1 << weight_bits;

// Kernels load the first twelve words as three records. A slice is one sample of one layer, or one depth of a 3D image.
struct ViewLevel {
  uint32_t width = 0;  // In texels.
  uint32_t height = 0;
  uint32_t row_pitch_bytes = 0;
  uint32_t offset_bytes = 0;
  std::array<float, 2> size_steps{};    // The width and the height, in weight steps.
  std::array<int32_t, 2> last_steps{};  // From the centre of the first texel to that of the last.
  uint32_t depth = 0;                   // The layer count, unless the view is 3D.
  uint32_t slice_pitch_bytes = 0;
  uint64_t wide_slice_pitch_bytes = 0;
  uint64_t wide_offset_bytes = 0;
};

inline constexpr size_t level_column_count = offsetof(ViewLevel, wide_slice_pitch_bytes) / 4;

struct ViewPlane {
  const FormatInfo* format = nullptr;
  std::byte* texels = nullptr;
  bool is_compact = false;       // Every offset fits in 31 bits, so the 32-bit fields hold.
  bool has_plain_rows = false;   // Compact and uncompressed.
  bool is_power_of_two = false;  // In width and height.
  bool is_large = false;         // A picture of it would not stay in the nearer caches, so reads prefetch.
  SquarePath square_path = SquarePath::one_by_one;
  LoadPath load_path = LoadPath::rows;
  WeighPath weigh_path = WeighPath::general;
  WeighPath compare_path = WeighPath::general;
  ChannelLayout layout;
  std::array<std::array<uint32_t, 4>, 3> border_elements{};  // By Border.
  std::array<ViewLevel, max_levels + 1> levels{};            // The last is repeated, so that each one has a next.
  // Each 32-bit word of those, level after level, for a CPU that can look sixteen lanes up in a register.
  std::array<std::array<uint32_t, max_levels + 1>, level_column_count> level_columns{};

  // Of an image that may be partly resident, which is never compact.
  struct Sparse {
    const SparseImage* image = nullptr;
    uint32_t first_level = 0;
    uint32_t last_level = 0;
    uint32_t first_slice = 0;
    // If set, the plane stands for one of this format, and holds a float of one wherever that has no memory.
    const FormatInfo* shows_residency_of = nullptr;
  } sparse;

  // Whether one load and one decoding give a nearest filter's result. A comparison then needs a depth format.
  [[nodiscard]] constexpr bool gives_nearest(bool has_reference) const {
    return has_plain_rows && (!has_reference || compare_path != WeighPath::general);
  }
};

struct PlaneChannel {
  uint8_t plane = 0;
  uint8_t channel = 0;
};

struct ViewState {
  const FormatInfo* format = nullptr;  // Of the one aspect that a shader reads.
  VkImageViewType type = VK_IMAGE_VIEW_TYPE_2D;
  bool holds_integers = false;
  bool has_conversion = false;
  bool is_plain = false;  // Plain rows and one sample, with no conversion and no minimum LOD.
  std::array<std::array<uint8_t, 2>, 2> direct_paths{};  // By the arguments of find_direct_paths.
  uint32_t levels = 1;
  uint32_t layers = 1;  // That every level has.
  uint32_t samples = 1;
  float min_lod = 0;                            // Counted from the view's first level.
  std::array<int32_t, 2> lowest_level_steps{};  // Without and with blending between levels.
  std::array<ViewPlane, 3> planes{};
  YcbcrConversion conversion;
  Swizzle conversion_swizzle{};
  uint32_t plane_count = 1;  // A packed 4:2:2 format is seen as a luma and a chroma plane in the same memory.
  std::array<PlaneChannel, 4> channel_sources{};  // Where a conversion finds R, G, B and A.
};

}  // namespace tuff::texel
