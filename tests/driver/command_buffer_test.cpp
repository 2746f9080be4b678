#include "tests/driver/harness/canvas.h"
#include "tests/driver/harness/queries.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr const char* appending_source = R"(
  layout(push_constant) uniform Push { uint digit; };
  layout(binding = 0) buffer Out { uint number; };
  void main() { number = number * 10 + digit; })";

void begin_recording(VkCommandBuffer commands, VkCommandBufferUsageFlags flags = 0, const void* inherited = nullptr) {
  const VkCommandBufferInheritanceInfo inheritance{VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO, inherited};
  const VkCommandBufferBeginInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr, flags, &inheritance};
  succeed(vkBeginCommandBuffer(commands, &info));
}

// Each dispatch appends a decimal digit to a number, which then shows what ran and in which order.
struct Digits {
  explicit Digits(Gpu& gpu)
      : number(make_buffer(gpu, 4)),
        bindings(make_bindings(gpu, {storage(number)})),
        shader(make_shader(gpu, VK_SHADER_STAGE_COMPUTE_BIT, appending_source, bindings)) {}

  void append(VkCommandBuffer commands, uint32_t digit) const {
    bind_compute(commands, shader, bindings);
    push(commands, bindings, digit);
    vkCmdDispatch(commands, 1, 1, 1);
  }

  Buffer number;
  Bindings bindings;
  VkShaderEXT shader;
};

TEST_CASE("a secondary command buffer runs in its place, as often as it is executed", "[driver]") {
  Gpu gpu;
  const Digits digits(gpu);
  VkCommandBuffer secondary = gpu.allocate_commands(VK_COMMAND_BUFFER_LEVEL_SECONDARY);
  begin_recording(secondary, VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT);
  digits.append(secondary, 7);
  succeed(vkEndCommandBuffer(secondary));
  for (const uint32_t digit : {1, 2}) {
    digits.append(gpu.commands(), digit);
    gpu.barrier();
    vkCmdExecuteCommands(gpu.commands(), 1, &secondary);
    gpu.barrier();
  }
  CHECK(read<uint32_t>(gpu, digits.number) == Words{1727});
}

TEST_CASE("secondary command buffers draw into the primary's pass in order", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu);
  const VkCommandBufferInheritanceRenderingInfo rendering{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO,
      .colorAttachmentCount = 1,
      .pColorAttachmentFormats = &canvas.colours[0].shape.format,
      .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
  std::vector<VkCommandBuffer> secondaries;
  for (const Vertices& vertices : {canvas.rectangle({0, 0, 12, 16}, red), canvas.rectangle({0, 0, 4, 16}, green)}) {
    VkCommandBuffer commands = secondaries.emplace_back(gpu.allocate_commands(VK_COMMAND_BUFFER_LEVEL_SECONDARY));
    begin_recording(commands, VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT, &rendering);
    canvas.bind_all(commands, vertices);
    vkCmdDraw(commands, count_of(vertices), 1, 0, 0);
    succeed(vkEndCommandBuffer(commands));
  }
  canvas.begin(VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT);
  vkCmdExecuteCommands(gpu.commands(), count_of(secondaries), secondaries.data());
  CHECK(mismatches(canvas.picture(), [](int x, int) { return x < 4 ? green : x < 12 ? red : clear; }) == "");
}

TEST_CASE("a command buffer can be submitted again, and forgets its commands when reset", "[driver]") {
  Gpu gpu;
  const Digits digits(gpu);
  VkCommandBuffer commands = gpu.allocate_commands();
  for (const uint32_t digit : {3, 5}) {
    begin_recording(commands);
    digits.append(commands, digit);
    succeed(vkEndCommandBuffer(commands));
    for (int time = 0; time < 2; ++time) {
      gpu.submit(commands, {});
      gpu.finish();
    }
    succeed(vkResetCommandBuffer(commands, 0));
  }
  CHECK(read<uint32_t>(gpu, digits.number) == Words{3355});
}

TEST_CASE("each draw sees the push constants of its own time, partly updated ones too", "[driver][tuff]") {
  Gpu gpu;
  Canvas canvas(gpu);
  canvas.use(plain_vertex_source, R"(
    layout(push_constant) uniform Push { layout(offset = 112) vec4 tint; };
    layout(location = 0) out vec4 colour;
    void main() { colour = tint; })");
  push(gpu.commands(), canvas.bindings, red, 112);
  canvas.draw(canvas.rectangle({0, 0, 8, 16}, clear));
  push(gpu.commands(), canvas.bindings, 1.0F, 116);
  canvas.draw(canvas.rectangle({8, 0, 16, 16}, clear));
  CHECK(mismatches(canvas.picture(), [](int x, int) { return x < 8 ? red : Vec4{1, 1, 0, 1}; }) == "");
}

