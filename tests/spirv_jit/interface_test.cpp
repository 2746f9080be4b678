#include <bit>
#include <map>

#include "base/abi/image_abi.h"
#include "spirv_jit/explain/explain.h"
#include "tests/spirv_jit/harness.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

using base::SlotUse;
using SlotUses = std::map<uint32_t, SlotUse>;

SlotUses used_slots(const std::array<SlotUse, base::slot::count>& slots) {
  SlotUses used;
  for (uint32_t slot = 0; slot < slots.size(); ++slot) {
    if (slots[slot] != SlotUse::unused) used[slot] = slots[slot];
  }
  return used;
}

void fill_floats(base::LaneWords& words, float (*value_in)(uint32_t)) {
  for (uint32_t lane = 0; lane < base::lane_count; ++lane) words.lane[lane] = std::bit_cast<uint32_t>(value_in(lane));
}

float float_in(const base::LaneWords& words, uint32_t lane) { return std::bit_cast<float>(words.lane[lane]); }

}  // namespace

TEST_CASE("a vertex shader reports only the slots that it really reads and writes", "[spirv_jit]") {
  Harness harness;
  harness.request.stage = base::Stage::vertex;
  harness.request.dropped_locations = 1U << 1;
  harness.load(stage_glsl("vert", R"(
    layout(location = 0) in vec4 position;
    layout(location = 1) in vec4 for_dropped_output;
    layout(location = 1) out vec4 dropped;
    layout(location = 2, component = 1) out vec2 partly_written;
    void main() {
      dropped = for_dropped_output;
      if (position.z > 4) partly_written.y = position.z;
      gl_Position.w = 1;
    })"));
  CHECK(used_slots(harness.info.inputs) == SlotUses{{2, SlotUse::used}});
  CHECK(used_slots(harness.info.outputs) == SlotUses{{10, SlotUse::used}, {base::slot::position + 3, SlotUse::used}});
  CHECK_FALSE(harness.info.has_side_effects);

  fill_floats(harness.inputs[2], [](uint32_t lane) { return static_cast<float>(lane); });
  harness.outputs[10].lane.fill(0xDEAD);
  harness.shade();
  for (uint32_t lane = 0; lane < base::lane_count; ++lane)
    CHECK(float_in(harness.outputs[10], lane) == (lane > 4 ? lane : 0));
}

TEST_CASE("helpers take part in derivatives but store nothing, and a discard ends a lane", "[spirv_jit]") {
  Harness harness;
  harness.request.stage = base::Stage::fragment;
  const auto marks = harness.buffer<uint32_t>(0, 16);
  harness.load(stage_glsl("frag", R"(
    layout(location = 0) noperspective centroid in float square;
    layout(location = 1) flat in uint lane;
    layout(location = 0) out vec2 slopes;
    layout(binding = 0) buffer B { uint marks[]; };
    void main() {
      if (lane == 5) demote;
      slopes = vec2(dFdxFine(square), dFdyCoarse(square));
      if (lane == 9) discard;
      marks[lane] = 1;
    })"));
  CHECK(used_slots(harness.info.inputs) == SlotUses{{0, SlotUse::linear_centroid}, {4, SlotUse::flat}});
  CHECK(harness.info.needs_quads);
  CHECK(harness.info.discards);
  CHECK(harness.info.has_side_effects);

  fill_floats(harness.inputs[0], [](uint32_t lane) { return static_cast<float>(lane * lane); });
  for (uint32_t lane = 0; lane < base::lane_count; ++lane) harness.inputs[4].lane[lane] = lane;
  const uint32_t live = harness.shade(0x0FFF, 0x0FFE);
  CHECK(live == 0x0DDE);
  for (uint32_t lane = 0; lane < base::lane_count; ++lane) {
    CHECK(marks[lane] == (live >> lane & 1));
    if ((live >> lane & 1) == 0) continue;
    CHECK(float_in(harness.outputs[0], lane) == 2 * (lane & ~1U) + 1);
    CHECK(float_in(harness.outputs[1], lane) == 4 * (lane & ~3U) + 4);
  }
}

TEST_CASE("an image call has one descriptor, so lanes that differ are served in turn", "[spirv_jit]") {
  static std::vector<uint32_t> calls;
  calls.clear();
  Harness harness;
  harness.request.stage = base::Stage::fragment;
  harness.tables.image_functions[static_cast<size_t>(base::ImageOp::sample)] = [](const base::DeviceTables*,
                                                                                  base::ImageCall* call) {
    calls.push_back(call->lanes);
    CHECK(call->options.lod_mode == base::LodMode::implicit);
    for (uint32_t lane = 0; lane < base::lane_count; ++lane) {
      const float code = static_cast<float>(100 * call->image.view_index + 10 * call->sampler_index);
      call->texel[1].lane[lane] = std::bit_cast<uint32_t>(code + float_in(call->coordinate[1], lane));
    }
  };
  for (uint32_t element = 0; element < 2; ++element) {
    harness.descriptor(0, element).view_index = 1 + element;
    harness.descriptor(0, element).sampler_index = 3 + element;
  }
  harness.load(stage_glsl("frag", R"(
    layout(binding = 0) uniform sampler2D images[2];
    layout(location = 0) flat in uint which;
    layout(location = 0) out float green;
    void main() { green = textureProj(images[nonuniformEXT(which)], vec3(1, 10, 2)).g; })"));
  for (uint32_t lane = 0; lane < base::lane_count; ++lane) harness.inputs[0].lane[lane] = lane % 2;
  harness.shade();
  CHECK(calls == std::vector<uint32_t>{0x5555, 0xAAAA});
  for (uint32_t lane = 0; lane < base::lane_count; ++lane)
    CHECK(float_in(harness.outputs[0], lane) == (lane % 2 == 0 ? 135 : 245));
}

TEST_CASE("a 64-bit texel is two words, and has an alpha of 1 unless its descriptor is null", "[spirv_jit]") {
  Harness harness;
  harness.tables.image_functions[static_cast<size_t>(base::ImageOp::fetch)] = [](const base::DeviceTables*,
                                                                                 base::ImageCall* call) {
    call->texel[0].lane.fill(2 * call->image.view_index);
    call->texel[1].lane.fill(3 * call->image.view_index);
    call->texel[3].lane.fill(call->image.view_index);
  };
  harness.descriptor(0, 1).view_index = 1;
  const auto texels = harness.buffer<uint64_t>(1, 8);
  harness.dispatch(compute_glsl(R"(
    #extension GL_EXT_shader_image_int64 : require
    layout(binding = 0, r64ui) uniform u64image1D images[2];
    layout(binding = 1) buffer B { u64vec4 from_null, from_image; };
    void main() { from_null = imageLoad(images[0], 0); from_image = imageLoad(images[1], 0); })"));
  CHECK(std::ranges::equal(texels, std::array<uint64_t, 8>{0, 0, 0, 0, 0x3'0000'0002, 0, 0, 1}));
}

TEST_CASE("explain shows a shader's interface and its GLSL", "[spirv_jit]") {
  const Spirv code = compile_glsl("frag", R"(#version 450
    layout(set = 1, binding = 3) uniform sampler2D wood;
    layout(location = 2) out vec4 color;
    void main() { color = texture(wood, vec2(0.5)); })");
  const std::string text = spirv_jit::explain({.stage = base::Stage::fragment, .spirv = code, .entry_point = "main"});
  CHECK_THAT(text, Catch::Matchers::ContainsSubstring("output \"color\", location 2\n"));
  CHECK_THAT(text, Catch::Matchers::ContainsSubstring("combined image sampler \"wood\", set 1, binding 3\n"));
  CHECK_THAT(text, Catch::Matchers::ContainsSubstring("color = texture(wood, vec2(0.5));"));
}

}  // namespace tuff::test
