#include "tests/driver/rays/ray_gpu.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

const std::string path_payload = R"(
  struct Path { uint8_t turns; uint64_t sum; uint16_t mark; bool was_called; uint hash; };
  layout(shaderRecordEXT) buffer Record { uint record; };
  uint stir(uint hash, uint word) {
    for (uint n = 0; n < 2 + word % 3; ++n) hash = (hash ^ word ^ hash >> 15) * 0x9E3779B1u;
    return hash;
  }
)";

uint32_t stir(uint32_t hash, uint32_t word) {
  for (uint32_t n = 0; n < 2 + word % 3; ++n) hash = (hash ^ word ^ hash >> 15) * 0x9E3779B1U;
  return hash;
}

constexpr uint32_t path_walls = 5;

// The same path as the shaders below follow. Gives the hash.
uint32_t follow_path(uint32_t hash, uint32_t turns, uint32_t launch_x, uint64_t& sum) {
  const uint32_t wall = (hash >> 8) % (path_walls + 1);
  sum += uint64_t{hash} << 8;
  if (wall == path_walls || (wall == 1 && hash % 2 == 0)) return stir(hash, 100);
  hash = stir(hash, 10 * (wall % 3) + wall + launch_x);
  if (hash % 4 == 0) hash = stir(hash, 200 + (hash >> 4) % 2);
  return turns == 0 ? hash : stir(follow_path(hash, turns - 1, launch_x, sum), wall);
}

TEST_CASE("divergent rays that recurse and call give what a scalar model gives", "[driver][rays]") {
  const std::string trace =
      "path.sum += uint64_t(path.hash) << 8; traceRayEXT(scene, 0, 0xFF, 0, 1, 0, AT_WALL((path.hash >> 8) % 6), 0);";
  const std::string incoming = path_payload + "layout(location = 0) rayPayloadInEXT Path path;";
  RayProgram program{.recursion_depth = 5};
  program.generation = path_payload + R"(
    layout(location = 0) rayPayloadEXT Path path;
    void main() {
      const uint me = (gl_LaunchIDEXT.z * gl_LaunchSizeEXT.y + gl_LaunchIDEXT.y) * gl_LaunchSizeEXT.x + gl_LaunchIDEXT.x;
      path = Path(uint8_t(me % 5), 0, uint16_t(me), false, stir(1, me));)" +
                       trace + R"(
      results.at[2 * me] = path.hash;
      results.at[2 * me + 1] = uint(path.sum >> 12) + path.mark;
    })";
  program.misses = {incoming + "void main() { path.hash = stir(path.hash, 100); }"};
  for (uint32_t wall = 0; wall < path_walls; ++wall) {
    program.hits.push_back({incoming + "const uint own = " + std::to_string(10 * (wall % 3)) + R"(;
      layout(location = 1) callableDataEXT uint word;
      void main() {
        word = stir(path.hash, own + record + gl_LaunchIDEXT.x);
        if (word % 4 == 0) executeCallableEXT((word >> 4) % 2, 1);
        path.hash = word;
        if (path.turns == 0) return;
        --path.turns;)" + trace +
                            "path.hash = stir(path.hash, gl_GeometryIndexEXT); }"});
  }
  program.hits[1].any_hit = incoming + "void main() { if (path.hash % 2 == 0) ignoreIntersectionEXT; }";
  program.callables.assign(
      2, path_payload +
             "layout(location = 1) callableDataInEXT uint word; void main() { word = stir(word, 200 + record); }");

  const VkExtent3D size = GENERATE(VkExtent3D{37, 21, 2}, VkExtent3D{300, 1, 1}, VkExtent3D{1, 70, 1});
  RayGpu gpu;
  gpu.build_walls(path_walls);
  Words expected;
  for (uint32_t me = 0; me < size.width * size.height * size.depth; ++me) {
    uint64_t sum = 0;
    const uint32_t hash = follow_path(stir(1, me), me % 5, me % size.width, sum);
    expected.insert(expected.end(), {hash, static_cast<uint32_t>(sum >> 12) + me});
  }
  CHECK((gpu.launch(program, size, expected.size()) == expected));
}

