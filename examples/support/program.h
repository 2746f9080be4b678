// Shaders together with the state that they draw with. A program is shader objects and dynamic state where the
// device uses them, and the equivalent pipeline where it does not, so that one application runs on every driver.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "examples/support/pass.h"
#include "examples/support/pipeline.h"

namespace gfx {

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

// Draws are lists of triangles or patches, or meshes. Fronts are counter-clockwise.
struct GraphicsState {
  Spirv vertex_shader;
  Spirv control_shader, evaluation_shader;
  Spirv task_shader, mesh_shader;
  Spirv fragment_shader;  // May be empty in a pass without colour.
  VertexLayout vertices;
  VkCullModeFlags cull = VK_CULL_MODE_NONE;
  VkCompareOp depth_compare = VK_COMPARE_OP_LESS;  // Depth is tested in any pass that has it.
  bool depth_write = true;
  Blend blend = Blend::none;
  uint32_t patch_size = 4;
  std::optional<VkPipelineColorBlendAttachmentState> custom_blend;  // Replaces `blend`.

  [[nodiscard]] VkPrimitiveTopology topology() const {
    return control_shader.empty() ? VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST : VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
  }
};

struct Stage {
  VkShaderStageFlagBits bit;
  Spirv code;  // Empty if the stage is not used.
};

// Every stage that the device can run, in order.
std::vector<Stage> stages_of(const Device& device, const GraphicsState& state);

// Sets all that a draw with shader objects needs, besides the viewport and the scissor.
void set_dynamic_state(VkCommandBuffer commands, const Pass& pass, const GraphicsState& state);

VkShaderCreateInfoEXT shader_info(const Layout& layout, VkShaderStageFlagBits stage, Spirv code);

class GraphicsProgram {
 public:
  // The program can draw in any pass with the same formats and sample count as this one.
  GraphicsProgram(Device& device, const Layout& layout, const Pass& pass, const GraphicsState& state);

  void bind(VkCommandBuffer commands) const;

 private:
  DrawState state_;
  std::vector<VkShaderStageFlagBits> stages_;
  std::vector<VkShaderEXT> shaders_;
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
