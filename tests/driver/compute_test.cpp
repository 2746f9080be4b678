#include <algorithm>
#include <cmath>
#include <numeric>

#include "tests/driver/harness/shaders.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

// glslang's output keeps variables in memory and calls functions. spirv-opt's has phis and neither.
Spirv compile_either_way(const std::string& source) {
  const Spirv code = compile(VK_SHADER_STAGE_COMPUTE_BIT, source);
  return GENERATE(false, true) ? optimise_spirv(code) : code;
}

TEST_CASE("every invocation of a 3D dispatch runs once, with its own IDs", "[driver]") {
  Gpu gpu;
  const Buffer out = make_buffer(gpu, 4 * (5 * 2) * (3 * 3) * (2 * 2));
  dispatch(gpu, R"(
    layout(local_size_x = 5, local_size_y = 3, local_size_z = 2) in;
    layout(binding = 0) buffer Out { uint results[]; };
    void main() {
      const uvec3 size = gl_NumWorkGroups * gl_WorkGroupSize, id = gl_GlobalInvocationID;
      results[(id.z * size.y + id.y) * size.x + id.x] += 1000 * gl_WorkGroupID.y + gl_LocalInvocationIndex;
    })",
           {storage(out)}, {2, 3, 2});
  Words expected;
  for (uint32_t z = 0; z < 4; ++z) {
    for (uint32_t y = 0; y < 9; ++y) {
      for (uint32_t x = 0; x < 10; ++x) expected.push_back(1000 * (y / 3) + (z % 2 * 3 + y % 3) * 5 + x % 5);
    }
  }
  CHECK(read<uint32_t>(gpu, out) == expected);
}

TEST_CASE("divergent loops, switches and calls match a scalar evaluation", "[driver]") {
  Gpu gpu;
  const Buffer out = make_buffer(gpu, 4 * 100);
  dispatch(gpu, compile_either_way(R"(
    layout(local_size_x = 50) in;
    layout(binding = 0) buffer Out { uint results[]; };
    struct Tally { uint counts[3]; uint steps; };
    bool advance(inout uint n, inout Tally tally) {
      if (n <= 1) return false;
      switch (n % 4) {
        case 0: tally.counts[n % 3] += 2;
        case 2: n /= 2; break;
        default: n = 3 * n + 1;
      }
      return true;
    }
    void main() {
      Tally tally = Tally(uint[](0, 0, 0), 0);
      for (uint n = gl_GlobalInvocationID.x; advance(n, tally);) {
        if (n % 5 == 0) continue;
        if (++tally.steps == 60) break;
      }
      results[gl_GlobalInvocationID.x] = tally.steps + 100 * tally.counts[1] + 10000 * tally.counts[2];
    })"),
           {storage(out)}, {2, 1, 1});
  Words expected;
  for (uint32_t start = 0; start < 100; ++start) {
    uint32_t counts[3] = {};
    uint32_t steps = 0;
    for (uint32_t n = start; n > 1 && steps < 60; steps += n % 5 != 0) {
      if (n % 4 == 0) counts[n % 3] += 2;
      n = n % 2 == 0 ? n / 2 : 3 * n + 1;
    }
    expected.push_back(steps + 100 * counts[1] + 10000 * counts[2]);
  }
  CHECK(read<uint32_t>(gpu, out) == expected);
}

TEST_CASE("a dispatch may have more than 65,535 workgroups along x", "[driver][tuff]") {
  Gpu gpu;
  const Buffer result = make_buffer(gpu, Words(2));
  dispatch(gpu, R"(
    layout(binding = 0) buffer B { uint count, last; };
    void main() { atomicAdd(count, 1); atomicMax(last, gl_WorkGroupID.x); })",
           {storage(result)}, {70000, 2, 1});
  CHECK(read<uint32_t>(gpu, result) == Words{140000, 69999});
}

TEST_CASE("barriers in a loop order a prefix sum in shared memory", "[driver]") {
  constexpr int group_size = 200;
  Gpu gpu;
  Words values(5 * group_size);
  for (uint32_t index = 0; uint32_t& value : values) value = index++ * 7919 % 101;
  const Buffer buffer = make_buffer(gpu, values);
  dispatch(gpu, compile_either_way(R"(
    layout(local_size_x = 200) in;
    layout(binding = 0) buffer Values { uint values[]; };
    shared uint sums[200];
    void main() {
      const uint me = gl_LocalInvocationIndex;
      sums[me] = values[gl_GlobalInvocationID.x];
      for (uint reach = 1; reach < 200; reach *= 2) {
        barrier();
        const uint earlier = me >= reach ? sums[me - reach] : 0;
        barrier();
        sums[me] += earlier;
      }
      values[gl_GlobalInvocationID.x] = sums[me];
    })"),
           {storage(buffer)}, {5, 1, 1});
  for (auto group = values.begin(); group != values.end(); group += group_size)
    std::partial_sum(group, group + group_size, group);
  CHECK(read<uint32_t>(gpu, buffer) == values);
}

