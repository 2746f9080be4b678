// A VkDescriptorSet. Shaders read its bytes where they lie, so an update after binding needs nothing more.
#pragma once

#include "icd/handle.h"
#include "resource/descriptor.h"
#include "resource/memory.h"

namespace tuff::icd {

class DescriptorSet : public Object {
 public:
  using Handle = VkDescriptorSet;

  DescriptorSet(resource::SharedSetLayout layout, uint32_t size_bytes);

  [[nodiscard]] resource::SetContents contents() const { return {*layout_, bytes_}; }

  // All but `dynamic_offsets`, of which the caller supplies `dynamic_offset_count`.
  [[nodiscard]] base::SetBinding binding() const {
    return {bytes_.data(), nullptr, static_cast<uint32_t>(bytes_.size()), layout_->dynamic_offset_count()};
  }

 private:
  friend class DescriptorPool;

  resource::SharedSetLayout layout_;
  resource::Storage storage_;
  std::span<std::byte> bytes_;
  size_t place_in_pool_ = 0;
};
TUFF_DEFINE_HANDLE(DescriptorSet);

base::Descriptor image_descriptor(VkDescriptorType type, const VkDescriptorImageInfo& info, bool has_immutable_sampler);

// Ignores `dstSet`, so it serves push descriptors too.
void write_descriptors(resource::SetContents set, const VkWriteDescriptorSet& write);

// The entry's offset and stride lead to its Vk*Info structs, or to the bytes of an inline block, in `data`.
void write_descriptors(resource::SetContents set, const VkDescriptorUpdateTemplateEntry& entry, const void* data);

}  // namespace tuff::icd
