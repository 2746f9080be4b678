// SPIR-V's number for each stage. It is a plain number because SPIRV-Cross brings its own copy of the enum.
#pragma once

#include "base/abi/program.h"

namespace tuff::spirv_jit {

constexpr uint32_t execution_model(base::Stage stage) {
  constexpr uint32_t task_ext = 5364;
  constexpr uint32_t mesh_ext = 5365;
  if (stage == base::Stage::task) return task_ext;
  return stage == base::Stage::mesh ? mesh_ext : static_cast<uint32_t>(stage);
}

}  // namespace tuff::spirv_jit
