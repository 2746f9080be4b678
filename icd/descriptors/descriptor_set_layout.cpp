#include "icd/descriptors/descriptor_set_layout.h"

#include <cinttypes>

#include "base/diagnostics/log.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/next_chain.h"
#include "icd/objects/device.h"
#include "icd/objects/sampler.h"
#include "icd/physical_device/limits.h"

namespace tuff::icd {
namespace {

bool has_variable_count(const VkDescriptorSetLayoutCreateInfo& info, uint32_t index) {
  const auto* flags = find_next<VkDescriptorSetLayoutBindingFlagsCreateInfo>(info.pNext);
  return flags != nullptr && index < flags->bindingCount &&
         (flags->pBindingFlags[index] & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT) != 0;
}

uint64_t set_size_bytes(const VkDescriptorSetLayoutCreateInfo& info) {
  uint64_t size_bytes = 0;
  for (const VkDescriptorSetLayoutBinding& binding : std::span(info.pBindings, info.bindingCount)) {
    size_bytes += resource::binding_size_bytes(binding.descriptorType, binding.descriptorCount);
  }
  return size_bytes;
}

// Zero if no binding has a variable count.
uint32_t max_variable_count(const VkDescriptorSetLayoutCreateInfo& info) {
  for (uint32_t i = 0; i < info.bindingCount; ++i) {
    if (!has_variable_count(info, i)) continue;
    const VkDescriptorSetLayoutBinding& binding = info.pBindings[i];
    const uint64_t fixed_bytes =
        set_size_bytes(info) - resource::binding_size_bytes(binding.descriptorType, binding.descriptorCount);
    const uint64_t free_bytes = resource::max_set_bytes - std::min(fixed_bytes, resource::max_set_bytes);
    if (binding.descriptorType != VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) return free_bytes / sizeof(base::Descriptor);
    return std::min<uint64_t>(free_bytes, device_properties().maxInlineUniformBlockSize);
  }
  return 0;
}

std::vector<resource::BindingDescription> to_binding_descriptions(const VkDescriptorSetLayoutCreateInfo& info) {
  std::vector<resource::BindingDescription> descriptions(info.bindingCount);
  for (uint32_t i = 0; i < info.bindingCount; ++i) {
    const VkDescriptorSetLayoutBinding& binding = info.pBindings[i];
    descriptions[i] = {binding.binding, binding.descriptorType, binding.descriptorCount, has_variable_count(info, i)};

    // For any other type the pointer may be garbage.
    const bool has_samplers = binding.descriptorType == VK_DESCRIPTOR_TYPE_SAMPLER ||
                              binding.descriptorType == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
    if (!has_samplers || binding.pImmutableSamplers == nullptr) continue;
    for (VkSampler sampler : std::span(binding.pImmutableSamplers, binding.descriptorCount)) {
      descriptions[i].immutable_samplers.push_back(from_handle(sampler).index());
    }
  }
  return descriptions;
}

}  // namespace

VKAPI_ATTR VkResult VKAPI_CALL create_descriptor_set_layout(VkDevice device,
                                                            const VkDescriptorSetLayoutCreateInfo* info,
                                                            const VkAllocationCallbacks* allocator,
                                                            VkDescriptorSetLayout* out) noexcept {
  return guard("vkCreateDescriptorSetLayout", [&]() -> base::Status {
    if (const uint64_t size_bytes = set_size_bytes(*info); size_bytes > resource::max_set_bytes) {
      return base::Error{base::ErrorKind::out_of_device_memory,
                         base::format_text("a set would take %" PRIu64 " bytes, but the limit is %" PRIu64, size_bytes,
                                           resource::max_set_bytes)};
    }
    auto layout = std::make_shared<const resource::SetLayout>(to_binding_descriptions(*info));
    *out = to_handle(from_handle(device).make<DescriptorSetLayout>(allocator, std::move(layout)));
    return base::Done{};
  });
}

VKAPI_ATTR void VKAPI_CALL destroy_descriptor_set_layout(VkDevice device, VkDescriptorSetLayout layout,
                                                         const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, layout);
}

VKAPI_ATTR void VKAPI_CALL get_descriptor_set_layout_support(VkDevice, const VkDescriptorSetLayoutCreateInfo* info,
                                                             VkDescriptorSetLayoutSupport* support) noexcept {
  support->supported = set_size_bytes(*info) <= resource::max_set_bytes ? VK_TRUE : VK_FALSE;
  if (auto* variable = find_next<VkDescriptorSetVariableDescriptorCountLayoutSupport>(support->pNext)) {
    variable->maxVariableDescriptorCount = max_variable_count(*info);
  }
}

}  // namespace tuff::icd
