// A VkPipeline: shaders and a saved part of the draw state, which binding applies. A library is the same with fewer of
// each, so linking only copies.
#pragma once

#include "cmdbuf/record/pipeline_state.h"
#include "cmdbuf/record/ray_pipeline.h"
#include "icd/handle.h"
#include "shader_store/shader.h"

namespace tuff::icd {

struct PipelineContents {
  shader_store::ShadersByStage shaders;
  cmdbuf::PipelineState state;
  cmdbuf::SharedRayPipeline rays;  // A ray pipeline has this alone.

  void add(const shader_store::SharedShader& shader) {
    shaders[static_cast<size_t>(shader->program().info.stage)] = shader;
  }
};

class Pipeline : public Object {
 public:
  using Handle = VkPipeline;

  explicit Pipeline(PipelineContents contents) : contents_(std::move(contents)) {}

  // Null for a stage that it lacks.
  [[nodiscard]] const shader_store::SharedShader& shader(base::Stage stage) const {
    return contents_.shaders[static_cast<size_t>(stage)];
  }
  [[nodiscard]] const shader_store::ShadersByStage& shaders_by_stage() const { return contents_.shaders; }
  [[nodiscard]] std::vector<shader_store::SharedShader> shaders() const;  // Those that it has.
  [[nodiscard]] const cmdbuf::PipelineState& state() const { return contents_.state; }
  [[nodiscard]] const cmdbuf::SharedRayPipeline& rays() const { return contents_.rays; }

 private:
  PipelineContents contents_;
};
TUFF_DEFINE_HANDLE(Pipeline);

}  // namespace tuff::icd
