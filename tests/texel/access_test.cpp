#include "tests/support/catch.h"
#include "tests/texel/fixture.h"

namespace tuff::texel::test {
namespace {

using Words = std::array<uint32_t, 4>;

ImageCall texel_buffer_call(VkFormat format, uint32_t offset_bytes, uint32_t range_bytes, int32_t index) {
  ImageCall call = call_at_texel({.dim = ImageDim::buffer}, {index});
  call.image.address = (uint64_t{1} << base::address_offset_bits) + offset_bytes;
  call.image.range_bytes = range_bytes;
  call.image.texel_format = format;
  return call;
}

}  // namespace

TEST_CASE("a fetch outside the image gives zeros, and one for an alpha that the format lacks", "[texel]") {
  TestImage image({.format = VK_FORMAT_R8G8_UNORM, .extent = {3, 2, 1}});
  image.set<uint16_t>(0, 0, 0xFFFF);
  CHECK(fetch(image, 0, 0) == Rgba{1, 1, 0, 1});
  for (const auto& [x, y] : {std::pair{-1, 0}, {3, 0}, {0, 2}, {INT32_MIN, INT32_MAX}})
    CHECK(fetch(image, x, y) == Rgba{0, 0, 0, 1});
}

TEST_CASE("each lane fetches its own level, layer and offset", "[texel]") {
  TestImage image({.format = VK_FORMAT_R32_UINT, .extent = {16, 16, 1}, .levels = 3, .layers = 2});
  ImageCall call = call_at_texel({.lod_mode = LodMode::given, .arrayed = true, .has_offset = true}, {3, 1});
  call.offset[0].lane.fill(~0U);
  for (uint32_t lane = 0; lane < 16; ++lane) {
    call.lod.lane[lane] = lane % 4;
    call.coordinate[2].lane[lane] = lane / 4;
    if (lane % 4 < 3 && lane / 4 < 2) image.set(2, 1, 100 + lane, lane / 4, lane % 4);
  }
  run(ImageOp::fetch, ImageView(image.image, image.whole(VK_IMAGE_VIEW_TYPE_2D_ARRAY)), {}, call);
  for (uint32_t lane = 0; lane < 16; ++lane) {
    CHECK(result_words(call, lane) == Words{lane % 4 < 3 && lane / 4 < 2 ? 100 + lane : 0, 0, 0, 1});
  }
}

TEST_CASE("an input attachment's layer is clamped, and its sample is not", "[texel]") {
  TestImage image({.format = VK_FORMAT_R32_UINT, .extent = {2, 2, 1}, .layers = 2, .samples = 4});
  image.set(1, 1, 77U, 1, 0, 3);
  ImageCall call = call_at_texel({.dim = ImageDim::attachment, .has_sample = true}, {1, 1, 9});
  call.sample.lane = {3, 2, 4};
  run(ImageOp::fetch, ImageView(image.image, image.whole(VK_IMAGE_VIEW_TYPE_2D_ARRAY)), {}, call);
  CHECK(Words{call.texel[0].lane[0], call.texel[0].lane[1], call.texel[0].lane[2]} == Words{77, 0, 0});
}

TEST_CASE("a write changes only the texels of active lanes that are inside", "[texel]") {
  TestImage image({.format = VK_FORMAT_R8_UINT, .extent = {6, 1, 1}});
  ImageCall call = call_at_texel({}, {});
  for (uint32_t lane = 0; lane < 16; ++lane) call.coordinate[0].lane[lane] = call.texel[0].lane[lane] = lane;
  call.lanes = 0xFFFF & ~4U;
  run(ImageOp::write, ImageView(image.image, image.whole()), {}, call);
  CHECK(image.get<uint64_t>(0, 0) == 0x0000050403000100);
}

TEST_CASE("texels past 4 GiB are reached", "[texel]") {
  TestImage image({.format = VK_FORMAT_R32G32B32A32_SFLOAT, .extent = {16384, 16384, 1}});
  REQUIRE(image.image.surface(color, 0).element(16383, 16383, 0) - image.memory.bytes > int64_t{1} << 32);
  image.set(16383, 16383, Rgba{1, 2, 3, 4});
  CHECK(fetch(image, 16383, 16383) == Rgba{1, 2, 3, 4});
  ImageCall call = call_at({}, {1, 1});
  run(ImageOp::sample, ImageView(image.image, image.whole()), sampler_with(VK_FILTER_LINEAR), call);
  CHECK(result(call) == Rgba{1, 2, 3, 4});
}

TEST_CASE("a 64-bit texel reads as its two words, with an alpha of one", "[texel]") {
  const TestImage image({.format = VK_FORMAT_R64_UINT, .extent = {4, 4, 1}});
  const uint64_t value = 0x700000009;
  std::memcpy(image.image.surface(color, 0).element(2, 3, 0), &value, sizeof(value));
  ImageCall call = call_at_texel({}, {2, 3});
  run(ImageOp::fetch, ImageView(image.image, image.whole()), {}, call);
  CHECK(call.texel[0].lane[0] == 9);
  CHECK(call.texel[1].lane[0] == 7);
  CHECK(call.texel[3].lane[0] == 1);
}

TEST_CASE("an atomic gets its texel's address, or null", "[texel]") {
  const TestImage image({.format = VK_FORMAT_R64_UINT, .extent = {4, 4, 1}});
  ImageCall call = call_at_texel({}, {2, 3});
  call.coordinate[0].lane[1] = 4;
  run(ImageOp::texel_address, ImageView(image.image, image.whole()), {}, call);
  const auto address = [&](int lane) { return uint64_t{call.texel[1].lane[lane]} << 32 | call.texel[0].lane[lane]; };
  CHECK(address(0) == reinterpret_cast<uint64_t>(image.image.surface(color, 0).element(2, 3, 0)));
  CHECK(address(1) == 0);
}

TEST_CASE("a texel buffer ends with its range or with its allocation, whichever is first", "[texel]") {
  const GuardedMemory memory(64);
  std::memset(memory.bytes, 1, 64);
  const auto [range_bytes, count] = GENERATE(std::pair{14U, 3}, std::pair{4096U, 12});
  ImageCall call = texel_buffer_call(VK_FORMAT_R16G16_UINT, 16, range_bytes, count - 1);
  call.coordinate[0].lane[1] = count;
  run_on_memory(ImageOp::fetch, memory, call);
  CHECK(result_words(call, 0) == Words{257, 257, 0, 1});
  CHECK(result_words(call, 1) == Words{0, 0, 0, 1});
  run_on_memory(ImageOp::query_size, memory, call);
  CHECK(call.texel[0].lane[0] == static_cast<uint32_t>(count));
}

// As a shader reads them.
static Words sizes_at(const ImageView& view, size_t level) {
  base::ViewSizes sizes;
  std::memcpy(static_cast<void*>(&sizes), static_cast<const void*>(&view), sizeof(sizes));
  return std::bit_cast<Words>(sizes.levels.at(level));
}

TEST_CASE("sizes are those of the view's levels, with cubes counted whole", "[texel]") {
  const TestImage image({.format = VK_FORMAT_R8_UNORM, .extent = {20, 20, 1}, .levels = 4, .layers = 12});
  ViewDescription description = image.whole(VK_IMAGE_VIEW_TYPE_CUBE_ARRAY);
  description.range.baseMipLevel = 1;
  const ImageView view(image.image, description);
  CHECK(sizes_at(view, 2) == Words{2, 2, 12, 2});
  CHECK(sizes_at(view, 0) == Words{10, 10, 12, 2});
  CHECK(sizes_at(view, 3) == Words{});
  ImageCall call = call_at_texel({}, {});
  run(ImageOp::query_levels, view, {}, call);
  CHECK(call.texel[0].lane[0] == 3);
}

TEST_CASE("an uncompressed view of a compressed level has one texel for each block", "[texel]") {
  const TestImage image({.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK, .extent = {20, 20, 1}, .levels = 2});
  CHECK(sizes_at(ImageView(image.image, {.format = VK_FORMAT_R32G32_UINT, .range = {color, 1, 1, 0, 1}}), 0)[0] == 3);
}

}  // namespace tuff::texel::test
