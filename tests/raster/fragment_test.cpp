#include <algorithm>
#include <random>

#include "tests/raster/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

std::atomic<uint64_t> shaded_pixels = 0;

void test_depth_with(Canvas& canvas, VkCompareOp compare) {
  canvas.state.depth_test = canvas.state.depth_write = true;
  canvas.state.depth_compare = compare;
}

// Overlapping triangles of every size, in several draws.
void draw_random_scene(Canvas& canvas, uint32_t seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<float> unit(0, 1);
  for (const float size : {200.0F, 3.0F, 12.0F, 60.0F, 1.5F, 300.0F}) {
    std::vector<Vertex> vertices;
    for (int triangle = 0; triangle < (size > 20 ? 12 : 1500); ++triangle) {
      const float x = 150 * unit(random);
      const float y = 100 * unit(random);
      for (int corner = 0; corner < 3; ++corner) {
        const float corner_x = x + size * (unit(random) - 0.5F);
        const float corner_y = y + size * (unit(random) - 0.5F);
        const float depth = unit(random);
        vertices.push_back(
            canvas.at(corner_x, corner_y, depth, {unit(random), unit(random), unit(random), unit(random)}));
      }
    }
    canvas.draw(vertices);
  }
  canvas.finish();
}

TEST_CASE("interpolation divides by w unless it is linear, and flat takes the first vertex", "[raster]") {
  using base::SlotUse;
  const SlotUse mode = GENERATE(SlotUse::perspective, SlotUse::linear, SlotUse::flat);
  const float far_depth = GENERATE(0.5F, 1.5F);  // The second is clipped.
  Canvas canvas;
  canvas.fragment_shader = color_fragment_shader(mode);
  std::vector<Vertex> triangle = {canvas.at(0, 0, 0, {2}), canvas.at(32, 0, far_depth, {5}), canvas.at(0, 32, 0, {11})};
  for (float& value : triangle[1].position) value *= 4;
  for (float& value : triangle[2].position) value *= 2;
  canvas.draw(triangle);
  canvas.finish();

  const double b = 10.5 / 32;
  const double c = 6.5 / 32;
  const double a = 1 - b - c;
  const double smooth =
      mode == SlotUse::linear ? 2 * a + 5 * b + 11 * c : (2 * a + 5 * b / 4 + 11 * c / 2) / (a + b / 4 + c / 2);
  CHECK(canvas.pixel(10, 6)[0] == Approx(mode == SlotUse::flat ? 2 : smooth).epsilon(1e-4));
}

TEST_CASE("hidden opaque pixels are never shaded", "[raster]") {
  Canvas canvas({.width = 100, .height = 70});
  test_depth_with(canvas, VK_COMPARE_OP_LESS);
  shaded_pixels = 0;
  canvas.fragment_shader.entry = [](base::Invocation* call) {
    shaded_pixels += static_cast<uint32_t>(std::popcount(call->live_lanes));
    color_fragment_shader().entry(call);
  };
  for (const float depth : {0.9F, 0.6F, 0.3F, 0.7F}) canvas.draw(canvas.cover_all(depth, {depth}));
  canvas.finish();
  CHECK(canvas.count_samples(0.3F) == 7000);
  CHECK(shaded_pixels == 7000);
  CHECK(canvas.samples_passed == 3 * 7000);
}

TEST_CASE("every path through a tile gives the same bits", "[raster]") {
  const uint32_t samples = GENERATE(1U, 4U);
  const VkFormat format =
      GENERATE(VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R5G6B5_UNORM_PACK16);
  CanvasOptions options = {.width = 150, .height = 101, .samples = samples, .threads = 1, .color_format = format};
  Canvas deferred(options);
  test_depth_with(deferred, VK_COMPARE_OP_LESS);
  draw_random_scene(deferred, 7);

  options.threads = 7;
  for (const int path : {0, 1, 2, 3, 4}) {
    CAPTURE(samples, format, path);
    Canvas other(options);
    raster::Statistics statistics;
    test_depth_with(other, VK_COMPARE_OP_LESS);
    other.fragment_shader.info.needs_quads = path % 2 == 0;
    if (path == 1 || path == 2) other.statistics = &statistics;  // In order, tested early.
    if (path == 3 || path == 4)
      other.fragment_shader.info.has_side_effects = true;  // Tested late, with no coarse depth.
    draw_random_scene(other, 7);
    CHECK((other.color.bytes() == deferred.color.bytes()));
    CHECK((other.depth.bytes() == deferred.depth.bytes()));
    CHECK(other.samples_passed == deferred.samples_passed);
  }
}

