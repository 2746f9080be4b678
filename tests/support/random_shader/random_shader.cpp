#include <algorithm>
#include <cstdlib>

#include "tests/support/random_shader/generator.h"

namespace tuff::test {
namespace generation {
namespace {

struct StageText {
  std::string layout;
  std::string id;
  std::string ending;
};

StageText text_of_stage(const std::string& stage, uint32_t width, uint32_t height) {
  const std::string size = std::to_string(RandomShader::square_size);
  const std::string patch = std::to_string(RandomShader::patch_vertices);
  const std::string workgroup =
      "layout(local_size_x = " + std::to_string(width) + ", local_size_y = " + std::to_string(height) + ") in;";
  const std::string local_id = "(gl_LocalInvocationID.y * gl_WorkGroupSize.x + gl_LocalInvocationID.x)";
  if (stage == "vert") return {"", "uint(gl_VertexIndex)", "gl_Position = vec4(0); gl_PointSize = 1;"};
  if (stage == "tesc")
    return {"layout(vertices = " + patch + ") out; layout(location = 0) out uint exchanged[];",
            "uint(gl_PrimitiveID * " + patch + " + gl_InvocationID)", ""};
  if (stage == "tese") return {"layout(isolines) in;", "(uint(gl_PrimitiveID) * 2 + uint(gl_TessCoord.x))", ""};
  if (stage == "geom")
    return {"layout(points) in; layout(points, max_vertices = 1) out;", "uint(gl_PrimitiveIDIn)", ""};
  if (stage == "frag") return {"", "(uint(gl_FragCoord.y) * " + size + " + uint(gl_FragCoord.x))", ""};
  if (stage == "task") return {workgroup, local_id, "EmitMeshTasksEXT(0, 1, 1);"};
  if (stage == "mesh")
    return {workgroup + "layout(points, max_vertices = 1, max_primitives = 1) out;", local_id,
            "SetMeshOutputsEXT(0, 0);"};
  return {workgroup, local_id, ""};
}

std::string extensions_for(const std::string& stage, bool has_special_floats) {
  std::string text;
  for (const char* name : {"EXT_shader_explicit_arithmetic_types", "EXT_buffer_reference", "EXT_scalar_block_layout",
                           "EXT_control_flow_attributes", "EXT_spirv_intrinsics", "EXT_maximal_reconvergence",
                           "KHR_shader_subgroup_arithmetic", "KHR_shader_subgroup_ballot"})
    text += std::string("#extension GL_") + name + " : require\n";
  if (stage == "task" || stage == "mesh") text += "#extension GL_EXT_mesh_shader : require\n";
  // DenormPreserve and SignedZeroInfNanPreserve.
  if (has_special_floats)
    text +=
        "spirv_execution_mode(capabilities = [4464], 4459, 32); spirv_execution_mode(capabilities = [4466], 4461, "
        "32);\n";
  return text;
}

}  // namespace

Generator::Generator(uint32_t seed, RandomShaderOptions options)
    : random_(seed), options_(std::move(options)), stage_(options_.stage), interleaves_cells_(pick(2) == 0) {
  constexpr std::array<std::array<uint32_t, 2>, 8> shapes = {
      {{40, 1}, {8, 8}, {16, 4}, {64, 1}, {4, 8}, {128, 1}, {32, 3}, {12, 1}}};
  if (!has_workgroup()) return;
  const auto [width, height] = shapes[pick(shapes.size())];
  width_ = width;
  invocations_ = width * height;
}

RandomShader Generator::finish() {
  const Statement body = uniform_sequence({});
  const StageText stage = text_of_stage(stage_, width_, invocations_ / width_);
  std::string glsl = extensions_for(stage_, options_.has_special_floats) + "#define ID " + stage.id + "\n" +
                     stage.layout + resource_declarations() + R"(
    uint v0 = 0, v1 = 0, v2 = 0, v3 = 0;
    float r0 = 0, r1 = 0;
    uint array[7] = uint[](0, 0, 0, 0, 0, 0, 0);
    void exchange(inout uint first, inout uint second) { uint old = first; first = second + 1; second = old; }
    float real(uint word) { return float(int(word % 65u) - 32) / 4; }
    float special(uint word) {
      const uint bits[8] = uint[](0u, 0x80000000u, 0x7F800000u, 0xFF800000u, 1u, 0x807FFFFFu, 0x7F7FFFFFu, 0x3F800001u);
      return uintBitsToFloat(word % 3u == 0u ? bits[word % 8u] : word * 0x9E3779B9u);
    }
    uint bits_of(float value) { return isnan(value) ? 7u : floatBitsToUint(value); }
  )" + function_text_ +
                     "void main() [[maximally_reconverges]] {\n";
  // A stage may run an invocation twice, so each starts by clearing what is its own.
  for (uint32_t which = 0; which < cells_per_invocation; ++which) glsl += cell("own", unsigned_text(which)) + " = 0;\n";
  if (options_.has_images) glsl += "imageStore(own_image, ivec2(ID, 0), uvec4(0));\n";
  glsl += body.text + "own.results[ID] = uvec4(v0, v1, v2 + array[ID % 7u], v3 + uint(int(r0 * 4 + r1 * 512)));\n" +
          stage.ending + "}\n";

  const uint32_t count = invocations_;
  const uint32_t first_cell = total_count + variable_count * count;
  const uint32_t words = first_cell + cells_per_invocation * count;
  // Each round reads the operands that the one before saw, so it gets at least one more meeting right.
  const auto evaluate = [=, interleaves = interleaves_cells_](uint32_t pushed, uint32_t subgroup_size) {
    for (Meetings known;;) {
      Meetings seen;
      std::array<uint32_t, total_count> totals{};
      std::vector<uint32_t> results(words);
      for (uint32_t id = 0; id < count; ++id) {
        State state{id, pushed, id / subgroup_size, known, seen, totals};
        body.run(state);
        state.variables[2] += state.array[id % array_length];
        state.variables[3] += static_cast<int32_t>(state.reals[0] * 4 + state.reals[1] * 512);
        std::ranges::copy(state.variables, results.begin() + total_count + variable_count * id);
        for (uint32_t which = 0; which < cells_per_invocation; ++which)
          results[first_cell + (interleaves ? which * count + id : id * cells_per_invocation + which)] =
              state.cells[which];
      }
      std::ranges::copy(totals, results.begin());
      if (seen == known) return results;
      known = std::move(seen);
    }
  };
  return {std::move(glsl), words, evaluate};
}

}  // namespace generation

RandomShader make_random_shader(uint32_t seed, const RandomShaderOptions& options) {
  return generation::Generator(seed, options).finish();
}

std::string differences(const std::vector<uint32_t>& results, const std::vector<uint32_t>& expected) {
  std::string text;
  for (size_t index = 0; index < expected.size() && text.size() < 200; ++index) {
    if (results.at(index) == expected[index]) continue;
    text += "word " + std::to_string(index) + " is " + std::to_string(results[index]) + ", not " +
            std::to_string(expected[index]) + "\n";
  }
  return text;
}

uint32_t shader_seed_count(uint32_t usual) {
  const char* const asked = std::getenv("SHADER_SEEDS");
  return asked != nullptr ? std::stoul(asked) : usual;
}

}  // namespace tuff::test
