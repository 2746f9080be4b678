// These need TUFF_TIMEOUT=0.3, so they are hidden, and process/test_timeout.py runs them.
#include <sched.h>

#include <csignal>
#include <thread>

#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr const char* endless_loop = R"(
  layout(push_constant) uniform Push { uint one; };
  uint spin() { uint x = 2; while (x != 1) x += 2 * one; return x; })";

void expect_loss(Gpu& gpu, const std::string& culprit) {
  VkFence fence = gpu.make_fence();
  VkSemaphore never = gpu.make_semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
  VkResult other_wait = VK_SUCCESS;
  std::thread waiter([&] {
    const uint64_t value = 1;
    const VkSemaphoreWaitInfo wait{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &never, &value};
    other_wait = vkWaitSemaphores(gpu.device, &wait, patience_ns);
  });
  gpu.submit({.fence = fence});
  CHECK(vkWaitForFences(gpu.device, 1, &fence, VK_TRUE, patience_ns) == VK_ERROR_DEVICE_LOST);
  waiter.join();
  CHECK(other_wait == VK_ERROR_DEVICE_LOST);
  gpu.final_wait_result = VK_ERROR_DEVICE_LOST;

  VkDeviceFaultCountsEXT counts{VK_STRUCTURE_TYPE_DEVICE_FAULT_COUNTS_EXT};
  VkDeviceFaultInfoEXT fault{VK_STRUCTURE_TYPE_DEVICE_FAULT_INFO_EXT};
  succeed(vkGetDeviceFaultInfoEXT(gpu.device, &counts, &fault));
  CHECK_THAT(fault.description, Catch::Matchers::ContainsSubstring(culprit));
  CHECK(gpu.take_errors() == std::vector{"the device is lost: " + std::string(fault.description)});
}

struct WithFaults {
  VkPhysicalDeviceMeshShaderFeaturesEXT meshes{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT};
  Gpu gpu{{"VK_EXT_device_fault", "VK_EXT_mesh_shader"}, &meshes, Validation::off};
};

TEST_CASE_METHOD(WithFaults, "an endless compute shader loses the device", "[.timeout]") {
  const std::string body =
      GENERATE("word = spin();", "while (word == 0) barrier();",
               "if (gl_LocalInvocationIndex == 40) word = spin(); barrier();", "while (atomicAdd(word, 0) == 0) {}",
               "for (int a = 0; a < 1000; ++a) for (int b = 0; b < 1000; ++b) for (int c = 0; c < 1000; ++c) for (int "
               "d = 0; d < 1000; ++d) word += a;");
  const Bindings bindings = make_bindings(gpu, {storage(make_buffer(gpu, 4))});
  VkShaderEXT shader = make_shader(
      gpu, VK_SHADER_STAGE_COMPUTE_BIT,
      endless_loop +
          ("layout(local_size_x = 64) in; layout(binding = 0) buffer B { uint word; }; void main() {" + body + "}"),
      bindings);
  bind_compute(gpu.commands(), gpu.name(VK_OBJECT_TYPE_SHADER_EXT, shader, "spinner"), bindings);
  push(gpu.commands(), bindings, 1U);
  vkCmdDispatch(gpu.commands(), 60000, 60000, 1);
  expect_loss(gpu, "compute shader \"spinner\"");
}

