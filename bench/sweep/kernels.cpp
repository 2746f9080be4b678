// Cases that run a compute shader on buffers, by the kind of its work.
#include <cstring>
#include <random>

#include "bench/sweep/cases.h"

// Compiled shaders.
#include "kernel_atomics.h"
#include "kernel_bits.h"
#include "kernel_convolution.h"
#include "kernel_division.h"
#include "kernel_doubles.h"
#include "kernel_escape.h"
#include "kernel_functions.h"
#include "kernel_int64.h"
#include "kernel_int64_remainder.h"
#include "kernel_local_sort.h"
#include "kernel_matrices.h"
#include "kernel_noise.h"
#include "kernel_packing.h"
#include "kernel_reduction.h"
#include "kernel_rows.h"
#include "kernel_search.h"
#include "kernel_shared_sort.h"
#include "kernel_structs.h"
#include "kernel_subgroups.h"
#include "kernel_switch.h"
#include "kernel_transpose.h"

namespace bench {
namespace {

constexpr VkExtent2D in_rows{128, 1};
constexpr VkExtent2D in_tiles{8, 8};

Frame create_kernel(gfx::Device& device, gfx::Spirv shader, VkExtent2D workgroup) {
  constexpr size_t pixel_count = size_t{sweep_extent.width} * sweep_extent.height;
  std::vector<uint32_t> words(8 * pixel_count);
  std::vector<float> floats;
  std::minstd_rand random;
  for (uint32_t& word : words) {
    word = static_cast<uint32_t>(random()) * 0x9E3779B1U;
    floats.push_back(static_cast<float>(word >> 8U) * 0x1p-24F);
  }
  constexpr VkBufferUsageFlags usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT;
  const gfx::Buffer pixels = gfx::make_buffer(device, usage, 4 * pixel_count);
  const gfx::DescriptorSet set =
      gfx::make_set(device, {gfx::storage_buffer(gfx::make_buffer(device, usage, words)),
                             gfx::storage_buffer(gfx::make_buffer(device, usage, floats)), gfx::storage_buffer(pixels),
                             gfx::storage_buffer(gfx::make_buffer(device, usage, words))});
  const gfx::Layout layout(device, {set}, sizeof(sweep_extent.width));
  const gfx::ComputeProgram program(device, layout, shader);
  const auto record = [=](VkCommandBuffer commands) {
    program.bind(commands);
    layout.bind(commands, 0, set, VK_PIPELINE_BIND_POINT_COMPUTE);
    layout.push(commands, sweep_extent.width);
    vkCmdDispatch(commands, sweep_extent.width / workgroup.width, sweep_extent.height / workgroup.height, 1);
    gfx::finish_compute_writes(commands);
  };
  const auto read = [pixels] {
    gfx::Picture picture = gfx::Picture::blank(sweep_extent.width, sweep_extent.height);
    std::memcpy(picture.rgba.data(), pixels.data, picture.rgba.size());
    return picture;
  };
  return {record, read};
}

}  // namespace

void add_kernel_cases(std::vector<SweepCase>& cases) {
  const auto add = [&](const std::string& name, gfx::Spirv shader, VkExtent2D workgroup = in_rows) {
    cases.push_back({"kernels/" + name, [=](gfx::Device& device) { return create_kernel(device, shader, workgroup); }});
  };
  add("atomics", kernel_atomics);
  add("bits", kernel_bits);
  add("convolution", kernel_convolution, in_tiles);
  add("division", kernel_division);
  add("doubles", kernel_doubles);
  add("escape", kernel_escape, in_tiles);
  add("functions", kernel_functions);
  add("int64", kernel_int64);
  add("int64-remainder", kernel_int64_remainder);
  add("local-sort", kernel_local_sort);
  add("matrices", kernel_matrices);
  add("noise", kernel_noise);
  add("packing", kernel_packing);
  add("reduction", kernel_reduction);
  add("rows", kernel_rows);
  add("search", kernel_search);
  add("shared-sort", kernel_shared_sort);
  add("structs", kernel_structs);
  add("subgroups", kernel_subgroups);
  add("switch", kernel_switch);
  add("transpose", kernel_transpose, in_tiles);
}

}  // namespace bench
