#include <numeric>
#include <vector>

#include "tests/support/catch.h"
#include "tests/texel/fixture.h"

namespace tuff::texel::test {
namespace {

constexpr VkImageSubresourceLayers first_layer{color, 0, 0, 1};

// Seven pieces in three shares, the last first.
template <class Transfer, class... Arguments>
void in_shares(const Transfer& transfer, const Arguments&... arguments) {
  for (const Share share : {Share{5, 2, 7}, Share{0, 4, 7}, Share{4, 1, 7}}) transfer(share, arguments...);
}

}  // namespace

TEST_CASE("buffer copies follow the row length and image height, in pieces too", "[texel]") {
  TestImage image({.format = VK_FORMAT_R32_UINT, .extent = {300, 300, 1}, .layers = 3});
  std::vector<uint32_t> source(1 + 310 * 305 * 2);
  std::iota(source.begin(), source.end(), 0);
  const VkBufferImageCopy region{4, 310, 305, {color, 0, 1, VK_REMAINING_ARRAY_LAYERS}, {2, 1, 0}, {297, 299, 1}};
  in_shares(copy_memory_to_image, reinterpret_cast<const std::byte*>(source.data()), image.image, region);
  CHECK(image.get<uint32_t>(2, 1, 1) == 1);
  CHECK(image.get<uint32_t>(298, 299, 2) == 1 + 310 * 305 + 310 * 298 + 296);
  CHECK(image.get<uint32_t>(299, 299, 2) == 0);
  CHECK(image.get<uint32_t>(2, 1, 0) == 0);

  std::vector<uint32_t> back(source.size());
  in_shares(copy_image_to_memory, image.image, reinterpret_cast<std::byte*>(back.data()), region);
  for (uint32_t i = 0; i + 1 < source.size(); ++i) {
    if (i % 310 >= 297 || i / 310 % 305 >= 299) source[i + 1] = 0;
  }
  CHECK((back == source));
}

TEST_CASE("a copy maps blocks to texels and slices to layers", "[texel]") {
  TestImage source({.type = VK_IMAGE_TYPE_3D, .format = VK_FORMAT_BC1_RGB_UNORM_BLOCK, .extent = {10, 8, 3}});
  const TestImage target({.format = VK_FORMAT_R32G32_UINT, .extent = {4, 4, 1}, .layers = 2});
  source.set<uint64_t>(2, 1, 42, 2);
  copy_image({}, source.image, target.image, {first_layer, {4, 4, 1}, {color, 0, 0, 2}, {1, 3, 0}, {6, 4, 2}});
  CHECK(target.get<uint64_t>(2, 3, 1) == 42);
}

TEST_CASE("a fill covers its rectangle exactly, for every element size", "[texel]") {
  const VkFormat format = GENERATE(VK_FORMAT_R8_UINT, VK_FORMAT_R8G8B8_UINT, VK_FORMAT_R32_UINT,
                                   VK_FORMAT_R32G32B32_UINT, VK_FORMAT_R32G32B32A32_UINT);
  const uint32_t width = GENERATE(1, 16, 37, 70);
  const TestImage image({.format = format, .extent = {80, 3, 1}});
  const Surface surface = image.image.surface(color, 0);
  const std::array<uint32_t, 4> element{0x04030201, 0x08070605, 0x0C0B0A09, 0x100F0E0D};
  fill_surface(surface, 0, {{3, 1}, {width, 1}}, element);
  std::vector<std::byte> expected(image.memory.size_bytes);
  const size_t bytes = surface.format->element_bytes;
  for (uint32_t x = 3; x < 3 + width; ++x)
    std::memcpy(&expected[surface.row_pitch_bytes + x * bytes], element.data(), bytes);
  CHECK(std::memcmp(image.memory.bytes, expected.data(), expected.size()) == 0);
}

TEST_CASE("a clear takes each aspect's own value, and the low bits of a stencil", "[texel]") {
  const TestImage image({.format = VK_FORMAT_D16_UNORM_S8_UINT, .extent = {4, 4, 1}, .levels = 3});
  clear_image({}, image.image,
              {VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT, 1, VK_REMAINING_MIP_LEVELS, 0, 1},
              {.depthStencil = {0.2F, 0x1234}});
  CHECK(image.get<uint16_t>(0, 0, 0, 0) == 0);
  CHECK(image.get<uint16_t>(0, 0, 0, 2) == 0x3333);
  CHECK(*image.image.surface(VK_IMAGE_ASPECT_STENCIL_BIT, 1).element(1, 1, 0) == std::byte{0x34});
}

TEST_CASE("a clear casts an unsigned integer to fewer bits, and a blit clamps it", "[texel]") {
  // Vulkan, "Clear Values" and "Image Copies With Scaling".
  const TestImage narrow({.format = VK_FORMAT_R8G8_UINT});
  clear_image({}, narrow.image, {color, 0, 1, 0, 1}, {.color = {.uint32 = {0x1234, 0x100}}});
  CHECK(narrow.get<uint16_t>(0, 0) == 0x0034);
  TestImage wide({.format = VK_FORMAT_R32_UINT});
  wide.set(0, 0, 0x1234U);
  blit_image({}, wide.image, narrow.image, {first_layer, {{}, {1, 1, 1}}, first_layer, {{}, {1, 1, 1}}},
             VK_FILTER_NEAREST);
  CHECK(narrow.get<uint16_t>(0, 0) == 0x00FF);
}

TEST_CASE("a resolve combines samples as its mode says, in linear light", "[texel]") {
  struct Case {
    VkFormat format;
    VkResolveModeFlagBits mode;
    std::array<uint32_t, 4> samples;
    uint32_t expected;
  };
  const Case row =
      GENERATE(Case{VK_FORMAT_R8G8B8A8_UNORM,
                    VK_RESOLVE_MODE_AVERAGE_BIT,
                    {0xFF0000FF, 0xFF0400FF, 0xFF000000, 0xFF000001},
                    0xFF010080},
               Case{VK_FORMAT_R8G8B8A8_SRGB, VK_RESOLVE_MODE_AVERAGE_BIT, {0xFF0000FF, 0xFF, 0, 0}, 0x400000BC},
               Case{VK_FORMAT_R16G16B16A16_SFLOAT, VK_RESOLVE_MODE_AVERAGE_BIT, {0x4400, 0, 0, 0}, 0x3C00},
               Case{VK_FORMAT_R32_UINT, VK_RESOLVE_MODE_AVERAGE_BIT, {9, 1, 1, 1}, 9},
               Case{VK_FORMAT_D16_UNORM, VK_RESOLVE_MODE_MIN_BIT, {9, 7, 3, 5}, 3},
               Case{VK_FORMAT_S8_UINT, VK_RESOLVE_MODE_MAX_BIT, {1, 7, 200, 5}, 200});
  TestImage source({.format = row.format, .extent = {24, 1, 1}, .samples = 4});
  const TestImage target({.format = row.format, .extent = {24, 1, 1}});
  for (uint32_t sample = 0; sample < 4; ++sample) {
    source.set(18, 0, row.samples[sample], 0, 0, sample);
    source.set(22, 0, row.samples[sample], 0, 0, sample);
  }
  resolve_surface(source.image.surface(color, 0), target.image.surface(color, 0), 0, {{1, 0}, {21, 1}}, row.mode);
  CHECK(target.get<uint32_t>(18, 0) == row.expected);
  CHECK(target.get<uint32_t>(22, 0) == 0);
}

TEST_CASE("a blit scales, mirrors and converts", "[texel]") {
  TestImage source({.format = VK_FORMAT_R8G8B8A8_UNORM, .extent = {40, 2, 1}});
  const TestImage target({.format = VK_FORMAT_R32_SFLOAT, .extent = {21, 1, 1}});
  for (uint32_t i = 0; i < 80; ++i) source.set(i % 40, i / 40, i);
  blit_image({}, source.image, target.image,
             {first_layer, {{0, 0, 0}, {40, 2, 1}}, first_layer, {{20, 0, 0}, {0, 1, 1}}}, VK_FILTER_LINEAR);
  for (uint32_t x = 0; x < 20; ++x) REQUIRE(target.get<float>(19 - x, 0) == Approx((2 * x + 20.5) / 255));
  CHECK(target.get<float>(20, 0) == 0);
}

TEST_CASE("scaled formats are cleared, sampled and blitted as floats", "[texel]") {
  // Vulkan, "Interpretation of Numeric Format": USCALED and SSCALED have the floating-point numeric type.
  const TestImage scaled({.format = VK_FORMAT_R8G8_SSCALED});
  const TestImage normalized({.format = VK_FORMAT_R8G8_UNORM});
  clear_image({}, scaled.image, {color, 0, 1, 0, 1}, {.color = {.float32 = {-5, 1}}});
  CHECK(scaled.get<uint16_t>(0, 0) == 0x01FB);
  CHECK(fetch(scaled, 0, 0) == Rgba{-5, 1, 0, 1});
  blit_image({}, scaled.image, normalized.image, {first_layer, {{}, {1, 1, 1}}, first_layer, {{}, {1, 1, 1}}},
             VK_FILTER_NEAREST);
  CHECK(normalized.get<uint16_t>(0, 0) == 0xFF00);
}

TEST_CASE("a blit keeps every 24-bit depth", "[texel]") {
  const ImageDescription description{.format = VK_FORMAT_X8_D24_UNORM_PACK32, .extent = {4096, 4096, 1}};
  const TestImage source(description);
  const TestImage target(description);
  const Surface surface = source.image.surface(VK_IMAGE_ASPECT_DEPTH_BIT, 0);
  for (uint32_t code = 0; code < 1U << 24; ++code) std::memcpy(surface.element(code % 4096, code / 4096, 0), &code, 4);
  constexpr VkImageSubresourceLayers depth{VK_IMAGE_ASPECT_DEPTH_BIT, 0, 0, 1};
  blit_image({}, source.image, target.image, {depth, {{}, {4096, 4096, 1}}, depth, {{}, {4096, 4096, 1}}},
             VK_FILTER_NEAREST);
  CHECK(std::memcmp(source.memory.bytes, target.memory.bytes, source.memory.size_bytes) == 0);
}

TEST_CASE("a linear blit filters between slices", "[texel]") {
  TestImage source({.type = VK_IMAGE_TYPE_3D, .format = VK_FORMAT_R32_SFLOAT, .extent = {1, 1, 2}});
  const TestImage target({.format = VK_FORMAT_R32_SFLOAT});
  source.set(0, 0, 8.0F, 1);
  blit_image({}, source.image, target.image, {first_layer, {{}, {1, 1, 2}}, first_layer, {{}, {1, 1, 1}}},
             VK_FILTER_LINEAR);
  CHECK(target.get<float>(0, 0) == 4);
}

}  // namespace tuff::texel::test
