#include <limits>

#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

TEST_CASE("outside its range a buffer reads as zero and ignores stores", "[driver]") {
  Gpu gpu;
  // The descriptor covers words 64 to 127 of 192.
  const Buffer guarded = make_buffer(gpu, Words(192, 7));
  const Buffer indices = make_buffer(gpu, Words{63, 64, 100, 0x3FFFFFFF, 0x10000000, 0xFFFFFFFF});
  dispatch(gpu, R"(
    layout(local_size_x = 6) in;
    layout(binding = 0) buffer Guarded { uint words[]; };
    layout(binding = 1) buffer Indices { uint indices[]; };
    void main() {
      const uint index = indices[gl_LocalInvocationIndex];
      indices[gl_LocalInvocationIndex] = words[index];
      words[index] = 1;
      atomicAdd(words[index], 1);
    })",
           {storage(guarded, 256, 256), storage(indices)});
  CHECK(read<uint32_t>(gpu, indices) == Words{7, 0, 0, 0, 0, 0});
  Words expected(192, 7);
  expected[127] = 2;
  CHECK(peek<uint32_t>(guarded) == expected);
}

TEST_CASE("consecutive and uniform accesses are checked to the word", "[driver][tuff]") {
  Gpu gpu;
  const Buffer guarded = make_buffer(gpu, Words(16, 7));
  const Buffer out = make_buffer(gpu, 16 * 4);
  dispatch(gpu, R"(
    layout(local_size_x = 16) in;
    layout(binding = 0) buffer Guarded { uint words[]; };
    layout(binding = 1) buffer Out { uint results[]; };
    void main() {
      const uint me = gl_LocalInvocationIndex;
      results[me] = words[me] + words[words.length()];
      words[me] = 1;
    })",
           {storage(guarded, 0, 5 * 4), storage(out)});
  CHECK(read<uint32_t>(gpu, out) == Words{7, 7, 7, 7, 7, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0});
  CHECK(peek<uint32_t>(guarded) == Words{1, 1, 1, 1, 1, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7});
}

TEST_CASE("outside its extent an image reads as zero and ignores stores", "[driver]") {
  Gpu gpu;
  const Image image =
      make_image(gpu, {.extent = {3, 3, 1}, .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT});
  write(gpu, image, Words(9, 0xFF0000FF));
  const auto found = evaluate(gpu, "sampler2D", sampled(image, make_sampler(gpu)), "texelFetch(t, ivec2(p), int(p.z))",
                              {{2, 2, 0}, {3, 0, 0}, {0, -1, 0}, {1e9F, 1e9F, 0}, {0, 0, 1}});
  CHECK(mismatches(found, {red, clear, clear, clear, clear}) == "");
  dispatch(gpu, R"(
    layout(local_size_x = 8, local_size_y = 8) in;
    layout(binding = 0, rgba8) uniform image2D image;
    void main() {
      const ivec2 place = ivec2(gl_LocalInvocationID) - 2;
      if (place != clamp(place, 0, 2)) imageStore(image, place, vec4(1));
    })",
           {storage(image)});
  CHECK(mismatches(read_picture(gpu, image), red) == "");
}

TEST_CASE("wild indices into local and shared arrays, and division by zero, harm nothing else", "[driver][tuff]") {
  Gpu gpu;
  const Buffer buffer = make_buffer(gpu, Words{4, 1000, 0x7FFFFFFF, 0x80000000, 0, 0, 0, 0, 0, 0, 0, 0, 0});
  dispatch(gpu, R"(
    layout(local_size_x = 4) in;
    layout(binding = 0) buffer Values { int wild[4], undefined[4], survived[4], zero; };
    shared int common_array[4];
    void main() {
      const uint me = gl_LocalInvocationIndex;
      int own_array[4], neighbour[2] = int[](1, 1);
      own_array[wild[me]] = common_array[wild[me]] = 9;
      undefined[me] = own_array[wild[3 - me]] + common_array[wild[3 - me]] + wild[me] / zero + wild[me] % (zero - 1);
      survived[me] = neighbour[me % 2];
    })",
           {storage(buffer)});
  const Words words = read<uint32_t>(gpu, buffer);
  CHECK(Words(words.begin() + 8, words.end()) == Words{1, 1, 1, 1, 0});
}

