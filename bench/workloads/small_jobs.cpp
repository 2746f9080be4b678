// Work so small that the driver's overhead is all there is.
#include <utility>

#include "bench/mesh.h"
#include "bench/workload.h"

// Compiled shaders.
#include "mesh.vert.h"
#include "mesh_plain.frag.h"

namespace bench {
namespace {

// Each number below 1,000 gives another blend equation, write mask or depth test.
gfx::GraphicsState numbered_state(uint32_t number) {
  constexpr std::array factors{VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_SRC_COLOR, VK_BLEND_FACTOR_ONE_MINUS_SRC_COLOR,
                               VK_BLEND_FACTOR_DST_COLOR, VK_BLEND_FACTOR_ONE_MINUS_DST_COLOR};
  const auto take = [&](uint32_t choices) { return std::exchange(number, number / choices) % choices; };
  gfx::GraphicsState state{.vertex_shader = mesh_vert,
                           .fragment_shader = mesh_plain_frag,
                           .vertices = Mesh::vertex_layout(),
                           .cull = VK_CULL_MODE_BACK_BIT};
  state.custom_blend = {.blendEnable = VK_TRUE,
                        .srcColorBlendFactor = factors[take(5)],
                        .dstColorBlendFactor = factors[take(5)],
                        .colorBlendOp = take(2) == 0 ? VK_BLEND_OP_ADD : VK_BLEND_OP_SUBTRACT,
                        .colorWriteMask = 7 - take(5)};
  state.depth_compare = take(2) == 0 ? VK_COMPARE_OP_LESS : VK_COMPARE_OP_ALWAYS;
  state.depth_write = take(2) == 0;
  return state;
}

Transforms in_cell(uint32_t index, uint32_t across) {
  const float size = 1 / static_cast<float>(across);
  const glm::vec3 centre((glm::vec2(index % across, index / across) + 0.5F) * (2 * size) - 1.0F, 0.5F);
  return {glm::scale(glm::translate(glm::mat4(1), centre), {size, -size, 0.1F}), glm::mat4(1)};
}

Frame draw_with_states(gfx::Device& device, VkExtent2D extent, uint32_t count, uint32_t across) {
  const gfx::Pass pass{.color = gfx::make_color_target(device, extent),
                       .depth = gfx::make_depth_target(device, extent),
                       .clear_color = {{0.3F, 0.2F, 0.4F, 1}}};
  const gfx::Layout layout(device, {}, sizeof(Transforms));
  const gfx::GraphicsProgram first(device, layout, pass, numbered_state(0));
  return single_pass_frame(device, pass, [=, &device, ring = Mesh(device, 8, 4)](VkCommandBuffer commands) {
    first.bind(commands);
    for (uint32_t index = 0; index < count; ++index) {
      if (device.uses_shader_objects()) {
        gfx::set_dynamic_state(commands, pass, numbered_state(index));
      } else if (index > 0) {
        gfx::GraphicsProgram(device, layout, pass, numbered_state(index)).bind(commands);
      }
      layout.push(commands, in_cell(index, across));
      ring.draw(commands);
    }
  });
}

}  // namespace

Frame create_new_states(gfx::Device& device, VkExtent2D extent) { return draw_with_states(device, extent, 1000, 32); }

Frame create_small_submit(gfx::Device& device, VkExtent2D extent) { return draw_with_states(device, extent, 1, 1); }

Frame create_device_cycle(gfx::Device& device, VkExtent2D extent) {
  Frame frame = create_small_submit(device, extent);
  device.run(frame.record);
  frame.instead = [&device] {
    const float priority = 1;
    const VkDeviceQueueCreateInfo queue{
        .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &priority};
    const VkDeviceCreateInfo info{
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1, .pQueueCreateInfos = &queue};
    VkDevice other = VK_NULL_HANDLE;
    gfx::check(vkCreateDevice(device.physical_device(), &info, nullptr, &other), "vkCreateDevice");
    vkDestroyDevice(other, nullptr);
  };
  return frame;
}

}  // namespace bench
