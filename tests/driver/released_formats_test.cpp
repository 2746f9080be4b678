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
                         VkPipelineCreateFlags flags) {
  PipelineShape shape{
      .bindings = canvas.bindings, .colour_formats = {VK_FORMAT_R8G8B8A8_UNORM}, .flags = flags, .cache = cache};
  for (size_t i = 0; i < stages.size(); ++i)
    shape.other_code.emplace_back(stages[i], read_file<uint32_t>(folder / stage_names[i] += ".spv"));
  return make_pipeline(gpu, canvas.state, shape);
}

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

}  // namespace
}  // namespace tuff::test
