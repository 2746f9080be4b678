#include "texel/kernels/surface.h"

#include "texel/kernels/elements.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

// Sixteen pixels of a multisampled row.
struct SampleRun {
  const std::byte* first;
  uint64_t sample_pitch_bytes;

  [[nodiscard]] SampleRun from_sample(uint32_t sample) const {
    return {first + sample * sample_pitch_bytes, sample_pitch_bytes};
  }
};

// Calls `resolve(from, to, pixels_left_in_row)` for each run of sixteen pixels. The last of a row may be shorter, and
// is read from a copy, since the image's memory may end with it.
template <class Resolve>
TUFF_INLINE void resolve_runs(const Surface& source, const Surface& target, uint32_t layer, VkRect2D area,
                              Resolve resolve) {
  constexpr uint32_t most_samples = 8;
  constexpr uint32_t longest_run_bytes = 16 * 16;
  const uint32_t element_bytes = target.format->element_bytes;
  const uint32_t whole_runs_width = area.extent.width & ~15U;
  const uint32_t rest = area.extent.width - whole_runs_width;
  alignas(64) std::array<std::byte, most_samples * longest_run_bytes> copy;
  if (rest != 0) copy = {};
  for (uint32_t y = 0; y < area.extent.height; ++y) {
    SampleRun from = {source.element(area.offset.x, area.offset.y + y, layer), source.sample_pitch_bytes};
    std::byte* to = target.element(area.offset.x, area.offset.y + y, layer);
    for (uint32_t x = 0; x < area.extent.width; x += 16, from.first += 16 * element_bytes, to += 16 * element_bytes) {
      if (x == whole_runs_width) {
        for (uint32_t sample = 0; sample < source.samples; ++sample)
          __builtin_memcpy(&copy[sample * longest_run_bytes], from.from_sample(sample).first, rest * element_bytes);
        from = {copy.data(), longest_run_bytes};
      }
      resolve(from, to, area.extent.width - x);
    }
  }
}

TUFF_INLINE void store_words(const U32x16& words, uint32_t count, std::byte* row) {
  if (count >= 16) return store(row, words);
  const LaneWords spilled = spill(words);
  __builtin_memcpy(row, &spilled, count * 4);
}

TUFF_INLINE U32x16 average_bytes(const std::byte* first, uint64_t pitch_bytes, uint32_t samples) {
  U16x32 even = static_cast<uint16_t>(samples / 2);
  U16x32 odd = even;
  for (uint32_t sample = 0; sample < samples; ++sample) {
    const U16x32 pairs = load<uint16_t>(first + sample * pitch_bytes);
    even += pairs & 0xFF;
    odd += pairs >> 8;
  }
  const auto shift = static_cast<uint16_t>(std::countr_zero(samples));
  return as<uint32_t>(even >> shift | odd >> shift << 8);
}

// Away from edges a pixel's samples are all alike, and every mode gives that value.
TUFF_INLINE bool samples_agree(SampleRun run, const Surface& source) {
  const uint32_t run_bytes = source.format->element_bytes * 16U;
  U32x16 differences = 0U;
  const auto compare = [&](auto load_from) {
    const U32x16 words = load_from(run.first);
    for (uint32_t sample = 1; sample < source.samples; ++sample)
      differences |= words ^ load_from(run.from_sample(sample).first);
  };
  uint32_t offset = 0;
  for (; offset + 64 <= run_bytes; offset += 64)
    compare([&](const std::byte* at) { return load<uint32_t>(at + offset); });
  for (; offset < run_bytes; offset += 16) {
    compare(
        [&](const std::byte* at) { return load_quads<uint32_t>(at + offset, at + offset, at + offset, at + offset); });
  }
  return all(differences == 0U);
}

// Halving first would round denormals, and adding first can overflow.
TUFF_INLINE F32x16 mean(const F32x16& a, const F32x16& b) {
  const F32x16 sum = a + b;
  return select(abs(sum) < __builtin_inff(), sum * 0.5F, a * 0.5F + b * 0.5F);
}

