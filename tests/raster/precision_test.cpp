// Huge, thin and deep primitives. Each varying is the vertex's own position, so a fragment's inputs say which pixel
// they were meant for. Vulkan, "Basic Polygon Rasterization" and "Clipping Shader Outputs".
#include "tests/raster/canvas.h"
#include "tests/raster/dice.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

namespace slot = base::slot;
using base::SlotUse;

constexpr uint32_t side = 64;
constexpr double allowed_pixels = 0.05;

double to_pixels(double device_coordinate) { return (device_coordinate + 1) * side / 2; }

// The greatest distance from a pixel's centre to where `locate(colour)` says it is, and the pixels covered.
template <class Locate>
std::pair<double, uint32_t> worst_error(const Canvas& canvas, Locate locate) {
  double worst = 0;
  uint32_t covered = 0;
  for (uint32_t y = 0; y < side; ++y) {
    for (uint32_t x = 0; x < side; ++x) {
      if (canvas.depth.at<float>(x, y) == 1) continue;
      const double error = locate(canvas.pixel(x, y), x + 0.5, y + 0.5);
      if (!(error <= worst)) worst = std::isnan(error) ? INFINITY : error;
      ++covered;
    }
  }
  return {worst, covered};
}

double error_of_position(const Vec4& clip, double x, double y) {
  return std::hypot(to_pixels(double{clip[0]} / clip[3]) - x, to_pixels(double{clip[1]} / clip[3]) - y);
}

void keep_depths(Canvas& canvas) { canvas.state.depth_test = canvas.state.depth_write = true; }

Vertex at_clip(double x, double y, double z, double w) {
  const Vec4 position = {static_cast<float>(x), static_cast<float>(y), static_cast<float>(z), static_cast<float>(w)};
  return {position, position};
}

// A triangle of a plane beside the eye, seen with an endless, reversed depth range. It may reach behind the eye.
std::vector<Vertex> ground_triangle(Dice& dice) {
  const double size = dice.power_of_ten(1, 9);
  const double roll = dice.between(0, 6.3F);
  std::vector<Vertex> vertices;
  const auto add = [&](double across, double ahead) {
    const double below = std::max(1.0, std::abs(across) * 1e-6);  // A float must hold it beside `across`.
    vertices.push_back(at_clip(across * std::cos(roll) - below * std::sin(roll),
                               across * std::sin(roll) + below * std::cos(roll), 0.125, ahead));
  };
  add(-size * dice.between(0.2F, 0.9F), size);
  add(size * dice.between(0.2F, 0.9F), size);
  dice.one_in(2) ? add(0, -size) : add(dice.between(-0.2F, 0.2F), dice.between(0.2F, 1));
  std::rotate(vertices.begin(), vertices.begin() + dice.below(3), vertices.end());
  return vertices;
}

// Thousands of pixels long and less than one wide, through the canvas.
std::vector<Vertex> sliver(Dice& dice) {
  const double angle = dice.between(0, 6.3F);
  const double length = dice.power_of_ten(1, 2.3F);
  const double width = dice.power_of_ten(-3, -1.5F);
  const auto at = [&](double along, double across) {
    const double w = dice.between(1, 2);
    return at_clip((along * std::cos(angle) - across * std::sin(angle)) * w,
                   (along * std::sin(angle) + across * std::cos(angle)) * w, 0.125, w);
  };
  std::vector<Vertex> vertices = {at(-length, 0), at(length, 0), at(length * dice.between(0, 1), width)};
  std::rotate(vertices.begin(), vertices.begin() + dice.below(3), vertices.end());
  return vertices;
}

TEST_CASE("a huge, deep or thin triangle gives each pixel its own varyings", "[raster][random]") {
  uint32_t all_covered = 0;
  for (uint32_t seed = 0; seed < seed_count(); ++seed) {
    CAPTURE(seed);
    Dice dice(seed);
    Canvas canvas({.width = side, .height = side, .threads = 1});
    keep_depths(canvas);
    canvas.draw(seed % 2 == 0 ? ground_triangle(dice) : sliver(dice));
    canvas.finish();
    const auto [worst, covered] = worst_error(canvas, error_of_position);
    CHECK(worst < allowed_pixels);
    all_covered += covered;
  }
  CHECK(all_covered > 100 * seed_count());
}