TEST_CASE("rays that scatter over costly shaders are regrouped into full subgroups", "[driver][rays][tuff]") {
  RayProgram program{R"(
    layout(location = 0) rayPayloadEXT uint count;
    void main() {
      const uint me = 16 * gl_LaunchIDEXT.y + gl_LaunchIDEXT.x;
      traceRayEXT(scene, gl_RayFlagsOpaqueEXT, 0xFF, 0, 1, 0, AT_WALL(gl_LaunchIDEXT.x % 4 + gl_LaunchIDEXT.y % 2 * 4), 0);
      results.at[me] = count;
    })"};
  for (uint32_t wall = 0; wall < 8; ++wall) {
    program.hits.push_back({"const uint own = " + std::to_string(wall) + R"(;
      layout(location = 0) rayPayloadInEXT uint count;
      void main() {
        for (count = 0; count < 99 + own && results.at[256 + count] == 0;) ++count;
        count += subgroupBallotBitCount(subgroupBallot(true)) - 99 - own;
      })"});
  }
  RayGpu gpu;
  gpu.build_walls(8);
  Words results = gpu.launch(program, {16, 16, 1}, 512);
  results.resize(256);
  CHECK(results == Words(256, 16));
}

TEST_CASE("an intersection shader sees what the any-hit shader makes of each report", "[driver][rays]") {
  const std::string attributes = "struct Mark { uint tag; vec2 place; }; hitAttributeEXT Mark mark;";
  const RayProgram program{
      R"(layout(location = 0) rayPayloadEXT uint found;
         void main() { traceRayEXT(scene, 0, 0xFF, 0, 0, 0, AT_WALL(gl_LaunchIDEXT.x), 0); results.at[2 * gl_LaunchIDEXT.x] = found; })",
      {},
      {{attributes + R"(layout(location = 0) rayPayloadInEXT uint found;
          void main() { found = 1000 * uint(gl_HitTEXT) + 100 * gl_HitKindEXT + mark.tag + uint(mark.place.y); })",
        attributes + "void main() { if (mark.tag == gl_LaunchIDEXT.x % 4) ignoreIntersectionEXT; }",
        attributes + R"(void main() {
          uint history = 0;
          for (uint n = 0; n < 3; ++n) {
            mark = Mark(n, vec2(0, 10));
            const bool stands = reportIntersectionEXT(n == 2 ? 6 : 5 - 2 * n, n + 1);
            history = 10 * history + (stands ? uint(gl_RayTmaxEXT) : 0);
          }
          results.at[2 * gl_LaunchIDEXT.x + 1] = history;
        })"}}};
  RayGpu gpu;
  gpu.build_boxes(4);
  CHECK(gpu.launch(program, {4, 1, 1}, 8) == Words{3211, 30, 5110, 500, 3211, 530, 3211, 530});
}

TEST_CASE("a group may name the shaders of libraries, as stages after the pipeline's own", "[driver][rays]") {
  RayProgram program{
      R"(layout(location = 0) rayPayloadEXT uint unused;
                        void main() { traceRayEXT(scene, 0, 0xFF, 0, 1, 0, AT_WALL(gl_LaunchIDEXT.x), 0); })",
      {"void main() { results.at[gl_LaunchIDEXT.x] = 7; }"},
      {{"void main() { results.at[gl_LaunchIDEXT.x] = 8; }"},
       {"void main() { results.at[gl_LaunchIDEXT.x] += 9; }", "void main() { results.at[gl_LaunchIDEXT.x] = 100; }"}}};
  program.has_stages_in_libraries = true;
  RayGpu gpu;
  gpu.build_walls(2);
  CHECK(gpu.launch(program, {3, 1, 1}, 3) == Words{8, 109, 7});
}

TEST_CASE("a pipeline's flag skips triangles, and no shader sees it among the ray's flags", "[driver][rays]") {
  RayProgram program{
      "layout(location = 0) rayPayloadEXT uint unused; void main() { traceRayEXT(scene, 1, 0xFF, 0, 0, 0, AT_WALL(0), "
      "0); }",
      {"void main() { results.at[0] = 100 + gl_IncomingRayFlagsEXT; }"},
      {{"void main() { results.at[0] = 200; }"}}};
  program.flags = VK_PIPELINE_CREATE_RAY_TRACING_SKIP_TRIANGLES_BIT_KHR;
  RayGpu gpu;
  gpu.build_walls(1);
  CHECK(gpu.launch(program, {1, 1, 1}, 1) == Words{101});
}

}  // namespace
}  // namespace tuff::test
