// One description of a draw's state, which can be set dynamically or baked into a pipeline.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "examples/support/vulkan_api.h"

namespace gfx {

struct VertexBinding {
  uint32_t stride_bytes;
  VkVertexInputRate rate = VK_VERTEX_INPUT_RATE_VERTEX;
};

struct DrawState {
  // Binding numbers are places in this list.
  std::vector<VertexBinding> vertex_bindings;
  std::vector<VkVertexInputAttributeDescription> attributes;
  VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
  bool primitive_restart = false;
  uint32_t patch_size = 3;
  VkTessellationDomainOrigin domain_origin = VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT;

  VkViewport viewport{};  // With no width, it and the scissor are left for the command buffer to set.
  VkRect2D scissor{};
  bool rasterizer_discard = false;
  VkCullModeFlags cull = VK_CULL_MODE_NONE;
  VkFrontFace front_face = VK_FRONT_FACE_COUNTER_CLOCKWISE;
  float depth_bias_slope = 0;

  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  VkSampleMask sample_mask = ~0U;
  bool alpha_to_coverage = false;

  std::optional<VkCompareOp> depth_test;
  bool depth_write = true;
  std::optional<VkStencilOpState> stencil_test;  // For both faces.

  struct Output {
    std::optional<VkColorBlendEquationEXT> blend;
    VkColorComponentFlags write_mask = 0xF;
  };
  std::vector<Output> outputs;
  std::array<float, 4> blend_constants{};
};

template <typename Container>
uint32_t count_of(const Container& container) {
  return static_cast<uint32_t>(std::size(container));
}

constexpr VkBool32 to_vulkan(bool value) { return value ? VK_TRUE : VK_FALSE; }

// Calls every dynamic-state command that a draw with shader objects requires.
void set_dynamic_state(VkCommandBuffer commands, const DrawState& state);

}  // namespace gfx