TEST_CASE("a thin triangle gives each pixel its own depth and its own varyings without perspective",
          "[raster][random]") {
  uint32_t all_covered = 0;
  for (uint32_t seed = 0; seed < seed_count(); ++seed) {
    CAPTURE(seed);
    Dice dice(seed);
    Canvas canvas({.width = side, .height = side, .threads = 1});
    keep_depths(canvas);
    canvas.fragment_shader = color_fragment_shader(SlotUse::linear);
    // Depth rises by 1/512 for each unit of x on the screen, from a half. Some slivers reach past a depth plane.
    const double steepness = dice.one_of({1.0, 8.0}) / 512;
    std::vector<Vertex> vertices = sliver(dice);
    for (auto& [position, color] : vertices) {
      position[2] = static_cast<float>(position[3] / 2.0 + position[0] * steepness);
      color = {position[0] / position[3], position[1] / position[3], 0, 1};
    }
    canvas.draw(vertices);
    canvas.finish();
    const auto [worst, covered] = worst_error(canvas, [&](const Vec4& color, double x, double y) {
      const double depth = canvas.depth.at<float>(static_cast<uint32_t>(x), static_cast<uint32_t>(y));
      return std::max(error_of_position(color, x, y), std::abs(to_pixels((depth - 0.5) / steepness) - x));
    });
    CHECK(worst < allowed_pixels);
    all_covered += covered;
  }
  CHECK(all_covered > seed_count());
}

// The plane y = 1, from far behind the eye to far ahead.
std::vector<Vertex> endless_ground() {
  constexpr double size = 0x1p22;
  return {at_clip(-size, 1, 0.125, size), at_clip(0, 1, 0.125, -size), at_clip(size, 1, 0.125, size)};
}

TEST_CASE("an endless ground gives each pixel its own w and depth", "[raster]") {
  Canvas canvas({.width = side, .height = side});
  keep_depths(canvas);
  canvas.fragment_shader.entry = [](base::Invocation* call) {
    std::copy_n(call->inputs + slot::position, 4, call->outputs);
  };
  std::fill_n(&canvas.fragment_shader.info.inputs[slot::position], 4, SlotUse::used);
  canvas.draw(endless_ground());
  canvas.finish();
  const auto [worst, covered] = worst_error(canvas, [](const Vec4& coordinate, double, double y) {
    return std::max(std::abs(to_pixels(coordinate[3]) - y), std::abs(to_pixels(coordinate[2] * 8) - y));
  });
  CHECK(covered == side * side / 2);
  CHECK(worst < allowed_pixels);
}

TEST_CASE("an endless ground is interpolated at an offset as precisely as at the centre", "[raster]") {
  Canvas canvas({.width = side, .height = side});
  keep_depths(canvas);
  canvas.fragment_shader.entry = [](base::Invocation* call) {
    for (uint32_t index = 0; index < 4; ++index) {
      base::InterpolateCall request = {base::InterpolateAt::offset, index};
      request.argument[0].lane.fill(std::bit_cast<uint32_t>(0.25F));
      call->interpolate(call, &request);
      call->outputs[index] = request.result;
    }
  };
  canvas.draw(endless_ground());
  canvas.finish();
  const auto [worst, covered] =
      worst_error(canvas, [](const Vec4& clip, double x, double y) { return error_of_position(clip, x + 0.25, y); });
  CHECK(covered == side * side / 2);
  CHECK(worst < allowed_pixels);
}