TEST_CASE("a vertex beyond its buffer reads as zero", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu, {.clear_colour = blue});
  canvas.use(R"(
    layout(location = 1) in vec4 colour;
    layout(location = 0) out vec4 value;
    void main() { gl_Position = vec4(gl_VertexIndex % 3 == 1 ? 3 : -1, gl_VertexIndex % 3 == 2 ? 3 : -1, 0, 1); value = colour; })",
             plain_fragment_source);
  vkCmdDraw(canvas.prepare(canvas.everywhere(red)), 3, 1, GENERATE(6, 3'000'000), 0);
  CHECK(mismatches(canvas.picture(), clear) == "");
}

TEST_CASE("wild indices, vertex offsets and indirect arguments reach no other vertices", "[driver][tuff]") {
  Gpu gpu(Validation::off);
  Canvas canvas(gpu);
  VkCommandBuffer commands = canvas.prepare({});
  // Only the second of these rectangles is bound.
  const Buffer vertices =
      make_buffer(gpu, canvas.everywhere(red) + canvas.rectangle({0, 0, 16, 4}, green) + canvas.everywhere(red));
  const VkDeviceSize rectangle_bytes = 6 * sizeof(Vertex);
  vkCmdBindVertexBuffers2(commands, 0, 1, &vertices.handle, &rectangle_bytes, &rectangle_bytes, nullptr);
  const Buffer indices = make_buffer(gpu, Words{0, 1, 2, 3, 4, 5, 6, 7, 8, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFE});
  vkCmdBindIndexBuffer(commands, indices.handle, 0, VK_INDEX_TYPE_UINT32);

  const Words wild = {0, 6, 12, 0x3FFFFFFF, 0x7FFFFFFF, 0x80000000, 0U - 12, 0U - 6, ~0U};
  std::vector<VkDrawIndexedIndirectCommand> draws;
  for (const uint32_t first : wild) {
    for (const uint32_t offset : wild) {
      draws.push_back({300, 2, first, static_cast<int32_t>(offset), first});
      vkCmdDrawIndexed(commands, 300, 2, first, static_cast<int32_t>(offset), first);
    }
    vkCmdDraw(commands, 300, 2, first, first);
  }
  const Buffer arguments = make_buffer(gpu, draws);
  const Buffer count = make_buffer(gpu, Words{~0U});
  vkCmdDrawIndexedIndirectCount(commands, arguments.handle, 0, count.handle, 0, ~0U, sizeof(draws[0]));
  CHECK(mismatches(canvas.picture(), [](int, int y) { return y < 4 ? green : clear; }) == "");
}

TEST_CASE("a draw with its dynamic state left unset harms nothing", "[driver][tuff]") {
  Gpu gpu(Validation::off);
  Canvas canvas(gpu, {.depth_format = VK_FORMAT_D32_SFLOAT_S8_UINT,
                      .samples = GENERATE(VK_SAMPLE_COUNT_1_BIT, VK_SAMPLE_COUNT_4_BIT)});
  canvas.use(R"(
    layout(location = 1) in vec4 colour;
    layout(location = 0) out vec4 value;
    void main() { gl_Position = vec4(gl_VertexIndex == 1 ? 3 : -1, gl_VertexIndex == 2 ? 3 : -1, 0, 1); value = colour; })",
             plain_fragment_source);
  canvas.begin();
  VkCommandBuffer commands = gpu.commands();
  const std::array stages = {vertex_stage, fragment_stage};
  const std::array shaders = {canvas.vertex_shader, canvas.fragment_shader};
  vkCmdBindShadersEXT(commands, 2, stages.data(), shaders.data());
  // Each of these turns on something whose own settings are missing.
  const VkBool32 on = VK_TRUE;
  const std::vector<std::function<void()>> steps = {
      [] {},
      [&] { vkCmdSetPrimitiveTopology(commands, VK_PRIMITIVE_TOPOLOGY_PATCH_LIST); },
      [&] { vkCmdSetPrimitiveTopology(commands, VK_PRIMITIVE_TOPOLOGY_LINE_STRIP); },
      [&] { vkCmdSetViewportWithCount(commands, 1, &canvas.state.viewport); },
      [&] { vkCmdSetScissorWithCount(commands, 1, &canvas.state.scissor); },
      [&] { vkCmdSetPrimitiveTopology(commands, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST); },
      [&] { vkCmdSetColorBlendEnableEXT(commands, 0, 1, &on); },
      [&] { vkCmdSetDepthBiasEnable(commands, on); },
      [&] { vkCmdSetStencilTestEnable(commands, on); },
      [&] { vkCmdSetDepthTestEnable(commands, on); }};
  for (const auto& step : steps) {
    step();
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdDrawIndexed(commands, 3, 1, 0, 0, 0);
  }
  canvas.draw(canvas.everywhere(green));
  CHECK(mismatches(canvas.picture(), green) == "");
}

