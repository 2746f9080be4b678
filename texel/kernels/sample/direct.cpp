// The entry to sampling, and its direct paths: a 2D image or array in plain rows, with one filter and no anisotropy.
// A sample is one long chain of dependent steps, so these keep it in registers. They give the same bits as
// sample_in_stages, and fall back on its stages where a lane needs more.
#include "texel/kernels/sample/lod.h"
#include "texel/kernels/sample/nearest.h"
#include "texel/kernels/sample/squares.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

// What the instruction and the sampler add to two coordinates. The first two add nothing, and name both axes' mode.
enum class Extras { repeat_only, clamp_only, any };

TUFF_INLINE Extras choose_extras(const Sampler& sampler, base::ImageOptions options) {
  const std::array<Wrap, 3>& wraps = sampler.plan().wraps;
  if (options.arrayed || options.has_offset || sampler.state().unnormalized_coordinates || wraps[0] != wraps[1])
    return Extras::any;
  if (wraps[0] == Wrap::repeat) return Extras::repeat_only;
  return wraps[0] == Wrap::clamp ? Extras::clamp_only : Extras::any;
}

template <Extras Kind>
TUFF_INLINE Addressing direct_addressing(const ViewPlane& plane, const Sampler& sampler, const ImageCall& call) {
  constexpr Wrap wrap = Kind == Extras::repeat_only ? Wrap::repeat : Wrap::clamp;
  if constexpr (Kind != Extras::any) return {{wrap, wrap, wrap}, false, plane.is_power_of_two, 0};
  return {sampler.plan().wraps, sampler.state().unnormalized_coordinates, plane.is_power_of_two,
          static_cast<uint8_t>(call.options.has_offset ? 2 : 0)};
}

TUFF_INLINE void select_levels_directly(LevelSelection& selection, const ViewState& view, const Sampler& sampler,
                                        const ImageCall& call) {
  if (view.levels == 1 || sampler.plan().highest_level_steps == 0) return select_first_level(selection);
  const F32x16 lod = add_lod_bias(sampler, call, direct_lod(view, call));
  select_levels(selection, level_steps(sampler, call, LevelRange(view, sampler), lod), call.lanes);
}

__attribute__((noinline)) void load_broken_square(const ViewState& view, const Sampler& sampler, ImageCall& call,
                                                  const LevelChoice& choice, uint32_t levels_further, Square& square) {
  Sampling sampling(view, sampler, call);
  find_position(sampling);
  sampling.levels.choice = choice;
  load_square(sampling, levels_further, sampling.position, {sampling.has_layer ? sampling.layer : 0, 0}, call.lanes,
              false, square);
}

template <Extras Kind, bool IsOneLevel>
TUFF_INLINE void locate_directly(const ViewState& view, const Sampler& sampler, ImageCall& call,
                                 const LevelChoice& choice, uint32_t levels_further, Square& square) {
  const ViewPlane& plane = view.planes[0];
  const LevelLanes level = load_levels<IsOneLevel>(plane.levels.data() + levels_further, choice);
  Pairs pairs = find_pairs<false>(direct_addressing<Kind>(plane, sampler, call), call, plane, level,
                                  load_floats(call.coordinate[0]), load_floats(call.coordinate[1]));
  if ((pairs.broken_lanes & call.lanes) != 0)
    return load_broken_square(view, sampler, call, LevelChoice(choice), levels_further, square);
  if (Kind == Extras::any && call.options.arrayed)
    pairs = in_slice(pairs, level, nearest_layer(call.coordinate[2], view.layers));
  place_pairs(pairs, plane, call.lanes, square);
  if (view.levels == 1) prefetch_rows_below(plane, square.left_bytes[0].lane[15]);
}

