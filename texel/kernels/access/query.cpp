#include "texel/kernels/access/levels.h"
#include "texel/kernels/image_functions.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

void query_size(const DeviceTables* tables, ImageCall* call) {
  if (call->options.dim == ImageDim::buffer) {
    return give_result(*call, {find_texel_buffer(*tables, call->image).count, 0U, 0U, 0U});
  }
  const ViewState* view = find_view(*tables, *call);
  if (view == nullptr) return give_zeros(*call);
  const U32x16 named = call->options.lod_mode == LodMode::given ? load_words(call->lod) : 0U;
  const Mask16 exists = named < view->levels;
  LevelChoice choice;
  choose_levels(choice, as<int32_t>(named) & exists, call->lanes);
  std::array<I32x16, 3> size = load_levels(view->planes[0], choice).size;
  if (call->options.dim == ImageDim::d1) size[1] = size[2];
  if (call->options.dim == ImageDim::cube) size[2] = static_cast<int32_t>(view->planes[0].levels[0].depth / 6);
  for (int i = 0; i < 3; ++i) store(&call->texel[i], size[i] & exists);
}

void query_levels(const DeviceTables* tables, ImageCall* call) {
  const ViewState* view = find_view(*tables, *call);
  store(call->texel.data(), U32x16(view != nullptr ? view->levels : 0));
}

void query_samples(const DeviceTables* tables, ImageCall* call) {
  const ViewState* view = find_view(*tables, *call);
  store(call->texel.data(), U32x16(view != nullptr ? view->samples : 0));
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
