// One query, from its pool to its results.
#pragma once

#include "tests/driver/harness/resources.h"

namespace tuff::test {

using Counts = std::vector<uint64_t>;

class Query {
 public:
  // Outside a render pass.
  Query(Gpu& gpu, VkQueryType type, VkQueryPipelineStatisticFlags statistics = 0)
      : gpu_(gpu),
        pool_(gpu.create(vkCreateQueryPool, vkDestroyQueryPool,
                         {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, type, 1, statistics})) {
    vkCmdResetQueryPool(gpu.commands(), pool_, 0, 1);
  }

  void begin(uint32_t stream = 0) const {
    stream == 0 ? vkCmdBeginQuery(gpu_.commands(), pool_, 0, 0)
                : vkCmdBeginQueryIndexedEXT(gpu_.commands(), pool_, 0, 0, stream);
  }
  void end(uint32_t stream = 0) const {
    stream == 0 ? vkCmdEndQuery(gpu_.commands(), pool_, 0) : vkCmdEndQueryIndexedEXT(gpu_.commands(), pool_, 0, stream);
  }

  Counts read(size_t count = 1) const {
    gpu_.finish();
    Counts results(count);
    const size_t size_bytes = count * sizeof(uint64_t);
    succeed(vkGetQueryPoolResults(gpu_.device, pool_, 0, 1, size_bytes, results.data(), size_bytes,
                                  VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT));
    return results;
  }

 private:
  Gpu& gpu_;
  VkQueryPool pool_;
};

}  // namespace tuff::test
