#include <numeric>

#include "base/jobs/job_graph.h"
#include "compute/dispatcher.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

// Shaders here find their results through the first set's base.
uint32_t* results_of(const base::Invocation* call) {
  return reinterpret_cast<uint32_t*>(const_cast<std::byte*>(call->bindings->sets[0].base));
}

std::vector<uint32_t> dispatch_into(size_t result_count, const base::Program& program, compute::Dispatch dispatch) {
  std::vector<uint32_t> results(result_count);
  base::Bindings bindings;
  bindings.sets[0].base = reinterpret_cast<const std::byte*>(results.data());
  dispatch.program = &program;
  dispatch.bindings = &bindings;
  base::ThreadPool pool(3);
  const base::DeviceTables tables;
  compute::Runners runners(pool.thread_count());
  base::JobGraph jobs(pool);
  jobs.add(compute::make_dispatch_job(dispatch, tables, runners));
  jobs.wait_for_all();
  return results;
}

base::Program with_calls(uint32_t call_count, base::ShaderEntry entry) {
  base::Program program = {entry, {}};
  program.info.workgroup_size = {call_count * base::lane_count, 1, 1};
  program.info.shared_memory_bytes = 64;
  program.info.switches_calls = program.info.zeroes_shared_memory = true;
  return program;
}

TEST_CASE("each workgroup runs once, counted from the base", "[compute]") {
  const base::Program program = with_calls(1, [](base::Invocation* call) {
    const auto [x, y, z] = call->workgroup_id;
    results_of(call)[((z - 3) * 11 + (y - 2)) * 7 + (x - 1)] += 1;
  });
  CHECK(dispatch_into(385, program, {.base = {1, 2, 3}, .count = {7, 11, 5}}) == std::vector<uint32_t>(385, 1));
}

TEST_CASE("a barrier waits for every call that has not ended", "[compute]") {
  const base::Program program = with_calls(5, [](base::Invocation* call) {
    auto* shared = reinterpret_cast<uint32_t*>(call->shared_memory);
    if (call->call_index == 2) return;
    for (int round = 0; round < 3; ++round) {
      for (uint32_t i = 0; i < call->call_index; ++i) call->yield(call);
      shared[call->call_index] += 1;
      call->barrier(call);
      results_of(call)[call->workgroup_id[0]] += std::accumulate(shared, shared + 5, 0U);
      call->barrier(call);
    }
  });
  // Four calls each read 4, then 8, then 12.
  CHECK(dispatch_into(9, program, {.count = {9, 1, 1}}) == std::vector<uint32_t>(9, 96));
}

TEST_CASE("a call that polls lets a later one make progress", "[compute]") {
  const base::Program program = with_calls(3, [](base::Invocation* call) {
    auto* turn = reinterpret_cast<volatile uint32_t*>(call->shared_memory);
    while (*turn != 2 - call->call_index) call->yield(call);
    results_of(call)[*turn] = call->call_index;
    *turn = *turn + 1;
  });
  CHECK(dispatch_into(3, program, {.count = {1, 1, 1}}) == std::vector<uint32_t>{2, 1, 0});
}

}  // namespace
}  // namespace tuff::test
