// Each fault has a defined result. With TUFF_CHECK=1, as process/test_checked.py runs the second test, it is named too.
#include "tests/driver/rays/ray_gpu.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr uint32_t untouched = 0;
constexpr uint32_t missed = 1;
constexpr uint32_t was_hit = 2;

struct BadRay {
  const char* report;
  uint32_t result;
  std::function<void(RayGpu&, RayProgram&)> spoil;
};

std::string generation_that(const std::string& statement) {
  return "layout(location = 0) rayPayloadEXT uint word; layout(location = 1) callableDataEXT uint count;"
         "void main() { word = count = 0;" +
         statement + "; results.at[0] = word + count; }";
}

auto doing(const char* statement) {
  return [=](RayGpu&, RayProgram& program) { program.generation = generation_that(statement); };
}

std::vector<BadRay> bad_rays() {
  return {
      {"has not been built", missed, [](RayGpu& gpu, RayProgram&) { std::memset(gpu.bottom.buffer.mapped, 0, 64); }},
      {"is damaged", missed,
       [](RayGpu& gpu, RayProgram&) { std::memset(static_cast<char*>(gpu.top.buffer.mapped) + 8, 0x55, 8); }},
      {"is in no allocation", missed, [](RayGpu& gpu, RayProgram&) { gpu.scene = uint64_t{1} << 60; }},
      {"is of the bottom level", missed, [](RayGpu& gpu, RayProgram&) { gpu.scene = gpu.bottom.address; }},
      {"has been destroyed", was_hit,
       [](RayGpu& gpu, RayProgram&) {
         vkDestroyAccelerationStructureKHR(gpu.device, std::exchange(gpu.bottom.handle, VK_NULL_HANDLE), nullptr);
       }},
      {"a ray has a NaN", missed,
       doing("traceRayEXT(scene, 1, 0xFF, 0, 0, 0, AT_WALL(uintBitsToFloat(~results.at[0])), 0)")},
      {"hit record 15 lies outside", untouched, doing("traceRayEXT(scene, 1, 0xFF, 15, 0, 0, AT_WALL(0), 0)")},
      {"miss record 9999 lies outside", untouched, doing("traceRayEXT(scene, 1, 0xFF, 0, 0, 9999, AT_WALL(7), 0)")},
      {"callable record 4294967295 lies outside", untouched, doing("executeCallableEXT(~0u, 1)")},
      {"hit record 0 holds no handle", untouched,
       [](RayGpu& gpu, RayProgram&) {
         gpu.change_hit_table = [](const Buffer& table) { std::memset(table.mapped, 0x11, 32); };
       }},
      {"past the pipeline's recursion depth of 3", 3,
       [](RayGpu&, RayProgram& program) {
         program.recursion_depth = 3;
         program.hits[0].closest_hit =
             "layout(location = 0) rayPayloadInEXT uint word; void main() { ++word; traceRayEXT(scene, 1, 0xFF, 0, 0, "
             "0, AT_WALL(0), 0); }";
       }},
      {"nested more than 256 deep", 256, doing("executeCallableEXT(0, 1)")},
  };
}

// Gives what the messenger has heard.
std::vector<std::string> trace_bad_ray(const BadRay& bad) {
  RayProgram program{
      generation_that("traceRayEXT(scene, 1, 0xFF, 0, 0, 0, AT_WALL(0), 0)"),
      {"layout(location = 0) rayPayloadInEXT uint word; void main() { word = 1; }"},
      {{"layout(location = 0) rayPayloadInEXT uint word; void main() { word = 2; }"}},
      {"layout(location = 1) callableDataInEXT uint count; void main() { ++count; executeCallableEXT(0, 1); }"}};
  RayGpu gpu(Validation::off);
  gpu.build_walls(1);
  bad.spoil(gpu, program);
  CHECK(gpu.launch(program, {1, 1, 1}, 1) == Words{bad.result});
  return gpu.take_errors();
}

TEST_CASE("a bad structure, ray, record or depth has a defined result", "[driver][rays][tuff]") {
  for (const BadRay& bad : bad_rays()) {
    CAPTURE(bad.report);
    trace_bad_ray(bad);
  }
}

TEST_CASE("a bad structure, ray, record or depth is reported once, with the launch ID", "[.checked]") {
  for (const BadRay& bad : bad_rays()) {
    const std::vector<std::string> heard = trace_bad_ray(bad);
    CAPTURE(bad.report, heard);
    REQUIRE(heard.size() == 1);
    CHECK_THAT(heard[0], Catch::Matchers::ContainsSubstring(bad.report));
    CHECK_THAT(heard[0], Catch::Matchers::ContainsSubstring("launch ID (0, 0, 0)"));
  }
}

TEST_CASE("a shader that takes its payload to be larger than its caller's reads zeros there", "[driver][rays][tuff]") {
  RayGpu gpu(Validation::off);
  gpu.build_walls(1);
  const RayProgram program{generation_that("word = 5; traceRayEXT(scene, 1, 0xFF, 0, 0, 0, AT_WALL(7), 0)"),
                           {"layout(location = 0) rayPayloadInEXT uint words[300];"
                            "void main() { for (int n = 1; n < 300; ++n) words[0] += words[n]++; }"}};
  CHECK(gpu.launch(program, {1, 1, 1}, 1) == Words{5});
}

}  // namespace
}  // namespace tuff::test
