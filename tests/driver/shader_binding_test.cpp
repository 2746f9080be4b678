// Where vkCmdBindShadersEXT may stand, and what it leaves alone.
#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr VkShaderStageFlagBits geometry_stage = VK_SHADER_STAGE_GEOMETRY_BIT;
constexpr const char* green_source = "layout(location = 0) out vec4 colour; void main() { colour = vec4(0, 1, 0, 1); }";
constexpr const char* swallowing_source =
    "layout(triangles) in; layout(points, max_vertices = 1) out; layout(location = 0) out vec4 value; void main() {}";

TEST_CASE("a null handle, a null array or a pipeline unbinds a stage", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu);
  canvas.use(geometry_stage, swallowing_source);
  canvas.draw(canvas.everywhere(blue));
  VkCommandBuffer commands = canvas.prepare(canvas.rectangle({0, 0, 8, 16}, red));
  VkShaderEXT none = VK_NULL_HANDLE;
  SECTION("a null handle") { vkCmdBindShadersEXT(commands, 1, &geometry_stage, &none); }
  SECTION("a null array") { vkCmdBindShadersEXT(commands, 1, &geometry_stage, nullptr); }
  SECTION("a pipeline") {
    vkCmdBindPipeline(
        commands, VK_PIPELINE_BIND_POINT_GRAPHICS,
        make_pipeline(gpu, canvas.state,
                      {plain_vertex_source, plain_fragment_source, canvas.bindings, {VK_FORMAT_R8G8B8A8_UNORM}}));
  }
  vkCmdDraw(commands, 6, 1, 0, 0);
  CHECK(mismatches(canvas.picture(), [](int x, int) { return x < 8 ? red : clear; }) == "");
}

TEST_CASE("a bind outside rendering holds inside it, even under a condition that fails", "[driver]") {
  VkPhysicalDeviceConditionalRenderingFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CONDITIONAL_RENDERING_FEATURES_EXT};
  Gpu gpu({"VK_EXT_conditional_rendering"}, &features);
  Canvas canvas(gpu);
  canvas.bind_all(gpu.commands(), canvas.everywhere(red));
  const VkConditionalRenderingBeginInfoEXT never{
      VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT, nullptr,
      make_buffer(gpu, 4, VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT).handle};
  VkShaderEXT shader = make_shader(gpu, fragment_stage, green_source, canvas.bindings);
  vkCmdBeginConditionalRenderingEXT(gpu.commands(), &never);
  vkCmdBindShadersEXT(gpu.commands(), 1, &fragment_stage, &shader);
  vkCmdEndConditionalRenderingEXT(gpu.commands());
  canvas.begin();
  vkCmdDraw(gpu.commands(), 6, 1, 0, 0);
  CHECK(mismatches(canvas.picture(), green) == "");
}

TEST_CASE("a compute shader is bound in a secondary buffer on a queue that cannot draw", "[driver][tuff]") {
  Gpu gpu;
  const Buffer out = make_buffer(gpu, 4);
  const Bindings bindings = make_bindings(gpu, {storage(out)});
  const uint32_t family = gpu.compute_only_family.value();
  VkCommandPool pool = gpu.create(vkCreateCommandPool, vkDestroyCommandPool,
                                  {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr, 0, family});
  const auto begin = [&](VkCommandBufferLevel level) {
    const VkCommandBufferAllocateInfo allocation{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool, level,
                                                 1};
    VkCommandBuffer commands = VK_NULL_HANDLE;
    succeed(vkAllocateCommandBuffers(gpu.device, &allocation, &commands));
    const VkCommandBufferInheritanceInfo nothing{VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO};
    const VkCommandBufferBeginInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr, 0, &nothing};
    succeed(vkBeginCommandBuffer(commands, &info));
    return commands;
  };

  VkCommandBuffer secondary = begin(VK_COMMAND_BUFFER_LEVEL_SECONDARY);
  bind_compute(secondary,
               make_shader(gpu, VK_SHADER_STAGE_COMPUTE_BIT,
                           "layout(binding = 0) buffer Out { uint answer; }; void main() { answer = 42; }", bindings),
               bindings);
  vkCmdDispatch(secondary, 1, 1, 1);
  succeed(vkEndCommandBuffer(secondary));
  VkCommandBuffer primary = begin(VK_COMMAND_BUFFER_LEVEL_PRIMARY);
  vkCmdExecuteCommands(primary, 1, &secondary);
  succeed(vkEndCommandBuffer(primary));

  vkGetDeviceQueue(gpu.device, family, 0, &gpu.queue);
  gpu.submit(primary, {});
  succeed(vkQueueWaitIdle(gpu.queue));
  CHECK(peek<uint32_t>(out) == Words{42});
}

