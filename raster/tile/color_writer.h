// The kernels that blend a call's colours into one attachment, and which of them serves a target.
#pragma once

#include <bit>

#include "raster/tile/tile.h"

namespace tuff::raster::TUFF_CPU_LEVEL {

// Single-sampled calls. Each has the next of the outputs, but with a step of zero all blocks have the first.
template <class Places>
using CallsWriter = void (*)(const Tile& tile, const ColorTarget& target, const DrawState& state,
                             std::span<const Places> calls, const Slots* outputs, size_t outputs_step);
// The samples in the low byte of `coverage`.
using SampleWriter = void (*)(const Tile& tile, const ColorTarget& target, const Fragments& fragments,
                              const Slots& outputs, const U32x16& coverage);

struct ColorWriter {
  CallsWriter<BlockList::Block> write_blocks;
  CallsWriter<QuadPlaces> write_quads;
  SampleWriter write_samples;
};
using WritersByMode = std::array<ColorWriter, 5>;
using WritersBySize = std::array<WritersByMode, target_sizes_bytes.size()>;

// One for each ColorCodec.
extern const WritersBySize any_writers, unorm_writers, snorm_writers, rgba_byte_writers, bgra_byte_writers,
    srgb_writers, half_writers, unsigned_float_writers, word_writers, narrow_unsigned_writers, narrow_signed_writers;

TUFF_INLINE const ColorWriter& color_writer(const ColorTarget& target, ColorMode mode) {
  static constexpr std::array by_codec = {
      &any_writers,          &unorm_writers, &snorm_writers,          &rgba_byte_writers, &bgra_byte_writers,
      &srgb_writers,         &half_writers,  &unsigned_float_writers, &word_writers,      &narrow_unsigned_writers,
      &narrow_signed_writers};
  return (*by_codec[static_cast<size_t>(target.codec)])[target.size_class][static_cast<size_t>(mode)];
}

// For these calls, of which there is at least one. Null if they leave the target as it is.
TUFF_INLINE const ColorWriter* color_writer(const ColorTarget& target, std::span<const Slots> calls) {
  const auto all_alphas = [&](auto holds) __attribute__((always_inline)) {
    for (const Slots& outputs : calls) {
      if (!all(holds(load_floats(outputs[target.first_slot + 3])))) return false;
    }
    return true;
  };
  if (target.replaces_if_opaque && all_alphas([](const F32x16& alpha) { return alpha >= 1.0F; }))
    return &color_writer(target, ColorMode::replace);
  if (target.keeps_if_transparent && all_alphas([](const F32x16& alpha) { return alpha <= 0.0F; })) return nullptr;
  return &color_writer(target, target.mode);
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL
