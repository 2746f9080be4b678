// Matrix products through shared memory: the textbook's, with two barriers for every sixteen multiply-adds, and one
// that also keeps a tile of sums in each invocation.
#include <cmath>

#include "bench/machine_limits.h"
#include "bench/workload.h"
#include "examples/support/procedural.h"

// Compiled shaders.
#include "matrix_multiply.comp.h"
#include "matrix_registers.comp.h"

namespace bench {
namespace {

gfx::Buffer random_matrix(gfx::Device& device, uint32_t size, int seed) {
  std::vector<float> elements(size_t{size} * size);
  for (size_t index = 0; index < elements.size(); ++index) {
    elements[index] = (2 * gfx::hash(static_cast<int>(index), seed)) - 1;
  }
  return gfx::make_buffer(device, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, elements);
}

Frame tiled_product(gfx::Device& device, VkExtent2D extent, gfx::Spirv shader, uint32_t tile_size) {
  const uint32_t tiles = std::max(extent.width / tile_size, 1U);
  const uint32_t size = tiles * tile_size;
  const gfx::Buffer product = random_matrix(device, size, 0);
  const gfx::DescriptorSet set =
      gfx::make_set(device, {gfx::storage_buffer(random_matrix(device, size, 1)),
                             gfx::storage_buffer(random_matrix(device, size, 2)), gfx::storage_buffer(product)});
  const gfx::Layout layout(device, {set}, sizeof(size));
  const gfx::ComputeProgram program(device, layout, shader);

  const auto record = [=](VkCommandBuffer commands) {
    program.bind(commands);
    layout.bind(commands, 0, set, VK_PIPELINE_BIND_POINT_COMPUTE);
    layout.push(commands, size);
    vkCmdDispatch(commands, tiles, tiles, 1);
    gfx::finish_compute_writes(commands);
  };
  // Each channel is a wave of the element at another frequency, so that both large and small errors show.
  const auto read_result = [=] {
    return gfx::paint(size, [&](glm::vec2 uv) {
      const glm::uvec2 place(uv * static_cast<float>(size));
      const float element = static_cast<const float*>(product.data)[(place.y * size) + place.x];
      return 0.5F + 0.5F * glm::sin(element * glm::vec4(0.1F, 2, 40, 0));
    });
  };
  return {
      .record = record, .read_result = read_result, .limit_ms = [size] { return multiply_add_ms(std::pow(size, 3)); }};
}

}  // namespace

Frame create_matrix_multiply(gfx::Device& device, VkExtent2D extent) {
  return tiled_product(device, extent, matrix_multiply_comp, 16);
}

Frame create_matrix_registers(gfx::Device& device, VkExtent2D extent) {
  return tiled_product(device, extent, matrix_registers_comp, 64);
}

}  // namespace bench
