#include <algorithm>

#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr const char* tinting_fragment_source = R"(
  layout(constant_id = 3) const float blue = 0;
  layout(location = 0) in vec4 value;
  layout(location = 0) out vec4 colour;
  void main() { colour = vec4(value.gr, blue, 1); })";

constexpr const char* answering_compute_source = R"(
  layout(binding = 0) buffer Out { uint answer; };
  void main() { answer = 42; })";

VkResult try_to_create(Gpu& gpu, const VkShaderCreateInfoEXT& info) {
  VkShaderEXT shader = VK_NULL_HANDLE;
  const VkResult result = vkCreateShadersEXT(gpu.device, 1, &info, nullptr, &shader);
  CHECK((shader != VK_NULL_HANDLE) == (result == VK_SUCCESS));
  gpu.own(shader, vkDestroyShaderEXT);
  return result;
}

TEST_CASE("unlinked fragment shaders swap between draws", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu);
  canvas.draw(canvas.rectangle({0, 0, 8, 16}, red));
  canvas.fragment_shader = make_shader(gpu, VK_SHADER_STAGE_FRAGMENT_BIT, tinting_fragment_source, canvas.bindings);
  canvas.draw(canvas.rectangle({8, 0, 16, 16}, red));
  CHECK(mismatches(canvas.picture(), [](int x, int) { return x < 8 ? red : green; }) == "");
}

TEST_CASE("stages agree by location and component, linked or not, from SPIR-V or from binaries", "[driver]") {
  const bool linked = GENERATE(false, true);
  const bool from_binaries = GENERATE(false, true);
  CAPTURE(linked, from_binaries);
  const Spirv vertex_code = compile(VK_SHADER_STAGE_VERTEX_BIT, R"(
    layout(location = 0) in vec4 position;
    layout(location = 1) in vec4 colour;
    layout(location = 0) out vec4 unused;
    layout(location = 5, component = 1) out vec2 pair;
    layout(location = 2) flat out int number;
    void main() { gl_Position = position; unused = vec4(9); pair = colour.gb; number = -7; })");
  const Spirv fragment_code = compile(VK_SHADER_STAGE_FRAGMENT_BIT, R"(
    layout(location = 2) flat in int number;
    layout(location = 5, component = 1) in vec2 pair;
    layout(location = 0) out vec4 colour;
    void main() { colour = vec4(pair, number, 1); })");
  const auto create_from_spirv = [&](Gpu& gpu, const Bindings& bindings) {
    std::vector infos{shader_info(VK_SHADER_STAGE_VERTEX_BIT, vertex_code, bindings),
                      shader_info(VK_SHADER_STAGE_FRAGMENT_BIT, fragment_code, bindings)};
    link_if(linked, infos);
    return make_shaders(gpu, infos);
  };

  // The device that made the binaries is gone before they are used.
  std::vector<ShaderBinary> binaries;
  if (from_binaries) {
    Gpu earlier;
    for (VkShaderEXT shader : create_from_spirv(earlier, make_bindings(earlier))) {
      binaries.push_back(binary_of(earlier, shader));
    }
  }

  Gpu gpu;
  Canvas canvas(gpu, {.colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT}});
  std::vector<VkShaderEXT> shaders;
  if (from_binaries) {
    std::vector infos{binary_info(VK_SHADER_STAGE_VERTEX_BIT, binaries[0], canvas.bindings),
                      binary_info(VK_SHADER_STAGE_FRAGMENT_BIT, binaries[1], canvas.bindings)};
    link_if(linked, infos);
    shaders = make_shaders(gpu, infos);
  } else {
    shaders = create_from_spirv(gpu, canvas.bindings);
  }
  canvas.vertex_shader = shaders[0];
  canvas.fragment_shader = shaders[1];
  canvas.draw(canvas.everywhere({1, 2, 3, 4}));
  CHECK(mismatches(canvas.picture(), Vec4{2, 3, -7, 1}, 1e-5F) == "");
}

TEST_CASE("a compute shader's binary runs, and is the same every time it is asked for", "[driver]") {
  Gpu gpu;
  const Buffer out = make_buffer(gpu, 4);
  const Bindings bindings = make_bindings(gpu, {storage(out)});
  VkShaderEXT original = make_shader(gpu, VK_SHADER_STAGE_COMPUTE_BIT, answering_compute_source, bindings);
  const ShaderBinary binary = binary_of(gpu, original);
  VkShaderEXT copy = make_shaders(gpu, {binary_info(VK_SHADER_STAGE_COMPUTE_BIT, binary, bindings)})[0];
  bind_compute(gpu.commands(), copy, bindings);
  vkCmdDispatch(gpu.commands(), 1, 1, 1);
  CHECK(read<uint32_t>(gpu, out) == Words{42});
  CHECK((binary_of(gpu, original) == binary));

  // vkGetShaderBinaryDataEXT: with too little room, "nothing is written to pData, and VK_INCOMPLETE will be returned".
  ShaderBinary too_small(binary.size() - 1, 0xEE);
  size_t size_bytes = too_small.size();
  CHECK(vkGetShaderBinaryDataEXT(gpu.device, original, &size_bytes, too_small.data()) == VK_INCOMPLETE);
  CHECK(std::ranges::all_of(too_small, [](uint8_t byte) { return byte == 0xEE; }));
}

