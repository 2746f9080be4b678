// Infinities, NaNs, minus zero and denormals in interpolation, blending and resolves.
#include "tests/raster/canvas.h"
#include "tests/raster/dice.h"
#include "tests/support/catch.h"
#include "texel/transfer.h"

namespace tuff::test {
namespace {

std::array<uint32_t, 4> bits_of(const Vec4& value) { return std::bit_cast<std::array<uint32_t, 4>>(value); }

TEST_CASE("a varying that all vertices share reaches the fragment unchanged", "[raster]") {
  const auto topology =
      GENERATE(VK_PRIMITIVE_TOPOLOGY_POINT_LIST, VK_PRIMITIVE_TOPOLOGY_LINE_LIST, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST);
  const float reach = GENERATE(20.0F, 1e6F);
  CAPTURE(topology, reach);
  const Vec4 value = {INFINITY, reach < 32 ? -0.0F : 0.0F, 1e-42F, -FLT_MAX};
  Canvas canvas;
  canvas.state.topology = topology;
  const float start = topology == VK_PRIMITIVE_TOPOLOGY_POINT_LIST ? 4.5F : 1.5F;
  const float row = topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST ? 1.5F : 4.5F;
  canvas.draw(
      {canvas.at(start, row, 0.5F, value), canvas.at(reach, row, 0.5F, value), canvas.at(start, reach, 0.5F, value)});
  canvas.finish();
  CHECK(bits_of(canvas.pixel(4, 4)) == bits_of(value));
}

TEST_CASE("varyings whose difference would overflow are still weighed", "[raster]") {
  // At the centre of pixel (8, 8) the weights are 1/2, 1/4 and 1/4.
  Canvas canvas;
  canvas.draw({canvas.at(0, 0, 0.5F, {INFINITY, 3e38F, 1, 1}), canvas.at(34, 0, 0.5F, {1, -3e38F, -INFINITY, 5}),
               canvas.at(0, 34, 0.5F, {1, 1e38F, 1, 1})});
  canvas.finish();
  const Vec4 color = canvas.pixel(8, 8);
  CHECK(color[0] == INFINITY);
  CHECK(color[1] == Approx(1e38F));
  CHECK(color[2] == -INFINITY);
  CHECK(color[3] == Approx(2));
}

TEST_CASE("an infinite clip distance keeps the whole triangle on its side", "[raster]") {
  Canvas canvas;
  canvas.vertex_shader.entry = [](base::Invocation* call) {
    pass_through_vertex_shader().entry(call);
    call->outputs[base::slot::clip_distance] = call->inputs[5];
  };
  canvas.vertex_shader.info.outputs[base::slot::clip_distance] = base::SlotUse::used;
  std::vector<Vertex> vertices = canvas.cover_all(0.5F, {1, -1, 0, 0});
  vertices[0].color[1] = INFINITY;
  canvas.draw(vertices);
  canvas.finish();
  CHECK(canvas.count_samples(1) >= 32 * 32 - 1);
}

// Vulkan, "Blend Factors" and "Blend Operations", for the factors that need no second source.
float weight_of(VkBlendFactor factor, size_t i, const Vec4& source, const Vec4& stored, const Vec4& constant) {
  if (factor == VK_BLEND_FACTOR_SRC_ALPHA_SATURATE) return i == 3 ? 1 : std::min(source[3], 1 - stored[3]);
  const float value =
      std::array{0.0F, source[i], stored[i], source[3], stored[3], constant[i], constant[3]}[factor / 2];
  return factor % 2 == 0 ? value : 1 - value;
}

TEST_CASE("an infinity or a NaN reaches only the components whose blend uses it", "[raster][random]") {
  for (uint32_t seed = 0; seed < seed_count(); ++seed) {
    Dice dice(seed);
    const auto any_color = [&] {
      const auto value = [&] {
        return dice.one_in(4) ? dice.one_of({INFINITY, -INFINITY, NAN}) : static_cast<float>(dice.below(9)) / 4;
      };
      return Vec4{value(), value(), value(), value()};
    };
    const auto factor = [&] {
      return dice.one_in(2) ? dice.one_of({VK_BLEND_FACTOR_ZERO, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_SRC_ALPHA})
                            : dice.up_to(VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_ALPHA);
    };
    const Vec4 stored = any_color();
    const Vec4 source = any_color();
    const std::array factors = {factor(), factor()};
    const VkBlendOp op = dice.one_in(2) ? VK_BLEND_OP_ADD : dice.up_to(VK_BLEND_OP_REVERSE_SUBTRACT);
    Canvas canvas({.width = 4, .height = 4, .threads = 1});
    canvas.fragment_shader = color_fragment_shader(base::SlotUse::flat);
    canvas.draw(canvas.cover_all(0.5F, stored));
    canvas.state.blend[0] = {true, {factors[0], factors[1], op, factors[0], factors[1], op}};
    canvas.state.blend_constants = any_color();
    canvas.draw(canvas.cover_all(0.5F, source));
    canvas.finish();

    for (size_t i = 0; i < 4; ++i) {
      const auto term = [&](VkBlendFactor used, float operand) {
        return used == VK_BLEND_FACTOR_ZERO
                   ? 0
                   : operand * weight_of(used, i, source, stored, canvas.state.blend_constants);
      };
      const float expected = term(factors[0], source[i]) * (op == VK_BLEND_OP_REVERSE_SUBTRACT ? -1.0F : 1.0F) +
                             term(factors[1], stored[i]) * (op == VK_BLEND_OP_SUBTRACT ? -1.0F : 1.0F);
      const float found = canvas.pixel(1, 2)[i];
      CAPTURE(seed, i, expected, found);
      CHECK((found == expected || (std::isnan(found) && std::isnan(expected))));
    }
  }
}

TEST_CASE("alpha to coverage is skipped for an integer output", "[raster]") {
  Canvas canvas({.samples = 4, .color_format = VK_FORMAT_R32G32B32A32_UINT});
  canvas.state.alpha_to_coverage = true;
  canvas.draw(canvas.cover_all(0.5F, {1, 1, 1, 0}));
  canvas.finish();
  CHECK(canvas.count_samples(1) == 32 * 32 * 4);
}

TEST_CASE("an average of samples neither overflows nor rounds denormals away", "[raster]") {
  const TestImage source(VK_FORMAT_R32_SFLOAT, VK_IMAGE_ASPECT_COLOR_BIT, 3, 1, 2);
  const TestImage target(VK_FORMAT_R32_SFLOAT, VK_IMAGE_ASPECT_COLOR_BIT, 3, 1, 1);
  const std::array first = {FLT_TRUE_MIN, FLT_MAX, 1.0F};
  const std::array second = {FLT_TRUE_MIN, FLT_MAX, INFINITY};
  std::memcpy(source.surface().element(0, 0, 0, 0), &first, sizeof(first));
  std::memcpy(source.surface().element(0, 0, 0, 1), &second, sizeof(second));
  texel::resolve_surface(source.surface(), target.surface(), 0, {{0, 0}, {3, 1}}, VK_RESOLVE_MODE_AVERAGE_BIT);
  for (uint32_t x = 0; x < 3; ++x) CHECK(target.at<float>(x, 0) == second[x]);
}

TEST_CASE("a resolve of normalised samples gives their mean, and reads nothing past the image", "[raster][random]") {
  std::vector<VkFormat> formats = formats_with(VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT);
  std::erase_if(formats, [](VkFormat format) { return texel::find_format(format)->numeric != texel::Numeric::unorm; });
  for (uint32_t seed = 0; seed < seed_count(); ++seed) {
    Dice dice(seed);
    const texel::FormatInfo& format = *texel::find_format(formats[seed % formats.size()]);
    const uint32_t width = 1 + dice.below(50);
    const uint32_t samples = 2U << dice.below(3);
    const TestImage source(format.format, VK_IMAGE_ASPECT_COLOR_BIT, width, 4, samples);
    const TestImage target(format.format, VK_IMAGE_ASPECT_COLOR_BIT, width, 4, 1);
    const uint32_t rarity = dice.one_of({1, 200});
    for (std::byte& byte : source.memory())
      byte = dice.one_in(rarity) ? static_cast<std::byte>(dice.bits()) : std::byte{0x5A};
    texel::resolve_surface(source.surface(), target.surface(), 0, {{0, 0}, {width, 4}}, VK_RESOLVE_MODE_AVERAGE_BIT);

    double worst = 0;
    for (const texel::Channel channel : format.channels) {
      const auto code = [&](const TestImage& image, uint32_t pixel, uint32_t sample) {
        uint64_t element = 0;
        std::memcpy(&element, image.surface().element(pixel % width, pixel / width, 0, sample), format.element_bytes);
        return static_cast<double>(element >> channel.shift_bits & ((1U << channel.bits) - 1));
      };
      for (uint32_t pixel = 0; pixel < 4 * width; ++pixel) {
        double mean = 0;
        for (uint32_t sample = 0; sample < samples; ++sample) mean += code(source, pixel, sample) / samples;
        worst = std::max(worst, std::abs(code(target, pixel, 0) - mean));
      }
    }
    CAPTURE(seed, format.format);
    CHECK(worst <= 0.5);
  }
}

}  // namespace
}  // namespace tuff::test
