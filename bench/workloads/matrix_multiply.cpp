// Matrix products: the textbook's through shared memory, with two barriers for every sixteen multiply-adds, one that
// also keeps a tile of sums in each invocation, and cooperative ones.
#include <algorithm>
#include <cmath>
#include <glm/gtc/packing.hpp>
#include <stdexcept>

#include "bench/machine_limits.h"
#include "bench/workload.h"
#include "examples/support/procedural.h"

// Compiled shaders.
#include "matrix_floats.comp.h"
#include "matrix_halves.comp.h"
#include "matrix_multiply.comp.h"
#include "matrix_registers.comp.h"

namespace bench {
namespace {

template <class Element>
gfx::Buffer random_matrix(gfx::Device& device, uint32_t size, int seed) {
  std::vector<Element> elements(size_t{size} * size);
  for (size_t index = 0; index < elements.size(); ++index) {
    const float value = (2 * gfx::hash(static_cast<int>(index), seed)) - 1;
    elements[index] = std::is_same_v<Element, float> ? value : glm::packHalf1x16(value);
  }
  return gfx::make_buffer(device, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, elements);
}

// A factor of 16 bits is a float too.
template <class Factor = float>
Frame tiled_product(gfx::Device& device, VkExtent2D extent, gfx::Spirv shader, uint32_t tile_size) {
  const uint32_t tiles = std::max(extent.width / tile_size, 1U);
  const uint32_t size = tiles * tile_size;
  const gfx::Buffer product = random_matrix<float>(device, size, 0);
  const gfx::DescriptorSet set = gfx::make_set(
      device, {gfx::storage_buffer(random_matrix<Factor>(device, size, 1)),
               gfx::storage_buffer(random_matrix<Factor>(device, size, 2)), gfx::storage_buffer(product)});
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

void require_factors_of(const gfx::Device& device, VkComponentTypeKHR type) {
  const auto list = reinterpret_cast<PFN_vkGetPhysicalDeviceCooperativeMatrixPropertiesKHR>(
      gfx::find_function(device.instance(), "vkGetPhysicalDeviceCooperativeMatrixPropertiesKHR"));
  uint32_t count = 0;
  gfx::check(list(device.physical_device(), &count, nullptr), "listing matrices");
  std::vector<VkCooperativeMatrixPropertiesKHR> products(count, {VK_STRUCTURE_TYPE_COOPERATIVE_MATRIX_PROPERTIES_KHR});
  gfx::check(list(device.physical_device(), &count, products.data()), "listing matrices");
  const auto fits = [&](const auto& each) { return each.AType == type && each.CType == VK_COMPONENT_TYPE_FLOAT32_KHR; };
  if (std::ranges::none_of(products, fits)) throw std::runtime_error(device.name() + " lacks matrices of this type");
}

}  // namespace

Frame create_matrix_multiply(gfx::Device& device, VkExtent2D extent) {
  return tiled_product(device, extent, matrix_multiply_comp, 16);
}

Frame create_matrix_registers(gfx::Device& device, VkExtent2D extent) {
  return tiled_product(device, extent, matrix_registers_comp, 64);
}

Frame create_matrix_halves(gfx::Device& device, VkExtent2D extent) {
  require_factors_of(device, VK_COMPONENT_TYPE_FLOAT16_KHR);
  return tiled_product<uint16_t>(device, extent, matrix_halves_comp, 64);
}

Frame create_matrix_floats(gfx::Device& device, VkExtent2D extent) {
  require_factors_of(device, VK_COMPONENT_TYPE_FLOAT32_KHR);
  return tiled_product(device, extent, matrix_floats_comp, 64);
}

}  // namespace bench
