// A VkPipelineCache holds shaders alone, because the rest of a pipeline costs nothing to make.
#pragma once

#include "icd/handle.h"
#include "shader/shader.h"

namespace tuff::icd {

class PipelineCache : public Object {
 public:
  using Handle = VkPipelineCache;

  explicit PipelineCache(std::span<const std::byte> data);  // Ignores data that it cannot use.

  shader::MemoryCache& shaders() { return shaders_; }

 private:
  shader::MemoryCache shaders_;
};
TUFF_DEFINE_HANDLE(PipelineCache);

}  // namespace tuff::icd
