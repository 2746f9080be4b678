// A queue's WorkgroupRunner for each worker of the pool. Every shader that the queue runs is counted in one of them.
#pragma once

#include <vector>

#include "compute/workgroup.h"

namespace tuff::compute {

class Runners {
 public:
  explicit Runners(uint32_t worker_count) : runners_(worker_count) {}

  WorkgroupRunner& operator[](uint32_t worker) { return runners_[worker]; }

  // From any thread.
  Progress progress() {
    Progress progress;
    for (WorkgroupRunner& runner : runners_) runner.shader_calls().add_to(progress);
    return progress;
  }

 private:
  std::vector<WorkgroupRunner> runners_;
};

}  // namespace tuff::compute
