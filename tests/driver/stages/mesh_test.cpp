#include <cmath>

#include "tests/driver/harness/canvas.h"
#include "tests/driver/harness/queries.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr VkShaderStageFlagBits task_stage = VK_SHADER_STAGE_TASK_BIT_EXT;
constexpr VkShaderStageFlagBits mesh_stage = VK_SHADER_STAGE_MESH_BIT_EXT;

struct WithMeshes {
  VkPhysicalDeviceMeshShaderFeaturesEXT features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT};
  Gpu gpu{{"VK_EXT_mesh_shader"}, &features};
};

// A mesh shader whose `body` may call rectangle(), in pixels of a canvas of 16.
std::string rectangle_mesh(const std::string& declarations, const std::string& body) {
  return R"(layout(triangles, max_vertices = 4, max_primitives = 2) out;
    layout(location = 0) out vec4 value[];
    void rectangle(vec2 corner, vec2 size, vec4 colour) {
      SetMeshOutputsEXT(4, 2);
      for (int i = 0; i < 4; ++i) {
        gl_MeshVerticesEXT[i].gl_Position = vec4((corner + size * vec2(i / 2, i % 2)) / 8 - 1, 0, 1);
        value[i] = colour;
      }
      gl_PrimitiveTriangleIndicesEXT[0] = uvec3(0, 1, 2);
      gl_PrimitiveTriangleIndicesEXT[1] = uvec3(2, 1, 3);
    })" + declarations +
         "void main() {" + body + "}";
}

TEST_CASE_METHOD(WithMeshes, "a mesh shader draws without a task shader, directly or not, in a pipeline or not",
                 "[driver]") {
  const bool indirect = GENERATE(false, true);
  const bool in_pipeline = GENERATE(false, true);
  const std::string source =
      rectangle_mesh("", "rectangle(4 * gl_WorkGroupID.xy, vec2(4), vec4(gl_WorkGroupID, gl_NumWorkGroups.x));");
  Canvas canvas(gpu, {.colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT}});
  canvas.use(mesh_stage, source, VK_SHADER_CREATE_NO_TASK_SHADER_BIT_EXT);
  VkCommandBuffer commands = canvas.prepare({});
  if (in_pipeline) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS,
                      make_pipeline(gpu, canvas.state,
                                    {.fragment_source = plain_fragment_source,
                                     .bindings = canvas.bindings,
                                     .colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT},
                                     .other_code = {{mesh_stage, compile(mesh_stage, source)}}}));
  }
  indirect ? vkCmdDrawMeshTasksIndirectEXT(commands, make_buffer(gpu, Words{3, 4, 2}).handle, 0, 1, 0)
           : vkCmdDrawMeshTasksEXT(commands, 3, 4, 2);
  CHECK(mismatches(
            canvas.picture(),
            [](int x, int y) { return x < 12 ? Vec4{std::floor(x / 4.0F), std::floor(y / 4.0F), 1, 3} : clear; },
            1e-5F) == "");
}

