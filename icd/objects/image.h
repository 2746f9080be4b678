// A VkImage. Its layout in memory never changes, so Vulkan's image layouts mean nothing to it.
#pragma once

#include "icd/handle.h"
#include "texel/image.h"

namespace tuff::icd {

// The ways to an image's texels besides attachments and transfers.
struct ImageAccess {
  bool by_descriptors = true;
  bool by_aliases = false;
};

class Image : public Object {
 public:
  using Handle = VkImage;

  explicit Image(const texel::ImageDescription& description, ImageAccess access = {})
      : texels_(description), access_(access) {}

  texel::Image& texels() { return texels_; }
  [[nodiscard]] const texel::Image& texels() const { return texels_; }
  [[nodiscard]] ImageAccess access() const { return access_; }

 private:
  texel::Image texels_;
  ImageAccess access_;
};
TUFF_DEFINE_HANDLE(Image);

}  // namespace tuff::icd
