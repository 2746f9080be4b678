// Seeded random formats, images and samplers, for the tests that set each fast path beside a general one.
#pragma once

#include <vector>

#include "tests/texel/fixture.h"

namespace tuff::texel::test {

// 300, or what TEXEL_SEEDS says.
uint32_t seed_count();

// Every format that can be sampled without a conversion and has channels of up to 32 bits.
const std::vector<VkFormat>& sampled_formats();

class Random {
 public:
  explicit Random(uint32_t seed) : engine(seed) {}

  uint32_t below(uint32_t limit) { return engine() % limit; }
  bool one_in(uint32_t count) { return below(count) == 0; }
  int32_t between(int32_t low, int32_t high) { return low + static_cast<int32_t>(below(high - low + 1)); }
  template <class Enum>
  Enum any_of_first(uint32_t count) {
    return static_cast<Enum>(below(count));
  }
  Guard guard() { return any_of_first<Guard>(2); }
  uint32_t lanes() { return one_in(3) ? 1 + below(0xFFFF) : 0xFFFF; }

  // Small, and often a power of two.
  ImageDescription image(VkFormat format, ImageDim dim, bool arrayed);
  ViewDescription view(const TestImage& image, ImageDim dim);
  // One that is valid for the format.
  SamplerState sampler(const FormatInfo& format);

  // Float channels get infinities, zeros of both signs, denormals and the largest values, and NaN if it is allowed.
  void fill(TestImage& image, bool allows_nan = true);

  std::mt19937 engine;
};

// Equal, with zeros of one sign; or both NaN; or else finite and within `margin`.
bool agree(double got, double expected, double margin);

}  // namespace tuff::texel::test
