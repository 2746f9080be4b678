// The operations that follow one call of a fragment shader, in Vulkan's order.
#include <bit>

#include "raster/tile/block_tests.h"
#include "raster/tile/color_writer.h"
#include "raster/tile/planes.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

constexpr uint32_t first_alpha_slot = 3;

U32x16 coverage_from_alpha(const Slots& outputs, const PlannedDraw& draw) {
  const F32x16 alpha = clamp(load_floats(outputs[first_alpha_slot]), 0.0F, 1.0F);
  const I32x16 count = truncate_to_int(fma(alpha, static_cast<float>(draw.plan->samples), 0.5F));
  return (1U << as<uint32_t>(count)) - 1U;
}

F32x16 clamp_depths(const PlannedDraw& draw, const F32x16& depths, const U32x16& viewports) {
  const auto range = [&](int lane) { return depth_range(*draw.draw.state, viewports[lane], draw.plan->depth_limits); };
  if (all(viewports == 0U)) return clamp(depths, range(0).min, range(0).max);
  return clamp(depths, from_each_lane<float>([&](int lane) { return range(lane).min; }),
               from_each_lane<float>([&](int lane) { return range(lane).max; }));
}

template <Spread S>
DepthStencilSamples late_test_inputs(const Tile& tile, const Fragments& fragments, const Slots& outputs,
                                     uint32_t sample) {
  const FragmentPlan& plan = *fragments.draw->plan;
  const PrimitiveReader<S> reader(tile, fragments);
  const F32x16 depths =
      plan.writes_depth
          ? load_floats(outputs[base::slot::fragment_depth])
          : reader.evaluate(points_in_pixels(tile, fragments, sample_offset(plan.sample_positions[sample]))).depth;
  const F32x16 clamped = clamp_depths(
      *fragments.draw, depths,
      fragments.draw->linkage->writes_viewport ? reader.layer_and_viewport() >> Primitive::layer_bits : 0U);
  return {DepthUnits(tile.segment.framebuffer.depth_format).from_depth(clamped),
          plan.stencil_test ? (reader.flags() & primitive_flag::back_facing) != 0U : 0,
          plan.writes_stencil_reference ? &outputs[base::slot::stencil_reference] : nullptr, 0U, 0U};
}

// Returns the lanes of `covered` that pass.
template <uint32_t DepthBytes>
uint32_t test_sample_late(const Tile& tile, const Fragments& fragments, const Slots& outputs, uint32_t sample,
                          uint32_t covered) {
  const FragmentPlan& plan = *fragments.draw->plan;
  const ElementAccess<DepthBytes> depth(rows_of(tile.surfaces[depth_attachment], sample), fragments);
  const ElementAccess<1> stencil(rows_of(tile.surfaces[stencil_attachment], sample), fragments);
  DepthStencilSamples values =
      fragments.spread == Spread::one        ? late_test_inputs<Spread::one>(tile, fragments, outputs, sample)
      : fragments.spread == Spread::per_quad ? late_test_inputs<Spread::per_quad>(tile, fragments, outputs, sample)
                                             : late_test_inputs<Spread::per_lane>(tile, fragments, outputs, sample);
  if (plan.depth_test || plan.depth_bounds) values.stored_depth = depth.load()[0];
  if (plan.stencil_test) values.stored_stencil = stencil.load()[0];
  const DepthUnits units(tile.segment.framebuffer.depth_format);
  const uint32_t passed = to_bits(test_depth_and_stencil(*fragments.draw, units, values, to_mask(covered)));
  if (fragments.draw->draw.watcher != nullptr) {
    tell_watcher(tile, *fragments.draw,
                 {FragmentEvent::Step::tested, covered, sample, passed, to_bits(values.back_facing),
                  spill(as<uint32_t>(values.depth))},
                 load_words(fragments.places));
  }
  if (plan.depth_write && passed != 0) depth.store({values.stored_depth, 0U, 0U, 0U}, passed);
  if (plan.stencil_test) stencil.store({values.stored_stencil, 0U, 0U, 0U}, covered);
  return passed;
}

