// Fills a fragment shader's inputs.
#include "raster/tile/planes.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

// The location of `sample` in each lane, or the pixel's centre where there is no such sample.
Points sample_offsets(const FragmentPlan& plan, const U32x16& sample) {
  Points offsets = sample_offset(pixel_centre);
  for (uint32_t i = 0; i < plan.samples; ++i) {
    const Points offset = sample_offset(plan.sample_positions[i]);
    offsets = {select(sample == i, offset.x, offsets.x), select(sample == i, offset.y, offsets.y)};
  }
  return offsets;
}

// Takes points of a unit square to the lanes' fragments, which may be larger than a pixel.
TUFF_INLINE Points in_fragments(const Tile& tile, const Fragments& fragments, const Points& points) {
  if (fragments.arrangement != Arrangement::coarse) return points;
  const U32x16 rates = load_words(tile.coarse.rates);
  return {points.x * to_float(as<int32_t>(fragment_widths(rates))),
          points.y * to_float(as<int32_t>(fragment_heights(rates)))};
}

// Where the samples with these coverage indices lie in coarse fragments.
Points coarse_sample_offsets(const Tile& tile, const FragmentPlan& plan, const U32x16& indices) {
  const U32x16 rates = load_words(tile.coarse.rates);
  const U32x16 widths = fragment_widths(rates);
  const U32x16 pixels =
      ~(indices >> static_cast<uint32_t>(__builtin_ctz(plan.samples))) & (widths * fragment_heights(rates) - 1U);
  const Points within = sample_offsets(plan, indices & (plan.samples - 1));
  return {within.x + to_float(as<int32_t>(pixels & (widths - 1U))),
          within.y + to_float(as<int32_t>(pixels >> (rates >> 2U)))};
}

Points coarse_centroid_offsets(const Tile& tile, const Fragments& fragments) {
  const FragmentPlan& plan = *fragments.draw->plan;
  const U32x16 rates = load_words(tile.coarse.rates);
  const U32x16 covered = load_words(tile.coarse.rasterised);
  const U32x16 whole = (1U << (fragment_widths(rates) * fragment_heights(rates) * plan.samples)) - 1U;
  const Mask16 is_partial = (covered != whole) & (covered != 0U);
  const Points first = coarse_sample_offsets(
      tile, plan, from_each_lane<uint32_t>([&](int lane) { return __builtin_ctz(covered[lane] | 1U << 31); }));
  const Points centres = in_fragments(tile, fragments, sample_offset(pixel_centre));
  return {select(is_partial, first.x, centres.x), select(is_partial, first.y, centres.y)};
}

// The centre of a wholly covered fragment, otherwise its first covered sample.
Points centroid_offsets(const Tile& tile, const Fragments& fragments) {
  if (fragments.arrangement == Arrangement::coarse) return coarse_centroid_offsets(tile, fragments);
  const uint32_t samples = fragments.draw->plan->samples;
  const U32x16 covered = load_words(fragments.coverage) >> 8U;
  U32x16 first = samples;
  for (uint32_t i = samples; i-- > 0;) first = select((covered & (1U << i)) != 0U, U32x16(i), first);
  return sample_offsets(*fragments.draw->plan, select(covered == (1U << samples) - 1, U32x16(samples), first));
}

template <class Visit>
TUFF_INLINE void for_each_component(uint32_t mask, Visit visit) {
  if ((mask & 1U) != 0) visit.template operator()<0>();
  if ((mask & 2U) != 0) visit.template operator()<1>();
  if ((mask & 4U) != 0) visit.template operator()<2>();
  if ((mask & 8U) != 0) visit.template operator()<3>();
}

