#include "cmdbuf/execute/query_counters.h"

#include <bit>
#include <cstring>

namespace tuff::cmdbuf {
namespace {

uint64_t read_statistic(const raster::Statistics& statistics, VkQueryPipelineStatisticFlags statistic) {
  switch (statistic) {
    case VK_QUERY_PIPELINE_STATISTIC_INPUT_ASSEMBLY_VERTICES_BIT:
      return statistics.input_vertices;
    case VK_QUERY_PIPELINE_STATISTIC_INPUT_ASSEMBLY_PRIMITIVES_BIT:
      return statistics.input_primitives;
    case VK_QUERY_PIPELINE_STATISTIC_VERTEX_SHADER_INVOCATIONS_BIT:
      return statistics.vertex_invocations;
    case VK_QUERY_PIPELINE_STATISTIC_CLIPPING_INVOCATIONS_BIT:
      return statistics.clipping_invocations;
    case VK_QUERY_PIPELINE_STATISTIC_CLIPPING_PRIMITIVES_BIT:
      return statistics.clipping_primitives;
    case VK_QUERY_PIPELINE_STATISTIC_FRAGMENT_SHADER_INVOCATIONS_BIT:
      return statistics.fragment_invocations;
    case VK_QUERY_PIPELINE_STATISTIC_COMPUTE_SHADER_INVOCATIONS_BIT:
      return statistics.compute_invocations;
    case VK_QUERY_PIPELINE_STATISTIC_TESSELLATION_CONTROL_SHADER_PATCHES_BIT:
      return statistics.control_patches;
    case VK_QUERY_PIPELINE_STATISTIC_TESSELLATION_EVALUATION_SHADER_INVOCATIONS_BIT:
      return statistics.evaluation_invocations;
    case VK_QUERY_PIPELINE_STATISTIC_GEOMETRY_SHADER_INVOCATIONS_BIT:
      return statistics.geometry_invocations;
    case VK_QUERY_PIPELINE_STATISTIC_GEOMETRY_SHADER_PRIMITIVES_BIT:
      return statistics.geometry_primitives;
    case VK_QUERY_PIPELINE_STATISTIC_TASK_SHADER_INVOCATIONS_BIT_EXT:
      return statistics.task_invocations;
    case VK_QUERY_PIPELINE_STATISTIC_MESH_SHADER_INVOCATIONS_BIT_EXT:
      return statistics.mesh_invocations;
    default:
      return 0;  // A stage that never runs.
  }
}

uint32_t query_number_bytes(VkQueryResultFlags flags) { return (flags & VK_QUERY_RESULT_64_BIT) != 0 ? 8 : 4; }

void write_query(const QueryCounters& pool, const Query& query, std::byte* target, VkQueryResultFlags flags) {
  const uint32_t number_bytes = query_number_bytes(flags);
  const auto write_result = [&](uint64_t result) {
    // Zero is always a valid partial result. A 32-bit result is the low half, which comes first.
    static_assert(std::endian::native == std::endian::little);
    const uint64_t number = query.available ? result : 0;
    if (query.available || (flags & VK_QUERY_RESULT_PARTIAL_BIT) != 0) std::memcpy(target, &number, number_bytes);
    target += number_bytes;
  };

  if (pool.type() == VK_QUERY_TYPE_PIPELINE_STATISTICS) {
    for (uint32_t left = pool.statistics(); left != 0; left &= left - 1) {
      write_result(read_statistic(query.statistics, 1U << std::countr_zero(left)));
    }
  } else {
    write_result(query.value);
    if (pool.type() == VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT) write_result(query.offered);
  }
  if ((flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT) != 0) {
    const uint64_t availability = query.available ? 1 : 0;
    std::memcpy(target, &availability, number_bytes);
  }
}

}  // namespace

void Query::clear_counters() {
  value = 0;
  offered = 0;
  std::construct_at(&statistics);
}

uint32_t QueryCounters::result_bytes(VkQueryResultFlags flags) const {
  uint32_t results = type_ == VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT ? 2 : 1;
  if (type_ == VK_QUERY_TYPE_PIPELINE_STATISTICS) results = std::popcount(statistics_);
  return (results + ((flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT) != 0 ? 1 : 0)) * query_number_bytes(flags);
}

void reset_queries(SyncDomain& domain, const QueryRange& queries) {
  domain.update([&] {
    for (uint32_t i = 0; i < queries.count; ++i) {
      Query& query = (*queries.pool)[queries.first + i];
      query.available = false;
      query.clear_counters();
    }
  });
}

VkResult read_queries(SyncDomain& domain, const QueryRange& queries, const QueryOutput& output) {
  const uint64_t timeout_ns = (output.flags & VK_QUERY_RESULT_WAIT_BIT) != 0 ? wait_forever : 0;
  VkResult result = VK_SUCCESS;
  for (uint32_t i = 0; i < queries.count; ++i) {
    const Query& query = (*queries.pool)[queries.first + i];
    // Writing under the lock keeps the results and their availability in step.
    const VkResult waited = domain.wait(timeout_ns, [&] {
      if (query.available || timeout_ns == 0) {
        write_query(*queries.pool, query, output.memory + i * output.stride_bytes, output.flags);
      }
      return query.available;
    });
    if (waited == VK_ERROR_DEVICE_LOST) return waited;
    if (waited == VK_TIMEOUT) result = VK_NOT_READY;
  }
  return result;
}

uint64_t current_timestamp() {
  return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

}  // namespace tuff::cmdbuf
