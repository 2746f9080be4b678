// What vkCreateShadersEXT compiles and when, and what it leaves behind when it fails.
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <set>
#include <thread>

#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

using Catch::Matchers::ContainsSubstring;

// Runs a hidden test in a new process, in which the driver logs each compile, and gives all that it printed.
// With one thread, a compile ends within the call that asked for it.
std::string log_of(const std::string& hidden_test) {
  const std::string command =
      "TUFF_LOG=info TUFF_THREADS=1 /proc/" + std::to_string(getpid()) + "/exe '" + hidden_test + "' 2>&1";
  FILE* child = popen(command.c_str(), "r");
  REQUIRE(child != nullptr);
  std::string log;
  for (int letter = fgetc(child); letter != EOF; letter = fgetc(child)) log += static_cast<char>(letter);
  INFO(log);
  REQUIRE(pclose(child) == 0);
  return log;
}

void mark(const std::string& text) { std::fprintf(stderr, "mark: %s\n", text.c_str()); }

std::string after_mark(const std::string& log) { return log.substr(log.find("mark: ")); }

TEST_CASE("draw in a thousand states", "[.hidden]") {
  Gpu gpu(Validation::off);
  constexpr std::array formats = {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_R16G16B16A16_SFLOAT,
                                  VK_FORMAT_R5G6B5_UNORM_PACK16, VK_FORMAT_R32_SFLOAT};
  const Buffer drawn = make_buffer(gpu, 1000 * sizeof(uint32_t));
  std::vector<Bindings> textures;
  for (const VkFormat format : formats) {
    for (const VkFilter filter : {VK_FILTER_NEAREST, VK_FILTER_LINEAR}) {
      const auto address = static_cast<VkSamplerAddressMode>(textures.size() % 4);
      textures.push_back(make_bindings(gpu, {sampled(make_image(gpu, {.format = format, .extent = {4, 4, 1}}),
                                                     make_sampler(gpu, {.filter = filter, .address = address})),
                                             storage(drawn)}));
    }
  }
  std::vector<Canvas> canvases;
  for (const VkFormat format : formats) {
    for (const VkSampleCountFlagBits samples : {VK_SAMPLE_COUNT_1_BIT, VK_SAMPLE_COUNT_4_BIT}) {
      canvases.emplace_back(
          gpu, CanvasShape{.colour_formats = {format}, .depth_format = VK_FORMAT_D32_SFLOAT, .samples = samples});
    }
  }
  VkShaderEXT fragment = make_shader(gpu, fragment_stage, R"(
    layout(binding = 0) uniform sampler2D image;
    layout(binding = 1) buffer Drawn { uint drawn[]; };
    layout(push_constant) uniform Push { uint draw; };
    layout(location = 0) out vec4 colour;
    void main() { colour = texture(image, gl_FragCoord.xy / 7); drawn[draw] = 1; })",
                                     textures[0]);

  mark("created");
  uint32_t draw = 0;
  for (Canvas& canvas : canvases) {
    canvas.fragment_shader = fragment;
    for (const Bindings& texture : textures) {
      for (int variant = 0; variant < 10; ++variant) {
        canvas.bindings = texture;
        canvas.state.outputs[0].blend = VkColorBlendEquationEXT{
            static_cast<VkBlendFactor>(variant), VK_BLEND_FACTOR_ONE, static_cast<VkBlendOp>(variant % 5)};
        canvas.state.depth_test = static_cast<VkCompareOp>(variant % 8);
        canvas.state.topology = static_cast<VkPrimitiveTopology>(3 + variant % 3);
        canvas.state.attributes[1].format = formats[variant % 5];
        push(canvas.prepare(canvas.everywhere(red)), texture, draw++);
        vkCmdDraw(gpu.commands(), 6, 1, 0, 0);
      }
    }
    canvas.end();
  }
  CHECK(read<uint32_t>(gpu, drawn) == Words(1000, 1));
}

TEST_CASE("a thousand combinations of state, formats and samplers compile nothing", "[driver][tuff]") {
  const std::string log = log_of("draw in a thousand states");
  CHECK_THAT(log, ContainsSubstring("compiled fragment shader"));
  CHECK_THAT(after_mark(log), !ContainsSubstring("compiled"));
}

TEST_CASE("store and load a binary", "[.hidden]") {
  ShaderBinary binary;
  {
    Gpu gpu;
    binary = binary_of(gpu, make_shader(gpu, vertex_stage, plain_vertex_source, make_bindings(gpu)));
  }
  mark(std::to_string(std::hash<std::string>()({binary.begin(), binary.end()})));
  Gpu gpu(Validation::off);
  const Bindings bindings = make_bindings(gpu);
  VkShaderCreateInfoEXT info = binary_info(vertex_stage, binary, bindings);
  info.pName = nullptr;
  CHECK(binary_of(gpu, make_shaders(gpu, {info})[0]) == binary);
}

