// The yard into four attachments, then lit from them in one pass over the screen.
#include "bench/screen_pass.h"
#include "bench/textures.h"
#include "bench/yard.h"

// Compiled shaders.
#include "deferred_lights.frag.h"
#include "yard_surfaces.frag.h"

namespace bench {

Frame create_deferred(gfx::Device& device, VkExtent2D extent) {
  std::vector<gfx::Image> surfaces;
  for (const VkFormat format :
       {VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_A2B10G10R10_UNORM_PACK32, VK_FORMAT_R8G8B8A8_UNORM, hdr_format})
    surfaces.push_back(make_sampled_target(device, extent, format));
  const gfx::Pass pass{.color = surfaces[0],
                       .depth = gfx::make_depth_target(device, extent),
                       .more_colors = {surfaces.begin() + 1, surfaces.end()}};
  const gfx::DescriptorSet set =
      gfx::make_set(device, {blotched_texture(device, 1, VK_FORMAT_R8G8B8A8_SRGB), blotched_texture(device, 3)});
  const gfx::Layout layout(device, {set}, sizeof(Transforms));
  const gfx::GraphicsProgram program(device, layout, pass, Yard::state(yard_surfaces_frag));
  const gfx::Image target = gfx::make_color_target(device, extent);
  const ScreenPass lighting(device, deferred_lights_frag, surfaces, target, {8, 0});

  const auto record = [=, yard = Yard(device, 16)](VkCommandBuffer commands) {
    gfx::begin_pass(commands, pass);
    program.bind(commands);
    layout.bind(commands, 0, set);
    yard.draw(commands, layout, Yard::camera());
    vkCmdEndRendering(commands);
    for (const gfx::Image& image : surfaces)
      gfx::transition(commands, image, gfx::Use::color_target, gfx::Use::sampled);
    lighting.record(commands);
  };
  return {record, [&device, target] { return gfx::read_picture(device, target, gfx::Use::color_target); }};
}

}  // namespace bench
