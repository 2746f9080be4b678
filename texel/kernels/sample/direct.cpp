// The entry to sampling, and its direct paths: a 2D image, an array or one level of a 3D image, with one filter and no
// anisotropy. Each of their steps is a short loop over the calls, whose turns the CPU overlaps. They give the same bits
// as sample_in_stages, and fall back on its stages where a lane needs more.
#include "texel/kernels/sample/lod.h"
#include "texel/kernels/sample/nearest.h"
#include "texel/kernels/sample/squares.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

// The first two name the mode of both axes, whose coordinates are normalised.
enum class Modes { repeat, clamp, any };

template <Modes Kind>
TUFF_INLINE Addressing direct_addressing(const ViewPlane& plane, const Sampler& sampler, base::ImageOptions options) {
  constexpr Wrap wrap = Kind == Modes::repeat ? Wrap::repeat : Wrap::clamp;
  const auto offset_axes = static_cast<uint8_t>(options.has_offset ? 2 : 0);
  if constexpr (Kind != Modes::any) return {{wrap, wrap, wrap}, false, plane.is_power_of_two, offset_axes};
  return {sampler.plan().wraps, sampler.state().unnormalized_coordinates, plane.is_power_of_two, offset_axes};
}

using LevelSteps = std::array<I32x16, base::most_joined_calls>;

// A quad then has one level, so four calls share a vector.
TUFF_INLINE bool find_implicit_steps(const ViewState& view, const Sampler& sampler, Calls calls, LevelSteps& steps) {
  Mask16 is_minified = 0;
  for (size_t i = 0; i < calls.size(); i += 4) {
    const auto call = [&](size_t further) { return calls[std::min(i + further, calls.size() - 1)]; };
    const F32x16 steps_squared = i + 1 == calls.size() ? quad_steps_squared(view, *call(0))
                                                       : quad_steps_squared(view, {call(0), call(1), call(2), call(3)});
    is_minified |= ~(steps_squared <= float{weight_one * weight_one});
    steps[i] = as<int32_t>(steps_squared);
  }
  // A magnified texture needs no logarithm, unless something raises its level.
  if (!any(is_minified) && sampler.plan().lod_bias <= 0 && sampler.plan().lowest_level_steps == 0) return false;
  const LevelRange range(view, sampler);
  I32x16 raised = 0;
  for (size_t i = 0; i < calls.size(); i += 4) {
    const I32x16 four = level_steps(sampler, *calls[0], range, to_lod(as<float>(steps[i])) + sampler.plan().lod_bias);
    steps[i] = broadcast_in_quads<0>(four);
    steps[i + 1] = broadcast_in_quads<1>(four);
    steps[i + 2] = broadcast_in_quads<2>(four);
    steps[i + 3] = broadcast_in_quads<3>(four);
    raised |= four;
  }
  return any(raised != 0);
}

// Returns false, and may leave `steps` unset, if no active lane reads any level but the first.
__attribute__((noinline)) bool find_level_steps(const ViewState& __restrict view, const Sampler& __restrict sampler,
                                                Calls calls, LevelSteps& __restrict steps) {
  const base::ImageOptions options = calls[0]->options;
  if (options.lod_mode == LodMode::implicit && !options.has_min_lod)
    return find_implicit_steps(view, sampler, calls, steps);
  const LevelRange range(view, sampler);
  uint32_t raised = 0;
  for (size_t i = 0; i < calls.size(); ++i) {
    const ImageCall& call = *calls[i];
    steps[i] = level_steps(sampler, call, range, add_lod_bias(sampler, call, direct_lod(view, call)));
    raised |= call.lanes & to_bits(steps[i] != 0);
  }
  return raised != 0;
}

TUFF_INLINE bool has_levels(const ViewState& view, const Sampler& sampler) {
  return view.levels != 1 && sampler.plan().highest_level_steps != 0;
}

TUFF_INLINE bool leaves_first_level(const ViewState& view, const Sampler& sampler, Calls calls, LevelSteps& steps) {
  return has_levels(view, sampler) && find_level_steps(view, sampler, calls, steps);
}

