#include <random>

#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr VkFormat pass_colour_format = VK_FORMAT_R8G8B8A8_UNORM;

VkAttachmentDescription pass_attachment(const Image& image, VkAttachmentLoadOp load) {
  return {.format = image.shape.format,
          .samples = image.shape.samples,
          .loadOp = load,
          .storeOp = VK_ATTACHMENT_STORE_OP_STORE,
          .initialLayout = VK_IMAGE_LAYOUT_GENERAL,
          .finalLayout = VK_IMAGE_LAYOUT_GENERAL};
}

// Makes and begins a render pass whose subpasses each depend on the one before.
VkRenderPass begin_render_pass(Gpu& gpu, const std::vector<Image>& images, const std::vector<VkClearValue>& clears,
                               const std::vector<VkSubpassDescription>& subpasses, const VkRect2D& area) {
  std::vector<VkAttachmentDescription> attachments;
  std::vector<VkImageView> views;
  for (const Image& image : images) {
    attachments.push_back(pass_attachment(image, VK_ATTACHMENT_LOAD_OP_CLEAR));
    views.push_back(image.view);
  }
  std::vector<VkSubpassDependency> dependencies;
  for (uint32_t index = 1; index < subpasses.size(); ++index) {
    dependencies.push_back({index - 1, index, VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
                            VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT, VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                            VK_ACCESS_INPUT_ATTACHMENT_READ_BIT, VK_DEPENDENCY_BY_REGION_BIT});
  }
  VkRenderPass pass =
      gpu.create(vkCreateRenderPass, vkDestroyRenderPass,
                 {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, nullptr, 0, count_of(attachments), attachments.data(),
                  count_of(subpasses), subpasses.data(), count_of(dependencies), dependencies.data()});
  const VkExtent3D extent = images[0].shape.extent;
  VkFramebuffer framebuffer = gpu.create(vkCreateFramebuffer, vkDestroyFramebuffer,
                                         {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, pass, count_of(views),
                                          views.data(), extent.width, extent.height, 1});
  const VkRenderPassBeginInfo begin{
      VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, nullptr, pass, framebuffer, area, count_of(clears), clears.data()};
  vkCmdBeginRenderPass(gpu.commands(), &begin, VK_SUBPASS_CONTENTS_INLINE);
  return pass;
}

void draw_with_pipeline(Gpu& gpu, Canvas& canvas, const PipelineShape& shape, const Vertices& vertices) {
  vkCmdBindPipeline(gpu.commands(), VK_PIPELINE_BIND_POINT_GRAPHICS, make_pipeline(gpu, canvas.state, shape));
  bind_set(gpu.commands(), VK_PIPELINE_BIND_POINT_GRAPHICS, shape.bindings);
  canvas.bind_vertices(gpu.commands(), vertices);
  vkCmdDraw(gpu.commands(), count_of(vertices), 1, 0, 0);
}

TEST_CASE("shader objects, a pipeline and a render pass give the same pixels", "[driver]") {
  const auto samples = GENERATE(VK_SAMPLE_COUNT_1_BIT, VK_SAMPLE_COUNT_4_BIT);
  CAPTURE(samples);
  Gpu gpu;
  const CanvasShape shape{.size = 100, .depth_format = VK_FORMAT_D32_SFLOAT, .samples = samples};
  Canvas with_objects(gpu, shape);
  DrawState& state = with_objects.state;
  state.depth_test = VK_COMPARE_OP_LESS;
  state.cull = VK_CULL_MODE_BACK_BIT;
  state.scissor = {{3, 5}, {90, 80}};
  state.outputs[0].blend = {VK_BLEND_FACTOR_SRC_ALPHA, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
                            VK_BLEND_OP_ADD,           VK_BLEND_FACTOR_ONE,
                            VK_BLEND_FACTOR_ZERO,      VK_BLEND_OP_ADD};
  std::mt19937 generator(1);
  const auto unit = [&] { return static_cast<float>(generator() % 1000) / 1000; };
  Vertices scene(120);
  for (Vertex& vertex : scene)
    vertex = {{4 * unit() - 2, 4 * unit() - 2, unit(), 1 + unit()}, {unit(), unit(), unit(), unit()}};
  with_objects.draw(scene);
  const Picture expected = with_objects.picture();
  REQUIRE(expected.at(50, 50) != clear);

  Canvas canvas(gpu, shape);
  canvas.state = state;
  PipelineShape pipeline{
      plain_vertex_source, plain_fragment_source, canvas.bindings, {pass_colour_format}, shape.depth_format};
  SECTION("dynamic rendering") {
    canvas.begin();
    draw_with_pipeline(gpu, canvas, pipeline, scene);
    CHECK(mismatches(canvas.picture().pixels, expected.pixels) == "");
  }
  SECTION("a render pass") {
    const Canvas resolved(gpu, {.size = shape.size});
    const VkAttachmentReference colour{0, VK_IMAGE_LAYOUT_GENERAL};
    const VkAttachmentReference depth{1, VK_IMAGE_LAYOUT_GENERAL};
    const VkAttachmentReference resolve{2, VK_IMAGE_LAYOUT_GENERAL};
    const VkSubpassDescription subpass{.colorAttachmentCount = 1,
                                       .pColorAttachments = &colour,
                                       .pResolveAttachments = samples == 1 ? nullptr : &resolve,
                                       .pDepthStencilAttachment = &depth};
    pipeline.render_pass = begin_render_pass(gpu, {canvas.colours[0], canvas.depth_stencil, resolved.colours[0]},
                                             {{}, {.depthStencil = {1, 0}}, {}}, {subpass}, {{0, 0}, {100, 100}});
    draw_with_pipeline(gpu, canvas, pipeline, scene);
    vkCmdEndRenderPass(gpu.commands());
    const Picture picture = read_picture(gpu, (samples == 1 ? canvas : resolved).colours[0]);
    CHECK(mismatches(picture.pixels, expected.pixels) == "");
  }
}

