// Shaders together with the state that they draw with. A program is shader objects and dynamic state where the
// device uses them, and the equivalent pipeline where it does not, so that one application runs on every driver.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "examples/support/bindings.h"
#include "examples/support/pass.h"

namespace gfx {

using Spirv = std::span<const uint32_t>;

enum class Blend : uint8_t { none, alpha, premultiplied };

// One vertex buffer, at binding 0. Locations count up from 0 in the order given.
struct VertexLayout {
  struct Attribute {
    VkFormat format;
    uint32_t offset_bytes;
  };
  uint32_t stride_bytes = 0;
  std::vector<Attribute> attributes;
};

// Draws are lists of triangles, whose fronts are counter-clockwise.
struct GraphicsState {
  Spirv vertex_shader;
  Spirv fragment_shader;  // May be empty in a pass without colour.
  VertexLayout vertices;
  VkCullModeFlags cull = VK_CULL_MODE_NONE;
  VkCompareOp depth_compare = VK_COMPARE_OP_LESS;  // Depth is tested in any pass that has it.
  bool depth_write = true;
  Blend blend = Blend::none;
};

VkPipelineColorBlendAttachmentState blend_state(Blend blend);

class GraphicsProgram {
 public:
  // The program can draw in any pass with the same formats and sample count as this one.
  GraphicsProgram(Device& device, const Layout& layout, const Pass& pass, const GraphicsState& state);

  void bind(VkCommandBuffer commands) const;

 private:
  void set_dynamic_state(VkCommandBuffer commands) const;

  GraphicsState state_;
  VkSampleCountFlagBits samples_;
  bool has_depth_;
  std::vector<VkVertexInputAttributeDescription2EXT> attributes_;
  std::array<VkShaderEXT, 2> shaders_{};
  VkPipeline pipeline_ = VK_NULL_HANDLE;
};

class ComputeProgram {
 public:
  ComputeProgram(Device& device, const Layout& layout, Spirv shader);

  void bind(VkCommandBuffer commands) const;

 private:
  VkShaderEXT shader_ = VK_NULL_HANDLE;
  VkPipeline pipeline_ = VK_NULL_HANDLE;
};

}  // namespace gfx