template <Spread S>
TUFF_INLINE void interpolate_group(const PrimitiveReader<S>& reader, const Varying& varying, const Weights& weights,
                                   base::LaneWords* slots) {
  if constexpr (S == Spread::per_lane) {
    const Lanes4<float> values = reader.weigh_each_lane(weights, varying.record_group);
    return for_each_component(varying.component_mask,
                              [&]<int Index>() __attribute__((always_inline)) { store(slots + Index, values[Index]); });
  }
  const Row<S> first = reader.vertex_group(0, varying.record_group);
  const Row<S> second = reader.vertex_group(1, varying.record_group);
  const Row<S> third = reader.vertex_group(2, varying.record_group);
  if constexpr (S == Spread::per_quad) {
    // Subtracting before the components are spread out does all four at once.
    const Row<S> to_second{first.words - second.words};
    const Row<S> to_third{first.words - third.words};
    return for_each_component(varying.component_mask, [&]<int Index>() __attribute__((always_inline)) {
      store(slots + Index, weigh(weights, first.template get<Index>(), to_second.template get<Index>(),
                                 to_third.template get<Index>()));
    });
  }
  for_each_component(varying.component_mask, [&]<int Index>() __attribute__((always_inline)) {
    const F32x16 start = first.template get<Index>();
    store(slots + Index,
          weigh(weights, start, start - second.template get<Index>(), start - third.template get<Index>()));
  });
}

template <Spread S>
TUFF_INLINE void copy_group(const PrimitiveReader<S>& reader, const Varying& varying, size_t corner,
                            base::LaneWords* slots) {
  const Row<S> vertex = reader.vertex_group(corner, varying.record_group);
  for_each_component(varying.component_mask, [&]<int Index>() __attribute__((always_inline)) {
    store(slots + Index, vertex.template get<Index>());
  });
}

// Those varyings for which `wanted(mode)` holds.
template <Spread S, class Wanted>
TUFF_INLINE void interpolate_varyings(const PrimitiveReader<S>& reader, const Linkage& linkage,
                                      const PlaneValues& values, base::LaneWords* inputs, Wanted wanted) {
  const Weights perspective = values.perspective();
  for (uint32_t i = 0; i < linkage.varying_count; ++i) {
    const Varying varying = linkage.varyings[i];
    if (!wanted(varying.mode)) continue;
    if (varying.mode == base::SlotUse::flat) {
      copy_group(reader, varying, 3, inputs + varying.first_slot);
    } else {
      interpolate_group(reader, varying, is_linear(varying.mode) ? reader.linear_weights(linkage, values) : perspective,
                        inputs + varying.first_slot);
    }
  }
}

using LaneReader = PrimitiveReader<Spread::per_lane>;

Mask16 has_stand_ins(const LaneReader& reader) { return (reader.flags() & primitive_flag::has_stand_ins) != 0U; }

// The words at `offset` in the headers of each lane's stand-in. A lane without any gets other words of the arena.
U32x16 from_header(const Tile& tile, const LaneReader& reader, size_t corner, size_t offset) {
  const U32x16 records = as<uint32_t>(reader.row(offsetof(Primitive, vertices)).words[corner]);
  return gather(tile.segment.arena + offset, records - uint32_t{sizeof(StandInHeader)});
}

// One word of the record of the application's vertex, whether or not it has a stand-in.
F32x16 at_given_vertex(const Tile& tile, const Fragments& fragments, size_t corner, const Varying& varying,
                       size_t component) {
  const LaneReader reader(tile, fragments);
  U32x16 records = as<uint32_t>(reader.row(offsetof(Primitive, vertices)).words[corner]);
  if (const Mask16 replaced = has_stand_ins(reader); any(replaced))
    records = select(replaced, from_header(tile, reader, corner, offsetof(StandInHeader, given_vertex)), records);
  return as<float>(
      gather(tile.segment.arena + size_t{varying.record_group} * group_bytes + component * sizeof(float), records));
}

