// The stages of a sample in order: position, footprint, levels, filter.
#include "texel/kernels/sample/lod.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

TUFF_INLINE I32x16 nearest_layer(const LaneWords& coordinate, uint32_t count) {
  return round_to_int(clamp(load_floats(coordinate), 0.0F, static_cast<float>(static_cast<int32_t>(count) - 1)));
}

void find_cube_position(Sampling& sampling) {
  const ImageCall& call = sampling.call;
  const Vector3 direction{load_floats(call.coordinate[0]), load_floats(call.coordinate[1]),
                          load_floats(call.coordinate[2])};
  const CubeFaces faces = CubeFaces::facing(direction);
  const FaceVector on_face = faces.to_face(direction);
  sampling.position[0] = fma(on_face.s / on_face.outward, 0.5F, 0.5F);
  sampling.position[1] = fma(on_face.t / on_face.outward, 0.5F, 0.5F);
  sampling.face = faces.number();
  sampling.is_seamless_cube = sampling.sampler.state().seamless_cube;
  sampling.has_layer = true;
  const uint32_t layers = sampling.view.planes[0].levels[0].depth;
  const I32x16 cube = call.options.arrayed && layers >= 6 ? nearest_layer(call.coordinate[3], layers / 6) : 0;
  sampling.layer = min(cube * 6 + sampling.face, static_cast<int32_t>(layers) - 1);
}

TUFF_INLINE void find_position(Sampling& sampling) {
  const ImageCall& call = sampling.call;
  const ImageDim dim = call.options.dim;
  sampling.axes = dim == ImageDim::d1 ? 1 : dim == ImageDim::d3 ? 3 : 2;
  if (dim == ImageDim::cube) return find_cube_position(sampling);
  sampling.is_seamless_cube = false;
  sampling.position[0] = load_floats(call.coordinate[0]);
  sampling.position[1] = dim == ImageDim::d1 ? 0.5F : load_floats(call.coordinate[1]);
  if (dim == ImageDim::d3) sampling.position[2] = load_floats(call.coordinate[2]);
  sampling.has_layer = call.options.arrayed && dim != ImageDim::d3;
  if (sampling.has_layer)
    sampling.layer = nearest_layer(call.coordinate[sampling.axes], sampling.view.planes[0].levels[0].depth);
}

// Gives `lanes` the result of `filter`, and keeps the others'.
template <class Filter>
void refilter_lanes(const Sampling& sampling, uint32_t lanes, Filter filter) {
  const Texels earlier = read_result(sampling.call);
  filter(sampling);
  const Mask16 mask = to_mask(lanes);
  for (int i = 0; i < 4; ++i)
    store(&sampling.call.texel[i], select(mask, load_words(sampling.call.texel[i]), earlier[i]));
}

TUFF_INLINE uint32_t filter_nearest(const Sampling& sampling) {
  if (!sampling.view.format->is_compressed()) return filter_direct_nearest(sampling);
  filter_general(sampling);
  return 0;
}

uint32_t filter_mixed(const Sampling& sampling) {
  const uint32_t linear = to_bits(linear_lanes(sampling)) & sampling.call.lanes;
  if (linear == 0) return filter_nearest(sampling);
  uint32_t left = filter_direct_linear(sampling) & linear;
  if (linear != sampling.call.lanes) {
    refilter_lanes(sampling, ~linear, [&](const Sampling& same) { left |= filter_nearest(same) & ~linear; });
  }
  return left;
}

TUFF_INLINE void run_filter(const Sampling& sampling) {
  const ViewState& view = sampling.view;
  const SamplerClass sampler_class = sampling.sampler.sampler_class();
  if (view.view_class == ViewClass::general || sampler_class == SamplerClass::general ||
      (sampling.axes == 3 && view.type != VK_IMAGE_VIEW_TYPE_3D)) {
    return view.has_conversion ? filter_ycbcr(sampling) : filter_general(sampling);
  }
  const uint32_t left = sampler_class == SamplerClass::linear    ? filter_direct_linear(sampling)
                        : sampler_class == SamplerClass::nearest ? filter_nearest(sampling)
                                                                 : filter_mixed(sampling);
  if (left != 0) refilter_lanes(sampling, left, filter_general);
}

// Spreads each lane's taps evenly along the long side of its footprint.
void filter_anisotropic(Sampling& sampling, const Footprint& footprint) {
  const Vector3 centre{sampling.position[0], sampling.position[1], sampling.axes == 3 ? sampling.position[2] : 0.0F};
  const VkSamplerReductionMode reduction = sampling.sampler.state().reduction;
  const F32x16 spacing = 1.0F / footprint.tap_count;
  const Mask16 is_spread = footprint.tap_count > 1.0F;
  Lanes4<float> result{};
  for (int index = 0;; ++index) {
    const auto tap = static_cast<float>(index);
    const Mask16 wanted = footprint.tap_count > tap;
    if ((to_bits(wanted) & sampling.call.lanes) == 0) break;
    const F32x16 along = (tap + 0.5F) * spacing - 0.5F;
    for (uint32_t axis = 0; axis < sampling.axes; ++axis) {
      sampling.position[axis] =
          select(wanted & is_spread, fma(footprint.long_side[axis], along, centre[axis]), centre[axis]);
    }
    run_filter(sampling);
    const float share = 1 / (tap + 1);
    TUFF_UNROLL for (int i = 0; i < 4; ++i) {
      F32x16 value = load_floats(sampling.call.texel[i]);
      if (index > 0 && reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE) {
        value = fma(value - result[i], share, result[i]);  // A running mean keeps a flat colour exact.
      } else if (index > 0) {
        value = reduction == VK_SAMPLER_REDUCTION_MODE_MIN ? min(value, result[i]) : max(value, result[i]);
      }
      result[i] = select(wanted, value, result[i]);
    }
  }
  for (int i = 0; i < 4; ++i) store(&sampling.call.texel[i], result[i]);
}