__attribute__((noinline)) void load_broken_square(const ViewState& view, const Sampler& sampler, I32x16 levels,
                                                  uint32_t levels_further, Square& square) {
  ImageCall& call = *square.call;
  Sampling sampling(view, sampler, call);
  find_position(sampling);
  choose_levels(sampling.levels.choice, levels, call.lanes);
  load_square(sampling, levels_further, sampling.position, {sampling.has_layer ? sampling.layer : 0, 0}, call.lanes,
              false, square);
}

// `IsPlain` is for an instruction with no offset and no layer.
template <Modes Kind, bool IsPlain>
class DirectLocator {
 public:
  TUFF_INLINE DirectLocator(const ViewState& view, const Sampler& sampler, base::ImageOptions options, Squares& squares)
      : view_(view),
        plane_(view.planes[0]),
        sampler_(sampler),
        squares_(squares),
        addressing_(direct_addressing<Kind>(plane_, sampler, IsPlain ? base::ImageOptions{} : options)),
        arrayed_(!IsPlain && options.arrayed) {}

  TUFF_INLINE void locate_in_first_level(Calls calls) {
    const LevelLanes level = load_first_level(plane_);
    for (ImageCall* call : calls) {
      Square& square = squares_.add(*call, true);
      if (!place(*call, level, plane_.levels.data(), square)) load_broken_square(view_, sampler_, 0, 0, square);
    }
  }

  TUFF_INLINE void locate_in_levels(Calls calls, const LevelSteps& steps) {
    // The map of blocks holds one level at a time.
    const bool looks_up_lanes = permutes_quickly && plane_.square_path == SquarePath::pairs;
    for (size_t i = 0; i < calls.size(); ++i) {
      ImageCall& call = *calls[i];
      LevelChoice choice;
      if (looks_up_lanes) {
        store(&choice.per_lane, steps[i] >> weight_bits);
        locate_levels<KnownSpread::any>(call, steps[i], choice);
      } else {
        choose_levels(choice, steps[i] >> weight_bits, call.lanes);
        locate_levels<KnownSpread::unknown>(call, steps[i], choice);
      }
    }
  }

 private:
  TUFF_INLINE bool place(const ImageCall& call, const LevelLanes& level, const ViewLevel* shared,
                         Square& square) const {
    const SquareSteps steps =
        find_steps<false>(addressing_, call, level, load_floats(call.coordinate[0]), load_floats(call.coordinate[1]));
    const SquarePicture picture{level, shared, arrayed_,
                                arrayed_ ? nearest_layer(call.coordinate[2], view_.layers) : 0};
    return place_square(plane_, sampler_, steps, picture, call.lanes, square);
  }

  template <KnownSpread Known>
  TUFF_INLINE void locate_levels(ImageCall& call, const I32x16& steps, const LevelChoice& choice) {
    const auto add = [&](uint32_t further) __attribute__((always_inline)) -> Square& {
      Square& square = squares_.add(call, further == 0);
      const bool is_shared = Known != KnownSpread::any && choice.spread == LevelChoice::Spread::one;
      if (!place(call, load_levels<Known>(plane_, choice, further),
                 is_shared ? &plane_.levels[choice.common + further] : nullptr, square))
        load_broken_square(view_, sampler_, steps >> weight_bits, further, square);
      return square;
    };
    add(0);
    const I32x16 next_weight = steps & (weight_one - 1);
    if ((to_bits(next_weight != 0) & call.lanes) == 0) return;
    add(1).share = to_float(next_weight) * (1.0F / weight_one);
  }

  const ViewState& view_;
  const ViewPlane& plane_;
  const Sampler& sampler_;
  Squares& squares_;
  Addressing addressing_;
  bool arrayed_;
};

