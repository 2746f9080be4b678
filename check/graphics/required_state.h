// The dynamic state that a draw depends on. Vulkan, "Setting State" and the valid usage of vkCmdDraw.
#pragma once

#include <vector>

#include "cmdbuf/record/pipeline_state.h"
#include "raster/pass.h"

namespace tuff::check {

// What the device was created with. Shader objects need some state only where it can matter.
struct StateFeatures {
  bool depth_clamp = false;
  bool depth_bounds = false;
  bool alpha_to_one = false;
  bool logic_op = false;
  bool depth_clip = false;
  bool depth_clip_control = false;
  bool color_write_enable = false;
};

// The commands that should have come before the draw. `missing` is the state that is dynamic and has not been set.
std::vector<const char*> missing_commands(const raster::Draw& draw, cmdbuf::StateParts missing, bool has_colors,
                                          const StateFeatures& features);

}  // namespace tuff::check
