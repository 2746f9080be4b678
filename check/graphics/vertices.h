// What a draw fetches from its index and vertex buffers.
#pragma once

#include "check/checker.h"
#include "raster/pass.h"

namespace tuff::check {

// Reports fetches past a buffer's end and of what nothing wrote, and notes the rest as reads.
void check_fetches(Checker& checker, const SharedCommand& command, const raster::Draw& draw);

}  // namespace tuff::check
