// A VkDescriptorSetLayout. What needs the layout for longer than the handle lives shares `layout()`.
#pragma once

#include "icd/handle.h"
#include "resource/set_layout.h"

namespace tuff::icd {

class DescriptorSetLayout : public Object {
 public:
  using Handle = VkDescriptorSetLayout;

  explicit DescriptorSetLayout(resource::SharedSetLayout layout) : layout_(std::move(layout)) {}

  [[nodiscard]] const resource::SharedSetLayout& layout() const { return layout_; }

 private:
  resource::SharedSetLayout layout_;
};
TUFF_DEFINE_HANDLE(DescriptorSetLayout);

}  // namespace tuff::icd
