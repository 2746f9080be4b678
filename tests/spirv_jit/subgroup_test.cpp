#include "tests/spirv_jit/harness.h"
#include "tests/support/catch.h"

namespace tuff::test {

TEST_CASE("subgroup operations see the active invocations of their own subgroup, at every size", "[spirv_jit]") {
  const uint32_t size = GENERATE(4, 8, 16, 32, 64);
  constexpr uint32_t invocations = 128;
  struct Results {
    uint32_t sum, sum_before, count, first, neighbour, elected, cluster_max;
  };
  Harness harness;
  harness.request.subgroup_size = size;
  const auto results = harness.buffer<Results>(0, invocations);
  harness.dispatch(compute_glsl(R"(
    layout(local_size_x = 128) in;
    struct Results { uint sum, sum_before, count, first, neighbour, elected, cluster_max; };
    layout(binding = 0) buffer B { Results results[]; };
    void main() {
      uint i = gl_SubgroupID * gl_SubgroupSize + gl_SubgroupInvocationID;
      uint neighbour = subgroupShuffle(i * i, (i * 3 + 1) % gl_SubgroupSize);
      if (i % 3 != 0) {
        results[i] = Results(subgroupAdd(i), subgroupExclusiveAdd(i), subgroupBallotBitCount(subgroupBallot(i > 5)),
                             subgroupBroadcastFirst(i), neighbour, uint(subgroupElect()), subgroupClusteredMax(i, 2));
      }
    })"));
  for (uint32_t i = 0; i < invocations; ++i) {
    if (i % 3 == 0) continue;
    const uint32_t start = i - i % size;
    Results expected{.first = start % 3 == 0 ? start + 1 : start};
    for (uint32_t other = start; other < start + size; ++other) {
      if (other % 3 == 0) continue;
      expected.sum += other;
      expected.sum_before += other < i ? other : 0;
      expected.count += other > 5 ? 1 : 0;
      if (other / 2 == i / 2) expected.cluster_max = other;
    }
    const uint32_t neighbour = start + (i * 3 + 1) % size;
    INFO("size " << size << ", invocation " << i);
    CHECK(results[i].sum == expected.sum);
    CHECK(results[i].sum_before == expected.sum_before);
    CHECK(results[i].count == expected.count);
    CHECK(results[i].first == expected.first);
    CHECK(results[i].neighbour == neighbour * neighbour);
    CHECK(results[i].elected == (i == expected.first ? 1 : 0));
    CHECK(results[i].cluster_max == expected.cluster_max);
  }
}

TEST_CASE("invocations that break in the same iteration are together, and all meet again after the loop",
          "[spirv_jit]") {
  Harness harness;
  const auto ballots = harness.buffer<std::array<uint32_t, 2>>(0, 16);
  harness.dispatch(compute_glsl(R"(
    layout(local_size_x = 16) in;
    layout(binding = 0) buffer B { uvec2 ballots[]; };
    void main() {
      uint i = gl_LocalInvocationIndex;
      for (uint round = 0;; ++round) {
        if (round == i / 4) {
          ballots[i].x = subgroupBallot(true).x;
          break;
        }
      }
      ballots[i].y = subgroupBallot(true).x;
    })"));
  for (uint32_t i = 0; i < 16; ++i) CHECK(ballots[i] == std::array{0xFU << (i / 4 * 4), 0xFFFFU});
}

}  // namespace tuff::test
