// A VkImage. Its layout in memory never changes, so Vulkan's image layouts mean nothing to it.
#pragma once

#include <mutex>
#include <vector>
#include "icd/handle.h"
#include "resource/sparse_range.h"
#include "texel/image.h"
#include "texel/sparse.h"

namespace tuff::icd {

// The ways to an image's texels besides attachments and transfers.
struct ImageAccess {
  bool by_descriptors = true;
  bool by_aliases = false;
};

class ImageView;

// One of these is set for a sparse image: the blocks if it may be partly resident.
struct SparseTexels {
  std::shared_ptr<resource::SparseRange> range;
  std::shared_ptr<texel::SparseImage> blocks;
};

// The views that descriptors in heaps name. They have no handles, and live as long as their image.
struct HeapViews {
  std::mutex mutex;
  std::map<std::vector<uint32_t>, std::shared_ptr<ImageView>> by_description;
};

class Image : public Object {
 public:
  using Handle = VkImage;

  explicit Image(const texel::ImageDescription& description, ImageAccess access = {}, SparseTexels sparse = {})
      : texels_(description), access_(access), sparse_(std::move(sparse)) {
    if (sparse_.range) texels_.bind(sparse_.range->data());
    if (sparse_.blocks) texels_.bind(*sparse_.blocks);
  }

  texel::Image& texels() { return texels_; }
  [[nodiscard]] const texel::Image& texels() const { return texels_; }
  [[nodiscard]] ImageAccess access() const { return access_; }
  [[nodiscard]] const SparseTexels& sparse() const { return sparse_; }
  HeapViews& heap_views() { return heap_views_; }

 private:
  texel::Image texels_;
  ImageAccess access_;
  SparseTexels sparse_;
  HeapViews heap_views_;
};
TUFF_DEFINE_HANDLE(Image);

texel::ImageDescription to_image_description(const VkImageCreateInfo& info);
bool has_sparse_blocks(const texel::ImageDescription& description);

}  // namespace tuff::icd
