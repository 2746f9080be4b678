// Cases that blit, by format, filter and scale.
#include "bench/screen_pass.h"
#include "bench/sweep/cases.h"
#include "bench/sweep/patterns.h"

namespace bench {
namespace {

struct Blit {
  VkFormat from, to;
  VkFilter filter = VK_FILTER_NEAREST;
  int32_t source_size = sweep_extent.width;
};

Frame create_blit(gfx::Device& device, const Blit& blit) {
  const gfx::Image source =
      make_pattern(device, {.format = blit.from, .size = 2 * sweep_extent.width}, VK_IMAGE_USAGE_TRANSFER_SRC_BIT);
  const gfx::Image target = make_pattern(device, {blit.to});
  device.run(
      [&](VkCommandBuffer commands) { gfx::transition(commands, source, gfx::Use::sampled, gfx::Use::copy_source); });
  const auto record = [=](VkCommandBuffer commands) {
    constexpr VkImageSubresourceLayers first_level{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    const VkImageBlit region{first_level,
                             {{}, {blit.source_size, blit.source_size, 1}},
                             first_level,
                             {{0, sweep_extent.height, 0}, {sweep_extent.width, 0, 1}}};
    gfx::transition(commands, target, gfx::Use::none, gfx::Use::copy_target);
    vkCmdBlitImage(commands, source.handle, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, target.handle,
                   VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1, &region, blit.filter);
  };
  return {record, [&device, target] { return show(device, target, gfx::Use::copy_target); }};
}

}  // namespace

void add_transfer_cases(std::vector<SweepCase>& cases) {
  const auto add = [&](const std::string& name, const Blit& blit) {
    cases.push_back({"blit/" + name, [=](gfx::Device& device) { return create_blit(device, blit); }});
  };
  constexpr VkFormat rgba8 = VK_FORMAT_R8G8B8A8_UNORM;
  constexpr VkFormat srgb8 = VK_FORMAT_R8G8B8A8_SRGB;
  add("flipped", {rgba8, rgba8});
  add("bgra8-to-rgba8", {VK_FORMAT_B8G8R8A8_UNORM, rgba8});
  add("rgba16f-to-srgb8", {hdr_format, srgb8});
  add("enlarged", {rgba8, rgba8, VK_FILTER_LINEAR, 300});
  add("halved-srgb8", {srgb8, srgb8, VK_FILTER_LINEAR, 2 * sweep_extent.width});
  add("halved-rgba16f", {hdr_format, hdr_format, VK_FILTER_LINEAR, 2 * sweep_extent.width});
}

}  // namespace bench
