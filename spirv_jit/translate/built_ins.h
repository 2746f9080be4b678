// Where each built-in variable lives: in slots of the interface, or computed from the Invocation and the lane.
#pragma once

#include "spirv_jit/translate/context.h"

namespace tuff::spirv_jit::translate {

struct BuiltInStorage {
  uint32_t first_slot = 0;
  uint32_t slot_count = 0;
  Values computed;
  bool is_per_group = false;
};

BuiltInStorage find_built_in(Context& context, spv::BuiltIn built_in, bool is_input);

// A lane's position within groups of `size` lanes, and where its group starts in the call.
Value lane_in_group(Context& context, uint32_t size);
Value group_start(Context& context, uint32_t size);

// A subgroup's 64 bits as the four words of a ballot.
Values ballot_words(Context& context, Value bits);

}  // namespace tuff::spirv_jit::translate
