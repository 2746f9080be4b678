#include "texel/png.h"

#include <algorithm>
#include <bit>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <system_error>
#include <vector>

#include "texel/kernels/table.h"

#define STB_IMAGE_WRITE_IMPLEMENTATION
#define STB_IMAGE_WRITE_STATIC
#define STBI_WRITE_NO_STDIO
#include <stb/stb_image_write.h>

namespace tuff::texel {
namespace {

uint8_t to_byte(const FormatInfo& format, uint32_t bits) {
  if (format.numeric == Numeric::uint) return std::min(bits, 255U);
  if (format.numeric == Numeric::sint) return std::clamp(static_cast<int32_t>(bits), 0, 255);
  const auto value = std::bit_cast<float>(bits);
  return value > 0 ? static_cast<uint8_t>(std::lrint(std::min(value, 1.0F) * 255)) : 0;
}

}  // namespace

base::Status write_png(const Surface& surface, const std::string& path) {
  FormatInfo format = *surface.format;
  if (format.numeric == Numeric::srgb) format.numeric = Numeric::unorm;
  std::vector<std::array<uint32_t, 4>> row(surface.width);
  std::vector<uint8_t> rgb;
  for (uint32_t y = 0; y < surface.height; ++y) {
    kernels().decode_row(format, surface.element(0, y, 0), row);
    for (const auto& [red, green, blue, alpha] : row)
      rgb.insert(rgb.end(), {to_byte(format, red), to_byte(format, green), to_byte(format, blue)});
  }

  const auto failure = [&] {
    return base::Error{base::ErrorKind::system, "cannot write " + path + ": " + std::generic_category().message(errno)};
  };
  std::FILE* file = std::fopen(path.c_str(), "we");
  if (file == nullptr) return failure();
  const auto write = [](void* to, void* data, int size) { std::fwrite(data, 1, size, static_cast<std::FILE*>(to)); };
  const bool is_whole = stbi_write_png_to_func(write, file, static_cast<int>(surface.width),
                                               static_cast<int>(surface.height), 3, rgb.data(), 0) != 0 &&
                        std::ferror(file) == 0;
  if (std::fclose(file) != 0 || !is_whole) return failure();
  return base::Done{};
}

}  // namespace tuff::texel
