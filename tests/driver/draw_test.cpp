#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

// The corners of a box, in the order of a triangle strip.
Vertices strip_corners(const Canvas& canvas, const Box& box, const Vec4& colour) {
  const Vertices list = canvas.rectangle(box, colour);
  return {list[0], list[1], list[2], list[5]};
}

TEST_CASE("an indexed draw applies the buffer's offset, the first index and the vertex offset", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu);
  const Box box{3, 2, 12, 9};
  VkCommandBuffer commands =
      canvas.prepare(strip_corners(canvas, {0, 0, 16, 16}, red) + strip_corners(canvas, box, green));
  SECTION("16 bits") {
    const Buffer indices = make_buffer(gpu, std::vector<uint16_t>{0, 0, 0, 0, 1, 2, 2, 1, 3});
    vkCmdBindIndexBuffer(commands, indices.handle, 2, VK_INDEX_TYPE_UINT16);
    vkCmdDrawIndexed(commands, 6, 1, 2, 4, 0);
  }
  SECTION("32 bits, and a negative vertex offset") {
    const Buffer indices = make_buffer(gpu, Words{0, 0, 0, 70004, 70005, 70006, 70006, 70005, 70007});
    vkCmdBindIndexBuffer(commands, indices.handle, 4, VK_INDEX_TYPE_UINT32);
    vkCmdDrawIndexed(commands, 6, 1, 2, -70000, 0);
  }
  CHECK(mismatches(canvas.picture(), [&](int x, int y) { return box.holds(x, y) ? green : clear; }) == "");
}

TEST_CASE("strips and fans keep one winding, and restart at the special index", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu);
  canvas.state.cull = VK_CULL_MODE_BACK_BIT;
  canvas.state.primitive_restart = true;
  std::vector<uint16_t> indices;
  SECTION("strips") {
    canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP;
    indices = {0, 1, 2, 3, 0xFFFF, 4, 5, 6, 7};
  }
  SECTION("fans") {
    canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN;
    indices = {0, 1, 3, 2, 0xFFFF, 4, 5, 7, 6};
  }
  VkCommandBuffer commands =
      canvas.prepare(strip_corners(canvas, {0, 0, 4, 16}, red) + strip_corners(canvas, {9, 0, 16, 16}, green));
  vkCmdBindIndexBuffer(commands, make_buffer(gpu, indices).handle, 0, VK_INDEX_TYPE_UINT16);
  vkCmdDrawIndexed(commands, count_of(indices), 1, 0, 0, 0);
  CHECK(mismatches(canvas.picture(), [](int x, int) { return x < 4 ? red : x < 9 ? clear : green; }) == "");
}

TEST_CASE("instances count from the first instance, in the shader and in their attributes", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu);
  canvas.use(R"(
    layout(location = 0) in vec4 position;
    layout(location = 1) in vec4 colour;
    layout(location = 0) out vec4 value;
    void main() { gl_Position = position + vec4(gl_InstanceIndex * 0.5, 0, 0, 0); value = colour; })",
             plain_fragment_source);
  canvas.state.vertex_bindings.push_back({4, VK_VERTEX_INPUT_RATE_INSTANCE});
  canvas.state.attributes[1] = {1, 1, VK_FORMAT_R8G8B8A8_UNORM, 0};
  VkCommandBuffer commands = canvas.prepare(canvas.rectangle({0, 0, 4, 16}, clear));
  const Buffer colours = make_buffer(gpu, Words{0, 0, 0xFF0000FF, 0xFF00FF00, 0xFFFF0000});
  const VkDeviceSize offset = 4;
  vkCmdBindVertexBuffers(commands, 1, 1, &colours.handle, &offset);
  vkCmdDraw(commands, 6, 3, 0, 1);
  CHECK(mismatches(canvas.picture(), [](int x, int) { return std::array{clear, red, green, blue}[x / 4]; }) == "");
}

TEST_CASE("indirect draws read their arguments when they run", "[driver]") {
  const bool indexed = GENERATE(false, true);
  CAPTURE(indexed);
  Gpu gpu;
  Canvas canvas(gpu);
  // Each record has six words. The first is for the red rectangle, the second draws no instance, the third is green.
  const Words arguments = indexed ? Words{6, 1, 0, 0, 0, 0, 6, 0, 0, 6, 0, 0, 6, 1, 0, 12, 0, 0}
                                  : Words{6, 1, 0, 0, 0, 0, 6, 0, 6, 0, 0, 0, 6, 1, 12, 0, 0, 0};
  const Buffer buffer = make_buffer(gpu, 4 + arguments.size() * 4);
  vkCmdUpdateBuffer(gpu.commands(), buffer.handle, 4, arguments.size() * 4, arguments.data());
  gpu.barrier();
  VkCommandBuffer commands = canvas.prepare(canvas.rectangle({0, 0, 4, 16}, red) + canvas.everywhere(blue) +
                                            canvas.rectangle({8, 0, 16, 16}, green));
  vkCmdBindIndexBuffer(commands, make_buffer(gpu, Words{0, 1, 2, 3, 4, 5}).handle, 0, VK_INDEX_TYPE_UINT32);
  (indexed ? vkCmdDrawIndexedIndirect : vkCmdDrawIndirect)(commands, buffer.handle, 4, 3, 6 * 4);
  CHECK(mismatches(canvas.picture(), [](int x, int) { return x < 4 ? red : x < 8 ? clear : green; }) == "");
}

