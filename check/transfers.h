// What the commands without shaders read and write.
#pragma once

#include "check/checker.h"
#include "cmdbuf/commands.h"

namespace tuff::check {

// Before the command runs. It does nothing for any other kind.
void check_transfer(Checker& checker, const SharedCommand& command, const cmdbuf::CommandHeader& header);

// Bytes that tell a command how much to do, or whether to do it.
void check_arguments(Checker& checker, const SharedCommand& command, Bytes bytes,
                     Stages stage = VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT,
                     Accesses access = VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT);

}  // namespace tuff::check
