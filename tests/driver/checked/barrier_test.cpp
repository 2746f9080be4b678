#include "tests/driver/checked/checked.h"
#include "tests/driver/rays/ray_gpu.h"

namespace tuff::test {
namespace {

constexpr VkPipelineStageFlags2 at_transfer = VK_PIPELINE_STAGE_2_TRANSFER_BIT;
constexpr VkPipelineStageFlags2 at_compute = VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT;
constexpr VkPipelineStageFlags2 at_fragment = VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT;
constexpr VkAccessFlags2 transfer_write = VK_ACCESS_2_TRANSFER_WRITE_BIT;
constexpr VkAccessFlags2 shader_read = VK_ACCESS_2_SHADER_READ_BIT;
constexpr const char* copy_a_word = R"(
  layout(binding = 0) buffer In { uint given; };
  layout(binding = 1) buffer Out { uint result; };
  void main() { result = given; })";

struct Masks {
  VkPipelineStageFlags2 source_stages;
  VkAccessFlags2 source_accesses;
  VkPipelineStageFlags2 target_stages;
  VkAccessFlags2 target_accesses;
};

struct Barriers : Checked {
  Buffer shared = make_buffer(gpu, 64);
  Buffer results = make_buffer(gpu, 64);

  void fill(VkDeviceSize offset = 0) { vkCmdFillBuffer(gpu.commands(), shared.handle, offset, 16, 7); }
  void read_in_shader() { run_alone(copy_a_word, {storage(shared), storage(results)}); }
  void add_barrier(const Masks& masks, VkDeviceSize offset = 0) {
    const VkBufferMemoryBarrier2 barrier{VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER_2,
                                         nullptr,
                                         masks.source_stages,
                                         masks.source_accesses,
                                         masks.target_stages,
                                         masks.target_accesses,
                                         0,
                                         0,
                                         shared.handle,
                                         offset,
                                         VK_WHOLE_SIZE};
    const VkDependencyInfo info{
        .sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .bufferMemoryBarrierCount = 1, .pBufferMemoryBarriers = &barrier};
    vkCmdPipelineBarrier2(gpu.commands(), &info);
  }
  VkCommandBuffer recorded(const std::function<void(VkCommandBuffer)>& add) {
    VkCommandBuffer commands = gpu.allocate_commands();
    const VkCommandBufferBeginInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    succeed(vkBeginCommandBuffer(commands, &info));
    add(commands);
    succeed(vkEndCommandBuffer(commands));
    return commands;
  }
};

TEST_CASE_METHOD(Barriers, "a missing barrier names both commands, the buffer and the fix", "[.checked]") {
  gpu.name(VK_OBJECT_TYPE_BUFFER, shared.handle, "100%s \"odd\"");
  const VkDebugUtilsLabelEXT label{VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, "upload"};
  vkCmdBeginDebugUtilsLabelEXT(gpu.commands(), &label);
  fill();
  vkCmdEndDebugUtilsLabelEXT(gpu.commands());
  read_in_shader();
  expect_one(
      {"vkCmdFillBuffer (command 1 of submission 1 on queue 0, in \"upload\") writes byte 0 of buffer \"100%s "
       "\"odd\"\"",
       "vkCmdDispatch (command 2 of",
       "srcStageMask = TRANSFER, srcAccessMask = TRANSFER_WRITE, dstStageMask = COMPUTE_SHADER, dstAccessMask = "
       "SHADER_READ"});
}

TEST_CASE_METHOD(Barriers, "each mask and the range of a barrier count", "[.checked]") {
  const auto [masks, offset, has_bug] = GENERATE(table<Masks, VkDeviceSize, bool>({
      {{at_transfer, transfer_write, at_compute, shader_read}, 0, false},
      {{at_transfer, transfer_write, at_compute, shader_read}, 4, true},
      {{at_compute, transfer_write, at_compute, shader_read}, 0, true},
      {{at_transfer, 0, at_compute, shader_read}, 0, true},
      {{at_transfer, transfer_write, at_fragment, shader_read}, 0, true},
      {{at_transfer, transfer_write, at_compute, VK_ACCESS_2_UNIFORM_READ_BIT}, 0, true},
  }));
  fill();
  add_barrier(masks, offset);
  read_in_shader();
  expect_if(has_bug, {"barrier"});
}

TEST_CASE_METHOD(Barriers, "barriers chain only through a stage that they share", "[.checked]") {
  const bool has_bug = GENERATE(false, true);
  fill();
  add_barrier({at_transfer, transfer_write, at_fragment, 0});
  add_barrier({has_bug ? VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT : at_fragment, 0, at_compute, shader_read});
  read_in_shader();
  expect_if(has_bug, {"a missing barrier"});
}

TEST_CASE_METHOD(Barriers, "only the bytes that are really used need a barrier", "[.checked]") {
  fill(4);
  read_in_shader();
  expect_if(false, {});
}

TEST_CASE_METHOD(Barriers, "a write after a read needs only an order", "[.checked]") {
  const bool has_bug = GENERATE(false, true);
  read_in_shader();
  if (!has_bug) add_barrier({at_compute, 0, at_transfer, 0});
  fill();
  expect_if(has_bug, {"reads byte 0", "srcAccessMask = NONE"});
}

TEST_CASE_METHOD(Barriers, "an event orders only what came before it was set", "[.checked]") {
  const bool has_bug = GENERATE(false, true);
  VkEvent event = gpu.create(vkCreateEvent, vkDestroyEvent, {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
  if (!has_bug) fill();
  vkCmdSetEvent(gpu.commands(), event, at_transfer);
  if (has_bug) fill();
  const VkMemoryBarrier barrier{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, transfer_write, shader_read};
  const auto wait_events = reinterpret_cast<PFN_vkCmdWaitEvents>(vkGetDeviceProcAddr(gpu.device, "vkCmdWaitEvents"));
  wait_events(gpu.commands(), 1, &event, at_transfer, at_compute, 1, &barrier, 0, nullptr, 0, nullptr);
  read_in_shader();
  expect_if(has_bug, {"a missing barrier"});
}

TEST_CASE_METHOD(Barriers, "submissions need a semaphore or a wait of the host", "[.checked]") {
  const std::string means = GENERATE("nothing", "semaphore", "fence", "idle");
  const bool changes_queue = GENERATE(false, true);
  VkSemaphore semaphore = gpu.make_semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
  VkFence fence = gpu.make_fence();
  VkCommandBuffer first =
      recorded([&](VkCommandBuffer commands) { vkCmdFillBuffer(commands, shared.handle, 0, 16, 7); });
  VkCommandBuffer second = recorded([&](VkCommandBuffer commands) {
    const VkBufferCopy region{0, 0, 16};
    vkCmdCopyBuffer(commands, shared.handle, results.handle, 1, &region);
  });
  gpu.submit(first, {.signals = {{semaphore, 1}}, .fence = fence});
  if (means == "fence") succeed(vkWaitForFences(gpu.device, 1, &fence, VK_TRUE, patience_ns));
  if (means == "idle") succeed(vkQueueWaitIdle(gpu.queue));
  if (changes_queue) vkGetDeviceQueue(gpu.device, gpu.compute_only_family.value_or(0), 0, &gpu.queue);
  gpu.submit(second, means == "semaphore" ? Submission{.waits = {{semaphore, 1}}} : Submission{});
  succeed(vkDeviceWaitIdle(gpu.device));
  expect_if(means == "nothing", {"vkCmdFillBuffer", "vkCmdCopyBuffer", changes_queue ? "semaphore" : "put a barrier"});
}

TEST_CASE_METHOD(Barriers, "an access through a device address is seen", "[.checked]") {
  const bool has_bug = GENERATE(false, true);
  shared = make_buffer(gpu, 64, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT);
  fill();
  if (!has_bug) gpu.barrier();
  run_alone(R"(#extension GL_EXT_buffer_reference : require
    layout(buffer_reference) buffer Far { uint words[4]; };
    layout(binding = 0) buffer Near { Far far; uint result; };
    void main() { result = far.words[2]; })",
            {storage(make_buffer(gpu, std::vector<uint64_t>{address_of(gpu, shared), 0}))});
  expect_if(has_bug, {"vkCmdFillBuffer", "byte 8 of"});
}

TEST_CASE_METHOD(Barriers, "a picture that is sampled needs a barrier after its pass", "[.checked]") {
  const bool has_bug = GENERATE(false, true);
  Canvas canvas(gpu);
  gpu.name(VK_OBJECT_TYPE_IMAGE, canvas.colours[0].handle, "scene");
  canvas.draw(canvas.everywhere(red));
  vkCmdEndRendering(gpu.commands());
  if (!has_bug) gpu.barrier();
  run_alone(R"(
    layout(binding = 0) uniform sampler2D scene;
    layout(binding = 1) buffer Out { vec4 result; };
    void main() { result = textureLod(scene, vec2(0.7), 0); })",
            {sampled(canvas.colours[0], make_sampler(gpu)), storage(results)});
  expect_if(has_bug, {"vkCmdBeginRendering", "image \"scene\"", "srcStageMask = COLOR_ATTACHMENT_OUTPUT"});
}

TEST_CASE_METHOD(Barriers, "vertices and indirect arguments that a shader writes need a barrier", "[.checked]") {
  const bool has_bug = GENERATE(false, true);
  const bool is_indirect = GENERATE(false, true);
  Canvas canvas(gpu);
  shared = make_buffer(gpu, 256);
  run_alone("layout(binding = 0) buffer Out { uint word; }; void main() { word = 0; }", {storage(shared)});
  if (!has_bug) gpu.barrier();
  VkCommandBuffer commands = canvas.prepare(canvas.everywhere(red));
  const VkDeviceSize offset = 0;
  if (!is_indirect) vkCmdBindVertexBuffers(commands, 0, 1, &shared.handle, &offset);
  is_indirect ? vkCmdDrawIndirect(commands, shared.handle, 0, 1, 16) : vkCmdDraw(commands, 3, 1, 0, 0);
  canvas.end();
  expect_if(has_bug, {is_indirect ? "INDIRECT_COMMAND_READ" : "VERTEX_ATTRIBUTE_READ"});
}

TEST_CASE_METHOD(Barriers, "a layout transition is a write", "[.checked]") {
  const bool has_bug = GENERATE(false, true);
  const Image image = make_image(gpu, {.extent = {4, 4, 1}});
  const VkImageSubresourceRange range = whole_range(image.shape);
  const VkClearColorValue colour{};
  vkCmdClearColorImage(gpu.commands(), image.handle, VK_IMAGE_LAYOUT_GENERAL, &colour, 1, &range);
  const VkImageMemoryBarrier barrier{VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                     nullptr,
                                     transfer_write,
                                     shader_read,
                                     VK_IMAGE_LAYOUT_GENERAL,
                                     VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
                                     0,
                                     0,
                                     image.handle,
                                     range};
  vkCmdPipelineBarrier(gpu.commands(), has_bug ? VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT : at_transfer, at_fragment, 0, 0,
                       nullptr, 0, nullptr, 1, &barrier);
  expect_if(has_bug, {"changes the layout of", "that barrier needs srcStageMask = TRANSFER"});
}

TEST_CASE_METHOD(Barriers, "a render pass changes a layout only after its dependencies from outside", "[.checked]") {
  const VkImageLayout initial = GENERATE(VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
  const bool has_dependency = GENERATE(false, true);
  CAPTURE(initial, has_dependency);
  const Image image = make_image(gpu, {.extent = {4, 4, 1}});
  const VkImageSubresourceRange range = whole_range(image.shape);
  const VkClearValue colour{};
  vkCmdClearColorImage(gpu.commands(), image.handle, VK_IMAGE_LAYOUT_GENERAL, &colour.color, 1, &range);
  // This is enough for the attachment's writes, as a wait for a swapchain's image is.
  constexpr VkPipelineStageFlags at_output = VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT;
  const VkMemoryBarrier barrier{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, transfer_write,
                                VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT};
  vkCmdPipelineBarrier(gpu.commands(), at_transfer, at_output, 0, 1, &barrier, 0, nullptr, 0, nullptr);

  const VkAttachmentDescription attachment{.format = image.shape.format,
                                           .samples = VK_SAMPLE_COUNT_1_BIT,
                                           .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                           .initialLayout = initial,
                                           .finalLayout = VK_IMAGE_LAYOUT_GENERAL};
  const VkAttachmentReference reference{0, VK_IMAGE_LAYOUT_GENERAL};
  const VkSubpassDescription subpass{.colorAttachmentCount = 1, .pColorAttachments = &reference};
  const VkSubpassDependency dependency{VK_SUBPASS_EXTERNAL, 0, at_output, at_output, 0, barrier.dstAccessMask};
  VkRenderPass pass = gpu.create(vkCreateRenderPass, vkDestroyRenderPass,
                                 {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, nullptr, 0, 1, &attachment, 1, &subpass,
                                  has_dependency ? 1U : 0U, &dependency});
  VkFramebuffer framebuffer =
      gpu.create(vkCreateFramebuffer, vkDestroyFramebuffer,
                 {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, pass, 1, &image.view, 4, 4, 1});
  const VkRenderPassBeginInfo begin{
      VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, nullptr, pass, framebuffer, {{}, {4, 4}}, 1, &colour};
  vkCmdBeginRenderPass(gpu.commands(), &begin, VK_SUBPASS_CONTENTS_INLINE);
  vkCmdEndRenderPass(gpu.commands());
  expect_if(initial != reference.layout && !has_dependency,
            {"vkCmdBeginRenderPass", "changes the layout of", "a dependency from VK_SUBPASS_EXTERNAL"});
}

TEST_CASE("what transform feedback has written needs a barrier, and the rest of its buffer does not", "[.checked]") {
  const bool has_barrier = GENERATE(false, true);
  const VkDeviceSize filled_offset = GENERATE(8, 12);
  VkPhysicalDeviceTransformFeedbackFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_FEATURES_EXT};
  Gpu gpu({"VK_EXT_transform_feedback"}, &features, Validation::off);
  const Buffer target = make_buffer(gpu, 16, VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT);
  Canvas canvas(gpu);
  canvas.use(R"(
    layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out int number;
    void main() { number = gl_VertexIndex; gl_Position = vec4(0, 0, 0, 1); })",
             "void main() {}");
  VkCommandBuffer commands = canvas.prepare(Vertices(1));
  const VkDeviceSize offset = 0;
  vkCmdBindTransformFeedbackBuffersEXT(commands, 0, 1, &target.handle, &offset, nullptr);
  vkCmdBeginTransformFeedbackEXT(commands, 0, 0, nullptr, nullptr);
  vkCmdDraw(commands, 3, 1, 0, 0);
  vkCmdEndTransformFeedbackEXT(commands, 0, 0, nullptr, nullptr);
  vkCmdEndRendering(commands);
  if (has_barrier) gpu.barrier();
  vkCmdFillBuffer(commands, target.handle, filled_offset, 4, 0);
  gpu.finish();
  const std::vector<std::string> heard = gpu.take_errors();
  REQUIRE(heard.size() == (!has_barrier && filled_offset < 12 ? 1 : 0));
  if (!heard.empty()) CHECK_THAT(heard[0], Catch::Matchers::ContainsSubstring("TRANSFORM_FEEDBACK_WRITE_EXT"));
}

