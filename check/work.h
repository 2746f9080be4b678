// A draw, a dispatch or a launch while it runs. Its shaders find it through their bindings.
#pragma once

#include <atomic>

#include "check/command.h"
#include "raster/pass.h"

namespace tuff::check {

class FragmentChecker;

struct Work {
  SharedCommand command;
  base::Bindings bindings;
  int64_t budget = 0;  // See Checker::grant_budget.
  std::atomic<int64_t> followed = 0;

  raster::GraphicsPrograms programs;
  uint32_t used_output_slots = 0;  // A bit for each colour component that reaches an attachment.
  bool rasterises = false;
  bool uses_depth = false;
  std::shared_ptr<FragmentChecker> fragments;

  static Work* of(const base::Invocation& invocation) {
    return static_cast<Work*>(invocation.bindings->checked_command);
  }
};

}  // namespace tuff::check
