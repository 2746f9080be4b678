// What a released Tuff stored must work in every later one. Each folder of released/ was written by the release that
// brought its version of the record, with the hidden test below.
#include <filesystem>
#include <fstream>

#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

const std::filesystem::path released = TUFF_RELEASED_FOLDER;
constexpr std::array stages = {VK_SHADER_STAGE_VERTEX_BIT, VK_SHADER_STAGE_FRAGMENT_BIT};
constexpr std::array stage_names = {"vertex", "fragment"};

template <class T>
std::vector<T> read_file(const std::filesystem::path& path) {
  std::vector<T> contents(std::filesystem::file_size(path) / sizeof(T));
  std::ifstream(path, std::ios::binary).read(reinterpret_cast<char*>(contents.data()), contents.size() * sizeof(T));
  return contents;
}

template <class T>
void write_file(const std::filesystem::path& path, const std::vector<T>& contents) {
  std::ofstream(path, std::ios::binary)
      .write(reinterpret_cast<const char*>(contents.data()), contents.size() * sizeof(T));
}

VkPipeline pipeline_from(Gpu& gpu, const Canvas& canvas, const std::filesystem::path& folder, VkPipelineCache cache,
                         VkPipelineCreateFlags flags, const void* next = nullptr) {
  PipelineShape shape{.bindings = canvas.bindings,
                      .colour_formats = {VK_FORMAT_R8G8B8A8_UNORM},
                      .next = next,
                      .flags = flags,
                      .cache = cache};
  for (size_t i = 0; i < stages.size(); ++i)
    shape.other_code.emplace_back(stages[i], read_file<uint32_t>(folder / stage_names[i] += ".spv"));
  return make_pipeline(gpu, canvas.state, shape);
}

// The file of a pipeline binary holds its key and then its data.
struct StoredPipeline {
  static constexpr size_t key_bytes = 16;

  void create_binaries(const VkPipelineBinaryKeysAndDataKHR* stored, VkPipeline pipeline) {
    const VkPipelineBinaryCreateInfoKHR info{VK_STRUCTURE_TYPE_PIPELINE_BINARY_CREATE_INFO_KHR, nullptr, stored,
                                             pipeline};
    VkPipelineBinaryHandlesInfoKHR handles{VK_STRUCTURE_TYPE_PIPELINE_BINARY_HANDLES_INFO_KHR, nullptr,
                                           count_of(binaries), binaries.data()};
    succeed(vkCreatePipelineBinariesKHR(gpu.device, &info, nullptr, &handles));
    for (VkPipelineBinaryKHR binary : binaries) gpu.own(binary, vkDestroyPipelineBinaryKHR);
  }

  void write_to(const std::filesystem::path& folder) {
    const VkPipelineCreateFlags2CreateInfo capture{VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO, nullptr,
                                                   VK_PIPELINE_CREATE_2_CAPTURE_DATA_BIT_KHR};
    create_binaries(nullptr, pipeline_from(gpu, canvas, folder, VK_NULL_HANDLE, 0, &capture));
    for (size_t i = 0; i < binaries.size(); ++i) {
      const VkPipelineBinaryDataInfoKHR source{VK_STRUCTURE_TYPE_PIPELINE_BINARY_DATA_INFO_KHR, nullptr, binaries[i]};
      VkPipelineBinaryKeyKHR key{VK_STRUCTURE_TYPE_PIPELINE_BINARY_KEY_KHR};
      size_t size_bytes = 0;
      succeed(vkGetPipelineBinaryDataKHR(gpu.device, &source, &key, &size_bytes, nullptr));
      std::vector<uint8_t> bytes(key_bytes + size_bytes);
      succeed(vkGetPipelineBinaryDataKHR(gpu.device, &source, &key, &size_bytes, &bytes[key_bytes]));
      REQUIRE(key.keySize == key_bytes);
      std::copy_n(key.key, key_bytes, bytes.begin());
      write_file(folder / stage_names[i] += ".pipeline", bytes);
    }
  }

