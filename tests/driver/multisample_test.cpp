#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

// Vulkan, "Standard Sample Locations".
constexpr float sample_x[] = {0.375F, 0.875F, 0.125F, 0.625F};
constexpr float sample_y[] = {0.125F, 0.375F, 0.625F, 0.875F};

const CanvasShape four_samples{.depth_format = VK_FORMAT_D32_SFLOAT, .samples = VK_SAMPLE_COUNT_4_BIT};

// A pixel's components are the red of its four samples.
Picture red_of_each_sample(Gpu& gpu, Canvas& canvas) {
  canvas.end();
  const Buffer out = make_buffer(gpu, 256 * sizeof(Vec4));
  dispatch(gpu, R"(
    layout(local_size_x = 16) in;
    layout(binding = 0) uniform sampler2DMS image;
    layout(binding = 1) buffer Out { vec4 pixels[16][16]; };
    void main() {
      const ivec2 place = ivec2(gl_GlobalInvocationID);
      for (int i = 0; i < 4; ++i) pixels[place.y][place.x][i] = texelFetch(image, place, i).r;
    })",
           {sampled(canvas.colours[0], make_sampler(gpu)), storage(out)}, {1, 16, 1});
  return {16, read<Vec4>(gpu, out)};
}

TEST_CASE("coverage is decided at the standard sample locations, and a resolve averages it", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu, four_samples);
  canvas.draw({canvas.vertex(0, 0, red), canvas.vertex(16.0625F, 0, red), canvas.vertex(0, 8.03125F, red)});
  const auto covered = [](int x, int y) {
    Vec4 samples{};
    for (int index = 0; index < 4; ++index) samples[index] = x + sample_x[index] + 2 * (y + sample_y[index]) < 16.0625F;
    return samples;
  };
  const auto resolved = [&](int x, int y) {
    const auto [first, second, third, fourth] = covered(x, y);
    const float share = (first + second + third + fourth) / 4;
    return Vec4{share, 0, 0, share};
  };
  CHECK(mismatches(canvas.picture(), resolved, unorm8_step) == "");
  CHECK(mismatches(red_of_each_sample(gpu, canvas), covered) == "");
}

TEST_CASE("depth is tested at each sample", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu, four_samples);
  canvas.state.depth_test = VK_COMPARE_OP_LESS;
  Vertices sloped = canvas.everywhere(red);
  for (Vertex& vertex : sloped) vertex.position[2] = (vertex.position[0] + 1) / 2;
  canvas.draw(sloped + canvas.everywhere(green, 5.5F / 16));
  const auto expected = [](int x, int) { return x < 5 ? Vec4{1, 1, 1, 1} : x == 5 ? Vec4{1, 0, 1, 0} : clear; };
  CHECK(mismatches(red_of_each_sample(gpu, canvas), expected) == "");
}

TEST_CASE("the sample mask and the shader's mask both remove samples", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu, four_samples);
  canvas.use(plain_vertex_source, R"(
    layout(location = 0) out vec4 colour;
    void main() { colour = vec4(1); gl_SampleMask[0] = 0x7; })");
  canvas.state.sample_mask = 0xD;
  canvas.draw(canvas.everywhere(red));
  CHECK(mismatches(red_of_each_sample(gpu, canvas), Vec4{1, 0, 1, 0}) == "");
}

TEST_CASE("alpha to coverage keeps no sample at 0 and all at 1", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu, four_samples);
  canvas.state.alpha_to_coverage = true;
  canvas.draw(canvas.everywhere(red) + canvas.everywhere({0, 1, 0, 0}));
  CHECK(mismatches(canvas.picture(), red) == "");
}

TEST_CASE("a shader runs once a pixel, unless it asks for each sample", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu, four_samples);
  Vec4 expected{0.5F, 0.5F, 0.5F, 0.5F};
  std::string qualifier;
  SECTION("once a pixel") { qualifier = "smooth"; }
  SECTION("for each sample") {
    qualifier = "sample";
    expected = std::to_array(sample_x);
  }
  canvas.use(plain_vertex_source, "layout(location = 0) " + qualifier + R"( in vec4 value;
    layout(location = 0) out vec4 colour;
    void main() { colour = fract(value); })");
  canvas.draw({canvas.vertex(0, 0, {0}), canvas.vertex(32, 0, {32}), canvas.vertex(0, 32, {0})});
  CHECK(mismatches(red_of_each_sample(gpu, canvas), expected, unorm8_step) == "");
}

}  // namespace
}  // namespace tuff::test