// One of the six barycentric slots.
__attribute__((noinline)) F32x16 barycentric(const Tile& tile, const Fragments& fragments, const Points& offsets,
                                             uint32_t slot) {
  const uint32_t index = slot - base::slot::barycentrics;
  const FragmentPlan& plan = *fragments.draw->plan;
  // A point's weights are its point coordinate.
  if (plan.corners == 1 || (plan.corners == 3 && fragments.draw->draw.state->polygon_mode == VK_POLYGON_MODE_POINT))
    return index % 3 == 0 ? 1.0F : 0.0F;
  const PrimitiveReader<Spread::per_lane> reader(tile, fragments);
  const PlaneValues values = reader.evaluate(points_in_pixels(tile, fragments, offsets));
  const Weights weights = index < 3 ? values.perspective() : reader.linear_weights(*fragments.draw->linkage, values);
  const F32x16 weight = index % 3 == 0   ? 1.0F - weights.second - weights.third
                        : index % 3 == 1 ? weights.second
                                         : weights.third;
  if (!any(has_stand_ins(reader))) return weight;
  const size_t offset =
      (index < 3 ? offsetof(StandInHeader, barycentrics) : offsetof(StandInHeader, linear_barycentrics)) +
      index % 3 * sizeof(float);
  const auto at = [&](size_t corner) { return as<float>(from_header(tile, reader, corner, offset)); };
  return select(has_stand_ins(reader), weigh(weights, at(0), at(0) - at(1), at(0) - at(2)), weight);
}

// Where one of the three values is extreme, Vulkan's own sum of three products replaces `usual`.
F32x16 mend_if_extreme(const Tile& tile, const Fragments& fragments, const Points& offsets, const Varying& varying,
                       size_t component, const F32x16& usual) {
  std::array<F32x16, 3> values;
  Mask16 is_extreme = 0;
  for (size_t corner = 0; corner < 3; ++corner) {
    values[corner] = at_given_vertex(tile, fragments, corner, varying, component);
    is_extreme |= abs(values[corner]) >= least_extreme_varying;
  }
  if (!any(is_extreme)) return usual;
  F32x16 sum = 0.0F;
  for (uint32_t corner = 0; corner < 3; ++corner) {
    const F32x16 weight =
        barycentric(tile, fragments, offsets, base::slot::barycentrics + (is_linear(varying.mode) ? 3 : 0) + corner);
    sum += select(weight != 0.0F, weight * values[corner], 0.0F);
  }
  return select(is_extreme, select((values[0] == values[1]) & (values[0] == values[2]), values[0], sum), usual);
}

// Under sample shading everything is taken at the sample, which is also a valid centroid.
TUFF_INLINE Points shading_offsets(const Tile& tile, const Fragments& fragments) {
  const FragmentPlan& plan = *fragments.draw->plan;
  return plan.per_sample ? sample_offsets(plan, load_words(fragments.places) >> 16U)
                         : in_fragments(tile, fragments, sample_offset(pixel_centre));
}

TUFF_INLINE bool has_own_centroids(const FragmentPlan& plan) {
  return (plan.samples > 1 || plan.coarsens) && !plan.per_sample;
}

__attribute__((noinline)) void fill_barycentrics(const Tile& tile, const Fragments& fragments, const Points& offsets,
                                                 Slots& inputs) {
  for (uint32_t slot = base::slot::barycentrics; slot < base::slot::count; ++slot) {
    const base::SlotUse use = fragments.draw->linkage->programs.fragment->info.inputs[slot];
    const bool at_centroid = is_centroid(use) && has_own_centroids(*fragments.draw->plan);
    if (is_used(use))
      store(&inputs[slot],
            barycentric(tile, fragments, at_centroid ? centroid_offsets(tile, fragments) : offsets, slot));
  }
}

