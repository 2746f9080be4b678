// A shader as the rasteriser sees it: an entry point and the facts needed to call it.
#pragma once

#include "base/abi/shader_abi.h"

namespace tuff::base {

inline constexpr uint32_t max_shader_stack_bytes = 16U << 20;
inline constexpr uint32_t max_shared_memory_bytes = 64U << 10;
inline constexpr uint32_t max_workgroup_invocations = 1024;
inline constexpr uint32_t max_geometry_invocations = 32;
inline constexpr uint32_t max_geometry_vertices = 1024;
inline constexpr uint32_t max_streams = 4;
inline constexpr uint32_t max_feedback_buffers = 4;
inline constexpr uint32_t max_feedback_stride_bytes = 2048;
inline constexpr uint32_t matrix_side_step = 16;  // Of cooperative matrices.
inline constexpr uint32_t max_matrix_side = 256;

enum class Stage : uint8_t {
  vertex,
  tessellation_control,
  tessellation_evaluation,
  geometry,
  fragment,
  compute,
  task,
  mesh,
  ray_generation,
  any_hit,
  closest_hit,
  miss,
  intersection,
  callable
};

inline constexpr size_t stage_count = static_cast<size_t>(Stage::callable) + 1;
// The stages that have one shader bound at a time. A ray pipeline has any number for each of the rest.
inline constexpr size_t bound_stage_count = static_cast<size_t>(Stage::mesh) + 1;

struct StageTraits {
  const char* name = "unknown";
  bool is_for_rays = false;
  bool has_workgroups = false;
  bool reads_vertices = false;  // Its inputs are arrays, with an element for each vertex of a patch or a primitive.
};

constexpr StageTraits traits(Stage stage) {
  switch (stage) {
    case Stage::vertex:
      return {.name = "vertex"};
    case Stage::tessellation_control:
      return {.name = "tessellation control", .reads_vertices = true};
    case Stage::tessellation_evaluation:
      return {.name = "tessellation evaluation", .reads_vertices = true};
    case Stage::geometry:
      return {.name = "geometry", .reads_vertices = true};
    case Stage::fragment:
      return {.name = "fragment"};
    case Stage::compute:
      return {.name = "compute", .has_workgroups = true};
    case Stage::task:
      return {.name = "task", .has_workgroups = true};
    case Stage::mesh:
      return {.name = "mesh", .has_workgroups = true};
    case Stage::ray_generation:
      return {.name = "ray generation", .is_for_rays = true};
    case Stage::any_hit:
      return {.name = "any-hit", .is_for_rays = true};
    case Stage::closest_hit:
      return {.name = "closest-hit", .is_for_rays = true};
    case Stage::miss:
      return {.name = "miss", .is_for_rays = true};
    case Stage::intersection:
      return {.name = "intersection", .is_for_rays = true};
    case Stage::callable:
      return {.name = "callable", .is_for_rays = true};
  }
  return {};
}

constexpr const char* name_of(Stage stage) { return traits(stage).name; }
constexpr bool is_ray_stage(Stage stage) { return traits(stage).is_for_rays; }
constexpr bool has_workgroups(Stage stage) { return traits(stage).has_workgroups; }
constexpr bool reads_vertices(Stage stage) { return traits(stage).reads_vertices; }

static_assert(
    [] {
      for (size_t index = 0; index < stage_count; ++index) {
        if (is_ray_stage(static_cast<Stage>(index)) != (index >= bound_stage_count)) return false;
      }
      return true;
    }(),
    "arrays of bound shaders are indexed by every stage that is not for rays");

// How a slot is used. Outputs, vertex inputs and built-in inputs are `used`, except that a fragment shader's clip and
// cull distances are interpolated like its locations.
enum class SlotUse : uint8_t {
  unused,
  used,
  flat,
  perspective,
  perspective_centroid,
  perspective_sample,
  linear,
  linear_centroid,
  linear_sample,
};

using SlotUses = std::array<SlotUse, slot::count>;

// Each may come from either tessellation stage.
struct TessellationModes {
  enum class Domain : uint8_t { not_given, triangles, quads, isolines };
  enum class Spacing : uint8_t { not_given, equal, fractional_even, fractional_odd };
  enum class Winding : uint8_t { not_given, clockwise, counter_clockwise };

