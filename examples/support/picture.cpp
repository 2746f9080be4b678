#include "examples/support/picture.h"

#include <stb_image_write.h>

#include <cerrno>
#include <cstdio>
#include <system_error>

namespace gfx {
namespace {

std::string without_alpha(const Picture& picture) {
  std::string rgb;
  rgb.reserve(picture.rgba.size());
  for (size_t byte = 0; byte < picture.rgba.size(); ++byte) {
    if (byte % 4 != 3) rgb.push_back(static_cast<char>(picture.rgba[byte]));
  }
  return rgb;
}

std::string encode_ppm(const Picture& picture) {
  return "P6\n" + std::to_string(picture.width) + " " + std::to_string(picture.height) + "\n255\n" +
         without_alpha(picture);
}

std::string encode_png(const Picture& picture) {
  std::string png;
  const auto append = [](void* target, void* bytes, int size) {
    static_cast<std::string*>(target)->append(static_cast<const char*>(bytes), static_cast<size_t>(size));
  };
  if (stbi_write_png_to_func(append, &png, static_cast<int>(picture.width), static_cast<int>(picture.height), 3,
                             without_alpha(picture).data(), 0) == 0) {
    throw std::runtime_error("out of memory while encoding a PNG");
  }
  return png;
}

}  // namespace

void save_picture(const Picture& picture, const std::string& path) {
  const std::string bytes = path.ends_with(".ppm") ? encode_ppm(picture) : encode_png(picture);
  std::FILE* file = std::fopen(path.c_str(), "wb");
  if (file == nullptr) throw std::system_error(errno, std::generic_category(), "cannot write " + path);
  const bool written = std::fwrite(bytes.data(), 1, bytes.size(), file) == bytes.size();
  if (std::fclose(file) != 0 || !written) {
    throw std::system_error(errno, std::generic_category(), "cannot write " + path);
  }
}

}  // namespace gfx