TEST_CASE("a pipeline sets its static state, leaves its dynamic state, and gives way to shader objects", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu);
  canvas.state.cull = VK_CULL_MODE_FRONT_AND_BACK;
  canvas.draw(canvas.everywhere(blue));

  const VkRect2D left_half{{0, 0}, {8, 16}};
  vkCmdSetScissor(gpu.commands(), 0, 1, &left_half);
  canvas.state.cull = VK_CULL_MODE_NONE;
  draw_with_pipeline(gpu, canvas,
                     {.vertex_source = plain_vertex_source,
                      .fragment_source = plain_fragment_source,
                      .bindings = canvas.bindings,
                      .colour_formats = {pass_colour_format},
                      .dynamic_states = {VK_DYNAMIC_STATE_SCISSOR}},
                     canvas.everywhere(red));
  canvas.draw(canvas.rectangle({0, 0, 16, 4}, green));
  CHECK(mismatches(canvas.picture(), [](int x, int y) { return y < 4 ? green : x < 8 ? red : clear; }) == "");
}

TEST_CASE("a pipeline leaves alone the attachments for which it names no format", "[driver][tuff]") {
  VkPhysicalDeviceDynamicRenderingUnusedAttachmentsFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DYNAMIC_RENDERING_UNUSED_ATTACHMENTS_FEATURES_EXT};
  Gpu gpu({"VK_EXT_dynamic_rendering_unused_attachments"}, &features);
  Canvas canvas(gpu,
                {.colour_formats = {pass_colour_format, pass_colour_format}, .depth_format = VK_FORMAT_D32_SFLOAT});
  const char* const both_outputs = R"(
    layout(location = 0) in vec4 value;
    layout(location = 0) out vec4 colours[2];
    void main() { colours[0] = colours[1] = value; })";
  canvas.use(plain_vertex_source, both_outputs);
  canvas.state.depth_test = VK_COMPARE_OP_LESS;
  canvas.draw(canvas.everywhere(blue, 0.5F));

  // The depth test of the draw before it would reject this one.
  canvas.state.outputs.resize(1);
  draw_with_pipeline(gpu, canvas, {plain_vertex_source, both_outputs, canvas.bindings, {pass_colour_format}},
                     canvas.everywhere(red, 0.75F));
  canvas.state.outputs.resize(2);
  canvas.draw(canvas.rectangle({0, 0, 16, 4}, green, 0.25F));
  CHECK(mismatches(canvas.picture(0), [](int, int y) { return y < 4 ? green : red; }) == "");
  CHECK(mismatches(canvas.picture(1), [](int, int y) { return y < 4 ? green : blue; }) == "");
}

