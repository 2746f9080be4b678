// SPIR-V's number for each stage. It is a plain number because SPIRV-Cross brings its own copy of the enum.
#pragma once

#include "base/abi/program.h"

namespace tuff::spirv_jit {

constexpr uint32_t execution_model(base::Stage stage) {
  constexpr std::array<uint32_t, base::stage_count> models = {0,    1,    2,    3,    4,    5,    5364,
                                                              5365, 5313, 5315, 5316, 5317, 5314, 5318};
  return static_cast<size_t>(stage) < models.size() ? models[static_cast<size_t>(stage)] : ~0U;
}

}  // namespace tuff::spirv_jit
