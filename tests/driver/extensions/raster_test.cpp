// Extensions that change assembly, depth, samples and blending.
#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

TEST_CASE("a depth bias counts in the unit that is asked for", "[driver][tuff]") {
  VkPhysicalDeviceDepthBiasControlFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEPTH_BIAS_CONTROL_FEATURES_EXT};
  Gpu gpu({"VK_EXT_depth_bias_control"}, &features);
  Canvas canvas(gpu, {.size = 1, .depth_format = VK_FORMAT_D32_SFLOAT});
  canvas.state.depth_test = VK_COMPARE_OP_ALWAYS;
  const auto biased = [&](VkDepthBiasRepresentationEXT unit, float factor) {
    VkCommandBuffer commands = canvas.prepare(canvas.everywhere(red, 0.125F));
    const VkDepthBiasRepresentationInfoEXT representation{VK_STRUCTURE_TYPE_DEPTH_BIAS_REPRESENTATION_INFO_EXT, nullptr,
                                                          unit, VK_TRUE};
    const VkDepthBiasInfoEXT info{VK_STRUCTURE_TYPE_DEPTH_BIAS_INFO_EXT, &representation, factor};
    vkCmdSetDepthBiasEnable(commands, VK_TRUE);
    vkCmdSetDepthBias2EXT(commands, &info);
    vkCmdDraw(commands, 6, 1, 0, 0);
    canvas.end();
    return read<float>(gpu, canvas.depth_stencil)[0] - 0.125F;
  };
  CHECK(biased(VK_DEPTH_BIAS_REPRESENTATION_FLOAT_EXT, 0.25F) == 0.25F);
  // "Depth Bias Computation": r is 2^(e - 23) for a float, and 2^-24 when it is forced to be fixed-point.
  CHECK(biased(VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORMAT_EXT, 0x1p20F) == 0x1p-6F);
  CHECK(biased(VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORCE_UNORM_EXT, 0x1p20F) == 0x1p-4F);
}

TEST_CASE("an unrestricted depth range reaches a float attachment", "[driver]") {
  Gpu gpu({"VK_EXT_depth_range_unrestricted"});
  Canvas canvas(gpu, {.size = 1, .depth_format = VK_FORMAT_D32_SFLOAT});
  canvas.state.depth_test = VK_COMPARE_OP_LESS;
  canvas.state.viewport.minDepth = -4;
  canvas.state.viewport.maxDepth = 4;
  canvas.draw(canvas.everywhere(red, 0.25F));
  canvas.end();
  CHECK(read<float>(gpu, canvas.depth_stencil) == std::vector{-2.0F});
}

TEST_CASE("a restart in a list drops the unfinished primitive", "[driver]") {
  VkPhysicalDevicePrimitiveTopologyListRestartFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRIMITIVE_TOPOLOGY_LIST_RESTART_FEATURES_EXT};
  Gpu gpu({"VK_EXT_primitive_topology_list_restart"}, &features);
  Canvas canvas(gpu);
  canvas.state.primitive_restart = true;
  const Buffer indices = make_buffer(gpu, Words{5, 1, ~0U, 0, 1, 2, 4, ~0U, 3, 4, 5});
  VkCommandBuffer commands = canvas.prepare(canvas.everywhere(red));
  vkCmdBindIndexBuffer(commands, indices.handle, 0, VK_INDEX_TYPE_UINT32);
  vkCmdDrawIndexed(commands, 11, 1, 0, 0, 0);
  CHECK(mismatches(canvas.picture(), red) == "");
}

TEST_CASE("a pass with implicit samples loads an image of one sample, and resolves into it", "[driver][tuff]") {
  VkPhysicalDeviceMultisampledRenderToSingleSampledFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_FEATURES_EXT};
  Gpu gpu({"VK_EXT_multisampled_render_to_single_sampled"}, &features);
  Canvas canvas(gpu, {.image_flags = VK_IMAGE_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT});
  canvas.draw(canvas.everywhere(blue));
  canvas.end();
  const VkMultisampledRenderToSingleSampledInfoEXT samples{
      VK_STRUCTURE_TYPE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_INFO_EXT, nullptr, VK_TRUE, VK_SAMPLE_COUNT_4_BIT};
  canvas.rendering_next = &samples;
  canvas.implicit_resolve = VK_RESOLVE_MODE_AVERAGE_BIT;
  canvas.state.samples = VK_SAMPLE_COUNT_4_BIT;
  canvas.state.sample_mask = 0b0100;
  const Box box{2, 3, 9, 11};
  canvas.draw(canvas.rectangle(box, red));
  CHECK(mismatches(
            canvas.picture(), [&](int x, int y) { return box.holds(x, y) ? Vec4{0.25F, 0, 0.75F, 1} : blue; },
            unorm8_step) == "");
}

