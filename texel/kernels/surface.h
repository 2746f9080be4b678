// Work on one rectangle of a surface.
#pragma once

#include "texel/kernels/table.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

void fill_area(const Surface& surface, uint32_t layer, VkRect2D area, const std::array<uint32_t, 4>& element);
void resolve_area(const Surface& source, const Surface& target, uint32_t layer, VkRect2D area,
                  VkResolveModeFlagBits mode);
void blit_band(const BlitBand& band);

}  // namespace tuff::texel::TUFF_CPU_LEVEL
