#include "texel/kernels/table.h"

#include "texel/kernels/codec.h"
#include "texel/kernels/image_functions.h"
#include "texel/kernels/surface.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

std::array<uint32_t, 4> encode_one(const FormatInfo& format, const VkClearColorValue& value) {
  const Elements elements = encode(format, {value.uint32[0], value.uint32[1], value.uint32[2], value.uint32[3]});
  return {elements[0][0], elements[1][0], elements[2][0], elements[3][0]};
}

}  // namespace

extern const KernelTable kernel_table;
constinit const KernelTable kernel_table = {encode_one,
                                            fill_area,
                                            resolve_area,
                                            blit_band,
                                            {sample_image, gather_image, fetch_texels, write_texels,
                                             find_texel_addresses, query_size, query_levels, query_samples, query_lod}};

}  // namespace tuff::texel::TUFF_CPU_LEVEL
