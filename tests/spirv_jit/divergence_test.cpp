#include <sstream>

#include "tests/spirv_jit/harness.h"
#include "tests/support/catch.h"

namespace tuff::test {

TEST_CASE("a counter that is uniform inside a loop keeps each lane's last value after it", "[spirv_jit]") {
  const Spirv plain = compute_glsl(R"(
    layout(local_size_x = 16) in;
    layout(binding = 0) buffer Out { uint results[]; };
    void main() {
      uint i = 0;
      while (i * i < gl_LocalInvocationIndex) ++i;
      results[gl_LocalInvocationIndex] = i;
    })");
  Harness harness;
  const auto results = harness.buffer<uint32_t>(0, 16);
  harness.dispatch(GENERATE(false, true) ? optimise_spirv(plain) : plain);
  CHECK(std::vector(results.begin(), results.end()) ==
        std::vector<uint32_t>{0, 1, 2, 2, 2, 3, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4});
}

TEST_CASE("a divergent loop carries a few variables or hundreds", "[spirv_jit]") {
  const uint32_t count = GENERATE(3, 300);
  std::ostringstream text;
  text << "layout(local_size_x = 16) in; layout(binding = 0) buffer B { uint out_[]; };\nvoid main() {\n";
  for (uint32_t index = 0; index < count; ++index) text << "uint v" << index << " = " << index << ";\n";
  text << "for (uint turn = 0; turn < gl_LocalInvocationIndex; ++turn) {\nuint first = v0;\n";
  for (uint32_t index = 0; index + 1 < count; ++index) text << "v" << index << " = v" << index + 1 << ";\n";
  text << "v" << count - 1 << " = first;\n}\nout_[gl_LocalInvocationIndex] = v0 * 1000 + v" << count - 1 << ";\n}";

  Harness harness;
  const std::span<uint32_t> out = harness.buffer<uint32_t>(0, 16);
  harness.dispatch(compute_glsl(text.str()));
  for (uint32_t lane = 0; lane < 16; ++lane) CHECK(out[lane] == lane % count * 1000 + (lane + count - 1) % count);
}

TEST_CASE("a barrier makes every call's shared stores visible to the others", "[spirv_jit]") {
  Harness harness;
  const auto results = harness.buffer<uint32_t>(0, 2 * 64);
  harness.dispatch(compute_glsl(R"(
    layout(local_size_x = 8, local_size_y = 8) in;
    layout(binding = 0) buffer Out { uint results[]; };
    shared uint tile[8][8];
    void main() {
      uvec2 at = gl_LocalInvocationID.xy;
      tile[at.y][at.x] = 100 * at.y + at.x;
      barrier();
      results[at.y * 16 + gl_GlobalInvocationID.x] = tile[at.x][at.y] + 10000 * tile[at.y][3];
    })"),
                   2);
  CHECK(harness.info.shared_memory_bytes == 256);
  for (uint32_t index = 0; index < results.size(); ++index) {
    const uint32_t x = index % 8;
    const uint32_t y = index / 16;
    CHECK(results[index] == 100 * x + y + 10000 * (100 * y + 3));
  }
}

TEST_CASE("a loop that waits for a later call of its workgroup lets that call run", "[spirv_jit]") {
  Harness harness;
  const auto flag = harness.buffer<uint32_t>(0, 2);
  harness.dispatch(compute_glsl(R"(
    layout(local_size_x = 32) in;
    layout(binding = 0) buffer Flag { uint flag; uint seen; };
    void main() {
      if (gl_LocalInvocationIndex == 31) atomicExchange(flag, 5);
      if (gl_LocalInvocationIndex == 0) while ((seen = atomicAdd(flag, 0)) == 0) {}
    })"));
  CHECK(flag[1] == 5);
}

TEST_CASE("a barrier waits for calls that are still polling", "[spirv_jit]") {
  Harness harness;
  harness.request.optimisations.workgroup_loops = GENERATE(false, true);
  const auto results = harness.buffer<uint32_t>(0, 64);
  harness.dispatch(compute_glsl(R"(
    layout(local_size_x = 64) in;
    layout(binding = 0) buffer B { uint results[]; };
    shared uint turn, digits;
    void main() {
      if (gl_LocalInvocationIndex == 0) turn = digits = 0;
      for (uint round = 0; round < 2; ++round) {
        barrier();
        if (subgroupElect()) {
          while (atomicOr(turn, 0) != 4 * round + 3 - gl_SubgroupID) {}
          digits = digits * 10 + gl_SubgroupID + 1;
          atomicAdd(turn, 1);
        }
        barrier();
        results[gl_LocalInvocationIndex] += digits;
      }
    })"));
  CHECK(std::ranges::count(results, 4321 + 43214321) == 64);
}

TEST_CASE("an endless loop returns once the device is cancelled", "[spirv_jit]") {
  Harness harness;
  const auto count = harness.buffer<uint32_t>(0, 1);
  harness.tables.cancelled = 1;
  harness.dispatch(compute_glsl("layout(binding = 0) buffer B { uint count; }; void main() { while (true) ++count; }"));
  CHECK(count[0] == 1);
}

}  // namespace tuff::test
