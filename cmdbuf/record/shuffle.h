// TUFF_SHUFFLE: reorders the dispatches, transfers and whole passes that have no barrier between them, as a GPU may.
#pragma once

#include "cmdbuf/commands.h"

namespace tuff::cmdbuf {

// The list has a PassBarrier wherever the program has a barrier. Equal seeds give equal orders.
void shuffle_commands(CommandList& list, uint64_t seed);

}  // namespace tuff::cmdbuf
