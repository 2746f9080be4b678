// The entry to sampling, and its direct paths: a 2D image or array, with one filter and no anisotropy.
// A sample is one long chain of dependent steps, so these keep it in registers. They give the same bits as
// sample_in_stages, and fall back on its stages where a lane needs more.
#include "texel/kernels/sample/lod.h"
#include "texel/kernels/sample/nearest.h"
#include "texel/kernels/sample/squares.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

// What the instruction and the sampler add to two coordinates. The first two add nothing, and name both axes' mode.
enum class Extras { repeat_only, clamp_only, any };

template <Extras Kind>
TUFF_INLINE Addressing direct_addressing(const ViewPlane& plane, const Sampler& sampler, const ImageCall& call) {
  constexpr Wrap wrap = Kind == Extras::repeat_only ? Wrap::repeat : Wrap::clamp;
  if constexpr (Kind != Extras::any) return {{wrap, wrap, wrap}, false, plane.is_power_of_two, 0};
  return {sampler.plan().wraps, sampler.state().unnormalized_coordinates, plane.is_power_of_two,
          static_cast<uint8_t>(call.options.has_offset ? 2 : 0)};
}

TUFF_INLINE bool stays_on_first_level(const ViewState& view, const Sampler& sampler) {
  return view.levels == 1 || sampler.plan().highest_level_steps == 0;
}

TUFF_INLINE void select_levels_directly(LevelSelection& selection, const ViewState& view, const Sampler& sampler,
                                        const ImageCall& call) {
  const SamplerPlan& plan = sampler.plan();
  F32x16 lod;
  if (call.options.lod_mode == LodMode::implicit) {
    const F32x16 steps_squared = quad_steps_squared(view, call);
    // A magnified texture needs no logarithm, unless something raises its level.
    const bool is_magnified = (call.lanes & ~to_bits(steps_squared <= float{weight_one * weight_one})) == 0;
    if (is_magnified && plan.lod_bias <= 0 && plan.lowest_level_steps == 0 && !call.options.has_min_lod)
      return select_first_level(selection);
    lod = to_lod(steps_squared);
  } else {
    lod = direct_lod(view, call);
  }
  select_levels(selection, level_steps(sampler, call, LevelRange(view, sampler), add_lod_bias(sampler, call, lod)),
                call.lanes);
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
  const SquareSteps steps = find_steps<false>(direct_addressing<Kind>(plane, sampler, call), call, level,
                                              load_floats(call.coordinate[0]), load_floats(call.coordinate[1]));
  const bool arrayed = Kind == Extras::any && call.options.arrayed;
  const SquarePicture picture{level, IsOneLevel ? &plane.levels[choice.common + levels_further] : nullptr, arrayed,
                              arrayed ? nearest_layer(call.coordinate[2], view.layers) : 0};
  if (!place_square(plane, sampler, steps, picture, call.lanes, square))
    load_broken_square(view, sampler, call, LevelChoice(choice), levels_further, square);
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
__attribute__((noinline)) void sample_linear_levels(const ViewState& view, const Sampler& sampler, ImageCall& call) {
  LevelSelection levels;
  select_levels_directly(levels, view, sampler, call);
  Squares squares;
  if (levels.choice.spread == LevelChoice::Spread::one) {
    locate_levels_directly<Kind, true>(view, sampler, call, levels, squares);
    prefetch_block_below<2>(view.planes[0], squares.list[0]);
    if (levels.blends) prefetch_block_below<1>(view.planes[0], squares.list[1]);
  } else {
    locate_levels_directly<Kind, false>(view, sampler, call, levels, squares);
  }
  weigh_function(view.planes[0], sampler, call)(view.planes[0], sampler, call, squares);
}

template <Extras Kind>
void sample_linear(const ViewState& view, const Sampler& sampler, ImageCall& call) {
  if (!stays_on_first_level(view, sampler)) return sample_linear_levels<Kind>(view, sampler, call);
  LevelChoice choice;
  choose_one_level(choice, 0);
  Squares squares;
  squares.count = 1;
  locate_directly<Kind, true>(view, sampler, call, choice, 0, squares.list[0]);
  prefetch_block_below<1>(view.planes[0], squares.list[0]);
  weigh_function(view.planes[0], sampler, call)(view.planes[0], sampler, call, squares);
}

template <Extras Kind>
void sample_nearest(const ViewState& view, const Sampler& sampler, ImageCall& call) {
  LevelSelection levels;
  stays_on_first_level(view, sampler) ? select_first_level(levels)
                                      : select_levels_directly(levels, view, sampler, call);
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
  if (view.levels == 1) prefetch_rows_below(plane, offsets_bytes[15]);
  give_nearest(plane, sampler, as<uint32_t>(offsets_bytes), call);
}

// By SamplePath.
constexpr std::array sample_functions{
    sample_in_stages,           sample_linear<Extras::repeat_only>,  sample_linear<Extras::clamp_only>,
    sample_linear<Extras::any>, sample_nearest<Extras::repeat_only>, sample_nearest<Extras::clamp_only>,
    sample_nearest<Extras::any>};

TUFF_INLINE void sample_by_best_path(const ViewState& view, const Sampler& sampler, ImageCall& call) {
  const base::ImageOptions& options = call.options;
  const auto path = static_cast<size_t>(sampler.plan().paths[options.has_offset || options.arrayed ? 1 : 0]);
  const uint32_t served = view.direct_paths[options.has_reference ? 1 : 0][options.wants_integers != 0 ? 1 : 0];
  if (!is_direct_instruction(options) || (served >> path & 1U) == 0) return sample_in_stages(view, sampler, call);
  sample_functions[path](view, sampler, call);
}

}  // namespace

void sample_view(const ViewState& view, const Sampler& sampler, ImageCall& call) {
  sample_by_best_path(view, sampler, call);
}

void sample_image(const DeviceTables* tables, ImageCall* call) {
  // A view with no memory has no direct path.
  const auto* view = static_cast<const ImageView*>(tables->image_views[call->image.view_index % base::table_size]);
  const Sampler* sampler = find_sampler(*tables, *call);
  if (view == nullptr || sampler == nullptr) return give_zeros(*call);
  sample_by_best_path(view->state(), *sampler, *call);
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
