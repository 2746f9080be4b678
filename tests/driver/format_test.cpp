#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

struct Encoding {
  VkFormat format;
  size_t size_bytes;
  uint64_t bits;
  Vec4 value;
};

// Values that each format holds exactly, worked out from Vulkan's "Formats" and "Fixed-Point Data Conversions".
const std::vector<Encoding> encodings{
    {VK_FORMAT_R8_UNORM, 1, 0x33, {0.2F, 0, 0, 1}},
    {VK_FORMAT_R8G8_UNORM, 2, 0xFF66, {0.4F, 1, 0, 1}},
    {VK_FORMAT_R8G8B8A8_UNORM, 4, 0xCC996633, {0.2F, 0.4F, 0.6F, 0.8F}},
    {VK_FORMAT_B8G8R8A8_UNORM, 4, 0xCC996633, {0.6F, 0.4F, 0.2F, 0.8F}},
    {VK_FORMAT_R8G8B8A8_SNORM, 4, 0x7F400081, {-1, 0, 64.0F / 127, 1}},
    // ((128 / 255 + 0.055) / 1.055)^2.4, and 5 / 255 / 12.92 on the linear part. Alpha is not encoded.
    {VK_FORMAT_R8G8B8A8_SRGB, 4, 0x33FF0580, {0.2158605F, 0.0015176F, 1, 0.2F}},
    {VK_FORMAT_B8G8R8A8_SRGB, 4, 0x33FF0580, {1, 0.0015176F, 0.2158605F, 0.2F}},
    {VK_FORMAT_R5G6B5_UNORM_PACK16, 2, 0xFAA1, {1, 21.0F / 63, 1.0F / 31, 1}},
    {VK_FORMAT_A2B10G10R10_UNORM_PACK32, 4, 0x800557FF, {1, 341.0F / 1023, 0, 2.0F / 3}},
    {VK_FORMAT_R16G16_UNORM, 4, 0x3333FFFF, {1, 0.2F, 0, 1}},
    {VK_FORMAT_R16_SFLOAT, 2, 0xC100, {-2.5F, 0, 0, 1}},
    {VK_FORMAT_R16G16B16A16_SFLOAT, 8, 0x7BFF'3800'0000'3C00, {1, 0, 0.5F, 65504}},
    {VK_FORMAT_B10G11R11_UFLOAT_PACK32, 4, 0x702103C0, {1, 3, 0.5F, 1}},
    {VK_FORMAT_R32_SFLOAT, 4, 0xBFC00000, {-1.5F, 0, 0, 1}},
    {VK_FORMAT_R32G32_SFLOAT, 8, 0x40400000'3E800000, {0.25F, 3, 0, 1}},
};

TEST_CASE("the common formats are sampled and rendered as the spec encodes them", "[driver]") {
  Gpu gpu;
  for (const auto& [format, size_bytes, bits, value] : encodings) {
    CAPTURE(format);
    const Image texture = make_image(gpu, {format});
    write(gpu, texture, std::vector{bits});
    const auto found = evaluate(gpu, "sampler2D", sampled(texture, make_sampler(gpu)), "textureLod(t, p.xy, 0)", {{}});
    CHECK(mismatches(found, {value}, 1e-3F) == "");

    Canvas canvas(gpu, {.size = 1, .colour_formats = {format}});
    canvas.draw(canvas.everywhere(value));
    canvas.end();
    uint64_t rendered = 0;
    const Buffer texel = download(gpu, canvas.colours[0], size_bytes, {});
    gpu.finish();
    std::memcpy(&rendered, texel.mapped, size_bytes);
    CHECK(rendered == bits);
  }
}

TEST_CASE("integer formats are extended by their sign", "[driver]") {
  Gpu gpu;
  const auto fetch = [&](VkFormat format, const char* type) {
    const Image texture = make_image(gpu, {format});
    write(gpu, texture, Words{0xFFFE0003});
    return evaluate(gpu, type, sampled(texture, make_sampler(gpu)), "vec4(texelFetch(t, ivec2(p), 0))", {{}});
  };
  CHECK(mismatches(fetch(VK_FORMAT_R16G16_SINT, "isampler2D"), {{3, -2, 0, 1}}) == "");
  CHECK(mismatches(fetch(VK_FORMAT_R8G8B8A8_UINT, "usampler2D"), {{3, 0, 254, 255}}) == "");
}

TEST_CASE("depth formats are sampled as their depth", "[driver]") {
  const auto [format, bits] = GENERATE(table<VkFormat, uint32_t>(
      {{VK_FORMAT_D16_UNORM, 0x3333}, {VK_FORMAT_X8_D24_UNORM_PACK32, 0x333333}, {VK_FORMAT_D32_SFLOAT, 0x3E4CCCCD}}));
  CAPTURE(format);
  Gpu gpu;
  const Image texture = make_image(gpu, {format});
  write(gpu, texture, Words{bits});
  const auto found = evaluate(gpu, "sampler2D", sampled(texture, make_sampler(gpu)), "textureLod(t, p.xy, 0)", {{}});
  CHECK(found[0][0] == Approx(0.2).margin(1e-6));
}

TEST_CASE("a normalised attachment clamps what it is given", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu);
  canvas.draw(canvas.everywhere({7, -3, -1e20F, 1e20F}));
  CHECK(mismatches(canvas.picture(), red) == "");
}

TEST_CASE("a texel buffer converts from its view's format and offset", "[driver]") {
  Gpu gpu;
  Words texels(66);
  texels.back() = 0xFF00FF00;
  VkBufferView view = gpu.create(vkCreateBufferView, vkDestroyBufferView,
                                 {VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, nullptr, 0,
                                  make_buffer(gpu, texels).handle, VK_FORMAT_R8G8B8A8_UNORM, 256, VK_WHOLE_SIZE});
  const Descriptor descriptor{.type = VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, .texel_buffer = view};
  CHECK(mismatches(evaluate(gpu, "samplerBuffer", descriptor, "texelFetch(t, int(p.x))", {{0}, {1}}), {clear, green}) ==
        "");
}

}  // namespace
}  // namespace tuff::test
