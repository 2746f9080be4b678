// State that extensions add to the rasteriser.
#include "raster/plan/shading_rate.h"
#include "tests/raster/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

TEST_CASE("discard rectangles keep or drop their union", "[raster]") {
  const auto mode = GENERATE(VK_DISCARD_RECTANGLE_MODE_INCLUSIVE_EXT, VK_DISCARD_RECTANGLE_MODE_EXCLUSIVE_EXT);
  Canvas canvas({.width = 100, .height = 32});
  canvas.state.discard_rectangle_test = true;
  canvas.state.discard_rectangle_mode = mode;
  canvas.state.discard_rectangle_count = 2;
  canvas.state.discard_rectangles = {{{{61, 3}, {10, 5}}, {{69, 6}, {7, 7}}}};
  canvas.draw(canvas.cover_all(0.5F, {1}));
  canvas.finish();
  const uint32_t inside = 10 * 5 + 7 * 7 - 2 * 2;
  CHECK(canvas.count_samples(1) == (mode == VK_DISCARD_RECTANGLE_MODE_INCLUSIVE_EXT ? inside : 3200 - inside));
}

TEST_CASE("conservative modes cover the pixels that a triangle touches, or those that it fills", "[raster]") {
  const auto mode = GENERATE(VK_CONSERVATIVE_RASTERIZATION_MODE_OVERESTIMATE_EXT,
                             VK_CONSERVATIVE_RASTERIZATION_MODE_UNDERESTIMATE_EXT);
  const uint32_t samples = GENERATE(1U, 4U);
  Canvas canvas({.samples = samples});
  canvas.state.conservative_mode = mode;
  canvas.draw({canvas.at(1.75F, 1.75F), canvas.at(6.5F, 1.75F), canvas.at(1.75F, 6.5F)});
  canvas.finish();
  // The long edge is x + y = 8.25. Touched: x, y >= 1 and x + y <= 8, up to 6. Filled: x, y >= 2 and x + y <= 6.
  CHECK(canvas.count_samples(1) == samples * (mode == VK_CONSERVATIVE_RASTERIZATION_MODE_OVERESTIMATE_EXT ? 26 : 6));
}

TEST_CASE("a pixel that touches an edge from inside is not filled", "[raster]") {
  Canvas canvas;
  canvas.state.conservative_mode = VK_CONSERVATIVE_RASTERIZATION_MODE_UNDERESTIMATE_EXT;
  canvas.draw({canvas.at(1, 1), canvas.at(6, 1), canvas.at(1, 6)});
  canvas.finish();
  CHECK(canvas.pixel(2, 2)[0] == 1);
  CHECK(canvas.count_samples(1) == 1);
}

TEST_CASE("custom sample locations decide coverage", "[raster]") {
  Canvas canvas({.samples = 2});
  canvas.state.custom_sample_locations = true;
  canvas.state.sample_locations = {{{0, 0.5F}, {0.125F, 0.5F}}};
  canvas.draw({canvas.at(4.03125F, -50), canvas.at(4.03125F, 90), canvas.at(-90, 16)});
  canvas.finish();
  CHECK(canvas.pixel(4, 9, 0)[0] == 1);
  CHECK(canvas.pixel(4, 9, 1)[0] == 0);
}

TEST_CASE("a single sample can be moved too", "[raster]") {
  Canvas canvas;
  canvas.state.custom_sample_locations = true;
  canvas.state.sample_locations = {{{0.125F, 0.875F}}};
  // It holds that point of pixel (4, 9), and no centre.
  canvas.draw({canvas.at(4, 9.625F), canvas.at(4.375F, 10), canvas.at(4, 10)});
  // It holds only the centre of pixel (6, 9).
  canvas.draw({canvas.at(6.375F, 9.375F), canvas.at(6.75F, 9.375F), canvas.at(6.375F, 9.75F)});
  canvas.finish();
  CHECK(canvas.pixel(4, 9)[0] == 1);
  CHECK(canvas.pixel(6, 9)[0] == 0);
}

