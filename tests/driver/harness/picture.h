// Pixels read back from the device, and comparing them with a rule.
//
//   CHECK(mismatches(picture, [](int x, int y) { return x < y ? red : clear; }) == "");
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "tests/driver/harness/resources.h"

namespace tuff::test {

using Vec4 = std::array<float, 4>;
using Bytes4 = std::array<uint8_t, 4>;

constexpr Vec4 clear{0, 0, 0, 0};
constexpr Vec4 red{1, 0, 0, 1};
constexpr Vec4 green{0, 1, 0, 1};
constexpr Vec4 blue{0, 0, 1, 1};

// Vulkan lets a conversion to a normalised format round either way.
constexpr float unorm8_step = 1.0F / 255;

struct Picture {
  int width;
  std::vector<Vec4> pixels;

  Vec4 at(int x, int y) const { return pixels.at(y * width + x); }
};

// The image's format is R8G8B8A8_UNORM or R32G32B32A32_SFLOAT.
Picture read_picture(Gpu& gpu, const Image& image, uint32_t level = 0);

// A pixel's expected colour, or nothing where the spec allows several.
using PixelRule = std::function<std::optional<Vec4>(int x, int y)>;

// Empty if every pixel follows the rule. Otherwise it says how many do not, and shows the first few.
std::string mismatches(const Picture& picture, const PixelRule& expected, float tolerance = 0);
std::string mismatches(const Picture& picture, const Vec4& everywhere, float tolerance = 0);
std::string mismatches(const std::vector<Vec4>& values, const std::vector<Vec4>& expected, float tolerance = 0);

// A rectangle of pixels. It holds neither `right` nor `bottom`.
struct Box {
  int left, top, right, bottom;

  bool holds(int x, int y) const { return x >= left && x < right && y >= top && y < bottom; }
};

}  // namespace tuff::test
