// A VkFence. To signal one, put `signal_point()` in a submission, or pass it to SyncDomain::set.
#pragma once

#include "cmdbuf/execute/sync_domain.h"
#include "icd/handle.h"
#include "icd/sync/payload.h"

namespace tuff::icd {

class Fence : public Object {
 public:
  using Handle = VkFence;

  explicit Fence(bool signalled) : payloads(signalled ? 1 : 0) {}

  cmdbuf::SyncPoint signal_point() { return {&payloads.current().counter, 1}; }

  // Only under the domain's lock.
  [[nodiscard]] bool is_signalled() { return payloads.current().counter.value != 0; }
  void reset() {
    payloads.drop_temporary();
    payloads.current().counter.value = 0;
  }

  Payloads payloads;
};
TUFF_DEFINE_HANDLE(Fence);

}  // namespace tuff::icd
