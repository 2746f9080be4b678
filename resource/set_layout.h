// Where each binding of a descriptor set lies in the set's bytes. Bindings follow one another in order of number, so
// one with a variable count comes last.
#pragma once

#include <vulkan/vulkan_core.h>

#include <memory>
#include <span>
#include <vector>

#include "base/abi/binding_layout.h"
#include "base/abi/shader_abi.h"

namespace tuff::resource {

struct BindingDescription {
  uint32_t number = 0;
  VkDescriptorType type = VK_DESCRIPTOR_TYPE_SAMPLER;
  uint32_t count = 0;  // Bytes, for an inline uniform block.
  bool variable_count = false;
  std::vector<uint32_t> immutable_samplers;  // Indices into the sampler table; none, or one for each descriptor.
};

struct Binding : BindingDescription {
  uint32_t offset_bytes = 0;
  uint32_t first_dynamic_offset = 0;

  [[nodiscard]] bool is_inline_block() const { return type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK; }
  [[nodiscard]] uint32_t element_bytes() const { return is_inline_block() ? 1 : sizeof(base::Descriptor); }
};

inline constexpr uint32_t set_alignment_bytes = 16;
inline constexpr uint64_t max_set_bytes = uint64_t{1} << 30;

// What `count` descriptors of one binding take up.
uint64_t binding_size_bytes(VkDescriptorType type, uint32_t count);

class SetLayout {
 public:
  // In any order, and no more than max_set_bytes in all.
  explicit SetLayout(std::vector<BindingDescription> bindings);

  // In order of number, without those that have no descriptors.
  [[nodiscard]] std::span<const Binding> bindings() const { return bindings_; }
  // The first binding whose number is not below `number`, and those after it.
  [[nodiscard]] std::span<const Binding> bindings_from(uint32_t number) const;

  [[nodiscard]] uint32_t size_bytes() const { return size_bytes_; }  // With a variable count at its greatest.
  [[nodiscard]] uint32_t size_bytes(uint32_t variable_count) const;
  [[nodiscard]] uint32_t dynamic_offset_count() const { return dynamic_offset_count_; }

  // What the compiler needs of this layout when it is set number `set`.
  void append_binding_layouts(uint32_t set, std::vector<base::BindingLayout>& layouts) const;

  // A new set is zeros and this. It may be repeated on a set in use.
  void write_immutable_samplers(std::span<std::byte> set) const;

 private:
  std::vector<Binding> bindings_;
  uint32_t size_bytes_ = 0;
  uint32_t dynamic_offset_count_ = 0;
};

// Sets, pipeline layouts and command buffers may outlive the handle of a layout.
using SharedSetLayout = std::shared_ptr<const SetLayout>;

}  // namespace tuff::resource
