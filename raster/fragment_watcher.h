// Lets checked mode see what becomes of a draw's fragments. A watched draw takes no fast path.
#pragma once

#include "base/abi/shader_abi.h"
#include "texel/image.h"

namespace tuff::raster {

// Up to sixteen fragments, at one sample.
struct FragmentEvent {
  enum class Step : uint8_t {
    tested,     // The attachments still hold what the tests compared with.
    discarded,  // By the shader, its sample mask or its alpha.
    writing,
    written,
  };

  Step step;
  uint32_t lanes;
  uint32_t sample = 0;
  uint32_t passed_lanes = 0;  // These three are for `tested`.
  uint32_t back_facing_lanes = 0;
  base::LaneWords depths{};                  // Floats, in the attachment's own units.
  const base::LaneWords* outputs = nullptr;  // The shader's, by slot, for the last two steps.
  base::LaneWords places{};                  // In the tile: x in the low byte and y in the next.
  VkOffset2D tile_origin{};
  uint32_t layer = 0;
  const texel::Surface* surfaces = nullptr;  // The tile's part of each colour attachment, the depth and the stencil.
};

class FragmentWatcher {
 public:
  // On any of the threads. Those of one pixel come in order.
  virtual void see(const FragmentEvent& event) = 0;

 protected:
  ~FragmentWatcher() = default;
};

}  // namespace tuff::raster