TEST_CASE("blending follows primitive order across batches and segments", "[raster]") {
  const bool needs_quads = GENERATE(false, true);
  Canvas canvas;
  canvas.fragment_shader.info.needs_quads = needs_quads;
  canvas.state.blend[0] = {true,
                           {VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE, VK_BLEND_OP_SUBTRACT, VK_BLEND_FACTOR_ONE,
                            VK_BLEND_FACTOR_ONE, VK_BLEND_OP_ADD}};
  std::vector<Vertex> vertices;
  float expected = 0;
  for (uint32_t i = 0; i < 200000; ++i) {
    const Vec4 tint = {static_cast<float>(i * i % 13)};
    vertices.insert(vertices.end(),
                    {canvas.at(3, 3, 0, tint), canvas.at(4.4F, 3, 0, tint), canvas.at(3, 4.4F, 0, tint)});
    expected = tint[0] - expected;
  }
  canvas.draw(vertices);
  canvas.finish();
  CHECK(canvas.pixel(3, 3)[0] == expected);
}

TEST_CASE("a discarded fragment writes neither colour nor depth", "[raster]") {
  Canvas canvas;
  test_depth_with(canvas, VK_COMPARE_OP_LESS);
  canvas.fragment_shader.info.discards = true;
  canvas.fragment_shader.info.inputs[base::slot::position] = base::SlotUse::used;
  canvas.fragment_shader.entry = [](base::Invocation* call) {
    color_fragment_shader().entry(call);
    for (uint32_t lane = 0; lane < base::lane_count; ++lane) {
      if (lane_float(call->inputs[base::slot::position], lane) < 5) call->live_lanes &= ~(1U << lane);
    }
  };
  canvas.draw(canvas.cover_all(0.25F, {1}));
  canvas.finish();
  CHECK(canvas.count_samples(1) == 27 * 32);
  CHECK(canvas.depth.at<float>(4, 9) == 1);
  CHECK(canvas.depth.at<float>(5, 9) == 0.25F);
}

TEST_CASE("each outcome of the stencil and depth tests has its own operation", "[raster]") {
  Canvas canvas;
  test_depth_with(canvas, VK_COMPARE_OP_LESS);
  canvas.state.stencil_test = true;
  VkStencilOpState& back = canvas.state.stencil[1];
  back = {VK_STENCIL_OP_INVERT,
          VK_STENCIL_OP_REPLACE,
          VK_STENCIL_OP_INCREMENT_AND_WRAP,
          VK_COMPARE_OP_ALWAYS,
          0xFF,
          0xFF,
          0x25};
  canvas.draw(canvas.cover_all(0.5F, {1}));
  canvas.draw(canvas.cover_all(0.7F, {2}));
  back.compareOp = VK_COMPARE_OP_EQUAL;
  back.writeMask = 0x0F;
  canvas.draw(canvas.cover_all(0.1F, {3}));
  canvas.finish();
  CHECK(canvas.stencil.at<uint8_t>(7, 7) == 0x29);  // 0x25, plus one, with its low four bits inverted.
  CHECK(canvas.count_samples(1) == 32 * 32);
}

TEST_CASE("coarse depth is dropped when depth moves the other way", "[raster]") {
  Canvas canvas;
  test_depth_with(canvas, VK_COMPARE_OP_LESS);
  canvas.draw(canvas.cover_all(0.2F, {1}));
  SECTION("by a draw") {
    canvas.state.depth_compare = VK_COMPARE_OP_ALWAYS;
    canvas.draw(canvas.cover_all(0.9F, {2}));
  }
  SECTION("by a clear") {
    canvas.renderer.clear_attachment({VK_IMAGE_ASPECT_DEPTH_BIT, 0, {.depthStencil = {0.9F, 0}}},
                                     {{{0, 0}, {32, 32}}, 0, 1});
  }
  canvas.state.depth_compare = VK_COMPARE_OP_LESS;
  canvas.draw(canvas.cover_all(0.5F, {3}));
  canvas.finish();
  CHECK(canvas.count_samples(3) == 32 * 32);
}