template <Spread S>
__attribute__((noinline)) void fill_other_built_ins(const Tile& tile, const Fragments& fragments, const Points& offsets,
                                                    Slots& inputs) {
  namespace slot = base::slot;
  const PrimitiveReader<S> reader(tile, fragments);
  const base::SlotUses& uses = fragments.draw->linkage->programs.fragment->info.inputs;
  const auto fill = [&](uint32_t index, auto value) __attribute__((always_inline)) {
    if (is_used(uses[index])) store(&inputs[index], value());
  };
  const bool is_coarse = fragments.arrangement == Arrangement::coarse;
  fill(slot::layer, [&] { return reader.layer_and_viewport() & ((1U << Primitive::layer_bits) - 1); });
  fill(slot::viewport_index, [&] { return reader.layer_and_viewport() >> Primitive::layer_bits; });
  fill(slot::primitive_id, [&] { return reader.ids(); });
  fill(slot::front_facing, [&] { return ~reader.flags() & primitive_flag::back_facing; });
  fill(slot::sample_id, [&] { return load_words(fragments.places) >> 16U; });
  fill(slot::sample_mask,
       [&] { return is_coarse ? load_words(tile.coarse.rasterised) : load_words(fragments.coverage) >> 8U; });
  fill(slot::shading_rate, [&] { return is_coarse ? load_words(tile.coarse.rates) : U32x16(0U); });
  fill(slot::sample_position, [&] { return offsets.x; });
  fill(slot::sample_position + 1, [&] { return offsets.y; });
  if (fragments.draw->linkage->reads_barycentrics) fill_barycentrics(tile, fragments, offsets, inputs);
  if (!is_used(uses[slot::point_coord]) && !is_used(uses[slot::point_coord + 1])) return;
  store_point_coord(inputs, reader.evaluate(points_in_pixels(tile, fragments, offsets)).perspective());
}

template <Spread S>
__attribute__((noinline)) void interpolate_centroids(const Tile& tile, const Fragments& fragments, Slots& inputs) {
  const PrimitiveReader<S> reader(tile, fragments);
  const PlaneValues values = reader.evaluate(points_in_pixels(tile, fragments, centroid_offsets(tile, fragments)));
  interpolate_varyings(reader, *fragments.draw->linkage, values, inputs.data(), is_centroid);
}

template <Spread S>
__attribute__((noinline)) void fill_inputs(const Tile& tile, const Fragments& fragments, Slots& inputs) {
  const Linkage& linkage = *fragments.draw->linkage;
  const FragmentPlan& plan = *fragments.draw->plan;
  const PrimitiveReader<S> reader(tile, fragments);
  const Points offsets = shading_offsets(tile, fragments);
  const bool weighs_varyings = linkage.varying_count != 0 && plan.corners != 1;
  if (weighs_varyings || linkage.reads_frag_coord) {
    const Points points = points_in_pixels(tile, fragments, offsets);
    const PlaneValues values = reader.evaluate(points);
    if (linkage.reads_frag_coord) store_frag_coord(inputs, points, values);
    if (weighs_varyings)
      interpolate_varyings(reader, linkage, values, inputs.data(), [](base::SlotUse) { return true; });
  }
  // A point has one vertex, so there is nothing to weigh.
  for (const Varying& varying : std::span(linkage.varyings.data(), plan.corners == 1 ? linkage.varying_count : 0))
    copy_group(reader, varying, varying.mode == base::SlotUse::flat ? 3 : 0, &inputs[varying.first_slot]);
  if (linkage.has_centroid && has_own_centroids(plan)) interpolate_centroids<S>(tile, fragments, inputs);
  if (linkage.reads_other_built_ins) fill_other_built_ins<S>(tile, fragments, Points(offsets), inputs);
}

void mend_extreme_varyings(const Tile& tile, const Fragments& fragments, Slots& inputs) {
  const Linkage& linkage = *fragments.draw->linkage;
  for (const Varying& varying : std::span(linkage.varyings).first(linkage.varying_count)) {
    if (varying.mode == base::SlotUse::flat) continue;
    const bool at_centroid = is_centroid(varying.mode) && has_own_centroids(*fragments.draw->plan);
    const Points offsets = at_centroid ? centroid_offsets(tile, fragments) : shading_offsets(tile, fragments);
    for (size_t component = 0; component < 4; ++component) {
      if ((varying.component_mask >> component & 1U) == 0) continue;
      base::LaneWords& input = inputs[varying.first_slot + component];
      store(&input, mend_if_extreme(tile, fragments, offsets, varying, component, load_floats(input)));
    }
  }
}