template <Extras Kind, bool IsOneLevel>
TUFF_INLINE void locate_levels_directly(const ViewState& view, const Sampler& sampler, ImageCall& call,
                                        const LevelSelection& levels, Squares& squares) {
  squares.count = levels.blends ? 2 : 1;
  locate_directly<Kind, IsOneLevel>(view, sampler, call, levels.choice, 0, squares.list[0]);
  if (!levels.blends) return;
  squares.list[1].share = to_float(levels.next_weight) * (1.0F / weight_one);
  locate_directly<Kind, IsOneLevel>(view, sampler, call, levels.choice, 1, squares.list[1]);
}

template <Extras Kind>
__attribute__((noinline)) void sample_linear_directly(const ViewState& view, const Sampler& sampler, ImageCall& call) {
  LevelSelection levels;
  select_levels_directly(levels, view, sampler, call);
  Squares squares;
  if (levels.choice.spread == LevelChoice::Spread::one) {
    locate_levels_directly<Kind, true>(view, sampler, call, levels, squares);
  } else {
    locate_levels_directly<Kind, false>(view, sampler, call, levels, squares);
  }
  weigh_function(view.planes[0], sampler, call)(view.planes[0], sampler, call, squares);
}

template <Extras Kind>
__attribute__((noinline)) void sample_nearest_directly(const ViewState& view, const Sampler& sampler, ImageCall& call) {
  LevelSelection levels;
  select_levels_directly(levels, view, sampler, call);
  if (levels.blends) return sample_in_stages(view, sampler, call);
  const ViewPlane& plane = view.planes[0];
  const LevelLanes level = load_levels(plane.levels.data(), levels.choice);
  const Addressing addressing = direct_addressing<Kind>(plane, sampler, call);
  Mask16 outside = 0;
  const I32x16 x = nearest_index(Axis(addressing, call, level, 0), load_floats(call.coordinate[0]), outside);
  const I32x16 y = nearest_index(Axis(addressing, call, level, 1), load_floats(call.coordinate[1]), outside);
  if ((to_bits(outside) & call.lanes) != 0) return sample_in_stages(view, sampler, call);
  I32x16 offsets_bytes = level.offset_bytes + x * plane.layout.element_bytes + y * level.row_pitch_bytes;
  if (Kind == Extras::any && call.options.arrayed)
    offsets_bytes += nearest_layer(call.coordinate[2], view.layers) * level.slice_pitch_bytes;
  if (view.levels == 1) prefetch_rows_below<0>(plane, offsets_bytes[15]);
  give_nearest(plane, sampler, as<uint32_t>(offsets_bytes), call);
}

TUFF_INLINE void sample_by_best_path(const ViewState& view, const Sampler& sampler, ImageCall& call) {
  const SamplePath path = sampler.plan().path;
  if (view.is_direct && is_direct_instruction(call.options, view.holds_integers)) {
    const Extras extras = choose_extras(sampler, call.options);
    if (path == SamplePath::direct_linear && view.planes[0].loads_pairs) {
      if (extras == Extras::repeat_only) return sample_linear_directly<Extras::repeat_only>(view, sampler, call);
      if (extras == Extras::clamp_only) return sample_linear_directly<Extras::clamp_only>(view, sampler, call);
      return sample_linear_directly<Extras::any>(view, sampler, call);
    }
    if (path == SamplePath::direct_nearest && can_give_nearest(view.planes[0], call)) {
      if (extras == Extras::repeat_only) return sample_nearest_directly<Extras::repeat_only>(view, sampler, call);
      if (extras == Extras::clamp_only) return sample_nearest_directly<Extras::clamp_only>(view, sampler, call);
      return sample_nearest_directly<Extras::any>(view, sampler, call);
    }
  }
  sample_in_stages(view, sampler, call);
}

}  // namespace

void sample_view(const ViewState& view, const Sampler& sampler, ImageCall& call) {
  sample_by_best_path(view, sampler, call);
}

void sample_image(const DeviceTables* tables, ImageCall* call) {
  const ViewState* view = find_view(*tables, *call);
  const Sampler* sampler = find_sampler(*tables, *call);
  if (view == nullptr || sampler == nullptr) return give_zeros(*call);
  sample_by_best_path(*view, *sampler, *call);
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
