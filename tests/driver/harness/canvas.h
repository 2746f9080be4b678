// Attachments to draw on with shader objects and dynamic rendering.
//
//   Canvas canvas(gpu);
//   canvas.state.cull = VK_CULL_MODE_BACK_BIT;
//   canvas.draw(canvas.rectangle({2, 2, 8, 8}, red));
//   const Picture picture = canvas.picture();
//
// The first draw begins a pass, which clears, and reading ends it. A later pass keeps what is there.
#pragma once

#include <string>
#include <vector>

#include <map>

#include "tests/driver/harness/draw_state.h"
#include "tests/driver/harness/shaders.h"

namespace tuff::test {

// The shaders that a canvas starts with: they hand on a Vertex's position and colour.
constexpr const char* plain_vertex_source = R"(
  layout(location = 0) in vec4 position;
  layout(location = 1) in vec4 colour;
  layout(location = 0) out vec4 value;
  void main() { gl_Position = position; gl_PointSize = 1; value = colour; })";
constexpr const char* plain_fragment_source = R"(
  layout(location = 0) in vec4 value;
  layout(location = 0) out vec4 colour;
  void main() { colour = value; })";

struct CanvasShape {
  int size = 16;
  std::vector<VkFormat> colour_formats{VK_FORMAT_R8G8B8A8_UNORM};
  VkFormat depth_format = VK_FORMAT_UNDEFINED;
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  Vec4 clear_colour = clear;
  VkClearDepthStencilValue clear_depth{1, 0};
  uint32_t layers = 1;
  uint32_t view_mask = 0;
  VkImageCreateFlags image_flags = 0;
};

class Canvas {
 public:
  explicit Canvas(Gpu& gpu, const CanvasShape& shape = {});

  void use(const std::string& vertex_source, const std::string& fragment_source,
           const std::vector<Descriptor>& descriptors = {});

  // Adds or replaces a stage. A mesh shader takes the place of the vertex shader.
  void use(VkShaderStageFlagBits stage, const std::string& source, VkShaderCreateFlagsEXT flags = 0);

  // Positions are in pixels here.
  Vertex vertex(float x, float y, const Vec4& colour, float depth = 0, float w = 1) const;
  Vertices rectangle(const Box& box, const Vec4& colour, float depth = 0) const;
  Vertices everywhere(const Vec4& colour, float depth = 0) const;

  void draw(const Vertices& vertices);
  // All of `draw` but the draw command, for which it returns the command buffer.
  VkCommandBuffer prepare(const Vertices& vertices);
  // Records the shaders, descriptors, state and vertices.
  void bind_all(VkCommandBuffer commands, const Vertices& vertices);
  void bind_vertices(VkCommandBuffer commands, const Vertices& vertices);

  void begin(VkRenderingFlags flags = 0);
  void end();
  // A multisampled attachment is resolved.
  Picture picture(size_t attachment = 0);

  DrawState state;
  Bindings bindings{};
  VkShaderEXT vertex_shader = VK_NULL_HANDLE;
  VkShaderEXT fragment_shader = VK_NULL_HANDLE;
  std::map<VkShaderStageFlagBits, VkShaderEXT> other_shaders;
  const void* rendering_next = nullptr;
  const void* attachment_next = nullptr;
  VkResolveModeFlagBits implicit_resolve = VK_RESOLVE_MODE_NONE;
  std::vector<Image> colours;
  Image depth_stencil{};

 private:
  Gpu& gpu_;
  CanvasShape shape_;
  std::vector<Image> resolved_;
  VkAttachmentLoadOp load_ = VK_ATTACHMENT_LOAD_OP_CLEAR;
  bool in_pass_ = false;
};

Vertices operator+(Vertices first, const Vertices& second);

}  // namespace tuff::test
