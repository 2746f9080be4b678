// Spreads a dispatch's workgroups over the pool. Each runs on one thread, and they start in ascending order.
#pragma once

#include <vector>

#include "base/thread_pool.h"
#include "raster/compute/workgroup.h"
#include "raster/pass.h"

namespace tuff::raster {

class Dispatcher {
 public:
  Dispatcher(base::ThreadPool& pool, const base::DeviceTables& tables)
      : pool_(pool), tables_(tables), runners_(pool.thread_count()) {}

  void run(const Dispatch& dispatch);

 private:
  base::ThreadPool& pool_;
  const base::DeviceTables& tables_;
  std::vector<std::unique_ptr<WorkgroupRunner>> runners_;
};

}  // namespace tuff::raster
