// One face's stencil state as numbers, so that the test needs no branch.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstdint>

namespace tuff::raster {

struct StencilFace {
  // By a sample's outcome: not covered, failed, failed for its depth, or passed.
  using ByOutcome = std::array<uint8_t, 4>;

  // The new value is (clamp(stored, lowest, highest) ^ flipped) + added.
  struct Operations {
    ByOutcome lowest, highest, flipped, added;
  };

  Operations operations;
  // The test passes where the masked value lies in this range, or, if `outside` is all ones, where it does not.
  uint8_t compare_mask, least, most, outside;
  uint8_t write_mask;  // Zero if no operation changes anything.
  bool writes_on_failure;
  bool always_passes;
};

StencilFace plan_stencil_face(const VkStencilOpState& state);

}  // namespace tuff::raster
