// Cases that draw scattered shapes: by the kind of primitive, by what happens to its fragments, and with four samples.
#include <stdexcept>

#include "bench/screen_pass.h"
#include "bench/sweep/cases.h"
#include "bench/sweep/patterns.h"
#include "examples/support/maths.h"

// Compiled shaders.
#include "shading_cutout.h"
#include "shading_plain.h"
#include "shading_quarters.h"
#include "shapes_clipped.h"
#include "shapes_plain.h"
#include "shapes_varyings.h"
#include "surface_bindless.h"
#include "surface_centroid.h"
#include "surface_depth.h"
#include "surface_derivatives.h"
#include "surface_facing.h"
#include "surface_foliage.h"
#include "surface_linear.h"
#include "surface_lists.h"
#include "surface_local_array.h"
#include "surface_march.h"
#include "surface_per_sample.h"
#include "surface_sprite.h"
#include "surface_table.h"
#include "surface_varyings.h"

namespace bench {
namespace {

struct Shapes {
  VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
  uint32_t count = 1'000;
  glm::vec2 size_pixels{40, 40};  // The width is that of a line or a point too.
  gfx::Spirv shader = shading_plain;
  gfx::Spirv vertex_shader = shapes_plain;
  gfx::Blend blend = gfx::Blend::none;
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  VkFormat color_format = VK_FORMAT_R8G8B8A8_UNORM;
  VkFormat depth_format = gfx::depth_format;
  std::function<void(VkCommandBuffer)> before;  // Sets more state, and may draw.
};

gfx::Pass make_shapes_pass(gfx::Device& device, const Shapes& shapes) {
  gfx::Pass pass{.color = make_sampled_target(device, sweep_extent, shapes.color_format),
                 .depth = gfx::make_image(device, {sweep_extent, shapes.depth_format,
                                                   VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, shapes.samples})};
  if (shapes.samples == VK_SAMPLE_COUNT_1_BIT) return pass;
  pass.resolve = pass.color;
  pass.color =
      gfx::make_image(device, {sweep_extent, shapes.color_format, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, shapes.samples});
  return pass;
}

Frame create_shapes(gfx::Device& device, const Shapes& shapes) {
  struct Parameters {
    glm::vec2 size;
    uint32_t corners;
    float point_size;
  };
  if (!device.uses_shader_objects()) throw std::runtime_error("the sweep's shapes need shader objects");
  const uint32_t line_corners = shapes.topology == VK_PRIMITIVE_TOPOLOGY_LINE_LIST ? 2 : 3;
  const uint32_t corners = shapes.topology == VK_PRIMITIVE_TOPOLOGY_POINT_LIST ? 1 : line_corners;
  const Parameters parameters{shapes.size_pixels * (2.0F / sweep_extent.width), corners, shapes.size_pixels.y};
  const gfx::Binding image = gfx::sampled_image(make_pattern(device, {.has_levels = true}), gfx::make_sampler(device));
  gfx::Binding images = image;
  while (images.more_images.size() < 7)
    images.more_images.push_back(
        gfx::sampled_image(make_pattern(device, {.size = 64, .has_levels = true}), image.image.sampler).image);
  const gfx::Buffer lists =
      gfx::make_buffer(device, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, std::vector<uint32_t>(1 << 22));
  const gfx::Buffer table =
      gfx::make_buffer(device, VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT, std::vector(256, glm::vec4(0.5F)));
  const gfx::DescriptorSet set =
      gfx::make_set(device, {image, gfx::storage_buffer(lists), gfx::uniform_buffer(table), images});
  const gfx::Pass pass = make_shapes_pass(device, shapes);
  const gfx::Layout layout(device, {set}, sizeof(Parameters));
  const gfx::GraphicsProgram program(device, layout, pass,
                                     {.vertex_shader = shapes.vertex_shader,
                                      .fragment_shader = shapes.shader,
                                      .depth_write = shapes.blend == gfx::Blend::none,
                                      .blend = shapes.blend});
  Frame frame = single_pass_frame(device, pass, [=](VkCommandBuffer commands) {
    *static_cast<uint32_t*>(lists.data) = 0;  // Their count.
    program.bind(commands);
    vkCmdSetPrimitiveTopology(commands, shapes.topology);
    vkCmdSetLineWidth(commands, corners == 2 ? shapes.size_pixels.y : 1);
    layout.bind(commands, 0, set);
    layout.push(commands, parameters);
    if (shapes.before) shapes.before(commands);
    vkCmdDraw(commands, shapes.count * corners, 1, 0, 0);
  });
  frame.read_result = [&device, pass] {
    return show(device, pass.resolve.handle != VK_NULL_HANDLE ? pass.resolve : pass.color, gfx::Use::color_target);
  };
  return frame;
}

void use_stencil(VkCommandBuffer commands, VkStencilOp change, VkCompareOp test, VkColorComponentFlags written) {
  constexpr VkStencilFaceFlags both = VK_STENCIL_FACE_FRONT_AND_BACK;
  vkCmdSetStencilTestEnable(commands, VK_TRUE);
  vkCmdSetStencilCompareMask(commands, both, 1);
  vkCmdSetStencilWriteMask(commands, both, 0xFF);
  vkCmdSetStencilReference(commands, both, 1);
  vkCmdSetStencilOp(commands, both, VK_STENCIL_OP_KEEP, change, VK_STENCIL_OP_KEEP, test);
  vkCmdSetColorWriteMaskEXT(commands, 0, 1, &written);
}

// As vector graphics are filled: shapes that count in the stencil alone, and then others where the count is odd.
void cut_by_stencil(VkCommandBuffer commands) {
  vkCmdSetDepthWriteEnable(commands, VK_FALSE);
  use_stencil(commands, VK_STENCIL_OP_INCREMENT_AND_WRAP, VK_COMPARE_OP_ALWAYS, 0);
  vkCmdDraw(commands, 3'000, 1, 30'000, 0);
  use_stencil(commands, VK_STENCIL_OP_KEEP, VK_COMPARE_OP_EQUAL, 0xF);
}

void mark_in_stencil(VkCommandBuffer commands) {
  use_stencil(commands, VK_STENCIL_OP_REPLACE, VK_COMPARE_OP_ALWAYS, 0xF);
}
void cover_by_alpha(VkCommandBuffer commands) { vkCmdSetAlphaToCoverageEnableEXT(commands, VK_TRUE); }
void draw_edges(VkCommandBuffer commands) { vkCmdSetPolygonModeEXT(commands, VK_POLYGON_MODE_LINE); }

}  // namespace

void add_shape_cases(std::vector<SweepCase>& cases) {
  const auto add = [&](const std::string& name, const Shapes& shapes) {
    cases.push_back({name, [=](gfx::Device& device) { return create_shapes(device, shapes); }});
  };
  constexpr VkPrimitiveTopology points = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  constexpr VkPrimitiveTopology lines = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
  constexpr gfx::Blend alpha = gfx::Blend::alpha;
  add("primitives/points", {points, 40'000, {0, 1}});
  add("primitives/sprites", {points, 4'000, {0, 14}, surface_sprite, shapes_plain, alpha});
  add("primitives/short-lines", {lines, 10'000, {6, 1}});
  add("primitives/long-lines", {lines, 500, {400, 1}});
  add("primitives/wide-lines", {lines, 2'000, {40, 4}});
  add("primitives/edge-lines", {.count = 5'000, .size_pixels = {10, 10}, .before = draw_edges});
  add("primitives/small-triangles", {.count = 20'000, .size_pixels = {5, 5}});
  add("primitives/thin-triangles", {.size_pixels = {300, 1.5F}});
  add("primitives/cutout-triangles", {.count = 2'000, .shader = shading_cutout});
  add("primitives/clipped-triangles", {.vertex_shader = shapes_clipped});

  add("fragments/d16", {.depth_format = VK_FORMAT_D16_UNORM});
  add("fragments/stencil", {.depth_format = gfx::depth_stencil_format, .before = cut_by_stencil});
  add("fragments/depth-export", {.shader = surface_depth});
  add("fragments/facing", {.shader = surface_facing, .blend = alpha});
  add("fragments/derivatives", {.shader = surface_derivatives, .blend = alpha});
  add("fragments/varyings", {.shader = surface_varyings, .vertex_shader = shapes_varyings, .blend = alpha});
  add("fragments/foliage", {.shader = surface_foliage});
  add("fragments/marked-foliage",
      {.shader = surface_foliage, .depth_format = gfx::depth_stencil_format, .before = mark_in_stencil});
  add("fragments/linear", {.shader = surface_linear, .blend = alpha});
  add("fragments/bindless", {.shader = surface_bindless});
  add("fragments/bindless-small", {.count = 20'000, .size_pixels = {5, 5}, .shader = surface_bindless});
  add("fragments/local-array", {.shader = surface_local_array});
  add("fragments/table", {.shader = surface_table, .blend = alpha});
  add("fragments/march", {.shader = surface_march});
  add("fragments/lists", {.shader = surface_lists});

  constexpr VkSampleCountFlagBits four = VK_SAMPLE_COUNT_4_BIT;
  add("samples/opaque", {.samples = four});
  add("samples/rgba16f", {.samples = four, .color_format = hdr_format});
  add("samples/srgb8", {.samples = four, .color_format = VK_FORMAT_B8G8R8A8_SRGB});
  add("samples/small-triangles", {.count = 20'000, .size_pixels = {5, 5}, .samples = four});
  add("samples/short-lines", {.topology = lines, .count = 10'000, .size_pixels = {6, 1}, .samples = four});
  add("samples/blended", {.blend = alpha, .samples = four});
  add("samples/foliage", {.shader = surface_foliage, .samples = four});
  add("samples/alpha-coverage", {.shader = shading_quarters, .samples = four, .before = cover_by_alpha});
  add("samples/centroid", {.shader = surface_centroid, .samples = four});
  add("samples/per-sample", {.shader = surface_per_sample, .samples = four});
  add("samples/stencil", {.samples = four, .depth_format = gfx::depth_stencil_format, .before = cut_by_stencil});
}

}  // namespace bench