TEST_CASE_METHOD(WithMeshes, "each task hands its payload to its own meshes, in order, and queries count them",
                 "[driver]") {
  const std::string payload = "struct Payload { uint row; uint parts[4000]; }; taskPayloadSharedEXT Payload payload;";
  Canvas canvas(gpu, {.colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT}});
  canvas.use(task_stage, payload + R"(
    layout(local_size_x = 40) in;
    void main() {
      payload.row = gl_WorkGroupID.x % 16;
      payload.parts[gl_LocalInvocationIndex * 100] = gl_WorkGroupID.x + gl_LocalInvocationIndex;
      EmitMeshTasksEXT(gl_WorkGroupID.x % 16, 1, 1);
    })");
  canvas.use(
      mesh_stage,
      rectangle_mesh(payload, "rectangle(vec2(gl_WorkGroupID.x, payload.row), vec2(1), vec4(payload.parts[3900]));"));
  const Query primitives(gpu, VK_QUERY_TYPE_MESH_PRIMITIVES_GENERATED_EXT);
  const Query statistics(gpu, VK_QUERY_TYPE_PIPELINE_STATISTICS,
                         VK_QUERY_PIPELINE_STATISTIC_TASK_SHADER_INVOCATIONS_BIT_EXT |
                             VK_QUERY_PIPELINE_STATISTIC_MESH_SHADER_INVOCATIONS_BIT_EXT);

  // The payloads together are more than is kept at once.
  constexpr uint32_t tasks = 16 * 150;
  VkCommandBuffer commands = canvas.prepare({});
  primitives.begin();
  statistics.begin();
  vkCmdDrawMeshTasksEXT(commands, tasks, 1, 1);
  statistics.end();
  primitives.end();
  CHECK(mismatches(
            canvas.picture(),
            [](int x, int y) {
              const auto last = static_cast<float>(tasks - 16 + y + 39);
              return x < y ? Vec4{last, last, last, last} : clear;
            },
            1e-2F) == "");
  CHECK(primitives.read() == Counts{150 * 120 * 2});
  CHECK(statistics.read(2) == Counts{tasks * 40, 150 * 120});
}

TEST_CASE_METHOD(WithMeshes, "a primitive has its own outputs, ID, layer and cull flag beside its vertices'",
                 "[driver]") {
  Canvas canvas(gpu, {.colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT}, .layers = 2});
  canvas.use(mesh_stage, R"(
    layout(local_size_x = 20) in;
    layout(triangles, max_vertices = 34, max_primitives = 32) out;
    layout(location = 0) flat out int of_vertex[];
    layout(location = 1) perprimitiveEXT out int of_primitive[];
    out gl_MeshPerVertexEXT { vec4 gl_Position; float gl_ClipDistance[1]; } gl_MeshVerticesEXT[];
    void main() {
      SetMeshOutputsEXT(34, 32);
      for (int i = int(gl_LocalInvocationIndex); i < 34; i += 20) {
        gl_MeshVerticesEXT[i].gl_Position = vec4(i / 2 / 8.0 - 1, i % 2 * 2 - 1, 0, 1);
        gl_MeshVerticesEXT[i].gl_ClipDistance[0] = 1 - i % 2 * 2;
        of_vertex[i] = i / 2;
        if (i >= 32) continue;
        gl_PrimitiveTriangleIndicesEXT[i] = uvec3(i, i + 1, i + 2);
        of_primitive[i] = 10 * (i / 2);
        gl_MeshPrimitivesEXT[i].gl_PrimitiveID = 100 + i / 2;
        gl_MeshPrimitivesEXT[i].gl_Layer = i / 2 % 2;
        gl_MeshPrimitivesEXT[i].gl_CullPrimitiveEXT = i / 2 == 5;
      }
    })",
             VK_SHADER_CREATE_NO_TASK_SHADER_BIT_EXT);
  canvas.use(VK_SHADER_STAGE_FRAGMENT_BIT, R"(#extension GL_EXT_mesh_shader : require
    layout(location = 0) flat in int of_vertex;
    layout(location = 1) perprimitiveEXT flat in int of_primitive;
    layout(location = 0) out vec4 colour;
    void main() { colour = vec4(of_vertex, of_primitive, gl_PrimitiveID, 1); })");
  vkCmdDrawMeshTasksEXT(canvas.prepare({}), 1, 1, 1);
  CHECK(mismatches(canvas.picture(), [](int x, int y) {
          const auto column = static_cast<float>(x);
          return x != 5 && y / 16 == x % 2 && y % 16 < 8 ? Vec4{column, 10 * column, 100 + column, 1} : clear;
        }) == "");
}

