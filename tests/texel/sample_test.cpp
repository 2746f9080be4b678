#include <algorithm>
#include <cmath>

#include "tests/support/catch.h"
#include "tests/texel/fixture.h"

namespace tuff::texel::test {
namespace {

// Each level holds its own number.
void number_levels(TestImage& image) {
  for (uint32_t level = 0; level < image.image.description().levels; ++level) {
    const Surface surface = image.image.surface(color, level);
    fill_surface(surface, 0, {{}, {surface.width, surface.height}}, {bits_of(static_cast<float>(level))});
  }
}

// Quad q steps by `steps[q]` along x and along y.
ImageCall call_with_steps(const std::array<std::array<float, 2>, 4>& steps) {
  ImageCall call = call_at({.lod_mode = LodMode::implicit}, {});
  for (uint32_t lane = 0; lane < 16; ++lane) {
    for (uint32_t axis = 0; axis < 2; ++axis)
      call.coordinate[axis].lane[lane] = bits_of(0.5F + ((lane >> axis & 1) != 0 ? steps[lane / 4][axis] : 0));
  }
  return call;
}

}  // namespace

TEST_CASE("a flat colour is filtered to the code that it was stored as", "[texel]") {
  const VkFormat format = GENERATE(VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB);
  TestImage image({.format = format, .extent = {2, 2, 1}});
  for (uint32_t code = 0; code < 256; ++code) {
    fill_surface(image.image.surface(color, 0), 0, {{}, {2, 2}}, {code * 0x01010101});
    ImageCall call = call_at({}, {0.37F, 0.61F});
    run(ImageOp::sample, ImageView(image.image, image.whole()), sampler_with(VK_FILTER_LINEAR), call);
    REQUIRE(encode_clear_value(*find_format(format), std::bit_cast<VkClearColorValue>(result(call)))[0] ==
            code * 0x01010101);
    if (code == 255) CHECK(result(call) == Rgba{1, 1, 1, 1});
  }
}

TEST_CASE("a filter treats infinities, huge values and -0 as the specification's sum does", "[texel]") {
  struct Case {
    float left, right, halfway;
  };
  const Case row =
      GENERATE(Case{INFINITY, 1, INFINITY}, Case{1, -INFINITY, -INFINITY}, Case{INFINITY, INFINITY, INFINITY},
               Case{-0.0F, -0.0F, -0.0F}, Case{0x1p127F, -0x1p127F, 0}, Case{0x1p-149F, 0x3p-149F, 0x2p-149F});
  const bool fits_halves = std::abs(row.left) != 0x1p127F && row.left != 0x1p-149F;
  for (const VkFormat format :
       {VK_FORMAT_R32_SFLOAT, fits_halves ? VK_FORMAT_R16G16B16A16_SFLOAT : VK_FORMAT_R32G32_SFLOAT}) {
    const TestImage image({.format = format, .extent = {2, 2, 1}});
    const Surface surface = image.image.surface(color, 0);
    fill_surface(surface, 0, {{0, 0}, {1, 2}}, encode_clear_value(*surface.format, {{row.left}}));
    fill_surface(surface, 0, {{1, 0}, {1, 2}}, encode_clear_value(*surface.format, {{row.right}}));
    ImageCall call = call_at({}, {0.5F, 0.4F});
    run(ImageOp::sample, ImageView(image.image, image.whole()), sampler_with(VK_FILTER_LINEAR), call);
    CAPTURE(format, row.left, row.right);
    CHECK(result_words(call)[0] == bits_of(row.halfway));
  }
}

TEST_CASE("a nearest filter just before a repeat's seam reads the last texel", "[texel]") {
  TestImage image({.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK, .extent = {8, 4, 1}});
  image.set<uint64_t>(1, 0, 0xFFFF);
  ImageCall call = call_at({}, {-1e-9F, 0.5F});
  run(ImageOp::sample, ImageView(image.image, image.whole()),
      sampler_with(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT), call);
  CHECK(result(call) == Rgba{1, 1, 1, 1});
}

TEST_CASE("each quad's level is the logarithm of its longer step", "[texel]") {
  TestImage image({.format = VK_FORMAT_R32_SFLOAT, .extent = {64, 32, 1}, .levels = 7});
  number_levels(image);
  const ImageView view(image.image, image.whole());
  SamplerState sampler = sampler_with(VK_FILTER_LINEAR);
  sampler.mipmap_mode = VK_SAMPLER_MIPMAP_MODE_LINEAR;
  ImageCall call = call_with_steps({{{0, 0}, {4.0F / 64, 1.0F / 32}, {1.0F / 64, -6.0F / 32}, {9, 9}}});
  const auto levels = [&](ImageOp op) {
    run(op, view, sampler, call);
    return Rgba{result(call, 0)[0], result(call, 5)[0], result(call, 10)[0], result(call, 15)[0]};
  };
  for (const ImageOp op : {ImageOp::sample, ImageOp::query_lod}) {
    const Rgba read = levels(op);
    CHECK(Rgba{read[0], read[1], read[3]} == Rgba{0, 2, 6});
    CHECK(read[2] == Approx(std::log2(6)).margin(1.0 / 256));
  }
  SECTION("the bias comes before the clamps") {
    sampler.lod_bias = 1;
    sampler.min_lod = 0.5F;
    sampler.max_lod = 3.25F;
    CHECK(levels(ImageOp::sample) == Rgba{0.5F, 3, 3.25F, 3.25F});
  }
  SECTION("a query gives the very level that a sample reads") {
    sampler.max_anisotropy = 16;
    call = call_with_steps({{{6.0F / 64, 2.0F / 32}, {10.0F / 64, 2.0F / 32}, {14.0F / 64, 2.0F / 32}, {0.3F, 0.1F}}});
    CHECK(levels(ImageOp::query_lod) == levels(ImageOp::sample));
    CHECK(levels(ImageOp::query_lod)[1] == 1);
  }
  SECTION("anisotropy takes the level from the shorter step") {
    sampler.max_anisotropy = 16;
    CHECK(levels(ImageOp::sample)[1] == 0);
    sampler.max_anisotropy = 2;
    CHECK(levels(ImageOp::sample)[1] == 1);
  }
}

TEST_CASE("anisotropic taps average along the long side only", "[texel]") {
  TestImage image({.format = VK_FORMAT_R32_SFLOAT, .extent = {16, 16, 1}});
  for (uint32_t y = 0; y < 16; ++y) image.set(6, y, 1.0F);
  SamplerState sampler = sampler_with(VK_FILTER_LINEAR);
  sampler.max_anisotropy = 4;
  ImageCall call = call_with_steps({{{4.0F / 16, 1.0F / 16}, {1.0F / 16, 4.0F / 16}}});
  run(ImageOp::sample, ImageView(image.image, image.whole()), sampler, call);
  CHECK(result(call, 0)[0] == Approx(0.25));
  CHECK(result(call, 4)[0] == 0);
}

TEST_CASE("operations on the four texels around a point", "[texel]") {
  TestImage image({.format = VK_FORMAT_D32_SFLOAT, .extent = {2, 2, 1}});
  for (uint32_t i = 0; i < 4; ++i) image.set(i % 2, i / 2, static_cast<float>(i + 1));
  SamplerState sampler = sampler_with(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER);
  const auto evaluate = [&](ImageOp op, base::ImageOptions options, Rgba at) {
    ImageCall call = call_at(options, at);
    call.reference.lane.fill(bits_of(2));
    run(op, ImageView(image.image, image.whole()), sampler, call);
    return result(call);
  };
  SECTION("a gather starts at the bottom left and turns anticlockwise") {
    CHECK(evaluate(ImageOp::gather, {}, {0.5F, 0.5F}) == Rgba{3, 4, 2, 1});
    CHECK(evaluate(ImageOp::gather, {.gather_component = 3}, {0.5F, 0.5F}) == Rgba{1, 1, 1, 1});
  }
  SECTION("texels are compared before they are filtered, and so is the border") {
    sampler.compare_op = VK_COMPARE_OP_LESS_OR_EQUAL;
    CHECK(evaluate(ImageOp::sample, {.has_reference = true}, {0.5F, 0.5F})[0] == 0.75F);
    CHECK(evaluate(ImageOp::sample, {.has_reference = true}, {1, 0.5F})[0] == 0.5F);
    CHECK(evaluate(ImageOp::gather, {.has_reference = true}, {0.5F, 0.5F}) == Rgba{1, 1, 1, 0});
  }
  SECTION("a reduction leaves out texels of no weight") {
    sampler.reduction = VK_SAMPLER_REDUCTION_MODE_MAX;
    CHECK(evaluate(ImageOp::sample, {}, {0.3F, 0.3F})[0] == 4);
    CHECK(evaluate(ImageOp::sample, {}, {0.3F, 0.25F})[0] == 2);
  }
  SECTION("a border has only the format's channels") {
    sampler.border_color = VK_BORDER_COLOR_FLOAT_CUSTOM_EXT;
    sampler.custom_border_color = {{5, 6, 7, 8}};
    CHECK(evaluate(ImageOp::sample, {}, {9, 9}) == Rgba{5, 0, 0, 1});
  }
  SECTION("integers where floats belong are converted by value") {
    sampler.border_color = VK_BORDER_COLOR_INT_CUSTOM_EXT;
    sampler.custom_border_color = {.int32 = {-5, 6, 7, 8}};
    CHECK(evaluate(ImageOp::sample, {}, {9, 9}) == Rgba{-5, 0, 0, 1});
    CHECK(std::bit_cast<int32_t>(evaluate(ImageOp::sample, {.wants_integers = 1}, {0.5F, 0.5F})[0]) == 2);
  }
  SECTION("unnormalised coordinates count texels") {
    sampler.unnormalized_coordinates = true;
    CHECK(evaluate(ImageOp::sample, {}, {1, 1.5F})[0] == 3.5F);
  }
}

}  // namespace tuff::texel::test
