// The renderer clears a tile only when it gets there, and may keep an attachment out of its image altogether. So before
// a draw whose descriptors lead to an attachment's image, the executor has it bring that image up to date.
#pragma once

#include "raster/pass.h"

namespace tuff::cmdbuf {

// How else the texels of an attachment can be reached.
struct AttachmentSharing {
  const void* image = nullptr;  // Where its memory starts, if descriptors may name the image.
  bool may_be_aliased = false;
};

// The attachments of a pass that shaders could reach by another way.
struct SharedAttachments {
  // For each index in the table of image views, the image's memory. Unlike a view, it may be read while
  // another thread destroys a view that a descriptor still names.
  const std::span<const std::byte>* view_images = nullptr;
  std::array<const void*, base::max_color_attachments + 2> images{};  // Where their memory starts.
  uint32_t image_count = 0;
  bool has_unknown_alias = false;  // A buffer or another image may hold the same bytes.

  void add(const AttachmentSharing& sharing) {
    if (sharing.image != nullptr) images[image_count++] = sharing.image;
    has_unknown_alias |= sharing.may_be_aliased;
  }
};

class AttachmentWatch {
 public:
  AttachmentWatch() = default;
  explicit AttachmentWatch(const SharedAttachments& shared) : shared_(shared) {}

  // True for the first draw that may reach one of the attachments, after which there is nothing left to watch.
  bool is_tripped_by(const base::Bindings& bindings);

 private:
  [[nodiscard]] bool may_name_attachment(const base::SetBinding& set) const;

  SharedAttachments shared_;
  std::array<const std::byte*, base::max_descriptor_sets> searched_sets_{};
};

}  // namespace tuff::cmdbuf
