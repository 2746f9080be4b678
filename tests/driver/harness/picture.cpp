#include "tests/driver/harness/picture.h"

#include <algorithm>
#include <cmath>
#include <sstream>

namespace tuff::test {
namespace {

std::string to_text(const Vec4& colour) {
  std::ostringstream text;
  text << '(' << colour[0] << ", " << colour[1] << ", " << colour[2] << ", " << colour[3] << ')';
  return text.str();
}

}  // namespace

Picture read_picture(Gpu& gpu, const Image& image, uint32_t level) {
  Picture picture{static_cast<int>(copy_region(image.shape, {level}).imageExtent.width), {}};
  if (image.shape.format == VK_FORMAT_R32G32B32A32_SFLOAT) {
    picture.pixels = read<Vec4>(gpu, image, {level});
    return picture;
  }
  for (const auto [r, g, b, a] : read<Bytes4>(gpu, image, {level})) {
    picture.pixels.push_back({r / 255.0F, g / 255.0F, b / 255.0F, a / 255.0F});
  }
  return picture;
}

std::string mismatches(const Picture& picture, const PixelRule& expected, float tolerance) {
  constexpr int most_shown = 6;
  const auto close = [&](float a, float b) { return std::abs(a - b) <= tolerance; };
  std::ostringstream shown;
  int count = 0;
  for (int index = 0; const Vec4& found : picture.pixels) {
    const auto [y, x] = std::div(index++, picture.width);
    const std::optional<Vec4> wanted = expected(x, y);
    if (wanted && !std::ranges::equal(found, *wanted, close) && count++ < most_shown) {
      shown << "\nat " << x << ',' << y << ": " << to_text(found) << ", not " << to_text(*wanted);
    }
  }
  return count == 0 ? ""
                    : std::to_string(count) + " of " + std::to_string(picture.pixels.size()) + " differ" + shown.str();
}

std::string mismatches(const Picture& picture, const Vec4& everywhere, float tolerance) {
  return mismatches(picture, [&](int, int) { return everywhere; }, tolerance);
}

std::string mismatches(const std::vector<Vec4>& values, const std::vector<Vec4>& expected, float tolerance) {
  if (values.size() != expected.size()) return "the counts differ";
  return mismatches({static_cast<int>(values.size()), values}, [&](int x, int) { return expected[x]; }, tolerance);
}

}  // namespace tuff::test
