#include "tests/driver/harness/canvas.h"

#include <algorithm>

namespace tuff::test {

Canvas::Canvas(Gpu& gpu, const CanvasShape& shape) : gpu_(gpu), shape_(shape) {
  const auto size = static_cast<uint32_t>(shape.size);
  const auto attachment = [&](VkFormat format, VkSampleCountFlagBits samples, VkImageUsageFlags usage) {
    return make_image(gpu, {.format = format,
                            .extent = {size, size, 1},
                            .layers = shape.layers,
                            .view_type = shape.layers == 1 ? VK_IMAGE_VIEW_TYPE_2D : VK_IMAGE_VIEW_TYPE_2D_ARRAY,
                            .samples = samples,
                            .usage = usage,
                            .flags = shape.image_flags});
  };
  constexpr VkImageUsageFlags colour_usage =
      VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT | VK_IMAGE_USAGE_SAMPLED_BIT;
  for (const VkFormat format : shape.colour_formats) {
    colours.push_back(attachment(format, shape.samples, colour_usage));
    if (shape.samples != 1) resolved_.push_back(attachment(format, VK_SAMPLE_COUNT_1_BIT, colour_usage));
  }
  if (shape.depth_format != VK_FORMAT_UNDEFINED) {
    depth_stencil = attachment(shape.depth_format, shape.samples,
                               VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | VK_IMAGE_USAGE_SAMPLED_BIT);
  }
  state.viewport = {0, 0, static_cast<float>(size), static_cast<float>(size), 0, 1};
  state.scissor = {{0, 0}, {size, size}};
  state.samples = shape.samples;
  state.outputs.resize(colours.size());
  use(plain_vertex_source, plain_fragment_source);
}

void Canvas::use(const std::string& vertex_source, const std::string& fragment_source,
                 const std::vector<Descriptor>& descriptors) {
  bindings = make_bindings(gpu_, descriptors);
  vertex_shader = make_shader(gpu_, VK_SHADER_STAGE_VERTEX_BIT, vertex_source, bindings);
  fragment_shader = make_shader(gpu_, VK_SHADER_STAGE_FRAGMENT_BIT, fragment_source, bindings);
}

void Canvas::use(VkShaderStageFlagBits stage, const std::string& source, VkShaderCreateFlagsEXT flags) {
  VkShaderEXT shader = make_shader(gpu_, stage, source, bindings, flags);
  if (stage == VK_SHADER_STAGE_MESH_BIT_EXT) vertex_shader = VK_NULL_HANDLE;
  if (stage == VK_SHADER_STAGE_VERTEX_BIT) {
    vertex_shader = shader;
  } else {
    (stage == VK_SHADER_STAGE_FRAGMENT_BIT ? fragment_shader : other_shaders[stage]) = shader;
  }
}

Vertex Canvas::vertex(float x, float y, const Vec4& colour, float depth, float w) const {
  const auto to_clip = [&](float pixels) { return (2 * pixels / shape_.size - 1) * w; };
  return {{to_clip(x), to_clip(y), depth * w, w}, colour};
}

Vertices Canvas::rectangle(const Box& box, const Vec4& colour, float depth) const {
  const auto corner = [&](int x, int y) { return vertex(x, y, colour, depth); };
  return {corner(box.left, box.top),  corner(box.left, box.bottom), corner(box.right, box.top),
          corner(box.right, box.top), corner(box.left, box.bottom), corner(box.right, box.bottom)};
}

Vertices Canvas::everywhere(const Vec4& colour, float depth) const {
  return rectangle({0, 0, shape_.size, shape_.size}, colour, depth);
}

void Canvas::draw(const Vertices& vertices) { vkCmdDraw(prepare(vertices), count_of(vertices), 1, 0, 0); }

VkCommandBuffer Canvas::prepare(const Vertices& vertices) {
  if (!in_pass_) begin();
  bind_all(gpu_.commands(), vertices);
  return gpu_.commands();
}

void Canvas::bind_all(VkCommandBuffer commands, const Vertices& vertices) {
  std::vector stages = {VK_SHADER_STAGE_VERTEX_BIT, VK_SHADER_STAGE_FRAGMENT_BIT,
                        VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT,
                        VK_SHADER_STAGE_GEOMETRY_BIT};
  if (gpu_.enables("VK_EXT_mesh_shader"))
    stages.insert(stages.end(), {VK_SHADER_STAGE_TASK_BIT_EXT, VK_SHADER_STAGE_MESH_BIT_EXT});
  std::vector shaders = {vertex_shader, fragment_shader};
  while (shaders.size() < stages.size()) shaders.push_back(other_shaders[stages[shaders.size()]]);
  vkCmdBindShadersEXT(commands, count_of(stages), stages.data(), shaders.data());
  if (gpu_.enables("VK_EXT_transform_feedback")) vkCmdSetRasterizationStreamEXT(commands, 0);
  bind_set(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, bindings);
  set_dynamic_state(commands, state);
  if (!vertices.empty()) bind_vertices(commands, vertices);
}

void Canvas::bind_vertices(VkCommandBuffer commands, const Vertices& vertices) {
  const Buffer buffer = make_buffer(gpu_, vertices);
  const VkDeviceSize offset = 0;
  vkCmdBindVertexBuffers(commands, 0, 1, &buffer.handle, &offset);
}

void Canvas::begin(VkRenderingFlags flags) {
  const auto attachment = [&](const Image& image) {
    return VkRenderingAttachmentInfo{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                     .pNext = attachment_next,
                                     .imageView = image.view,
                                     .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                     .resolveMode = implicit_resolve,
                                     .resolveImageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                     .loadOp = load_,
                                     .storeOp = VK_ATTACHMENT_STORE_OP_STORE};
  };
  std::vector<VkRenderingAttachmentInfo> colour_infos;
  for (size_t index = 0; index < colours.size(); ++index) {
    VkRenderingAttachmentInfo& info = colour_infos.emplace_back(attachment(colours[index]));
    std::ranges::copy(shape_.clear_colour, info.clearValue.color.float32);
    if (resolved_.empty()) continue;
    info.resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT;
    info.resolveImageView = resolved_[index].view;
  }
  VkRenderingAttachmentInfo depth_info = attachment(depth_stencil);
  depth_info.clearValue.depthStencil = shape_.clear_depth;

  const VkImageAspectFlags aspects = aspects_of(shape_.depth_format);
  const auto size = static_cast<uint32_t>(shape_.size);
  const VkRenderingInfo info{
      .sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
      .pNext = rendering_next,
      .flags = flags,
      .renderArea = {{0, 0}, {size, size}},
      .layerCount = shape_.layers,
      .viewMask = shape_.view_mask,
      .colorAttachmentCount = count_of(colour_infos),
      .pColorAttachments = colour_infos.data(),
      .pDepthAttachment = (aspects & VK_IMAGE_ASPECT_DEPTH_BIT) != 0 ? &depth_info : nullptr,
      .pStencilAttachment = (aspects & VK_IMAGE_ASPECT_STENCIL_BIT) != 0 ? &depth_info : nullptr};
  vkCmdBeginRendering(gpu_.commands(), &info);
  in_pass_ = true;
  load_ = VK_ATTACHMENT_LOAD_OP_LOAD;
}

void Canvas::end() {
  if (!in_pass_) return;
  vkCmdEndRendering(gpu_.commands());
  gpu_.barrier();
  in_pass_ = false;
}

Picture Canvas::picture(size_t attachment) {
  end();
  return read_picture(gpu_, (resolved_.empty() ? colours : resolved_).at(attachment));
}

Vertices operator+(Vertices first, const Vertices& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

}  // namespace tuff::test
