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
