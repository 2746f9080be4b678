// An 8-bit RGBA picture in host memory: a texture before its upload, or a frame after its read-back.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace gfx {

struct Picture {
  uint32_t width = 0;
  uint32_t height = 0;
  std::vector<uint8_t> rgba;

  static Picture blank(uint32_t width, uint32_t height) {
    return {width, height, std::vector<uint8_t>(size_t{4} * width * height)};
  }
};

// Writes the colour without alpha: as a binary PPM if the path ends in ".ppm", else as a PNG. Throws on failure.
void save_picture(const Picture& picture, const std::string& path);

}  // namespace gfx