TEST_CASE("a binary is the same in every process, and loads without a name and without compiling", "[driver][tuff]") {
  Gpu gpu;
  const ShaderBinary binary = binary_of(gpu, make_shader(gpu, vertex_stage, plain_vertex_source, make_bindings(gpu)));
  CHECK_THAT(after_mark(log_of("store and load a binary")),
             ContainsSubstring(std::to_string(std::hash<std::string>()({binary.begin(), binary.end()}))) &&
                 ContainsSubstring("loaded vertex shader") && !ContainsSubstring("compiled"));
}

TEST_CASE("one compile serves every next stage, and none", "[driver][tuff]") {
  Gpu gpu;
  const Bindings bindings = make_bindings(gpu);
  const Spirv code = compile(vertex_stage, plain_vertex_source);
  std::vector infos(3, shader_info(vertex_stage, code, bindings));
  infos[1].nextStage = 0;
  infos[2].nextStage = VK_SHADER_STAGE_GEOMETRY_BIT;
  std::set<ShaderBinary> binaries;
  for (const VkShaderCreateInfoEXT& info : infos) binaries.insert(binary_of(gpu, make_shaders(gpu, {info})[0]));
  CHECK(binaries.size() == 1);
}

TEST_CASE("linking drops the work for an output that is not read", "[driver][tuff]") {
  Gpu gpu;
  const Bindings bindings = make_bindings(gpu);
  const Spirv vertex = compile(vertex_stage, R"(
    layout(location = 0) in vec4 position;
    layout(location = 0) out vec4 value;
    layout(location = 1) out vec4 costly;
    void main() { gl_Position = value = position; costly = atan(tan(position)); })");
  const auto size_with = [&](const std::string& fragment_source, bool linked) {
    const Spirv fragment = compile(fragment_stage, fragment_source);
    std::vector infos{shader_info(vertex_stage, vertex, bindings), shader_info(fragment_stage, fragment, bindings)};
    link_if(linked, infos);
    return binary_of(gpu, make_shaders(gpu, infos)[0]).size();
  };
  const size_t unlinked_bytes = size_with(plain_fragment_source, false);
  CHECK(size_with(plain_fragment_source, true) + 500 < unlinked_bytes);
  CHECK(size_with(std::string("layout(location = 1) in vec4 costly;") + plain_fragment_source, true) == unlinked_bytes);
}

// Hands out `allowed` blocks, and knows which are still out.
struct CountingAllocator {
  size_t allowed;
  std::set<void*> live;
  VkAllocationCallbacks callbacks{
      this,
      [](void* self, size_t size, size_t alignment, VkSystemAllocationScope) -> void* {
        auto& counter = *static_cast<CountingAllocator*>(self);
        if (counter.allowed == 0) return nullptr;
        --counter.allowed;
        return *counter.live.insert(std::aligned_alloc(alignment, (size + alignment - 1) / alignment * alignment))
                    .first;
      },
      [](void*, void*, size_t, size_t, VkSystemAllocationScope) -> void* { return nullptr; },
      [](void* self, void* memory) {
        static_cast<CountingAllocator*>(self)->live.erase(memory);
        std::free(memory);
      }};
};

TEST_CASE("the first null shader marks the one that failed, the ones before it work, and nothing leaks",
          "[driver][tuff]") {
  const bool runs_out_of_memory = GENERATE(false, true);
  Gpu gpu(Validation::off);
  Canvas canvas(gpu);
  const Spirv vertex = compile(vertex_stage, plain_vertex_source);
  const Spirv fragment = compile(fragment_stage, plain_fragment_source);
  const VkShaderCreateInfoEXT infos[] = {
      shader_info(vertex_stage, vertex, canvas.bindings),
      shader_info(fragment_stage, runs_out_of_memory ? fragment : vertex, canvas.bindings),
      shader_info(fragment_stage, fragment, canvas.bindings)};
  CountingAllocator allocator{runs_out_of_memory ? 1U : 9U};
  VkShaderEXT shaders[3];
  std::memset(shaders, 0xFF, sizeof(shaders));
  CHECK(vkCreateShadersEXT(gpu.device, 3, infos, &allocator.callbacks, shaders) ==
        (runs_out_of_memory ? VK_ERROR_OUT_OF_HOST_MEMORY : VK_ERROR_INITIALIZATION_FAILED));
  CHECK(shaders[1] == VK_NULL_HANDLE);
  CHECK(allocator.live.size() == (shaders[2] == VK_NULL_HANDLE ? 1 : 2));

  canvas.vertex_shader = shaders[0];
  canvas.draw(canvas.everywhere(red));
  CHECK(mismatches(canvas.picture(), red) == "");
  for (VkShaderEXT shader : shaders) vkDestroyShaderEXT(gpu.device, shader, &allocator.callbacks);
  CHECK(allocator.live.empty());
}

