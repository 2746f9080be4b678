// A shader as the rasteriser sees it: an entry point and the facts needed to call it.
#pragma once

#include "base/shader_abi.h"

namespace tuff::base {

inline constexpr uint32_t max_shader_stack_bytes = 16U << 20;
inline constexpr uint32_t max_shared_memory_bytes = 64U << 10;
inline constexpr uint32_t max_workgroup_invocations = 1024;

enum class Stage : uint8_t {
  vertex,
  tessellation_control,
  tessellation_evaluation,
  geometry,
  fragment,
  compute,
  task,
  mesh
};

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

// Stored in shader records byte for byte, so it has no padding.
struct ShaderInfo {
  std::array<uint32_t, 3> workgroup_size{1, 1, 1};
  uint32_t lanes_per_call = lane_count;  // 32 or 64 where the subgroup is that wide.
  uint32_t shared_memory_bytes = 0;
  uint32_t stack_bytes = 0;  // The shader's own frames, without the kernels that it calls.

  std::array<SlotUse, slot::count> inputs{};
  std::array<SlotUse, slot::count> outputs{};
  Stage stage = Stage::vertex;

  bool has_side_effects = false;  // It stores to a buffer or an image, or has atomics on one.
  bool switches_calls = false;
  bool zeroes_shared_memory = false;  // The caller zeroes it before each workgroup.

  // Fragment shaders.
  bool needs_quads = false;  // Derivatives, implicit LOD, or quad or subgroup operations.
  bool discards = false;     // It may clear bits of `live_lanes`.
  bool per_sample = false;   // It reads SampleId or SamplePosition, or has a Sample input.
  bool early_fragment_tests = false;
  bool reads_attachments = false;
  std::array<uint8_t, 1> reserved{};
};
static_assert(std::has_unique_object_representations_v<ShaderInfo>);

struct Program {
  ShaderEntry entry = nullptr;
  ShaderInfo info;
};

}  // namespace tuff::base
