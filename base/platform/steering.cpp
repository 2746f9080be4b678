#include "base/platform/steering.h"

namespace tuff::base {

void Steering::keep_from_this_cpu() {
  const int here = sched_getcpu();
  if (waiting_.thread == nullptr || own_cpus_ || (waiting_.cpu != any_cpu && waiting_.cpu != here)) return;
  const pthread_t handle = waiting_.thread->handle();
  cpu_set_t own;
  if (pthread_getaffinity_np(handle, sizeof(own), &own) != 0) return;
  cpu_set_t others = own;
  CPU_CLR(here, &others);
  if (CPU_COUNT(&others) != 0 && pthread_setaffinity_np(handle, sizeof(others), &others) == 0) own_cpus_ = own;
}

void Steering::end() {
  if (own_cpus_) sched_setaffinity(0, sizeof(cpu_set_t), &*own_cpus_);
  own_cpus_.reset();
  waiting_ = {};
}

}  // namespace tuff::base
