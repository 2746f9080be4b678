// Cases that draw a fine grid: by the format of its vertices, by what its shader reads, and by how it is cut into
// draws.
#include <cstring>

#include "bench/sweep/cases.h"
#include "bench/sweep/patterns.h"

// Compiled shaders.
#include "grid_displaced.h"
#include "grid_instanced.h"
#include "grid_plain.h"
#include "grid_pulled.h"
#include "grid_skinned.h"
#include "shading_plain.h"

namespace bench {
namespace {

constexpr uint32_t cells_across = 128;

struct Grid {
  gfx::Spirv shader = grid_plain;
  VkFormat format = VK_FORMAT_R32G32B32A32_SFLOAT;  // Of all three attributes.
  uint32_t draws_across = 1;
  uint32_t instances_across = 1;
};

Frame create_grid(gfx::Device& device, const Grid& grid) {
  const uint32_t side = cells_across / grid.draws_across / grid.instances_across;
  std::vector<uint8_t> vertices;
  std::vector<uint16_t> indices;
  for (uint32_t own = 0; own < (side + 1) * (side + 1); ++own) {
    const glm::uvec2 cell(own % (side + 1), own / (side + 1));
    const glm::vec2 at = glm::vec2(cell) / static_cast<float>(side);
    for (const glm::vec4 value : {glm::vec4(at, 0, 1), glm::vec4(at * at, 1, 0), glm::vec4(at, 1.0F - at)})
      append_texel(vertices, grid.format, value);
    if (cell.x == side || cell.y == side) continue;
    for (const uint32_t step : {0U, 1U, side + 1, side + 1, 1U, side + 2})
      indices.push_back(static_cast<uint16_t>(own + step));
  }
  const auto attribute_bytes = static_cast<uint32_t>(vertices.size() / (side + 1) / (side + 1) / 3);
  const gfx::Buffer vertex_buffer =
      gfx::make_buffer(device, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, vertices);
  const gfx::Buffer index_buffer = gfx::make_buffer(device, VK_BUFFER_USAGE_INDEX_BUFFER_BIT, indices);
  const gfx::DescriptorSet set = gfx::make_set(
      device,
      {gfx::sampled_image(make_pattern(device, {}), gfx::make_sampler(device)),
       gfx::uniform_buffer(gfx::make_buffer(device, VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT, std::vector(64, glm::mat4(1)))),
       gfx::storage_buffer(vertex_buffer)});
  const gfx::Pass pass{.color = gfx::make_color_target(device, sweep_extent),
                       .depth = gfx::make_depth_target(device, sweep_extent)};
  const gfx::Layout layout(device, {set}, sizeof(glm::vec4));
  const gfx::GraphicsProgram program(
      device, layout, pass,
      {.vertex_shader = grid.shader,
       .fragment_shader = shading_plain,
       .vertices = {3 * attribute_bytes,
                    {{grid.format, 0}, {grid.format, attribute_bytes}, {grid.format, 2 * attribute_bytes}}}});
  return single_pass_frame(device, pass, [=, index_count = gfx::count_of(indices)](VkCommandBuffer commands) {
    constexpr VkDeviceSize no_offset = 0;
    program.bind(commands);
    layout.bind(commands, 0, set);
    vkCmdBindVertexBuffers(commands, 0, 1, &vertex_buffer.handle, &no_offset);
    vkCmdBindIndexBuffer(commands, index_buffer.handle, 0, VK_INDEX_TYPE_UINT16);
    const glm::vec2 scale(2.0F * static_cast<float>(side) / cells_across);
    for (uint32_t draw = 0; draw < grid.draws_across * grid.draws_across; ++draw) {
      const glm::uvec2 cell(draw % grid.draws_across, draw / grid.draws_across);
      layout.push(commands, glm::vec4(scale, glm::vec2(cell) * scale - 1.0F));
      vkCmdDrawIndexed(commands, index_count, grid.instances_across * grid.instances_across, 0, 0, 0);
    }
  });
}

}  // namespace

void add_vertex_cases(std::vector<SweepCase>& cases) {
  const auto add = [&](const std::string& name, const Grid& grid) {
    cases.push_back({"vertices/" + name, [=](gfx::Device& device) { return create_grid(device, grid); }});
  };
  add("rgba32f", {});
  add("rgba16f", {.format = VK_FORMAT_R16G16B16A16_SFLOAT});
  add("rgba16", {.format = VK_FORMAT_R16G16B16A16_UNORM});
  add("rgba8", {.format = VK_FORMAT_R8G8B8A8_UNORM});
  add("skinned", {grid_skinned});
  add("displaced", {grid_displaced});
  add("pulled", {grid_pulled});
  add("instanced", {.shader = grid_instanced, .instances_across = cells_across});
  add("small-draws", {.draws_across = cells_across / 2});
}

}  // namespace bench
