// Transfers on random state, in memory that begins or ends at a guard page.
#include <cmath>

#include "tests/support/catch.h"
#include "tests/texel/random_state.h"
#include "tests/texel/reference/reference.h"

namespace tuff::texel::test {
namespace {

constexpr VkImageSubresourceLayers first_level{color, 0, 0, 1};

VkOffset3D far_corner(VkExtent3D extent) {
  return {static_cast<int32_t>(extent.width), static_cast<int32_t>(extent.height), 1};
}

}  // namespace

TEST_CASE("copies, fills and clears touch only the bytes that they are given", "[texel][random]") {
  for (uint32_t seed = 0; seed < seed_count(); ++seed) {
    Random random(seed);
    const FormatInfo& format = *find_format(sampled_formats()[seed % sampled_formats().size()]);
    if (format.aspects != color) continue;
    TestImage image(random.image(format.format, ImageDim::d2, false), random.guard());
    const Surface surface = image.image.surface(color, 0);
    const uint64_t size_bytes = uint64_t{surface.width} * surface.height * format.element_bytes;
    const GuardedMemory given(size_bytes, random.guard());
    const GuardedMemory taken(size_bytes, random.guard());
    for (uint64_t at = 0; at < size_bytes; ++at) given.bytes[at] = static_cast<std::byte>(random.engine());
    const VkBufferImageCopy region{.imageSubresource = first_level, .imageExtent = image.image.description().extent};
    CAPTURE(seed, format.format);
    copy_memory_to_image({}, given.bytes, image.image, region);
    copy_image_to_memory({}, image.image, taken.bytes, region);
    REQUIRE(std::memcmp(given.bytes, taken.bytes, size_bytes) == 0);

    fill_memory({}, taken.bytes + size_bytes % 4, size_bytes / 4 * 4, 0x07070707);
    REQUIRE(std::memcmp(given.bytes, taken.bytes, size_bytes % 4) == 0);
    REQUIRE(std::all_of(taken.bytes + size_bytes % 4, taken.bytes + size_bytes,
                        [](std::byte value) { return value == std::byte{7}; }));
    if (format.is_compressed()) continue;
    clear_image({}, image.image, {color, 0, VK_REMAINING_MIP_LEVELS, 0, 1}, {});
    REQUIRE(std::all_of(image.memory.bytes, image.memory.bytes + image.memory.size_bytes,
                        [](std::byte value) { return value == std::byte{0}; }));
  }
}

TEST_CASE("a blit of any format gives what a sample at each pixel's centre should", "[texel][random]") {
  for (uint32_t seed = 0; seed < seed_count(); ++seed) {
    Random random(seed);
    const FormatInfo& format = *find_format(sampled_formats()[seed % sampled_formats().size()]);
    if (format.aspects != color) continue;
    TestImage source(random.image(format.format, ImageDim::d2, false), random.guard());
    random.fill(source);
    const VkFormat wide_integers =
        format.numeric == Numeric::uint ? VK_FORMAT_R32G32B32A32_UINT : VK_FORMAT_R32G32B32A32_SINT;
    // Powers of two keep the scale exact.
    const VkExtent3D extent{1U << random.below(6), 1U << random.below(4), 1};
    const TestImage target(
        {.format = format.is_integer() ? wide_integers : VK_FORMAT_R32G32B32A32_SFLOAT, .extent = extent},
        random.guard());
    const VkFilter filter = format.is_integer() ? VK_FILTER_NEAREST : random.any_of_first<VkFilter>(2);
    blit_image(
        {}, source.image, target.image,
        {first_level, {{}, far_corner(source.image.description().extent)}, first_level, {{}, far_corner(extent)}},
        filter);
    for (uint32_t i = 0; i < extent.width * extent.height; ++i) {
      const auto centre = [](uint32_t index, uint32_t size) {
        return (static_cast<float>(index) + 0.5F) / static_cast<float>(size);
      };
      const ImageCall call =
          call_at({}, {centre(i % extent.width, extent.width), centre(i / extent.width, extent.height)});
      const reference::Sampled expected =
          reference::sample(ImageOp::sample, source, source.whole(), sampler_with(filter), call, 0);
      const reference::Values got =
          reference::to_values(format, target.get<std::array<uint32_t, 4>>(i % extent.width, i / extent.width));
      // Four bytes are filtered in fixed point, and their sRGB to an eighth of a code.
      const double fixed_point = format.numeric == Numeric::srgb    ? 0.3 / 255
                                 : format.numeric == Numeric::unorm ? 2.0 / 0xFF00
                                                                    : 0;
      const double margin = format.is_integer() ? 0 : fixed_point + expected.largest * 0x1p-21 + 0x1p-148;
      CAPTURE(seed, format.format, filter, i, got, expected.values);
      REQUIRE(std::ranges::equal(got, expected.values, [&](double a, double b) { return agree(a, b, margin); }));
    }
  }
}

TEST_CASE("a blit that halves a picture gives what the general path gives", "[texel][random]") {
  for (uint32_t seed = 0; seed < seed_count(); ++seed) {
    Random random(seed);
    const FormatInfo& format = *find_format(sampled_formats()[seed % sampled_formats().size()]);
    if (format.aspects != color || format.is_integer()) continue;
    const auto width = static_cast<int32_t>(16 + 16 * random.below(3));
    const auto skipped = static_cast<int32_t>(random.below(3));
    const VkExtent3D extent{static_cast<uint32_t>(2 * width + skipped), static_cast<uint32_t>(4 + skipped), 1};
    TestImage source({.format = format.format, .extent = extent, .layers = 2}, random.guard());
    random.fill(source);
    const ImageDescription halved{.format = VK_FORMAT_R32G32B32A32_SFLOAT,
                                  .extent = {static_cast<uint32_t>(width), 2, 1}};
    const TestImage whole(halved);
    const TestImage in_steps(halved);
    const VkImageSubresourceLayers second_layer{color, 0, 1, 1};
    const auto blit = [&](const TestImage& target, int32_t first, int32_t end) {
      blit_image({}, source.image, target.image,
                 {second_layer,
                  {{skipped + 2 * first, skipped, 0}, {skipped + 2 * end, skipped + 4, 1}},
                  first_level,
                  {{first, 0, 0}, {end, 2, 1}}},
                 VK_FILTER_LINEAR);
    };
    blit(whole, 0, width);
    // From the last columns no whole call fits the source, so these take the general path.
    for (int32_t x = width - 8; x < width; ++x) blit(in_steps, x, x + 1);
    for (uint32_t i = 0; i < 16; ++i) {
      using Words = std::array<uint32_t, 4>;
      const uint32_t x = width - 8 + i % 8;
      CAPTURE(seed, format.format, i);
      const auto is_same = [](uint32_t a, uint32_t b) {
        return a == b || (std::isnan(std::bit_cast<float>(a)) && std::isnan(std::bit_cast<float>(b)));
      };
      REQUIRE(std::ranges::equal(whole.get<Words>(x, i / 8), in_steps.get<Words>(x, i / 8), is_same));
    }
  }
}

}  // namespace tuff::texel::test