__attribute__((noinline)) U32x16 test_late(Tile& tile, const Fragments& fragments, const Slots& outputs,
                                           const U32x16& coverage) {
  const bool has_16_bit_depth = tile.segment.framebuffer.depth_format == DepthFormat::unorm16;
  U32x16 remaining = 0U;
  for (uint32_t sample = 0; sample < fragments.draw->plan->samples; ++sample) {
    const uint32_t covered = to_bits((coverage & (1U << sample)) != 0U);
    if (covered == 0) continue;
    const uint32_t passed =
        (has_16_bit_depth ? test_sample_late<2> : test_sample_late<4>)(tile, fragments, outputs, sample, covered);
    tile.samples_passed += static_cast<uint32_t>(std::popcount(passed));
    remaining |= as<uint32_t>(to_mask(passed)) & (1U << sample);
  }
  return remaining;
}

template <Spread S>
TUFF_INLINE DepthRamp ramp_of_lanes(const Tile& tile, const Fragments& fragments) {
  const PrimitiveReader<S> reader(tile, fragments);
  const Row<S> origin = reader.row(offsetof(Primitive, origin_x));
  const Points corners = points_in_pixels(tile, fragments, {0.0F, 0.0F});
  const auto of_depth = [&](size_t offset)
                            __attribute__((always_inline)) { return reader.row(offset).template get<depth_plane>(); };
  return {corners.x - origin.template get<0>(),
          corners.y - origin.template get<1>(),
          origin.template get<2>(),
          of_depth(offsetof(Primitive, at_origin)),
          of_depth(offsetof(Primitive, step_x)),
          of_depth(offsetof(Primitive, step_y))};
}

TUFF_INLINE U32x16 test_block_late(Tile& tile, const DepthTest& depth, const Fragments& block, const U32x16& coverage) {
  const FragmentPlan& plan = *block.draw->plan;
  const auto x = static_cast<int32_t>(block.places.lane[0] & 0xFFU);
  const auto y = static_cast<int32_t>(block.places.lane[0] >> 8U & 0xFFU);
  const DepthRamp ramp = depth.ramp(tile.primitive(block.primitives.lane[0]), x, y);
  const U32x16 in_rows = swap_rows_and_quads(coverage);
  U32x16 remaining = 0U;
  uint32_t passed_count = 0;
  for (uint32_t sample = 0; sample < plan.samples; ++sample) {
    const Mask16 passed = depth.test(depth.to_units(ramp.at(plan.sample_positions[sample])), x, y, sample,
                                     (in_rows & (1U << sample)) != 0U, plan.depth_write);
    passed_count += static_cast<uint32_t>(std::popcount(to_bits(passed)));
    remaining |= as<uint32_t>(passed) & (1U << sample);
  }
  tile.samples_passed += passed_count;
  return swap_rows_and_quads(remaining);
}

// For FastPath::late_depth. It finds the plane once for all samples.
template <uint32_t DepthBytes>
__attribute__((noinline)) U32x16 test_depth_late(Tile& tile, const Fragments& fragments, const Slots& outputs,
                                                 const U32x16& coverage) {
  const FragmentPlan& plan = *fragments.draw->plan;
  const DepthTest depth(tile, *fragments.draw);
  if (fragments.arrangement == Arrangement::block && fragments.spread == Spread::one && !plan.writes_depth)
    return test_block_late(tile, depth, fragments, coverage);
  const DepthRamp ramp = fragments.spread == Spread::one        ? ramp_of_lanes<Spread::one>(tile, fragments)
                         : fragments.spread == Spread::per_quad ? ramp_of_lanes<Spread::per_quad>(tile, fragments)
                                                                : ramp_of_lanes<Spread::per_lane>(tile, fragments);
  U32x16 remaining = 0U;
  for (uint32_t sample = 0; sample < plan.samples; ++sample) {
    const ElementAccess<DepthBytes> access(rows_of(tile.surfaces[depth_attachment], sample), fragments);
    const F32x16 depths = depth.to_units(plan.writes_depth ? load_floats(outputs[base::slot::fragment_depth])
                                                           : ramp.at(plan.sample_positions[sample]));
    const U32x16 passed = coverage & (1U << sample) & as<uint32_t>(depth.passes(depths, access.load()[0]));
    const uint32_t lanes = to_bits(as<int32_t>(passed << (31 - sample)));
    tile.samples_passed += static_cast<uint32_t>(std::popcount(lanes));
    remaining |= passed;
    if (plan.depth_write && lanes != 0) access.store({depth.to_stored(depths), 0U, 0U, 0U}, lanes);
  }
  return remaining;
}

