// Which slots pass between the stages in front of the rasteriser. Only what a later step reads is copied, and what it
// reads without anything having written it is zero.
#pragma once

#include "raster/pass.h"

namespace tuff::raster {

constexpr bool is_used(base::SlotUse use) { return use != base::SlotUse::unused; }

class SlotList {
 public:
  void add(uint32_t slot) { slots_[count_++] = static_cast<uint8_t>(slot); }
  [[nodiscard]] const uint8_t* begin() const { return slots_.data(); }
  [[nodiscard]] const uint8_t* end() const { return slots_.data() + count_; }
  [[nodiscard]] uint32_t size() const { return count_; }

 private:
  uint32_t count_ = 0;
  std::array<uint8_t, base::slot::count> slots_{};
};

struct StageLinks {
  base::TessellationModes tessellation;
  uint32_t patch_vertices = 0;  // After the control shader.

  SlotList from_vertex;        // What a later shader or transform feedback takes from the vertex shader,
  SlotList from_evaluation;    // and from the evaluation shader.
  SlotList control_outputs;    // For each vertex: all that the control or the evaluation shader uses.
  SlotList evaluation_inputs;  // For each vertex,
  SlotList patch_inputs;       // and for each patch.
  SlotList from_last;          // All that is read of a geometry or mesh shader's vertices,
  SlotList from_primitives;    // and of a mesh shader's primitives.
};

StageLinks link_stages(const GraphicsPrograms& programs);

}  // namespace tuff::raster