TEST_CASE("a damaged binary is refused", "[driver][tuff]") {
  Gpu gpu;
  const Bindings bindings = make_bindings(gpu, {storage(make_buffer(gpu, 4))});
  const ShaderBinary whole =
      binary_of(gpu, make_shader(gpu, VK_SHADER_STAGE_COMPUTE_BIT, answering_compute_source, bindings));
  const auto load = [&](const ShaderBinary& binary) {
    return try_to_create(gpu, binary_info(VK_SHADER_STAGE_COMPUTE_BIT, binary, bindings));
  };
  REQUIRE(load(whole) == VK_SUCCESS);
  for (const size_t place : {size_t{1}, size_t{9}, whole.size() / 3, whole.size() / 2, whole.size() - 1}) {
    CAPTURE(place);
    ShaderBinary flipped = whole;
    flipped[place] ^= 0x10;
    CHECK(load(flipped) == VK_INCOMPATIBLE_SHADER_BINARY_EXT);
    CHECK(load(ShaderBinary(whole.begin(), whole.begin() + place)) == VK_INCOMPATIBLE_SHADER_BINARY_EXT);
  }
}

TEST_CASE("malformed SPIR-V is refused with an error", "[driver][tuff]") {
  Gpu gpu(Validation::off);
  const Bindings bindings = make_bindings(gpu, {storage(make_buffer(gpu, 4))});
  Spirv code = compile(VK_SHADER_STAGE_COMPUTE_BIT, answering_compute_source);
  const char* entry_point = "main";
  SECTION("a wrong magic number") { code[0] = 0x12345678; }
  SECTION("too low an ID bound") { code[3] = 2; }
  SECTION("an instruction of no length") { code[5] &= 0xFFFF; }
  SECTION("an instruction that runs past the end") { code.back() |= 0x7FFF0000; }
  SECTION("cut short") { code.resize(code.size() / 2); }
  SECTION("a header alone") { code.resize(5); }
  SECTION("no such entry point") { entry_point = "absent"; }
  VkShaderCreateInfoEXT info = shader_info(VK_SHADER_STAGE_COMPUTE_BIT, code, bindings);
  info.pName = entry_point;
  CHECK(try_to_create(gpu, info) < 0);
}

TEST_CASE("specialisation sets values, array sizes and the workgroup size", "[driver]") {
  Gpu gpu;
  const Buffer out = make_buffer(gpu, 4 * sizeof(float));
  const Bindings bindings = make_bindings(gpu, {storage(out)});
  const Spirv code = compile(VK_SHADER_STAGE_COMPUTE_BIT, R"(
    layout(local_size_x_id = 0) in;
    layout(constant_id = 1) const int count = 1;
    layout(constant_id = 2) const bool negate = false;
    layout(constant_id = 7) const float scale = 1;
    layout(constant_id = 8) const float kept = 1000;
    layout(binding = 0) buffer Out { float results[]; };
    void main() {
      float values[count * 2];
      for (int i = 0; i < values.length(); ++i) values[i] = i * scale;
      results[gl_LocalInvocationIndex] = (negate ? -1 : 1) * values[count * 2 - 1 - gl_LocalInvocationIndex] + kept;
    })");
  const struct {
    float scale = 0.5F;
    uint32_t workgroup_size = 3, count = 5, negate = VK_TRUE;
  } values;
  const VkSpecializationMapEntry entries[] = {{7, 0, 4}, {0, 4, 4}, {1, 8, 4}, {2, 12, 4}, {99, 0, 4}};
  const VkSpecializationInfo specialisation{count_of(entries), entries, sizeof(values), &values};
  VkShaderCreateInfoEXT info = shader_info(VK_SHADER_STAGE_COMPUTE_BIT, code, bindings);
  info.pSpecializationInfo = &specialisation;
  bind_compute(gpu.commands(), make_shaders(gpu, {info})[0], bindings);
  vkCmdDispatch(gpu.commands(), 1, 1, 1);
  CHECK(read<float>(gpu, out) == std::vector<float>{995.5F, 996, 996.5F, 0});
}

TEST_CASE("one module gives a different shader for each specialisation", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu);
  const Spirv code = compile(VK_SHADER_STAGE_FRAGMENT_BIT, tinting_fragment_source);
  for (const int half : {0, 1}) {
    const auto value = static_cast<float>(half);
    const VkSpecializationMapEntry entry{3, 0, sizeof(value)};
    const VkSpecializationInfo specialisation{1, &entry, sizeof(value), &value};
    VkShaderCreateInfoEXT info = shader_info(VK_SHADER_STAGE_FRAGMENT_BIT, code, canvas.bindings);
    info.pSpecializationInfo = &specialisation;
    canvas.fragment_shader = make_shaders(gpu, {info})[0];
    canvas.draw(canvas.rectangle({8 * half, 0, 8 * half + 8, 16}, clear));
  }
  CHECK(mismatches(canvas.picture(), [](int x, int) { return x < 8 ? Vec4{0, 0, 0, 1} : blue; }) == "");
}

}  // namespace
}  // namespace tuff::test
