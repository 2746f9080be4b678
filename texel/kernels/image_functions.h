// The functions that shaders call, one for each ImageOp, and how they find a call's view and sampler. All of them are
// safe for any descriptor bytes and any coordinates, and give zeros for a null descriptor.
#pragma once

#include <span>

#include "base/abi/image_abi.h"
#include "texel/kernels/codec.h"
#include "texel/view.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

using base::DeviceTables;
using base::ImageCall;
using base::ImageDim;
using base::LodMode;

void sample_image(const DeviceTables* tables, ImageCall* call);
void gather_image(const DeviceTables* tables, ImageCall* call);
void fetch_texels(const DeviceTables* tables, ImageCall* call);
void write_texels(const DeviceTables* tables, ImageCall* call);
void find_texel_addresses(const DeviceTables* tables, ImageCall* call);
void query_size(const DeviceTables* tables, ImageCall* call);
void query_levels(const DeviceTables* tables, ImageCall* call);
void query_samples(const DeviceTables* tables, ImageCall* call);
void query_lod(const DeviceTables* tables, ImageCall* call);
void find_sample_residency(const DeviceTables* tables, ImageCall* call);
void find_gather_residency(const DeviceTables* tables, ImageCall* call);
void find_fetch_residency(const DeviceTables* tables, ImageCall* call);

// Calls with the same options, view and sampler: at least one, and at most base::most_joined_calls.
using Calls = std::span<ImageCall* const>;

void sample_view(const ViewState& view, const Sampler& sampler, Calls calls);

// Cuts `first` and the later calls that it asks for into runs, and calls `serve` with each.
template <class Serve>
TUFF_INLINE void for_each_run_of_calls(ImageCall* first, Serve serve) {
  std::array<ImageCall*, base::most_joined_calls> calls;
  uint32_t left = (first->later_calls << 1U | 1U) & ((1U << calls.size()) - 1);
  for (ImageCall* call = first; left != 0;) {
    const uint32_t view_index = call->image.view_index;
    const uint32_t sampler_index = call->sampler_index;
    size_t count = 0;
    for (; left != 0; left >>= 1U, ++call) {
      if ((left & 1U) == 0) continue;
      if (call->image.view_index != view_index || call->sampler_index != sampler_index) break;
      calls[count++] = call;
    }
    serve(Calls(calls.data(), count));
  }
}

TUFF_INLINE const ViewState* find_view(const DeviceTables& tables, const ImageCall& call) {
  const auto* view = static_cast<const ImageView*>(tables.image_views[call.image.view_index % base::table_size]);
  return view != nullptr && view->state().planes[0].texels != nullptr ? &view->state() : nullptr;
}

TUFF_INLINE const Sampler* find_sampler(const DeviceTables& tables, const ImageCall& call) {
  return static_cast<const Sampler*>(tables.samplers[call.sampler_index % base::table_size]);
}

// The whole elements of a texel buffer that lie inside its allocation. The format is null if it cannot be read.
struct TexelBuffer {
  const FormatInfo* format = nullptr;
  std::byte* texels = nullptr;
  uint32_t count = 0;
};
TexelBuffer find_texel_buffer(const DeviceTables& tables, const base::Descriptor& descriptor);

// Of the `lanes` of a call whose indices lie in the buffer, those whose elements have no memory.
uint32_t find_missing_elements(const DeviceTables& tables, const ImageCall& call, const TexelBuffer& buffer,
                               uint32_t lanes);

TUFF_INLINE void give_result(ImageCall& call, const Texels& texels) {
  TUFF_UNROLL for (int i = 0; i < 4; ++i) store(&call.texel[i], texels[i]);
}

TUFF_INLINE void give_zeros(ImageCall& call) { give_result(call, {0U, 0U, 0U, 0U}); }
TUFF_INLINE void give_zeros(Calls calls) {
  for (ImageCall* call : calls) give_zeros(*call);
}

TUFF_INLINE Texels read_result(const ImageCall& call) {
  return {load_words(call.texel[0]), load_words(call.texel[1]), load_words(call.texel[2]), load_words(call.texel[3])};
}

// `channel(i)` gives stored channel i. It is not asked for one that the swizzle drops.
template <uint32_t MostChannels = 4, class Channel>
TUFF_INLINE void give_channels(const ChannelLayout& layout, ImageCall& call, Channel channel) {
  if (layout.has_constants) {
    TUFF_UNROLL for (size_t i = 0; i < 4; ++i) store(&call.texel[i], U32x16(layout.constants[i]));
  }
  TUFF_UNROLL for (uint32_t i = 0; i < MostChannels; ++i) {
    const size_t result = layout.channels[i].result;
    if (result != no_channel) store(&call.texel[result], channel(i));
  }
  if (!layout.has_repeats) [[likely]]
    return;
  for (size_t i = 1; i < 4; ++i) {
    if (layout.sources[i] != no_channel) call.texel[i] = call.texel[layout.channels[layout.sources[i]].result];
  }
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
