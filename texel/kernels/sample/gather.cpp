// A gather shows one channel of each texel of a linear filter's square in the first level.
#include "texel/kernels/decode_channel.h"
#include "texel/kernels/sample/arithmetic.h"
#include "texel/kernels/sample/squares.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

__attribute__((noinline)) void locate_any_gather(const ViewState& view, const Sampler& sampler, ImageCall& call,
                                                 Square& square) {
  Sampling sampling(view, sampler, call);
  find_position(sampling);
  choose_one_level(sampling.levels.choice, 0);
  load_square(sampling, 0, sampling.position, {sampling.has_layer ? sampling.layer : 0, 0}, call.lanes, true, square);
}

TUFF_INLINE void locate_gather(const ViewState& view, const Sampler& sampler, ImageCall& call, Square& square) {
  const ViewPlane& plane = view.planes[0];
  if (plane.square_path == SquarePath::one_by_one || call.options.dim != ImageDim::d2)
    return locate_any_gather(view, sampler, call, square);
  const Addressing addressing{sampler.plan().wraps, sampler.state().unnormalized_coordinates, plane.is_power_of_two,
                              static_cast<uint8_t>(call.options.has_offset ? 2 : 0)};
  const LevelLanes level = load_first_level(plane);
  const SquareSteps steps =
      find_steps<true>(addressing, call, level, load_floats(call.coordinate[0]), load_floats(call.coordinate[1]));
  const bool arrayed = call.options.arrayed;
  const SquarePicture picture{level, plane.levels.data(), arrayed,
                              arrayed ? nearest_layer(call.coordinate[2], view.layers) : 0};
  if (!place_square(plane, sampler, steps, picture, call.lanes, square))
    return locate_any_gather(view, sampler, call, square);
  if (square.source == Square::Source::pairs && plane.layout.element_bytes > 8)
    load_apart(plane, plane.layout.element_bytes, square);
}

template <uint32_t Bytes>
TUFF_INLINE Lanes4<uint32_t> load_corner_words(const ViewPlane& plane, const Square& square, uint32_t word) {
  const TexelPair<Bytes> top = load_row_pair<Bytes>(plane, square, 0);
  const TexelPair<Bytes> bottom = load_row_pair<Bytes>(plane, square, 1);
  if (Bytes == 8 && word != 0) return {top[0].back(), top[1].back(), bottom[0].back(), bottom[1].back()};
  return {top[0][0], top[1][0], bottom[0][0], bottom[1][0]};
}

TUFF_INLINE Lanes4<uint32_t> decode_corners(const ViewPlane& plane, const Sampler& sampler, const Square& square,
                                            uint32_t index) {
  const ChannelLayout& layout = plane.layout;
  Lanes4<uint32_t> values;
  if (square.source == Square::Source::loaded) {
    TUFF_UNROLL for (uint32_t i = 0; i < 4; ++i) values[i] = decode_corner(layout, sampler, square, i, index);
    return values;
  }
  const StoredChannel& channel = layout.channels[index];
  values = layout.element_bytes <= 2   ? load_corner_words<2>(plane, square, 0)
           : layout.element_bytes == 4 ? load_corner_words<4>(plane, square, 0)
                                       : load_corner_words<8>(plane, square, channel.word);
  if (channel.bits == 32) return values;
  with_constant_numeric(layout.numeric_of(index), [&](Numeric numeric) __attribute__((always_inline)) {
    TUFF_UNROLL for (U32x16& value : values) value = decode_channel(value, channel.shift_bits, channel.bits, numeric);
  });
  return values;
}

// The texel that is missing at a cube's corner is the mean of the three that meet there.
__attribute__((noinline)) Lanes4<float> fill_cube_corner(const Square& square, const Lanes4<float>& values) {
  Lanes4<float> filled;
  for (size_t i = 0; i < 4; ++i)
    filled[i] =
        select(square.outside[i], mix(mix(values[i ^ 1U], values[i ^ 2U], 0.5F), values[i ^ 3U], 1.0F / 3), values[i]);
  return filled;
}

TUFF_INLINE void give_corners(const ViewState& view, const Sampler& sampler, const Square& square, uint32_t channel,
                              ImageCall& call) {
  const ViewPlane& plane = view.planes[0];
  const Lanes4<uint32_t> bits = decode_corners(plane, sampler, square, channel);
  Lanes4<float> values{as<float>(bits[0]), as<float>(bits[1]), as<float>(bits[2]), as<float>(bits[3])};
  if (call.options.has_reference)
    values = compare_depths(sampler, call, plane.layout.numeric == Numeric::unorm, values);
  if (square.source == Square::Source::loaded && square.outside_kind == Square::Outside::cube_corner &&
      !view.holds_integers)
    values = fill_cube_corner(square, Lanes4<float>(values));
  give_result(call,
              {as<uint32_t>(values[2]), as<uint32_t>(values[3]), as<uint32_t>(values[1]), as<uint32_t>(values[0])});
}

TUFF_INLINE void gather_from_view(const ViewState& view, const Sampler& sampler, Calls calls) {
  const ChannelLayout& layout = view.planes[0].layout;
  const base::ImageOptions options = calls[0]->options;
  const uint32_t component = options.has_reference ? 0 : options.gather_component % 4;
  if (layout.sources[component] == no_channel) {
    const U32x16 constant = layout.constants[component];
    for (ImageCall* call : calls) give_result(*call, {constant, constant, constant, constant});
  } else if (view.min_lod >= 1) {
    give_zeros(calls);
  } else {
    std::array<Square, base::most_joined_calls> squares;
    for (size_t i = 0; i < calls.size(); ++i) locate_gather(view, sampler, *calls[i], squares[i]);
    for (size_t i = 0; i < calls.size(); ++i)
      give_corners(view, sampler, squares[i], layout.sources[component], *calls[i]);
    for (size_t i = 0; i < calls.size() && view.planes[0].is_large; ++i)
      prefetch_block_below<1>(view.planes[0], squares[i]);
  }
  if (options.wants_integers == 0) return;
  for (ImageCall* call : calls) convert_if_mistyped(view, *call);
}

}  // namespace

void gather_image(const DeviceTables* tables, ImageCall* call) {
  for_each_run_of_calls(call, [&](Calls calls) __attribute__((always_inline)) {
    const ViewState* view = find_view(*tables, *calls[0]);
    const Sampler* sampler = find_sampler(*tables, *calls[0]);
    view != nullptr&& sampler != nullptr ? gather_from_view(*view, *sampler, calls) : give_zeros(calls);
  });
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