template <class T>
TUFF_INLINE U32x16 extreme(const U32x16& a, const U32x16& b, bool is_min) {
  return as<uint32_t>(is_min ? min(as<T>(a), as<T>(b)) : max(as<T>(a), as<T>(b)));
}

// Combines the samples as a balanced tree, so that equal samples average to exactly themselves.
Texels combine_samples(SampleRun run, const FormatInfo& format, uint32_t samples, VkResolveModeFlagBits mode) {
  if (samples <= 1) return decode(format, load_row(format.element_bytes, run.first));
  Texels result = combine_samples(run, format, samples / 2, mode);
  const Texels other = combine_samples(run.from_sample(samples / 2), format, samples / 2, mode);
  const bool is_min = mode == VK_RESOLVE_MODE_MIN_BIT;
  for (int i = 0; i < 4; ++i) {
    if (mode == VK_RESOLVE_MODE_AVERAGE_BIT) {
      result[i] = as<uint32_t>(mean(as<float>(result[i]), as<float>(other[i])));
    } else {
      result[i] = format.is_integer() ? extreme<uint32_t>(result[i], other[i], is_min)
                                      : extreme<float>(result[i], other[i], is_min);
    }
  }
  return result;
}

}  // namespace

void fill_area(const Surface& surface, uint32_t layer, VkRect2D area, const std::array<uint32_t, 4>& element) {
  // Every element size divides three vectors.
  constexpr uint32_t pattern_bytes = 192;
  const uint32_t element_bytes = surface.format->element_bytes;
  alignas(64) std::array<std::byte, pattern_bytes + 16> pattern;
  for (uint32_t at = 0; at < pattern_bytes; at += element_bytes) __builtin_memcpy(&pattern[at], element.data(), 16);
  const U32x16 first = load<uint32_t>(&pattern[0]);
  const U32x16 second = load<uint32_t>(&pattern[64]);
  const U32x16 third = load<uint32_t>(&pattern[128]);

  const uint32_t row_bytes = area.extent.width * element_bytes;
  for (uint32_t sample = 0; sample < surface.samples; ++sample) {
    std::byte* row = surface.element(area.offset.x, area.offset.y, layer, sample);
    for (uint32_t y = 0; y < area.extent.height; ++y, row += surface.row_pitch_bytes) {
      uint32_t done = 0;
      for (; done + pattern_bytes <= row_bytes; done += pattern_bytes) {
        store(row + done, first);
        store(row + done + 64, second);
        store(row + done + 128, third);
      }
      const uint32_t left = row_bytes - done;
      if (left >= 64) store(row + done, first);
      if (left >= 128) store(row + done + 64, second);
      if (left % 64 != 0) __builtin_memcpy(row + done + left / 64 * 64, &pattern[left / 64 * 64], left % 64);
    }
  }
}

void resolve_area(const Surface& source, const Surface& target, uint32_t layer, VkRect2D area,
                  VkResolveModeFlagBits mode) {
  const FormatInfo& format = *source.format;
  const uint32_t element_bytes = format.element_bytes;
  if (element_bytes != target.format->element_bytes) return;
  const bool averages = mode == VK_RESOLVE_MODE_AVERAGE_BIT;
  if (averages && format.numeric == Numeric::unorm && element_bytes == 4 && format.channels[0].bits == 8) {
    return resolve_runs(source, target, layer, area, [&](SampleRun from, std::byte* to, uint32_t count) {
      store_words(average_bytes(from.first, from.sample_pitch_bytes, source.samples), count, to);
    });
  }
  const bool takes_first = mode == VK_RESOLVE_MODE_SAMPLE_ZERO_BIT || (averages && format.is_integer());
  resolve_runs(source, target, layer, area, [&](SampleRun from, std::byte* to, uint32_t count) {
    if (takes_first || samples_agree(from, source)) {
      __builtin_memcpy(to, from.first, (count < 16 ? count : 16) * element_bytes);
    } else {
      store_row(element_bytes, encode(format, combine_samples(from, format, source.samples, mode)), count, to);
    }
  });
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
