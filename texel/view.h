// Image views and samplers as the kernels see them. The device's tables point at these.
#pragma once

#include "base/shader_abi.h"
#include "texel/image.h"
#include "texel/view_state.h"

namespace tuff::texel {

struct ViewDescription {
  VkImageViewType type = VK_IMAGE_VIEW_TYPE_2D;
  VkFormat format = VK_FORMAT_UNDEFINED;
  VkComponentMapping components{};
  VkImageSubresourceRange range{};              // The counts may be VK_REMAINING_*.
  const YcbcrConversion* conversion = nullptr;  // Copied.
  float min_lod = 0;                            // Counted from the image's first level.
  uint32_t first_slice = 0;                     // Of a 3D view.
  uint32_t slice_count = VK_REMAINING_3D_SLICES_EXT;
};

class ImageView {
 public:
  ImageView(const Image& image, const ViewDescription& description);  // The image is bound already.

  // The view's first level and its layers, to render to. Null if the image has no such aspect.
  [[nodiscard]] Surface attachment(VkImageAspectFlagBits aspect) const;

  [[nodiscard]] const ViewState& state() const { return state_; }

 private:
  ViewState state_;
  Surface color_or_depth_;
  Surface stencil_;
};

struct SamplerState {
  VkFilter mag_filter = VK_FILTER_NEAREST;
  VkFilter min_filter = VK_FILTER_NEAREST;
  VkSamplerMipmapMode mipmap_mode = VK_SAMPLER_MIPMAP_MODE_NEAREST;
  std::array<VkSamplerAddressMode, 3> address_modes{};
  float lod_bias = 0;
  float min_lod = 0;
  float max_lod = 0;
  float max_anisotropy = 1;  // 1 turns it off.
  VkCompareOp compare_op = VK_COMPARE_OP_NEVER;
  VkBorderColor border_color = VK_BORDER_COLOR_FLOAT_TRANSPARENT_BLACK;
  VkClearColorValue custom_border_color{};
  VkSamplerReductionMode reduction = VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
  bool unnormalized_coordinates = false;
  bool seamless_cube = true;
};

class Sampler {
 public:
  explicit Sampler(const SamplerState& state);

  [[nodiscard]] const SamplerState& state() const { return state_; }
  [[nodiscard]] SamplerClass sampler_class() const { return class_; }
  [[nodiscard]] bool stays_on_first_level() const { return stays_on_first_level_; }
  // Linear and isotropic, with normalised coordinates and the same address mode along both axes of a 2D image.
  [[nodiscard]] bool is_plain() const { return is_plain_; }
  // The bits of floats or integers.
  [[nodiscard]] const std::array<uint32_t, 4>& border(bool for_integers) const {
    return for_integers ? border_ : float_border_;
  }

 private:
  SamplerState state_;
  SamplerClass class_;
  bool stays_on_first_level_;
  bool is_plain_ = false;
  std::array<uint32_t, 4> border_, float_border_;
};

inline constexpr float max_sampler_lod_bias = 16;
inline constexpr float max_sampler_anisotropy = 16;

// Fills in `image_functions` for the CPU level in use.
void install_image_functions(base::DeviceTables& tables);

}  // namespace tuff::texel
