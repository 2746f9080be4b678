// Keeps its shaders' binaries in the current folder. The first run compiles and stores them, and later runs load them.
#include <chrono>
#include <cstdio>
#include <fstream>
#include <iterator>
#include <stdexcept>

#include "examples/support/program.h"
#include "examples/support/still.h"

// Compiled shaders.
#include "rings.frag.h"
#include "rings.vert.h"

namespace {

// Null if there is no file, or if it is of no use to this driver.
VkShaderEXT load_binary(gfx::Device& device, VkShaderCreateInfoEXT info, const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  // A binary must be aligned to 16 bytes, as a vector's memory is.
  const std::vector<char> binary(std::istreambuf_iterator<char>(file), {});
  if (binary.empty()) return VK_NULL_HANDLE;
  info.codeType = VK_SHADER_CODE_TYPE_BINARY_EXT;
  info.codeSize = binary.size();
  info.pCode = binary.data();
  VkShaderEXT shader = VK_NULL_HANDLE;
  const VkResult result = vkCreateShadersEXT(device.handle(), 1, &info, nullptr, &shader);
  if (result != VK_INCOMPATIBLE_SHADER_BINARY_EXT) gfx::check(result, "vkCreateShadersEXT");
  return device.own(shader, vkDestroyShaderEXT);
}

VkShaderEXT compile_and_store(gfx::Device& device, const VkShaderCreateInfoEXT& info, const std::string& path) {
  VkShaderEXT shader = VK_NULL_HANDLE;
  gfx::check(vkCreateShadersEXT(device.handle(), 1, &info, nullptr, &shader), "vkCreateShadersEXT");
  device.own(shader, vkDestroyShaderEXT);
  size_t size_bytes = 0;
  gfx::check(vkGetShaderBinaryDataEXT(device.handle(), shader, &size_bytes, nullptr), "vkGetShaderBinaryDataEXT");
  std::vector<char> binary(size_bytes);
  gfx::check(vkGetShaderBinaryDataEXT(device.handle(), shader, &size_bytes, binary.data()), "vkGetShaderBinaryDataEXT");
  if (!std::ofstream(path, std::ios::binary).write(binary.data(), static_cast<std::streamsize>(size_bytes)).flush()) {
    throw std::runtime_error("cannot write " + path);
  }
  return shader;
}

VkShaderEXT load_or_compile(gfx::Device& device, const VkShaderCreateInfoEXT& info, const std::string& path) {
  const auto start = std::chrono::steady_clock::now();
  VkShaderEXT loaded = load_binary(device, info, path);
  VkShaderEXT shader = loaded != VK_NULL_HANDLE ? loaded : compile_and_store(device, info, path);
  const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;
  std::printf("%s %s in %.3f ms\n", loaded != VK_NULL_HANDLE ? "Loaded" : "Compiled", path.c_str(), time.count());
  return shader;
}

}  // namespace

int main() {
  return gfx::run_example("shader_binaries", [] {
    gfx::Device device;
    if (!device.uses_shader_objects()) throw std::runtime_error(device.name() + " lacks shader objects");
    const gfx::Pass pass{.color = gfx::make_color_target(device, {256, 256})};
    const gfx::Layout layout(device, {});

    constexpr std::array stages{VK_SHADER_STAGE_VERTEX_BIT, VK_SHADER_STAGE_FRAGMENT_BIT};
    VkShaderCreateInfoEXT vertex = gfx::shader_info(layout, stages[0], rings_vert);
    vertex.nextStage = stages[1];
    const std::array shaders{
        load_or_compile(device, vertex, "rings.vert.bin"),
        load_or_compile(device, gfx::shader_info(layout, stages[1], rings_frag), "rings.frag.bin")};
    gfx::save_still(device, pass, "shader_binaries.png", [&](VkCommandBuffer commands) {
      vkCmdBindShadersEXT(commands, stages.size(), stages.data(), shaders.data());
      gfx::set_dynamic_state(commands, pass, {});
      vkCmdDraw(commands, 3, 1, 0, 0);
    });
  });
}
