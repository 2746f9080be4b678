// The extensions that add commands or state to the one draw path.
#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

TEST_CASE("a condition drops draws while its word is zero, or the reverse if it is inverted", "[driver]") {
  const uint32_t word = GENERATE(0U, 0x100U);
  const bool inverted = GENERATE(false, true);
  VkPhysicalDeviceConditionalRenderingFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CONDITIONAL_RENDERING_FEATURES_EXT};
  Gpu gpu({"VK_EXT_conditional_rendering"}, &features);
  Canvas canvas(gpu);
  const Buffer words = make_buffer(gpu, 8, VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT);
  vkCmdFillBuffer(gpu.commands(), words.handle, 4, 4, word);
  gpu.barrier();

  canvas.begin();
  const VkConditionalRenderingBeginInfoEXT condition{VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT, nullptr,
                                                     words.handle, 4,
                                                     inverted ? VkFlags{VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT} : 0};
  vkCmdBeginConditionalRenderingEXT(gpu.commands(), &condition);
  canvas.draw(canvas.everywhere(red));
  vkCmdEndConditionalRenderingEXT(gpu.commands());
  canvas.draw(canvas.rectangle({0, 0, 8, 16}, green));
  const Vec4 right = (word != 0) != inverted ? red : clear;
  CHECK(mismatches(canvas.picture(), [&](int x, int) { return x < 8 ? green : right; }) == "");
}

TEST_CASE("each draw of a multi-draw has its own range and draw index", "[driver]") {
  VkPhysicalDeviceMultiDrawFeaturesEXT features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTI_DRAW_FEATURES_EXT};
  Gpu gpu({"VK_EXT_multi_draw"}, &features);
  Canvas canvas(gpu);
  canvas.use(R"(
    layout(location = 0) in vec4 position;
    layout(location = 0) out vec4 value;
    void main() { gl_Position = position; value = vec4(1 - gl_DrawID, gl_DrawID, 0, 1); })",
             plain_fragment_source);
  const VkMultiDrawInfoEXT draws[] = {{6, 6}, {0, 12}, {0, 6}};  // The stride skips the middle one.
  VkCommandBuffer commands =
      canvas.prepare(canvas.rectangle({0, 0, 8, 16}, clear) + canvas.rectangle({8, 0, 16, 16}, clear));
  vkCmdDrawMultiEXT(commands, 2, draws, 1, 0, 2 * sizeof(draws[0]));
  CHECK(mismatches(canvas.picture(), [](int x, int) { return x < 8 ? green : red; }) == "");
}

TEST_CASE("an attachment whose writes are disabled keeps its colour", "[driver]") {
  VkPhysicalDeviceColorWriteEnableFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COLOR_WRITE_ENABLE_FEATURES_EXT};
  Gpu gpu({"VK_EXT_color_write_enable"}, &features);
  Canvas canvas(gpu, {.colour_formats = {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_UNORM}, .clear_colour = blue});
  canvas.use(plain_vertex_source,
             "layout(location = 0) out vec4 colours[2]; void main() { colours[0] = colours[1] = vec4(1, 0, 0, 1); }");
  const VkBool32 enables[] = {VK_FALSE, VK_TRUE};
  vkCmdSetColorWriteEnableEXT(gpu.commands(), 2, enables);
  canvas.draw(canvas.everywhere(clear));
  CHECK(mismatches(canvas.picture(0), blue) == "");
  CHECK(mismatches(canvas.picture(1), red) == "");
}

TEST_CASE("a flat input comes from the first or the last vertex, as asked", "[driver]") {
  const bool last = GENERATE(false, true);
  VkPhysicalDeviceProvokingVertexFeaturesEXT features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROVOKING_VERTEX_FEATURES_EXT};
  Gpu gpu({"VK_EXT_provoking_vertex"}, &features);
  Canvas canvas(gpu);
  canvas.use(
      plain_vertex_source,
      "layout(location = 0) flat in vec4 value; layout(location = 0) out vec4 colour; void main() { colour = value; }");
  vkCmdSetProvokingVertexModeEXT(
      gpu.commands(), last ? VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT : VK_PROVOKING_VERTEX_MODE_FIRST_VERTEX_EXT);
  canvas.draw({canvas.vertex(0, 0, red), canvas.vertex(0, 40, green), canvas.vertex(40, 0, blue)});
  CHECK(mismatches(canvas.picture(), last ? blue : red) == "");
}

