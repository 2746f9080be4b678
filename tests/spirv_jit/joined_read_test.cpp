// Code that makes several calls and has their image reads served together, against code for one call.
#include <bit>
#include <random>

#include "base/abi/image_abi.h"
#include "tests/spirv_jit/harness.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

int most_calls_served = 0;

// Gives each lane a number from 0 to 1 that depends on its coordinate and its view.
void read_made_up_texels(const base::DeviceTables* /*tables*/, base::ImageCall* call) {
  most_calls_served = std::max(most_calls_served, 1 + std::popcount(call->later_calls));
  for (uint32_t left = call->later_calls << 1U | 1U; left != 0; left >>= 1U, ++call) {
    for (uint32_t i = 0; (left & 1U) != 0 && i < 4 * base::lane_count; ++i) {
      const uint32_t hash = (call->coordinate[i % 2].lane[i / 4] + call->image.view_index + i % 4) * 0x9E3779B1U;
      const bool is_wanted = (call->lanes >> (i / 4) & 1U) != 0;
      call->texel[i % 4].lane[i / 4] =
          std::bit_cast<uint32_t>(is_wanted ? static_cast<float>(hash >> 8U) * 0x1p-24F : -1);
    }
  }
}

void load_reading_shader(Harness& harness, const Spirv& code, base::CpuLevel level, bool loops) {
  harness.request.cpu_level = level;
  harness.request.optimisations.workgroup_loops = loops;
  harness.compiles_all_levels = false;
  harness.tables.image_functions[static_cast<size_t>(base::ImageOp::sample)] = read_made_up_texels;
  for (uint32_t element = 0; element < 4; ++element) harness.descriptor(0, element).view_index = element + 1;
  harness.load(code);
}

// Each sets `sum` from `at`. A subgroup's vote sends whole calls different ways.
const auto reading_bodies = std::to_array<std::string>({
    "vec4 a = READ(at), b = READ(at.yx); sum = a * READ(b.xy) + b + at.xyxy;",
    "for (int i = 0; i < int(9 * at.x); ++i) sum += READ(sum.xy + at) * at.y;",
    "if (subgroupBroadcastFirst(at.x) > 0.5) sum = READ(at) + at.x; else sum = READ(at * 2) * READ(at) * at.y;",
    "while (subgroupAll(sum.x < 3 * at.x + 1)) { sum += READ(at + sum.x); if (sum.y < 2) sum.z += READ(sum.zw).x; }",
    "sum = textureLod(images[nonuniformEXT(int(at.x * at.y * 3.9))], at, 0) + READ(at);",
});
const std::string reading_header = R"(
  layout(binding = 0) uniform sampler2D images[4];
  #define READ(at) textureLod(images[0], at, 0)
)";

TEST_CASE("a group of fragment calls gives what each gives alone", "[spirv_jit]") {
  const std::string body = GENERATE(from_range(reading_bodies));
  const std::string start = GENERATE("", "if (subgroupBroadcastFirst(at.y) > 0.7 || READ(at).a < 0.2) discard;",
                                     "if (at.y > 0.7) demote; sum.w = float(helperInvocationEXT());");
  const base::CpuLevel level = GENERATE(from_range(runnable_levels()));
  CAPTURE(body, start, level);
  const Spirv code = stage_glsl("frag", reading_header + R"(
    layout(location = 0) in vec2 at;
    layout(location = 0) out vec4 result;
    void main() { vec4 sum = vec4(0);)" + start +
                                            body + "result = sum; }");
  Harness single;
  Harness grouped;
  single.request.stage = grouped.request.stage = base::Stage::fragment;
  load_reading_shader(single, code, level, false);
  load_reading_shader(grouped, code, level, true);
  REQUIRE(grouped.info.runs_whole_workgroup);

  most_calls_served = 0;
  std::mt19937 random(1);
  std::uniform_real_distribution<float> fraction;
  for (uint32_t count = 1; count <= base::FragmentCalls::most; ++count) {
    std::vector<decltype(single.inputs)> inputs(count);
    std::vector<decltype(single.outputs)> outputs(count);
    base::FragmentCalls calls{.count = count};
    for (uint32_t call = 0; call < count; ++call) {
      for (base::LaneWords& slot : std::span(inputs[call]).first(2))
        std::ranges::generate(slot.lane, [&] { return std::bit_cast<uint32_t>(fraction(random)); });
      calls.running_lanes[call] = ((random() & 0x1111U) | 1U) * 15;
      calls.live_lanes[call] = calls.running_lanes[call] & (random() | random());
    }
    const base::FragmentCalls given = calls;
    base::Invocation invocation{.tables = &grouped.tables, .bindings = &grouped.bindings};
    invocation.inputs = inputs[0].data();
    invocation.outputs = outputs[0].data();
    invocation.shared_outputs = &calls;
    grouped.entry()(&invocation);

    for (uint32_t call = 0; call < count; ++call) {
      single.inputs = inputs[call];
      const uint32_t alive = single.shade(given.running_lanes[call], given.live_lanes[call]);
      REQUIRE(alive == calls.live_lanes[call]);
      for (uint32_t i = 0; i < 4 * base::lane_count; ++i) {
        if ((alive >> (i / 4) & 1U) != 0)
          REQUIRE(outputs[call][i % 4].lane[i / 4] == single.outputs[i % 4].lane[i / 4]);
      }
    }
  }
  CHECK(most_calls_served > 1);
}