template <Modes Kind, bool IsPlain>
__attribute__((noinline)) void locate_directly(const ViewState& __restrict view, const Sampler& __restrict sampler,
                                               Calls calls, Squares& __restrict squares) {
  DirectLocator<Kind, IsPlain> locator(view, sampler, calls[0]->options, squares);
  LevelSteps steps;
  leaves_first_level(view, sampler, calls, steps) ? locator.locate_in_levels(calls, steps)
                                                  : locator.locate_in_first_level(calls);
}

template <Modes Kind>
void sample_linear(const ViewState& view, const Sampler& sampler, Calls calls) {
  Squares squares(sampler);
  squares.weigh_with(view.planes[0], weigh_function(view.planes[0], sampler, *calls[0]));
  const base::ImageOptions options = calls[0]->options;
  options.has_offset || options.arrayed ? locate_directly<Kind, false>(view, sampler, calls, squares)
                                        : locate_directly<Kind, true>(view, sampler, calls, squares);
  const std::span<const Square> located = squares.waiting();
  // In a loop of their own, where they need not wait for their addresses. The finer of two levels has more than one
  // texel to a pixel.
  for (size_t i = 0; i < located.size() && view.planes[0].is_large; ++i) {
    const bool is_finer = i + 1 < located.size() && !located[i + 1].is_first;
    is_finer ? prefetch_block_below<2>(view.planes[0], located[i])
             : prefetch_block_below<1>(view.planes[0], located[i]);
  }
  squares.finish();
}

// `IsPlain` is for the first level, and an instruction with no offset and no layer.
template <Modes Kind, bool IsPlain>
TUFF_INLINE void locate_nearest(const ViewState& view, const Sampler& sampler, Calls calls, const LevelSteps* steps,
                                TexelReads& reads) {
  const ViewPlane& plane = view.planes[0];
  const base::ImageOptions options = IsPlain ? base::ImageOptions{} : calls[0]->options;
  const Addressing addressing = direct_addressing<Kind>(plane, sampler, options);
  const LevelLanes first_level = load_first_level(plane);
  for (size_t i = 0; i < calls.size(); ++i) {
    ImageCall& call = *calls[i];
    LevelSelection levels;
    !IsPlain&& steps != nullptr ? select_levels(levels, (*steps)[i], call.lanes) : select_first_level(levels);
    const LevelLanes level = IsPlain ? first_level : load_levels(plane, levels.choice);
    Mask16 outside = 0;
    const I32x16 x = nearest_index(Axis(addressing, call, level, 0), load_floats(call.coordinate[0]), outside);
    const I32x16 y = nearest_index(Axis(addressing, call, level, 1), load_floats(call.coordinate[1]), outside);
    if (levels.blends || (Kind == Modes::any && (to_bits(outside) & call.lanes) != 0)) [[unlikely]] {
      sample_in_stages(view, sampler, calls.subspan(i, 1));
      continue;
    }
    I32x16 offsets_bytes = level.offset_bytes + x * plane.layout.element_bytes + y * level.row_pitch_bytes;
    if (options.arrayed) offsets_bytes += nearest_layer(call.coordinate[2], view.layers) * level.slice_pitch_bytes;
    reads.add(call, as<uint32_t>(offsets_bytes), all_lanes);
  }
}

template <Modes Kind>
void sample_nearest(const ViewState& __restrict view, const Sampler& __restrict sampler, Calls calls) {
  const ViewPlane& plane = view.planes[0];
  const base::ImageOptions options = calls[0]->options;
  LevelSteps steps;
  const bool has_steps = leaves_first_level(view, sampler, calls, steps);
  TexelReads reads;
  has_steps || options.has_offset || options.arrayed
      ? locate_nearest<Kind, false>(view, sampler, calls, has_steps ? &steps : nullptr, reads)
      : locate_nearest<Kind, true>(view, sampler, calls, nullptr, reads);
  give_nearest(plane, sampler, reads.all());
  if (view.levels == 1) prefetch_rows_below(plane, reads.all());
}

