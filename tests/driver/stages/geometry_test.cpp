#include "tests/driver/harness/canvas.h"
#include "tests/driver/harness/queries.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

TEST_CASE("a geometry shader sees the adjacent vertices of a strip in the spec's order", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu);
  const Buffer seen = make_buffer(gpu, 3 * 6 * sizeof(uint32_t));
  canvas.use("layout(location = 0) out int index; void main() { index = gl_VertexIndex; }", "void main() {}",
             {storage(seen)});
  canvas.use(VK_SHADER_STAGE_GEOMETRY_BIT, R"(
    layout(triangles_adjacency) in;
    layout(triangle_strip, max_vertices = 1) out;
    layout(location = 0) in int index[];
    layout(binding = 0) buffer Seen { int seen[]; };
    void main() { for (int i = 0; i < 6; ++i) seen[6 * gl_PrimitiveIDIn + i] = index[i]; })");
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY;
  canvas.draw(Vertices(10));
  canvas.end();
  // Vulkan, "Triangle Strips With Adjacency": the first, an odd and the last primitive.
  CHECK(read<uint32_t>(gpu, seen) == Words{0, 1, 2, 6, 4, 3, 2, 5, 6, 8, 4, 0, 4, 2, 6, 9, 8, 7});
}

TEST_CASE("invocations emit in order, to their own layers, and no further than their limit", "[driver]") {
  // At 256 vertices one primitive's invocations need several batches.
  const int most_vertices = GENERATE(8, 256);
  Gpu gpu;
  Canvas canvas(gpu, {.colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT}, .layers = 3});
  canvas.use(VK_SHADER_STAGE_GEOMETRY_BIT,
             "layout(triangle_strip, max_vertices = " + std::to_string(most_vertices) + R"() out;
    layout(points, invocations = 10) in;
    void strip(float left, float right, int id) {
      for (int i = 0; i < 4; ++i) {
        gl_Position = vec4(i < 2 ? left : right, i % 2 * 2 - 1, 0, 1);
        gl_Layer = gl_InvocationID % 3;
        gl_PrimitiveID = id;
        EmitVertex();
      }
      EndPrimitive();
    }
    void main() {
      strip(-1, -0.5, 100 * gl_PrimitiveIDIn + gl_InvocationID);
      if (gl_InvocationID % 2 == 0) strip(0.5, 1, 100 * gl_PrimitiveIDIn + gl_InvocationID);
    })");
  canvas.use(VK_SHADER_STAGE_FRAGMENT_BIT,
             "layout(location = 0) out vec4 colour; void main() { colour = vec4(gl_PrimitiveID, gl_Layer, 0, 1); }");
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  const Query statistics(gpu, VK_QUERY_TYPE_PIPELINE_STATISTICS,
                         VK_QUERY_PIPELINE_STATISTIC_GEOMETRY_SHADER_INVOCATIONS_BIT |
                             VK_QUERY_PIPELINE_STATISTIC_GEOMETRY_SHADER_PRIMITIVES_BIT);
  canvas.begin();
  statistics.begin();
  canvas.draw(Vertices(5));
  statistics.end();
  CHECK(mismatches(canvas.picture(), [](int x, int y) {
          const int layer = y / 16;
          if (x >= 4 && x < 12) return clear;
          const std::array last = x < 4 ? std::array{9.0F, 7.0F, 8.0F} : std::array{6.0F, 4.0F, 8.0F};
          return Vec4{400 + last[layer], static_cast<float>(layer), 0, 1};
        }) == "");
  CHECK(statistics.read(2) == Counts{5 * 10, 5 * 15 * 2});
}

// Each of these draws the whole canvas with what `outputs` sets for a vertex whose position is `p`.
void use_last_stage(Canvas& canvas, VkShaderStageFlagBits stage, const std::string& outputs) {
  const std::string head =
      "#extension GL_ARB_shader_viewport_layer_array : require\n out float gl_ClipDistance[1]; out float "
      "gl_CullDistance[1];";
  if (stage == VK_SHADER_STAGE_VERTEX_BIT) {
    canvas.use(stage, head + "layout(location = 0) in vec4 p; void main() { gl_Position = p;" + outputs + "}");
    return;
  }
  canvas.use(VK_SHADER_STAGE_VERTEX_BIT, "layout(location = 0) in vec4 p; void main() { gl_Position = p; }");
  if (stage == VK_SHADER_STAGE_GEOMETRY_BIT) {
    canvas.use(stage, head + R"(layout(triangles) in; layout(triangle_strip, max_vertices = 3) out;
      void main() { for (int i = 0; i < 3; ++i) { const vec4 p = gl_in[i].gl_Position; gl_Position = p;)" +
                          outputs + "EmitVertex(); } }");
    return;
  }
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
  canvas.use(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, R"(layout(vertices = 3) out;
    void main() { gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position; gl_TessLevelOuter = float[](1, 1, 1, 1); })");
  canvas.use(stage, head + R"(layout(triangles, equal_spacing, cw) in;
    void main() { const vec4 p = mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) * gl_TessCoord; gl_Position = p;)" +
                        outputs + "}");
}

