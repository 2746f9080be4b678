// A workload creates its resources once and then records the same frame again and again.
// To add one: write a file in workloads/, declare its function here, and list it in catalogue.cpp and meson.build.
#pragma once

#include <functional>
#include <span>

#include "examples/support/program.h"

namespace bench {

struct Frame {
  std::function<void(VkCommandBuffer)> record;
  std::function<gfx::Picture()> read_result;  // What drivers are compared by. Called once, after the last frame.
};

enum class Measure : uint8_t { frame_time, first_frame };

struct Workload {
  const char* name;
  const char* set;  // "main" runs by default and makes up the geometric mean; "extra" runs on request.
  Measure measure;
  VkExtent2D extent;
  Frame (*create)(gfx::Device& device, VkExtent2D extent);
  const char* description;
  gfx::Feature feature = gfx::Feature::none;
};

std::span<const Workload> catalogue();

// A frame that is one pass, whose colour is the result.
Frame single_pass_frame(gfx::Device& device, const gfx::Pass& pass, std::function<void(VkCommandBuffer)> draw);

Frame create_demo(gfx::Device& device, VkExtent2D extent);
Frame create_tiny_triangles(gfx::Device& device, VkExtent2D extent);
Frame create_blended_fill(gfx::Device& device, VkExtent2D extent);
Frame create_arithmetic(gfx::Device& device, VkExtent2D extent);
Frame create_startup(gfx::Device& device, VkExtent2D extent);
Frame create_multisampled_demo(gfx::Device& device, VkExtent2D extent);
Frame create_interface(gfx::Device& device, VkExtent2D extent);
Frame create_ray_marcher(gfx::Device& device, VkExtent2D extent);
Frame create_tessellation(gfx::Device& device, VkExtent2D extent);
Frame create_meshlets(gfx::Device& device, VkExtent2D extent);
Frame create_matrix_multiply(gfx::Device& device, VkExtent2D extent);
Frame create_n_body(gfx::Device& device, VkExtent2D extent);

}  // namespace bench
