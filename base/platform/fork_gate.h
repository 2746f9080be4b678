// Keeps a fork from happening while one of Tuff's own threads holds a lock that the child could need. The host cannot
// know of such work, so it cannot wait for it as it does for its own calls.
#pragma once

namespace tuff::base {

// A fork waits for the passes that are out, and a new pass waits for the fork.
class ForkPass {
 public:
  ForkPass();
  ~ForkPass();
  ForkPass(const ForkPass&) = delete;
  ForkPass& operator=(const ForkPass&) = delete;
};

}  // namespace tuff::base