TEST_CASE("descriptors that were never written, or never bound, read as zero", "[driver][tuff]") {
  Gpu gpu(Validation::off);
  const Buffer out = make_buffer(gpu, Words{7, 7, 7});
  const Bindings bindings = make_bindings(
      gpu, {storage(out), unwritten(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER),
            unwritten(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER), unwritten(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE)});
  VkShaderEXT shader = make_shader(gpu, VK_SHADER_STAGE_COMPUTE_BIT, R"(
    layout(binding = 0) buffer Out { uint results[]; };
    layout(binding = 1) buffer Unwritten { uint words[]; };
    layout(binding = 2) uniform sampler2D picture;
    layout(binding = 3, r32ui) uniform uimage2D image;
    void main() {
      results[0] = atomicAdd(words[0], 1) + words.length();
      results[1] = uint(textureLod(picture, vec2(0.5), 0).r) + textureSize(picture, 0).x;
      results[2] = imageAtomicAdd(image, ivec2(0), 1) + imageLoad(image, ivec2(0)).r;
    })",
                                   bindings);
  const VkShaderStageFlagBits stage = VK_SHADER_STAGE_COMPUTE_BIT;
  vkCmdBindShadersEXT(gpu.commands(), 1, &stage, &shader);
  vkCmdDispatch(gpu.commands(), 1, 1, 1);
  CHECK(read<uint32_t>(gpu, out) == Words{7, 7, 7});
  bind_compute(gpu.commands(), shader, bindings);
  vkCmdDispatch(gpu.commands(), 1, 1, 1);
  CHECK(read<uint32_t>(gpu, out) == Words{0, 0, 0});
}

TEST_CASE("triangles with positions that are not numbers leave the others alone", "[driver]") {
  constexpr float infinity = std::numeric_limits<float>::infinity();
  Gpu gpu;
  Canvas canvas(gpu);
  Vertices vertices;
  for (const float odd : {std::numeric_limits<float>::quiet_NaN(), infinity, -infinity, 3e38F, 0.0F}) {
    for (int component = 0; component < 4; ++component) {
      vertices = std::move(vertices) + canvas.everywhere(red);
      vertices.back().position[component] = odd;
    }
  }
  canvas.draw(vertices + canvas.everywhere(green));
  CHECK(mismatches(canvas.picture(), green) == "");
}

TEST_CASE("an attribute that is not described ends in the 1 of its own type", "[driver][tuff]") {
  Gpu gpu(Validation::off);  // The layer may be older than maintenance9, which allows such an attribute.
  Canvas canvas(gpu);
  canvas.use(R"(
    layout(location = 0) in vec4 position;
    layout(location = 2) in uvec4 words;
    layout(location = 3) in ivec4 integers;
    layout(location = 4) in vec4 floats;
    layout(location = 0) out vec4 value;
    void main() {
      gl_Position = position;
      const bool right = words == uvec4(0, 0, 0, 1) && integers == ivec4(0, 0, 0, 1) && floats == vec4(0, 0, 0, 1);
      value = vec4(!right, right, 0, 1);
    })",
             plain_fragment_source);
  canvas.draw(canvas.everywhere(red));
  CHECK(mismatches(canvas.picture(), green) == "");
}

}  // namespace
}  // namespace tuff::test