TEST_CASE("post-depth coverage leaves out the samples that failed the depth test", "[driver]") {
  Gpu gpu({"VK_EXT_post_depth_coverage"});
  Canvas canvas(gpu, {.size = 1, .depth_format = VK_FORMAT_D32_SFLOAT, .samples = VK_SAMPLE_COUNT_4_BIT});
  canvas.state.depth_test = VK_COMPARE_OP_LESS;
  canvas.state.sample_mask = 0b0110;
  canvas.draw(canvas.everywhere(red, 0.25F));
  const Buffer mask = make_buffer(gpu, Words{0});
  canvas.use(plain_vertex_source, R"(
    #extension GL_ARB_post_depth_coverage : require
    layout(post_depth_coverage) in;
    layout(binding = 0) buffer Mask { int mask; };
    void main() { atomicOr(mask, gl_SampleMaskIn[0]); })",
             {storage(mask)});
  canvas.state.sample_mask = ~0U;
  canvas.draw(canvas.everywhere(red, 0.5F));
  canvas.end();
  CHECK(read<uint32_t>(gpu, mask) == Words{0b1001});
}

TEST_CASE("legacy vertex attributes may lie at any byte", "[driver]") {
  VkPhysicalDeviceLegacyVertexAttributesFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_LEGACY_VERTEX_ATTRIBUTES_FEATURES_EXT};
  Gpu gpu({"VK_EXT_legacy_vertex_attributes", "VK_EXT_vertex_input_dynamic_state"}, &features);
  Canvas canvas(gpu);
  constexpr uint32_t stride_bytes = sizeof(Vertex) + 1;
  canvas.state.vertex_bindings = {{stride_bytes}};
  const Vertices vertices = canvas.everywhere(green);
  const Buffer buffer = make_buffer(gpu, 7 * size_t{stride_bytes});
  const VkDeviceSize offset = 3;
  for (size_t index = 0; index < vertices.size(); ++index)
    std::memcpy(static_cast<char*>(buffer.mapped) + offset + index * stride_bytes, &vertices[index], sizeof(Vertex));
  VkCommandBuffer commands = canvas.prepare({});
  vkCmdBindVertexBuffers(commands, 0, 1, &buffer.handle, &offset);
  vkCmdDraw(commands, 6, 1, 0, 0);
  CHECK(mismatches(canvas.picture(), green) == "");
}

TEST_CASE("an attachment of three 32-bit channels is cleared and blended, and its neighbours stay", "[driver]") {
  using Rgb = std::array<float, 3>;
  Gpu gpu;
  Canvas canvas(gpu, {.size = 7, .colour_formats = {VK_FORMAT_R32G32B32_SFLOAT}, .clear_colour = {1, 2, 3, 4}});
  canvas.state.outputs[0].blend = additive;
  const Box box{1, 2, 6, 5};
  canvas.draw(canvas.rectangle(box, {10, 20, 30, 40}));
  canvas.end();
  std::vector<Rgb> expected;
  for (int index = 0; index < 7 * 7; ++index)
    expected.push_back(box.holds(index % 7, index / 7) ? Rgb{11, 22, 33} : Rgb{1, 2, 3});
  CHECK(read<Rgb>(gpu, canvas.colours[0]) == expected);
}

TEST_CASE("the advanced blends beyond the basic set follow their formulas", "[driver]") {
  // Vulkan, "Advanced Blend Operations", with premultiplied colours and uncorrelated overlap.
  constexpr Vec4 source{0.5F, 0.25F, 0, 0.5F};
  constexpr Vec4 target{0.25F, 0, 0.125F, 0.25F};
  const auto [op, expected] = GENERATE(table<VkBlendOp, Vec4>({
      {VK_BLEND_OP_SRC_OVER_EXT, {0.625F, 0.25F, 0.0625F, 0.625F}},
      {VK_BLEND_OP_DST_IN_EXT, {0.125F, 0, 0.0625F, 0.125F}},
      {VK_BLEND_OP_XOR_EXT, {0.5F, 0.1875F, 0.0625F, 0.5F}},
      {VK_BLEND_OP_INVERT_EXT, {0.125F, 0.125F, 0.125F, 0.25F}},
      {VK_BLEND_OP_PLUS_EXT, {0.75F, 0.25F, 0.125F, 0.75F}},
      {VK_BLEND_OP_MINUS_CLAMPED_EXT, {0, 0, 0.125F, 0}},
      {VK_BLEND_OP_GREEN_EXT, {0.25F, 0.25F, 0.125F, 0.25F}},
  }));
  Gpu gpu({"VK_EXT_blend_operation_advanced"});
  Canvas canvas(gpu, {.size = 1, .colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT}, .clear_colour = target});
  canvas.state.outputs[0].blend = additive;
  VkCommandBuffer commands = canvas.prepare(canvas.everywhere(source));
  const VkColorBlendAdvancedEXT blend{op, VK_TRUE, VK_TRUE, VK_BLEND_OVERLAP_UNCORRELATED_EXT, VK_FALSE};
  vkCmdSetColorBlendAdvancedEXT(commands, 0, 1, &blend);
  vkCmdDraw(commands, 6, 1, 0, 0);
  CHECK(mismatches(canvas.picture(), expected, 1e-6F) == "");
}

}  // namespace
}  // namespace tuff::test