TEST_CASE("builds that share scratch memory need a barrier", "[.checked]") {
  const bool has_bug = GENERATE(false, true);
  RayGpu gpu(Validation::off);
  const Buffer scratch = make_buffer(gpu, 4096, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT);
  gpu.name(VK_OBJECT_TYPE_BUFFER, scratch.handle, "scratch");
  for (uint32_t turn = 0; turn < 2; ++turn) {
    const Buffer memory = make_buffer(gpu, 4096, VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR);
    constexpr auto type = VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR;
    const VkAccelerationStructureBuildGeometryInfoKHR info{
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR,
        .type = type,
        .dstAccelerationStructure = gpu.create(vkCreateAccelerationStructureKHR, vkDestroyAccelerationStructureKHR,
                                               {VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR, nullptr, 0,
                                                memory.handle, 0, memory.size_bytes, type}),
        .scratchData = {address_of(gpu, scratch)}};
    const VkAccelerationStructureBuildRangeInfoKHR* no_ranges = nullptr;
    vkCmdBuildAccelerationStructuresKHR(gpu.commands(), 1, &info, &no_ranges);
    if (!has_bug) gpu.barrier();
  }
  gpu.finish();
  const std::vector<std::string> heard = gpu.take_errors();
  REQUIRE(heard.size() == (has_bug ? 1 : 0));
  if (has_bug) CHECK_THAT(heard[0], Catch::Matchers::ContainsSubstring("buffer \"scratch\""));
}

