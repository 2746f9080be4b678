// Where compiled shaders and their callers meet. The compiler takes every offset from these structs, and a shader
// reaches the outside through them alone. Stored machine code depends on this file and on those beside it.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>

namespace tuff::base {

inline constexpr uint32_t lane_count = 16;

// One 32-bit value for each lane. In a fragment shader lanes 4q to 4q+3 are quad q: top left, top right, bottom left,
// bottom right.
struct alignas(64) LaneWords {
  std::array<uint32_t, lane_count> lane;
};

// ---- Resources ----

// A device address is an allocation's slot above an offset. Slot 0 is never used, so address 0 is null.
inline constexpr uint32_t address_offset_bits = 40;
inline constexpr uint64_t address_offset_mask = (uint64_t{1} << address_offset_bits) - 1;
// How far a shader's offset can lead from an address, which may itself lie that far below its allocation.
inline constexpr uint64_t address_reach_bytes = uint64_t{1} << 32;
inline constexpr uint64_t max_allocation_bytes = address_offset_mask + 1 - address_reach_bytes;

// The entries of the tables of views and samplers, and of addresses. An index is checked by masking. Unused entries are
// zero.
inline constexpr uint32_t table_size = 1U << 21;
inline constexpr uint32_t address_slot_count = 1U << 23;

// This many bytes from null_memory, and after the driver's own arrays below, can be read. A program's memory has none.
inline constexpr uint32_t readable_slack_bytes = 256;

struct AddressEntry {
  std::byte* base;
  uint64_t size_bytes;
};

// From `address` to the end of its allocation; empty if it lies in none.
inline AddressEntry resolve_address(const AddressEntry* table, uint64_t address) {
  const uint64_t slot = address >> address_offset_bits;
  const uint64_t offset = address & address_offset_mask;
  if (slot >= address_slot_count || offset >= table[slot].size_bytes) return {};
  return {table[slot].base + offset, table[slot].size_bytes - offset};
}

inline constexpr uint32_t sparse_block_bits = 16;
inline constexpr uint32_t sparse_block_bytes = 1U << sparse_block_bits;

// What more there is to know of a slot that holds a sparse buffer; for any other, all is zero. Such a buffer is mapped
// twice. Both mappings show the blocks that are bound, but the rest are zeros in the first and a sink in the second.
struct SparseEntry {
  int64_t write_distance_bytes;  // From the first mapping to the second.
  const uint64_t* blocks;        // Zero for each block that is not bound.

  [[nodiscard]] bool is_resident(uint64_t offset_bytes) const {
    return blocks == nullptr || blocks[offset_bytes >> sparse_block_bits] != 0;
  }
};
inline constexpr SparseEntry not_sparse{};

// All zeros is null. Any other bytes are safe, because each field is checked where it is used.
struct Descriptor {
  uint64_t address;  // Buffers, texel buffers and acceleration structures. Zero for images and samplers.
  union {
    uint32_t range_bytes;  // Buffers and texel buffers.
    uint32_t view_index;   // Images.
  };
  union {
    uint32_t texel_format;   // Texel buffers: a VkFormat.
    uint32_t sampler_index;  // Samplers and combined image samplers.
  };
};
static_assert(sizeof(Descriptor) == 16);

struct ImageCall;
struct InspectCall;
struct Invocation;
struct Program;
struct RayCall;
struct DeviceTables;
using ImageFunction = void (*)(const DeviceTables* tables, ImageCall* call);
inline constexpr uint32_t image_op_count = 12;
using RayFunction = void (*)(const Invocation* invocation, RayCall* call);
inline constexpr uint32_t ray_op_count = 4;

struct DeviceTables {
  const AddressEntry* addresses = nullptr;
  const void* const* image_views = nullptr;  // texel::ImageView
  const void* const* samplers = nullptr;     // texel::Sampler
  const std::byte* null_memory = nullptr;    // Zeros, for a load that failed its check. Never written.
  std::array<ImageFunction, image_op_count> image_functions{};  // Indexed by ImageOp.
  std::atomic<uint32_t> cancelled = 0;  // Loops poll this, and the shader returns once it is set.
  void (*read_clock)(uint64_t* ticks) = nullptr;
  void (*inspect)(const Invocation* invocation, const InspectCall* call) = nullptr;
  void* inspector = nullptr;  // For `inspect`.
  bool poisons_shared_memory = false;
  std::array<RayFunction, ray_op_count> ray_functions{};  // Indexed by RayOp.
  const void* live_structures = nullptr;                  // ray::Registry, in checked mode only.
  const SparseEntry* sparse_entries = &not_sparse;        // Indexed by a slot under the mask.
  uint64_t sparse_slot_mask = 0;

