// Where shaders meet ray traversal: the rows of a call, and the parts of an acceleration structure that a shader reads
// by itself. The rest of a structure's layout is in ray/structure.h.
#pragma once

#include "base/abi/shader_abi.h"

namespace tuff::base {

// Indexes DeviceTables::ray_functions. All but the first are for the stages of a ray pipeline.
enum class RayOp : uint32_t { proceed, trace, execute_callable, report_intersection };

// SPIR-V's values.
namespace ray_flag {
inline constexpr uint32_t opaque = 1;
inline constexpr uint32_t no_opaque = 2;
inline constexpr uint32_t terminate_on_first_hit = 4;
inline constexpr uint32_t skip_closest_hit = 8;
inline constexpr uint32_t cull_back_facing = 16;
inline constexpr uint32_t cull_front_facing = 32;
inline constexpr uint32_t cull_opaque = 64;
inline constexpr uint32_t cull_no_opaque = 128;
inline constexpr uint32_t skip_triangles = 256;
inline constexpr uint32_t skip_boxes = 512;
// A pipeline's own two stand this far above the ray's, since a shader must not see them.
inline constexpr uint32_t pipeline_shift = 16;
inline constexpr uint32_t of_ray = (1U << pipeline_shift) - 1;
}  // namespace ray_flag

// The bits of RayHit::kind. All zeros is no hit.
namespace hit_kind {
inline constexpr uint32_t reported = 0xFF;  // HitKindKHR.
inline constexpr uint32_t front_face = 0xFE;
inline constexpr uint32_t back_face = 0xFF;
inline constexpr uint32_t type_shift = 8;  // Two bits, which are a ray query's committed type.
inline constexpr uint32_t triangle = 1U << type_shift;
inline constexpr uint32_t box = 2U << type_shift;
inline constexpr uint32_t opaque_shift = 10;
inline constexpr uint32_t element_shift = 12;  // Three bits: which primitive of its leaf it is.
}  // namespace hit_kind

// A traversal keeps nothing between calls: it goes on from where its candidate lies in the structure.
namespace ray_progress {
inline constexpr uint32_t ended = 0;
inline constexpr uint32_t fresh = 1;
inline constexpr uint32_t at_candidate = 2;
}  // namespace ray_progress

// What an any-hit shader leaves in its one output, and what reporting an intersection gives back.
namespace verdict {
inline constexpr uint32_t ignored = 1;
inline constexpr uint32_t ends_ray = 2;
}  // namespace verdict

inline constexpr uint32_t hit_attribute_words = 8;

struct RayHit {
  LaneWords t, kind;
  LaneWords instance, custom_index, record_offset;
  LaneWords geometry, primitive;
  LaneWords leaf;
  std::array<LaneWords, hit_attribute_words> attributes;  // A triangle's two are its barycentrics.
};

// The arguments and results of every RayOp. They are also the input slots of the shaders that a trace calls.
struct RayRows {
  std::array<LaneWords, 2> structure;  // Its address, low word first.
  LaneWords flags, cull_mask;
  std::array<LaneWords, 3> origin;
  LaneWords t_min;
  std::array<LaneWords, 3> direction;
  LaneWords progress;
  RayHit committed;  // Its `t` starts as the ray's end.
  RayHit candidate;

  LaneWords record_offset, record_stride;
  LaneWords record_index;  // Of the miss shader or the callable one.
  std::array<LaneWords, 3> launch_id;
  std::array<LaneWords, 2> record;  // The address of the shader record's own data.
  LaneWords first_t_max;            // For an intersection shader, whose reports change `committed` under it.
  LaneWords verdict;
};
inline constexpr uint32_t ray_row_count = sizeof(RayRows) / sizeof(LaneWords);
static_assert(ray_row_count <= 64 && ray_row_count <= slot::count);

// The payload follows it, a row for each word.
struct RayCall {
  uint32_t lanes;
  uint32_t payload_words;
  uint32_t word_offset;  // Of the instruction, in the module.
  // For `proceed`, bit n asks for the RayCall that lies n + 1 further on to be served too. None then has a payload.
  uint32_t later_calls;
  RayRows rows;

  LaneWords* payload() { return reinterpret_cast<LaneWords*>(this + 1); }
};

// ---- Inside a structure ----

// The primitives follow the header.
inline constexpr uint32_t structure_header_bytes = 64;

using Transform = std::array<std::array<float, 4>, 3>;

// In the order in which the application gave them.
struct InstanceRecord {
  Transform world_to_object;
  uint32_t custom_index_and_mask;  // These two as in VkAccelerationStructureInstanceKHR.
  uint32_t record_offset_and_flags;
  uint64_t structure;
  Transform object_to_world;
  std::array<uint32_t, 4> unused;
};
static_assert(sizeof(InstanceRecord) == 128);

// A leaf is named by its first primitive's place above its count. It lies in rows with a word for each primitive: the
// primitive's index, its geometry's, and the coordinates. A triangle has x of its three vertices, then y, then z.
inline constexpr uint32_t leaf_count_bits = 3;
inline constexpr uint32_t first_coordinate_row = 2;
inline constexpr uint32_t triangle_rows = first_coordinate_row + 9;

}  // namespace tuff::base
