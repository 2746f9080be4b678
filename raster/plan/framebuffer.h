// A pass's attachments, checked against each other so that no later step can leave their memory.
#pragma once

#include "raster/pass.h"
#include "raster/pixel_bounds.h"

namespace tuff::raster {

inline constexpr int32_t tile_size_bits = 6;
inline constexpr int32_t tile_size = 1 << tile_size_bits;
inline constexpr int32_t block_size = 4;

// Colour attachments keep their own indices.
inline constexpr uint32_t depth_attachment = base::max_color_attachments;
inline constexpr uint32_t stencil_attachment = depth_attachment + 1;
inline constexpr uint32_t attachment_count = stencil_attachment + 1;

enum class DepthFormat : uint8_t { none, unorm16, unorm24, float32 };

using Element = std::array<uint32_t, 4>;

struct Framebuffer {
  std::array<Attachment, attachment_count> attachments{};
  std::array<Element, attachment_count> clear_elements{};
  // One bit for each attachment.
  uint32_t present = 0;
  uint32_t cleared = 0;
  uint32_t resolved = 0;
  uint32_t discarded = 0;  // Not stored.

  Bounds area;
  int32_t last_block_x = 0;  // A 4 x 4 block that starts here or before stays inside every attachment's memory.
  int32_t last_block_y = 0;
  uint32_t layer_count = 1;
  uint32_t view_mask = 0;
  uint32_t samples = 0;  // Zero with no attachment, when each draw chooses.
  DepthFormat depth_format = DepthFormat::none;
  bool has_unrestricted_depth = false;
  bool has_feedback_loop = false;
  RateMap rate_map;

  [[nodiscard]] bool has(uint32_t attachment) const { return (present >> attachment & 1U) != 0; }
  [[nodiscard]] bool renders_layer(uint32_t layer) const { return view_mask == 0 || (view_mask >> layer & 1U) != 0; }
};

Framebuffer make_framebuffer(const Pass& pass);

Element encode_clear(const Framebuffer& framebuffer, uint32_t attachment, const VkClearValue& value);

}  // namespace tuff::raster
