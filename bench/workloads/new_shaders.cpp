// What a test suite does all day: make a shader, draw with it once, and go on to the next.
#include <memory>
#include <stdexcept>

#include "bench/mesh.h"
#include "bench/textures.h"
#include "bench/workload.h"

// Compiled shaders.
#include "long_2000.frag.h"
#include "long_20000.frag.h"
#include "material.frag.h"
#include "yard.vert.h"

namespace bench {
namespace {

using Module = std::vector<uint32_t>;

// Each differs in the default of the shader's one specialisation constant, whose bits choose its features.
std::vector<Module> material_variants(uint32_t count) {
  constexpr uint32_t op_spec_constant = 50;
  size_t word = 5;
  while ((material_frag[word] & 0xFFFF) != op_spec_constant) word += material_frag[word] >> 16;
  std::vector<Module> modules(count, Module(std::begin(material_frag), std::end(material_frag)));
  for (uint32_t index = 0; index < count; ++index) modules[index][word + 3] = index * 37 % 256;
  return modules;
}

gfx::DescriptorSet small_texture_set(gfx::Device& device) {
  return gfx::make_set(device,
                       {gfx::sampled_image(gfx::make_texture(device, blotches(32, 1)), gfx::make_sampler(device))});
}

Frame draw_each_once(gfx::Device& device, VkExtent2D extent, const std::vector<Module>& modules) {
  const gfx::DescriptorSet set = small_texture_set(device);
  const gfx::Pass pass{.color = gfx::make_color_target(device, extent),
                       .depth = gfx::make_depth_target(device, extent)};
  const gfx::Layout layout(device, {set}, sizeof(Transforms));
  return single_pass_frame(device, pass, [=, &device, ring = Mesh(device, 12, 6)](VkCommandBuffer commands) {
    for (size_t index = 0; index < modules.size(); ++index) {
      const gfx::GraphicsProgram program(
          device, layout, pass,
          {.vertex_shader = yard_vert, .fragment_shader = modules[index], .vertices = Mesh::vertex_layout()});
      const glm::vec3 cell((glm::vec2(index % 15, index / 15) - 7.0F) / 7.5F, 0.5F);
      program.bind(commands);
      layout.bind(commands, 0, set);
      layout.push(commands,
                  Transforms{glm::scale(glm::translate(glm::mat4(1), cell), glm::vec3(1 / 15.0F)), glm::mat4(1)});
      ring.draw(commands);
    }
  });
}

// Times making and destroying fifty fragment shaders, with no draw.
Frame make_only(gfx::Device& device, VkExtent2D extent, VkShaderCodeTypeEXT type) {
  if (!device.uses_shader_objects()) throw std::runtime_error(device.name() + " lacks shader objects");
  const gfx::Layout layout(device, {small_texture_set(device)}, sizeof(Transforms));
  const auto make = [&device, layout](const Module& code, VkShaderCodeTypeEXT code_type, size_t bytes) {
    VkShaderCreateInfoEXT info = gfx::shader_info(layout, VK_SHADER_STAGE_FRAGMENT_BIT, code);
    info.codeType = code_type;
    info.codeSize = bytes;
    VkShaderEXT shader = VK_NULL_HANDLE;
    gfx::check(vkCreateShadersEXT(device.handle(), 1, &info, nullptr, &shader), "vkCreateShadersEXT");
    // A driver may compile later, and asking for the binary's size makes it do so now.
    gfx::check(vkGetShaderBinaryDataEXT(device.handle(), shader, &bytes, nullptr), "vkGetShaderBinaryDataEXT");
    return device.own(shader, vkDestroyShaderEXT);
  };
  std::vector<std::pair<Module, size_t>> codes;
  for (Module& code : material_variants(50)) {
    size_t bytes = code.size() * sizeof(uint32_t);
    if (type == VK_SHADER_CODE_TYPE_BINARY_EXT) {
      const gfx::Device::Scope scope(device);
      VkShaderEXT shader = make(code, VK_SHADER_CODE_TYPE_SPIRV_EXT, bytes);
      gfx::check(vkGetShaderBinaryDataEXT(device.handle(), shader, &bytes, nullptr), "vkGetShaderBinaryDataEXT");
      code.resize((bytes / sizeof(uint32_t)) + 1);
      gfx::check(vkGetShaderBinaryDataEXT(device.handle(), shader, &bytes, code.data()), "vkGetShaderBinaryDataEXT");
    }
    codes.emplace_back(code, bytes);
  }
  Frame frame = draw_each_once(device, extent, material_variants(1));
  device.run([&](VkCommandBuffer commands) { frame.record(commands); });
  frame.instead = [=, &device] {
    const gfx::Device::Scope scope(device);
    for (const auto& [code, bytes] : codes) make(code, type, bytes);
  };
  return frame;
}

}  // namespace

Frame create_new_shaders(gfx::Device& device, VkExtent2D extent) {
  std::vector<Module> modules = material_variants(199);
  modules.emplace_back(std::begin(long_20000_frag), std::end(long_20000_frag));
  return draw_each_once(device, extent, modules);
}

Frame create_long_shader(gfx::Device& device, VkExtent2D extent) {
  return draw_each_once(device, extent, {{std::begin(long_2000_frag), std::end(long_2000_frag)}});
}

Frame create_longer_shader(gfx::Device& device, VkExtent2D extent) {
  return draw_each_once(device, extent, {{std::begin(long_20000_frag), std::end(long_20000_frag)}});
}

Frame create_from_spirv(gfx::Device& device, VkExtent2D extent) {
  return make_only(device, extent, VK_SHADER_CODE_TYPE_SPIRV_EXT);
}

Frame create_from_binaries(gfx::Device& device, VkExtent2D extent) {
  return make_only(device, extent, VK_SHADER_CODE_TYPE_BINARY_EXT);
}

}  // namespace bench