TEST_CASE("dynamic offsets add to their descriptors' offsets in binding order", "[driver]") {
  constexpr uint32_t step_bytes = 256;  // No device may ask for a coarser alignment.
  constexpr uint32_t step_words = step_bytes / 4;
  Gpu gpu;
  Words counting(4 * step_words);
  for (uint32_t index = 0; uint32_t& word : counting) word = index++;
  const Buffer in = make_buffer(gpu, counting);
  const Buffer out = make_buffer(gpu, 2 * step_bytes);
  const Bindings bindings =
      make_bindings(gpu, {{VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, {in.handle, step_bytes, 16}},
                          {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC, {out.handle, 0, 16}}});
  const VkShaderStageFlagBits stage = VK_SHADER_STAGE_COMPUTE_BIT;
  VkShaderEXT shader = make_shader(gpu, stage, R"(
    layout(binding = 0) uniform In { uvec4 source; };
    layout(binding = 1) buffer Out { uint result; };
    void main() { result = source.y; })",
                                   bindings);
  vkCmdBindShadersEXT(gpu.commands(), 1, &stage, &shader);
  for (const Words& offsets : {Words{2 * step_bytes, 0}, Words{0, step_bytes}}) {
    bind_set(gpu.commands(), VK_PIPELINE_BIND_POINT_COMPUTE, bindings, offsets);
    vkCmdDispatch(gpu.commands(), 1, 1, 1);
  }
  const Words results = read<uint32_t>(gpu, out);
  CHECK(results[0] == 3 * step_words + 1);
  CHECK(results[step_words] == step_words + 1);
}

TEST_CASE("clearing an attachment takes its place among the draws", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu);
  canvas.draw(canvas.everywhere(red));
  const VkClearAttachment to_blue{VK_IMAGE_ASPECT_COLOR_BIT, 0, {.color = {{0, 0, 1, 1}}}};
  const VkClearRect rect{{{3, 1}, {10, 5}}, 0, 1};
  vkCmdClearAttachments(gpu.commands(), 1, &to_blue, 1, &rect);
  canvas.draw(canvas.rectangle({0, 0, 5, 16}, green));
  CHECK(mismatches(canvas.picture(), [](int x, int y) {
          return x < 5 ? green : Box{3, 1, 13, 6}.holds(x, y) ? blue : red;
        }) == "");
}

TEST_CASE("timestamps inside a pass advance with each draw between them", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu);
  std::array<uint64_t, 3> times{};
  VkQueryPool pool =
      gpu.create(vkCreateQueryPool, vkDestroyQueryPool,
                 {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, VK_QUERY_TYPE_TIMESTAMP, count_of(times)});
  vkCmdResetQueryPool(gpu.commands(), pool, 0, count_of(times));
  for (uint32_t index = 0; index < times.size(); ++index) {
    canvas.draw(canvas.everywhere(index == 2 ? green : red));
    vkCmdWriteTimestamp(gpu.commands(), VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool, index);
  }
  CHECK(mismatches(canvas.picture(), green) == "");
  succeed(vkGetQueryPoolResults(gpu.device, pool, 0, count_of(times), sizeof(times), times.data(), sizeof(uint64_t),
                                VK_QUERY_RESULT_64_BIT));
  CHECK(times[0] < times[1]);
  CHECK(times[1] < times[2]);
}

TEST_CASE("occlusion queries that overlap each count all of their own draws", "[driver][tuff]") {
  Gpu gpu(Validation::off);
  Canvas canvas(gpu);
  const Query first(gpu, VK_QUERY_TYPE_OCCLUSION);
  const Query second(gpu, VK_QUERY_TYPE_OCCLUSION);
  canvas.begin();
  first.begin();
  canvas.draw(canvas.rectangle({0, 0, 1, 1}, red));
  second.begin();
  canvas.draw(canvas.rectangle({0, 0, 2, 5}, red));
  first.end();
  canvas.draw(canvas.rectangle({0, 0, 10, 10}, red));
  second.end();
  canvas.end();
  CHECK(first.read() == Counts{11});
  CHECK(second.read() == Counts{110});
}

TEST_CASE("a precise occlusion query counts the samples that pass the depth test", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu, {.depth_format = VK_FORMAT_D16_UNORM});
  canvas.state.depth_test = VK_COMPARE_OP_LESS;
  VkQueryPool pool = gpu.create(vkCreateQueryPool, vkDestroyQueryPool,
                                {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, VK_QUERY_TYPE_OCCLUSION, 1});
  vkCmdResetQueryPool(gpu.commands(), pool, 0, 1);
  canvas.draw(canvas.rectangle({0, 0, 5, 16}, red, 0.25F));
  vkCmdBeginQuery(gpu.commands(), pool, 0, VK_QUERY_CONTROL_PRECISE_BIT);
  canvas.draw(canvas.rectangle({0, 0, 16, 3}, green, 0.5F));
  vkCmdEndQuery(gpu.commands(), pool, 0);
  canvas.draw(canvas.everywhere(blue, 0));
  canvas.end();
  gpu.finish();
  uint64_t count = 0;
  succeed(vkGetQueryPoolResults(gpu.device, pool, 0, 1, sizeof(count), &count, sizeof(count), VK_QUERY_RESULT_64_BIT));
  CHECK(count == 11 * 3);
}

}  // namespace
}  // namespace tuff::test
