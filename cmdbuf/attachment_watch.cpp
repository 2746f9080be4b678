#include "cmdbuf/attachment_watch.h"

#include <algorithm>
#include <span>
#include <utility>

#include "base/values/unaligned.h"

namespace tuff::cmdbuf {

bool AttachmentWatch::is_tripped_by(const base::Bindings& bindings) {
  bool is_tripped = shared_.has_unknown_alias;
  for (size_t i = 0; i < bindings.sets.size() && shared_.image_count != 0 && !is_tripped; ++i) {
    const base::SetBinding& set = bindings.sets[i];
    is_tripped = std::exchange(searched_sets_[i], set.base) != set.base && may_name_attachment(set);
  }
  if (is_tripped) shared_ = {};
  return is_tripped;
}

bool AttachmentWatch::may_name_attachment(const base::SetBinding& set) const {
  // A longer search could cost more than the deferred clear saves.
  constexpr uint32_t most_searched_bytes = 256 * sizeof(base::Descriptor);
  if (set.size_bytes > most_searched_bytes) return true;
  const std::span images(shared_.images.data(), shared_.image_count);
  for (size_t offset = 0; offset + sizeof(base::Descriptor) <= set.size_bytes; offset += sizeof(base::Descriptor)) {
    const auto descriptor = base::read_unaligned<base::Descriptor>(set.base + offset);
    if (descriptor.address != 0) continue;
    if (std::ranges::count(images, shared_.view_images[descriptor.view_index % base::table_size].data()) != 0)
      return true;
  }
  return false;
}

}  // namespace tuff::cmdbuf
