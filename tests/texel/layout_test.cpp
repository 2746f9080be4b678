#include <algorithm>
#include <vector>

#include "tests/support/catch.h"
#include "tests/texel/fixture.h"

namespace tuff::texel::test {

TEST_CASE("subresources lie apart and inside the image, with whole 4 x 4 blocks", "[texel]") {
  const VkFormat format = GENERATE(VK_FORMAT_R8_UNORM, VK_FORMAT_R32G32B32_SFLOAT, VK_FORMAT_D32_SFLOAT_S8_UINT,
                                   VK_FORMAT_ASTC_10x6_UNORM_BLOCK, VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM);
  const VkImageTiling tiling = GENERATE(VK_IMAGE_TILING_LINEAR, VK_IMAGE_TILING_OPTIMAL);
  const TestImage stored({.format = format, .extent = {130, 22, 1}, .levels = 8, .layers = 3, .tiling = tiling});
  const FormatInfo& info = *find_format(format);
  std::vector<std::pair<uint64_t, uint64_t>> spans;
  for (uint32_t bit = info.plane_count > 1 ? 2 : 1; bit <= VK_IMAGE_ASPECT_PLANE_2_BIT; bit *= 2) {
    for (uint32_t index = 0; index < 8 * 3 && (info.aspects & bit) != 0; ++index) {
      const auto aspect = static_cast<VkImageAspectFlagBits>(bit);
      const Surface surface = stored.image.surface(aspect, index / 3);
      const VkSubresourceLayout layout = stored.image.layout(aspect, index / 3, index % 3);
      const std::byte* start = stored.memory.bytes + layout.offset;
      REQUIRE(surface.element(0, 0, index % 3) == start);
      REQUIRE(layout.rowPitch >= ((surface.width + 3) & ~3U) * surface.format->element_bytes);
      REQUIRE(layout.size >= ((surface.height + 3) & ~3U) * layout.rowPitch);
      spans.emplace_back(layout.offset, layout.offset + layout.size);
    }
  }
  std::sort(spans.begin(), spans.end());
  for (size_t i = 1; i < spans.size(); ++i) REQUIRE(spans[i - 1].second <= spans[i].first);
  CHECK(spans.back().second <= stored.image.size_bytes());
}

TEST_CASE("optimal rows of a power-of-two width do not share cache sets", "[texel]") {
  const Image image({.format = VK_FORMAT_R8G8B8A8_UNORM, .extent = {1024, 64, 1}});
  CHECK(image.layout(color, 0, 0).rowPitch / 64 % 2 == 1);
}

TEST_CASE("a disjoint plane is laid out as an image of its own format", "[texel]") {
  const Image planar(
      {.format = VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, .extent = {100, 50, 1}, .flags = VK_IMAGE_CREATE_DISJOINT_BIT});
  const Image chroma({.format = VK_FORMAT_R8G8_UNORM, .extent = {50, 25, 1}});
  CHECK(planar.size_bytes(1) == chroma.size_bytes());
  CHECK(planar.layout(VK_IMAGE_ASPECT_PLANE_1_BIT, 0, 0).offset == 0);
  CHECK(planar.layout(VK_IMAGE_ASPECT_PLANE_1_BIT, 0, 0).rowPitch == chroma.layout(color, 0, 0).rowPitch);
}

TEST_CASE("an attachment has both aspects of its image, and only its own layers", "[texel]") {
  const TestImage stored({.format = VK_FORMAT_D24_UNORM_S8_UINT, .extent = {8, 8, 1}, .levels = 2, .layers = 5});
  const ImageView view(stored.image, {.format = VK_FORMAT_D24_UNORM_S8_UINT,
                                      .range = {VK_IMAGE_ASPECT_DEPTH_BIT, 1, 1, 2, VK_REMAINING_ARRAY_LAYERS}});
  const Surface stencil = view.attachment(VK_IMAGE_ASPECT_STENCIL_BIT);
  CHECK(stencil.texels == stored.image.surface(VK_IMAGE_ASPECT_STENCIL_BIT, 1).element(0, 0, 2));
  CHECK(stencil.layers == 3);
  CHECK(view.attachment(VK_IMAGE_ASPECT_DEPTH_BIT).format->format == VK_FORMAT_X8_D24_UNORM_PACK32);
  CHECK(view.attachment(color).texels == nullptr);
}

}  // namespace tuff::texel::test
