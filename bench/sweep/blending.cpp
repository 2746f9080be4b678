// Cases that blend layers, by format and equation.
#include "bench/screen_pass.h"
#include "bench/sweep/cases.h"

// Compiled shaders.
#include "screen.vert.h"
#include "shading_eight.h"
#include "shading_plain.h"

namespace bench {
namespace {

struct Equation {
  const char* name;
  VkBlendFactor source, destination;
  VkBlendOp op = VK_BLEND_OP_ADD;
};

constexpr Equation over{"over", VK_BLEND_FACTOR_SRC_ALPHA, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA};
constexpr Equation additive{"add", VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE};
constexpr Equation screen_blend{"screen", VK_BLEND_FACTOR_ONE_MINUS_DST_COLOR, VK_BLEND_FACTOR_ONE};
constexpr Equation greatest{"max", VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE, VK_BLEND_OP_MAX};

Frame create_layers(gfx::Device& device, VkFormat format, const Equation& equation, uint32_t attachments) {
  gfx::Pass pass{.color = make_sampled_target(device, sweep_extent, format)};
  for (uint32_t index = 1; index < attachments; ++index)
    pass.more_colors.push_back(make_sampled_target(device, sweep_extent, format));
  const VkPipelineColorBlendAttachmentState blend{
      VK_TRUE,         equation.source,      equation.destination, equation.op,
      equation.source, equation.destination, equation.op,          0xF};
  const gfx::Layout layout(device, {});
  const gfx::GraphicsProgram program(
      device, layout, pass,
      {.vertex_shader = screen_vert,
       .fragment_shader = attachments == 1 ? gfx::Spirv(shading_plain) : gfx::Spirv(shading_eight),
       .custom_blend = blend});
  Frame frame = single_pass_frame(device, pass, [=](VkCommandBuffer commands) {
    program.bind(commands);
    vkCmdDraw(commands, 3, 4, 0, 0);
  });
  frame.read_result = [&device, pass] { return show(device, pass.color, gfx::Use::color_target); };
  return frame;
}

}  // namespace

void add_blend_cases(std::vector<SweepCase>& cases) {
  const auto add = [&](const std::string& name, VkFormat format, const Equation& equation, uint32_t attachments = 1) {
    cases.push_back({std::string("blend-") + equation.name + "/" + name,
                     [=](gfx::Device& device) { return create_layers(device, format, equation, attachments); }});
  };
  const std::array<std::pair<const char*, VkFormat>, 9> formats{{{"rgba8", VK_FORMAT_R8G8B8A8_UNORM},
                                                                 {"srgb8", VK_FORMAT_B8G8R8A8_SRGB},
                                                                 {"r8", VK_FORMAT_R8_UNORM},
                                                                 {"rgb10a2", VK_FORMAT_A2B10G10R10_UNORM_PACK32},
                                                                 {"r16f", VK_FORMAT_R16_SFLOAT},
                                                                 {"rgba16f", VK_FORMAT_R16G16B16A16_SFLOAT},
                                                                 {"r32f", VK_FORMAT_R32_SFLOAT},
                                                                 {"rgba32f", VK_FORMAT_R32G32B32A32_SFLOAT},
                                                                 {"rg11b10f", VK_FORMAT_B10G11R11_UFLOAT_PACK32}}};
  for (const auto& [name, format] : formats) {
    for (const Equation& equation : {over, additive}) add(name, format, equation);
  }
  for (const Equation& equation : {screen_blend, greatest}) add("rgba8", VK_FORMAT_R8G8B8A8_UNORM, equation);
  add("8x-rgba8", VK_FORMAT_R8G8B8A8_UNORM, over, 8);
  add("8x-rgba16f", VK_FORMAT_R16G16B16A16_SFLOAT, additive, 8);
}

}  // namespace bench
