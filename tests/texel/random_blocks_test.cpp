// The decoders of compressed blocks against those of reference/, on random blocks.
#include <cmath>

#include "tests/support/catch.h"
#include "tests/texel/random_state.h"
#include "tests/texel/reference/reference.h"

namespace tuff::texel::test {
namespace {

using reference::Values;
using BlockBytes = std::array<uint64_t, 2>;

std::vector<Values> expected_texels(const FormatInfo& format, const BlockBytes& block) {
  const auto decode = format.encoding == Encoding::astc       ? reference::decode_astc_block
                      : format.encoding >= Encoding::etc2_rgb ? reference::decode_etc_block
                                                              : reference::decode_bc_block;
  return decode(format, reinterpret_cast<const std::byte*>(block.data()));
}

class BlockChecker {
 public:
  explicit BlockChecker(VkFormat format)
      : format_(*find_format(format)),
        image_({.format = format, .extent = {format_.block_width, format_.block_height, 1}}),
        view_(image_.image, image_.whole()) {
    for (uint32_t code = 0; code < 256; ++code) linear_[code] = srgb_to_linear(code / 255.0);
  }

  // Returns whether the block holds anything but one colour.
  bool check(const BlockBytes& block) {
    std::memcpy(image_.memory.bytes, block.data(), format_.element_bytes);
    const std::vector<Values> expected = expected_texels(format_, block);
    // BC4, BC5 and EAC decode to 16 bits. The rest must be the nearest float.
    const double margin = format_.channels[0].bits == 16 && format_.encoding != Encoding::astc ? 1.0 / 32767 : 0x1p-25;
    ImageCall call = call_at_texel({}, {});
    // Most ASTC blocks are illegal, and sixteen texels are enough to show the error colour.
    const bool is_varied = std::count(expected.begin(), expected.end(), expected[0]) != std::ssize(expected);
    for (uint32_t texel = 0; texel < (is_varied ? expected.size() : 16); ++texel) {
      if (texel % 16 == 0) fetch_from(texel, call);
      for (size_t i = 0; i < 4; ++i) {
        const double value = expected[texel][i];
        const auto got = std::bit_cast<float>(call.texel[i].lane[texel % 16]);
        if (agree(got, format_.numeric == Numeric::srgb && i < 3 ? linear_[std::lround(value * 255)] : value, margin))
          continue;
        CAPTURE(format_.format, block, texel, i, got, value);
        FAIL("a texel differs from the reference");
      }
    }
    return is_varied;
  }

 private:
  void fetch_from(uint32_t first, ImageCall& call) const {
    for (uint32_t lane = 0; lane < 16; ++lane) {
      call.coordinate[0].lane[lane] = (first + lane) % format_.block_width;
      call.coordinate[1].lane[lane] = (first + lane) / format_.block_width;
    }
    run(ImageOp::fetch, view_, {}, call);
  }

  const FormatInfo& format_;
  TestImage image_;
  ImageView view_;
  std::array<double, 256> linear_;
};

}  // namespace

TEST_CASE("every ASTC block mode decodes as specified, at every size and partition count", "[texel][random]") {
  const auto format =
      static_cast<VkFormat>(GENERATE(range<int>(VK_FORMAT_ASTC_4x4_UNORM_BLOCK, VK_FORMAT_ASTC_12x12_SRGB_BLOCK + 1)));
  BlockChecker checker(format);
  std::mt19937_64 random(format);
  uint32_t varied = 0;
  for (uint32_t round = 0; round < (seed_count() + 999) / 1000; ++round) {
    for (uint64_t mode_and_partitions = 0; mode_and_partitions < 1U << 13; ++mode_and_partitions)
      varied += checker.check({random() << 13 | mode_and_partitions, random()}) ? 1 : 0;
    for (uint32_t i = 0; i < 64; ++i) checker.check({(i % 2 == 0 ? random() : ~uint64_t{0}) << 12 | 0xDFC, random()});
  }
  CHECK(varied > 100);  // Most random blocks are illegal.
}

TEST_CASE("random BC, ETC2 and EAC blocks decode as specified", "[texel][random]") {
  const auto format =
      static_cast<VkFormat>(GENERATE(range<int>(VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_FORMAT_EAC_R11G11_SNORM_BLOCK + 1)));
  if (find_format(format)->encoding == Encoding::bc6h) return;
  BlockChecker checker(format);
  std::mt19937_64 random(format);
  uint32_t varied = 0;
  for (uint32_t seed = 0; seed < 4 * seed_count(); ++seed) {
    BlockBytes block{random(), random()};
    // Low zeros choose BC7's mode, and equal ends are a case of their own in the other BC formats.
    if (seed % 2 == 0) block[0] = (block[0] | 1) << seed / 2 % 9;
    if (seed % 16 == 1) block[0] = block[0] << 32 | (block[0] >> 56) * 0x01010101;
    varied += checker.check(block) ? 1 : 0;
  }
  CHECK(varied > seed_count());
}

TEST_CASE("blocks that push each other out of the cache within one call are all read", "[texel][random]") {
  // Sixteen lanes in sixteen of 1024 blocks often meet in a cache of 256.
  Random random(1);
  TestImage image({.format = VK_FORMAT_ASTC_5x5_UNORM_BLOCK, .extent = {160, 160, 1}});
  for (uint64_t i = 0; i < 1024; ++i) image.set(i % 32, i / 32, BlockBytes{0xFFFFFFFFFFFFFDFC, i * 32});
  const ImageView view(image.image, image.whole());
  for (uint32_t seed = 0; seed < seed_count(); ++seed) {
    ImageCall call = call_at({}, {});
    std::array<uint32_t, 16> blocks;
    for (uint32_t lane = 0; lane < 16; ++lane) {
      const uint32_t x = random.below(31);
      const uint32_t y = random.below(31);
      blocks[lane] = 32 * y + x;
      call.coordinate[0].lane[lane] = bits_of(static_cast<float>(x + 1) / 32);
      call.coordinate[1].lane[lane] = bits_of(static_cast<float>(y + 1) / 32);
    }
    run(ImageOp::gather, view, sampler_with(VK_FILTER_LINEAR), call);
    for (uint32_t lane = 0; lane < 16; ++lane) {
      const auto red = [&](uint32_t further) { return static_cast<float>(blocks[lane] + further) / 2048; };
      REQUIRE(result(call, lane) == Rgba{red(32), red(33), red(1), red(0)});
    }
  }
}

}  // namespace tuff::texel::test
