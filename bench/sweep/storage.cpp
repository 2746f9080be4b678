// Cases that read and write storage images.
#include "bench/screen_pass.h"
#include "bench/sweep/cases.h"
#include "bench/sweep/patterns.h"

// Compiled shaders.
#include "storage_r32f.h"
#include "storage_rgba16f.h"
#include "storage_rgba32f.h"
#include "storage_rgba8.h"

namespace bench {
namespace {

Frame create_storage(gfx::Device& device, VkFormat format, gfx::Spirv shader) {
  const gfx::Image source = make_pattern(device, {format}, VK_IMAGE_USAGE_STORAGE_BIT);
  const gfx::Image target = make_pattern(device, {format}, VK_IMAGE_USAGE_STORAGE_BIT);
  device.run([&](VkCommandBuffer commands) {
    for (const gfx::Image& image : {source, target})
      gfx::transition(commands, image, gfx::Use::sampled, gfx::Use::storage);
  });
  const gfx::DescriptorSet set = gfx::make_set(device, {gfx::storage_image(source), gfx::storage_image(target)});
  const gfx::Layout layout(device, {set});
  const gfx::ComputeProgram program(device, layout, shader);
  const auto record = [=](VkCommandBuffer commands) {
    program.bind(commands);
    layout.bind(commands, 0, set, VK_PIPELINE_BIND_POINT_COMPUTE);
    vkCmdDispatch(commands, sweep_extent.width / 8, sweep_extent.height / 8, 1);
  };
  return {record, [&device, target] { return show(device, target, gfx::Use::storage); }};
}

}  // namespace

void add_storage_cases(std::vector<SweepCase>& cases) {
  const auto add = [&](const std::string& name, VkFormat format, gfx::Spirv shader) {
    cases.push_back({"storage/" + name, [=](gfx::Device& device) { return create_storage(device, format, shader); }});
  };
  add("rgba8", VK_FORMAT_R8G8B8A8_UNORM, storage_rgba8);
  add("rgba16f", VK_FORMAT_R16G16B16A16_SFLOAT, storage_rgba16f);
  add("r32f", VK_FORMAT_R32_SFLOAT, storage_r32f);
  add("rgba32f", VK_FORMAT_R32G32B32A32_SFLOAT, storage_rgba32f);
}

}  // namespace bench
