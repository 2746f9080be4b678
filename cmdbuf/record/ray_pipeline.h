// A ray pipeline with the shaders that its programs belong to.
#pragma once

#include "ray/pipeline/pipeline.h"
#include "shader_store/shader.h"

namespace tuff::cmdbuf {

struct RayPipeline {
  ray::Pipeline pipeline;
  std::vector<shader_store::SharedShader> shaders;  // In the order of its programs.
  std::vector<uint64_t> handles;                    // Of its own groups, and then of its libraries'.
};

using SharedRayPipeline = std::shared_ptr<const RayPipeline>;

}  // namespace tuff::cmdbuf