  VkPipeline read_from(const std::filesystem::path& folder) {
    std::array<std::vector<uint8_t>, 2> files;
    std::array<VkPipelineBinaryKeyKHR, 2> keys{};
    std::array<VkPipelineBinaryDataKHR, 2> data{};
    for (size_t i = 0; i < files.size(); ++i) {
      files[i] = read_file<uint8_t>(folder / stage_names[i] += ".pipeline");
      keys[i] = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_KEY_KHR, nullptr, key_bytes};
      std::copy_n(files[i].begin(), key_bytes, keys[i].key);
      data[i] = {files[i].size() - key_bytes, &files[i][key_bytes]};
    }
    const VkPipelineBinaryKeysAndDataKHR stored{count_of(keys), keys.data(), data.data()};
    create_binaries(&stored, VK_NULL_HANDLE);
    const VkPipelineBinaryInfoKHR from{VK_STRUCTURE_TYPE_PIPELINE_BINARY_INFO_KHR, nullptr, count_of(binaries),
                                       binaries.data()};
    return pipeline_from(gpu, canvas, folder, VK_NULL_HANDLE, 0, &from);
  }

  VkPhysicalDeviceMaintenance5Features maintenance{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES};
  VkPhysicalDevicePipelineBinaryFeaturesKHR features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PIPELINE_BINARY_FEATURES_KHR,
                                                     &maintenance};
  Gpu gpu{{"VK_KHR_pipeline_binary", "VK_KHR_maintenance5"}, &features};
  Canvas canvas{gpu};
  std::array<VkPipelineBinaryKHR, 2> binaries{};
};

TEST_CASE("write the files of a release", "[.hidden]") {
  Gpu gpu;
  const Canvas canvas(gpu);
  VkPhysicalDeviceShaderObjectPropertiesEXT shader_objects{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_OBJECT_PROPERTIES_EXT};
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &shader_objects};
  vkGetPhysicalDeviceProperties2(gpu.physical_device, &properties);
  const std::filesystem::path folder = released / std::to_string(shader_objects.shaderBinaryVersion);
  REQUIRE(std::filesystem::create_directories(folder));

  const std::array<Spirv, 2> code = {
      compile(stages[0], std::string("layout(location = 1) out vec4 unread;") + plain_vertex_source),
      compile(stages[1], plain_fragment_source)};
  for (size_t i = 0; i < stages.size(); ++i) {
    write_file(folder / stage_names[i] += ".spv", code[i]);
    write_file(folder / stage_names[i] += ".bin",
               binary_of(gpu, make_shaders(gpu, {shader_info(stages[i], code[i], canvas.bindings)})[0]));
  }
  VkPipelineCache cache = make_cache(gpu);
  pipeline_from(gpu, canvas, folder, cache, 0);
  write_file(folder / "pipeline.cache", data_of(gpu, cache));
  StoredPipeline().write_to(folder);
}

TEST_CASE("the binaries and the pipeline cache of every released version load and draw", "[driver][tuff]") {
  REQUIRE(std::filesystem::exists(released / "1"));
  for (const std::filesystem::directory_entry& entry : std::filesystem::directory_iterator(released)) {
    const std::filesystem::path& folder = entry.path();
    CAPTURE(folder);
    Gpu gpu;
    Canvas canvas(gpu);
    const auto load = [&](size_t i) {
      return make_shaders(
          gpu, {binary_info(stages[i], read_file<uint8_t>(folder / stage_names[i] += ".bin"), canvas.bindings)})[0];
    };
    canvas.vertex_shader = load(0);
    canvas.fragment_shader = load(1);
    canvas.draw(canvas.everywhere(red));

    VkPipelineCache cache = make_cache(gpu, read_file<uint8_t>(folder / "pipeline.cache"));
    vkCmdBindPipeline(
        canvas.prepare(canvas.rectangle({0, 0, 8, 16}, green)), VK_PIPELINE_BIND_POINT_GRAPHICS,
        pipeline_from(gpu, canvas, folder, cache, VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT));
    vkCmdDraw(gpu.commands(), 6, 1, 0, 0);
    CHECK(mismatches(canvas.picture(), [](int x, int) { return x < 8 ? green : red; }) == "");
  }
}

TEST_CASE("the pipeline binaries of every released version load and draw", "[driver][tuff]") {
  for (const std::filesystem::directory_entry& entry : std::filesystem::directory_iterator(released)) {
    CAPTURE(entry.path());
    StoredPipeline stored;
    VkPipeline pipeline = stored.read_from(entry.path());
    vkCmdBindPipeline(stored.canvas.prepare(stored.canvas.everywhere(green)), VK_PIPELINE_BIND_POINT_GRAPHICS,
                      pipeline);
    vkCmdDraw(stored.gpu.commands(), 6, 1, 0, 0);
    CHECK(mismatches(stored.canvas.picture(), [](int, int) { return green; }) == "");
  }
}

}  // namespace
}  // namespace tuff::test