  Domain domain = Domain::not_given;
  Spacing spacing = Spacing::not_given;
  Winding winding = Winding::not_given;
  bool point_mode = false;

  bool operator==(const TessellationModes&) const = default;
};

// Where transform feedback writes the outputs.
struct FeedbackLayout {
  static constexpr uint8_t not_captured = 0xFF;
  struct Buffer {
    uint16_t stride_bytes = 0;  // Zero if nothing is written to it.
    uint16_t stream = 0;
  };
  struct Word {
    uint16_t offset_bytes = 0;
    uint16_t buffer = not_captured;
  };

  std::array<Buffer, max_feedback_buffers> buffers{};
  std::array<Word, slot::count> words{};
};

// Stored in shader records byte for byte, so it has no padding.
struct ShaderInfo {
  std::array<uint32_t, 3> workgroup_size{1, 1, 1};
  uint32_t lanes_per_call = lane_count;  // In a stage with workgroups, it may be 32 or 64.
  uint32_t shared_memory_bytes = 0;
  uint32_t stack_bytes = 0;  // The shader's own frames, without the kernels that it calls.
  // Where the code for two fragment calls at once starts, from the entry. Zero if there is none. It gives the same
  // bits.
  uint32_t paired_entry_bytes = 0;

  uint32_t rough_cost = 0;  // Ray stages: about how many vector operations a call takes.
  uint32_t payload_bytes = 0;
  uint32_t output_vertices = 0;    // Tessellation, where zero means not given; the most for geometry and mesh.
  uint32_t output_primitives = 0;  // Mesh.
  uint32_t invocations = 1;        // Geometry.
  FeedbackLayout feedback;
  TessellationModes tessellation;

  SlotUses inputs{};  // These two are for each vertex or fragment.
  SlotUses outputs{};
  SlotUses patch_inputs{};
  SlotUses group_outputs{};    // For each patch, or for each primitive of a mesh.
  uint8_t output_corners = 0;  // Geometry and mesh: 1 for points, 2 for lines and 3 for triangles.
  Stage stage = Stage::vertex;

  bool has_side_effects = false;  // It stores to a buffer or an image, or has atomics on one.
  bool switches_calls = false;    // Like `stack_bytes`, this and the next are known only with the machine code.
  bool runs_whole_workgroup = false;
  bool zeroes_shared_memory = false;  // The caller zeroes it before each workgroup.

  // Fragment shaders.
  bool needs_quads = false;  // Derivatives, implicit LOD, or quad or subgroup operations.
  bool discards = false;     // It may clear bits of `live_lanes`.
  bool per_sample = false;   // It reads SampleId or SamplePosition, or has a Sample input.
  bool early_fragment_tests = false;
  bool reads_attachments = false;
  bool interlocks = false;               // The fragments of one pixel must run one after another.
  bool depends_on_inputs_alone = false;  // And on resources. Equal inputs give equal outputs, in any lane of any call.
  bool post_depth_coverage = false;      // SampleMask leaves out the samples that failed the early tests.
  uint8_t reserved = 0;
  uint8_t subgroup_size = lane_count;

  [[nodiscard]] uint32_t workgroup_invocations() const {
    return workgroup_size[0] * workgroup_size[1] * workgroup_size[2];
  }
};
static_assert(std::has_unique_object_representations_v<ShaderInfo>);

struct Program {
  ShaderEntry entry = nullptr;
  ShaderInfo info;
  const void* owner = nullptr;  // shader_store::Shader

  // Its inputs and outputs are those of two calls, one after the other, and the second has the high bits of the lanes.
  [[nodiscard]] ShaderEntry paired_entry() const {
    return reinterpret_cast<ShaderEntry>(reinterpret_cast<uintptr_t>(entry) + info.paired_entry_bytes);
  }
};

}  // namespace tuff::base
