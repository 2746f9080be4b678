// The layout of results is that of Vulkan, "Query Operation".
#include "tests/cmdbuf/harness.h"

namespace tuff::cmdbuf {

TEST_CASE("an unavailable query writes only its availability, unless partial results are asked for", "[cmdbuf]") {
  SyncDomain domain;
  QueryCounters pool(VK_QUERY_TYPE_OCCLUSION, 2, 0);
  pool[1].value = 77;
  pool[1].available = true;

  std::array<uint32_t, 4> words{9, 9, 9, 9};
  QueryOutput output{bytes_of(words), 8, VK_QUERY_RESULT_WITH_AVAILABILITY_BIT};
  CHECK(read_queries(domain, {&pool, 0, 2}, output) == VK_NOT_READY);
  CHECK(words == std::array<uint32_t, 4>{9, 0, 77, 1});

  output.flags |= VK_QUERY_RESULT_PARTIAL_BIT;
  read_queries(domain, {&pool, 0, 2}, output);
  CHECK(words == std::array<uint32_t, 4>{0, 0, 77, 1});

  reset_queries(domain, {&pool, 1, 1});
  CHECK(read_queries(domain, {&pool, 1, 1}, output) == VK_NOT_READY);
}

TEST_CASE("statistics come in the order of their bits", "[cmdbuf]") {
  SyncDomain domain;
  QueryCounters pool(VK_QUERY_TYPE_PIPELINE_STATISTICS, 1,
                     VK_QUERY_PIPELINE_STATISTIC_COMPUTE_SHADER_INVOCATIONS_BIT |
                         VK_QUERY_PIPELINE_STATISTIC_GEOMETRY_SHADER_INVOCATIONS_BIT |
                         VK_QUERY_PIPELINE_STATISTIC_INPUT_ASSEMBLY_VERTICES_BIT);
  pool[0].statistics.input_vertices = uint64_t{1} << 40;
  pool[0].statistics.compute_invocations = 3;
  pool[0].available = true;

  std::array<uint64_t, 3> results{9, 9, 9};
  CHECK(pool.result_bytes(VK_QUERY_RESULT_64_BIT) == sizeof(results));
  CHECK(read_queries(domain, {&pool, 0, 1}, {bytes_of(results), 0, VK_QUERY_RESULT_64_BIT}) == VK_SUCCESS);
  CHECK(results == std::array<uint64_t, 3>{uint64_t{1} << 40, 0, 3});
}

TEST_CASE("a timestamp lies between submitting and finishing", "[cmdbuf]") {
  QueryCounters pool(VK_QUERY_TYPE_TIMESTAMP, 1, 0);
  uint64_t timestamp = 0;
  Recorder recorder;
  recorder.add(EndQuery{&pool, 0});
  recorder.add(
      CopyQueryResults{{&pool, 0, 1}, {bytes_of(timestamp), 0, VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT}});

  const uint64_t before = current_timestamp();
  TwoQueues().run(recorder);
  CHECK(timestamp >= before);
  CHECK(timestamp <= current_timestamp());
}

TEST_CASE("under multiview a query takes one slot for each view", "[cmdbuf]") {
  QueryCounters pool(VK_QUERY_TYPE_OCCLUSION, 5, 0);
  Recorder recorder;
  recorder.begin_pass({.area = {{0, 0}, {4, 4}}, .view_mask = 0b1011});
  recorder.add(BeginQuery{&pool, 1});
  recorder.add(EndQuery{&pool, 1});
  recorder.end_pass();
  TwoQueues().run(recorder);
  for (uint32_t i = 0; i < pool.size(); ++i) CHECK(pool[i].available == (i >= 1 && i <= 3));
}

}  // namespace tuff::cmdbuf
