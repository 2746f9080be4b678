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
  std::function<void()> instead;              // If set, this is timed in place of recording and running the frame.
  std::function<double()> limit_ms;           // If set, the least time that the machine allows.
};

enum class Measure : uint8_t {
  frame_time,
  first_use,         // The first frame alone, with all that the driver compiles for it.
  first_frame,       // From the start of the process to the end of the first frame.
  warm_first_frame,  // The same, after another process has filled the driver's disk cache.
};

struct Workload {
  const char* name;
  const char* set;   // "main" runs by default; "extra" runs on request.
  const char* kind;  // Also a set. "graphics" and "compute" have geometric means, as "main" has.
  Measure measure;
  VkExtent2D extent;
  Frame (*create)(gfx::Device& device, VkExtent2D extent);
  const char* description;
  gfx::Feature feature = gfx::Feature::none;
};

std::span<const Workload> catalogue();

// A frame that is one pass, whose colour is the result.
Frame single_pass_frame(gfx::Device& device, const gfx::Pass& pass, std::function<void(VkCommandBuffer)> draw);

using Create = Frame(gfx::Device& device, VkExtent2D extent);
Create create_demo, create_multisampled_demo, create_scene, create_multisampled_scene, create_tiny_triangles,
    create_shadow_pass, create_physical_shading, create_compressed_textures, create_deferred, create_post_processing,
    create_interface, create_particles, create_blended_fill, create_arithmetic, create_ray_marcher, create_tessellation,
    create_meshlets, create_street;
Create create_matrix_multiply, create_matrix_registers, create_matrix_halves, create_matrix_floats, create_scan,
    create_histogram, create_n_body, create_upload, create_clear, create_copy;
Create create_startup, create_new_shaders, create_new_states, create_small_submit, create_device_cycle,
    create_from_spirv, create_from_binaries;
Create create_more_triangles, create_more_draws, create_long_shader, create_longer_shader;

}  // namespace bench
