// A VkShaderEXT. Stages agree by location, so a linked shader only lacks the outputs that the next one does not read.
#pragma once

#include "icd/handle.h"
#include "shader_store/shader.h"

namespace tuff::icd {

class ShaderObject : public Object {
 public:
  using Handle = VkShaderEXT;

  explicit ShaderObject(shader_store::SharedShader shader) : shader_(std::move(shader)) {}

  [[nodiscard]] const shader_store::SharedShader& shader() const { return shader_; }

 private:
  shader_store::SharedShader shader_;
};
TUFF_DEFINE_HANDLE(ShaderObject);

}  // namespace tuff::icd
