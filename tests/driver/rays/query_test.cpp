#include "tests/driver/harness/canvas.h"
#include "tests/driver/rays/ray_gpu.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

TEST_CASE("queries keep their state in an array, through functions and across barriers", "[driver][rays]") {
  const uint32_t subgroup_size = GENERATE(0, 8);
  RayGpu gpu;
  gpu.build_walls(40);
  const Words results = gpu.query(R"(
    layout(local_size_x = 64) in;
    bool step(rayQueryEXT all[6], uint n, uint parity) {
      if (!rayQueryProceedEXT(all[n])) return false;
      if (rayQueryGetIntersectionGeometryIndexEXT(all[n], false) % 2 == parity) rayQueryConfirmIntersectionEXT(all[n]);
      return true;
    }
    void main() {
      const uint me = gl_LocalInvocationIndex;
      rayQueryEXT queries[6];
      for (uint n = 0; n < 6; ++n) rayQueryInitializeEXT(queries[(n + me) % 6], scene, 0, 0xFF, AT_WALL(me + n));
      for (uint turn = 0; turn < 2; ++turn) {
        for (uint n = 0; n < 6; ++n) step(queries, n, me % 2);
        barrier();
      }
      for (uint n = 0; n < 6; ++n) {
        const uint which = (n + me) % 6;
        if (rayQueryGetIntersectionTypeEXT(queries[which], true) == gl_RayQueryCommittedIntersectionTriangleEXT)
          results.at[6 * me + n] = 1 + rayQueryGetIntersectionGeometryIndexEXT(queries[which], true);
      }
    })",
                                  64 * 6, subgroup_size);
  Words expected;
  for (uint32_t me = 0; me < 64; ++me) {
    for (uint32_t n = 0; n < 6; ++n) expected.push_back(me + n < 40 && n % 2 == 0 ? 1 + me + n : 0);
  }
  CHECK(results == expected);
}

TEST_CASE("a query in a wide subgroup tells of its instance, and commits the nearest of what it generates",
          "[driver][rays][tuff]") {
  const uint32_t subgroup_size = GENERATE(16, 64);
  RayGpu gpu;
  gpu.build_boxes(64);
  const Words results = gpu.query(R"(
    layout(local_size_x = 64) in;
    void main() {
      const uint me = gl_LocalInvocationIndex;
      rayQueryEXT query;
      rayQueryInitializeEXT(query, scene, 0, 0xFF, AT_WALL(me));
      while (rayQueryProceedEXT(query)) {
        rayQueryGenerateIntersectionEXT(query, 2 + me % 5);
        rayQueryGenerateIntersectionEXT(query, 4);
      }
      results.at[4 * me] = uint(rayQueryGetIntersectionTEXT(query, true));
      results.at[4 * me + 1] = rayQueryGetIntersectionInstanceCustomIndexEXT(query, true);
      results.at[4 * me + 2] = uint(rayQueryGetIntersectionObjectToWorldEXT(query, true)[3].z);
      results.at[4 * me + 3] = uint(-rayQueryGetIntersectionObjectRayOriginEXT(query, true).z) + rayQueryGetIntersectionGeometryIndexEXT(query, true);
    })",
                                  64 * 4, subgroup_size);
  Words expected;
  for (uint32_t me = 0; me < 64; ++me) expected.insert(expected.end(), {std::min(2 + me % 5, 4U), 77, 1, 1 + me});
  CHECK(results == expected);
}

TEST_CASE("a fragment shader object traces a ray for each pixel", "[driver][rays]") {
  RayGpu gpu;
  gpu.build_walls(5);
  Canvas canvas(gpu);
  const std::string preamble = RayGpu::preamble("GL_EXT_ray_query");
  canvas.use(plain_vertex_source, preamble.substr(preamble.find("#extension")) + R"(
    layout(location = 0) out vec4 colour;
    void main() {
      rayQueryEXT query;
      rayQueryInitializeEXT(query, scene, gl_RayFlagsOpaqueEXT, 0xFF, AT_WALL(int(gl_FragCoord.x)));
      rayQueryProceedEXT(query);
      colour = rayQueryGetIntersectionTypeEXT(query, true) != 0 ? vec4(1, 0, 0, 1) : vec4(0, 1, 0, 1);
    })");
  push(gpu.commands(), canvas.bindings, gpu.scene);
  canvas.draw(canvas.everywhere(red));
  CHECK(mismatches(canvas.picture(), [](int x, int) { return x < 5 ? red : green; }) == "");
}

}  // namespace
}  // namespace tuff::test