TEST_CASE("a subpass reads what the one before it drew, and the pass keeps to its render area", "[driver]") {
  Gpu gpu;
  Canvas first(gpu);
  Canvas second(gpu);
  second.draw(second.everywhere(blue));
  second.end();
  Descriptor input = storage(first.colours[0]);
  input.type = VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT;
  const VkAttachmentReference references[] = {{0, VK_IMAGE_LAYOUT_GENERAL}, {1, VK_IMAGE_LAYOUT_GENERAL}};
  const VkRect2D area{{2, 3}, {11, 9}};
  first.state.scissor = second.state.scissor = area;
  VkRenderPass pass = begin_render_pass(gpu, {first.colours[0], second.colours[0]}, {{.color = {{0, 1, 0, 1}}}, {}},
                                        {{.colorAttachmentCount = 1, .pColorAttachments = &references[0]},
                                         {.inputAttachmentCount = 1,
                                          .pInputAttachments = &references[0],
                                          .colorAttachmentCount = 1,
                                          .pColorAttachments = &references[1]}},
                                        area);

  PipelineShape pipeline{.vertex_source = plain_vertex_source,
                         .fragment_source = plain_fragment_source,
                         .bindings = make_bindings(gpu, {input}),
                         .render_pass = pass};
  draw_with_pipeline(gpu, first, pipeline, first.rectangle({0, 0, 8, 16}, red));
  vkCmdNextSubpass(gpu.commands(), VK_SUBPASS_CONTENTS_INLINE);
  pipeline.subpass = 1;
  pipeline.fragment_source = R"(
    layout(input_attachment_index = 0, binding = 0) uniform subpassInput earlier;
    layout(location = 0) out vec4 colour;
    void main() { colour = subpassLoad(earlier).grba; })";
  draw_with_pipeline(gpu, second, pipeline, second.everywhere(clear));
  vkCmdEndRenderPass(gpu.commands());
  CHECK(mismatches(second.picture(), [](int x, int y) {
          return !Box{2, 3, 13, 12}.holds(x, y) ? blue : x < 8 ? green : red;
        }) == "");
}

TEST_CASE("a coarse fragment across the edge of an input attachment reads one of its pixels", "[driver][tuff]") {
  VkPhysicalDeviceFragmentShadingRateFeaturesKHR features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADING_RATE_FEATURES_KHR};
  Gpu gpu{{"VK_KHR_fragment_shading_rate"}, &features};
  const Canvas first(gpu, {.size = 13});
  Canvas second(gpu, {.size = 13});
  Descriptor input = storage(first.colours[0]);
  input.type = VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT;
  const VkAttachmentReference references[] = {{0, VK_IMAGE_LAYOUT_GENERAL}, {1, VK_IMAGE_LAYOUT_GENERAL}};
  VkRenderPass pass = begin_render_pass(gpu, {first.colours[0], second.colours[0]}, {{.color = {{0, 1, 0, 1}}}, {}},
                                        {{.colorAttachmentCount = 1, .pColorAttachments = &references[0]},
                                         {.inputAttachmentCount = 1,
                                          .pInputAttachments = &references[0],
                                          .colorAttachmentCount = 1,
                                          .pColorAttachments = &references[1]}},
                                        {{0, 0}, {13, 13}});
  vkCmdNextSubpass(gpu.commands(), VK_SUBPASS_CONTENTS_INLINE);
  const VkPipelineFragmentShadingRateStateCreateInfoKHR rate{
      VK_STRUCTURE_TYPE_PIPELINE_FRAGMENT_SHADING_RATE_STATE_CREATE_INFO_KHR, nullptr, {4, 4}};
  const PipelineShape pipeline{.vertex_source = plain_vertex_source,
                               .fragment_source = R"(
    layout(input_attachment_index = 0, binding = 0) uniform subpassInput earlier;
    layout(location = 0) out vec4 colour;
    void main() { colour = subpassLoad(earlier); })",
                               .bindings = make_bindings(gpu, {input}),
                               .render_pass = pass,
                               .subpass = 1,
                               .next = &rate};
  draw_with_pipeline(gpu, second, pipeline, second.everywhere(clear));
  vkCmdEndRenderPass(gpu.commands());
  CHECK(mismatches(second.picture(), green) == "");
}

TEST_CASE("a compute pipeline runs with its specialisation", "[driver]") {
  Gpu gpu;
  const Buffer out = make_buffer(gpu, 12);
  const Bindings bindings = make_bindings(gpu, {storage(out)});
  VkComputePipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, .layout = bindings.layout};
  info.stage = pipeline_stage(gpu, VK_SHADER_STAGE_COMPUTE_BIT, R"(
    layout(constant_id = 0) const uint base = 0;
    layout(binding = 0) buffer Out { uint results[]; };
    void main() { results[gl_WorkGroupID.x] = base + gl_WorkGroupID.x; })");
  const uint32_t base = 70;
  const VkSpecializationMapEntry entry{0, 0, sizeof(base)};
  const VkSpecializationInfo specialisation{1, &entry, sizeof(base), &base};
  info.stage.pSpecializationInfo = &specialisation;
  VkPipeline pipeline = VK_NULL_HANDLE;
  succeed(vkCreateComputePipelines(gpu.device, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline));
  vkCmdBindPipeline(gpu.commands(), VK_PIPELINE_BIND_POINT_COMPUTE, gpu.own(pipeline, vkDestroyPipeline));
  bind_set(gpu.commands(), VK_PIPELINE_BIND_POINT_COMPUTE, bindings);
  vkCmdDispatch(gpu.commands(), 3, 1, 1);
  CHECK(read<uint32_t>(gpu, out) == Words{70, 71, 72});
}

}  // namespace
}  // namespace tuff::test
