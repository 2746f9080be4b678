// How the outputs of a draw's last geometry stage reach its fragment shader. Stages agree by slot, so any shaders link.
#pragma once

#include "base/abi/program.h"
#include "raster/plan/stage_links.h"

namespace tuff::raster {

// Slots travel in groups of four: each location, then the clip and cull distances.
inline constexpr uint32_t group_bytes = 16;
inline constexpr uint32_t max_groups = base::slot::point_size / 4;

// Varyings are interpolated from their differences, which may overflow from here on.
inline constexpr float least_extreme_varying = 0x1p124F;

// The components of one group that are interpolated alike.
struct Varying {
  uint8_t first_slot;
  uint8_t component_mask;
  base::SlotUse mode;
  uint8_t record_group;  // Its place in a vertex record.
};

struct Linkage {
  GraphicsPrograms programs;
  StageLinks stages;

  uint32_t attribute_mask = 0;  // Locations that the vertex shader reads.
  uint32_t integer_attribute_mask = 0;
  uint32_t clip_distance_mask = 0;
  uint32_t cull_distance_mask = 0;
  bool writes_point_size = false;
  bool writes_layer = false;
  bool writes_viewport = false;
  bool writes_shading_rate = false;
  bool has_primitive_outputs = false;  // Each primitive of a mesh then has a provoking vertex of its own.

  // A vertex record holds only the groups that the fragment shader reads.
  uint32_t group_count = 0;
  std::array<uint8_t, max_groups> group_first_slots{};
  std::array<uint8_t, max_groups> interpolated_components{};  // A mask for each group.
  uint32_t varying_count = 0;
  std::array<Varying, base::slot::point_size> varyings{};

  SlotList unwritten;  // Slots that are read although the last stage does not write them. They are zero.

  bool has_centroid = false;
  bool has_linear = false;
  uint32_t position_group = 0;  // Only then does a record hold the position, for its w.
  bool reads_frag_coord = false;
  bool reads_barycentrics = false;
  bool reads_other_built_ins = false;
  // Of the others, those that say more than the primitive and the point coordinate.
  bool reads_sample_built_ins = false;
  // The components written at each location, and then those of the second sources.
  std::array<uint8_t, base::max_color_attachments + max_dual_source_attachments> output_masks{};

  [[nodiscard]] uint32_t record_bytes() const { return group_count * group_bytes; }
};

Linkage link(const GraphicsPrograms& programs);

constexpr bool is_centroid(base::SlotUse mode) {
  return mode == base::SlotUse::perspective_centroid || mode == base::SlotUse::linear_centroid;
}
constexpr bool is_linear(base::SlotUse mode) { return mode >= base::SlotUse::linear; }

}  // namespace tuff::raster
