// Seeded choices for random tests, the same with every standard library.
#pragma once

#include <cfloat>
#include <cmath>
#include <cstdlib>
#include <initializer_list>
#include <random>
#include <vector>

#include "texel/format.h"

namespace tuff::test {

// A longer search is RASTER_SEEDS=20000 raster_tests "[random]".
inline uint32_t seed_count() {
  const char* const asked = std::getenv("RASTER_SEEDS");
  return asked != nullptr ? static_cast<uint32_t>(std::strtoul(asked, nullptr, 10)) : 150;
}

class Dice {
 public:
  explicit Dice(uint32_t seed) : engine_(seed) {}

  uint32_t bits() { return static_cast<uint32_t>(engine_()); }
  uint32_t below(size_t limit) { return static_cast<uint32_t>(bits() % limit); }
  bool one_in(uint32_t count) { return below(count) == 0; }
  float between(float low, float high) { return low + (high - low) * static_cast<float>(bits() >> 8) * 0x1p-24F; }
  double power_of_ten(float low, float high) { return std::pow(10.0, between(low, high)); }

  template <class T>
  T one_of(std::initializer_list<T> values) {
    return values.begin()[below(values.size())];
  }
  template <class Enum>
  Enum up_to(Enum last) {
    return static_cast<Enum>(below(static_cast<uint32_t>(last) + 1));
  }

  float special() {
    return one_of({0.0F, -0.0F, 1.0F, -1.0F, INFINITY, -INFINITY, NAN, FLT_MAX, -FLT_MAX, 1e-42F, 7e4F, 3e-6F});
  }

 private:
  std::mt19937 engine_;
};

// The formats that have a feature in images of optimal tiling or in buffers.
inline std::vector<VkFormat> formats_with(VkFormatFeatureFlags2 feature) {
  std::vector<VkFormat> formats;
  const auto consider = [&](VkFormat first, VkFormat last) {
    for (uint32_t number = first; number <= last; ++number) {
      const texel::FormatFeatures features = texel::format_features(static_cast<VkFormat>(number));
      if (((features.optimal | features.buffer) & feature) != 0) formats.push_back(static_cast<VkFormat>(number));
    }
  };
  consider(VK_FORMAT_R4G4_UNORM_PACK8, VK_FORMAT_D32_SFLOAT_S8_UINT);
  consider(VK_FORMAT_R10X6_UNORM_PACK16, VK_FORMAT_R12X4G12X4B12X4A12X4_UNORM_4PACK16);
  consider(VK_FORMAT_A4R4G4B4_UNORM_PACK16, VK_FORMAT_A4B4G4R4_UNORM_PACK16);
  consider(VK_FORMAT_A1B5G5R5_UNORM_PACK16, VK_FORMAT_A8_UNORM);
  return formats;
}

}  // namespace tuff::test
