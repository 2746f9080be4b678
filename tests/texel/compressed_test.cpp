#include "tests/support/catch.h"
#include "tests/texel/fixture.h"

namespace tuff::texel::test {
namespace {

// A block put together from the fields that the Khronos Data Format Specification names.
class BlockBuilder {
 public:
  BlockBuilder& put(uint32_t first, uint32_t count, uint64_t value) {
    for (uint32_t i = 0; i < count; ++i) words_[(first + i) / 64] |= (value >> i & 1) << (first + i) % 64;
    return *this;
  }

  // For ETC2 and EAC, whose bits are numbered in big-endian words.
  BlockBuilder& swap_bytes() {
    for (uint64_t& word : words_) word = __builtin_bswap64(word);
    return *this;
  }

  [[nodiscard]] Rgba texel(VkFormat format, int32_t x, int32_t y) const {
    const FormatInfo& info = *find_format(format);
    const TestImage image({.format = format, .extent = {2U * info.block_width, 2U * info.block_height, 1}});
    std::memcpy(image.image.surface(color, 0).element(1, 1, 0), words_.data(), info.element_bytes);
    return fetch(image, info.block_width + x, info.block_height + y);
  }

 private:
  std::array<uint64_t, 2> words_{};
};

Rgba from_bytes(float red, float green, float blue, float alpha = 255) {
  return {red / 255, green / 255, blue / 255, alpha / 255};
}

}  // namespace

TEST_CASE("the order of BC1's colours chooses thirds, or a half and black", "[texel]") {
  const BlockBuilder thirds = BlockBuilder().put(0, 16, 0xF800).put(16, 16, 0x001F).put(32 + 2 * 6, 2, 2);
  CHECK(thirds.texel(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, 2, 1) == from_bytes(170, 0, 85));
  const BlockBuilder black = BlockBuilder().put(0, 16, 0x001F).put(16, 16, 0xF800).put(32, 2, 3);
  CHECK(black.texel(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, 0, 0) == Rgba{0, 0, 0, 0});
  CHECK(black.texel(VK_FORMAT_BC1_RGB_UNORM_BLOCK, 0, 0) == Rgba{0, 0, 0, 1});
}

TEST_CASE("BC2 and BC3 add alpha to colours that always come in thirds", "[texel]") {
  BlockBuilder block = BlockBuilder().put(0, 8, 70).put(16, 3, 2).put(80, 16, 0xF800).put(96, 2, 3);
  CHECK(block.texel(VK_FORMAT_BC2_UNORM_BLOCK, 0, 0) == from_bytes(170, 0, 0, 6 * 17));
  CHECK(block.texel(VK_FORMAT_BC3_UNORM_BLOCK, 0, 0) == from_bytes(170, 0, 0, 60));
}

TEST_CASE("BC4 and BC5 interpolate finer than a byte", "[texel]") {
  const BlockBuilder block = BlockBuilder().put(0, 8, 1).put(16, 3, 2).put(64, 8, 0x80).put(72, 8, 0x7F).put(80, 3, 2);
  CHECK(block.texel(VK_FORMAT_BC4_UNORM_BLOCK, 0, 0)[0] == Approx(6.0 / 7 / 255).margin(1e-5));
  CHECK(block.texel(VK_FORMAT_BC5_SNORM_BLOCK, 0, 0)[1] == Approx(-0.6).margin(2e-5));
}

TEST_CASE("BC6H adds signed differences to its first endpoint", "[texel]") {
  // Mode 7: red starts at the largest 11-bit value, and its difference of 1 wraps round to 0.
  const BlockBuilder block = BlockBuilder().put(0, 5, 7).put(5, 10, 1023).put(44, 1, 1).put(35, 9, 1).put(68, 4, 15);
  CHECK(block.texel(VK_FORMAT_BC6H_UFLOAT_BLOCK, 0, 0) == Rgba{65504, 0, 0, 1});
  CHECK(block.texel(VK_FORMAT_BC6H_UFLOAT_BLOCK, 1, 0) == Rgba{0, 0, 0, 1});
  CHECK(block.texel(VK_FORMAT_BC6H_SFLOAT_BLOCK, 0, 0)[0] ==
        -46 * 0x1p-24F);  // -1 widens to -48, and 48 * 31 / 32 is 46.
}

TEST_CASE("BC7 gives each subset its endpoints, and nothing for a reserved mode", "[texel]") {
  // Mode 1, partition 13: the lower two rows are the second subset, whose first red is 63 with a parity bit of 1.
  const BlockBuilder block = BlockBuilder().put(0, 2, 2).put(2, 6, 13).put(20, 6, 63).put(81, 1, 1);
  CHECK(block.texel(VK_FORMAT_BC7_UNORM_BLOCK, 3, 1) == from_bytes(0, 0, 0));
  CHECK(block.texel(VK_FORMAT_BC7_UNORM_BLOCK, 0, 2) == from_bytes(255, 2, 2));
  CHECK(BlockBuilder().put(8, 56, ~0ULL).texel(VK_FORMAT_BC7_UNORM_BLOCK, 0, 0) == Rgba{});
}

TEST_CASE("ETC2 numbers texels down the columns, and has a transparent index", "[texel]") {
  // The right half is (4, 0, 0) of 15 with table 7, and texel (2, 1) has index 1: plus 183.
  const BlockBuilder halves = BlockBuilder().put(56, 4, 4).put(34, 3, 7).put(9, 1, 1).swap_bytes();
  CHECK(halves.texel(VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK, 2, 1) == from_bytes(68 + 183, 183, 183));
  CHECK(halves.texel(VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK, 1, 2) == from_bytes(2, 2, 2));
  const BlockBuilder holed = BlockBuilder().put(59, 5, 31).put(16, 1, 1).swap_bytes();
  CHECK(holed.texel(VK_FORMAT_ETC2_R8G8B8A1_UNORM_BLOCK, 0, 0) == Rgba{});
  CHECK(holed.texel(VK_FORMAT_ETC2_R8G8B8A1_UNORM_BLOCK, 1, 0) == from_bytes(255, 0, 0));
}

TEST_CASE("EAC scales its modifier, by an eighth where the multiplier is zero", "[texel]") {
  // Table 0's last modifier is 14.
  CHECK(BlockBuilder()
            .put(56, 8, 100)
            .put(52, 4, 2)
            .put(45, 3, 7)
            .swap_bytes()
            .texel(VK_FORMAT_EAC_R11_UNORM_BLOCK, 0, 0)[0] == Approx((804 + 14 * 16) / 2047.0).margin(2e-5));
  CHECK(BlockBuilder().put(56, 8, 0x80).put(45, 3, 7).swap_bytes().texel(VK_FORMAT_EAC_R11_SNORM_BLOCK, 0, 0)[0] ==
        Approx((-127 * 8 + 14) / 1023.0).margin(4e-5));
}

TEST_CASE("ASTC has constant blocks, weight grids and an error colour", "[texel]") {
  const BlockBuilder constant = BlockBuilder().put(0, 64, 0xFFFFFFFFFFFFFDFC).put(64, 64, 0xFFFF400080000000);
  CHECK(constant.texel(VK_FORMAT_ASTC_12x10_UNORM_BLOCK, 11, 9) == Rgba{0, 0.5F, 0.25F, 1});
  CHECK(BlockBuilder().texel(VK_FORMAT_ASTC_4x4_SRGB_BLOCK, 0, 0) == Rgba{1, 0, 1, 1});

  // A 4 x 4 grid of two-bit weights between luminances 0 and 255. Only the second weight is set, to one.
  const BlockBuilder grid = BlockBuilder().put(0, 11, 0x42).put(25, 8, 255).put(124, 2, 3);
  CHECK(grid.texel(VK_FORMAT_ASTC_4x4_UNORM_BLOCK, 0, 0) == Rgba{0, 0, 0, 1});
  CHECK(grid.texel(VK_FORMAT_ASTC_4x4_UNORM_BLOCK, 1, 0) == Rgba{1, 1, 1, 1});
  CHECK(grid.texel(VK_FORMAT_ASTC_5x5_UNORM_BLOCK, 1, 0)[0] == Approx(0.75).margin(1e-3));
}

TEST_CASE("a block that is rewritten is decoded again", "[texel]") {
  TestImage image({.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK, .extent = {4, 4, 1}});
  image.set<uint64_t>(0, 0, 0xF800);
  CHECK(fetch(image, 0, 0) == Rgba{1, 0, 0, 1});
  image.set<uint64_t>(0, 0, 0x07E0);
  CHECK(fetch(image, 0, 0) == Rgba{0, 1, 0, 1});
}

}  // namespace tuff::texel::test