// The first level of a 3D image, under a linear filter.
template <Modes Kind>
void sample_volume(const ViewState& __restrict view, const Sampler& __restrict sampler, Calls calls) {
  const ViewPlane& plane = view.planes[0];
  const LevelLanes level = load_first_level(plane);
  const Addressing addressing = direct_addressing<Kind>(plane, sampler, {});
  Squares squares(sampler);
  squares.weigh_with(plane, weigh_function(plane, sampler, *calls[0]));
  for (ImageCall* call : calls) {
    const SquareSteps steps =
        find_steps<false>(addressing, *call, level, load_floats(call->coordinate[0]), load_floats(call->coordinate[1]));
    Addressing in_depth = addressing;
    in_depth.wraps[2] = sampler.plan().wraps[2];
    const AxisTaps z = linear_taps(Axis(in_depth, *call, level, 2), load_floats(call->coordinate[2]), false);
    if (((steps.broken_lanes | to_bits(z.outside[0] | z.outside[1])) & call->lanes) != 0) [[unlikely]] {
      sample_in_stages(view, sampler, {&call, 1});
      continue;
    }
    place_square(plane, sampler, steps, {level, nullptr, true, z.index[0]}, call->lanes, squares.add(*call, true));
    if ((to_bits(z.weight != 0) & call->lanes) == 0) continue;
    Square& far = squares.add(*call, false);
    place_square(plane, sampler, steps, {level, nullptr, true, z.index[1]}, call->lanes, far);
    far.share = to_float(z.weight) * (1.0F / weight_one);
  }
  squares.finish();
}

// By SamplePath.
constexpr std::array volume_functions{sample_in_stages, sample_volume<Modes::repeat>, sample_volume<Modes::clamp>,
                                      sample_volume<Modes::any>};
constexpr std::array sample_functions{
    sample_in_stages,          sample_linear<Modes::repeat>,  sample_linear<Modes::clamp>,
    sample_linear<Modes::any>, sample_nearest<Modes::repeat>, sample_nearest<Modes::clamp>,
    sample_nearest<Modes::any>};

// A line is sampled as the middle of a picture's row.
__attribute__((noinline)) void make_two_dimensional(Calls calls) {
  for (ImageCall* call : calls) {
    call->options.dim = ImageDim::d2;
    if (call->options.arrayed) call->coordinate[2] = call->coordinate[1];
    store(&call->coordinate[1], F32x16(0.5F));
    if (call->options.has_offset) store(&call->offset[1], U32x16(0U));
  }
}

TUFF_INLINE void sample_by_best_path(const ViewState& view, const Sampler& sampler, Calls calls) {
  const base::ImageOptions& options = calls[0]->options;
  const auto path = static_cast<size_t>(sampler.plan().path);
  const uint32_t served = view.direct_paths[options.has_reference ? 1 : 0][options.wants_integers != 0 ? 1 : 0];
  if ((served >> path & 1U) == 0) return sample_in_stages(view, sampler, calls);
  if (is_direct_line_instruction(options) && view.planes[0].levels[0].height == 1) make_two_dimensional(calls);
  if (is_direct_instruction(options)) return sample_functions[path](view, sampler, calls);
  const bool is_volume = is_direct_volume_instruction(options) && path < volume_functions.size() &&
                         view.planes[0].square_path == SquarePath::pairs && !has_levels(view, sampler);
  volume_functions[is_volume ? path : 0](view, sampler, calls);
}

}  // namespace

void sample_view(const ViewState& view, const Sampler& sampler, Calls calls) {
  sample_by_best_path(view, sampler, calls);
}

void sample_image(const DeviceTables* tables, ImageCall* call) {
  for_each_run_of_calls(call, [&](Calls calls) __attribute__((always_inline)) {
    // A view with no memory has no direct path.
    const auto* view =
        static_cast<const ImageView*>(tables->image_views[calls[0]->image.view_index % base::table_size]);
    const Sampler* sampler = find_sampler(*tables, *calls[0]);
    view != nullptr&& sampler != nullptr ? sample_by_best_path(view->state(), *sampler, calls) : give_zeros(calls);
  });
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
