#include "bench/textures.h"

#include <glm/gtc/packing.hpp>

#include "examples/support/procedural.h"

namespace bench {
namespace {

constexpr uint32_t texture_size = 1024;
constexpr VkImageUsageFlags texture_usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;

class BitWriter {
 public:
  void put(uint32_t value, uint32_t bits) {
    for (uint32_t bit = 0; bit < bits; ++bit, ++count_) {
      if (count_ % 8 == 0) bytes_.push_back(0);
      bytes_.back() |= ((value >> bit) & 1) << (count_ % 8);
    }
  }
  [[nodiscard]] const std::vector<uint8_t>& bytes() const { return bytes_; }

 private:
  std::vector<uint8_t> bytes_;
  size_t count_ = 0;
};

// A crude encoder: the corners of the block's bounding box are its endpoints, and indices follow the green channel.
void encode_block(BitWriter& out, VkFormat format, const std::array<glm::uvec4, 16>& texels) {
  glm::uvec4 low(255);
  glm::uvec4 high(0);
  for (const glm::uvec4& texel : texels) {
    low = glm::min(low, texel);
    high = glm::max(high, texel);
  }
  const auto step = [&](const glm::uvec4& texel, uint32_t steps) {
    return (high.g - texel.g) * steps / (high.g - low.g + 1);
  };
  const auto put_channel = [&](int channel) {
    out.put(high[channel] | (low[channel] << 8), 16);
    for (const glm::uvec4& texel : texels) out.put(std::array{0U, 2U, 3U, 4U, 5U, 1U}[step(texel, 6)], 3);
  };
  if (format == VK_FORMAT_BC7_UNORM_BLOCK) {
    out.put(1 << 6, 7);  // Mode 6.
    for (int channel = 0; channel < 4; ++channel) out.put((high[channel] >> 1) | (low[channel] >> 1 << 7), 14);
    out.put(0, 2);
    out.put(std::min(step(texels[0], 16), 7U), 3);
    for (size_t index = 1; index < 16; ++index) out.put(step(texels[index], 16), 4);
  } else if (format == VK_FORMAT_BC4_UNORM_BLOCK || format == VK_FORMAT_BC5_UNORM_BLOCK) {
    put_channel(0);
    if (format == VK_FORMAT_BC5_UNORM_BLOCK) put_channel(1);
  } else {
    if (format == VK_FORMAT_BC3_UNORM_BLOCK) put_channel(3);
    for (const glm::uvec4& end : {high, low}) out.put((end.b >> 3) | (end.g >> 2 << 5) | (end.r >> 3 << 11), 16);
    for (const glm::uvec4& texel : texels) out.put(std::array{0U, 2U, 1U}[step(texel, 3)], 2);
  }
}

gfx::Picture halve(const gfx::Picture& picture) {
  gfx::Picture half = gfx::Picture::blank(picture.width / 2, picture.height / 2);
  for (size_t index = 0; index < half.rgba.size(); ++index) {
    const size_t row_bytes = size_t{4} * picture.width;
    const uint8_t* first =
        &picture.rgba[(index / 4 / half.width * 2 * row_bytes) + (index / 4 % half.width * 8) + (index % 4)];
    half.rgba[index] = (first[0] + first[4] + first[row_bytes] + first[row_bytes + 4] + 2) / 4;
  }
  return half;
}

}  // namespace

gfx::Picture blotches(uint32_t size, int seed) {
  return gfx::paint(size, [seed](glm::vec2 uv) {
    const float broad = gfx::tiling_noise(uv, {8, 8}, seed, 1);
    const float fine = 0.3F * gfx::tiling_noise(uv, {64, 64}, seed + 1, 1);
    return 0.55F + 0.4F * glm::vec4(broad + fine, fine - (0.5F * broad), (broad * broad) - fine, broad);
  });
}

gfx::Binding blotched_texture(gfx::Device& device, int seed, VkFormat format) {
  return gfx::sampled_image(gfx::make_texture(device, blotches(texture_size, seed), format), gfx::make_sampler(device));
}

gfx::Image compressed_blotches(gfx::Device& device, int seed, VkFormat format) {
  gfx::Picture picture = blotches(texture_size, seed);
  const gfx::ImageInfo info{
      .extent = {texture_size, texture_size}, .format = format, .usage = texture_usage, .levels = 9};
  return gfx::make_texture(device, info, [&](uint32_t level, uint32_t) {
    if (level > 0) picture = halve(picture);
    BitWriter out;
    const size_t across = picture.width / 4;
    for (size_t block = 0; block < across * across; ++block) {
      std::array<glm::uvec4, 16> texels{};
      for (size_t index = 0; index < 16; ++index) {
        const size_t x = (block % across * 4) + (index % 4);
        const size_t y = (block / across * 4) + (index / 4);
        const uint8_t* rgba = &picture.rgba[4 * ((y * picture.width) + x)];
        texels[index] = {rgba[0], rgba[1], rgba[2], rgba[3]};
      }
      encode_block(out, format, texels);
    }
    return out.bytes();
  });
}

gfx::Image sky_cube(gfx::Device& device) {
  const gfx::ImageInfo info{.extent = {128, 128},
                            .format = VK_FORMAT_R16G16B16A16_SFLOAT,
                            .usage = texture_usage,
                            .levels = 8,
                            .is_cube = true};
  return gfx::make_texture(device, info, [](uint32_t level, uint32_t face) {
    const uint32_t size = 128 >> level;
    BitWriter out;
    for (uint32_t index = 0; index < size * size; ++index) {
      const glm::vec2 st = (glm::vec2(index % size, index / size) + 0.5F) * (2.0F / static_cast<float>(size)) - 1.0F;
      const std::array<glm::vec3, 6> toward{{{1, -st.y, -st.x},
                                             {-1, -st.y, st.x},
                                             {st.x, 1, st.y},
                                             {st.x, -1, -st.y},
                                             {st.x, -st.y, 1},
                                             {-st.x, -st.y, -1}}};
      const glm::vec3 direction = glm::normalize(toward.at(face));
      const float cloud = std::sin(9 * direction.x) * std::sin(7 * direction.z) / static_cast<float>(1 + level);
      const glm::vec4 color(glm::vec3(0.5F, 0.7F, 1) * (1 + (0.8F * direction.y)) + 0.2F * cloud, 1);
      for (int channel = 0; channel < 4; ++channel) out.put(glm::packHalf1x16(color[channel]), 16);
    }
    return out.bytes();
  });
}

}  // namespace bench