// For footprints that the quads' own differences do not give at once.
void sample_by_footprint(Sampling& sampling) {
  const Footprint footprint = measure_footprint(sampling);
  select_levels(sampling, footprint.lod);
  if (sampling.sampler.state().max_anisotropy > 1 && (to_bits(footprint.tap_count > 1.0F) & sampling.call.lanes) != 0 &&
      !sampling.view.format->is_integer()) {
    return filter_anisotropic(sampling, footprint);
  }
  run_filter(sampling);
}

TUFF_INLINE void run_stages(const ViewState& view, const Sampler& sampler, ImageCall& call) {
  Sampling sampling(view, sampler, call);
  find_position(sampling);
  const LodMode mode = call.options.lod_mode;
  const bool has_footprint = mode != LodMode::none && mode != LodMode::given;
  const bool is_anisotropic = has_footprint && sampler.state().max_anisotropy > 1;
  if (reads_one_level(view, sampler) && sampler.sampler_class() <= SamplerClass::linear && !is_anisotropic) {
    select_first_level(sampling);
    sampling.magnified = -1;
  } else if (!has_footprint || (mode != LodMode::gradient && call.options.dim == ImageDim::d2 && !is_anisotropic)) {
    select_levels_directly(sampling);
  } else {
    return sample_by_footprint(sampling);
  }
  run_filter(sampling);
}

// Vulkan leaves an integer sampler on a view of floats undefined. The value serves better than its bits would.
TUFF_INLINE void convert_if_mistyped(const ViewState& view, ImageCall& call) {
  if (call.options.wants_integers == 0 || view.format->is_integer()) return;
  for (LaneWords& channel : call.texel) store(&channel, truncate_to_int(load_floats(channel)));
}

__attribute__((noinline)) void sample_in_stages(const ViewState& view, const Sampler& sampler, ImageCall& call) {
  run_stages(view, sampler, call);
  convert_if_mistyped(view, call);
}

// A 2D sample of an uncompressed format that a direct filter serves, with nothing added.
TUFF_INLINE bool is_plain(const ViewState& view, const Sampler& sampler, const base::ImageOptions& options) {
  return sampler.is_plain() && view.view_class != ViewClass::general && !view.format->is_compressed() &&
         options.dim == ImageDim::d2 && options.lod_mode != LodMode::gradient && !options.arrayed &&
         !options.has_offset && options.wants_integers == 0;
}

}  // namespace

void sample_view(const ViewState& view, const Sampler& sampler, ImageCall& call) { run_stages(view, sampler, call); }

void sample_image(const DeviceTables* tables, ImageCall* call) {
  const ViewState* view = find_view(*tables, *call);
  const Sampler* sampler = find_sampler(*tables, *call);
  if (view == nullptr || sampler == nullptr) return give_zeros(*call);
  if (is_plain(*view, *sampler, call->options)) {
    const VkSamplerAddressMode mode = sampler->state().address_modes[0];
    if (mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE) return sample_plain_clamped(*view, *sampler, *call);
    if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT && view->is_power_of_two)
      return sample_plain_repeated(*view, *sampler, *call);
  }
  sample_in_stages(*view, *sampler, *call);
}

void gather_image(const DeviceTables* tables, ImageCall* call) {
  const ViewState* view = find_view(*tables, *call);
  const Sampler* sampler = find_sampler(*tables, *call);
  if (view == nullptr || sampler == nullptr || view->min_lod >= 1) return give_zeros(*call);
  Sampling sampling(*view, *sampler, *call);
  find_position(sampling);
  select_first_level(sampling);
  sampling.axes = 2;
  gather_general(sampling);
  convert_if_mistyped(*view, *call);
}

void query_lod(const DeviceTables* tables, ImageCall* call) {
  const ViewState* view = find_view(*tables, *call);
  const Sampler* sampler = find_sampler(*tables, *call);
  if (view == nullptr || sampler == nullptr) return give_zeros(*call);
  Sampling sampling(*view, *sampler, *call);
  find_position(sampling);
  const F32x16 lod = add_lod_bias(sampling, measure_footprint(sampling).lod);
  store(call->texel.data(), level_for_lod(sampling, clamp_lod(sampling, lod)));
  store(&call->texel[1], lod);
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