TEST_CASE("a clipped triangle's barycentrics and per-vertex values are those of the whole", "[raster]") {
  const bool is_linear = GENERATE(false, true);
  Canvas canvas({.width = side, .height = side});
  keep_depths(canvas);
  canvas.fragment_shader = color_fragment_shader(SlotUse::flat);
  std::fill_n(&canvas.fragment_shader.info.inputs[slot::barycentrics + (is_linear ? 3 : 0)], 3, SlotUse::perspective);
  canvas.fragment_shader.entry = [](base::Invocation* call) {
    const uint32_t first =
        slot::barycentrics + (call->program->info.inputs[slot::barycentrics] == SlotUse::unused ? 3 : 0);
    for (uint32_t index = 0; index < 4; ++index) {
      std::array<float, base::lane_count> sums{};
      for (uint32_t vertex = 0; vertex < 3; ++vertex) {
        base::InterpolateCall request = {base::InterpolateAt::vertex, index};
        request.argument[0].lane.fill(vertex);
        call->interpolate(call, &request);
        for (uint32_t lane = 0; lane < base::lane_count; ++lane)
          sums[lane] += lane_float(call->inputs[first + vertex], lane) * lane_float(request.result, lane);
      }
      std::memcpy(&call->outputs[index], &sums, sizeof(sums));
    }
  };
  std::vector<Vertex> vertices = {at_clip(-9, 1, 0.125, 8), at_clip(1, 1, 0.125, -4), at_clip(7, 1, 0.125, 16)};
  for (auto& [position, color] : vertices) {
    if (is_linear) color = {position[0] / position[3], position[1] / position[3], 0, 1};
  }
  canvas.draw(vertices);
  canvas.finish();
  const auto [worst, covered] = worst_error(canvas, error_of_position);
  CHECK(covered > side * side / 4);
  CHECK(worst < allowed_pixels);
}

TEST_CASE("a long or deep line gives each pixel the varyings of its place along it", "[raster]") {
  const double size = GENERATE(1e2, 1e5, 1e7);
  const bool is_deep = GENERATE(false, true);
  const auto mode = GENERATE(VK_LINE_RASTERIZATION_MODE_RECTANGULAR, VK_LINE_RASTERIZATION_MODE_BRESENHAM);
  CAPTURE(size, is_deep, mode);
  Canvas canvas({.width = side, .height = side});
  keep_depths(canvas);
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
  canvas.state.line_mode = mode;
  canvas.draw(is_deep ? std::vector{at_clip(size * 0.75, 0, 0.5, size), at_clip(-0.75, 0, 0.5, 1)}
                      : std::vector{at_clip(-size, 0, 0.5, 1), at_clip(size * 0.7, 0, 0.5, 1)});
  canvas.finish();
  const auto [worst, covered] = worst_error(
      canvas, [](const Vec4& clip, double x, double) { return std::abs(to_pixels(double{clip[0]} / clip[3]) - x); });
  CHECK(covered == (is_deep ? side * 3 / 4 : side));
  CHECK(worst < allowed_pixels);
}

TEST_CASE("every piece of a clipped triangle has the depth bias of the whole", "[raster]") {
  // Vulkan, "Depth Bias Computation": r is 2^(e - 23), with e the greatest exponent of the primitive's depths.
  Canvas canvas({.width = side, .height = side});
  keep_depths(canvas);
  const auto draw = [&](bool is_biased) {
    canvas.state.depth_bias = is_biased;
    canvas.state.depth_bias_constant = 0x1p14F;
    canvas.draw({at_clip(-1, -1, 0.01, 1), at_clip(-1, 1, -0.01, 1), at_clip(1, 0, 0.6, 1)});
    canvas.renderer.flush();
    return std::array{canvas.depth.at<float>(4, 6), canvas.depth.at<float>(4, 58), canvas.depth.at<float>(56, 32)};
  };
  const auto plain = draw(false);
  const auto biased = draw(true);
  for (size_t i = 0; i < plain.size(); ++i) CHECK(biased[i] - plain[i] == Approx(0x1p-10).epsilon(1e-3));
}

TEST_CASE("a vertex whose z equals its w lies exactly on the far plane", "[raster]") {
  const auto w = static_cast<float>(GENERATE(41, 47, 55, 97));
  Canvas canvas;
  canvas.state.depth_test = true;
  canvas.state.depth_compare = VK_COMPARE_OP_EQUAL;
  canvas.draw({{{-w, -w, w, w}}, {{3 * w, -w, w, w}}, {{-w, 3 * w, w, w}}});
  canvas.finish();
  CHECK(canvas.samples_passed == 32 * 32);
}

}  // namespace
}  // namespace tuff::test
