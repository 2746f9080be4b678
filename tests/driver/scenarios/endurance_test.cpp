// Long use must leave the process as it was. These need a process to themselves, so they are hidden, and
// process/test_host.py runs them. ENDURANCE_SCALE multiplies their length.
#include <malloc.h>

#include <atomic>
#include <filesystem>
#include <fstream>
#include <thread>

#include "base/platform/sanitizers.h"
#include "tests/driver/harness/canvas.h"
#include "tests/driver/harness/shaders.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

struct Footprint {
  int64_t resident_kib, mappings, threads, files;

  static Footprint now() {
    malloc_trim(0);
    const auto entries = [](const char* folder) {
      return std::distance(std::filesystem::directory_iterator(folder), {});
    };
    std::ifstream maps("/proc/self/maps");
    int64_t pages = 0;
    std::ifstream("/proc/self/statm") >> pages >> pages;
    return {4 * pages, std::count(std::istreambuf_iterator<char>(maps), {}, '\n'), entries("/proc/self/task"),
            entries("/proc/self/fd")};
  }
};

// A first stretch fills the pools and caches that a process keeps.
void expect_flat(uint32_t count, const std::function<void(uint32_t count)>& repeat) {
  const char* const scale = std::getenv("ENDURANCE_SCALE");
  repeat(count / 4);
  const Footprint before = Footprint::now();
  repeat(count * (scale != nullptr ? std::stoul(scale) : 1));
  const Footprint after = Footprint::now();
  CHECK(after.threads <= before.threads);
  CHECK(after.files == before.files);
  if (__tsan_acquire != nullptr) return;  // ThreadSanitizer's own memory grows.
  CHECK(after.resident_kib - before.resident_kib < 4096);
  CHECK(after.mappings - before.mappings < 40);  // The C library adds arenas and keeps stacks as threads come.
}

constexpr const char* numbered_source = R"(
  layout(constant_id = 0) const uint number = 0;
  layout(binding = 0) buffer B { uint sum; };
  void main() { atomicAdd(sum, number); })";

VkShaderEXT make_numbered_shader(const Gpu& gpu, const Bindings& bindings, uint32_t number) {
  static const Spirv code = compile(VK_SHADER_STAGE_COMPUTE_BIT, numbered_source);
  const VkSpecializationMapEntry entry{0, 0, sizeof(number)};
  const VkSpecializationInfo constants{1, &entry, sizeof(number), &number};
  VkShaderCreateInfoEXT info = shader_info(VK_SHADER_STAGE_COMPUTE_BIT, code, bindings);
  info.pSpecializationInfo = &constants;
  VkShaderEXT shader = VK_NULL_HANDLE;
  succeed(vkCreateShadersEXT(gpu.device, 1, &info, nullptr, &shader));
  return shader;
}

TEST_CASE("instances and devices come and go", "[.flat]") {
  // The loader closes the driver's library with each instance.
  expect_flat(100, [](uint32_t count) {
    for (uint32_t cycle = 0; cycle < count; ++cycle) {
      Gpu gpu(Validation::off);
      Canvas canvas(gpu, {.size = 128});
      canvas.draw(canvas.everywhere(red));
      REQUIRE(canvas.picture().at(127, 127) == red);
    }
  });
}

// One thread's share of a device.
struct Client {
  Gpu& gpu;
  std::mutex& queue_mutex;
  Buffer sum = make_buffer(gpu, 4);
  Bindings bindings = make_bindings(gpu, {storage(sum)});

  // Creates, records, submits and destroys. Says whether the result was right.
  bool add(uint32_t number) const {
    constexpr uint32_t workgroups = 500;
    VkShaderEXT shader = make_numbered_shader(gpu, bindings, number);
    const VkCommandPoolCreateInfo pool_info{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    VkCommandBufferAllocateInfo allocation{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                           .commandBufferCount = 1};
    succeed(vkCreateCommandPool(gpu.device, &pool_info, nullptr, &allocation.commandPool));
    VkCommandBuffer commands = VK_NULL_HANDLE;
    succeed(vkAllocateCommandBuffers(gpu.device, &allocation, &commands));
    const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    succeed(vkBeginCommandBuffer(commands, &begin));
    bind_compute(commands, shader, bindings);
    vkCmdDispatch(commands, workgroups, 1, 1);
    succeed(vkEndCommandBuffer(commands));

    const VkFenceCreateInfo fence_info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    VkFence fence = VK_NULL_HANDLE;
    succeed(vkCreateFence(gpu.device, &fence_info, nullptr, &fence));
    {
      const std::lock_guard lock(queue_mutex);
      gpu.submit(commands, {.fence = fence});
    }
    succeed(vkWaitForFences(gpu.device, 1, &fence, VK_TRUE, patience_ns));
    vkDestroyFence(gpu.device, fence, nullptr);
    vkDestroyCommandPool(gpu.device, allocation.commandPool, nullptr);
    vkDestroyShaderEXT(gpu.device, shader, nullptr);
    return std::exchange(*static_cast<uint32_t*>(sum.mapped), 0) == workgroups * number;
  }
};

TEST_CASE("shaders come and go", "[.flat]") {
  Gpu gpu(Validation::off);
  std::mutex mutex;
  const Client client{gpu, mutex};
  uint32_t number = 0;
  uint32_t wrong = 0;
  // One of each pair runs. The other may go before it has machine code.
  expect_flat(500, [&](uint32_t pairs) {
    while (pairs-- > 0) {
      vkDestroyShaderEXT(gpu.device, make_numbered_shader(gpu, client.bindings, ++number), nullptr);
      wrong += client.add(++number) ? 0 : 1;
    }
  });
  CHECK(wrong == 0);
}

TEST_CASE("eight threads work on two devices", "[.flat][threads]") {
  std::array<Gpu, 2> gpus{Gpu(Validation::off), Gpu(Validation::off)};
  std::array<std::mutex, 2> mutexes;
  std::vector<Client> clients;
  for (size_t index = 0; index < 8; ++index) {
    const Client client{gpus[index % 2], mutexes[index % 2]};  // GCC 12 crashes on a temporary one.
    clients.push_back(client);
  }
  std::atomic<uint32_t> wrong = 0;
  expect_flat(100, [&](uint32_t count) {
    std::vector<std::jthread> threads;
    for (const Client& client : clients) {
      // The numbers repeat, so that threads also share shaders.
      threads.emplace_back([&, count] {
        for (uint32_t turn = 0; turn < count; ++turn) wrong += client.add(1 + turn % 7) ? 0 : 1;
      });
    }
  });
  CHECK(wrong == 0);
}

}  // namespace
}  // namespace tuff::test
