#include "resource/descriptor.h"

#include <algorithm>
#include <cstring>

namespace tuff::resource {

SetCursor::SetCursor(SetContents set, uint32_t binding, uint32_t element)
    : bytes_(set.bytes), bindings_(set.layout.bindings_from(binding)) {
  advance(element);
}

void SetCursor::advance(uint32_t count) {
  element_ += count;
  while (!at_end() && element_ >= bindings_[0].count) {
    element_ -= bindings_[0].count;
    bindings_ = bindings_.subspan(1);
  }
}

std::span<std::byte> SetCursor::rest_of_binding() const {
  if (at_end()) return {};
  const Binding& binding = bindings_[0];
  const auto offset_of = [&](size_t element) {
    return std::min(binding.offset_bytes + element * binding.element_bytes(), bytes_.size());
  };
  return bytes_.first(offset_of(binding.count)).subspan(offset_of(element_));
}

void SetCursor::write(base::Descriptor descriptor) {
  const std::span<std::byte> target = rest_of_binding();
  if (target.size() < sizeof(descriptor)) return;
  if (has_immutable_sampler()) descriptor.sampler_index = bindings_[0].immutable_samplers[element_];
  std::memcpy(target.data(), &descriptor, sizeof(descriptor));
  advance(1);
}

void SetCursor::write_bytes(std::span<const std::byte> data) {
  while (!data.empty()) {
    const std::span<std::byte> target = rest_of_binding();
    const size_t size_bytes = std::min(target.size(), data.size());
    if (size_bytes == 0) return;
    std::memmove(target.data(), data.data(), size_bytes);
    advance(size_bytes);
    data = data.subspan(size_bytes);
  }
}

void SetCursor::copy_from(SetCursor& source, uint32_t count) {
  while (count > 0) {
    const std::span<const std::byte> available = source.rest_of_binding();
    if (available.empty()) return;
    uint32_t copied = 1;
    if (source.bindings_[0].is_inline_block()) {
      copied = std::min<size_t>(count, available.size());
      write_bytes(available.first(copied));
    } else {
      base::Descriptor descriptor{};
      std::memcpy(&descriptor, available.data(), sizeof(descriptor));
      write(descriptor);
    }
    source.advance(copied);
    count -= copied;
  }
}

}  // namespace tuff::resource
