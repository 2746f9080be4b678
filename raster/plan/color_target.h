// How a draw writes one colour attachment.
#pragma once

#include <optional>

#include "raster/plan/framebuffer.h"

namespace tuff::raster {

// The kind of a format's channels. With the size of its element and the mode, it selects the kernel.
enum class ColorCodec : uint8_t {
  any,  // Through texel's own conversions.
  unorm,
  snorm,
  rgba_bytes,  // UNORM.
  bgra_bytes,
  srgb,
  half,
  unsigned_float,
  word,  // 32-bit floats or integers.
  narrow_unsigned,
  narrow_signed,
};

enum class ColorMode : uint8_t {
  replace,
  blend,
  alpha_blend,  // An ADD whose factors are each 0, 1, the source's alpha or 1 minus it.
  logic_op,
  advanced_blend,
};

// Where a channel lies in its word, and its largest code. An absent one is all zeros.
struct ChannelCode {
  uint32_t shift_bits, mask;
  uint32_t unused_high_bits, unused_bits;  // Above it in the word, and in all.
  float largest;
  float inverse_high, inverse_low;  // Together one over the largest, to twice a float's precision.
};

// The values that a blend factor can be made of. Each colour is four.
namespace blend_input {
inline constexpr uint32_t zero = 0, source = 1, stored = 5, second_source = 9, constant = 13, saturated_alpha = 17;
inline constexpr uint32_t count = 18;
}  // namespace blend_input

// One component of a colour times its factor, which is constant + scale * input. A factor of ZERO drops its term, so
// that an infinity or a NaN there does not spread.
struct BlendTerm {
  float constant, scale;
  uint32_t input, input_mask;
  uint32_t operand_mask, operand_sign;
};

struct BlendTerms {
  std::array<BlendTerm, 4> source, stored;
  bool has_rare_inputs;  // Any after the stored colour.
};

inline constexpr std::array<uint8_t, 6> target_sizes_bytes = {1, 2, 4, 8, 16, 12};

struct ColorTarget {
  const texel::FormatInfo* format;
  uint8_t attachment;
  uint8_t first_slot;
  uint8_t second_source_slot;
  uint8_t size_class;  // Into target_sizes_bytes.
  ColorCodec codec;
  ColorMode mode;
  bool keeps_bits;
  bool replaces_if_opaque, keeps_if_transparent;  // What the blend comes to where the source's alpha is one, and zero.
  Element kept_bits;                              // Those that the write mask protects.
  std::array<ChannelCode, 4> channels;
  BlendTerms terms;
};

// Nothing if the draw leaves the attachment alone. The target is for the general kernel.
std::optional<ColorTarget> plan_target(const DrawState& state, uint32_t attachment, const texel::FormatInfo& format);

ColorCodec codec_for(const texel::FormatInfo& format);
std::array<ChannelCode, 4> channel_codes(const texel::FormatInfo& format);
BlendTerms blend_terms(const VkColorBlendEquationEXT& equation);
bool reads_second_source(const VkColorBlendEquationEXT& equation);

}  // namespace tuff::raster
