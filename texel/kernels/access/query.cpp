#include "texel/kernels/image_functions.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

void query_size(const DeviceTables* tables, ImageCall* call) {
  give_result(*call, {find_texel_buffer(*tables, call->image).count, 0U, 0U, 0U});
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
