#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {

TEST_CASE("the first invocation of a workgroup decides how many meshes and primitives there are", "[driver]") {
  const std::string size = "layout(local_size_x = " + std::to_string(GENERATE(2, 16, 40, 128)) + ") in;";
  VkPhysicalDeviceMeshShaderFeaturesEXT features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT};
  Gpu gpu{{"VK_EXT_mesh_shader"}, &features};
  Canvas canvas(gpu);
  canvas.use(VK_SHADER_STAGE_TASK_BIT_EXT,
             size + "void main() { EmitMeshTasksEXT(gl_LocalInvocationIndex == 0 ? 3 : 9, 1, 1); }");
  canvas.use(VK_SHADER_STAGE_MESH_BIT_EXT, size + R"(
    layout(points, max_vertices = 8, max_primitives = 8) out;
    layout(location = 0) out vec4 value[];
    void main() {
      uint count = gl_LocalInvocationIndex == 0 ? 5 : 0;
      SetMeshOutputsEXT(count, count);
      for (uint i = 0; i < count; ++i) {
        gl_MeshVerticesEXT[i].gl_Position = vec4((vec2(i, gl_WorkGroupID.x) + 0.5) / 8 - 1, 0, 1);
        gl_MeshVerticesEXT[i].gl_PointSize = 1;
        gl_PrimitivePointIndicesEXT[i] = i;
        value[i] = vec4(1, 0, 0, 1);
      }
    })");
  vkCmdDrawMeshTasksEXT(canvas.prepare({}), 1, 1, 1);
  CHECK(mismatches(canvas.picture(), [](int x, int y) { return x < 5 && y < 3 ? red : clear; }) == "");
}

}  // namespace tuff::test
