// Whether a read touches texels that have no memory. It is made again on a view that holds ones where they are, so that
// exactly the texels that have a weight count.
#include <optional>

#include "texel/kernels/image_functions.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

Sampler for_residency(SamplerState state) {
  state.border_color = VK_BORDER_COLOR_FLOAT_TRANSPARENT_BLACK;
  state.reduction = VK_SAMPLER_REDUCTION_MODE_MAX;
  return Sampler(state);
}

// False if the view has no such texels.
bool read_residency(base::ImageFunction read, const DeviceTables& tables, ImageCall& call) {
  const auto* view = static_cast<const ImageView*>(tables.image_views[call.image.view_index % base::table_size]);
  if (view == nullptr || view->residency() == nullptr) return false;
  std::optional<Sampler> sampler;
  if (const Sampler* given = find_sampler(tables, call)) sampler = for_residency(given->state());
  const std::array<const void*, 2> objects = {view->residency(), sampler ? &*sampler : nullptr};
  const DeviceTables only_these{.image_views = objects.data(), .samplers = &objects[1]};
  call.image.view_index = call.sampler_index = call.later_calls = 0;
  call.options.has_reference = false;
  call.options.wants_integers = call.options.gather_component = 0;
  read(&only_these, &call);
  return true;
}

}  // namespace

uint32_t find_missing_elements(const DeviceTables& tables, const ImageCall& call, const TexelBuffer& buffer,
                               uint32_t lanes) {
  const base::SparseEntry& sparse = tables.sparse_entry(call.image.address);
  uint32_t missing = 0;
  for (; lanes != 0 && sparse.blocks != nullptr; lanes &= lanes - 1) {
    const int lane = std::countr_zero(lanes);
    const uint32_t element_bytes = buffer.format->element_bytes;
    const uint64_t first =
        (call.image.address & base::address_offset_mask) + uint64_t{call.coordinate[0].lane[lane]} * element_bytes;
    if (!sparse.is_resident(first) || !sparse.is_resident(first + element_bytes - 1)) missing |= 1U << lane;
  }
  return missing;
}

void find_sample_residency(const DeviceTables* tables, ImageCall* call) {
  if (!read_residency(sample_image, *tables, *call)) give_zeros(*call);
}

void find_gather_residency(const DeviceTables* tables, ImageCall* call) {
  if (!read_residency(gather_image, *tables, *call)) return give_zeros(*call);
  const Texels corners = read_result(*call);
  store(call->texel.data(), corners[0] | corners[1] | corners[2] | corners[3]);
}

void find_fetch_residency(const DeviceTables* tables, ImageCall* call) {
  if (call->options.dim != ImageDim::buffer) {
    if (!read_residency(fetch_texels, *tables, *call)) give_zeros(*call);
    return;
  }
  const TexelBuffer buffer = find_texel_buffer(*tables, call->image);
  const uint32_t inside = to_bits(load_words(call->coordinate[0]) < buffer.count);
  store(call->texel.data(), to_mask(find_missing_elements(*tables, *call, buffer, inside)));
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
