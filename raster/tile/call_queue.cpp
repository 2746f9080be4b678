// Makes the fragment shader's calls in groups. The steps of one call wait for each other, so each step is done for all
// calls before the next, and a shader that reads images makes the calls itself, to have their reads served together.
#include <utility>

#include "raster/tile/block_tests.h"
#include "raster/tile/color_writer.h"
#include "raster/tile/planes.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

// Gives the queue's next `fragments` their inputs, and returns the lanes that are covered.
TUFF_INLINE uint32_t add_next_call(Tile& tile) {
  CallQueue& queue = tile.queue;
  const uint32_t index = queue.calls.count++;
  const Fragments& fragments = queue.fragments[index];
  queue.described_calls |= 1U << index;
  interpolate_inputs(tile, fragments, tile.scratch.inputs[index]);
  queue.calls.running_lanes[index] = fragments.running_lanes;
  return queue.calls.live_lanes[index] = to_bits((load_words(fragments.coverage) & 0xFFU) != 0U);
}

TUFF_INLINE void add_general_call(Tile& tile) {
  CallQueue& queue = tile.queue;
  queue.general_calls |= 1U << queue.calls.count;
  const uint32_t covered_lanes = add_next_call(tile);
  if (Statistics* statistics = queue.draw->draw.statistics) {
    statistics->fragment_invocations.fetch_add(static_cast<uint32_t>(std::popcount(covered_lanes)),
                                               std::memory_order_relaxed);
  }
}

TUFF_INLINE void make_calls(Tile& tile) {
  base::FragmentCalls& calls = tile.queue.calls;
  const PlannedDraw& draw = *tile.queue.draw;
  const base::Program& program = *draw.draw.programs.fragment;
  base::Invocation& invocation = tile.invocation;
  invocation.bindings = draw.draw.bindings;
  invocation.view_index = draw.draw.state->fragment_view_is_device ? 0 : draw.view_index;
  const auto start_at = [&](uint32_t index) -> base::Invocation& {
    invocation.inputs = tile.scratch.inputs[index].data();
    invocation.outputs = tile.scratch.outputs[index].data();
    return invocation;
  };
  if (program.info.runs_whole_workgroup) {
    invocation.shared_outputs = &calls;
    return tile.scratch.shader_calls->call(program, start_at(0));
  }
  uint32_t index = 0;
  // A shader that has paired code never asks where its fragments are.
  for (; program.info.paired_entry_bytes != 0 && index + 1 < calls.count; index += 2) {
    invocation.running_lanes = calls.running_lanes[index] | calls.running_lanes[index + 1] << base::lane_count;
    invocation.live_lanes = calls.live_lanes[index] | calls.live_lanes[index + 1] << base::lane_count;
    tile.scratch.shader_calls->call_pair(program, start_at(index));
    calls.live_lanes[index] = invocation.live_lanes & all_lanes;
    calls.live_lanes[index + 1] = invocation.live_lanes >> base::lane_count;
  }
  for (; index < calls.count; ++index) {
    tile.queue.running_call = index;
    invocation.running_lanes = calls.running_lanes[index];
    invocation.live_lanes = calls.live_lanes[index];
    tile.scratch.shader_calls->call(program, start_at(index));
    calls.live_lanes[index] = invocation.live_lanes;
  }
}

__attribute__((noinline)) void test_blocks_late(Tile& tile, std::span<BlockList::Block> blocks,
                                                const uint32_t* primitives, const Slots* outputs, size_t step) {
  const PlannedDraw& draw = *tile.queue.draw;
  DepthTest depth(tile, draw);
  const bool writes = draw.plan->depth_write;
  const bool is_exported = draw.plan->writes_depth;
  for (BlockList::Block& block : blocks) {
    const Primitive& primitive = tile.primitive(*primitives);
    primitives += step;
    if (draw.linkage->writes_viewport) depth.use_viewport(draw, primitive.viewport());
    const F32x16 depths =
        is_exported ? depth.to_units(as<float>(swap_rows_and_quads(load_words((*outputs)[base::slot::fragment_depth]))))
                    : depth.centre_depths(primitive, block.x, block.y);
    outputs += step;
    const uint32_t passed = pixels_of_rows(depth.test(depths, block.x, block.y, 0, mask_in_rows(block.pixels), writes));
    block.pixels = static_cast<uint16_t>(passed);
    tile.samples_passed += static_cast<uint32_t>(std::popcount(passed));
  }
}

TUFF_INLINE void write_general_call(Tile& tile, uint32_t index) {
  const Fragments& fragments = tile.queue.fragments[index];
  Slots& outputs = tile.scratch.outputs[index];
  U32x16 coverage = load_words(fragments.coverage) & 0xFFU & as<uint32_t>(to_mask(tile.queue.calls.live_lanes[index]));
  if (fragments.draw->plan->changes_coverage) coverage &= written_sample_mask(outputs, *fragments.draw);
  write_fragments(tile, fragments, outputs, coverage);
}

