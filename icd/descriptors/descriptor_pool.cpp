// A VkDescriptorPool is a budget and a list of its sets. Each set has its own memory, so a pool never fragments.
#include <algorithm>

#include "icd/descriptors/descriptor_set.h"
#include "icd/descriptors/descriptor_set_layout.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/next_chain.h"
#include "icd/objects/device.h"

namespace tuff::icd {

class DescriptorPool : public Object {
 public:
  using Handle = VkDescriptorPool;

  DescriptorPool(const VkDescriptorPoolCreateInfo& info, const Allocator& allocator, check::Checker* checker)
      : allocator_(allocator), checker_(checker), max_sets_(info.maxSets) {
    for (const VkDescriptorPoolSize& size : std::span(info.pPoolSizes, info.poolSizeCount)) {
      free_bytes_ += resource::binding_size_bytes(size.type, size.descriptorCount);
    }
    if (const auto* blocks = find_next<VkDescriptorPoolInlineUniformBlockCreateInfo>(info.pNext)) {
      free_bytes_ += uint64_t{blocks->maxInlineUniformBlockBindings} * resource::set_alignment_bytes;  // Padding.
    }
  }
  ~DescriptorPool() { reset(); }

  // Null if the budget is spent.
  DescriptorSet* allocate(const resource::SharedSetLayout& layout, uint32_t variable_count) {
    const uint32_t size_bytes = layout->size_bytes(variable_count);
    if (sets_.size() == max_sets_ || size_bytes > free_bytes_) return nullptr;
    if (sets_.size() == sets_.capacity())
      sets_.reserve(2 * sets_.size() + 1);  // Nothing may fail once the set is made.
    auto& set = allocator_.make<DescriptorSet>(layout, size_bytes);
    set.place_in_pool_ = sets_.size();
    sets_.push_back(&set);
    free_bytes_ -= size_bytes;
    if (checker_ != nullptr) checker_->objects().add(to_handle(set), noun_of<VkDescriptorSet>());
    return &set;
  }

  void free(DescriptorSet& set) {
    if (checker_ != nullptr) checker_->destroy(to_handle(set));
    sets_.back()->place_in_pool_ = set.place_in_pool_;
    sets_[set.place_in_pool_] = sets_.back();
    sets_.pop_back();
    free_bytes_ += set.bytes_.size();
    allocator_.destroy(&set);
  }

  void reset() {
    while (!sets_.empty()) free(*sets_.back());
  }

 private:
  Allocator allocator_;
  check::Checker* checker_;
  uint32_t max_sets_;
  uint64_t free_bytes_ = 0;
  std::vector<DescriptorSet*> sets_;
};
TUFF_DEFINE_HANDLE(DescriptorPool);

VKAPI_ATTR VkResult VKAPI_CALL create_descriptor_pool(VkDevice handle, const VkDescriptorPoolCreateInfo* info,
                                                      const VkAllocationCallbacks* allocator,
                                                      VkDescriptorPool* out) noexcept {
  Device& device = from_handle(handle);
  return guard("vkCreateDescriptorPool", [&] {
    *out = to_handle(device.make<DescriptorPool>(allocator, *info, device.allocator(allocator), device.checker()));
  });
}

VKAPI_ATTR void VKAPI_CALL destroy_descriptor_pool(VkDevice device, VkDescriptorPool pool,
                                                   const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, pool);
}

VKAPI_ATTR VkResult VKAPI_CALL reset_descriptor_pool(VkDevice, VkDescriptorPool pool,
                                                     VkDescriptorPoolResetFlags) noexcept {
  from_handle(pool).reset();
  return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL allocate_descriptor_sets(VkDevice device, const VkDescriptorSetAllocateInfo* info,
                                                        VkDescriptorSet* out) noexcept {
  const uint32_t count = info->descriptorSetCount;
  const auto* variable = find_next<VkDescriptorSetVariableDescriptorCountAllocateInfo>(info->pNext);
  std::fill_n(out, count, VK_NULL_HANDLE);
  const VkResult result = guard("vkAllocateDescriptorSets", [&] {
    for (uint32_t i = 0; i < count; ++i) {
      const uint32_t variable_count =
          variable != nullptr && i < variable->descriptorSetCount ? variable->pDescriptorCounts[i] : 0;
      DescriptorSet* set =
          from_handle(info->descriptorPool).allocate(from_handle(info->pSetLayouts[i]).layout(), variable_count);
      if (set == nullptr) return VK_ERROR_OUT_OF_POOL_MEMORY;  // Programs fill pools on purpose, so nothing is printed.
      out[i] = to_handle(*set);
    }
    return VK_SUCCESS;
  });
  if (result != VK_SUCCESS) {
    free_descriptor_sets(device, info->descriptorPool, count, out);
    std::fill_n(out, count, VK_NULL_HANDLE);
  }
  return result;
}

VKAPI_ATTR VkResult VKAPI_CALL free_descriptor_sets(VkDevice, VkDescriptorPool pool, uint32_t count,
                                                    const VkDescriptorSet* sets) noexcept {
  for (VkDescriptorSet set : std::span(sets, count)) {
    if (set != VK_NULL_HANDLE) from_handle(pool).free(from_handle(set));
  }
  return VK_SUCCESS;
}

}  // namespace tuff::icd