TEST_CASE_METHOD(WithMeshes, "a mesh shader runs for each view", "[driver]") {
  Canvas canvas(gpu, {.layers = 3, .view_mask = 0b101});
  const Spirv code = compile(
      mesh_stage,
      "#extension GL_EXT_multiview : require\n" +
          rectangle_mesh("", "rectangle(vec2(0), vec2(16), vec4(1 - gl_ViewIndex / 2, 0, gl_ViewIndex / 2, 1));"));
  // Multiview is for pipelines only.
  vkCmdBindPipeline(canvas.prepare({}), VK_PIPELINE_BIND_POINT_GRAPHICS,
                    make_pipeline(gpu, canvas.state,
                                  {.fragment_source = plain_fragment_source,
                                   .bindings = canvas.bindings,
                                   .colour_formats = {VK_FORMAT_R8G8B8A8_UNORM},
                                   .other_code = {{mesh_stage, code}},
                                   .view_mask = 0b101}));
  vkCmdDrawMeshTasksEXT(gpu.commands(), 1, 1, 1);
  CHECK(mismatches(canvas.picture(),
                   [](int, int y) { return y / 16 == 1 ? std::nullopt : std::optional(y < 16 ? red : blue); }) == "");
}

TEST_CASE_METHOD(WithMeshes, "task and mesh shaders take every subgroup size, with full subgroups", "[driver][tuff]") {
  const uint32_t size = GENERATE(4U, 8U, 16U, 32U, 64U);
  const std::string head = R"(#extension GL_KHR_shader_subgroup_arithmetic : require
    layout(local_size_x = 64) in; taskPayloadSharedEXT uint in_task;)";
  const Spirv task = compile(task_stage, head + "void main() { in_task = subgroupAdd(1); EmitMeshTasksEXT(1, 1, 1); }");
  const Spirv mesh = compile(
      mesh_stage,
      head + rectangle_mesh(
                 "", "rectangle(vec2(0), vec2(16), vec4(in_task, subgroupAdd(1), gl_SubgroupSize, gl_NumSubgroups));"));
  Canvas canvas(gpu, {.colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT}});
  VkShaderRequiredSubgroupSizeCreateInfoEXT required{VK_STRUCTURE_TYPE_SHADER_REQUIRED_SUBGROUP_SIZE_CREATE_INFO_EXT,
                                                     nullptr, size};
  canvas.vertex_shader = VK_NULL_HANDLE;
  for (VkShaderCreateInfoEXT info :
       {shader_info(task_stage, task, canvas.bindings), shader_info(mesh_stage, mesh, canvas.bindings)}) {
    info.pNext = &required;
    info.flags = VK_SHADER_CREATE_REQUIRE_FULL_SUBGROUPS_BIT_EXT;
    canvas.other_shaders[info.stage] = make_shaders(gpu, {info})[0];
  }
  vkCmdDrawMeshTasksEXT(canvas.prepare({}), 1, 1, 1);
  const auto lanes = static_cast<float>(size);
  CHECK(mismatches(canvas.picture(), Vec4{lanes, lanes, lanes, 64 / lanes}, 1e-4F) == "");
}

TEST_CASE("a mesh that passes its own limits draws what lies within them", "[driver][tuff]") {
  VkPhysicalDeviceMeshShaderFeaturesEXT features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT};
  Gpu gpu({"VK_EXT_mesh_shader"}, &features, Validation::off);
  Canvas canvas(gpu);
  canvas.use(task_stage, "void main() { EmitMeshTasksEXT(gl_WorkGroupID.x == 0 ? 1 : 0x7FFFFFFF, 1, 1); }");
  canvas.use(mesh_stage, rectangle_mesh("", R"(
    const uint huge = 1000000 * gl_NumWorkGroups.x;
    rectangle(vec2(0), vec2(16), vec4(1, 0, 0, 1));
    SetMeshOutputsEXT(huge, huge);
    gl_PrimitiveTriangleIndicesEXT[1] = uvec3(2, 1, huge);
    value[huge] = vec4(0);)"));
  vkCmdDrawMeshTasksEXT(canvas.prepare({}), 2, 1, 1);
  CHECK(mismatches(canvas.picture(), [](int x, int y) {
          return x + y == 15 ? std::nullopt : std::optional(x + y < 15 ? red : clear);
        }) == "");
}

}  // namespace
}  // namespace tuff::test
