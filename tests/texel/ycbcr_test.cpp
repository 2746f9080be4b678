#include "tests/support/catch.h"
#include "tests/texel/fixture.h"

namespace tuff::texel::test {
namespace {

Rgba sample_converted(const TestImage& image, const YcbcrConversion& conversion, VkFilter filter, Rgba at) {
  ViewDescription description = image.whole();
  description.conversion = &conversion;
  ImageCall call = call_at({}, at);
  run(ImageOp::sample, ImageView(image.image, description), sampler_with(filter), call);
  return result(call);
}

}  // namespace

TEST_CASE("BT.601's narrow-range red becomes red", "[texel]") {
  const auto [format, word] = GENERATE(std::pair{VK_FORMAT_G8B8G8R8_422_UNORM, 0xF0515A10U},
                                       std::pair{VK_FORMAT_B8G8R8G8_422_UNORM, 0x51F0105AU});
  TestImage image({.format = format, .extent = {2, 1, 1}});
  image.set(0, 0, word);  // The second texel is Y' 81, Cb 90, Cr 240.
  const Rgba read =
      sample_converted(image, {VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_601, VK_SAMPLER_YCBCR_RANGE_ITU_NARROW},
                       VK_FILTER_NEAREST, {0.75F, 0.5F});
  const Rgba red{1, 0, 0, 1};
  for (size_t i = 0; i < 4; ++i) CHECK(read[i] == Approx(red[i]).margin(0.005));
}

TEST_CASE("chroma samples lie on even luma samples, or between each two", "[texel]") {
  const TestImage image({.format = VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM, .extent = {4, 2, 1}});
  *image.image.surface(VK_IMAGE_ASPECT_PLANE_2_BIT, 0).element(1, 0, 0) = std::byte{255};
  YcbcrConversion conversion{.chroma_filter = VK_FILTER_LINEAR};
  const Rgba second_texel{1.5F / 4, 0.5F};
  CHECK(sample_converted(image, conversion, VK_FILTER_LINEAR, second_texel) == Rgba{0.5F, 0, 0, 1});
  conversion.x_chroma_offset = VK_CHROMA_LOCATION_MIDPOINT;
  CHECK(sample_converted(image, conversion, VK_FILTER_NEAREST, second_texel) == Rgba{0.25F, 0, 0, 1});
  conversion.chroma_filter = VK_FILTER_NEAREST;
  CHECK(sample_converted(image, conversion, VK_FILTER_LINEAR, second_texel) == Rgba{0, 0, 0, 1});
}

TEST_CASE("full-range chroma is zero at the middle code of the format's own depth", "[texel]") {
  const TestImage image({.format = VK_FORMAT_G10X6_B10X6R10X6_2PLANE_420_UNORM_3PACK16, .extent = {2, 2, 1}});
  const std::array<uint16_t, 2> blue_and_red{512 << 6, 1023 << 6};
  std::memcpy(image.image.surface(VK_IMAGE_ASPECT_PLANE_1_BIT, 0).texels, blue_and_red.data(), 4);
  const Rgba read = sample_converted(image, {VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_IDENTITY}, VK_FILTER_NEAREST, {});
  CHECK(read[0] == Approx(511.0 / 1023));
  CHECK(read[2] == 0);
}

}  // namespace tuff::texel::test
