#include <array>

#include "bench/workload.h"

namespace bench {
namespace {

constexpr VkExtent2D full_hd{1920, 1080};

constexpr std::array workloads{
    Workload{"demo",
             "main",
             Measure::frame_time,
             {1280, 720},
             create_demo,
             "the demo: shadows, a reflection, textures, blending and compute"},
    Workload{"tiny-triangles", "main", Measure::frame_time, full_hd, create_tiny_triangles,
             "a million lit triangles of about one pixel"},
    Workload{"blended-fill", "main", Measure::frame_time, full_hd, create_blended_fill,
             "eight rotated, trilinear, alpha-blended layers"},
    Workload{"arithmetic", "main", Measure::frame_time, full_hd, create_arithmetic,
             "a fragment shader with twelve physically based lights"},
    Workload{"startup",
             "main",
             Measure::first_frame,
             {512, 512},
             create_startup,
             "process start to the end of one lit, textured draw"},
    Workload{"demo-4x", "extra", Measure::frame_time, full_hd, create_multisampled_demo,
             "the demo with 4x multisampling"},
    Workload{"interface", "extra", Measure::frame_time, full_hd, create_interface,
             "4,000 small, scissored, blended draws"},
    Workload{"ray-marcher", "extra", Measure::frame_time, full_hd, create_ray_marcher,
             "sphere tracing with divergent loops and soft shadows"},
    Workload{"tessellation", "extra", Measure::frame_time, full_hd, create_tessellation,
             "displaced terrain, cut by its distance", gfx::Feature::tessellation},
    Workload{"meshlets", "extra", Measure::frame_time, full_hd, create_meshlets,
             "meshlets from buffers, culled by a task shader", gfx::Feature::mesh_shaders},
    Workload{"matrix-multiply",
             "extra",
             Measure::frame_time,
             {512, 512},
             create_matrix_multiply,
             "a matrix product tiled through shared memory"},
    Workload{"n-body",
             "extra",
             Measure::frame_time,
             {128, 64},
             create_n_body,
             "one all-pairs gravity step, with a body for each pixel"},
};

}  // namespace

std::span<const Workload> catalogue() { return workloads; }

}  // namespace bench