TEST_CASE("a workgroup's reads are joined between its barriers, and each call keeps its own locals", "[spirv_jit]") {
  const std::string body = GENERATE(from_range(reading_bodies));
  const base::CpuLevel level = GENERATE(from_range(runnable_levels()));
  CAPTURE(body, level);
  const Spirv code = compute_glsl(reading_header + R"(
    layout(local_size_x = 80) in;
    layout(binding = 1) buffer B { vec4 results[]; };
    shared vec4 passed[80];
    void main() {
      uint index = gl_LocalInvocationIndex;
      vec2 at = READ(vec2(index, 1)).xy;
      float few[4] = {at.x, at.y, 2, 3};
      few[index & 3] += 1;
      vec4 sum = vec4(0);)" + body +
                                  R"(
      passed[index] = sum;
      barrier();
      results[index] = READ(passed[79 - index].xy) + few[int(3.9 * at.x)];
    })");
  const auto run = [&](bool loops) {
    Harness harness;
    const std::span<uint32_t> results = harness.buffer<uint32_t>(1, size_t{4} * 80);
    load_reading_shader(harness, code, level, loops);
    most_calls_served = 0;
    harness.dispatch(code);
    CHECK(most_calls_served == (loops ? 5 : 1));
    return std::vector(results.begin(), results.end());
  };
  CHECK(run(true) == run(false));
}

TEST_CASE("a size is that of the named level, and zero for a level or a view that is not there", "[spirv_jit]") {
  Harness harness;
  base::ViewSizes sizes;
  sizes.levels[1] = {.width = 5, .height = 6, .depth = 12, .cube_count = 2};
  const std::array<const void*, 2> views{nullptr, &sizes};
  harness.tables.image_views = views.data();
  for (uint32_t binding = 0; binding < 3; ++binding) harness.descriptor(binding).view_index = 1;
  const std::span<int32_t> results = harness.buffer<int32_t>(3, 16);
  harness.dispatch(compute_glsl(R"(
    layout(local_size_x = 2) in;
    layout(binding = 0) uniform sampler2DArray flats[2];
    layout(binding = 1) uniform sampler1DArray lines;
    layout(binding = 2) uniform samplerCubeArray cubes;
    layout(binding = 3) buffer B { ivec4 results[]; };
    void main() {
      int index = int(gl_LocalInvocationIndex);
      results[index] = ivec4(textureSize(flats[0], 1 + 16 * index), textureSize(flats[1], 1).x);
      results[2 + index] = ivec4(textureSize(lines, 1), textureSize(cubes, 1 - 2 * index).xz);
    })"));
  CHECK(std::ranges::equal(results, std::array{5, 6, 12, 0, 0, 0, 0, 0, 5, 12, 5, 2, 5, 12, 0, 0}));
}

}  // namespace
}  // namespace tuff::test