  [[nodiscard]] const SparseEntry& sparse_entry(uint64_t address) const {
    return sparse_entries[address >> address_offset_bits & sparse_slot_mask];
  }
};

inline constexpr uint32_t max_descriptor_sets = 8;
inline constexpr uint32_t max_push_constant_bytes = 256;

// An unbound set is all zeros. Descriptors and inline uniform blocks are checked against `size_bytes`.
struct SetBinding {
  const std::byte* base = nullptr;
  const uint32_t* dynamic_offsets = nullptr;
  uint32_t size_bytes = 0;
  uint32_t dynamic_offset_count = 0;
};

// Descriptor heaps take the places of the first two sets.
inline constexpr uint32_t resource_heap_set = 0;
inline constexpr uint32_t sampler_heap_set = 1;

struct Bindings {
  std::array<SetBinding, max_descriptor_sets> sets{};
  alignas(16) std::array<std::byte, max_push_constant_bytes> push_constants{};
  // In checked mode each draw or dispatch has bindings of its own. An invocation's accesses are followed if its number
  // has none of these bits, and the checker sets more of them as that gets costly.
  uint32_t unfollowed_bits = 0;
  void* checked_command = nullptr;
};

// ---- Stage inputs and outputs ----

inline constexpr uint32_t max_locations = 32;
inline constexpr uint32_t max_color_attachments = 8;
inline constexpr uint32_t max_clip_distances = 8;

// A slot is one 32-bit component of the interface: 4 * location + component, or a built-in. A 16-bit component is
// widened to 32 bits (a float converted, an integer extended); a 64-bit one takes two slots, low word first.
namespace slot {
inline constexpr uint32_t second_source = 4 * max_color_attachments;  // Fragment output with Index 1: four slots.
inline constexpr uint32_t position = 4 * max_locations;               // Four slots. As a fragment input, FragCoord.
inline constexpr uint32_t clip_distance = position + 4;
inline constexpr uint32_t cull_distance = clip_distance + max_clip_distances;
inline constexpr uint32_t point_size = cull_distance + max_clip_distances;
inline constexpr uint32_t layer = point_size + 1;
inline constexpr uint32_t viewport_index = layer + 1;
inline constexpr uint32_t primitive_id = viewport_index + 1;
inline constexpr uint32_t vertex_index = primitive_id + 1;
inline constexpr uint32_t instance_index = vertex_index + 1;
inline constexpr uint32_t front_facing = instance_index + 1;  // 0 or 1.
inline constexpr uint32_t sample_id = front_facing + 1;
inline constexpr uint32_t point_coord = sample_id + 1;        // Two slots.
inline constexpr uint32_t sample_position = point_coord + 2;  // Two slots.
inline constexpr uint32_t sample_mask = sample_position + 2;
inline constexpr uint32_t fragment_depth = sample_mask + 1;
inline constexpr uint32_t stencil_reference = fragment_depth + 1;
inline constexpr uint32_t shading_rate = stencil_reference + 1;  // log2(width) << 2 | log2(height)
inline constexpr uint32_t invocation_id = shading_rate + 1;
inline constexpr uint32_t tess_coord = invocation_id + 1;           // Three slots.
inline constexpr uint32_t tess_level_outer = tess_coord + 3;        // Four slots.
inline constexpr uint32_t tess_level_inner = tess_level_outer + 4;  // Two slots.
inline constexpr uint32_t cull_primitive = tess_level_inner + 2;    // 0 or 1.
inline constexpr uint32_t primitive_indices = cull_primitive + 1;   // Three slots.
inline constexpr uint32_t barycentrics = primitive_indices + 3;     // Three with perspective, then three without.
inline constexpr uint32_t count = barycentrics + 6;
}  // namespace slot

// ---- Inputs and outputs that the invocations of a patch, a primitive or a workgroup share ----

inline constexpr uint32_t max_patch_vertices = 32;
inline constexpr uint32_t max_primitive_vertices = 6;
inline constexpr uint32_t max_mesh_elements = 256;  // Vertices, and primitives.
inline constexpr uint32_t max_payload_bytes = 16U << 10;

struct alignas(64) PatchSlots {
  std::array<std::array<uint32_t, max_patch_vertices>, slot::count> per_vertex;
  std::array<uint32_t, slot::count> per_patch;
};

// What a geometry shader reads. Each lane has a primitive of its own.
using PrimitiveSlots = std::array<std::array<LaneWords, max_primitive_vertices>, slot::count>;

struct alignas(64) MeshSlots {
  // A vector longer than it need be, so that one may start at any element and rows fall in different cache sets.
  using Row = std::array<uint32_t, max_mesh_elements + lane_count>;

