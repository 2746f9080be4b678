#include <random>

#include "tests/driver/harness/canvas.h"
#include "tests/driver/harness/queries.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr VkShaderStageFlagBits control_stage = VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT;
constexpr VkShaderStageFlagBits evaluation_stage = VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT;

// The corners are top left, top right, bottom left and bottom right. An edge's level is the sum of the alphas at its
// ends.
constexpr const char* quad_control_source = R"(
  layout(vertices = 4) out;
  layout(location = 0) in vec4 value[];
  layout(location = 0) patch out vec4 tint;
  void main() {
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    const ivec2 ends[4] = {{0, 2}, {0, 1}, {1, 3}, {2, 3}};
    gl_TessLevelOuter[gl_InvocationID] = value[ends[gl_InvocationID].x].a + value[ends[gl_InvocationID].y].a;
    if (gl_InvocationID < 2) gl_TessLevelInner[gl_InvocationID] = 2 * value[gl_InvocationID].a;
    tint = vec4(value[0].rgb, 1);
  })";

std::string quad_evaluation_source(const std::string& modes) {
  return "layout(quads, " + modes + R"() in;
    layout(location = 0) patch in vec4 tint;
    layout(location = 0) out vec4 value;
    void main() {
      const vec2 at = gl_TessCoord.xy;
      precise vec4 top = gl_in[0].gl_Position * (1 - at.x) + gl_in[1].gl_Position * at.x;
      precise vec4 bottom = gl_in[2].gl_Position * (1 - at.x) + gl_in[3].gl_Position * at.x;
      precise vec4 position = top * (1 - at.y) + bottom * at.y;
      gl_Position = position;
      value = tint;
    })";
}

void use_quads(Canvas& canvas, const std::string& modes) {
  canvas.use(control_stage, quad_control_source);
  canvas.use(evaluation_stage, quad_evaluation_source(modes));
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
  canvas.state.patch_size = 4;
}

Vertices patch(const Canvas& canvas, const Box& box, Vec4 colour, float level) {
  colour[3] = level / 2;
  const auto corner = [&](int x, int y) { return canvas.vertex(x, y, colour); };
  return {corner(box.left, box.top), corner(box.right, box.top), corner(box.left, box.bottom),
          corner(box.right, box.bottom)};
}

TEST_CASE("patches with different levels cover every pixel exactly once", "[driver][tuff]") {
  const std::string spacing = GENERATE("equal_spacing", "fractional_even_spacing", "fractional_odd_spacing");
  Gpu gpu;
  Canvas canvas(gpu, {.size = 128, .colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT}});
  use_quads(canvas, spacing);
  // Snapping can turn a sliver over. It then takes back the pixel that its neighbours both cover.
  canvas.use(VK_SHADER_STAGE_FRAGMENT_BIT, R"(layout(location = 0) in vec4 value; layout(location = 0) out vec4 colour;
    void main() { colour = gl_FrontFacing ? value : -value; })");
  canvas.state.outputs[0].blend = additive;

  std::mt19937 random(3);
  std::vector<Vertex> grid;
  for (int index = 0; index < 36; ++index) {
    const auto place = [&](int cell) {
      return 40.0F * (cell - 1) + std::uniform_real_distribution<float>(-9, 9)(random);
    };
    const float x = place(index % 6);
    const float y = place(index / 6);
    grid.push_back(canvas.vertex(x, y, {1, 0, 0, std::uniform_real_distribution<float>(0.3F, 5)(random)}));
  }
  Vertices patches;
  for (int index = 0; index < 30; ++index) {
    if (index % 6 != 5) patches = patches + Vertices{grid[index], grid[index + 1], grid[index + 6], grid[index + 7]};
  }
  canvas.draw(patches);
  CHECK(mismatches(canvas.picture(), red, 1e-4F) == "");
}

TEST_CASE("the winding follows the shader's order and the domain's origin", "[driver]") {
  const bool clockwise = GENERATE(false, true);
  const bool lower_left = GENERATE(false, true);
  const bool in_pipeline = GENERATE(false, true);
  Gpu gpu;
  Canvas canvas(gpu);
  use_quads(canvas, clockwise ? "equal_spacing, cw" : "equal_spacing, ccw");
  canvas.state.cull = VK_CULL_MODE_BACK_BIT;
  if (lower_left) canvas.state.domain_origin = VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT;
  VkCommandBuffer commands = canvas.prepare(patch(canvas, {0, 0, 16, 16}, red, 3));
  if (in_pipeline) {
    vkCmdBindPipeline(
        commands, VK_PIPELINE_BIND_POINT_GRAPHICS,
        make_pipeline(gpu, canvas.state,
                      {.vertex_source = plain_vertex_source,
                       .fragment_source = plain_fragment_source,
                       .bindings = canvas.bindings,
                       .colour_formats = {VK_FORMAT_R8G8B8A8_UNORM},
                       .other_code = {{control_stage, compile(control_stage, quad_control_source)},
                                      {evaluation_stage,
                                       compile(evaluation_stage, quad_evaluation_source(clockwise ? "cw" : "ccw"))}}}));
  }
  vkCmdDraw(commands, 4, 1, 0, 0);
  // u runs right and v down, so with the origin at the upper left the screen shows the order that was asked for.
  CHECK(mismatches(canvas.picture(), clockwise == lower_left ? red : clear) == "");
}

