// The code for two fragment calls at once, against the code for one.
#include <bit>
#include <random>

#include "tests/spirv_jit/harness.h"
#include "tests/support/catch.h"

namespace tuff::test {

TEST_CASE("a pair of fragment calls gives what each gives alone", "[spirv_jit]") {
  const std::string ending = GENERATE(
      "result = vec4(x, y, turns, 1);", "if (x > 0.9) discard; result = vec4(x);",
      "if (y > 0.9) demote; result = vec4(dFdx(x), dFdyFine(x), fwidth(y), helperInvocationEXT());",
      "result = vec4(subgroupAdd(turns), subgroupMax(x), subgroupBallot(x > y).x, gl_SubgroupInvocationID);",
      "result = vec4(subgroupShuffleXor(turns, 5), subgroupBroadcastFirst(x), subgroupElect(), gl_SubgroupSize);",
      "float few[4] = {x, y, 2, 3}; few[turns & 3] += table[turns]; result = vec4(few[0], few[1], few[2], few[3]);");
  const base::CpuLevel level = GENERATE(from_range(runnable_levels()));
  if (level == base::CpuLevel::v2) return;
  CAPTURE(ending, level);
  Harness harness;
  harness.request.stage = base::Stage::fragment;
  harness.request.cpu_level = level;
  harness.compiles_all_levels = false;
  std::mt19937 random(1);
  std::uniform_real_distribution<float> fraction;
  std::ranges::generate(harness.buffer<float>(0, 12), [&] { return fraction(random); });
  harness.load(stage_glsl("frag", R"(
    layout(binding = 0) readonly buffer B { float table[]; };
    layout(location = 0) in vec2 start;
    layout(location = 0) out vec4 result;
    void main() {
      float x = start.x, y = start.y;
      int turns = 0;
      for (; turns < 20 && x < 0.99; ++turns) x = sqrt(sqrt(x) / (1 + y / 64));
      )" + ending + "}"));
  REQUIRE(harness.info.paired_entry_bytes != 0);
  const base::Program program{.entry = harness.entry(), .info = harness.info};

  using Slots = decltype(harness.inputs);
  for (int turn = 0; turn < 20; ++turn) {
    std::array<Slots, 2> inputs{}, outputs{};
    for (Slots& call : inputs) {
      for (base::LaneWords& slot : call)
        std::ranges::generate(slot.lane, [&] { return std::bit_cast<uint32_t>(fraction(random)); });
    }
    const uint32_t running = ((random() & 0x11111111U) | 0x10001U) * 15;  // Whole quads.
    const uint32_t live = running & (random() | random());
    base::Invocation pair{
        .tables = &harness.tables, .bindings = &harness.bindings, .running_lanes = running, .live_lanes = live};
    pair.inputs = inputs[0].data();
    pair.outputs = outputs[0].data();
    program.paired_entry()(&pair);

    for (uint32_t call = 0; call < 2; ++call) {
      harness.inputs = inputs[call];
      const uint32_t alive = harness.shade(running >> 16 * call & 0xFFFF, live >> 16 * call & 0xFFFF);
      CHECK(alive == (pair.live_lanes >> 16 * call & 0xFFFF));
      for (uint32_t lanes = alive; lanes != 0; lanes &= lanes - 1) {
        const int lane = std::countr_zero(lanes);
        for (uint32_t slot = 0; slot < 4; ++slot)
          CHECK(outputs[call][slot].lane[lane] == harness.outputs[slot].lane[lane]);
      }
    }
  }
}

}  // namespace tuff::test