TEST_CASE_METHOD(WithFaults, "an endless loop in any graphics stage loses the device", "[.timeout]") {
  Canvas canvas(gpu, {.size = 512});
  const auto use = [&](VkShaderStageFlagBits stage, const char* source) {
    canvas.use(stage,
               (stage == VK_SHADER_STAGE_MESH_BIT_EXT ? "#extension GL_EXT_mesh_shader : require\n" : "") +
                   (endless_loop + std::string(source)),
               0);
  };
  const std::string stage =
      GENERATE("vertex", "tessellation control", "tessellation evaluation", "geometry", "fragment", "mesh");
  if (stage == "vertex") use(VK_SHADER_STAGE_VERTEX_BIT, "void main() { gl_Position = vec4(spin()); }");
  if (stage == "fragment")
    use(VK_SHADER_STAGE_FRAGMENT_BIT, "layout(location = 0) out vec4 c; void main() { c = vec4(spin()); }");
  if (stage == "geometry")
    use(VK_SHADER_STAGE_GEOMETRY_BIT,
        "layout(triangles) in; layout(points, max_vertices = 1) out; void main() { while (one == 1) EmitVertex(); }");
  if (stage == "mesh")
    use(VK_SHADER_STAGE_MESH_BIT_EXT,
        "layout(points, max_vertices = 1, max_primitives = 1) out; void main() { SetMeshOutputsEXT(spin(), 1); }");
  if (stage.starts_with("tessellation")) {
    canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
    use(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT,
        stage.ends_with("control")
            ? "layout(vertices = 1) out; void main() { gl_TessLevelOuter[0] = spin(); }"
            : "layout(vertices = 1) out; void main() { gl_TessLevelOuter = float[](9, 9, 9, 9); }");
    use(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, "layout(quads) in; void main() { gl_Position = vec4(spin()); }");
  }
  VkCommandBuffer commands = canvas.prepare(canvas.everywhere(red));
  push(commands, canvas.bindings, 1U);
  stage == "mesh" ? vkCmdDrawMeshTasksEXT(commands, 1000, 1000, 1) : vkCmdDraw(commands, 6, 1'000'000'000, 0, 0);
  canvas.end();
  expect_loss(gpu, stage + " shader");
}

TEST_CASE("waits for the host and long work that advances do not count", "[.timeout]") {
  Gpu gpu;
  const Buffer stop = make_buffer(gpu, 8);
  VkSemaphore go = gpu.make_semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
  dispatch(gpu, R"(layout(binding = 0) volatile buffer B { uint stop, count; };
    void main() { for (int i = 0; i < 200000 && stop == 0; ++i) count = 1; })",
           {storage(stop)}, {60000, 20, 1});
  gpu.submit({.waits = {{go, 1}}});
  std::this_thread::sleep_for(std::chrono::milliseconds(700));
  const VkSemaphoreSignalInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, go, 1};
  succeed(vkSignalSemaphore(gpu.device, &signal));
  std::this_thread::sleep_for(std::chrono::milliseconds(1000));
  *static_cast<volatile uint32_t*>(stop.mapped) = 1;
  CHECK(read<uint32_t>(gpu, stop) == Words{1, 1});
}

// One call of a shader lasts until `meanwhile` has returned.
void expect_no_loss(const std::function<void()>& meanwhile) {
  Gpu gpu(Validation::off);
  const Buffer flags = make_buffer(gpu, 8);
  auto* words = static_cast<volatile uint32_t*>(flags.mapped);
  dispatch(
      gpu,
      "layout(binding = 0) volatile buffer B { uint stop, started; }; void main() { while (stop == 0) started = 1; }",
      {storage(flags)});
  gpu.submit({});
  while (words[1] == 0) std::this_thread::yield();
  meanwhile();
  words[0] = 1;
  CHECK(vkQueueWaitIdle(gpu.queue) == VK_SUCCESS);
}

TEST_CASE("time in which the process is stopped does not count", "[.stopped]") {
  expect_no_loss([] {
    raise(SIGSTOP);
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  });
}

TEST_CASE("time in which other threads have the CPU does not count", "[.timeout]") {
  cpu_set_t all;
  cpu_set_t one;
  REQUIRE(sched_getaffinity(0, sizeof(all), &all) == 0);
  CPU_ZERO(&one);
  CPU_SET(sched_getcpu(), &one);
  REQUIRE(sched_setaffinity(0, sizeof(one), &one) == 0);
  expect_no_loss([] {
    const auto end = std::chrono::steady_clock::now() + std::chrono::seconds(1);
    std::vector<std::jthread> rivals;
    for (int count = 0; count < 30; ++count) {
      rivals.emplace_back([end] {
        while (std::chrono::steady_clock::now() < end) {
        }
      });
    }
  });
  sched_setaffinity(0, sizeof(all), &all);
}

TEST_CASE("an emulated CPU is given more time", "[.emulated]") {
  expect_no_loss([] { std::this_thread::sleep_for(std::chrono::seconds(1)); });
}

}  // namespace
}  // namespace tuff::test