TEST_CASE("vertex attributes are converted, and missing components are 0, 0, 1", "[driver]") {
  const auto [format, bits, expected] = GENERATE(table<VkFormat, uint32_t, Vec4>({
      {VK_FORMAT_R32_SFLOAT, 0x40400000, {3, 0, 0, 1}},
      {VK_FORMAT_R16G16_SFLOAT, 0xC0003800, {0.5F, -2, 0, 1}},
      {VK_FORMAT_R16G16_UNORM, 0x3333FFFF, {1, 0.2F, 0, 1}},
      {VK_FORMAT_R8G8B8A8_SNORM, 0x00817F80, {-1, 1, -1, 0}},
      {VK_FORMAT_B8G8R8A8_UNORM, 0x663300FF, {0.2F, 0, 1, 0.4F}},
      {VK_FORMAT_A2B10G10R10_UNORM_PACK32, 0x400FFC00, {0, 1, 0, 1.0F / 3}},
  }));
  CAPTURE(format);
  Gpu gpu;
  Canvas canvas(gpu, {.colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT}});
  canvas.state.attributes[1].format = format;
  Vertices vertices = canvas.everywhere({9, 9, 9, 9});
  for (Vertex& vertex : vertices) std::memcpy(vertex.colour.data(), &bits, sizeof(bits));
  canvas.draw(vertices);
  CHECK(mismatches(canvas.picture(), expected, 1e-5F) == "");
}

TEST_CASE("a point covers the square of its size, with coordinates from its top left", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu, {.colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT}});
  canvas.use(R"(
    layout(location = 0) in vec4 position;
    layout(location = 1) in vec4 size;
    void main() { gl_Position = position; gl_PointSize = size.x; })",
             R"(
    layout(location = 0) out vec4 colour;
    void main() { colour = vec4(gl_PointCoord, 0, 1); })");
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  canvas.draw({canvas.vertex(2.5F, 3.5F, {1}), canvas.vertex(10, 8, {4})});
  const auto expected = [](int x, int y) -> Vec4 {
    if (x == 2 && y == 3) return {0.5F, 0.5F, 0, 1};
    return Box{8, 6, 12, 10}.holds(x, y) ? Vec4{(x - 7.5F) / 4, (y - 5.5F) / 4, 0, 1} : clear;
  };
  CHECK(mismatches(canvas.picture(), expected, 1e-3F) == "");
}

TEST_CASE("lines along pixel centres cover one pixel's width, and interpolate along their length", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu, {.colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT}});
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
  canvas.draw({canvas.vertex(2, 1.5F, {2, 0, 0, 1}), canvas.vertex(14, 1.5F, {14, 0, 0, 1}),
               canvas.vertex(5.5F, 15, green), canvas.vertex(5.5F, 4, green)});
  const auto expected = [](int x, int y) -> std::optional<Vec4> {
    // Whether a line's two end pixels are drawn depends on the line algorithm, which the device chooses.
    if ((y == 1 && (x == 1 || x == 2 || x == 13 || x == 14)) || (x == 5 && (y == 3 || y == 4 || y >= 14))) return {};
    if (Box{2, 1, 14, 2}.holds(x, y)) return Vec4{x + 0.5F, 0, 0, 1};
    return Box{5, 4, 6, 15}.holds(x, y) ? green : clear;
  };
  CHECK(mismatches(canvas.picture(), expected, 0.01F) == "");
}

TEST_CASE("a line strip joins its vertices, and is clipped at the edges", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu);
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP;
  canvas.draw({canvas.vertex(-40, -40, red), canvas.vertex(40, 40, red), canvas.vertex(40, 3.5F, red),
               canvas.vertex(-40, 3.5F, red)});
  CHECK(mismatches(canvas.picture(), [](int x, int y) { return x == y || y == 3 ? red : clear; }) == "");
}

TEST_CASE("with the rasteriser off, vertex shaders still run and nothing is drawn", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu);
  const Buffer seen = make_buffer(gpu, 7 * 4);
  canvas.use(R"(
    layout(location = 0) in vec4 position;
    layout(location = 0) out vec4 value;
    layout(binding = 0) buffer Out { uint seen[]; };
    void main() { gl_Position = position; value = vec4(1); seen[gl_VertexIndex] = 1; })",
             plain_fragment_source, {storage(seen)});
  canvas.state.rasterizer_discard = true;
  vkCmdDraw(canvas.prepare(canvas.everywhere(red)), 3, 1, 3, 0);
  CHECK(mismatches(canvas.picture(), clear) == "");
  CHECK(peek<uint32_t>(seen) == Words{0, 0, 0, 1, 1, 1, 0});
}

}  // namespace
}  // namespace tuff::test
