// A VkEvent.
#pragma once

#include "cmdbuf/execute/sync_domain.h"
#include "icd/handle.h"

namespace tuff::icd {

struct Event : Object {
  using Handle = VkEvent;

  Event() = default;

  cmdbuf::SyncPoint state(bool is_set) { return {&counter, is_set ? 1U : 0U}; }

  cmdbuf::Counter counter;
};
TUFF_DEFINE_HANDLE(Event);

}  // namespace tuff::icd
