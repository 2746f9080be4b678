// What the specifications ask for, one texel at a time and in doubles. It shares with texel/ only the table of formats,
// the layout of an image, and BC7's tables of partitions.
#pragma once

#include <vector>

#include "tests/texel/fixture.h"

namespace tuff::texel::test::reference {

using Values = std::array<double, 4>;  // R, G, B and A.

// Of a little-endian number. Bits from `end` on read as zero.
inline int64_t read_bits(const std::byte* bytes, int first, int count, int end = 128) {
  uint64_t value = 0;
  for (int i = 0; i < count && first + i < end; ++i)
    value |= (std::to_integer<uint64_t>(bytes[(first + i) / 8]) >> (first + i) % 8 & 1) << i;
  return static_cast<int64_t>(value);
}

inline int64_t as_signed(int64_t code, int bits) {
  return code >= int64_t{1} << (bits - 1) ? code - (int64_t{1} << bits) : code;
}

// Of an uncompressed element with channels of up to 32 bits.
Values decode_element(const FormatInfo& format, const std::byte* element);

// A shader's result as numbers.
Values to_values(const FormatInfo& format, const std::array<uint32_t, 4>& words);

Values apply_swizzle(const Values& values, const VkComponentMapping& mapping);

// A block's texels, in rows. sRGB is left as codes over 255.
std::vector<Values> decode_bc_block(const FormatInfo& format, const std::byte* block);  // All but BC6H.
std::vector<Values> decode_etc_block(const FormatInfo& format, const std::byte* block);
std::vector<Values> decode_astc_block(const FormatInfo& format, const std::byte* block);

struct Sampled {
  Values values;
  double largest = 0;  // Among the finite texels that were weighed.
  bool meets_cube_corner = false;
};

// A sample at a given level of detail, or a gather. Weights are rounded to eight bits.
Sampled sample(ImageOp op, const TestImage& image, const ViewDescription& view, const SamplerState& sampler,
               const ImageCall& call, uint32_t lane);

}  // namespace tuff::texel::test::reference