TEST_CASE("a custom clamp range replaces the viewport's", "[raster]") {
  Canvas canvas;
  canvas.state.depth_test = canvas.state.depth_write = canvas.state.depth_clamp = true;
  canvas.state.depth_clamp_range = {0.25F, 0.375F};
  canvas.draw(canvas.cover_all(0.9F, {1}));
  canvas.finish();
  CHECK(canvas.depth.at<float>(5, 5) == 0.375F);
}

TEST_CASE("a wide line ends at the viewport", "[raster]") {
  Canvas canvas;
  canvas.state.viewports[0] = {8, 8, 8, 8, 0, 1};
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
  canvas.state.line_width = 30;
  canvas.draw({{{-1, 0, 0, 1}}, {{1, 0, 0, 1}}});
  canvas.finish();
  CHECK(canvas.count_samples(1) == 8 * 8);
}

TEST_CASE("advanced blending follows the spec's equations", "[raster]") {
  // Base colours: the source is (0.5, 0.25, 0.75) and the target (0.25, 0.5, 0.5), whose luminosity is 0.425.
  using Case = std::pair<VkBlendOp, float>;
  const auto [op, mixed_red] = GENERATE(Case{VK_BLEND_OP_MULTIPLY_EXT, 0.125F}, Case{VK_BLEND_OP_SCREEN_EXT, 0.625F},
                                        Case{VK_BLEND_OP_COLORDODGE_EXT, 0.5F}, Case{VK_BLEND_OP_DIFFERENCE_EXT, 0.25F},
                                        Case{VK_BLEND_OP_HSL_COLOR_EXT, 0.5F + 0.425F - 0.38F});
  Canvas canvas;
  canvas.draw(canvas.cover_all(0.5F, {0.125F, 0.25F, 0.25F, 0.5F}));
  canvas.state.blend[0].enable = true;
  canvas.state.blend[0].advanced.advancedBlendOp = op;
  canvas.draw(canvas.cover_all(0.5F, {0.25F, 0.125F, 0.375F, 0.5F}));
  canvas.finish();
  CHECK(canvas.pixel(2, 2)[0] == Approx((mixed_red + 0.5F + 0.25F) / 4));
  CHECK(canvas.pixel(2, 2)[3] == 0.75F);
}

TEST_CASE("a density map's region is the whole pixels of a texel, raised to a power of two", "[raster]") {
  // Vulkan, "Fetch Density Value": 2^ceil(log2(floor(framebuffer / map))).
  const VkExtent2D region = raster::make_density_map({.width = 2, .height = 2}, {33, 34}).region;
  CHECK(region.width == 16);
  CHECK(region.height == 32);
}

TEST_CASE("a fragment is no larger than the pixels under one texel of its density map", "[raster]") {
  const TestImage densities(VK_FORMAT_R8G8_UNORM, VK_IMAGE_ASPECT_COLOR_BIT, 16, 16, 1);
  std::ranges::fill(densities.memory(), std::byte{63});
  const auto width_in = [&](uint32_t pixels) {
    return raster::fragment_width(
        raster::find_rate({}, 1, 0, raster::make_density_map(densities.surface(), {pixels, pixels}), {}));
  };
  CHECK(width_in(16) == 1);
  CHECK(width_in(33) == 2);
  CHECK(width_in(64) == 4);
}

TEST_CASE("a density's fragments shrink where they would lie across the render area's edge", "[raster]") {
  const raster::Bounds area = {.min_x = 2, .min_y = 0, .max_x = 32, .max_y = 35};
  const auto size_at = [&](uint32_t x, uint32_t y) {
    constexpr uint32_t four_by_four = 2 << 2 | 2;
    const uint32_t rate = raster::fit_rate_to_area(four_by_four, 1, area, {x, y, 0});
    return std::array{raster::fragment_width(rate), raster::fragment_height(rate)};
  };
  CHECK(size_at(8, 0) == std::array{4U, 4U});
  CHECK(size_at(8, 32) == std::array{4U, 4U});
  CHECK(size_at(0, 8) == std::array{2U, 4U});
  CHECK(size_at(4, 8) == size_at(0, 8));  // One region has one size.
  CHECK(size_at(32, 8) == std::array{1U, 2U});
}

}  // namespace
}  // namespace tuff::test
