// The decoders of compressed blocks, written from the Khronos Data Format Specification, and what they share. Each
// takes any bits, and writes a block's texels in rows as elements of the format in FormatInfo::parts[0]. BC1
// to BC5 and BC7 are decoded in lanes, in kernels/blocks.
#pragma once

#include <algorithm>

#include "texel/format.h"

namespace tuff::texel {

using Block = std::array<uint64_t, 2>;  // The second half of an eight-byte block is zero.
using DecodedTexel = uint64_t;

void decode_bc6h(const FormatInfo& format, const Block& block, DecodedTexel* texels);
void decode_etc(const FormatInfo& format, const Block& block, DecodedTexel* texels);
void decode_astc(const FormatInfo& format, const Block& block, DecodedTexel* texels);

using Color = std::array<int32_t, 4>;

inline constexpr int32_t half_one = 0x3C00;

constexpr DecodedTexel pack_bytes(const Color& color) {
  DecodedTexel texel = 0;
  for (size_t i = 0; i < 4; ++i) texel |= static_cast<uint64_t>(std::clamp(color[i], 0, 255)) << 8 * i;
  return texel;
}

constexpr DecodedTexel pack_words(const Color& color) {
  DecodedTexel texel = 0;
  for (size_t i = 0; i < 4; ++i) texel |= uint64_t{static_cast<uint16_t>(color[i])} << 16 * i;
  return texel;
}

constexpr int32_t bit_field(uint64_t word, uint32_t first, uint32_t count) {
  return static_cast<int32_t>(word >> first & ((uint64_t{1} << count) - 1));
}

constexpr int32_t sign_extend(int32_t value, uint32_t bits) { return value << (32 - bits) >> (32 - bits); }

// Widens a value by repeating its bits.
constexpr int32_t replicate_bits(int32_t value, uint32_t bits, uint32_t wide_bits) {
  int32_t wide = value << (wide_bits - bits);
  for (uint32_t filled = bits; filled < wide_bits; filled *= 2) wide |= wide >> filled;
  return wide;
}

constexpr int32_t interpolate_64ths(int32_t from, int32_t to, int32_t weight) {
  return (from * (64 - weight) + to * weight + 32) >> 6;
}

// Reads a block's bits from the lowest up, and zeros after the last.
class BlockReader {
 public:
  explicit BlockReader(const Block& block) : rest_(__uint128_t{block[1]} << 64 | block[0]) {}

  // Only `count` bits, fewer than 128, from bit `first` on.
  BlockReader(const Block& block, uint32_t first, uint32_t count) : BlockReader(block) {
    rest_ = rest_ >> first & ((__uint128_t{1} << count) - 1);
  }

  uint32_t read(uint32_t count) {
    const auto value = static_cast<uint32_t>(bit_field(static_cast<uint64_t>(rest_), 0, count));
    rest_ >>= count;
    return value;
  }

 private:
  __uint128_t rest_;
};

}  // namespace tuff::texel
