#include "resource/set_layout.h"

#include <algorithm>
#include <cstring>

#include "base/values/integer_math.h"

namespace tuff::resource {
namespace {

base::BindingKind binding_kind(VkDescriptorType type) {
  if (type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) return base::BindingKind::inline_block;
  if (type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC) {
    return base::BindingKind::dynamic_buffers;
  }
  return base::BindingKind::descriptors;
}

}  // namespace

uint64_t binding_size_bytes(VkDescriptorType type, uint32_t count) {
  if (type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) return base::align_up(uint64_t{count}, set_alignment_bytes);
  return count * sizeof(base::Descriptor);
}

SetLayout::SetLayout(std::vector<BindingDescription> bindings) {
  std::sort(bindings.begin(), bindings.end(), [](const auto& a, const auto& b) { return a.number < b.number; });
  for (BindingDescription& description : bindings) {
    if (description.count == 0) continue;
    const Binding& binding =
        bindings_.emplace_back(Binding{std::move(description), size_bytes_, dynamic_offset_count_});
    size_bytes_ += binding_size_bytes(binding.type, binding.count);
    if (binding_kind(binding.type) == base::BindingKind::dynamic_buffers) dynamic_offset_count_ += binding.count;
  }
}

std::span<const Binding> SetLayout::bindings_from(uint32_t number) const {
  const auto is_before = [&](const Binding& binding) { return binding.number < number; };
  return {std::partition_point(bindings_.begin(), bindings_.end(), is_before), bindings_.end()};
}

uint32_t SetLayout::size_bytes(uint32_t variable_count) const {
  if (bindings_.empty() || !bindings_.back().variable_count) return size_bytes_;
  const Binding& last = bindings_.back();
  return last.offset_bytes + binding_size_bytes(last.type, std::min(variable_count, last.count));
}

void SetLayout::append_binding_layouts(uint32_t set, std::vector<base::BindingLayout>& layouts) const {
  for (const Binding& binding : bindings_) {
    layouts.push_back({set, binding.number, binding_kind(binding.type), binding.offset_bytes, binding.count,
                       binding.first_dynamic_offset});
  }
}

void SetLayout::write_immutable_samplers(std::span<std::byte> set) const {
  for (const Binding& binding : bindings_) {
    size_t offset_bytes = binding.offset_bytes + offsetof(base::Descriptor, sampler_index);
    for (const uint32_t sampler_index : binding.immutable_samplers) {
      if (offset_bytes >= set.size()) return;  // A variable count has cut the set short.
      std::memcpy(&set[offset_bytes], &sampler_index, sizeof(sampler_index));
      offset_bytes += sizeof(base::Descriptor);
    }
  }
}

}  // namespace tuff::resource
