// The first stages of a sample in any state: position, footprint and levels.
#include <memory>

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
  measure_footprint(sampling, footprint);
  if (!is_anisotropic || sampling.view.holds_integers) return footprint.lod;
  const Mask16 is_spread = footprint.tap_count > 1.0F;
  // A gradient that is not finite must not move a single tap.
  TUFF_UNROLL for (F32x16& side : footprint.long_side) side = select(is_spread, side, 0.0F);
  sampling.spread = (to_bits(is_spread) & call.lanes) != 0 ? &footprint : nullptr;
  return footprint.lod;
}

// What one call carries from each stage to the next.
struct StagedCall {
  TUFF_INLINE StagedCall() {}  // NOLINT(modernize-use-equals-default): that would have to construct `sampling`.

  union {
    Sampling sampling;
  };
  Footprint footprint;
  F32x16 lod;
  I32x16 level_steps;
};

TUFF_INLINE void locate_squares(StagedCall& staged, bool has_levels, Squares& squares) {
  Sampling& sampling = staged.sampling;
  const SamplerState& state = sampling.sampler.state();
  has_levels ? select_levels(sampling.levels, staged.level_steps, sampling.call.lanes)
             : select_first_level(sampling.levels);
  const auto linear_if = [](VkFilter filter) { return Mask16(filter == VK_FILTER_NEAREST ? 0 : -1); };
  const bool has_two_filters = state.min_filter != state.mag_filter;
  Mask16 is_linear = linear_if(state.min_filter);
  if (has_two_filters && has_levels)
    is_linear =
        select(clamp_lod(sampling.sampler, sampling.call, staged.lod) <= 0.0F, linear_if(state.mag_filter), is_linear);
  if (sampling.view.has_conversion) {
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
  // The steps of one call wait for each other, so each stage is a loop of its own, whose turns the CPU overlaps.
  std::array<StagedCall, base::most_joined_calls> room;
  const std::span staged(room.data(), calls.size());
  for (size_t i = 0; i < calls.size(); ++i)
    find_position_inline(*std::construct_at(&staged[i].sampling, view, sampler, *calls[i]));
  const LevelRange range(view, sampler);
  const bool has_levels = range.highest != 0 || sampler.plan().path == SamplePath::in_stages;
  if (has_levels) {
    for (StagedCall& each : staged) each.lod = find_lod(each.sampling, each.footprint);
    for (StagedCall& each : staged) {
      each.lod = add_lod_bias(sampler, each.sampling.call, each.lod);
      each.level_steps = level_steps(sampler, each.sampling.call, range, each.lod);
    }
  }
  Squares squares(sampler);
  for (StagedCall& each : staged) locate_squares(each, has_levels, squares);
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
  Footprint footprint;
  measure_footprint(sampling, footprint);
  const F32x16 lod = add_lod_bias(*sampler, *call, footprint.lod);
  const F32x16 level =
      clamp(clamp_lod(*sampler, *call, lod), view->min_lod, static_cast<float>(static_cast<int32_t>(view->levels) - 1));
  // In the steps that a sample takes, or a program would see a share of a level that is never read.
  const F32x16 blended = to_float(round_to_int(level * static_cast<float>(weight_one))) * (1.0F / weight_one);
  store(call->texel.data(), sampler->plan().blends_levels ? blended : abs(ceil(level - 0.5F)));
  store(&call->texel[1], lod);
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
