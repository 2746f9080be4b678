#include "tests/raster/canvas.h"

#include <algorithm>

namespace tuff::test {

base::Program pass_through_vertex_shader() {
  base::Program program;
  program.entry = [](base::Invocation* call) {
    std::copy_n(call->inputs, 4, call->outputs + base::slot::position);
    std::copy_n(call->inputs + 4, 4, call->outputs);
  };
  std::fill_n(program.info.inputs.begin(), 8, base::SlotUse::used);
  std::fill_n(program.info.outputs.begin(), 4, base::SlotUse::used);
  std::fill_n(program.info.outputs.begin() + base::slot::position, 4, base::SlotUse::used);
  return program;
}

base::Program color_fragment_shader(base::SlotUse mode) {
  base::Program program;
  program.entry = [](base::Invocation* call) { std::copy_n(call->inputs, 4, call->outputs); };
  program.info.stage = base::Stage::fragment;
  std::fill_n(program.info.inputs.begin(), 4, mode);
  std::fill_n(program.info.outputs.begin(), 4, base::SlotUse::used);
  return program;
}

TestImage::TestImage(VkFormat format, VkImageAspectFlagBits aspect, uint32_t width, uint32_t height, uint32_t samples,
                     uint32_t layers) {
  texel::Image image({.format = format, .extent = {width, height, 1}, .layers = layers, .samples = samples});
  memory_ = GuardedBytes(image.size_bytes());
  image.bind(memory().data());
  surface_ = image.surface(aspect, 0);
}

Canvas::Canvas(const CanvasOptions& options)
    : color(options.color_format, VK_IMAGE_ASPECT_COLOR_BIT, options.width, options.height, options.samples),
      depth(VK_FORMAT_D32_SFLOAT, VK_IMAGE_ASPECT_DEPTH_BIT, options.width, options.height, options.samples),
      stencil(VK_FORMAT_S8_UINT, VK_IMAGE_ASPECT_STENCIL_BIT, options.width, options.height, options.samples),
      pool(options.threads),
      renderer(pool, tables) {
  state.viewports[0] = {0, 0, static_cast<float>(options.width), static_cast<float>(options.height), 0, 1};
  scissors[0] = {{0, 0}, {options.width, options.height}};
  state.samples = options.samples;
  vertex_input_.bindings[0].stride_bytes = sizeof(Vertex);
  vertex_input_.attributes[0] = {VK_FORMAT_R32G32B32A32_SFLOAT, 0, offsetof(Vertex, position)};
  vertex_input_.attributes[1] = {VK_FORMAT_R32G32B32A32_SFLOAT, 0, offsetof(Vertex, color)};

  raster::Pass pass;
  pass.area = scissors[0];
  pass.colors[0] = {.surface = color.surface(), .load_op = VK_ATTACHMENT_LOAD_OP_CLEAR};
  pass.depth = {
      .surface = depth.surface(), .load_op = VK_ATTACHMENT_LOAD_OP_CLEAR, .clear_value = {.depthStencil = {1, 0}}};
  pass.stencil = {.surface = stencil.surface(), .load_op = VK_ATTACHMENT_LOAD_OP_CLEAR};
  renderer.begin_pass(pass);
}

Vertex Canvas::at(float x, float y, float depth_value, const Vec4& tint) const {
  const texel::Surface& surface = color.surface();
  return {
      {2 * x / static_cast<float>(surface.width) - 1, 2 * y / static_cast<float>(surface.height) - 1, depth_value, 1},
      tint};
}

std::vector<Vertex> Canvas::cover_all(float depth_value, const Vec4& tint) const {
  return {at(0, 0, depth_value, tint), {{3, -1, depth_value, 1}, tint}, {{-1, 3, depth_value, 1}, tint}};
}

void Canvas::add_colors() {
  state.blend[0] = {true,
                    {VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE, VK_BLEND_OP_ADD, VK_BLEND_FACTOR_ONE,
                     VK_BLEND_FACTOR_ONE, VK_BLEND_OP_ADD}};
}

void Canvas::draw(std::vector<Vertex> vertices, std::vector<uint32_t> indices) {
  recorded_.push_back({state, scissors, vertex_shader, fragment_shader, std::move(vertices), std::move(indices)});
  Recorded& kept = recorded_.back();
  kept.buffers[0] = {reinterpret_cast<const std::byte*>(kept.vertices.data()), kept.vertices.size() * sizeof(Vertex)};
  renderer.draw({
      .state = &kept.state,
      .scissors = &kept.scissors,
      .vertex_input = &vertex_input_,
      .vertex_buffers = &kept.buffers,
      .bindings = &bindings_,
      .programs = {.vertex = &kept.vertex_shader, .fragment = &kept.fragment_shader},
      .indices = {reinterpret_cast<const std::byte*>(kept.indices.data()), kept.indices.size() * sizeof(uint32_t)},
      .index_bytes = kept.indices.empty() ? 0U : 4U,
      .count = static_cast<uint32_t>(kept.indices.empty() ? kept.vertices.size() : kept.indices.size()),
      .samples_passed = &samples_passed,
      .statistics = statistics,
  });
}

uint32_t Canvas::count_samples(float red) const {
  const texel::Surface& surface = color.surface();
  uint32_t count = 0;
  for (uint32_t sample = 0; sample < surface.samples; ++sample) {
    for (uint32_t y = 0; y < surface.height; ++y) {
      for (uint32_t x = 0; x < surface.width; ++x) count += pixel(x, y, sample)[0] == red ? 1 : 0;
    }
  }
  return count;
}

}  // namespace tuff::test
