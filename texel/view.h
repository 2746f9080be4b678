// Image views and samplers as the kernels see them. The device's tables point at these.
#pragma once

#include <memory>
#include "base/abi/shader_abi.h"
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
  bool shows_residency = false;  // In place of the texels: see ViewPlane::Sparse.
  bool takes_fast_paths = true;  // Without them a view gives what they are tested against.
};

class ImageView {
 public:
  ImageView(const Image& image, const ViewDescription& description);  // The image is bound already.

  // The view's first level and its layers, to render to. Null if the image has no such aspect.
  [[nodiscard]] Surface attachment(VkImageAspectFlagBits aspect) const;

  [[nodiscard]] const ViewState& state() const { return state_; }

  // For a view that shaders use. Afterwards `residency` is null only if every texel always has memory.
  void add_residency(const Image& image, ViewDescription description);
  [[nodiscard]] const ImageView* residency() const { return residency_.get(); }

 private:
  base::ViewSizes sizes_;  // Shaders read this, at the view's own address.
  ViewState state_;
  Surface color_or_depth_;
  Surface stencil_;
  std::shared_ptr<const ImageView> residency_;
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

// An address mode. Along the axes of a seamless cube, `cube` replaces the sampler's.
enum class Wrap : uint8_t { repeat, clamp, mirror, mirror_once, border, cube };

// What a sampler works out when it is made.
struct SamplerPlan {
  SamplePath path = SamplePath::in_stages;
  std::array<Wrap, 3> wraps{};
  Border border = Border::other;
  bool needs_general_weighing = false;
  bool blends_levels = false;
  float lod_bias = 0;  // Within the limit.
  int32_t lowest_level_steps = 0;
  int32_t highest_level_steps = 0;
  std::array<uint32_t, 4> integer_border{}, float_border{};
};

class Sampler {
 public:
  explicit Sampler(const SamplerState& state);

  [[nodiscard]] const SamplerState& state() const { return state_; }
  [[nodiscard]] const SamplerPlan& plan() const { return plan_; }

 private:
  SamplerPlan plan_;
  SamplerState state_;
};

// The level that a level of detail selects, in steps of 1 / weight_one.
int32_t to_level_steps(float lod, VkSamplerMipmapMode mode);

inline constexpr float max_sampler_lod_bias = 16;
inline constexpr float max_sampler_anisotropy = 16;

// Fills in `image_functions` for the CPU level in use.
void install_image_functions(base::DeviceTables& tables);

}  // namespace tuff::texel
