#include <array>

#include "bench/workload.h"

namespace bench {
namespace {

using enum Measure;
using gfx::Feature;

constexpr VkExtent2D full_hd{1920, 1080};
constexpr VkExtent2D small{512, 512};

// clang-format off
constexpr auto workloads = std::to_array<Workload>({
    {"demo", "main", "demos", frame_time, {1280, 720}, create_demo,
     "the demo: shadows, a reflection, textures, blending and compute"},
    {"demo-4x", "extra", "demos", frame_time, full_hd, create_multisampled_demo, "the demo with 4x multisampling"},

    {"scene", "extra", "graphics", frame_time, full_hd, create_scene,
     "100,000 textured, lit triangles, over three deep"},
    {"scene-4x", "extra", "graphics", frame_time, full_hd, create_multisampled_scene,
     "the scene with 4x multisampling"},
    {"tiny-triangles", "main", "graphics", frame_time, full_hd, create_tiny_triangles,
     "a million lit triangles of about one pixel"},
    {"shadow-pass", "extra", "graphics", frame_time, full_hd, create_shadow_pass, "220,000 triangles, depth only"},
    {"physical", "extra", "graphics", frame_time, full_hd, create_physical_shading,
     "the scene with five textures, a cube map and filtered shadows, into RGBA16F"},
    {"compressed", "extra", "graphics", frame_time, full_hd, create_compressed_textures,
     "the scene with BC1, BC5 and BC7 textures and 8x anisotropy", Feature::rich_textures},
    {"street", "extra", "graphics", frame_time, full_hd, create_street,
     "700 draws of glTF materials with compressed, anisotropic maps, foliage and two cascades", Feature::rich_textures},
    {"deferred", "extra", "graphics", frame_time, full_hd, create_deferred,
     "the scene into four attachments, then eight lights"},
    {"post-processing", "extra", "graphics", frame_time, full_hd, create_post_processing,
     "bloom and tone mapping: eight passes in RGBA16F"},
    {"interface", "extra", "graphics", frame_time, full_hd, create_interface, "4,000 small, scissored, blended draws"},
    {"particles", "extra", "graphics", frame_time, full_hd, create_particles, "20,000 sprites blended into RGBA16F"},
    {"blended-fill", "main", "graphics", frame_time, full_hd, create_blended_fill,
     "eight rotated, trilinear, alpha-blended layers"},
    {"arithmetic", "main", "graphics", frame_time, full_hd, create_arithmetic,
     "a fragment shader with twelve physically based lights"},
    {"ray-marcher", "extra", "graphics", frame_time, full_hd, create_ray_marcher,
     "sphere tracing with divergent loops and soft shadows"},
    {"tessellation", "extra", "graphics", frame_time, full_hd, create_tessellation,
     "displaced terrain, cut by its distance", Feature::tessellation},
    {"meshlets", "extra", "graphics", frame_time, full_hd, create_meshlets,
     "meshlets from buffers, culled by a task shader", Feature::mesh_shaders},

    {"matrix-multiply", "extra", "compute", frame_time, small, create_matrix_multiply,
     "a matrix product tiled through shared memory"},
    {"matrix-registers", "extra", "compute", frame_time, small, create_matrix_registers,
     "the same with sixteen sums in each invocation"},
    {"matrix-halves", "extra", "matrices", frame_time, {1024, 1024}, create_matrix_halves,
     "a product of cooperative matrices of 16-bit floats, with 32-bit sums", Feature::matrices},
    {"matrix-floats", "extra", "matrices", frame_time, {1024, 1024}, create_matrix_floats,
     "the same with 32-bit factors", Feature::matrices},
    {"scan", "extra", "compute", frame_time, {64, 64}, create_scan,
     "a reduction and a prefix sum of four million words, with subgroup operations"},
    {"histogram", "extra", "compute", frame_time, {64, 64}, create_histogram,
     "four million pixels into 256 bins, with atomics"},
    {"n-body", "extra", "compute", frame_time, {128, 64}, create_n_body,
     "one all-pairs gravity step, with a body for each pixel"},
    {"upload", "extra", "compute", frame_time, {2048, 2048}, create_upload,
     "a texture uploaded, given its levels, and read back"},

    {"clear", "extra", "memory", frame_time, {4096, 2048}, create_clear, "an image of 32 MiB cleared"},
    {"copy", "extra", "memory", frame_time, {4096, 2048}, create_copy, "a buffer of 32 MiB copied"},

    {"startup", "main", "latency", first_frame, small, create_startup,
     "process start to the end of one lit, textured draw"},
    {"startup-warm", "extra", "latency", warm_first_frame, small, create_startup,
     "the same with the driver's disk cache filled"},
    {"new-shaders", "extra", "latency", first_use, small, create_new_shaders,
     "200 shaders created and drawn, one of over 20,000 instructions"},
    {"new-states", "extra", "latency", first_use, small, create_new_states,
     "1,000 combinations of state, drawn once each"},
    {"small-submit", "extra", "latency", frame_time, {64, 64}, create_small_submit,
     "one small draw recorded, submitted and waited for"},
    {"device-cycle", "extra", "latency", frame_time, {64, 64}, create_device_cycle, "a device created and destroyed"},

    // These are for comparing Tuff with itself.
    {"from-spirv", "extra", "scaling", frame_time, small, create_from_spirv, "50 shaders created from SPIR-V"},
    {"from-binaries", "extra", "scaling", frame_time, small, create_from_binaries, "the same from their binaries"},
    {"more-triangles", "extra", "scaling", frame_time, full_hd, create_more_triangles, "ten times tiny-triangles"},
    {"more-draws", "extra", "scaling", frame_time, full_hd, create_more_draws, "ten times interface"},
    {"more-pixels", "extra", "scaling", frame_time, {6072, 3415}, create_scene, "the scene at ten times the size"},
    {"long-shader", "extra", "scaling", first_use, small, create_long_shader,
     "a shader of over 2,000 instructions, created and drawn"},
    {"longer-shader", "extra", "scaling", first_use, small, create_longer_shader, "one ten times as long"},
});
// clang-format on

}  // namespace

std::span<const Workload> catalogue() { return workloads; }

}  // namespace bench
