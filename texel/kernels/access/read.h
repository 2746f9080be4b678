// Gives a call one unfiltered texel for each lane.
#pragma once

#include "texel/kernels/image_functions.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

void give_elements(const ChannelLayout& layout, const Elements& elements, ImageCall& call);

// Every lane's offset must name an element. Lanes outside `valid_lanes` get one whose bits are all zero.
struct TexelRead {
  LaneWords offsets_bytes;
  ImageCall* call;
  uint32_t valid_lanes;
};
void read_image_texels(const ChannelLayout& layout, const std::byte* texels, std::span<const TexelRead> reads);
void read_buffer_texels(const ChannelLayout& layout, const std::byte* texels, const TexelRead& read);

// An image with one level is usually a whole picture that is read upright. A tile takes it in short rows, which the CPU
// does not foresee, so this asks for what the next row of blocks will need.
TUFF_INLINE void prefetch_rows_below(const ViewPlane& plane, std::span<const TexelRead> reads) {
  if (!plane.is_large) return;
  const size_t pitch_bytes = plane.levels[0].row_pitch_bytes;
  const size_t step = plane.layout.element_bytes <= 4 ? 2 : 1;  // Several blocks share a cache line.
  for (size_t i = 0; i < reads.size(); i += step) {
    const uintptr_t texel = reinterpret_cast<uintptr_t>(plane.texels) + reads[i].offsets_bytes.lane[15];
    TUFF_UNROLL for (size_t row = 1; row < 5; ++row)
        __builtin_prefetch(reinterpret_cast<const void*>(texel + row * pitch_bytes));
  }
}

// Reads that wait to be made together.
class TexelReads {
 public:
  TUFF_INLINE void add(ImageCall& call, const U32x16& offsets_bytes, uint32_t valid_lanes) {
    TexelRead& read = reads_[count_++];
    store(&read.offsets_bytes, offsets_bytes);
    read.call = &call;
    read.valid_lanes = valid_lanes;
  }
  [[nodiscard]] TUFF_INLINE std::span<const TexelRead> all() const { return {reads_.data(), count_}; }

 private:
  std::array<TexelRead, base::most_joined_calls> reads_;
  size_t count_ = 0;
};

}  // namespace tuff::texel::TUFF_CPU_LEVEL
