// A VkPipelineLayout: a list of set layouts. Push constants lie at the offsets that shaders name, and need no layout.
#pragma once

#include <array>

#include "icd/handle.h"
#include "resource/set_layout.h"

namespace tuff::icd {

// A set's layout is null where its handle was, and past the last set.
using SetLayouts = std::array<resource::SharedSetLayout, base::max_descriptor_sets>;

SetLayouts to_set_layouts(std::span<const VkDescriptorSetLayout> handles);

// What the compiler needs to know of them.
std::vector<base::BindingLayout> binding_layouts(const SetLayouts& sets);

class PipelineLayout : public Object {
 public:
  using Handle = VkPipelineLayout;

  explicit PipelineLayout(SetLayouts sets) : sets_(std::move(sets)) {}

  [[nodiscard]] const SetLayouts& sets() const { return sets_; }

 private:
  SetLayouts sets_;
};
TUFF_DEFINE_HANDLE(PipelineLayout);

}  // namespace tuff::icd
