// The shader that is bound to each stage, and which of them a draw runs.
#pragma once

#include "raster/pass.h"

namespace tuff::cmdbuf {

enum class DrawKind : uint8_t { plain, indexed, mesh };

class BoundPrograms {
 public:
  const base::Program*& operator[](base::Stage stage) { return programs_[static_cast<size_t>(stage)]; }
  const base::Program* operator[](base::Stage stage) const { return programs_[static_cast<size_t>(stage)]; }

  [[nodiscard]] raster::GraphicsPrograms for_draw(DrawKind kind) const {
    using enum base::Stage;
    const BoundPrograms& bound = *this;
    if (kind == DrawKind::mesh) return {.task = bound[task], .mesh = bound[mesh], .fragment = bound[fragment]};
    raster::GraphicsPrograms programs = {
        .vertex = bound[vertex], .geometry = bound[geometry], .fragment = bound[fragment]};
    if (bound[tessellation_control] != nullptr && bound[tessellation_evaluation] != nullptr) {
      programs.control = bound[tessellation_control];
      programs.evaluation = bound[tessellation_evaluation];
    }
    return programs;
  }

 private:
  std::array<const base::Program*, base::bound_stage_count> programs_{};
};

}  // namespace tuff::cmdbuf
