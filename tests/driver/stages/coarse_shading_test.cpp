// Shading rates and density maps. No peer has either.
#include "tests/driver/harness/canvas.h"
#include "tests/driver/harness/queries.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr auto keep = VK_FRAGMENT_SHADING_RATE_COMBINER_OP_KEEP_KHR;
constexpr auto replace = VK_FRAGMENT_SHADING_RATE_COMBINER_OP_REPLACE_KHR;
using Combiners = std::array<VkFragmentShadingRateCombinerOpKHR, 2>;

// The derivatives say how large the fragment is.
constexpr const char* measuring_source = R"(
  layout(location = 0) out vec4 colour;
  void main() { colour = vec4(gl_FragCoord.xy, dFdx(gl_FragCoord.x), dFdy(gl_FragCoord.y)); })";

Vec4 measured(int x, int y, VkExtent2D size) {
  const auto centre = [](int pixel, uint32_t side) { return static_cast<float>(pixel - pixel % side) + side / 2.0F; };
  return {centre(x, size.width), centre(y, size.height), static_cast<float>(size.width),
          static_cast<float>(size.height)};
}

Vertices one_triangle(const Canvas& canvas, const Vec4& colour = red) {
  return {canvas.vertex(0, 0, colour), canvas.vertex(0, 40, colour), canvas.vertex(40, 0, colour)};
}

struct WithRates {
  void draw(Canvas& canvas, const Vertices& vertices, VkExtent2D size, Combiners combiners = {keep, keep}) {
    vkCmdSetFragmentShadingRateKHR(canvas.prepare(vertices), &size, combiners.data());
    vkCmdDraw(gpu.commands(), count_of(vertices), 1, 0, 0);
  }

  VkPhysicalDeviceFragmentShadingRateFeaturesKHR features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADING_RATE_FEATURES_KHR};
  Gpu gpu{{"VK_KHR_fragment_shading_rate"}, &features};
};

TEST_CASE_METHOD(WithRates, "a coarse rate runs one invocation for each fragment, at its centre", "[driver][tuff]") {
  const VkExtent2D size =
      GENERATE(VkExtent2D{1, 2}, VkExtent2D{2, 1}, VkExtent2D{2, 2}, VkExtent2D{4, 2}, VkExtent2D{4, 4});
  Canvas canvas(gpu, {.colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT}});
  canvas.use(VK_SHADER_STAGE_FRAGMENT_BIT, measuring_source);
  const Query invocations(gpu, VK_QUERY_TYPE_PIPELINE_STATISTICS,
                          VK_QUERY_PIPELINE_STATISTIC_FRAGMENT_SHADER_INVOCATIONS_BIT);
  canvas.begin();
  invocations.begin();
  draw(canvas, one_triangle(canvas), size);
  invocations.end();
  CHECK(mismatches(canvas.picture(), [&](int x, int y) { return measured(x, y, size); }) == "");
  CHECK(invocations.read() == Counts{256 / size.width / size.height});
}

TEST_CASE_METHOD(WithRates, "coverage, depth and blending stay exact at a coarse rate", "[driver][tuff]") {
  const auto samples = GENERATE(VK_SAMPLE_COUNT_1_BIT, VK_SAMPLE_COUNT_4_BIT);
  const auto render = [&](VkExtent2D size) {
    Canvas canvas(gpu, {.depth_format = VK_FORMAT_D32_SFLOAT, .samples = samples});
    canvas.state.depth_test = VK_COMPARE_OP_LESS;
    canvas.state.outputs[0].blend =
        VkColorBlendEquationEXT{VK_BLEND_FACTOR_SRC_ALPHA, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA};
    Vertices vertices;
    for (int i = 0; i < 60; ++i) {
      const Vec4 colour = {i % 3 / 2.0F, i % 5 / 4.0F, i % 2 * 1.0F, 0.5F};
      for (int corner = 0; corner < 3; ++corner) {
        vertices.push_back(canvas.vertex((i * 7 + corner * 29) % 37 / 2.1F, (i * 11 + corner * corner * 13) % 41 / 2.3F,
                                         colour, 0.9F - i / 100.0F + corner / 40.0F));
      }
    }
    draw(canvas, vertices, size);
    return canvas.picture().pixels;
  };
  CHECK(mismatches(render({4, 4}), render({1, 1})) == "");
}

TEST_CASE_METHOD(WithRates, "the pipeline's, the primitive's and the attachment's rates combine", "[driver][tuff]") {
  struct Case {
    Combiners combiners;
    VkExtent2D left, right;
  };
  // The pipeline says 2 x 1, the primitive 1 x 2, and the attachment 1 x 1 on the left and 4 x 4 on the right.
  const Case given = GENERATE(
      Case{{keep, keep}, {2, 1}, {2, 1}}, Case{{replace, keep}, {1, 2}, {1, 2}}, Case{{keep, replace}, {1, 1}, {4, 4}},
      Case{
          {VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MAX_KHR, VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MIN_KHR}, {1, 1}, {2, 2}},
      Case{{VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MUL_KHR, VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MUL_KHR},
           {2, 2},
           {4, 4}});
  const Image rates = make_image(gpu, {.format = VK_FORMAT_R8_UINT,
                                       .extent = {2, 1, 1},
                                       .usage = VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR});
  write(gpu, rates, std::vector<uint8_t>{0, 2 << 2 | 2});
  const VkRenderingFragmentShadingRateAttachmentInfoKHR attachment{
      VK_STRUCTURE_TYPE_RENDERING_FRAGMENT_SHADING_RATE_ATTACHMENT_INFO_KHR,
      nullptr,
      rates.view,
      VK_IMAGE_LAYOUT_GENERAL,
      {8, 16}};

  Canvas canvas(gpu, {.colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT}});
  canvas.rendering_next = &attachment;
  canvas.use(VK_SHADER_STAGE_VERTEX_BIT, R"(#extension GL_EXT_fragment_shading_rate : require
    layout(location = 0) in vec4 position;
    void main() { gl_Position = position; gl_PrimitiveShadingRateEXT = gl_ShadingRateFlag2VerticalPixelsEXT; })");
  canvas.use(VK_SHADER_STAGE_FRAGMENT_BIT, R"(#extension GL_EXT_fragment_shading_rate : require
    layout(location = 0) out vec4 colour;
    void main() { colour = vec4(gl_FragCoord.xy, 1 << (gl_ShadingRateEXT >> 2), 1 << (gl_ShadingRateEXT & 3)); })",
             VK_SHADER_CREATE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_EXT);
  draw(canvas, one_triangle(canvas), {2, 1}, given.combiners);
  CHECK(mismatches(canvas.picture(), [&](int x, int y) { return measured(x, y, x < 8 ? given.left : given.right); }) ==
        "");
}

TEST_CASE_METHOD(WithRates, "a coarse fragment's sample mask starts at its last pixel", "[driver][tuff]") {
  // Vulkan, "Multisampling": j = i + r * (fw * fh - 1 - p).
  Canvas canvas(gpu, {.colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT}});
  canvas.use(VK_SHADER_STAGE_FRAGMENT_BIT,
             "layout(location = 0) out vec4 colour; void main() { colour = vec4(gl_SampleMaskIn[0]); gl_SampleMask[0] "
             "= ~2; }");
  canvas.state.scissor = {{0, 1}, {2, 1}};
  draw(canvas, one_triangle(canvas), {2, 2});
  CHECK(mismatches(canvas.picture(), [](int x, int y) { return x == 1 && y == 1 ? Vec4{3, 3, 3, 3} : clear; }) == "");
}

// Only a device with pipelineFragmentShadingRate has to set the rate, and the harness enables every feature.
TEST_CASE("shader objects do not inherit a pipeline's rate", "[driver][tuff]") {
  VkPhysicalDeviceFragmentShadingRateFeaturesKHR features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADING_RATE_FEATURES_KHR};
  Gpu gpu{{"VK_KHR_fragment_shading_rate"}, &features, Validation::off};
  Canvas canvas(gpu, {.colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT}});
  canvas.use(VK_SHADER_STAGE_FRAGMENT_BIT, measuring_source);
  const VkPipelineFragmentShadingRateStateCreateInfoKHR rate{
      VK_STRUCTURE_TYPE_PIPELINE_FRAGMENT_SHADING_RATE_STATE_CREATE_INFO_KHR, nullptr, {2, 2}, {keep, keep}};
  vkCmdBindPipeline(gpu.commands(), VK_PIPELINE_BIND_POINT_GRAPHICS,
                    make_pipeline(gpu, canvas.state,
                                  {.vertex_source = plain_vertex_source,
                                   .fragment_source = measuring_source,
                                   .bindings = canvas.bindings,
                                   .colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT},
                                   .next = &rate}));
  canvas.draw(one_triangle(canvas));
  CHECK(mismatches(canvas.picture(), [](int x, int y) { return measured(x, y, {1, 1}); }) == "");
}

TEST_CASE("a low density shades less, from the map as it was when the pass was recorded", "[driver][tuff]") {
  VkPhysicalDeviceFragmentDensityMapFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_DENSITY_MAP_FEATURES_EXT};
  Gpu gpu({"VK_EXT_fragment_density_map"}, &features);
  const Image map = make_image(
      gpu, {.format = VK_FORMAT_R8G8_UNORM, .extent = {2, 2, 1}, .usage = VK_IMAGE_USAGE_FRAGMENT_DENSITY_MAP_BIT_EXT});
  write(gpu, map, std::vector<uint8_t>{255, 255, 127, 255, 127, 127, 1, 63});
  gpu.finish();
  write(gpu, map, std::vector<uint8_t>(8, 255));
  const VkRenderingFragmentDensityMapAttachmentInfoEXT attachment{
      VK_STRUCTURE_TYPE_RENDERING_FRAGMENT_DENSITY_MAP_ATTACHMENT_INFO_EXT, nullptr, map.view, VK_IMAGE_LAYOUT_GENERAL};

  Canvas canvas(gpu, {.colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT}});
  canvas.rendering_next = &attachment;
  canvas.use(VK_SHADER_STAGE_FRAGMENT_BIT, R"(#extension GL_EXT_fragment_invocation_density : require
    layout(location = 0) out vec4 colour;
    void main() { colour = vec4(gl_FragCoord.xy, gl_FragSizeEXT); })",
             VK_SHADER_CREATE_FRAGMENT_DENSITY_MAP_ATTACHMENT_BIT_EXT);
  const Query invocations(gpu, VK_QUERY_TYPE_PIPELINE_STATISTICS,
                          VK_QUERY_PIPELINE_STATISTIC_FRAGMENT_SHADER_INVOCATIONS_BIT);
  canvas.begin();
  invocations.begin();
  canvas.draw(one_triangle(canvas));
  invocations.end();
  constexpr std::array<VkExtent2D, 4> sizes = {{{1, 1}, {2, 1}, {2, 2}, {4, 4}}};
  CHECK(mismatches(canvas.picture(), [&](int x, int y) { return measured(x, y, sizes[y / 8 * 2 + x / 8]); }) == "");
  CHECK(invocations.read() == Counts{64 + 32 + 16 + 4});
}

}  // namespace
}  // namespace tuff::test
