// A VkPipelineCache holds shaders alone, because the rest of a pipeline costs nothing to make.
#pragma once

#include "icd/handle.h"
#include "shader_store/shader.h"

namespace tuff::icd {

class PipelineCache : public Object {
 public:
  using Handle = VkPipelineCache;

  explicit PipelineCache(std::span<const std::byte> data);  // Ignores data that it cannot use.

  shader_store::MemoryCache& shaders() { return shaders_; }

 private:
  shader_store::MemoryCache shaders_;
};
TUFF_DEFINE_HANDLE(PipelineCache);

}  // namespace tuff::icd
