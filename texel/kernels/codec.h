// Converts sixteen elements between their stored bits and shader values, for any uncompressed single-aspect format with
// elements of up to 16 bytes. Built once for each CPU level.
#pragma once

#include "base/lanes/lanes.h"
#include "texel/channels.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

using namespace base::TUFF_CPU_LEVEL;
using base::LaneWords;

// Word i holds bytes 4i to 4i+3 of each element. Bits past the element's size are ignored by `decode`.
using Elements = Lanes4<uint32_t>;

// R, G, B and A as the bits of floats or integers. Absent channels decode to 0, 0, 0, 1.
using Texels = Lanes4<uint32_t>;

// A 64-bit channel is two words, low first. Encoding clamps to the channel's range, and turns NaN into 0 where the
// format has none.
Texels decode(const FormatInfo& format, const Elements& elements);
Elements encode(const FormatInfo& format, const Texels& texels);

}  // namespace tuff::texel::TUFF_CPU_LEVEL
