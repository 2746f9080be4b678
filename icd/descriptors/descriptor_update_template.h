// A VkDescriptorUpdateTemplate, for sets and for push descriptors alike.
#pragma once

#include "icd/descriptors/descriptor_set.h"

namespace tuff::icd {

class DescriptorUpdateTemplate : public Object {
 public:
  using Handle = VkDescriptorUpdateTemplate;

  explicit DescriptorUpdateTemplate(const VkDescriptorUpdateTemplateCreateInfo& info)
      : entries_(info.pDescriptorUpdateEntries, info.pDescriptorUpdateEntries + info.descriptorUpdateEntryCount),
        bind_point_(info.pipelineBindPoint) {}

  [[nodiscard]] VkPipelineBindPoint bind_point() const { return bind_point_; }  // Of push descriptors.

  void apply(resource::SetContents set, const void* data) const {
    for (const VkDescriptorUpdateTemplateEntry& entry : entries_) write_descriptors(set, entry, data);
  }

 private:
  std::vector<VkDescriptorUpdateTemplateEntry> entries_;
  VkPipelineBindPoint bind_point_;
};
TUFF_DEFINE_HANDLE(DescriptorUpdateTemplate);

}  // namespace tuff::icd
