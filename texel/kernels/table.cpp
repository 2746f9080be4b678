#include "texel/kernels/table.h"

#include "texel/kernels/codec.h"
#include "texel/kernels/elements.h"
#include "texel/kernels/image_functions.h"
#include "texel/kernels/surface.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

std::array<uint32_t, 4> encode_one(const FormatInfo& format, const VkClearColorValue& value) {
  const Elements elements = encode(format, {value.uint32[0], value.uint32[1], value.uint32[2], value.uint32[3]});
  return {elements[0][0], elements[1][0], elements[2][0], elements[3][0]};
}

void decode_row(const FormatInfo& format, const std::byte* elements, std::span<std::array<uint32_t, 4>> texels) {
  for (size_t first = 0; first < texels.size(); first += 16) {
    const size_t last = std::min<size_t>(texels.size() - first, 16) - 1;
    const Texels lanes = decode(format, load_elements(format.element_bytes, [&](size_t lane) {
                                  return elements + (first + std::min(lane, last)) * format.element_bytes;
                                }));
    for (uint32_t lane = 0; lane <= last; ++lane)
      texels[first + lane] = {lanes[0][lane], lanes[1][lane], lanes[2][lane], lanes[3][lane]};
  }
}

}  // namespace

extern const KernelTable kernel_table;
constinit const KernelTable kernel_table = {
    encode_one,
    decode_row,
    fill_area,
    resolve_area,
    blit_band,
    {sample_image, gather_image, fetch_texels, write_texels, find_texel_addresses, query_size, query_levels,
     query_samples, query_lod, find_sample_residency, find_gather_residency, find_fetch_residency}};

}  // namespace tuff::texel::TUFF_CPU_LEVEL
