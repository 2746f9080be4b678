#include "icd/queries/query_pool.h"

#include <cinttypes>

#include "base/diagnostics/log.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/objects/queue.h"
#include "ray/copy.h"

namespace tuff::icd {

base::Result<cmdbuf::QueryRange> QueryPool::range(uint32_t first, uint32_t count) {
  if (uint64_t{first} + count <= queries_.size()) return cmdbuf::QueryRange{&queries_, first, count};
  return base::Error{
      base::ErrorKind::invalid_input,
      base::format_text("%u queries from %u pass the end of a pool of %u", count, first, queries_.size())};
}

base::Status check_query_output(const cmdbuf::QueryRange& queries, const cmdbuf::QueryOutput& output,
                                uint64_t size_bytes) {
  if (queries.count == 0) return base::Done{};
  const uint64_t result_bytes = queries.pool->result_bytes(output.flags);
  if (result_bytes <= size_bytes &&
      (queries.count == 1 || output.stride_bytes <= (size_bytes - result_bytes) / (queries.count - 1))) {
    return base::Done{};
  }
  return base::Error{
      base::ErrorKind::invalid_input,
      base::format_text("%u results of %" PRIu64 " bytes with a stride of %" PRIu64 " do not fit in %" PRIu64 " bytes",
                        queries.count, result_bytes, output.stride_bytes, size_bytes)};
}

VKAPI_ATTR VkResult VKAPI_CALL create_query_pool(VkDevice device, const VkQueryPoolCreateInfo* info,
                                                 const VkAllocationCallbacks* allocator, VkQueryPool* out) noexcept {
  const char* call = "vkCreateQueryPool";
  return guard(call, [&] {
    const VkQueryType type = info->queryType;
    if (type > VK_QUERY_TYPE_TIMESTAMP && type != VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT &&
        type != VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT && type != VK_QUERY_TYPE_MESH_PRIMITIVES_GENERATED_EXT &&
        !ray::is_structure_query(type)) {
      return fail(call, VK_ERROR_UNKNOWN, base::format_text("query type %d is not supported", type));
    }
    *out = to_handle(from_handle(device).make<QueryPool>(allocator, *info));
    return VK_SUCCESS;
  });
}

VKAPI_ATTR void VKAPI_CALL destroy_query_pool(VkDevice device, VkQueryPool pool,
                                              const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, pool);
}

VKAPI_ATTR void VKAPI_CALL reset_query_pool(VkDevice device, VkQueryPool pool, uint32_t first,
                                            uint32_t count) noexcept {
  guard("vkResetQueryPool", [&]() -> base::Status {
    const auto queries = from_handle(pool).range(first, count);
    if (!queries) return queries.error();
    cmdbuf::reset_queries(from_handle(device).sync(), *queries);
    return base::Done{};
  });
}

VKAPI_ATTR VkResult VKAPI_CALL get_query_pool_results(VkDevice handle, VkQueryPool pool, uint32_t first, uint32_t count,
                                                      size_t size_bytes, void* data, VkDeviceSize stride_bytes,
                                                      VkQueryResultFlags flags) noexcept {
  const char* call = "vkGetQueryPoolResults";
  Device& device = from_handle(handle);
  return guard(call, [&] {
    const auto queries = from_handle(pool).range(first, count);
    if (!queries) return fail(call, queries.error());
    const cmdbuf::QueryOutput output{static_cast<std::byte*>(data), stride_bytes, flags};
    if (const base::Status fits = check_query_output(*queries, output, size_bytes); !fits)
      return fail(call, fits.error());
    return after_wait(cmdbuf::read_queries(device.sync(), *queries, output));
  });
}

}  // namespace tuff::icd
