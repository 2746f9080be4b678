// What a host process may do around the driver. Each hidden test changes its process for good, so process/test_host.py
// runs them one at a time.
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cfenv>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <thread>

#include "tests/driver/harness/canvas.h"
#include "tests/driver/harness/shaders.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr const char* counting_source =
    "layout(binding = 0) buffer B { uint count; }; void main() { atomicAdd(count, 1); }";

// It dispatches often enough for the device to start its lasting threads.
uint32_t count_workgroups(Gpu& gpu, const Spirv& code, uint32_t workgroups) {
  constexpr uint32_t repeats = 12;
  const Buffer count = make_buffer(gpu, 4);
  for (uint32_t repeat = 0; repeat < repeats; ++repeat) dispatch(gpu, code, {storage(count)}, {workgroups, 1, 1});
  return read<uint32_t>(gpu, count)[0] / repeats;
}

TEST_CASE("a process ends while its shaders run", "[.exit]") {
  Gpu gpu(Validation::off);
  REQUIRE(count_workgroups(gpu, compile(VK_SHADER_STAGE_COMPUTE_BIT, counting_source), 1000) == 1000);
  const Buffer started = make_buffer(gpu, 8);
  dispatch(gpu, "layout(binding = 0) volatile buffer B { uint on, stop; }; void main() { while (stop == 0) on = 1; }",
           {storage(started)}, {1000, 1, 1});
  gpu.submit({});
  while (*static_cast<volatile uint32_t*>(started.mapped) == 0) std::this_thread::yield();
  std::exit(0);
}

TEST_CASE("after a fork the parent's device and a new one in the child both work", "[.fork]") {
  const Spirv code = compile(VK_SHADER_STAGE_COMPUTE_BIT, counting_source);
  Gpu gpu(Validation::off);
  CHECK(count_workgroups(gpu, code, 5000) == 5000);
  const pid_t child = fork();
  if (child == 0) {
    Gpu own(Validation::off);
    _exit(count_workgroups(own, code, 6000) == 6000 ? 0 : 1);
  }
  CHECK(count_workgroups(gpu, code, 7000) == 7000);
  int status = -1;
  waitpid(child, &status, 0);
  CHECK(status == 0);
}

TEST_CASE("a device is made and used after the driver's static destructors", "[.late]") {
  static const Spirv* const code = new Spirv(compile(VK_SHADER_STAGE_COMPUTE_BIT, counting_source));
  // Handlers run last first, and the driver has not been loaded yet.
  std::atexit([] {
    static Gpu* const late = new Gpu(Validation::off);  // Its destructor would need Catch2.
    std::printf("the late dispatch gave %u\n", count_workgroups(*late, *code, 42));
  });
  Gpu gpu(Validation::off);
  CHECK(count_workgroups(gpu, *code, 1000) == 1000);
}

TEST_CASE("a shader that cannot be made executable is an error", "[.no-exec]") {
  const Spirv code = compile(VK_SHADER_STAGE_COMPUTE_BIT, counting_source);
  Gpu gpu(Validation::off);
  const Bindings bindings = make_bindings(gpu, {storage(make_buffer(gpu, 4))});
  // As systemd's MemoryDenyWriteExecute does.
  std::array<sock_filter, 6> rules = {{
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_mprotect, 0, 3),
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, args[2])),
      BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, PROT_EXEC, 0, 1),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  }};
  const sock_fprog filter{rules.size(), rules.data()};
  REQUIRE(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0);
  REQUIRE(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) == 0);

  const VkShaderCreateInfoEXT info = shader_info(VK_SHADER_STAGE_COMPUTE_BIT, code, bindings);
  VkShaderEXT shader = VK_NULL_HANDLE;
  CHECK(vkCreateShadersEXT(gpu.device, 1, &info, nullptr, &shader) == VK_ERROR_INITIALIZATION_FAILED);
}

TEST_CASE("a program that only lists the device gets no thread and no compiled code", "[.listed]") {
  const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
  VkInstance instance =
      create_instance({.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application});
  uint32_t count = 1;
  VkPhysicalDevice device = VK_NULL_HANDLE;
  succeed(vkEnumeratePhysicalDevices(instance, &count, &device));
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2};
  vkGetPhysicalDeviceProperties2(device, &properties);
  // The loader and most programs put this type after every GPU.
  CHECK(properties.properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU);
  CHECK(std::distance(std::filesystem::directory_iterator("/proc/self/task"), {}) == 1);
  std::ifstream maps("/proc/self/maps");
  for (std::string line; std::getline(maps, line);) {
    const bool has_name = line.find_first_of("/[") != std::string::npos;
    if (line.find(" r-x") != std::string::npos && !has_name) FAIL_CHECK(line);
  }
  vkDestroyInstance(instance, nullptr);
}

TEST_CASE("no page is writable and executable", "[driver][tuff]") {
  Gpu gpu;
  CHECK(count_workgroups(gpu, compile(VK_SHADER_STAGE_COMPUTE_BIT, counting_source), 3) == 3);
  std::ifstream maps("/proc/self/maps");
  for (std::string line; std::getline(maps, line);) {
    if (line.find(" rwx") != std::string::npos) FAIL_CHECK(line);
  }
}

TEST_CASE("the caller's rounding mode changes no bit, and is kept", "[driver][tuff]") {
  const auto draw = [](int mode) {
    std::fesetround(mode);
    Gpu gpu(Validation::off);
    Canvas canvas(gpu, {.size = 128, .colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT}});
    canvas.use(plain_vertex_source, R"(
      layout(location = 0) in vec4 value;
      layout(location = 0) out vec4 colour;
      void main() { colour = sin(value / 3 + 0.1); })");
    canvas.state.viewport = {0.3F, 0.7F, 120.1F, 110.9F, 0.1F, 0.7F};
    canvas.draw({{{-1, -1, 0, 1.1F}, red}, {{1, -0.9F, 0.3F, 1.3F}, green}, {{0.1F, 1, 0.5F, 1}, blue}});
    const Picture picture = canvas.picture();
    CHECK(std::fegetround() == mode);
    std::fesetround(FE_TONEAREST);
    return picture.pixels;
  };
  CHECK(mismatches(draw(GENERATE(FE_UPWARD, FE_TOWARDZERO)), draw(FE_TONEAREST)) == "");
}

}  // namespace
}  // namespace tuff::test
