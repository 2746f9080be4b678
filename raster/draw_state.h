// Everything besides shaders and resources that a draw depends on: a superset of Vulkan's dynamic state, with a safe
// default for each part.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstddef>
#include <optional>

#include "base/abi/shader_abi.h"

namespace tuff::raster {

inline constexpr uint32_t max_vertex_bindings = 32;
inline constexpr uint32_t max_viewports = 16;
inline constexpr uint32_t max_dual_source_attachments = 2;
inline constexpr uint32_t max_discard_rectangles = 8;
inline constexpr uint32_t max_samples = 8;
inline constexpr uint32_t max_framebuffer_size = 16384;
inline constexpr uint32_t subpixel_bits = 8;
inline constexpr float max_point_size = 256;
inline constexpr float max_line_width = 256;

struct VertexAttribute {
  VkFormat format = VK_FORMAT_UNDEFINED;  // An attribute with no format reads as 0, 0, 0, 1.
  uint32_t binding = 0;
  uint32_t offset_bytes = 0;
};

struct VertexBinding {
  uint32_t stride_bytes = 0;
  bool per_instance = false;
  uint32_t divisor = 1;
};

struct VertexInput {
  std::array<VertexAttribute, base::max_locations> attributes{};  // By location.
  std::array<VertexBinding, max_vertex_bindings> bindings{};
};

// Reads outside the range give zeros. An empty range needs no memory.
struct BufferRange {
  const std::byte* data = nullptr;
  uint64_t size_bytes = 0;
};
using VertexBuffers = std::array<BufferRange, max_vertex_bindings>;

// Apart from DrawState, because user interfaces change them for every draw and nothing is planned from them.
using Scissors = std::array<VkRect2D, max_viewports>;

struct BlendState {
  bool enable = false;
  VkColorBlendEquationEXT equation{};
  VkColorComponentFlags write_mask = 0xF;
  // Counts instead of `equation` if its operation is an advanced one.
  VkColorBlendAdvancedEXT advanced{VK_BLEND_OP_ADD, VK_TRUE, VK_TRUE};
};

struct DrawState {
  VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
  bool primitive_restart = false;
  std::optional<uint32_t> restart_index;  // Otherwise the highest that the indices can hold.
  bool provoking_vertex_last = false;
  uint32_t patch_control_points = 1;
  VkTessellationDomainOrigin domain_origin = VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT;
  uint32_t rasterization_stream = 0;

  // The stage's ViewIndex is then the index of the device, which is zero.
  bool vertex_view_is_device = false;
  bool fragment_view_is_device = false;

  uint32_t viewport_count = 1;
  std::array<VkViewport, max_viewports> viewports{};

  bool rasterizer_discard = false;
  bool depth_clamp = false;
  std::optional<VkDepthClampRangeEXT> depth_clamp_range;  // Otherwise the viewport's.
  std::optional<bool> depth_clip;  // Unless it is given, depth is clipped where it is not clamped.
  bool depth_negative_one_to_one = false;
  VkPolygonMode polygon_mode = VK_POLYGON_MODE_FILL;
  VkCullModeFlags cull_mode = VK_CULL_MODE_NONE;
  VkFrontFace front_face = VK_FRONT_FACE_COUNTER_CLOCKWISE;
  bool depth_bias = false;
  float depth_bias_constant = 0;
  float depth_bias_clamp = 0;
  float depth_bias_slope = 0;
  VkDepthBiasRepresentationEXT depth_bias_units = VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORMAT_EXT;
  bool depth_bias_is_exact = false;
  VkConservativeRasterizationModeEXT conservative_mode = VK_CONSERVATIVE_RASTERIZATION_MODE_DISABLED_EXT;  // Triangles.
  float line_width = 1;
  VkLineRasterizationMode line_mode = VK_LINE_RASTERIZATION_MODE_DEFAULT;
  bool line_stipple = false;
  uint32_t line_stipple_factor = 1;
  uint16_t line_stipple_pattern = 0xFFFF;

  bool discard_rectangle_test = false;
  VkDiscardRectangleModeEXT discard_rectangle_mode = VK_DISCARD_RECTANGLE_MODE_INCLUSIVE_EXT;
  uint32_t discard_rectangle_count = 0;
  std::array<VkRect2D, max_discard_rectangles> discard_rectangles{};

  uint32_t samples = 1;
  bool custom_sample_locations = false;  // The same in every pixel, in sixteenths.
  std::array<VkSampleLocationEXT, max_samples> sample_locations{};
  uint32_t sample_mask = ~0U;
  float min_sample_shading = 0;  // Zero where sample shading is off.
  bool alpha_to_coverage = false;
  bool alpha_to_one = false;
  VkExtent2D fragment_size{1, 1};
  std::array<VkFragmentShadingRateCombinerOpKHR, 2> rate_combiners{};  // With the primitive's, then the attachment's.

  bool depth_test = false;
  bool depth_write = false;
  VkCompareOp depth_compare = VK_COMPARE_OP_ALWAYS;
  bool depth_bounds_test = false;
  float min_depth_bound = 0;
  float max_depth_bound = 1;
  bool stencil_test = false;
  std::array<VkStencilOpState, 2> stencil{};  // Front, then back.

  bool logic_op_enable = false;
  VkLogicOp logic_op = VK_LOGIC_OP_COPY;
  std::array<BlendState, base::max_color_attachments> blend{};
  std::array<float, 4> blend_constants{};
  uint32_t color_write_enables = ~0U;  // One bit for each attachment.
  // A draw leaves alone the attachments for which its pipeline names no format.
  uint32_t known_colors = ~0U;
  bool knows_depth = true;
  bool knows_stencil = true;
  // The fragment output that each attachment takes, or VK_ATTACHMENT_UNUSED.
  std::array<uint32_t, base::max_color_attachments> attachment_locations{0, 1, 2, 3, 4, 5, 6, 7};

  [[nodiscard]] bool clips_depth() const { return depth_clip.value_or(!depth_clamp); }
};

}  // namespace tuff::raster