TEST_CASE("threads create batches of shaders at once, and each gets its own", "[driver]") {
  constexpr uint32_t thread_count = 4;
  constexpr uint32_t batch_size = 6;
  Gpu gpu;
  const Buffer out = make_buffer(gpu, 4 * thread_count * batch_size);
  const Bindings bindings = make_bindings(gpu, {storage(out)});
  const Spirv code = compile(VK_SHADER_STAGE_COMPUTE_BIT, R"(
    layout(constant_id = 0) const uint place = 0;
    layout(binding = 0) buffer Out { uint counts[]; };
    void main() { atomicAdd(counts[place], place + 1); })");
  const VkSpecializationMapEntry entry{0, 0, 4};
  Words places(thread_count * batch_size);
  std::vector<VkSpecializationInfo> values(places.size());
  std::vector infos(places.size(), shader_info(VK_SHADER_STAGE_COMPUTE_BIT, code, bindings));
  for (uint32_t i = 0; i < places.size(); ++i)
    infos[i].pSpecializationInfo = &(values[i] = {1, &entry, 4, &(places[i] = i)});

  std::vector<VkShaderEXT> shaders(places.size());
  std::vector<std::thread> threads;
  for (uint32_t first = 0; first < places.size(); first += batch_size) {
    threads.emplace_back(
        [&, first] { vkCreateShadersEXT(gpu.device, batch_size, &infos[first], nullptr, &shaders[first]); });
  }
  for (std::thread& thread : threads) thread.join();
  for (VkShaderEXT shader : shaders) {
    REQUIRE(gpu.own(shader, vkDestroyShaderEXT) != VK_NULL_HANDLE);
    bind_compute(gpu.commands(), shader, bindings);
    vkCmdDispatch(gpu.commands(), 1, 1, 1);
  }
  for (uint32_t& place : places) ++place;
  CHECK(read<uint32_t>(gpu, out) == places);
}

TEST_CASE("a dispatch with a base offsets the workgroup IDs", "[driver]") {
  Gpu gpu;
  const Buffer out = make_buffer(gpu, 4 * 4);
  const Bindings bindings = make_bindings(gpu, {storage(out)});
  bind_compute(gpu.commands(),
               make_shader(gpu, VK_SHADER_STAGE_COMPUTE_BIT, R"(
    layout(binding = 0) buffer Out { uint seen[]; };
    void main() { seen[gl_WorkGroupID.x] = 100 * gl_NumWorkGroups.x + 10 * gl_WorkGroupID.y + gl_WorkGroupID.z; })",
                           bindings, VK_SHADER_CREATE_DISPATCH_BASE_BIT_EXT),
               bindings);
  vkCmdDispatchBase(gpu.commands(), 1, 5, 7, 2, 1, 1);
  CHECK(read<uint32_t>(gpu, out) == Words{0, 257, 257, 0});
}

TEST_CASE("subgroups are full, whether their size may vary or is required", "[driver][tuff]") {
  const uint32_t required_size = GENERATE(0U, 4U, 8U, 16U, 32U, 64U);
  Gpu gpu;
  const Buffer out = make_buffer(gpu, 4 * 128);
  const Bindings bindings = make_bindings(gpu, {storage(out)});
  const Spirv code = compile(VK_SHADER_STAGE_COMPUTE_BIT, R"(#extension GL_KHR_shader_subgroup_arithmetic : require
    layout(local_size_x = 128) in;
    layout(binding = 0) buffer Out { uint sizes[]; };
    void main() { sizes[gl_LocalInvocationIndex] = 100 * subgroupAdd(1) + gl_SubgroupSize; })");
  const VkShaderRequiredSubgroupSizeCreateInfoEXT required{
      VK_STRUCTURE_TYPE_SHADER_REQUIRED_SUBGROUP_SIZE_CREATE_INFO_EXT, nullptr, required_size};
  VkShaderCreateInfoEXT info = shader_info(VK_SHADER_STAGE_COMPUTE_BIT, code, bindings);
  info.pNext = required_size != 0 ? &required : nullptr;
  info.flags = VK_SHADER_CREATE_REQUIRE_FULL_SUBGROUPS_BIT_EXT |
               (required_size == 0 ? VK_SHADER_CREATE_ALLOW_VARYING_SUBGROUP_SIZE_BIT_EXT : 0);
  bind_compute(gpu.commands(), make_shaders(gpu, {info})[0], bindings);
  vkCmdDispatch(gpu.commands(), 1, 1, 1);
  CHECK(read<uint32_t>(gpu, out) == Words(128, 101 * (required_size != 0 ? required_size : 16)));
}

}  // namespace
}  // namespace tuff::test
