#pragma once

#include <string>

#include "base/values/result.h"
#include "texel/image.h"

namespace tuff::texel {

// Writes the first layer and sample of an uncompressed colour surface as 8-bit RGB. Codes of sRGB stay as they are,
// floats are clamped to 0 and 1, and integers to 0 and 255.
base::Status write_png(const Surface& surface, const std::string& path);

}  // namespace tuff::texel