TEST_CASE("patches keep their order and are counted, however many primitives they give", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu);
  use_quads(canvas, "equal_spacing");
  const Query statistics(gpu, VK_QUERY_TYPE_PIPELINE_STATISTICS,
                         VK_QUERY_PIPELINE_STATISTIC_CLIPPING_INVOCATIONS_BIT |
                             VK_QUERY_PIPELINE_STATISTIC_TESSELLATION_CONTROL_SHADER_PATCHES_BIT);
  // More than one segment holds. The last patch is discarded.
  Vertices patches;
  for (int index = 0; index < 40; ++index) patches = patches + patch(canvas, {0, 0, 16, 16}, red, 64);
  patches = patches + patch(canvas, {0, 0, 8, 16}, green, 1) + patch(canvas, {0, 0, 16, 16}, blue, 0);
  canvas.begin();
  statistics.begin();
  canvas.draw(patches);
  statistics.end();
  CHECK(mismatches(canvas.picture(), [](int x, int) { return x < 8 ? green : red; }) == "");
  CHECK(statistics.read(2) == Counts{40 * 64 * 64 * 2 + 2, 42});
}

TEST_CASE("after a barrier each invocation of a large patch sees the others' outputs", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu, {.colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT}});
  canvas.use(control_stage, R"(
    layout(vertices = 29) out;
    layout(location = 0) out int own[];
    layout(location = 1) out Seen { int pair[2]; } seen[];
    void main() {
      gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID % gl_PatchVerticesIn].gl_Position;
      own[gl_InvocationID] = 100 * gl_PrimitiveID + gl_InvocationID;
      barrier();
      seen[gl_InvocationID].pair[gl_InvocationID % 2] = own[28 - gl_InvocationID];
      gl_TessLevelOuter = float[](1, 1, 1, 1);
    })");
  canvas.use(evaluation_stage, R"(
    layout(triangles, equal_spacing, cw) in;
    layout(location = 1) in Seen { int pair[2]; } seen[];
    layout(location = 0) out vec4 value;
    void main() {
      gl_Position = mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) * gl_TessCoord;
      value = vec4(seen[0].pair[0], seen[27].pair[1], gl_PatchVerticesIn, gl_PrimitiveID);
    })");
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
  const Vertices large = {canvas.vertex(0, 0, red), canvas.vertex(40, 0, red), canvas.vertex(0, 40, red)};
  canvas.draw(large + large);
  CHECK(mismatches(canvas.picture(), Vec4{128, 101, 29, 1}, 1e-3F) == "");
}

TEST_CASE("a pipeline takes the patch size from the evaluation shader and the domain from the control shader",
          "[driver]") {
  const std::string types = R"(
    OpDecorate %outer BuiltIn TessLevelOuter OpDecorate %outer Patch OpDecorate %coord BuiltIn TessCoord
    OpDecorate %size BuiltIn PatchVertices OpDecorate %position BuiltIn Position OpDecorate %value Location 0
    %void = OpTypeVoid %function = OpTypeFunction %void %float = OpTypeFloat 32 %int = OpTypeInt 32 1
    %v3 = OpTypeVector %float 3 %v4 = OpTypeVector %float 4 %four = OpConstant %int 4 %levels = OpTypeArray %float %four
    %zero = OpConstant %float 0 %one = OpConstant %float 1 %two = OpConstant %float 2
    %ones = OpConstantComposite %levels %one %one %one %one %shift = OpConstantComposite %v4 %one %one %zero %one
    %out_levels = OpTypePointer Output %levels %in_v3 = OpTypePointer Input %v3 %in_int = OpTypePointer Input %int
    %out_v4 = OpTypePointer Output %v4 %outer = OpVariable %out_levels Output %coord = OpVariable %in_v3 Input
    %size = OpVariable %in_int Input %position = OpVariable %out_v4 Output %value = OpVariable %out_v4 Output
    %main = OpFunction %void None %function %start = OpLabel )";
  const std::string header = "OpCapability Tessellation OpMemoryModel Logical GLSL450 ";
  const Spirv control = assemble_spirv(header + R"(OpEntryPoint TessellationControl %main "main" %outer
    OpExecutionMode %main Quads OpExecutionMode %main SpacingEqual OpExecutionMode %main VertexOrderCw )" +
                                       types + "OpStore %outer %ones OpReturn OpFunctionEnd");
  const Spirv evaluation =
      assemble_spirv(header + R"(OpEntryPoint TessellationEvaluation %main "main" %coord %size %position %value
    OpExecutionMode %main OutputVertices 19 )" +
                     types + R"(
    %uvw = OpLoad %v3 %coord %wide = OpCompositeConstruct %v4 %uvw %one %doubled = OpVectorTimesScalar %v4 %wide %two
    %clip = OpFSub %v4 %doubled %shift OpStore %position %clip
    %count = OpLoad %int %size %number = OpConvertSToF %float %count
    %colour = OpCompositeConstruct %v4 %number %zero %zero %one OpStore %value %colour OpReturn OpFunctionEnd)");

  Gpu gpu;
  Canvas canvas(gpu, {.colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT}});
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
  VkCommandBuffer commands = canvas.prepare(canvas.everywhere(red));
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS,
                    make_pipeline(gpu, canvas.state,
                                  {.vertex_source = plain_vertex_source,
                                   .fragment_source = plain_fragment_source,
                                   .bindings = canvas.bindings,
                                   .colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT},
                                   .other_code = {{control_stage, control}, {evaluation_stage, evaluation}}}));
  vkCmdDraw(commands, 3, 1, 0, 0);
  CHECK(mismatches(canvas.picture(), Vec4{19, 0, 0, 1}, 1e-4F) == "");
}

}  // namespace
}  // namespace tuff::test
