// Commands run as overlapping jobs, and must give what they give one after another: with no barrier at all.
#include <random>

#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr uint32_t word_count = 1 << 16;

uint32_t scrambled(uint32_t word, uint32_t turns) {
  for (uint32_t turn = 0; turn < turns; ++turn) word = (word ^ word >> 7) * 2654435761U + 1;
  return word;
}

// It reads backwards, so that a job that starts too soon finds the end of its input unwritten.
constexpr const char* scrambling_source = R"(
  #extension GL_EXT_buffer_reference : require
  layout(local_size_x = 64) in;
  layout(binding = 0) buffer Source { uint source[]; };
  layout(binding = 1) buffer Target { uint target[]; };
  layout(buffer_reference) buffer Words { uint words[]; };
  layout(push_constant) uniform Arguments { Words from, to; uint turns; };
  void main() {
    uint word = SOURCE[65535 - gl_GlobalInvocationID.x] + TARGET[gl_GlobalInvocationID.x];
    for (uint turn = 0; turn < turns; ++turn) word = (word ^ word >> 7) * 2654435761u + 1;
    TARGET[gl_GlobalInvocationID.x] = word;
  })";

TEST_CASE("dispatches and transfers that share memory keep their order without barriers", "[driver][tuff]") {
  Gpu gpu(Validation::off);
  constexpr size_t buffer_count = 5;
  std::vector<Words> expected(buffer_count, Words(word_count));
  std::vector<Buffer> buffers;
  for (const Words& words : expected)
    buffers.push_back(make_buffer(gpu, words, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT));
  const Bindings layout = make_bindings(gpu, {storage(buffers[0]), storage(buffers[1])});
  const auto make = [&](const char* source, const char* target) {
    std::string text =
        std::string("#define SOURCE ") + source + "\n#define TARGET " + target + "\n" + scrambling_source;
    // A module that declares addresses is taken to reach anything.
    if (source[0] == 's') {
      for (const char* line : {"  #extension", "  layout(buffer_reference)"})
        text.erase(text.find(line), text.find('\n', text.find(line)) - text.find(line));
      text.replace(text.find("Words from"), 5, "uvec2");
    }
    return make_shader(gpu, VK_SHADER_STAGE_COMPUTE_BIT, text, layout);
  };
  const std::array shaders = {make("source", "target"), make("from.words", "to.words")};

  std::mt19937 random(GENERATE(1U, 2U, 3U));
  for (int step = 0; step < 80; ++step) {
    const size_t from = random() % buffer_count;
    const size_t to = (from + 1 + random() % (buffer_count - 1)) % buffer_count;
    const uint32_t count = random() % 3 == 0 ? 64 : word_count;
    const uint32_t kind = random() % 12;
    if (kind == 0) {
      vkCmdFillBuffer(gpu.commands(), buffers[to].handle, 0, count * sizeof(uint32_t), step);
      std::fill_n(expected[to].begin(), count, step);
    } else if (kind <= 2) {
      const VkBufferCopy region{0, 0, count * sizeof(uint32_t)};
      vkCmdCopyBuffer(gpu.commands(), buffers[from].handle, buffers[to].handle, 1, &region);
      std::copy_n(expected[from].begin(), count, expected[to].begin());
    } else {
      const struct {
        VkDeviceAddress from, to;
        uint32_t turns;
      } arguments{address_of(gpu, buffers[from]), address_of(gpu, buffers[to]), step % 2 == 0 ? 1U : 20U};
      const bool by_address = kind == 3;
      const Bindings bindings =
          by_address ? layout : make_bindings(gpu, {storage(buffers[from]), storage(buffers[to])});
      bind_compute(gpu.commands(), shaders[by_address ? 1 : 0], bindings);
      push(gpu.commands(), bindings, arguments);
      vkCmdDispatch(gpu.commands(), count / 64, 1, 1);
      for (uint32_t index = 0; index < count; ++index)
        expected[to][index] = scrambled(expected[from][word_count - 1 - index] + expected[to][index], arguments.turns);
    }
  }
  for (size_t index = 0; index < buffer_count; ++index) CHECK((read<uint32_t>(gpu, buffers[index]) == expected[index]));
}

