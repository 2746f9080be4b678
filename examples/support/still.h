// What the small examples share: one pass, saved as a picture.
#pragma once

#include "examples/support/pass.h"

namespace gfx {

// Runs the pass with what `draw` records, and saves its colour.
void save_still(Device& device, const Pass& pass, const std::string& path,
                const std::function<void(VkCommandBuffer)>& draw);

// Gives the exit status. An exception becomes one line on standard error.
int run_example(const char* program, const std::function<void()>& body);

}  // namespace gfx
