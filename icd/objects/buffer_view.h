// A VkBufferView is nothing more than the descriptor that it puts in a set.
#pragma once

#include "base/abi/shader_abi.h"
#include "icd/handle.h"

namespace tuff::icd {

class BufferView : public Object {
 public:
  using Handle = VkBufferView;

  explicit BufferView(base::Descriptor descriptor) : descriptor_(descriptor) {}

  [[nodiscard]] base::Descriptor descriptor() const { return descriptor_; }

 private:
  base::Descriptor descriptor_;
};
TUFF_DEFINE_HANDLE(BufferView);

}  // namespace tuff::icd
