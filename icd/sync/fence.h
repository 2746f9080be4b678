// A VkFence. To signal one, put `signal_point()` in a submission, or pass it to SyncDomain::set.
#pragma once

#include "cmdbuf/execute/sync_domain.h"
#include "icd/handle.h"

namespace tuff::icd {

class Fence : public Object {
 public:
  using Handle = VkFence;

  explicit Fence(bool signalled) : counter_{signalled ? 1U : 0U} {}

  cmdbuf::SyncPoint signal_point() { return {&counter_, 1}; }

  // Only under the domain's lock.
  [[nodiscard]] bool is_signalled() const { return counter_.value != 0; }
  void reset() { counter_.value = 0; }

 private:
  cmdbuf::Counter counter_;
};
TUFF_DEFINE_HANDLE(Fence);

}  // namespace tuff::icd
