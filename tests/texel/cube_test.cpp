#include <algorithm>
#include <cmath>

#include "tests/support/catch.h"
#include "tests/texel/fixture.h"

namespace tuff::texel::test {
namespace {

// The direction of a point of a face, by the specification's table of faces read backwards.
Rgba face_direction(uint32_t face, float s, float t) {
  return std::array<Rgba, 6>{{{1, -t, -s}, {-1, -t, s}, {s, 1, t}, {s, -1, -t}, {s, -t, 1}, {-s, -t, -1}}}[face];
}

Rgba sample_cube(const TestImage& image, const SamplerState& sampler, Rgba direction) {
  ImageCall call = call_at({.dim = ImageDim::cube, .arrayed = true}, direction);
  run(ImageOp::sample, ImageView(image.image, image.whole(VK_IMAGE_VIEW_TYPE_CUBE_ARRAY)), sampler, call);
  return result(call);
}

}  // namespace

TEST_CASE("a cube is filtered across its edges and corners", "[texel]") {
  // Each texel of the second cube holds its own direction.
  TestImage image({.format = VK_FORMAT_R32G32B32A32_SFLOAT, .extent = {4, 4, 1}, .layers = 12});
  const auto centre = [](uint32_t index) { return static_cast<float>(index) / 2 - 0.75F; };
  for (uint32_t i = 0; i < 6 * 16; ++i)
    image.set(i % 4, i / 4 % 4, face_direction(i / 16, centre(i % 4), centre(i / 4 % 4)), 6 + i / 16);

  // A point on one edge reads two texels, each of which is 1 along its own face's axis and 0.75 along the other's. At
  // a corner, three texels count equally.
  const std::array<float, 6> places{-1, -0.75F, -0.25F, 0.25F, 0.75F, 1};
  for (uint32_t i = 0; i < 6 * 36; ++i) {
    Rgba direction = face_direction(i / 36, places[i % 6], places[i / 6 % 6]);
    const auto faces =
        static_cast<float>(std::count_if(direction.begin(), direction.end(), [](float x) { return std::abs(x) == 1; }));
    direction[3] = 0.9F;
    const Rgba read = sample_cube(image, sampler_with(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT), direction);
    for (size_t axis = 0; axis < 3; ++axis) {
      const float scale = std::abs(direction[axis]) == 1 ? (1 + 0.75F * (faces - 1)) / faces : 1;
      CAPTURE(i, axis);
      // A third is weighed in steps of 1 / 256, between values a quarter apart.
      REQUIRE(read[axis] == Approx(direction[axis] * scale).margin(faces == 3 ? 0.25 / 256 : 0));
    }
  }
}

TEST_CASE("a cube that is not seamless keeps to one face", "[texel]") {
  TestImage image({.format = VK_FORMAT_R32_SFLOAT, .layers = 6});
  image.set(0, 0, 1.0F, 0);
  SamplerState sampler = sampler_with(VK_FILTER_LINEAR);
  CHECK(sample_cube(image, sampler, {1, 0, 0.5F})[0] == 0.75F);
  sampler.seamless_cube = false;
  CHECK(sample_cube(image, sampler, {1, 0, 0.5F})[0] == 1);
}

TEST_CASE("a cube's level comes from the step across its face", "[texel]") {
  const TestImage image({.format = VK_FORMAT_R8_UNORM, .extent = {64, 64, 1}, .levels = 7, .layers = 6});
  ImageCall call = call_at({.dim = ImageDim::cube, .lod_mode = LodMode::implicit}, {0, -2, 0});
  call.coordinate[2].lane[1] = bits_of(0.5F);  // An eighth of the face, which is 4 wide at this distance.
  run(ImageOp::query_lod, ImageView(image.image, image.whole(VK_IMAGE_VIEW_TYPE_CUBE)), sampler_with(VK_FILTER_LINEAR),
      call);
  CHECK(result(call)[1] == 3);
}

}  // namespace tuff::texel::test
