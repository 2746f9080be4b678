// A VkQueryPool.
#pragma once

#include "base/values/result.h"
#include "cmdbuf/execute/query_counters.h"
#include "icd/handle.h"

namespace tuff::icd {

class QueryPool : public Object {
 public:
  using Handle = VkQueryPool;

  explicit QueryPool(const VkQueryPoolCreateInfo& info)
      : queries_(info.queryType, info.queryCount, info.pipelineStatistics) {}

  // Fails if the range passes the end of the pool.
  base::Result<cmdbuf::QueryRange> range(uint32_t first, uint32_t count);

 private:
  cmdbuf::QueryCounters queries_;
};
TUFF_DEFINE_HANDLE(QueryPool);

// Fails if the results would not fit in `size_bytes`.
base::Status check_query_output(const cmdbuf::QueryRange& queries, const cmdbuf::QueryOutput& output,
                                uint64_t size_bytes);

}  // namespace tuff::icd
