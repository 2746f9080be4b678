// The commands that write, reset and copy queries.
#include "icd/commands/checks.h"
#include "icd/commands/command_buffer.h"
#include "icd/entry_points.h"
#include "icd/queries/query_pool.h"

namespace tuff::icd {
namespace {

// `Command` is BeginQuery or EndQuery.
template <class Command>
void record_query(VkCommandBuffer handle, const char* call, VkQueryPool pool, uint32_t index, uint32_t stream = 0) {
  record(handle, call, [&](cmdbuf::Recorder& recorder) -> base::Status {
    if (auto fits = check_limit("streams", stream, 1, base::max_streams); !fits) return fits;
    const auto query = from_handle(pool).range(index, 1);
    if (!query) return query.error();
    recorder.add(Command{query->pool, index, stream});
    return base::Done{};
  });
}

void record_query_copy(VkCommandBuffer handle, VkQueryPool pool, uint32_t first, uint32_t count, MemoryPlace place,
                       VkDeviceSize stride_bytes, VkQueryResultFlags flags) {
  record(handle, "vkCmdCopyQueryPoolResults", [&](cmdbuf::Recorder& recorder) -> base::Status {
    const auto queries = from_handle(pool).range(first, count);
    if (!queries) return queries.error();
    const auto target = place.bytes(handle, VK_WHOLE_SIZE, texel::Access::write);
    if (!target) return target.error();
    const cmdbuf::QueryOutput output{target->data(), stride_bytes, flags};
    base::Status fits = check_query_output(*queries, output, target->size());
    if (fits) recorder.add(cmdbuf::CopyQueryResults{*queries, output});
    return fits;
  });
}

}  // namespace

// Occlusion queries are always precise.
VKAPI_ATTR void VKAPI_CALL cmd_begin_query(VkCommandBuffer handle, VkQueryPool pool, uint32_t index,
                                           VkQueryControlFlags) noexcept {
  record_query<cmdbuf::BeginQuery>(handle, "vkCmdBeginQuery", pool, index);
}

VKAPI_ATTR void VKAPI_CALL cmd_end_query(VkCommandBuffer handle, VkQueryPool pool, uint32_t index) noexcept {
  record_query<cmdbuf::EndQuery>(handle, "vkCmdEndQuery", pool, index);
}

VKAPI_ATTR void VKAPI_CALL cmd_begin_query_indexed_ext(VkCommandBuffer handle, VkQueryPool pool, uint32_t index,
                                                       VkQueryControlFlags, uint32_t stream) noexcept {
  record_query<cmdbuf::BeginQuery>(handle, "vkCmdBeginQueryIndexedEXT", pool, index, stream);
}

VKAPI_ATTR void VKAPI_CALL cmd_end_query_indexed_ext(VkCommandBuffer handle, VkQueryPool pool, uint32_t index,
                                                     uint32_t stream) noexcept {
  record_query<cmdbuf::EndQuery>(handle, "vkCmdEndQueryIndexedEXT", pool, index, stream);
}

// Vulkan lets a timestamp be taken at any stage later than the one asked for.
VKAPI_ATTR void VKAPI_CALL cmd_write_timestamp(VkCommandBuffer handle, VkPipelineStageFlagBits, VkQueryPool pool,
                                               uint32_t index) noexcept {
  record_query<cmdbuf::EndQuery>(handle, "vkCmdWriteTimestamp", pool, index);
}

VKAPI_ATTR void VKAPI_CALL cmd_write_timestamp2(VkCommandBuffer handle, VkPipelineStageFlags2, VkQueryPool pool,
                                                uint32_t index) noexcept {
  record_query<cmdbuf::EndQuery>(handle, "vkCmdWriteTimestamp2", pool, index);
}

VKAPI_ATTR void VKAPI_CALL cmd_reset_query_pool(VkCommandBuffer handle, VkQueryPool pool, uint32_t first,
                                                uint32_t count) noexcept {
  record(handle, "vkCmdResetQueryPool", [&](cmdbuf::Recorder& recorder) -> base::Status {
    const auto queries = from_handle(pool).range(first, count);
    if (!queries) return queries.error();
    recorder.add(cmdbuf::ResetQueries{*queries});
    return base::Done{};
  });
}

VKAPI_ATTR void VKAPI_CALL cmd_copy_query_pool_results(VkCommandBuffer handle, VkQueryPool pool, uint32_t first,
                                                       uint32_t count, VkBuffer buffer, VkDeviceSize offset,
                                                       VkDeviceSize stride_bytes, VkQueryResultFlags flags) noexcept {
  record_query_copy(handle, pool, first, count, {buffer, offset}, stride_bytes, flags);
}

VKAPI_ATTR void VKAPI_CALL cmd_copy_query_pool_results_to_memory_khr(VkCommandBuffer handle, VkQueryPool pool,
                                                                     uint32_t first, uint32_t count,
                                                                     const VkStridedDeviceAddressRangeKHR* range,
                                                                     VkAddressCommandFlagsKHR,
                                                                     VkQueryResultFlags flags) noexcept {
  record_query_copy(handle, pool, first, count, at_address(range->address), range->stride, flags);
}

}  // namespace tuff::icd
