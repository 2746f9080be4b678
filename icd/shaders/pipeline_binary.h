// A VkPipelineBinaryKHR is one shader's record, because the rest of a pipeline costs nothing to make.
#pragma once

#include "icd/handle.h"
#include "shader_store/shader.h"

namespace tuff::icd {

class PipelineBinary : public Object {
 public:
  using Handle = VkPipelineBinaryKHR;

  explicit PipelineBinary(shader_store::SharedShader shader) : shader_(std::move(shader)) {}

  [[nodiscard]] const shader_store::SharedShader& shader() const { return shader_; }

 private:
  shader_store::SharedShader shader_;
};
TUFF_DEFINE_HANDLE(PipelineBinary);

}  // namespace tuff::icd