  std::array<Row, slot::count> per_vertex, per_primitive;
  std::array<uint32_t, 2> counts;  // Of vertices and primitives, as the shader gave them.
};

using MeshGroupCount = std::array<uint32_t, 3>;  // What a task shader emits.

// ---- One call of a shader ----

enum class InterpolateAt : uint32_t { centroid, sample, offset, vertex };

struct InterpolateCall {
  InterpolateAt at;
  uint32_t slot;
  std::array<LaneWords, 2> argument;  // The index of the sample or the vertex, or the offset's x and y.
  LaneWords result;
};

inline constexpr uint32_t prepared_bytes = 2048;

// What a shader's preamble has worked out from the bindings. A shader runs its preamble when these are another's, so an
// Invocation must not be used again once a descriptor or a uniform may have changed.
struct PreparedValues {
  PreparedValues() {}  // NOLINT(modernize-use-equals-default): the values need no clearing.

  const void* preamble = nullptr;
  const Bindings* bindings = nullptr;
  alignas(8) std::array<std::byte, prepared_bytes> values;
};

struct InspectionAnswers {
  InspectionAnswers() {}  // NOLINT(modernize-use-equals-default): they are written before they are read.

  std::array<uint32_t, 64> lanes;
};

struct Invocation {
  const DeviceTables* tables = nullptr;
  const Bindings* bindings = nullptr;
  const Program* program = nullptr;
  void* caller = nullptr;  // For the callbacks below; a shader never looks at it.

  // Graphics stages, one bit a lane. `running_lanes` execute; those outside `live_lanes` are helpers, whose stores and
  // atomics have no effect. A shader that discards or demotes clears bits of `live_lanes`.
  uint32_t running_lanes = 0;
  uint32_t live_lanes = 0;
  uint32_t view_index = 0;
  uint32_t draw_index = 0;
  int32_t base_vertex = 0;
  uint32_t base_instance = 0;
  void (*interpolate)(Invocation*, InterpolateCall*) = nullptr;

  // Compute, task, mesh and tessellation control. A call runs the invocations whose local index starts at
  // `call_index * ShaderInfo::lanes_per_call`. The first three mask off those past the end of the workgroup themselves.
  // A shader with `runs_whole_workgroup` makes all the calls itself.
  std::array<uint32_t, 3> workgroup_id{};
  std::array<uint32_t, 3> workgroup_count{};
  uint32_t call_index = 0;
  std::byte* shared_memory = nullptr;  // 64-byte aligned, with readable slack after it.
  // Both let the workgroup's other calls run. `barrier` returns once each of them has reached a barrier or ended;
  // `yield`, for a loop that polls an atomic, promises nothing. A shader that calls either sets `switches_calls`.
  void (*barrier)(Invocation*) = nullptr;
  void (*yield)(Invocation*) = nullptr;

  // `slot::count` entries each; null in compute. A shader leaves its inputs alone, and on return has stored every slot
  // in ShaderInfo::outputs for every lane: zero where it assigned nothing.
  const LaneWords* inputs = nullptr;
  LaneWords* outputs = nullptr;

  // The structs above, by stage, each with readable slack after it. A shader stores only what it assigns.
  const void* shared_inputs = nullptr;  // PatchSlots or PrimitiveSlots.
  void* shared_outputs = nullptr;       // PatchSlots, MeshSlots or MeshGroupCount.
  std::byte* payload = nullptr;         // Task and mesh: max_payload_bytes.

  // Ray stages. `inputs` are RayRows, `workgroup_count` is the launch's size, and `payload` has this many LaneWords.
  uint32_t payload_words = 0;

  // Tessellation. One call never mixes patches.
  uint32_t patch_id = 0;
  uint32_t patch_vertices = 0;

  // Geometry. `outputs` holds the vertex in each of `lanes`.
  void (*emit_vertex)(Invocation*, uint32_t lanes, uint32_t stream) = nullptr;
  void (*end_primitive)(Invocation*, uint32_t lanes, uint32_t stream) = nullptr;

  PreparedValues prepared;
  mutable InspectionAnswers answers;
};

using ShaderEntry = void (*)(Invocation*);

}  // namespace tuff::base