Points requested_offsets(const Tile& tile, const Fragments& fragments, const base::InterpolateCall& call) {
  const FragmentPlan& plan = *fragments.draw->plan;
  if (call.at == base::InterpolateAt::centroid) return centroid_offsets(tile, fragments);
  if (call.at == base::InterpolateAt::offset) {
    return in_fragments(tile, fragments, {load_floats(call.argument[0]) + 0.5F, load_floats(call.argument[1]) + 0.5F});
  }
  const U32x16 samples = load_words(call.argument[0]);
  return fragments.arrangement == Arrangement::coarse ? coarse_sample_offsets(tile, plan, samples)
                                                      : sample_offsets(plan, samples);
}

}  // namespace

void interpolate_inputs(const Tile& tile, const Fragments& fragments, Slots& inputs) {
  if (fragments.spread == Spread::one) {
    fill_inputs<Spread::one>(tile, fragments, inputs);
  } else if (fragments.spread == Spread::per_quad) {
    fill_inputs<Spread::per_quad>(tile, fragments, inputs);
  } else {
    fill_inputs<Spread::per_lane>(tile, fragments, inputs);
  }
  if (tile.segment.has_extreme_varyings) mend_extreme_varyings(tile, fragments, inputs);
}

void complete_block_inputs(const Tile& tile, const Fragments& block, Slots& inputs) {
  if (block.draw->linkage->reads_sample_built_ins)
    fill_other_built_ins<Spread::one>(tile, block, sample_offset(pixel_centre), inputs);
  if (tile.segment.has_extreme_varyings) mend_extreme_varyings(tile, block, inputs);
}

void interpolate_at(base::Invocation* invocation, base::InterpolateCall* call) {
  const Tile& tile = *static_cast<const Tile*>(invocation->caller);
  const CallQueue& queue = tile.queue;
  const uint32_t index = queue.running_call;
  const Fragments fragments = (queue.described_calls >> index & 1U) != 0
                                  ? queue.fragments[index]
                                  : block_fragments(*queue.draw, queue.primitives[index], queue.blocks[index]);
  const Linkage& linkage = *fragments.draw->linkage;
  const uint32_t component = call->slot % 4;
  if (call->slot >= base::slot::barycentrics)
    return store(&call->result, barycentric(tile, fragments, requested_offsets(tile, fragments, *call), call->slot));
  call->result = call->slot < base::slot::count ? invocation->inputs[call->slot] : base::LaneWords{};
  for (uint32_t i = 0; i < linkage.varying_count; ++i) {
    const Varying& varying = linkage.varyings[i];
    const bool holds_slot =
        varying.first_slot + component == call->slot && (varying.component_mask >> component & 1U) != 0;
    if (!holds_slot) continue;
    if (call->at == base::InterpolateAt::vertex)
      return store(&call->result, at_given_vertex(tile, fragments, call->argument[0].lane[0], varying, component));
    if (varying.mode == base::SlotUse::flat) return;
    const LaneReader reader(tile, fragments);
    const Points offsets = requested_offsets(tile, fragments, *call);
    const PlaneValues values = reader.evaluate(points_in_pixels(tile, fragments, offsets));
    std::array<base::LaneWords, 4> group{};
    interpolate_group(reader, varying,
                      is_linear(varying.mode) ? reader.linear_weights(linkage, values) : values.perspective(),
                      group.data());
    call->result = group[component];
    if (tile.segment.has_extreme_varyings)
      store(&call->result, mend_if_extreme(tile, fragments, offsets, varying, component, load_floats(call->result)));
  }
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL
