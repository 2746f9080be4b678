// Queries of every type. Draws add to a query's counters from any thread; its results are read
// only once it is available, which changes under the domain's lock.
#pragma once

#include <vector>

#include "cmdbuf/execute/sync_domain.h"
#include "raster/pass.h"

namespace tuff::cmdbuf {

struct Query {
  std::atomic<uint64_t> value = 0;    // Samples, primitives or the time.
  std::atomic<uint64_t> offered = 0;  // The second result of transform feedback.
  raster::Statistics statistics;
  bool available = false;

  void clear_counters();
};

class QueryCounters {
 public:
  QueryCounters(VkQueryType type, uint32_t count, VkQueryPipelineStatisticFlags statistics)
      : type_(type), statistics_(statistics), queries_(count) {}

  [[nodiscard]] VkQueryType type() const { return type_; }
  [[nodiscard]] VkQueryPipelineStatisticFlags statistics() const { return statistics_; }
  [[nodiscard]] uint32_t size() const { return static_cast<uint32_t>(queries_.size()); }
  Query& operator[](uint32_t index) { return queries_[index]; }

  // What one query takes in the output, its availability included.
  [[nodiscard]] uint32_t result_bytes(VkQueryResultFlags flags) const;

 private:
  VkQueryType type_;
  VkQueryPipelineStatisticFlags statistics_;
  std::vector<Query> queries_;
};

struct QueryRange {
  QueryCounters* pool = nullptr;
  uint32_t first = 0;
  uint32_t count = 0;
};

struct QueryOutput {
  std::byte* memory = nullptr;
  uint64_t stride_bytes = 0;
  VkQueryResultFlags flags = 0;
};

void reset_queries(SyncDomain& domain, const QueryRange& queries);

// As vkGetQueryPoolResults: VK_SUCCESS, VK_NOT_READY or VK_ERROR_DEVICE_LOST.
VkResult read_queries(SyncDomain& domain, const QueryRange& queries, const QueryOutput& output);

// The device's clock, in nanoseconds.
uint64_t current_timestamp();

}  // namespace tuff::cmdbuf
