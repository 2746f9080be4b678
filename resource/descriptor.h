// Writes and copies the descriptors of a set, wherever its bytes are kept: in a pool or in a command buffer.
#pragma once

#include "resource/set_layout.h"

namespace tuff::resource {

struct SetContents {
  const SetLayout& layout;
  std::span<std::byte> bytes;
};

// Walks the elements of a set: descriptors, or the bytes of inline blocks. An update that passes the end of one binding
// goes on in the next. One that passes the end of the set is cut short.
class SetCursor {
 public:
  SetCursor(SetContents set, uint32_t binding, uint32_t element);

  // Each of these advances. `write` keeps an immutable sampler.
  void write(base::Descriptor descriptor);
  void write_bytes(std::span<const std::byte> data);
  void copy_from(SetCursor& source, uint32_t count);

  [[nodiscard]] bool has_immutable_sampler() const { return !at_end() && !bindings_[0].immutable_samplers.empty(); }

 private:
  [[nodiscard]] bool at_end() const { return bindings_.empty(); }
  [[nodiscard]] std::span<std::byte> rest_of_binding() const;
  void advance(uint32_t count);

  std::span<std::byte> bytes_;
  std::span<const Binding> bindings_;  // The current one first.
  uint32_t element_ = 0;
};

}  // namespace tuff::resource
