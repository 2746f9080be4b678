#include <algorithm>
#include <cmath>
#include <vector>

#include "tests/support/catch.h"
#include "tests/texel/random_state.h"

namespace tuff::texel::test {
namespace {

uint32_t awkward_word(std::mt19937& random) {
  constexpr std::array<float, 8> floats{NAN, INFINITY, -INFINITY, 1, -1e-9F, 3e9F, -0.0F, 0.99999994F};
  switch (random() % 4) {
    case 0:
      return bits_of(floats[random() % floats.size()]);
    case 1:
      return random() % 12 - 2;
    case 2:
      return bits_of(static_cast<float>(random() % 64) / 32 - 0.5F);
    default:
      return random();
  }
}

ImageCall awkward_call(std::mt19937& random) {
  std::array<uint32_t, sizeof(ImageCall) / 4> words;
  for (uint32_t& word : words) word = awkward_word(random);
  auto call = std::bit_cast<ImageCall>(words);
  const auto flag = [&] { return random() % 3 == 0; };
  call.options = {static_cast<ImageDim>(random() % 6),
                  static_cast<LodMode>(random() % 5),
                  static_cast<uint8_t>(random()),
                  flag(),
                  flag(),
                  flag(),
                  flag(),
                  flag()};
  call.lanes = random() % 0x10000;
  call.later_calls = 0;
  return call;
}

// No texel lies in an image's last 64 bytes.
std::vector<std::byte> tail_of(const TestImage& image) {
  const std::byte* end = image.memory.bytes + image.memory.size_bytes;
  return {end - 64, end};
}

}  // namespace

TEST_CASE("a null descriptor gives zeros", "[texel]") {
  const ImageOp op = GENERATE(ImageOp::sample, ImageOp::gather, ImageOp::fetch, ImageOp::texel_address,
                              ImageOp::query_size, ImageOp::query_lod);
  ImageCall call = call_at({.dim = GENERATE(ImageDim::d2, ImageDim::buffer)}, {});
  for (base::LaneWords& channel : call.texel) channel.lane.fill(7);
  run_on_memory(op, GuardedMemory(16), call);
  CHECK(result(call) == Rgba{});
}

// A stray access meets a guard page or changes the image's tail.
TEST_CASE("no call leaves its image, whatever it holds and however the view is declared", "[texel]") {
  const VkFormat format = GENERATE(
      VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8_UNORM, VK_FORMAT_D16_UNORM, VK_FORMAT_R16G16B16A16_SFLOAT,
      VK_FORMAT_R32G32B32_SINT, VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_R8G8B8_SNORM, VK_FORMAT_BC1_RGBA_UNORM_BLOCK,
      VK_FORMAT_BC6H_SFLOAT_BLOCK, VK_FORMAT_BC7_SRGB_BLOCK, VK_FORMAT_ETC2_R8G8B8A1_UNORM_BLOCK,
      VK_FORMAT_ASTC_12x10_UNORM_BLOCK, VK_FORMAT_G8B8G8R8_422_UNORM, VK_FORMAT_G8_B8R8_2PLANE_420_UNORM);
  const uint32_t shape = GENERATE(0, 1, 2, 3, 4);
  const Guard guard = GENERATE(Guard::after, Guard::before);
  std::mt19937 random(format + shape);
  TestImage image({.type = shape % 4 == 0 ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D,
                   .format = format,
                   .extent = {shape == 1 ? 16U : 12U, 8, shape % 4 == 0 ? 4U : 1U},
                   .levels = shape < 2 ? 4U : 1U,
                   .layers = shape == 1 ? 7U : 1U,
                   .samples = shape == 2 ? 4U : 1U},
                  guard);
  image.fill_randomly(random);
  const std::vector<std::byte> tail = tail_of(image);
  const ImageView view(image.image, image.whole(shape % 4 == 0 ? VK_IMAGE_VIEW_TYPE_3D : VK_IMAGE_VIEW_TYPE_2D_ARRAY));
  for (uint32_t round = 0; round < seed_count(); ++round) {
    SamplerState sampler =
        sampler_with(static_cast<VkFilter>(random() % 2), static_cast<VkSamplerAddressMode>(random() % 5));
    sampler.mipmap_mode = static_cast<VkSamplerMipmapMode>(random() % 2);
    sampler.unnormalized_coordinates = random() % 4 == 0;
    sampler.seamless_cube = random() % 4 != 0;
    for (float* value : {&sampler.lod_bias, &sampler.min_lod, &sampler.max_lod, &sampler.max_anisotropy}) {
      if (random() % 3 == 0) *value = std::bit_cast<float>(awkward_word(random));
    }
    ImageCall call = awkward_call(random);
    run(static_cast<ImageOp>(round % 2 == 0 ? 0 : random() % base::image_op_count), view, sampler, call);
  }
  CHECK(tail_of(image) == tail);
}

TEST_CASE("no descriptor bytes take a texel buffer outside its allocation", "[texel]") {
  std::mt19937 random(1);
  const GuardedMemory memory(64, GENERATE(Guard::after, Guard::before));
  for (uint32_t round = 0; round < 3000; ++round) {
    ImageCall call = awkward_call(random);
    call.options.dim = ImageDim::buffer;
    if (round % 8 != 0) call.image.address = (uint64_t{1} << base::address_offset_bits) + random() % 80;
    if (round % 7 != 0) call.image.texel_format = random() % 190;
    run_on_memory(round % 2 == 0 ? ImageOp::write : ImageOp::fetch, memory, call);
  }
  CHECK(std::count(memory.bytes, memory.bytes + 64, std::byte{0}) < 64);
}

}  // namespace tuff::texel::test
