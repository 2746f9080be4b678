// The parts of the ASTC decoder: integer sequences, and the colour endpoints that they spell.
#pragma once

#include <optional>
#include <span>

#include "texel/compressed/block.h"

namespace tuff::texel {

// Each value of a sequence is a digit in `base` (1, 3 or 5) above some plain bits.
struct AstcRange {
  uint32_t base;
  uint32_t bits;

  [[nodiscard]] constexpr uint32_t sequence_bits(uint32_t count) const {
    return count * bits + (base == 3 ? (8 * count + 4) / 5 : base == 5 ? (7 * count + 2) / 3 : 0);
  }
};

// From 2 values up to 256. Weights use the first twelve, and colours all but the first four.
inline constexpr std::array<AstcRange, 21> astc_ranges{{{1, 1}, {3, 0}, {1, 2}, {5, 0}, {3, 1}, {1, 3}, {5, 1},
                                                        {3, 2}, {1, 4}, {5, 2}, {3, 3}, {1, 5}, {5, 3}, {3, 4},
                                                        {1, 6}, {5, 4}, {3, 5}, {1, 7}, {5, 5}, {3, 6}, {1, 8}}};

// Colours come out from 0 to 255, and weights from 0 to 64.
void read_astc_colors(BlockReader reader, AstcRange range, std::span<int32_t> values);
void read_astc_weights(BlockReader reader, AstcRange range, std::span<int32_t> values);

constexpr uint32_t astc_endpoint_value_count(uint32_t mode) { return 2 * (mode / 4 + 1); }

// Nothing for an HDR mode.
using AstcEndpoints = std::array<Color, 2>;
std::optional<AstcEndpoints> decode_astc_endpoints(uint32_t mode, const int32_t* values);

}  // namespace tuff::texel
