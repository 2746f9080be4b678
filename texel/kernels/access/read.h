// Gives a call one unfiltered texel for each lane.
#pragma once

#include "texel/kernels/image_functions.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

void give_elements(const ChannelLayout& layout, const Elements& elements, ImageCall& call);

// Every lane's offset must name an element. Lanes outside `valid_lanes` get one whose bits are all zero. The offsets
// come by value, in a register where the CPU has one so wide.
void read_image_texels(const ChannelLayout& layout, const std::byte* texels, U32x16 offsets_bytes, uint32_t valid_lanes,
                       ImageCall& call);
void read_buffer_texels(const ChannelLayout& layout, const std::byte* texels, U32x16 offsets_bytes,
                        uint32_t valid_lanes, ImageCall& call);

}  // namespace tuff::texel::TUFF_CPU_LEVEL