TEST_CASE("a draw sees the vertices, arguments and texels that slow jobs wrote just before", "[driver][tuff]") {
  Gpu gpu(Validation::off);
  Canvas canvas(gpu, {.size = 200});
  const Image texture = make_image(gpu, {.usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT});
  const Vertices triangles = canvas.everywhere(green);
  const Buffer given = make_buffer(gpu, triangles);
  const Buffer vertices = make_buffer(gpu, given.size_bytes);
  const Buffer arguments = make_buffer(gpu, sizeof(VkDrawIndirectCommand));
  const auto slowly = [&](const std::string& declarations, const std::string& work,
                          const std::vector<Descriptor>& descriptors) {
    dispatch(gpu,
             declarations + R"(
      void main() {
        uint word = gl_WorkGroupID.x + 1;
        for (uint turn = 0; turn < 400000; ++turn) word = word * 5 + (word >> 31 << 2);
        if (gl_WorkGroupID.x == 3 && word != 1u) { )" +
                 work + " } }",
             descriptors, {4, 1, 1});
  };
  const int last = GENERATE(0, 1, 2);
  for (int step = last + 1; step <= last + 3; ++step) {
    if (step % 3 == 0)
      slowly("layout(binding = 0) buffer A { vec4 from[12]; }; layout(binding = 1) buffer B { vec4 to[12]; };",
             "to = from;", {storage(given), storage(vertices)});
    if (step % 3 == 1)
      slowly("layout(binding = 0) buffer A { uvec4 draw; };", "draw = uvec4(6, 1, 0, 0);", {storage(arguments)});
    if (step % 3 == 2)
      slowly("layout(binding = 0, rgba8) uniform image2D image;", "imageStore(image, ivec2(0), vec4(0, 0, 1, 0));",
             {storage(texture)});
  }
  canvas.use(plain_vertex_source, R"(
    layout(binding = 0) uniform sampler2D image;
    layout(location = 0) in vec4 value;
    layout(location = 0) out vec4 colour;
    void main() { colour = value + texture(image, vec2(0.5)); })",
             {sampled(texture, make_sampler(gpu))});
  VkCommandBuffer commands = canvas.prepare({});
  const VkDeviceSize offset = 0;
  vkCmdBindVertexBuffers(commands, 0, 1, &vertices.handle, &offset);
  // An indirect draw waits for its arguments, which would hide a missing wait for the others.
  last == 1 ? vkCmdDrawIndirect(commands, arguments.handle, 0, 1, 0) : vkCmdDraw(commands, 6, 1, 0, 0);
  canvas.end();
  vkCmdFillBuffer(commands, vertices.handle, 0, VK_WHOLE_SIZE, 0);
  const VkClearColorValue black{};
  const VkImageSubresourceRange range = whole_range(texture.shape);
  vkCmdClearColorImage(commands, texture.handle, VK_IMAGE_LAYOUT_GENERAL, &black, 1, &range);
  CHECK(mismatches(canvas.picture(), Vec4{0, 1, 1, 1}) == "");
}

TEST_CASE("thousands of draws blend in order while the first are already running", "[driver]") {
  Gpu gpu(Validation::off);
  Canvas canvas(gpu, {.size = 40, .colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT}});
  // Each draw halves what is there and adds its own, and alpha counts the draws.
  canvas.state.outputs[0].blend = {VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_SRC_ALPHA, VK_BLEND_OP_ADD,
                                   VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE,       VK_BLEND_OP_ADD};
  std::mt19937 random(1);
  std::vector<Vec4> expected(size_t{40} * 40, clear);
  Vertices all;
  constexpr uint32_t draw_count = 20'000;
  for (uint32_t draw = 0; draw < draw_count; ++draw) {
    const auto below = [&](int limit) { return static_cast<int>(random() % limit); };
    const int left = below(38);
    const int top = below(38);
    const Box box{left, top, left + 1 + below(2), top + 1 + below(2)};
    const auto value = static_cast<float>(below(8));
    for (const Vertex& vertex : canvas.rectangle(box, {value, 0, 0, 0.5F})) all.push_back(vertex);
    for (int y = box.top; y < box.bottom; ++y) {
      for (int x = box.left; x < box.right; ++x) {
        Vec4& pixel = expected[y * 40 + x];
        pixel = {value + pixel[0] / 2, 0, 0, pixel[3] + 0.5F};
      }
    }
  }
  VkCommandBuffer commands = canvas.prepare(all);
  for (uint32_t draw = 0; draw < draw_count; ++draw) vkCmdDraw(commands, 6, 1, 6 * draw, 0);
  CHECK(mismatches(canvas.picture().pixels, expected, 1e-4F) == "");
}

}  // namespace
}  // namespace tuff::test