void tell_of_samples(const Tile& tile, const Fragments& fragments, FragmentEvent::Step step, const Slots& outputs,
                     const U32x16& coverage) {
  for (uint32_t sample = 0; sample < fragments.draw->plan->samples; ++sample) {
    const uint32_t lanes = to_bits((coverage & (1U << sample)) != 0U);
    if (lanes != 0)
      tell_watcher(tile, *fragments.draw, {.step = step, .lanes = lanes, .sample = sample, .outputs = &outputs[0]},
                   load_words(fragments.places));
  }
}

}  // namespace

void tell_watcher(const Tile& tile, const PlannedDraw& draw, FragmentEvent event, const U32x16& places) {
  event.places = spill(places);
  event.tile_origin = {tile.origin_x, tile.origin_y};
  event.layer = tile.layer;
  event.surfaces = tile.surfaces.data();
  draw.draw.watcher->see(event);
}

void write_fragments(Tile& tile, const Fragments& fragments, Slots& outputs, U32x16 coverage) {
  const PlannedDraw& draw = *fragments.draw;
  const FragmentPlan& plan = *draw.plan;
  if (plan.fades_alpha) {
    base::LaneWords& alpha = outputs[first_alpha_slot];
    store(&alpha, load_floats(alpha) * smooth_coverage(tile, fragments));
  }
  if (plan.covers_by_alpha) coverage &= coverage_from_alpha(outputs, draw);
  const bool is_watched = draw.draw.watcher != nullptr;
  if (is_watched)
    tell_of_samples(tile, fragments, FragmentEvent::Step::discarded, outputs,
                    load_words(fragments.coverage) & ~coverage);
  if (plan.takes(FastPath::late_depth)) {
    const bool has_16_bits = tile.segment.framebuffer.depth_format == DepthFormat::unorm16;
    coverage = (has_16_bits ? test_depth_late<2> : test_depth_late<4>)(tile, fragments, outputs, coverage);
  } else if (!plan.tests_early) {
    coverage = test_late(tile, fragments, outputs, coverage);
  }

  zero_unwritten_outputs(outputs, plan);
  if (is_watched) tell_of_samples(tile, fragments, FragmentEvent::Step::writing, outputs, coverage);
  for (uint32_t i = 0; i < plan.target_count; ++i) {
    const ColorTarget& target = plan.targets[i];
    if (plan.forces_alpha_to_one && !target.format->is_integer()) {
      for (const uint32_t first_slot : {target.first_slot, target.second_source_slot}) {
        store(&outputs[first_slot + first_alpha_slot], F32x16(1.0F));
      }
    }
    if (const ColorWriter* writer = color_writer(target, {&outputs, 1}))
      writer->write_samples(tile, target, fragments, outputs, coverage);
  }
  if (is_watched) tell_of_samples(tile, fragments, FragmentEvent::Step::written, outputs, coverage);
}

U32x16 written_sample_mask(const Slots& outputs, const PlannedDraw& draw) {
  const bool is_written = is_used(draw.draw.programs.fragment->info.outputs[base::slot::sample_mask]);
  return is_written ? load_words(outputs[base::slot::sample_mask]) : U32x16(~0U);
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL
