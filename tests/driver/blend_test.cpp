#include <algorithm>
#include <cmath>

#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr Vec4 blend_source{0.8F, 0.2F, 0.4F, 0.6F};
constexpr Vec4 blend_destination{0.2F, 0.6F, 1, 0.8F};
constexpr Vec4 blend_constant{0.1F, 0.9F, 0.5F, 0.3F};

// Vulkan, "Blend Factors". Each odd factor from 3 on is one minus the factor before it.
float blend_factor(int factor, int channel) {
  switch (factor) {
    case VK_BLEND_FACTOR_ZERO:
      return 0;
    case VK_BLEND_FACTOR_SRC_COLOR:
      return blend_source[channel];
    case VK_BLEND_FACTOR_DST_COLOR:
      return blend_destination[channel];
    case VK_BLEND_FACTOR_SRC_ALPHA:
      return blend_source[3];
    case VK_BLEND_FACTOR_DST_ALPHA:
      return blend_destination[3];
    case VK_BLEND_FACTOR_CONSTANT_COLOR:
      return blend_constant[channel];
    case VK_BLEND_FACTOR_CONSTANT_ALPHA:
      return blend_constant[3];
    case VK_BLEND_FACTOR_SRC_ALPHA_SATURATE:
      return channel == 3 ? 1 : std::min(blend_source[3], 1 - blend_destination[3]);
    default:
      return 1 - blend_factor(factor - 1, channel);
  }
}

// Vulkan, "Blend Operations".
float blend_channel(VkBlendOp op, int source_factor, int destination_factor, int channel) {
  if (op == VK_BLEND_OP_MIN) return std::min(blend_source[channel], blend_destination[channel]);
  if (op == VK_BLEND_OP_MAX) return std::max(blend_source[channel], blend_destination[channel]);
  const float source = blend_source[channel] * blend_factor(source_factor, channel);
  const float destination = blend_destination[channel] * blend_factor(destination_factor, channel);
  if (op == VK_BLEND_OP_ADD) return source + destination;
  return op == VK_BLEND_OP_SUBTRACT ? source - destination : destination - source;
}

TEST_CASE("every pair of blend factors works with every operation", "[driver]") {
  constexpr int factor_count = VK_BLEND_FACTOR_SRC_ALPHA_SATURATE + 1;
  const VkFormat format = GENERATE(VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R32G32B32A32_SFLOAT);
  const int op = GENERATE(range(0, 5));
  CAPTURE(format, op);
  // Alpha takes another operation, and the two factors the other way round.
  const auto colour_op = static_cast<VkBlendOp>(op);
  const auto alpha_op = static_cast<VkBlendOp>((op + 1) % 5);
  Gpu gpu;
  Canvas canvas(gpu, {.size = factor_count, .colour_formats = {format}, .clear_colour = blend_destination});
  canvas.state.blend_constants = blend_constant;
  canvas.state.outputs[0].blend = additive;
  VkCommandBuffer commands = canvas.prepare(canvas.everywhere(blend_source));
  for (int y = 0; y < factor_count; ++y) {
    for (int x = 0; x < factor_count; ++x) {
      const auto first = static_cast<VkBlendFactor>(x);
      const auto second = static_cast<VkBlendFactor>(y);
      const VkColorBlendEquationEXT equation{first, second, colour_op, second, first, alpha_op};
      const VkRect2D pixel{{x, y}, {1, 1}};
      vkCmdSetColorBlendEquationEXT(commands, 0, 1, &equation);
      vkCmdSetScissorWithCount(commands, 1, &pixel);
      vkCmdDraw(commands, 6, 1, 0, 0);
    }
  }
  const bool normalised = format == VK_FORMAT_R8G8B8A8_UNORM;
  const auto expected = [&](int x, int y) {
    Vec4 colour{blend_channel(colour_op, x, y, 0), blend_channel(colour_op, x, y, 1), blend_channel(colour_op, x, y, 2),
                blend_channel(alpha_op, y, x, 3)};
    for (float& channel : colour) channel = normalised ? std::clamp(channel, 0.0F, 1.0F) : channel;
    return colour;
  };
  CHECK(mismatches(canvas.picture(), expected, normalised ? 2 * unorm8_step : 1e-5F) == "");
}

TEST_CASE("an sRGB attachment blends in linear light", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu, {.size = 1, .colour_formats = {VK_FORMAT_R8G8B8A8_SRGB}, .clear_colour = {0.25F, 0, 0, 0.2F}});
  canvas.state.outputs[0].blend = additive;
  canvas.draw(canvas.everywhere({0.25F, 0.1F, 0, 0.2F}));
  canvas.end();
  const auto encode = [](double linear) {
    return Approx(255 * (1.055 * std::pow(linear, 1 / 2.4) - 0.055)).margin(1.5);
  };
  const Bytes4 stored = read<Bytes4>(gpu, canvas.colours[0])[0];
  CHECK(stored[0] == encode(0.5));
  CHECK(stored[1] == encode(0.1));
  CHECK(stored[3] == Approx(0.4 * 255).margin(1));
}

TEST_CASE("a blend over any sRGB code gives the nearest code, or one that is all but as near", "[driver]") {
  const float alpha = GENERATE(0.0F, 0.1F, 0.5F);
  const auto decode = [](double code) {
    return code < 10.31 ? code / 255 / 12.92 : std::pow((code / 255 + 0.055) / 1.055, 2.4);
  };
  Gpu gpu;
  Canvas canvas(gpu, {.colour_formats = {VK_FORMAT_R8G8B8A8_SRGB}});
  for (int code = 0; code < 256; ++code) {
    const Box pixel{code % 16, code / 16, code % 16 + 1, code / 16 + 1};
    canvas.draw(canvas.rectangle(pixel, {static_cast<float>(decode(code)), 0, 0, 1}));
  }
  VkColorBlendEquationEXT darken = additive;
  darken.dstColorBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA;
  canvas.state.outputs[0].blend = darken;
  canvas.draw(canvas.everywhere({0, 0, 0, alpha}));
  canvas.end();
  const std::vector<Bytes4> stored = read<Bytes4>(gpu, canvas.colours[0]);
  for (int code = 0; code < 256; ++code) {
    CAPTURE(alpha, code);
    const double exact = decode(code) * (1 - alpha);
    REQUIRE(exact >= decode(stored[code][0] - 0.54));
    REQUIRE(exact <= decode(stored[code][0] + 0.54));
  }
}

TEST_CASE("each attachment has its own output, format, blending and write mask", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu, {.colour_formats = {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_R32_SINT,
                                         VK_FORMAT_R8G8B8A8_UNORM}});
  canvas.use(plain_vertex_source, R"(
    layout(location = 0) in vec4 value;
    layout(location = 0) out vec4 plain;
    layout(location = 1) out vec4 summed;
    layout(location = 2) out int number;
    layout(location = 3) out vec4 masked;
    void main() { plain = value; summed = value * 10; number = -123456789; masked = vec4(1); })");
  canvas.state.outputs[1].blend = additive;
  canvas.state.outputs[3].write_mask = VK_COLOR_COMPONENT_B_BIT | VK_COLOR_COMPONENT_A_BIT;
  canvas.draw(canvas.everywhere(red) + canvas.everywhere(green));
  CHECK(mismatches(canvas.picture(0), green) == "");
  CHECK(mismatches(canvas.picture(1), Vec4{10, 10, 0, 20}, 1e-4F) == "");
  CHECK(read<int32_t>(gpu, canvas.colours[2]) == std::vector<int32_t>(256, -123456789));
  CHECK(mismatches(canvas.picture(3), blue) == "");
}

TEST_CASE("a blended draw between two opaque ones sees the first and is hidden by the second", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu, {.depth_format = VK_FORMAT_D32_SFLOAT});
  canvas.state.depth_test = VK_COMPARE_OP_LESS;
  canvas.draw(canvas.everywhere(red, 0.75F));
  canvas.state.outputs[0].blend = additive;
  canvas.draw(canvas.everywhere(green, 0.5F));
  canvas.state.outputs[0].blend.reset();
  canvas.draw(canvas.rectangle({0, 0, 5, 16}, blue, 0.25F) + canvas.everywhere(blue, 0.6F));
  CHECK(mismatches(canvas.picture(), [](int x, int) { return x < 5 ? blue : Vec4{1, 1, 0, 1}; }) == "");
}

}  // namespace
}  // namespace tuff::test