TEST_CASE("atomics on buffers and shared memory lose no update", "[driver]") {
  constexpr uint32_t count = 64 * 300;
  Gpu gpu;
  const Buffer totals = make_buffer(gpu, Words{0, 0, 0, 0, 0});
  const Buffer tickets = make_buffer(gpu, 4 * count);
  dispatch(gpu, R"(
    layout(local_size_x = 64) in;
    layout(binding = 0) buffer Totals { uint next_ticket, largest, bits, from_shared, winners; };
    layout(binding = 1) buffer Tickets { uint tickets[]; };
    shared uint local_sum, claimed;
    void main() {
      const uint id = gl_GlobalInvocationID.x;
      if (gl_LocalInvocationIndex == 0) local_sum = claimed = 0;
      barrier();
      tickets[id] = atomicAdd(next_ticket, 1);
      atomicMax(largest, id);
      atomicOr(bits, 1 << id % 20);
      atomicAdd(local_sum, id % 2);
      if (atomicCompSwap(claimed, 0, 1) == 0) atomicAdd(winners, 1);
      barrier();
      if (gl_LocalInvocationIndex == 63) atomicAdd(from_shared, local_sum);
    })",
           {storage(totals), storage(tickets)}, {300, 1, 1});
  CHECK(read<uint32_t>(gpu, totals) == Words{count, count - 1, 0xFFFFF, count / 2, 300});
  Words taken = peek<uint32_t>(tickets);
  std::ranges::sort(taken);
  CHECK((std::ranges::adjacent_find(taken) == taken.end()));
  CHECK(taken.back() == count - 1);
}

TEST_CASE("a uniform block is read by its layout, matrices in either order", "[driver]") {
  Gpu gpu;
  // std140 pads each array element and each matrix column or row to four words.
  const Buffer in =
      make_buffer(gpu, std::vector<float>{10, 0, 0, 0, 20, 0, 0, 0, 1, 2, 0, 0, 3, 4, 0, 0, 1, 2, 0, 0, 3, 4, 0, 0});
  const Buffer out = make_buffer(gpu, 2 * sizeof(Vec4));
  dispatch(gpu, compile_either_way(R"(
    layout(local_size_x = 2) in;
    layout(binding = 0) uniform In { float scales[2]; mat2 by_column; layout(row_major) mat2 by_row; };
    layout(binding = 1) buffer Out { vec4 results[]; };
    void main() {
      const vec2 v = vec2(scales[gl_LocalInvocationIndex], 1);
      results[gl_LocalInvocationIndex] = vec4(by_column * v, by_row * v);
    })"),
           {uniform(in), storage(out)});
  CHECK(mismatches(read<Vec4>(gpu, out), {{13, 24, 12, 34}, {23, 44, 22, 64}}) == "");
}

TEST_CASE("maths functions agree with the C library", "[driver]") {
  Gpu gpu;
  std::vector<Vec4> inputs;
  std::vector<Vec4> expected;
  for (int step = 1; step <= 30; ++step) {
    const float x = 0.1F * step;
    inputs.push_back({x});
    expected.push_back({std::sin(x), std::log(x), std::pow(x, 1.5F), std::atan2(x, -1.0F)});
  }
  const auto found = evaluate(gpu, "Unused { int i; }", uniform(make_buffer(gpu, 16)),
                              "vec4(sin(p.x), log(p.x), pow(p.x, 1.5), atan(p.x, -1))", inputs);
  // The loosest of the spec's bounds here is atan's 4096 units in the last place.
  CHECK(mismatches(found, expected, 1e-3F) == "");
}

TEST_CASE("storage images are loaded, stored and added to atomically", "[driver]") {
  Gpu gpu;
  const Image colours = make_image(gpu, {.extent = {9, 5, 1}, .usage = VK_IMAGE_USAGE_STORAGE_BIT});
  const Image counts =
      make_image(gpu, {.format = VK_FORMAT_R32_UINT, .extent = {2, 1, 1}, .usage = VK_IMAGE_USAGE_STORAGE_BIT});
  write(gpu, colours, Words(45, 0xFF0000FF));
  write(gpu, counts, Words{100, 200});
  dispatch(gpu, R"(
    layout(local_size_x = 9) in;
    layout(binding = 0, rgba8) uniform image2D colours;
    layout(binding = 1, r32ui) uniform uimage2D counts;
    void main() {
      const ivec2 place = ivec2(gl_GlobalInvocationID);
      if (place.x > place.y) imageStore(colours, place, imageLoad(colours, place).grba);
      imageAtomicAdd(counts, ivec2(place.x % imageSize(counts).x, 0), 1);
    })",
           {storage(colours), storage(counts)}, {1, 5, 1});
  CHECK(mismatches(read_picture(gpu, colours), [](int x, int y) { return x > y ? green : red; }) == "");
  CHECK(read<uint32_t>(gpu, counts) == Words{125, 220});
}

TEST_CASE("an indirect dispatch takes its size from an earlier dispatch", "[driver]") {
  Gpu gpu;
  const Buffer buffer = make_buffer(gpu, 16);
  const std::string block = "layout(binding = 0) buffer Out { uint count, x, y, z; };";
  dispatch(gpu, block + "void main() { x = 2; y = 3; z = 4; }", {storage(buffer)});
  const Bindings bindings = make_bindings(gpu, {storage(buffer)});
  bind_compute(gpu.commands(),
               make_shader(gpu, VK_SHADER_STAGE_COMPUTE_BIT, block + "void main() { atomicAdd(count, 1); }", bindings),
               bindings);
  vkCmdDispatchIndirect(gpu.commands(), buffer.handle, 4);
  vkCmdDispatch(gpu.commands(), 5, 0, 5);
  CHECK(read<uint32_t>(gpu, buffer)[0] == 24);
}

}  // namespace
}  // namespace tuff::test
