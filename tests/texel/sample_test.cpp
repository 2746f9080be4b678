#include <algorithm>
#include <cmath>

#include "tests/support/catch.h"
#include "tests/texel/fixture.h"

namespace tuff::texel::test {
namespace {

using Exact = std::array<double, 4>;

float random_between(std::mt19937& random, float low, float high) {
  return low + (high - low) * static_cast<float>(random() % 65521) / 65521;
}

// The "Wrapping Operation" of the specification. Under a border the index may stay outside.
int wrap_index(VkSamplerAddressMode mode, int index, int size) {
  const auto modulo = [](int value, int period) { return (value % period + period) % period; };
  const auto mirror = [](int value) { return value >= 0 ? value : -(1 + value); };
  switch (mode) {
    case VK_SAMPLER_ADDRESS_MODE_REPEAT:
      return modulo(index, size);
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT:
      return size - 1 - mirror(modulo(index, 2 * size) - size);
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE:
      return std::clamp(index, 0, size - 1);
    case VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE:
      return std::min(mirror(index), size - 1);
    default:
      return index;
  }
}

// Fills the image with values from 0 to 1, and evaluates the specification's filters on them in doubles.
class ReferenceImage {
 public:
  ReferenceImage(const ImageDescription& description, std::mt19937& random) : stored(description) {
    if (find_format(description.format)->is_compressed()) {
      stored.fill_randomly(random);
      return;
    }
    for (uint32_t level = 0; level < description.levels; ++level) {
      const Surface surface = stored.image.surface(color, level);
      for (uint32_t i = 0; i < surface.width * surface.height * surface.layers; ++i) {
        VkClearColorValue value;
        for (float& channel : value.float32) channel = random_between(random, 0, 1);
        std::memcpy(
            surface.element(i % surface.width, i / surface.width % surface.height, i / surface.width / surface.height),
            encode_clear_value(*surface.format, value).data(), surface.format->element_bytes);
      }
    }
  }

  [[nodiscard]] Exact sample(const ImageView& view, const SamplerState& sampler, const ImageCall& call,
                             uint32_t lane) const {
    const double lod = std::bit_cast<float>(call.lod.lane[lane]);
    const VkFilter filter = lod <= 0 ? sampler.mag_filter : sampler.min_filter;
    double level = std::clamp(lod, 0.0, stored.image.description().levels - 1.0);
    if (sampler.mipmap_mode == VK_SAMPLER_MIPMAP_MODE_NEAREST) level = std::ceil(level + 0.5) - 1;
    Exact sum{};
    for (const double whole : {std::floor(level), std::floor(level) + 1}) {
      for (int corner = 0; corner < 8; ++corner) {
        add_tap(sum, 1 - std::abs(level - whole),
                {view, sampler, call, lane, filter, static_cast<uint32_t>(whole), corner});
      }
    }
    return sum;
  }

  TestImage stored;

 private:
  struct Tap {
    const ImageView& view;
    const SamplerState& sampler;
    const ImageCall& call;
    uint32_t lane;
    VkFilter filter;
    uint32_t level;
    int corner;
  };