TEST_CASE("depth is clipped apart from clamping, from zero or from minus one", "[driver]") {
  const bool clips = GENERATE(false, true);
  const bool from_minus_one = GENERATE(false, true);
  VkPhysicalDeviceDepthClipEnableFeaturesEXT enable{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEPTH_CLIP_ENABLE_FEATURES_EXT};
  VkPhysicalDeviceDepthClipControlFeaturesEXT control{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEPTH_CLIP_CONTROL_FEATURES_EXT,
                                                      &enable};
  Gpu gpu({"VK_EXT_depth_clip_enable", "VK_EXT_depth_clip_control"}, &control);
  Canvas canvas(gpu);
  VkCommandBuffer commands =
      canvas.prepare(canvas.rectangle({0, 0, 8, 16}, red, -0.5F) + canvas.rectangle({8, 0, 16, 16}, red, -1.5F));
  vkCmdSetDepthClampEnableEXT(commands, VK_TRUE);
  vkCmdSetDepthClipEnableEXT(commands, clips);
  vkCmdSetDepthClipNegativeOneToOneEXT(commands, from_minus_one);
  vkCmdDraw(commands, 12, 1, 0, 0);
  CHECK(mismatches(canvas.picture(), [&](int x, int) { return !clips || (from_minus_one && x < 8) ? red : clear; }) ==
        "");
}

TEST_CASE("in a feedback loop a fragment samples what an earlier pass left under it", "[driver]") {
  VkPhysicalDeviceAttachmentFeedbackLoopLayoutFeaturesEXT layout{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ATTACHMENT_FEEDBACK_LOOP_LAYOUT_FEATURES_EXT};
  VkPhysicalDeviceAttachmentFeedbackLoopDynamicStateFeaturesEXT dynamic{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ATTACHMENT_FEEDBACK_LOOP_DYNAMIC_STATE_FEATURES_EXT, &layout};
  Gpu gpu({"VK_EXT_attachment_feedback_loop_layout", "VK_EXT_attachment_feedback_loop_dynamic_state"}, &dynamic);
  Canvas canvas(gpu);
  canvas.colours[0] = make_image(gpu, {.extent = {16, 16, 1},
                                       .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_SAMPLED_BIT |
                                                VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT});
  vkCmdSetAttachmentFeedbackLoopEnableEXT(gpu.commands(), VK_IMAGE_ASPECT_COLOR_BIT);
  canvas.draw(canvas.rectangle({0, 0, 8, 16}, red));
  canvas.end();
  canvas.use(plain_vertex_source, R"(
    layout(binding = 0) uniform sampler2D own;
    layout(location = 0) out vec4 colour;
    void main() { colour = texture(own, gl_FragCoord.xy / 16).grba; })",
             {sampled(canvas.colours[0], make_sampler(gpu))});
  canvas.draw(canvas.everywhere(blue));
  CHECK(mismatches(canvas.picture(), [](int x, int) { return x < 8 ? green : clear; }) == "");
}

}  // namespace
}  // namespace tuff::test