TEST_CASE("sample shading interpolates at the standard sample locations", "[raster]") {
  Canvas canvas({.samples = 4});
  canvas.state.min_sample_shading = 1;
  canvas.draw({canvas.at(0, 0, 0, {0, 0}), canvas.at(64, 0, 0, {64, 0}), canvas.at(0, 64, 0, {0, 64})});
  canvas.finish();
  const std::array<Vec4, 4> expected = {{{3.375F, 5.125F}, {3.875F, 5.375F}, {3.125F, 5.625F}, {3.625F, 5.875F}}};
  for (uint32_t sample = 0; sample < 4; ++sample) CHECK(canvas.pixel(3, 5, sample) == expected[sample]);
}

TEST_CASE("each location blends with its own second source", "[raster]") {
  const uint32_t location = GENERATE(0U, 1U);
  Canvas canvas;
  canvas.add_colors();
  canvas.state.blend[0].equation.srcColorBlendFactor = VK_BLEND_FACTOR_SRC1_COLOR;
  canvas.state.attachment_locations[0] = location;
  constexpr static std::array<uint32_t, 4> slots = {0, 4, base::slot::second_source, base::slot::second_source + 4};
  for (const uint32_t slot : slots) canvas.fragment_shader.info.outputs[slot] = base::SlotUse::used;
  canvas.fragment_shader.entry = [](base::Invocation* call) {
    float value = 2;
    for (const uint32_t slot : slots) call->outputs[slot].lane.fill(std::bit_cast<uint32_t>(value++));
  };
  canvas.draw(canvas.cover_all(0.5F, {}));
  canvas.finish();
  CHECK(canvas.pixel(3, 3)[0] == (location == 0 ? 2 * 4 : 3 * 5));
}

TEST_CASE("a source that is wholly opaque or transparent still blends by its factors", "[raster]") {
  constexpr std::array factors = {VK_BLEND_FACTOR_ZERO, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_SRC_ALPHA,
                                  VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA};
  const int alpha = GENERATE(0, 1);
  Canvas canvas({.width = 256, .height = 256, .color_format = VK_FORMAT_R8G8B8A8_UNORM});
  canvas.draw(canvas.cover_all(0.5F, {40.0F / 255, 0, 0, 90.0F / 255}));
  for (uint32_t mix = 0; mix < 256; ++mix) {
    canvas.state.blend[0] = {true,
                             {factors[mix % 4], factors[mix / 4 % 4], VK_BLEND_OP_ADD, factors[mix / 16 % 4],
                              factors[mix / 64], VK_BLEND_OP_ADD}};
    canvas.scissors[0] = {{static_cast<int32_t>(mix % 16 * 16), static_cast<int32_t>(mix / 16 * 16)}, {16, 16}};
    canvas.draw(canvas.cover_all(0.5F, {100.0F / 255, 0, 0, static_cast<float>(alpha)}));
  }
  canvas.finish();
  const std::array weights = {0, 1, alpha, 1 - alpha};
  for (uint32_t mix = 0; mix < 256; ++mix) {
    CAPTURE(alpha, mix);
    const auto codes = canvas.color.at<std::array<uint8_t, 4>>(mix % 16 * 16 + 5, mix / 16 * 16 + 9);
    CHECK(codes[0] == 100 * weights[mix % 4] + 40 * weights[mix / 4 % 4]);
    CHECK(codes[3] == std::min(255 * alpha * weights[mix / 16 % 4] + 90 * weights[mix / 64], 255));
  }
}

TEST_CASE("a write mask keeps the other channels of a packed format", "[raster]") {
  Canvas canvas({.color_format = VK_FORMAT_R5G6B5_UNORM_PACK16});
  canvas.state.blend[0].write_mask = VK_COLOR_COMPONENT_G_BIT;
  canvas.draw(canvas.cover_all(0.5F, {1, 1, 1, 1}));
  canvas.finish();
  CHECK(canvas.color.at<uint16_t>(9, 9) == 0x07E0);
}

}  // namespace
}  // namespace tuff::test
