// A zeroed `Scratch` for each worker of the pool, mapped when that worker first needs it.
#pragma once

#include <cstdint>
#include <type_traits>
#include <vector>

#include "base/platform/pages.h"

namespace tuff::raster {

template <class Scratch>
class WorkerScratch {
  static_assert(std::is_trivial_v<Scratch>);

 public:
  explicit WorkerScratch(uint32_t worker_count) : pages_(worker_count) {}

  Scratch& operator[](uint32_t worker) {
    base::Pages& pages = pages_[worker];
    if (pages.data() == nullptr) pages = base::Pages(sizeof(Scratch));
    return *reinterpret_cast<Scratch*>(pages.data());
  }

 private:
  std::vector<base::Pages> pages_;
};

}  // namespace tuff::raster
