#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

// VkCompareOp's bits stand for less, equal and greater.
template <typename T>
bool compare_passes(int op, T incoming, T stored) {
  return (op & (incoming < stored ? 1 : incoming == stored ? 2 : 4)) != 0;
}

std::vector<uint8_t> stencil_of(Gpu& gpu, Canvas& canvas) {
  canvas.end();
  return read<uint8_t>(gpu, canvas.depth_stencil, {.aspect = VK_IMAGE_ASPECT_STENCIL_BIT});
}

Picture depth_of(Gpu& gpu, Canvas& canvas) {
  canvas.end();
  Picture picture{static_cast<int>(canvas.depth_stencil.shape.extent.width), {}};
  for (const float depth : read<float>(gpu, canvas.depth_stencil)) picture.pixels.push_back({depth});
  return picture;
}

TEST_CASE("every depth comparison works in every depth format", "[driver]") {
  const VkFormat format = GENERATE(VK_FORMAT_D16_UNORM, VK_FORMAT_X8_D24_UNORM_PACK32, VK_FORMAT_D32_SFLOAT,
                                   VK_FORMAT_D24_UNORM_S8_UINT, VK_FORMAT_D32_SFLOAT_S8_UINT);
  CAPTURE(format);
  Gpu gpu;
  Canvas canvas(gpu, {.depth_format = format});
  canvas.state.depth_test = VK_COMPARE_OP_ALWAYS;
  canvas.draw(canvas.everywhere(red, 0.5F));
  const float depths[] = {0.499F, 0.5F, 0.501F, 1};
  for (int op = 0; op < 8; ++op) {
    canvas.state.depth_test = static_cast<VkCompareOp>(op);
    for (int column = 0; column < 4; ++column) {
      canvas.draw(canvas.rectangle({4 * column, 2 * op, 4 * column + 4, 2 * op + 2}, green, depths[column]));
    }
  }
  CHECK(mismatches(canvas.picture(),
                   [&](int x, int y) { return compare_passes(y / 2, depths[x / 4], 0.5F) ? green : red; }) == "");
}

TEST_CASE("the nearer of two crossing surfaces shows, in either order and across passes", "[driver]") {
  const bool flat_first = GENERATE(false, true);
  const bool two_passes = GENERATE(false, true);
  CAPTURE(flat_first, two_passes);
  Gpu gpu;
  Canvas canvas(gpu, {.size = 128, .depth_format = VK_FORMAT_D32_SFLOAT});
  canvas.state.depth_test = VK_COMPARE_OP_LESS;
  const Vertices flat = canvas.everywhere(red, 0.3F);
  Vertices sloped = canvas.everywhere(green);
  for (Vertex& vertex : sloped) vertex.position[2] = (vertex.position[0] + 1) / 2;
  canvas.draw(flat_first ? flat : sloped);
  if (two_passes) canvas.end();
  canvas.draw(flat_first ? sloped : flat);
  const auto slope = [](int x) { return (x + 0.5F) / 128; };
  CHECK(mismatches(canvas.picture(), [&](int x, int) { return slope(x) < 0.3F ? green : red; }) == "");
  CHECK(mismatches(depth_of(gpu, canvas), [&](int x, int) { return Vec4{std::min(slope(x), 0.3F)}; }, 1e-6F) == "");
}

TEST_CASE("depth is written only by a fragment that is tested, may write and is kept", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu, {.depth_format = VK_FORMAT_D32_SFLOAT});
  canvas.state.depth_test = VK_COMPARE_OP_LESS;
  float expected = 1;
  SECTION("no test") { canvas.state.depth_test.reset(); }
  SECTION("no write") { canvas.state.depth_write = false; }
  SECTION("discarded") { canvas.use(plain_vertex_source, "void main() { discard; }"); }
  SECTION("discarded after early tests") {
    canvas.use(plain_vertex_source, "layout(early_fragment_tests) in; void main() { discard; }");
    expected = 0.5F;
  }
  SECTION("no fragment shader") {
    canvas.fragment_shader = VK_NULL_HANDLE;
    expected = 0.5F;
  }
  SECTION("exported by the shader") {
    canvas.use(plain_vertex_source, "void main() { gl_FragDepth = gl_FragCoord.z / 4; }");
    expected = 0.125F;
  }
  canvas.draw(canvas.everywhere(red, 0.5F));
  CHECK(mismatches(depth_of(gpu, canvas), Vec4{expected}) == "");
}

TEST_CASE("depth bias adds the slope times its factor", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu, {.colour_formats = {}, .depth_format = VK_FORMAT_D32_SFLOAT});
  canvas.state.depth_test = VK_COMPARE_OP_ALWAYS;
  canvas.state.depth_bias_slope = 3;
  Vertices sloped = canvas.everywhere(red);
  for (Vertex& vertex : sloped) vertex.position[2] = (vertex.position[1] + 1) / 4;
  canvas.draw(sloped);
  CHECK(mismatches(depth_of(gpu, canvas), [](int, int y) { return Vec4{(y + 0.5F + 3) / 32}; }, 1e-5F) == "");
}

TEST_CASE("every stencil operation gives the spec's value", "[driver]") {
  const auto [stored, expected] = GENERATE(table<uint32_t, std::vector<uint8_t>>({
      // Keep, zero, replace, add and subtract with clamping, invert, add and subtract with wrapping.
      {0, {0, 0, 77, 1, 0, 255, 1, 255}},
      {255, {255, 0, 77, 255, 254, 0, 0, 254}},
  }));
  Gpu gpu;
  Canvas canvas(gpu, {.size = 8, .depth_format = VK_FORMAT_D24_UNORM_S8_UINT, .clear_depth = {1, stored}});
  for (int op = 0; op < 8; ++op) {
    canvas.state.stencil_test = {
        .passOp = static_cast<VkStencilOp>(op), .compareOp = VK_COMPARE_OP_ALWAYS, .writeMask = 0xFF, .reference = 77};
    canvas.draw(canvas.rectangle({op, 0, op + 1, 8}, red));
  }
  const std::vector<uint8_t> stencil = stencil_of(gpu, canvas);
  CHECK(std::vector(stencil.end() - 8, stencil.end()) == expected);
}

TEST_CASE("the stencil test compares under its mask, and each outcome has its own operation", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu, {.size = 4, .depth_format = VK_FORMAT_D32_SFLOAT_S8_UINT, .clear_depth = {0.5F, 0x35}});
  canvas.state.depth_test = VK_COMPARE_OP_LESS;
  const auto draw_column = [&](int x, uint32_t reference, float depth) {
    canvas.state.stencil_test = {.failOp = VK_STENCIL_OP_ZERO,
                                 .passOp = VK_STENCIL_OP_REPLACE,
                                 .depthFailOp = VK_STENCIL_OP_INVERT,
                                 .compareOp = VK_COMPARE_OP_LESS,
                                 .compareMask = 0x0F,
                                 .writeMask = 0xF0,
                                 .reference = reference};
    canvas.draw(canvas.rectangle({x, 0, x + 1, 4}, green, depth));
  };
  draw_column(0, 0x06, 0.25F);
  draw_column(1, 0xA4, 0.75F);
  draw_column(2, 0xA4, 0.25F);
  const std::vector<uint8_t> stencil = stencil_of(gpu, canvas);
  CHECK(std::vector(stencil.begin(), stencil.begin() + 4) == std::vector<uint8_t>{0x05, 0xC5, 0xA5, 0x35});
  CHECK(mismatches(canvas.picture(), [](int x, int) { return x == 2 ? green : clear; }) == "");
}

TEST_CASE("front and back faces have their own stencil state", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu, {.size = 2, .depth_format = VK_FORMAT_D32_SFLOAT_S8_UINT});
  canvas.state.stencil_test = {
      .passOp = VK_STENCIL_OP_REPLACE, .compareOp = VK_COMPARE_OP_ALWAYS, .writeMask = 0xFF, .reference = 1};
  VkCommandBuffer commands = canvas.prepare(canvas.rectangle({0, 0, 1, 2}, red) + canvas.rectangle({2, 0, 1, 2}, red));
  vkCmdSetStencilReference(commands, VK_STENCIL_FACE_BACK_BIT, 2);
  vkCmdDraw(commands, 12, 1, 0, 0);
  CHECK(stencil_of(gpu, canvas) == std::vector<uint8_t>{1, 2, 1, 2});
}

}  // namespace
}  // namespace tuff::test
