#include <numeric>

#include "tests/driver/harness/picture.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

Words counting_from(uint32_t first, size_t count) {
  Words words(count);
  std::iota(words.begin(), words.end(), first);
  return words;
}

void blit(Gpu& gpu, const Image& from, const Box& source, const Image& to, const Box& target, VkFilter filter,
          uint32_t target_level = 0) {
  const VkImageBlit region{{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                           {{source.left, source.top, 0}, {source.right, source.bottom, 1}},
                           {VK_IMAGE_ASPECT_COLOR_BIT, target_level, 0, 1},
                           {{target.left, target.top, 0}, {target.right, target.bottom, 1}}};
  vkCmdBlitImage(gpu.commands(), from.handle, VK_IMAGE_LAYOUT_GENERAL, to.handle, VK_IMAGE_LAYOUT_GENERAL, 1, &region,
                 filter);
}

TEST_CASE("buffers are filled, updated and copied within their regions", "[driver]") {
  Gpu gpu;
  const Buffer source = make_buffer(gpu, counting_from(10, 4));
  const Buffer target = make_buffer(gpu, 8 * 4);
  vkCmdFillBuffer(gpu.commands(), target.handle, 4, VK_WHOLE_SIZE, 7);
  gpu.barrier();
  Words update{1, 2};
  vkCmdUpdateBuffer(gpu.commands(), target.handle, 8, 8, update.data());
  update.assign({0, 0});  // The command has taken a copy.
  const VkBufferCopy regions[] = {{12, 16, 4}, {0, 20, 8}};
  vkCmdCopyBuffer(gpu.commands(), source.handle, target.handle, count_of(regions), regions);
  CHECK(read<uint32_t>(gpu, target) == Words{0, 7, 1, 2, 13, 10, 11, 7});
}

TEST_CASE("every level and layer of an odd-sized image keeps its own texels", "[driver]") {
  const auto [view_type, depth, layers] = GENERATE(
      table<VkImageViewType, uint32_t, uint32_t>({{VK_IMAGE_VIEW_TYPE_2D_ARRAY, 1, 3}, {VK_IMAGE_VIEW_TYPE_3D, 5, 1}}));
  Gpu gpu;
  const Image image = make_image(gpu, {VK_FORMAT_R32_UINT, {13, 7, depth}, 4, layers, view_type});
  std::vector<Words> levels;
  for (uint32_t level = 0; level < 4; ++level) {
    const VkExtent3D extent = copy_region(image.shape, {level}).imageExtent;
    levels.push_back(counting_from(1000 * level, extent.width * extent.height * extent.depth * layers));
    write(gpu, image, levels.back(), {level});
  }
  for (uint32_t level = 0; level < 4; ++level) CHECK(read<uint32_t>(gpu, image, {level}) == levels[level]);
}

TEST_CASE("a copy from a buffer honours its offset, row length and image offset", "[driver]") {
  Gpu gpu;
  const Image image = make_image(gpu, {VK_FORMAT_R32_UINT, {4, 3, 1}});
  write(gpu, image, Words(12, 99));
  const VkBufferImageCopy region{8, 5, 0, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, {1, 1, 0}, {2, 2, 1}};
  vkCmdCopyBufferToImage(gpu.commands(), make_buffer(gpu, counting_from(0, 16)).handle, image.handle,
                         VK_IMAGE_LAYOUT_GENERAL, 1, &region);
  CHECK(read<uint32_t>(gpu, image) == Words{99, 99, 99, 99, 99, 2, 3, 99, 99, 7, 8, 99});
}

TEST_CASE("a copy between images moves bits, whatever their formats", "[driver]") {
  Gpu gpu;
  const Image source = make_image(gpu, {VK_FORMAT_R32_UINT, {8, 8, 1}, 1, 2, VK_IMAGE_VIEW_TYPE_2D_ARRAY});
  const Image target = make_image(gpu, {VK_FORMAT_R8G8B8A8_SRGB, {6, 4, 1}, 2});
  write(gpu, source, counting_from(0, 128));
  write(gpu, target, Words(6, 0), {1});
  const VkImageCopy region{
      {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 1}, {3, 3, 0}, {VK_IMAGE_ASPECT_COLOR_BIT, 1, 0, 1}, {1, 0, 0}, {2, 2, 1}};
  vkCmdCopyImage(gpu.commands(), source.handle, VK_IMAGE_LAYOUT_GENERAL, target.handle, VK_IMAGE_LAYOUT_GENERAL, 1,
                 &region);
  CHECK(read<uint32_t>(gpu, target, {1}) == Words{0, 64 + 27, 64 + 28, 0, 64 + 35, 64 + 36});
}

TEST_CASE("a colour clear reaches only its subresources", "[driver]") {
  Gpu gpu;
  const Image image = make_image(gpu, {VK_FORMAT_R8G8B8A8_UNORM, {5, 2, 1}, 2, 2, VK_IMAGE_VIEW_TYPE_2D_ARRAY});
  const auto clear_range = [&](const VkClearColorValue& colour, const VkImageSubresourceRange& range) {
    vkCmdClearColorImage(gpu.commands(), image.handle, VK_IMAGE_LAYOUT_GENERAL, &colour, 1, &range);
    gpu.barrier();
  };
  clear_range({{1, 0, 0, 1}}, whole_range(image.shape));
  clear_range({{0, 1, 0, 1}}, {VK_IMAGE_ASPECT_COLOR_BIT, 1, VK_REMAINING_MIP_LEVELS, 1, VK_REMAINING_ARRAY_LAYERS});
  CHECK(mismatches(read_picture(gpu, image), red) == "");
  CHECK(mismatches(read_picture(gpu, image, 1).pixels, {red, red, green, green}) == "");
}

TEST_CASE("depth and stencil are cleared and copied apart", "[driver]") {
  Gpu gpu;
  const Image image = make_image(gpu, {VK_FORMAT_D32_SFLOAT_S8_UINT, {4, 1, 1}});
  write(gpu, image, std::vector<uint8_t>{1, 2, 3, 4}, {.aspect = VK_IMAGE_ASPECT_STENCIL_BIT});
  const VkClearDepthStencilValue value{0.75F, 9};
  const VkImageSubresourceRange depth_only{VK_IMAGE_ASPECT_DEPTH_BIT, 0, 1, 0, 1};
  vkCmdClearDepthStencilImage(gpu.commands(), image.handle, VK_IMAGE_LAYOUT_GENERAL, &value, 1, &depth_only);
  CHECK(read<float>(gpu, image, {.aspect = VK_IMAGE_ASPECT_DEPTH_BIT}) == std::vector<float>(4, 0.75F));
  CHECK(read<uint8_t>(gpu, image, {.aspect = VK_IMAGE_ASPECT_STENCIL_BIT}) == std::vector<uint8_t>{1, 2, 3, 4});
}

TEST_CASE("a nearest blit scales, mirrors and converts", "[driver]") {
  Gpu gpu;
  const Image source = make_image(gpu, {VK_FORMAT_B8G8R8A8_UNORM, {2, 1, 1}});
  const Image target = make_image(gpu, {VK_FORMAT_R32G32B32A32_SFLOAT, {6, 2, 1}});
  write(gpu, source, std::vector<Bytes4>{{0, 0, 255, 255}, {0, 255, 0, 255}});
  blit(gpu, source, {0, 0, 2, 1}, target, {6, 0, 0, 2}, VK_FILTER_NEAREST);
  CHECK(mismatches(read_picture(gpu, target), [](int x, int) { return x < 3 ? green : red; }) == "");
}

TEST_CASE("a linear blit to the next level averages four texels", "[driver]") {
  Gpu gpu;
  const Image image = make_image(gpu, {VK_FORMAT_R8G8B8A8_UNORM, {8, 8, 1}, 2});
  std::vector<Bytes4> texels;
  for (int y = 0; y < 8; ++y) {
    for (int x = 0; x < 8; ++x) texels.push_back({uint8_t(30 * x), uint8_t(20 * y), uint8_t((x + y) % 2 * 200), 255});
  }
  write(gpu, image, texels);
  blit(gpu, image, {0, 0, 8, 8}, image, {0, 0, 4, 4}, VK_FILTER_LINEAR, 1);
  const auto average = [](int x, int y) {
    return Vec4{(60 * x + 15) / 255.0F, (40 * y + 10) / 255.0F, 100 / 255.0F, 1};
  };
  CHECK(mismatches(read_picture(gpu, image, 1), average, 1.01F * unorm8_step) == "");
}

}  // namespace
}  // namespace tuff::test