  void add_tap(Exact& sum, double weight, const Tap& tap) const {
    const base::ImageOptions options = tap.call.options;
    const VkExtent3D extent = stored.image.extent_texels(color, tap.level);
    const std::array<uint32_t, 3> size{extent.width, extent.height, extent.depth};
    const int axes = options.dim == ImageDim::d1 ? 1 : options.dim == ImageDim::d2 ? 2 : 3;
    const auto coordinate = [&](int axis) {
      return double{std::bit_cast<float>(tap.call.coordinate[axis].lane[tap.lane])};
    };
    if (tap.corner >> axes != 0) return;
    std::array<int32_t, 3> index{};
    for (int axis = 0; axis < axes; ++axis) {
      double u = coordinate(axis) * size[axis] +
                 (options.has_offset ? static_cast<int32_t>(tap.call.offset[axis].lane[tap.lane]) : 0);
      u = tap.filter == VK_FILTER_LINEAR ? u - 0.5 : std::floor(u);
      const double whole = std::floor(u) + (tap.corner >> axis & 1);
      weight *= 1 - std::abs(u - whole);
      index[axis] = wrap_index(tap.sampler.address_modes[axis], static_cast<int>(whole), static_cast<int>(size[axis]));
    }
    if (weight == 0) return;
    if (options.arrayed)
      index[axes] = std::clamp<int32_t>(std::lrint(coordinate(axes)), 0, stored.image.description().layers - 1);
    ImageCall read = call_at_texel({.dim = options.dim, .lod_mode = LodMode::given, .arrayed = options.arrayed}, index);
    read.lod.lane.fill(tap.level);
    run(ImageOp::fetch, tap.view, {}, read);  // Outside the image, a fetch gives what a transparent black border does.
    for (size_t i = 0; i < 4; ++i) sum[i] += weight * result(read)[i];
  }
};

SamplerState random_sampler(std::mt19937& random) {
  SamplerState sampler = sampler_with(random() % 4 == 0 ? VK_FILTER_NEAREST : VK_FILTER_LINEAR);
  if (random() % 4 == 0) sampler.mag_filter = VK_FILTER_NEAREST;
  sampler.mipmap_mode = static_cast<VkSamplerMipmapMode>(random() % 2);
  for (VkSamplerAddressMode& mode : sampler.address_modes) mode = static_cast<VkSamplerAddressMode>(random() % 7 % 5);
  if (random() % 2 == 0) sampler.address_modes[1] = sampler.address_modes[0];
  return sampler;
}

ImageCall random_call(std::mt19937& random, base::ImageOptions options) {
  ImageCall call = call_at(options, {});
  const uint32_t lanes_per_level = std::array{1, 4, 16}[random() % 3];
  for (uint32_t lane = 0; lane < 16; ++lane) {
    for (size_t axis = 0; axis < 3; ++axis) {
      call.coordinate[axis].lane[lane] =
          bits_of(random() % 2 == 0 ? random_between(random, 0, 1) : random_between(random, -2, 3));
      call.offset[axis].lane[lane] = random() % 16 - 8;
    }
    call.lod.lane[lane] =
        lane % lanes_per_level == 0 ? bits_of(random_between(random, -1, 4)) : call.lod.lane[lane - 1];
  }
  return call;
}

// Each level holds its own number.
void number_levels(TestImage& image) {
  for (uint32_t level = 0; level < image.image.description().levels; ++level) {
    const Surface surface = image.image.surface(color, level);
    fill_surface(surface, 0, {{}, {surface.width, surface.height}}, {bits_of(static_cast<float>(level))});
  }
}

// Quad q steps by `steps[q]` along x and along y.
ImageCall call_with_steps(const std::array<std::array<float, 2>, 4>& steps) {
  ImageCall call = call_at({.lod_mode = LodMode::implicit}, {});
  for (uint32_t lane = 0; lane < 16; ++lane) {
    for (uint32_t axis = 0; axis < 2; ++axis)
      call.coordinate[axis].lane[lane] = bits_of(0.5F + ((lane >> axis & 1) != 0 ? steps[lane / 4][axis] : 0));
  }
  return call;
}

}  // namespace

#define TUFF_FILTERED_FORMATS                                                                                      \
  VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_R8_UNORM, VK_FORMAT_A8_UNORM, VK_FORMAT_R8G8_UNORM, \
      VK_FORMAT_D16_UNORM, VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R32_SFLOAT, VK_FORMAT_R5G6B5_UNORM_PACK16,     \
      VK_FORMAT_R32G32B32_SFLOAT, VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_FORMAT_BC4_UNORM_BLOCK

TEST_CASE("random samples match the specification's formulas", "[texel]") {
  const VkFormat format = GENERATE(TUFF_FILTERED_FORMATS);
  const ImageDim dim = GENERATE(ImageDim::d1, ImageDim::d2, ImageDim::d3);
  const auto [width, levels] = GENERATE(std::pair{13U, 4U}, std::pair{16U, 4U}, std::pair{5U, 1U});
  std::mt19937 random(format);
  const bool is_3d = dim == ImageDim::d3;
  const ReferenceImage reference({.type = static_cast<VkImageType>(dim),
                                  .format = format,
                                  .extent = {width, dim == ImageDim::d1 ? 1U : 8U, is_3d ? 5U : 1U},
                                  .levels = levels,
                                  .layers = is_3d ? 1U : 3U},
                                 random);
  ViewDescription description = reference.stored.whole(is_3d ? VK_IMAGE_VIEW_TYPE_3D : VK_IMAGE_VIEW_TYPE_2D_ARRAY);
  for (int round = 0; round < (dim == ImageDim::d2 ? 40 : 8); ++round) {
    description.components = {.r = static_cast<VkComponentSwizzle>(random() % 7),
                              .a = static_cast<VkComponentSwizzle>(random() % 7)};
    const ImageView view(reference.stored.image, description);
    const SamplerState sampler = random_sampler(random);
    ImageCall call = random_call(
        random,
        {.dim = dim, .lod_mode = LodMode::given, .arrayed = !is_3d && round % 2 == 0, .has_offset = round % 3 == 0});
    run(ImageOp::sample, view, sampler, call);
    double error = 0;
    for (uint32_t lane = 0; lane < 16; ++lane) {
      const Exact expected = reference.sample(view, sampler, call, lane);
      for (size_t i = 0; i < 4; ++i) error += std::max(0.0, std::abs(result(call, lane)[i] - expected[i]) - 4.0 / 512);
    }
    CAPTURE(format, dim, round);
    REQUIRE(error == 0);  // Each of up to four weights is rounded to eight bits.
  }
}

TEST_CASE("a quad's result does not depend on the other lanes of its call", "[texel]") {
  const VkFormat format = GENERATE(TUFF_FILTERED_FORMATS);
  std::mt19937 random(format);
  const ReferenceImage reference({.format = format, .extent = {16, 16, 1}, .levels = 5, .layers = 6}, random);
  const ImageView view(reference.stored.image, reference.stored.whole(VK_IMAGE_VIEW_TYPE_CUBE));
  for (uint32_t round = 0; round < 200; ++round) {
    SamplerState sampler = random_sampler(random);
    sampler.max_anisotropy = round % 5 == 0 ? 8 : 1;
    const base::ImageOptions options{.dim = round % 3 == 0 ? ImageDim::cube : ImageDim::d2,
                                     .lod_mode = static_cast<LodMode>(1 + random() % 3)};
    ImageCall shared = random_call(random, options);
    ImageCall alone = random_call(random, options);
    const uint32_t from = 4 * (round % 4);
    for (uint32_t lane = 0; lane < 4; ++lane) {
      for (size_t axis = 0; axis < 3; ++axis)
        alone.coordinate[axis].lane[8 + lane] = shared.coordinate[axis].lane[from + lane];
      alone.lod.lane[8 + lane] = shared.lod.lane[from + lane];
    }
    alone.lanes = 0x0600;
    run(ImageOp::sample, view, sampler, shared);
    run(ImageOp::sample, view, sampler, alone);
    CAPTURE(format, round);
    REQUIRE(result_words(alone, 9) == result_words(shared, from + 1));
  }
}

TEST_CASE("a flat colour is filtered to the code that it was stored as", "[texel]") {
  const VkFormat format = GENERATE(VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB);
  TestImage image({.format = format, .extent = {2, 2, 1}});
  for (uint32_t code = 0; code < 256; ++code) {
    fill_surface(image.image.surface(color, 0), 0, {{}, {2, 2}}, {code * 0x01010101});
    ImageCall call = call_at({}, {0.37F, 0.61F});
    run(ImageOp::sample, ImageView(image.image, image.whole()), sampler_with(VK_FILTER_LINEAR), call);
    REQUIRE(encode_clear_value(*find_format(format), std::bit_cast<VkClearColorValue>(result(call)))[0] ==
            code * 0x01010101);
    if (code == 255) CHECK(result(call) == Rgba{1, 1, 1, 1});
  }
}

TEST_CASE("each quad's level is the logarithm of its longer step", "[texel]") {
  TestImage image({.format = VK_FORMAT_R32_SFLOAT, .extent = {64, 32, 1}, .levels = 7});
  number_levels(image);
  const ImageView view(image.image, image.whole());
  SamplerState sampler = sampler_with(VK_FILTER_LINEAR);
  sampler.mipmap_mode = VK_SAMPLER_MIPMAP_MODE_LINEAR;
  ImageCall call = call_with_steps({{{0, 0}, {4.0F / 64, 1.0F / 32}, {1.0F / 64, -6.0F / 32}, {9, 9}}});
  const auto levels = [&](ImageOp op) {
    run(op, view, sampler, call);
    return Rgba{result(call, 0)[0], result(call, 5)[0], result(call, 10)[0], result(call, 15)[0]};
  };
  for (const ImageOp op : {ImageOp::sample, ImageOp::query_lod}) {
    const Rgba read = levels(op);
    CHECK(Rgba{read[0], read[1], read[3]} == Rgba{0, 2, 6});
    CHECK(read[2] == Approx(std::log2(6)).margin(1.0 / 256));
  }
  SECTION("the bias comes before the clamps") {
    sampler.lod_bias = 1;
    sampler.min_lod = 0.5F;
    sampler.max_lod = 3.25F;
    CHECK(levels(ImageOp::sample) == Rgba{0.5F, 3, 3.25F, 3.25F});
  }
  SECTION("anisotropy takes the level from the shorter step") {
    sampler.max_anisotropy = 16;
    CHECK(levels(ImageOp::sample)[1] == 0);
    sampler.max_anisotropy = 2;
    CHECK(levels(ImageOp::sample)[1] == 1);
  }
}

TEST_CASE("anisotropic taps average along the long side only", "[texel]") {
  TestImage image({.format = VK_FORMAT_R32_SFLOAT, .extent = {16, 16, 1}});
  for (uint32_t y = 0; y < 16; ++y) image.set(6, y, 1.0F);
  SamplerState sampler = sampler_with(VK_FILTER_LINEAR);
  sampler.max_anisotropy = 4;
  ImageCall call = call_with_steps({{{4.0F / 16, 1.0F / 16}, {1.0F / 16, 4.0F / 16}}});
  run(ImageOp::sample, ImageView(image.image, image.whole()), sampler, call);
  CHECK(result(call, 0)[0] == Approx(0.25));
  CHECK(result(call, 4)[0] == 0);
}

TEST_CASE("operations on the four texels around a point", "[texel]") {
  TestImage image({.format = VK_FORMAT_D32_SFLOAT, .extent = {2, 2, 1}});
  for (uint32_t i = 0; i < 4; ++i) image.set(i % 2, i / 2, static_cast<float>(i + 1));
  SamplerState sampler = sampler_with(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER);
  const auto evaluate = [&](ImageOp op, base::ImageOptions options, Rgba at) {
    ImageCall call = call_at(options, at);
    call.reference.lane.fill(bits_of(2));
    run(op, ImageView(image.image, image.whole()), sampler, call);
    return result(call);
  };
  SECTION("a gather starts at the bottom left and turns anticlockwise") {
    CHECK(evaluate(ImageOp::gather, {}, {0.5F, 0.5F}) == Rgba{3, 4, 2, 1});
    CHECK(evaluate(ImageOp::gather, {.gather_component = 3}, {0.5F, 0.5F}) == Rgba{1, 1, 1, 1});
  }
  SECTION("texels are compared before they are filtered, and so is the border") {
    sampler.compare_op = VK_COMPARE_OP_LESS_OR_EQUAL;
    CHECK(evaluate(ImageOp::sample, {.has_reference = true}, {0.5F, 0.5F})[0] == 0.75F);
    CHECK(evaluate(ImageOp::sample, {.has_reference = true}, {1, 0.5F})[0] == 0.5F);
    CHECK(evaluate(ImageOp::gather, {.has_reference = true}, {0.5F, 0.5F}) == Rgba{1, 1, 1, 0});
  }
  SECTION("a reduction leaves out texels of no weight") {
    sampler.reduction = VK_SAMPLER_REDUCTION_MODE_MAX;
    CHECK(evaluate(ImageOp::sample, {}, {0.3F, 0.3F})[0] == 4);
    CHECK(evaluate(ImageOp::sample, {}, {0.3F, 0.25F})[0] == 2);
  }
  SECTION("a border has only the format's channels") {
    sampler.border_color = VK_BORDER_COLOR_FLOAT_CUSTOM_EXT;
    sampler.custom_border_color = {{5, 6, 7, 8}};
    CHECK(evaluate(ImageOp::sample, {}, {9, 9}) == Rgba{5, 0, 0, 1});
  }
  SECTION("integers where floats belong are converted by value") {
    sampler.border_color = VK_BORDER_COLOR_INT_CUSTOM_EXT;
    sampler.custom_border_color = {.int32 = {-5, 6, 7, 8}};
    CHECK(evaluate(ImageOp::sample, {}, {9, 9}) == Rgba{-5, 0, 0, 1});
    CHECK(std::bit_cast<int32_t>(evaluate(ImageOp::sample, {.wants_integers = 1}, {0.5F, 0.5F})[0]) == 2);
  }
  SECTION("unnormalised coordinates count texels") {
    sampler.unnormalized_coordinates = true;
    CHECK(evaluate(ImageOp::sample, {}, {1, 1.5F})[0] == 3.5F);
  }
}

}  // namespace tuff::texel::test
