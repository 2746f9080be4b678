#include "cmdbuf/attachment_watch.h"

#include "tests/cmdbuf/harness.h"

namespace tuff::cmdbuf {

TEST_CASE("only a descriptor of the attachment's own image trips the watch, and only once", "[cmdbuf]") {
  const std::array<std::byte, 2> images{};
  const std::array<std::span<const std::byte>, 3> view_images = {{{}, {images.data(), 1}, {&images[1], 1}}};
  std::array<base::Descriptor, 3> descriptors{};
  descriptors[0].view_index = 1;
  descriptors[1].address = 64;
  descriptors[1].range_bytes = 2;
  descriptors[2].view_index = 2;
  const auto binding = [&](size_t first, uint32_t count) {
    base::Bindings bindings;
    bindings.sets[3] = {.base = bytes_of(descriptors[first]), .size_bytes = count * uint32_t{sizeof(base::Descriptor)}};
    return bindings;
  };
  SharedAttachments shared{view_images.data()};
  shared.add({.image = &images[1]});
  AttachmentWatch watch(shared);
  CHECK(!watch.is_tripped_by(binding(0, 2)));
  CHECK(watch.is_tripped_by(binding(1, 2)));
  CHECK(!watch.is_tripped_by(binding(2, 1)));
}

TEST_CASE("an attachment that anything may alias trips the watch at the first draw", "[cmdbuf]") {
  SharedAttachments shared;
  CHECK(!AttachmentWatch(shared).is_tripped_by({}));
  shared.add({.may_be_aliased = true});
  CHECK(AttachmentWatch(shared).is_tripped_by({}));
}

}  // namespace tuff::cmdbuf
