// The first stages of a sample in any state: position, footprint and levels.
#include "texel/kernels/sample/lod.h"
#include "texel/kernels/sample/squares.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

TUFF_INLINE void find_cube_position(Sampling& sampling) {
  const ImageCall& call = sampling.call;
  const Vector3 direction{load_floats(call.coordinate[0]), load_floats(call.coordinate[1]),
                          load_floats(call.coordinate[2])};
  const CubeFaces faces = CubeFaces::facing(direction);
  const FaceVector on_face = faces.to_face(direction);
  sampling.position = {fma(on_face.s / on_face.outward, 0.5F, 0.5F), fma(on_face.t / on_face.outward, 0.5F, 0.5F),
                       0.0F};
  sampling.face = faces.number();
  sampling.addressing.offset_axes = 0;
  if (sampling.sampler.state().seamless_cube) sampling.addressing.wraps = {Wrap::cube, Wrap::cube, Wrap::cube};
  sampling.has_layer = true;
  const uint32_t layers = sampling.view.layers;
  sampling.layer = min(sampling.face, static_cast<int32_t>(layers) - 1);
  if (call.options.arrayed && layers >= 6) sampling.layer += nearest_layer(call.coordinate[3], layers / 6) * 6;
}

TUFF_INLINE void find_position_inline(Sampling& sampling) {
  const ImageCall& call = sampling.call;
  const ImageDim dim = call.options.dim;
  const uint8_t axes = dim == ImageDim::d1 ? 1 : dim == ImageDim::d3 ? 3 : 2;
  sampling.addressing = {sampling.sampler.plan().wraps, sampling.sampler.state().unnormalized_coordinates,
                         sampling.plane->is_power_of_two, call.options.has_offset ? axes : uint8_t{0}};
  sampling.is_3d = dim == ImageDim::d3;
  if (dim == ImageDim::cube) return find_cube_position(sampling);
  if (dim == ImageDim::d1) sampling.addressing.wraps[1] = Wrap::clamp;
  sampling.position = {load_floats(call.coordinate[0]), axes > 1 ? load_floats(call.coordinate[1]) : 0.5F,
                       axes > 2 ? load_floats(call.coordinate[2]) : 0.0F};
  sampling.has_layer = call.options.arrayed && !sampling.is_3d;
  if (sampling.has_layer) sampling.layer = nearest_layer(call.coordinate[axes], sampling.view.layers);
}

// Returns the level of detail, and spreads the taps if an active lane has several.
TUFF_INLINE F32x16 find_lod(Sampling& sampling, Footprint& footprint) {
  const ImageCall& call = sampling.call;
  const LodMode mode = call.options.lod_mode;
  const bool is_anisotropic = sampling.sampler.state().max_anisotropy > 1;
  if (mode == LodMode::none || mode == LodMode::given ||
      (mode != LodMode::gradient && call.options.dim == ImageDim::d2 && !is_anisotropic)) {
    return direct_lod(sampling.view, call);
  }
  footprint = measure_footprint(sampling);
  if (!is_anisotropic || sampling.view.holds_integers) return footprint.lod;
  const Mask16 is_spread = footprint.tap_count > 1.0F;
  if ((to_bits(is_spread) & call.lanes) != 0) {
    // A gradient that is not finite must not move a single tap.
    TUFF_UNROLL for (F32x16& side : footprint.long_side) side = select(is_spread, side, 0.0F);
    sampling.spread = &footprint;
  }
  return footprint.lod;
}

TUFF_INLINE void locate_in_stages(const ViewState& view, const Sampler& sampler, ImageCall& call, Squares& squares) {
  Sampling sampling(view, sampler, call);
  find_position_inline(sampling);
  const SamplerState& state = sampler.state();
  const auto linear_if = [](VkFilter filter) { return Mask16(filter == VK_FILTER_NEAREST ? 0 : -1); };
  const bool has_two_filters = state.min_filter != state.mag_filter;
  Mask16 is_linear = linear_if(state.min_filter);
  Footprint footprint;
  const LevelRange range(view, sampler);
  if (range.highest == 0 && sampler.plan().path != SamplePath::in_stages) {
    select_first_level(sampling.levels);
  } else {
    const F32x16 lod = add_lod_bias(sampler, call, find_lod(sampling, footprint));
    select_levels(sampling.levels, level_steps(sampler, call, range, lod), call.lanes);
    if (has_two_filters)
      is_linear = select(clamp_lod(sampler, call, lod) <= 0.0F, linear_if(state.mag_filter), is_linear);
  }
  if (view.has_conversion) {
    filter_ycbcr(sampling, is_linear, squares);
  } else if (has_two_filters) {
    filter_lanes(sampling, is_linear, squares);
  } else {
    state.min_filter == VK_FILTER_NEAREST ? filter_nearest(sampling, squares) : filter_linear(sampling, squares);
  }
}

}  // namespace

void find_position(Sampling& sampling) { find_position_inline(sampling); }

// Vulkan leaves an integer sampler on a view of floats undefined. The value serves better than its bits would.
void convert_if_mistyped(const ViewState& view, ImageCall& call) {
  if (call.options.wants_integers == 0 || view.holds_integers) return;
  for (LaneWords& channel : call.texel) store(&channel, truncate_to_int(load_floats(channel)));
}

void sample_in_stages(const ViewState& view, const Sampler& sampler, Calls calls) {
  if (view.planes[0].texels == nullptr) return give_zeros(calls);
  Squares squares(sampler);
  for (ImageCall* call : calls) locate_in_stages(view, sampler, *call, squares);
  squares.finish();
  if (calls[0]->options.wants_integers == 0) return;
  for (ImageCall* call : calls) convert_if_mistyped(view, *call);
}

void query_lod(const DeviceTables* tables, ImageCall* call) {
  const ViewState* view = find_view(*tables, *call);
  const Sampler* sampler = find_sampler(*tables, *call);
  if (view == nullptr || sampler == nullptr) return give_zeros(*call);
  Sampling sampling(*view, *sampler, *call);
  find_position(sampling);
  const F32x16 lod = add_lod_bias(*sampler, *call, measure_footprint(sampling).lod);
  const F32x16 level =
      clamp(clamp_lod(*sampler, *call, lod), view->min_lod, static_cast<float>(static_cast<int32_t>(view->levels) - 1));
  // In the steps that a sample takes, or a program would see a share of a level that is never read.
  const F32x16 blended = to_float(round_to_int(level * static_cast<float>(weight_one))) * (1.0F / weight_one);
  store(call->texel.data(), sampler->plan().blends_levels ? blended : abs(ceil(level - 0.5F)));
  store(&call->texel[1], lod);
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