TEST_CASE("a discard rectangle keeps or drops what lies inside it", "[driver][tuff]") {
  const bool inclusive = GENERATE(false, true);
  Gpu gpu({"VK_EXT_discard_rectangles"}, nullptr);
  Canvas canvas(gpu);
  const VkRect2D rectangles[8] = {{}, {{3, 2}, {4, 5}}};
  vkCmdSetDiscardRectangleEnableEXT(gpu.commands(), VK_TRUE);
  vkCmdSetDiscardRectangleModeEXT(
      gpu.commands(), inclusive ? VK_DISCARD_RECTANGLE_MODE_INCLUSIVE_EXT : VK_DISCARD_RECTANGLE_MODE_EXCLUSIVE_EXT);
  vkCmdSetDiscardRectangleEXT(gpu.commands(), 0, count_of(rectangles), rectangles);
  canvas.draw(canvas.everywhere(red));
  CHECK(mismatches(canvas.picture(),
                   [&](int x, int y) { return Box{3, 2, 7, 7}.holds(x, y) == inclusive ? red : clear; }) == "");
}

TEST_CASE("of a plain and an advanced blend equation, the one set last counts", "[driver][tuff]") {
  VkPhysicalDeviceBlendOperationAdvancedFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BLEND_OPERATION_ADVANCED_FEATURES_EXT};
  Gpu gpu({"VK_EXT_blend_operation_advanced"}, &features, Validation::off);
  Canvas canvas(gpu, {.clear_colour = {1, 1, 0, 1}});
  canvas.state.outputs[0].blend = additive;
  const Vec4 cyan{0, 1, 1, 1};
  const VkColorBlendAdvancedEXT multiply{VK_BLEND_OP_MULTIPLY_EXT, VK_TRUE, VK_TRUE};
  vkCmdSetColorBlendAdvancedEXT(canvas.prepare(canvas.rectangle({0, 0, 8, 16}, cyan)), 0, 1, &multiply);
  vkCmdDraw(gpu.commands(), 6, 1, 0, 0);
  canvas.draw(canvas.rectangle({8, 0, 16, 16}, cyan));
  CHECK(mismatches(canvas.picture(), [](int x, int) { return x < 8 ? green : Vec4{1, 1, 1, 1}; }) == "");
}

TEST_CASE("a resumed pass goes on from the suspended one, whatever its load operation", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu);
  const VkRenderingAttachmentInfo colour{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                         .imageView = canvas.colours[0].view,
                                         .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                         .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR};
  for (const bool resumes : {false, true}) {
    const VkRenderingFlags flags = resumes ? VK_RENDERING_RESUMING_BIT : VK_RENDERING_SUSPENDING_BIT;
    const VkRenderingInfo info{
        VK_STRUCTURE_TYPE_RENDERING_INFO, nullptr, flags, canvas.state.scissor, 1, 0, 1, &colour};
    vkCmdBeginRendering(gpu.commands(), &info);
    canvas.bind_all(gpu.commands(), resumes ? canvas.rectangle({0, 0, 8, 16}, green) : canvas.everywhere(red));
    vkCmdDraw(gpu.commands(), 6, 1, 0, 0);
    vkCmdEndRendering(gpu.commands());
  }
  gpu.barrier();
  CHECK(mismatches(canvas.picture(), [](int x, int) { return x < 8 ? green : red; }) == "");
}

TEST_CASE("each dispatch sees the descriptors pushed before it", "[driver]") {
  Gpu gpu({"VK_KHR_push_descriptor"}, nullptr);
  const VkDescriptorSetLayoutBinding binding{0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 2, VK_SHADER_STAGE_COMPUTE_BIT};
  Bindings bindings{};
  bindings.set_layout = gpu.create(vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
                                   {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr,
                                    VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT, 1, &binding});
  bindings.layout =
      gpu.create(vkCreatePipelineLayout, vkDestroyPipelineLayout,
                 {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, 1, &bindings.set_layout, 1, &push_range});
  const VkShaderStageFlagBits stage = VK_SHADER_STAGE_COMPUTE_BIT;
  VkShaderEXT shader = make_shader(
      gpu, stage, "layout(binding = 0) buffer B { uint word; } b[2]; void main() { b[1].word = ++b[0].word; }",
      bindings);
  vkCmdBindShadersEXT(gpu.commands(), 1, &stage, &shader);

  const auto push_buffer = [&](uint32_t element) {
    const Buffer buffer = make_buffer(gpu, 4);
    const VkDescriptorBufferInfo range{buffer.handle, 0, 4};
    const VkWriteDescriptorSet write{VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                     nullptr,
                                     VK_NULL_HANDLE,
                                     0,
                                     element,
                                     1,
                                     binding.descriptorType,
                                     nullptr,
                                     &range};
    vkCmdPushDescriptorSetKHR(gpu.commands(), VK_PIPELINE_BIND_POINT_COMPUTE, bindings.layout, 0, 1, &write);
    return buffer;
  };
  push_buffer(0);
  std::vector<Buffer> outputs;
  for (int i = 0; i < 2; ++i) {
    outputs.push_back(push_buffer(1));
    vkCmdDispatch(gpu.commands(), 1, 1, 1);
    gpu.barrier();
  }
  CHECK(read<uint32_t>(gpu, outputs[0]) == Words{1});
  CHECK(read<uint32_t>(gpu, outputs[1]) == Words{2});
}

}  // namespace
}  // namespace tuff::test