__attribute__((noinline)) void test_quads_late(Tile& tile, uint32_t first, uint32_t end) {
  const PlannedDraw& draw = *tile.queue.draw;
  const DepthTest depth(tile, draw);
  for (uint32_t i = first; i < end; ++i) {
    const Fragments& fragments = tile.queue.fragments[i];
    const Points centres = points_in_pixels(tile, fragments, sample_offset(pixel_centre));
    const F32x16 depths = depth.to_units(
        draw.plan->writes_depth ? load_floats(tile.scratch.outputs[i][base::slot::fragment_depth])
                                : PrimitiveReader<Spread::per_quad>(tile, fragments).evaluate(centres).depth);
    QuadPlaces& quads = tile.queue.quads[i];
    quads.pixels = static_cast<uint16_t>(to_bits(depth.test(depths, quads, draw.plan->depth_write)));
    tile.samples_passed += static_cast<uint32_t>(std::popcount(quads.pixels));
  }
}

TUFF_INLINE void write_quad_calls(Tile& tile, uint32_t first, uint32_t end) {
  const PlannedDraw& draw = *tile.queue.draw;
  const FragmentPlan& plan = *draw.plan;
  for (uint32_t i = first; plan.unwritten_outputs != 0 && i < end; ++i)
    zero_unwritten_outputs(tile.scratch.outputs[i], plan);
  if (!plan.tests_early) test_quads_late(tile, first, end);
  for (const ColorTarget& target : std::span(plan.targets.data(), plan.target_count)) {
    const std::span outputs(&tile.scratch.outputs[first], end - first);
    if (const ColorWriter* writer = color_writer(target, outputs))
      writer->write_quads(tile, target, *draw.draw.state, {&tile.queue.quads[first], outputs.size()}, outputs.data(),
                          1);
  }
}

}  // namespace

Fragments block_fragments(const PlannedDraw& draw, uint32_t primitive, BlockList::Block block) {
  Fragments fragments;
  store(&fragments.places, block_places(block.x, block.y));
  store(&fragments.primitives, U32x16(primitive));
  store(&fragments.coverage, as<uint32_t>(to_mask(block.pixels)) & 0x101U);
  fragments.draw = &draw;
  fragments.running_lanes = all_lanes;
  fragments.arrangement = Arrangement::block;
  fragments.spread = Spread::one;
  return fragments;
}

void write_blocks(Tile& tile, std::span<BlockList::Block> blocks, const uint32_t* primitives, Slots* outputs,
                  size_t step) {
  const PlannedDraw& draw = *tile.queue.draw;
  const FragmentPlan& plan = *draw.plan;
  const std::span calls(outputs, step == 0 ? 1 : blocks.size());
  for (size_t i = 0; plan.unwritten_outputs != 0 && i < calls.size(); ++i) zero_unwritten_outputs(calls[i], plan);
  if (!plan.tests_early) test_blocks_late(tile, blocks, primitives, outputs, step);
  for (const ColorTarget& target : std::span(plan.targets.data(), plan.target_count)) {
    if (const ColorWriter* writer = color_writer(target, calls))
      writer->write_blocks(tile, target, *draw.draw.state, blocks, outputs, step);
  }
}

uint32_t call_shader(Tile& tile) {
  make_calls(tile);
  tile.queue.calls.count = tile.queue.described_calls = tile.queue.general_calls = 0;
  return tile.queue.calls.live_lanes[0];
}

uint32_t call_shader(Tile& tile, const Fragments& fragments) {
  next_call(tile, *fragments.draw) = fragments;
  add_general_call(tile);
  return call_shader(tile);
}

void shade_next_call(Tile& tile) {
  add_general_call(tile);
  if (tile.queue.calls.count == queued_calls || !tile.queue.draw->plan->takes(FastPath::waiting_calls))
    shade_queued_calls(tile);
}

void shade_mixed_block(Tile& tile, BlockList::Block block) {
  CallQueue& queue = tile.queue;
  queue.blocks[queue.calls.count] = block;
  add_next_call(tile);
  if (queue.calls.count == queued_calls) shade_queued_calls(tile);
}

void shade_quads(Tile& tile, const QuadPlaces& quads) {
  CallQueue& queue = tile.queue;
  QuadPlaces& queued = queue.quads[queue.calls.count] = quads;
  queue.quad_calls |= 1U << queue.calls.count;
  queued.pixels = static_cast<uint16_t>(add_next_call(tile));
  if (queue.calls.count == queued_calls) shade_queued_calls(tile);
}

void shade_queued_calls(Tile& tile) {
  make_calls(tile);
  CallQueue& queue = tile.queue;
  const uint32_t count = std::exchange(queue.calls.count, 0);
  for (uint32_t i = 0; i < count && queue.draw->draw.programs.fragment->info.discards; ++i) {
    queue.blocks[i].pixels &= queue.calls.live_lanes[i];
    queue.quads[i].pixels &= queue.calls.live_lanes[i];
  }
  queue.described_calls = 0;
  const uint32_t general_calls = std::exchange(queue.general_calls, 0);
  const uint32_t quad_calls = std::exchange(queue.quad_calls, 0);
  const uint32_t block_calls = first_lanes(count) & ~(general_calls | quad_calls);
  for (uint32_t first = 0, end = 0; first < count; first = end) {
    if (const uint32_t blocks = std::countr_one(block_calls >> first); blocks != 0) {
      end = first + blocks;
      write_blocks(tile, {&queue.blocks[first], blocks}, &queue.primitives[first], &tile.scratch.outputs[first], 1);
    } else if (const uint32_t quads = std::countr_one(quad_calls >> first); quads != 0) {
      end = first + quads;
      write_quad_calls(tile, first, end);
    } else {
      end = first + 1;
      write_general_call(tile, first);
    }
  }
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL
