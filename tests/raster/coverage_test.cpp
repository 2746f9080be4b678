#include <cmath>
#include <limits>
#include <random>

#include "tests/raster/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

struct Mesh {
  std::vector<Vertex> vertices;
  std::vector<uint32_t> indices;
};

// A grid that reaches past the canvas. Its points move by too little to fold a cell, and half of them sit exactly on
// pixel centres, where ties happen.
Mesh jittered_grid(const Canvas& canvas, float cell, std::mt19937& random) {
  const auto columns = static_cast<uint32_t>(static_cast<float>(canvas.color.surface().width) / cell) + 4;
  const auto rows = static_cast<uint32_t>(static_cast<float>(canvas.color.surface().height) / cell) + 4;
  std::uniform_real_distribution<float> jitter(-0.1F * cell, 0.1F * cell);
  Mesh mesh;
  for (uint32_t i = 0; i < rows * columns; ++i) {
    const uint32_t row = i / columns;
    float x = (static_cast<float>(i % columns) - 1) * cell + 0.5F;
    float y = (static_cast<float>(row) - 1) * cell + 0.5F;
    if (random() % 2 == 0) {
      x += jitter(random);
      y += jitter(random);
    }
    mesh.vertices.push_back(canvas.at(x, y));
    if (i % columns + 1 == columns || row + 1 == rows) continue;
    const uint32_t below = i + columns;
    if (random() % 2 == 0) {
      mesh.indices.insert(mesh.indices.end(), {i, i + 1, below, i + 1, below, below + 1});
    } else {
      mesh.indices.insert(mesh.indices.end(), {i, below + 1, i + 1, below, i, below + 1});
    }
  }
  return mesh;
}

TEST_CASE("triangles that share edges cover each sample exactly once", "[raster]") {
  const uint32_t samples = GENERATE(1U, 2U, 4U, 8U);
  const float cell = GENERATE(1.0F, 3.0F, 17.0F, 90.0F);
  const bool needs_quads = GENERATE(false, true);
  CAPTURE(samples, cell, needs_quads);
  std::mt19937 random(samples * 1000 + static_cast<uint32_t>(cell));
  Canvas canvas({.width = 131, .height = 70, .samples = samples});
  canvas.add_colors();
  canvas.fragment_shader.info.needs_quads = needs_quads;
  const Mesh mesh = jittered_grid(canvas, cell, random);
  canvas.draw(mesh.vertices, mesh.indices);
  canvas.finish();
  CHECK(canvas.count_samples(1) == 131 * 70 * samples);
  CHECK(canvas.samples_passed == 131 * 70 * samples);
}

TEST_CASE("shared edges stay tight where the guard band clips them", "[raster]") {
  std::mt19937 random(GENERATE(range(0U, 12U)));
  std::uniform_real_distribution<float> unit(0, 1);
  Canvas canvas({.width = 100, .height = 90});
  canvas.add_colors();
  constexpr uint32_t spokes = 9;
  std::vector<Vertex> fan = {canvas.at(100 * unit(random), 90 * unit(random))};
  for (uint32_t i = 0; i < spokes; ++i) {
    const float angle = (static_cast<float>(i) + 0.8F * unit(random)) * 6.2831853F / spokes;
    const float reach = std::pow(10.0F, 1 + 4 * unit(random));
    const float w = 0.5F + unit(random);
    fan.push_back({{reach * std::cos(angle) * w, reach * std::sin(angle) * w, 0.5F * w, w}});
  }
  fan.push_back(fan[1]);
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN;
  canvas.draw(fan);
  canvas.finish();
  CHECK(canvas.count_samples(1) == 100 * 90);
}

TEST_CASE("a sample on a top or left edge is inside, and on a bottom or right edge outside", "[raster]") {
  const float size = GENERATE(2.0F, 20.0F);
  Canvas canvas;
  const float end = 2.5F + size;
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP;
  canvas.draw({canvas.at(2.5F, 2.5F), canvas.at(end, 2.5F), canvas.at(2.5F, end), canvas.at(end, end)});
  canvas.finish();
  const auto last = static_cast<uint32_t>(size) + 1;
  CHECK(canvas.pixel(2, 2)[0] == 1);
  CHECK(canvas.pixel(last, last)[0] == 1);
  CHECK(canvas.count_samples(1) == static_cast<uint32_t>(size * size));
}

TEST_CASE("a triangle that runs clockwise on the screen is back-facing by default", "[raster]") {
  const VkCullModeFlags cull = GENERATE(VK_CULL_MODE_BACK_BIT, VK_CULL_MODE_FRONT_BIT);
  Canvas canvas;
  canvas.state.cull_mode = cull;
  canvas.draw(canvas.cover_all(0.5F, {1}));
  canvas.finish();
  CHECK(canvas.count_samples(1) == (cull == VK_CULL_MODE_BACK_BIT ? 0U : 32U * 32));
}

TEST_CASE("the scissor and the viewport both bound a triangle", "[raster]") {
  Canvas canvas;
  canvas.state.viewports[0] = {0, 0, 21, 32, 0, 1};
  canvas.scissors[0] = {{3, 5}, {100, 6}};
  canvas.draw(canvas.cover_all(0.5F, {1}));
  canvas.finish();
  CHECK(canvas.pixel(3, 5)[0] == 1);
  CHECK(canvas.pixel(20, 10)[0] == 1);
  CHECK(canvas.count_samples(1) == 18 * 6);
}

TEST_CASE("the near plane cuts a triangle unless depth is clamped", "[raster]") {
  const bool clamps = GENERATE(false, true);
  Canvas canvas;
  canvas.state.depth_clamp = clamps;
  canvas.draw({canvas.at(0, 0, -0.25F), canvas.at(64, 0, 0.75F), canvas.at(0, 64, -0.25F)});
  canvas.finish();
  CHECK(canvas.count_samples(1) == (clamps ? 32U * 32 : 16U * 32));
}

TEST_CASE("a triangle with a position that is not finite draws nothing", "[raster]") {
  const float bad = GENERATE(std::numeric_limits<float>::quiet_NaN(), std::numeric_limits<float>::infinity());
  const size_t component = GENERATE(0U, 1U, 2U, 3U);
  Canvas canvas;
  std::vector<Vertex> triangle = canvas.cover_all(0.5F, {1});
  triangle[1].position[component] = bad;
  canvas.draw(triangle);
  canvas.finish();
  CHECK(canvas.count_samples(0) == 32 * 32);
}

TEST_CASE("a wide line is a rectangle about its segment", "[raster]") {
  Canvas canvas;
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
  canvas.state.line_width = 4;
  canvas.draw({canvas.at(4, 10), canvas.at(24, 10)});
  canvas.finish();
  CHECK(canvas.pixel(4, 8)[0] == 1);
  CHECK(canvas.pixel(23, 11)[0] == 1);
  CHECK(canvas.count_samples(1) == 20 * 4);
}

TEST_CASE("a Bresenham line has one pixel in each column", "[raster]") {
  Canvas canvas;
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
  canvas.state.line_mode = VK_LINE_RASTERIZATION_MODE_BRESENHAM;
  canvas.draw({canvas.at(2.5F, 2.5F), canvas.at(29.5F, 11.5F)});
  canvas.finish();
  for (uint32_t x = 2; x < 29; ++x) CHECK(canvas.pixel(x, 2 + (x - 1) / 3)[0] == 1);
  CHECK(canvas.count_samples(1) == 27);
}

TEST_CASE("a Bresenham line draws the pixel whose diamond it leaves, and not the one in which it ends", "[raster]") {
  // Vulkan, "Bresenham Line Segment Rasterization". Both ends lie in a diamond, past its centre.
  const bool backwards = GENERATE(false, true);
  Canvas canvas;
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
  canvas.state.line_mode = VK_LINE_RASTERIZATION_MODE_BRESENHAM;
  canvas.draw({canvas.at(backwards ? 9.25F : 2.75F, 4.5F), canvas.at(backwards ? 2.25F : 9.75F, 4.5F)});
  canvas.finish();
  CHECK(canvas.pixel(2, 4)[0] == (backwards ? 0 : 1));
  CHECK(canvas.pixel(9, 4)[0] == (backwards ? 1 : 0));
  CHECK(canvas.count_samples(1) == 7);
}

TEST_CASE("a stipple pattern runs on along a strip, however long", "[raster]") {
  const auto mode = GENERATE(VK_LINE_RASTERIZATION_MODE_RECTANGULAR, VK_LINE_RASTERIZATION_MODE_BRESENHAM);
  constexpr uint32_t length = 4096;
  Canvas canvas({.width = length, .height = 4});
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP;
  canvas.state.line_mode = mode;
  canvas.state.line_stipple = true;
  canvas.state.line_stipple_factor = 3;
  canvas.state.line_stipple_pattern = 0x1C47;
  std::vector<Vertex> strip;
  for (uint32_t x = 0; x <= length; x += 2) strip.push_back(canvas.at(static_cast<float>(x), 1.5F));
  canvas.draw(strip);
  canvas.finish();
  uint32_t wrong = 0;
  for (uint32_t x = 0; x < length; ++x)
    wrong += canvas.pixel(x, 1)[0] != static_cast<float>(0x1C47 >> (x / 3 % 16) & 1) ? 1 : 0;
  CHECK(wrong == 0);
}

TEST_CASE("a smooth line's alpha is the share of the pixel that it covers", "[raster]") {
  Canvas canvas;
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
  canvas.state.line_mode = VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH;
  canvas.state.line_width = 2;
  canvas.draw({canvas.at(4.75F, 10.25F), canvas.at(24, 10.25F)});
  canvas.finish();
  CHECK(canvas.pixel(4, 10)[3] == Approx(0.25));
  CHECK(canvas.pixel(9, 9)[3] == Approx(0.75));
  CHECK(canvas.pixel(9, 10)[3] == Approx(1));
  CHECK(canvas.pixel(9, 11)[3] == Approx(0.25));
}

TEST_CASE("a restart index begins a new strip", "[raster]") {
  Canvas canvas;
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP;
  canvas.state.primitive_restart = true;
  std::vector<Vertex> vertices;
  for (const float y : {0.0F, 4.0F, 20.0F, 24.0F}) vertices.insert(vertices.end(), {canvas.at(0, y), canvas.at(8, y)});
  canvas.draw(vertices, {0, 1, 2, 3, ~0U, 4, 5, 6, 7});
  canvas.finish();
  CHECK(canvas.count_samples(1) == 2 * 8 * 4);
}

TEST_CASE("a vertex that primitives share is shaded once, however far apart the indices lie", "[raster]") {
  const uint32_t gap = GENERATE(1U, 5U, 3000U);
  Canvas canvas;
  raster::Statistics statistics;
  canvas.statistics = &statistics;
  std::vector<Vertex> vertices(size_t{3} * gap + 1);
  for (size_t i = 0; i < 4; ++i) vertices[i * gap] = canvas.at(i % 2 == 0 ? 0.0F : 9.0F, i < 2 ? 0.0F : 5.0F);
  canvas.draw(vertices, {0, gap, 2 * gap, 3 * gap, 2 * gap, gap});
  canvas.finish();
  CHECK(canvas.count_samples(1) == 9 * 5);
  CHECK(statistics.vertex_invocations == 4);
}

TEST_CASE("a vertex outside its buffer reads as zeros", "[raster]") {
  Canvas canvas;
  canvas.vertex_shader.entry = [](base::Invocation* call) {
    pass_through_vertex_shader().entry(call);
    call->outputs[base::slot::position + 3].lane.fill(std::bit_cast<uint32_t>(1.0F));
  };
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  canvas.draw({canvas.at(1.5F, 1.5F)}, {0x7FFFFFFF});
  canvas.finish();
  CHECK(canvas.samples_passed == 1);
  CHECK(canvas.count_samples(0) == 32 * 32);
}

}  // namespace
}  // namespace tuff::test