TEST_CASE("a top-level build needs a barrier after those of its structures", "[.checked]") {
  const bool has_bug = GENERATE(false, true);
  RayGpu gpu(Validation::off);
  const auto real = std::pair(vkCmdPipelineBarrier, vkWaitForFences);
  if (has_bug) vkCmdPipelineBarrier = [](auto...) {};
  vkWaitForFences = [](auto...) { return VK_SUCCESS; };
  gpu.build_walls(2);
  std::tie(vkCmdPipelineBarrier, vkWaitForFences) = real;
  gpu.finish();
  const std::vector<std::string> heard = gpu.take_errors();
  REQUIRE(heard.size() == (has_bug ? 1 : 0));
  if (has_bug) CHECK_THAT(heard[0], Catch::Matchers::ContainsSubstring("ACCELERATION_STRUCTURE_WRITE_KHR"));
}

TEST_CASE_METHOD(Barriers, "invocations race on a buffer unless something orders them", "[.checked]") {
  const auto [body, groups, has_bug] = GENERATE(table<std::string, uint32_t, bool>({
      {"words[0] += 1;", 1, true},
      {"atomicAdd(words[0], 1);", 2, false},
      {"words[0] = 5;", 2, false},
      {"if (me == 0) words[0] = gl_WorkGroupID.x;", 2, true},
      {"words[me] = me; words[4 + me] = words[me ^ 1];", 1, true},
      {"words[me] = me; memoryBarrierBuffer(); barrier(); words[4 + me] = words[me ^ 1];", 1, false},
      {"words[all] = me; memoryBarrierBuffer(); barrier(); words[8 + all] = words[all ^ 4];", 2, true},
  }));
  CAPTURE(body);
  run_alone(R"(
    layout(local_size_x = 4) in;
    layout(binding = 0) buffer Words { uint words[]; };
    void main() { const uint me = gl_LocalInvocationIndex, all = gl_GlobalInvocationID.x; )" +
                body + "}",
            {storage(shared)}, groups);
  const std::vector<std::string> heard = reports();
  CAPTURE(heard);
  CHECK(heard.empty() != has_bug);
  for (const std::string& report : heard) CHECK_THAT(report, Catch::Matchers::ContainsSubstring("a race"));
}

TEST_CASE_METHOD(Barriers, "invocations race on a texel", "[.checked]") {
  const bool has_bug = GENERATE(false, true);
  const Image image = make_image(gpu, {.extent = {4, 4, 1}, .usage = VK_IMAGE_USAGE_STORAGE_BIT});
  run_alone(std::string("const int share = ") + (has_bug ? "2;" : "1;") + R"(
    layout(local_size_x = 4) in;
    layout(binding = 0, rgba8) uniform image2D image;
    void main() { imageStore(image, ivec2(gl_LocalInvocationIndex / share, 2), vec4(gl_LocalInvocationIndex / 4.0)); })",
            {storage(image)});
  expect_if(has_bug, {"a race", "invocation 1 of workgroup 0", "invocation 0 of workgroup 0"});
}

}  // namespace
}  // namespace tuff::test
