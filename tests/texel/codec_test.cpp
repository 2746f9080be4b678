#include <cmath>

#include "tests/support/catch.h"
#include "tests/texel/fixture.h"

namespace tuff::texel::test {
namespace {

Rgba decode_word(VkFormat format, uint32_t word) {
  TestImage image({.format = format});
  image.set(0, 0, word);
  return fetch(image, 0, 0);
}

uint32_t encode_word(VkFormat format, Rgba value) {
  return encode_clear_value(*find_format(format), std::bit_cast<VkClearColorValue>(value))[0];
}

}  // namespace

TEST_CASE("a packed format's name lists its channels from the top bit down", "[texel]") {
  CHECK(decode_word(VK_FORMAT_R5G6B5_UNORM_PACK16, 0xF800) == Rgba{1, 0, 0, 1});
  CHECK(decode_word(VK_FORMAT_A1B5G5R5_UNORM_PACK16, 0x801F) == Rgba{1, 0, 0, 1});
  CHECK(decode_word(VK_FORMAT_A4R4G4B4_UNORM_PACK16, 0x0F00) == Rgba{1, 0, 0, 0});
  CHECK(decode_word(VK_FORMAT_A2R10G10B10_UNORM_PACK32, 0xC00003FF) == Rgba{0, 0, 1, 1});
  CHECK(decode_word(VK_FORMAT_R10X6G10X6_UNORM_2PACK16, 0xFFC0003F) == Rgba{0, 1, 0, 1});
  CHECK(decode_word(VK_FORMAT_X8_D24_UNORM_PACK32, 0xFF000000) == Rgba{0, 0, 0, 1});
  CHECK(decode_word(VK_FORMAT_B8G8R8_UNORM, 0x0000FF) == Rgba{0, 0, 1, 1});
  CHECK(decode_word(VK_FORMAT_A8_UNORM, 51) == Rgba{0, 0, 0, 0.2F});
}

TEST_CASE("a UNORM byte is exactly its quotient by 255", "[texel]") {
  const VkFormat format = GENERATE(VK_FORMAT_R8_UNORM, VK_FORMAT_R8G8B8A8_UNORM);
  for (uint32_t code = 0; code < 256; ++code) REQUIRE(decode_word(format, code)[0] == static_cast<float>(code) / 255);
}

TEST_CASE("the two lowest SNORM codes both decode to -1", "[texel]") {
  CHECK(decode_word(VK_FORMAT_R8G8B8A8_SNORM, 0x007F8180) == Rgba{-1, -1, 1, 0});
}

TEST_CASE("every code of a fixed-point format survives decoding and encoding", "[texel]") {
  const VkFormat format =
      GENERATE(VK_FORMAT_R8_UNORM, VK_FORMAT_R8_SRGB, VK_FORMAT_R16_UNORM, VK_FORMAT_X8_D24_UNORM_PACK32);
  const uint32_t largest = (1U << find_format(format)->channels[0].bits) - 1;
  for (uint32_t step = 0; step < 256; ++step) {
    const uint32_t code = largest - step * (largest / 256 + (largest == 255 ? 1 : 0));
    REQUIRE(encode_word(format, decode_word(format, code)) == code);
  }
}

TEST_CASE("sRGB follows its curve, and leaves alpha linear", "[texel]") {
  for (uint32_t code = 0; code < 255; ++code) {
    const Rgba decoded = decode_word(VK_FORMAT_R8G8B8A8_SRGB, code * 0x01000001);
    REQUIRE(decoded[0] == Approx(srgb_to_linear(code / 255.0)).epsilon(1e-6));
    REQUIRE(decoded[3] == Approx(code / 255.0));
    REQUIRE(encode_word(VK_FORMAT_R8_SRGB, {static_cast<float>(srgb_to_linear((code + 0.48) / 255))}) == code);
    REQUIRE(encode_word(VK_FORMAT_R8_SRGB, {static_cast<float>(srgb_to_linear((code + 0.52) / 255))}) == code + 1);
  }
}

TEST_CASE("encoding clamps, and turns NaN into zero", "[texel]") {
  CHECK(encode_word(VK_FORMAT_R8G8B8A8_UNORM, {-1, 2, NAN, 0.2F}) == 0x3300FF00);
  CHECK(encode_word(VK_FORMAT_R8G8B8A8_SNORM, {-2, 2, NAN, 0}) == 0x00007F81);
  CHECK(encode_clear_value(*find_format(VK_FORMAT_R8G8_SINT), {.int32 = {-200, 200}})[0] == 0x7F80);
}

TEST_CASE("unsigned floats keep denormals and infinity, and stop at their largest number", "[texel]") {
  constexpr VkFormat format = VK_FORMAT_B10G11R11_UFLOAT_PACK32;
  CHECK(decode_word(format, 15U << 6 | 1U << 11 | (16U << 5 | 16U) << 22) == Rgba{1, 0x1p-20F, 3, 1});
  CHECK(encode_word(format, {1, 0x1p-20F, 3}) == (15U << 6 | 1U << 11 | (16U << 5 | 16U) << 22));
  CHECK(decode_word(format, encode_word(format, {1e9F, INFINITY, -5})) == Rgba{65024, INFINITY, 0, 1});
  CHECK(std::isnan(decode_word(format, encode_word(format, {NAN}))[0]));
}

TEST_CASE("a shared exponent is that of the largest channel, after rounding", "[texel]") {
  constexpr VkFormat format = VK_FORMAT_E5B9G9R9_UFLOAT_PACK32;
  CHECK(encode_word(format, {1, 0.5F, 0}) == (16U << 27 | 128U << 9 | 256U));
  CHECK(encode_word(format, {0.9999F, 0.5F, 0}) == (16U << 27 | 128U << 9 | 256U));
  CHECK(decode_word(format, encode_word(format, {1e9F, 128, -1})) == Rgba{65408, 128, 0, 1});
}

TEST_CASE("only formats that the kernels can write are advertised as targets", "[texel]") {
  constexpr auto written = VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT;
  CHECK((format_features(VK_FORMAT_R16G16B16A16_SFLOAT).optimal & written) == written);
  for (const VkFormat format : {VK_FORMAT_R8G8B8_UNORM, VK_FORMAT_BC7_UNORM_BLOCK, VK_FORMAT_G8B8G8R8_422_UNORM}) {
    CHECK((format_features(format).optimal & written) == 0);
  }
  CHECK((format_features(VK_FORMAT_R32_UINT).optimal & VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT) == 0);
  CHECK(format_features(VK_FORMAT_ASTC_4x4_SFLOAT_BLOCK).optimal == 0);
  CHECK(find_format(VK_FORMAT_UNDEFINED) == nullptr);
}

}  // namespace tuff::texel::test
