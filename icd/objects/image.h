// A VkImage. Its layout in memory never changes, so Vulkan's image layouts mean nothing to it.
#pragma once

#include "icd/handle.h"
#include "texel/image.h"

namespace tuff::icd {

class Image : public Object {
 public:
  using Handle = VkImage;

  explicit Image(const texel::ImageDescription& description) : texels_(description) {}

  texel::Image& texels() { return texels_; }
  [[nodiscard]] const texel::Image& texels() const { return texels_; }

 private:
  texel::Image texels_;
};
TUFF_DEFINE_HANDLE(Image);

}  // namespace tuff::icd
