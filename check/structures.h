// What commands do to acceleration structures. A structure's first word stands for all of it, and a geometry's first
// word for what a build reads.
#pragma once

#include "check/checker.h"
#include "cmdbuf/commands.h"

namespace tuff::check {

void check_structures(Checker& checker, const SharedCommand& command, const cmdbuf::BuildStructures& builds);
void check_structures(Checker& checker, const SharedCommand& command, const cmdbuf::CopyStructure& copy);
// A shader is taken to trace those that its descriptors name.
void check_structures(Checker& checker, const SharedCommand& command, const base::Program& program,
                      const base::Bindings& bindings);

}  // namespace tuff::check
