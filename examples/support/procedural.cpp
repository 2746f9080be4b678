#include "examples/support/procedural.h"

namespace gfx {
namespace {

uint32_t scramble(int x, int y, int seed) {
  uint32_t bits = (static_cast<uint32_t>(x) * 0x9E3779B1U) ^ (static_cast<uint32_t>(y) * 0x85EBCA77U) ^
                  (static_cast<uint32_t>(seed + 1) * 0xC2B2AE3DU);
  bits = (bits ^ (bits >> 15)) * 0x2C1B3C6DU;
  bits = (bits ^ (bits >> 13)) * 0x297A2D39U;
  return bits ^ (bits >> 16);
}

}  // namespace

float hash(int x, int y, int seed) { return static_cast<float>(scramble(x, y, seed) >> 8) * 0x1p-24F; }

float noise(glm::vec2 point, int seed, glm::ivec2 period) {
  const glm::vec2 floored = glm::floor(point);
  const glm::ivec2 cell(floored);
  const glm::vec2 within = point - floored;
  const auto ramp = [&](int right, int up) {
    const uint32_t bits = scramble((cell.x + right) & (period.x - 1), (cell.y + up) & (period.y - 1), seed);
    const glm::vec2 slope = glm::vec2(bits & 0xFFFFU, bits >> 16) * 0x1p-15F - 1.0F;
    return glm::dot(slope, within - glm::vec2(right, up));
  };
  const glm::vec2 weight = within * within * (3.0F - 2.0F * within);
  return 1.6F *
         glm::mix(glm::mix(ramp(0, 0), ramp(1, 0), weight.x), glm::mix(ramp(0, 1), ramp(1, 1), weight.x), weight.y);
}

float fractal_noise(glm::vec2 point, int seed, int octaves, float gain, glm::ivec2 period) {
  float sum = 0;
  float strength = 1;
  for (int octave = 0; octave < octaves; ++octave) {
    sum += strength * noise(point, seed + (101 * octave), period);
    point = point * 2.0F + 0.37F;  // The shift keeps the octaves' zeros from lining up.
    period *= 2;
    strength *= gain;
  }
  return sum;
}

Picture paint(uint32_t size, const std::function<glm::vec4(glm::vec2)>& color) {
  Picture picture = Picture::blank(size, size);
  auto byte = picture.rgba.begin();
  for (uint32_t y = 0; y < size; ++y) {
    for (uint32_t x = 0; x < size; ++x) {
      const glm::vec2 uv = (glm::vec2(x, y) + 0.5F) / static_cast<float>(size);
      const glm::vec4 texel = glm::clamp(color(uv), 0.0F, 1.0F) * 255.0F + 0.5F;
      for (int channel = 0; channel < 4; ++channel) *byte++ = static_cast<uint8_t>(texel[channel]);
    }
  }
  return picture;
}

}  // namespace gfx