TEST_CASE("clip and cull distances, the layer and the viewport come from whichever stage is last", "[driver]") {
  const auto stage =
      GENERATE(VK_SHADER_STAGE_VERTEX_BIT, VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, VK_SHADER_STAGE_GEOMETRY_BIT);
  CAPTURE(stage);
  Gpu gpu;
  Canvas canvas(gpu, {.layers = 2});
  use_last_stage(canvas, stage,
                 "gl_ClipDistance[0] = p.x; gl_CullDistance[0] = 0.5 - p.z; gl_Layer = 1; gl_ViewportIndex = 1;");
  canvas.use(
      VK_SHADER_STAGE_FRAGMENT_BIT,
      "layout(location = 0) out vec4 colour; void main() { colour = vec4(gl_ViewportIndex, gl_FragCoord.z, 0, 1); }");
  VkCommandBuffer commands = canvas.prepare(canvas.everywhere(red) + canvas.everywhere(red, 1));
  const VkViewport viewports[] = {canvas.state.viewport, {0, 0, 16, 8, 0, 1}};
  const VkRect2D scissors[] = {canvas.state.scissor, canvas.state.scissor};
  vkCmdSetViewportWithCount(commands, 2, viewports);
  vkCmdSetScissorWithCount(commands, 2, scissors);
  vkCmdDraw(commands, 12, 1, 0, 0);
  CHECK(mismatches(canvas.picture(), [](int x, int y) { return x >= 8 && y >= 16 && y < 24 ? red : clear; }) == "");
}

TEST_CASE("any mix of linked and unlinked stages gives the same picture", "[driver]") {
  constexpr std::array stages = {VK_SHADER_STAGE_VERTEX_BIT, VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT,
                                 VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, VK_SHADER_STAGE_GEOMETRY_BIT,
                                 VK_SHADER_STAGE_FRAGMENT_BIT};
  const std::array<std::string, 5> sources = {
      R"(layout(location = 0) in vec4 position; layout(location = 0) out float a; layout(location = 1) out vec4 unread;
         void main() { gl_Position = position; a = 1; unread = sin(position); })",
      R"(layout(vertices = 3) out; layout(location = 0) in float a[]; layout(location = 3) out float b[]; layout(location = 4) out float unread[];
         void main() {
           gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
           unread[gl_InvocationID] = a[0] + 2;
           barrier();
           b[gl_InvocationID] = unread[2];
           gl_TessLevelOuter = float[](2, 2, 2, 2);
         })",
      R"(layout(triangles, equal_spacing, cw) in; layout(location = 3) in float b[]; layout(location = 2) out float c; layout(location = 7) out mat4 unread;
         void main() {
           gl_Position = mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) * gl_TessCoord;
           c = b[1] + 4;
           unread = mat4(c);
         })",
      R"(layout(triangles) in; layout(triangle_strip, max_vertices = 3) out;
         layout(location = 2) in float c[]; layout(location = 1) out float d[2]; layout(location = 0) out float unread;
         void main() { for (int i = 0; i < 3; ++i) { gl_Position = gl_in[i].gl_Position; d = float[](c[i], 8); unread = 5; EmitVertex(); } })",
      "layout(location = 1) in float d[2]; layout(location = 0) out vec4 colour; void main() { colour = vec4(d[0] + "
      "d[1]); }"};
  const auto [first, end] =
      GENERATE(std::pair<size_t, size_t>{0, 0}, std::pair<size_t, size_t>{0, 5}, std::pair<size_t, size_t>{0, 3},
               std::pair<size_t, size_t>{1, 4}, std::pair<size_t, size_t>{3, 5});
  CAPTURE(first, end);

  Gpu gpu;
  Canvas canvas(gpu, {.colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT}});
  std::vector<Spirv> code;
  std::vector<VkShaderCreateInfoEXT> linked;
  for (size_t i = 0; i < stages.size(); ++i) {
    canvas.use(stages[i], sources[i]);
    if (i >= first && i < end)
      linked.push_back(shader_info(stages[i], code.emplace_back(compile(stages[i], sources[i])), canvas.bindings));
  }
  link_if(true, linked);
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
  VkCommandBuffer commands = canvas.prepare(canvas.everywhere(red));
  if (!linked.empty()) {
    // One call for each, from the last stage back.
    const std::vector<VkShaderEXT> shaders = make_shaders(gpu, linked);
    for (size_t i = shaders.size(); i-- > 0;) vkCmdBindShadersEXT(commands, 1, &linked[i].stage, &shaders[i]);
  }
  vkCmdDraw(commands, 6, 1, 0, 0);
  CHECK(mismatches(canvas.picture(), Vec4{15, 15, 15, 15}, 1e-4F) == "");
}

}  // namespace
}  // namespace tuff::test
