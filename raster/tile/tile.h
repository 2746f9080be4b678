// A tile while one thread works on it, and the steps from a primitive to its pixels. Built for each CPU level.
// Coordinates here are relative to the tile.
#pragma once

#include <bit>

#include "base/lanes/lanes.h"
#include "raster/binning/primitive.h"
#include "raster/fragment_watcher.h"
#include "raster/tile/scratch.h"

namespace tuff::raster::TUFF_CPU_LEVEL {

using namespace base::TUFF_CPU_LEVEL;

// Where the lanes of a call lie, which decides how attachments are read and written. Coarse fragments are those of the
// tile's CoarsePacker, each at the place of its first pixel.
enum class Arrangement : uint8_t { block, quads, pixels, coarse };

// How many primitives the lanes belong to, which decides how their planes and vertices are read.
enum class Spread : uint8_t { one, per_quad, per_lane };

// One call of a fragment shader. Idle lanes repeat the place and primitive of a busy one.
struct Fragments {
  base::LaneWords places;  // x in the low byte, y in the next, and the sample in the third under sample shading.
  base::LaneWords primitives;
  base::LaneWords coverage;  // The samples still alive in the low byte, and those rasterised in the next.
  const PlannedDraw* draw;
  uint32_t running_lanes;
  Arrangement arrangement;
  Spread spread;
};

TUFF_INLINE I32x16 place_x(const U32x16& places) { return as<int32_t>(places & 0xFFU); }
TUFF_INLINE I32x16 place_y(const U32x16& places) { return as<int32_t>(places >> 8U & 0xFFU); }
TUFF_INLINE I32x16 block_xs() { return from_each_lane<int32_t>(block_lane_x); }
TUFF_INLINE I32x16 block_ys() { return from_each_lane<int32_t>(block_lane_y); }
TUFF_INLINE U32x16 block_places(int32_t x, int32_t y) {
  return as<uint32_t>((block_xs() | block_ys() << 8) + (x | y << 8));
}

// A float in memory reaches all lanes for nothing, which an integer in a register does not.
inline constexpr auto tile_coordinates = [] {
  std::array<float, tile_size> values{};
  for (size_t i = 0; i < values.size(); ++i) values[i] = static_cast<float>(i);
  return values;
}();

inline constexpr auto sixteenths = [] {
  std::array<float, 16> values{};
  for (size_t i = 0; i < values.size(); ++i) values[i] = static_cast<float>(i) / 16;
  return values;
}();

struct CoveredBlock {
  static constexpr uint32_t most_samples = 1;

  uint32_t primitive;
  uint8_t x, y;
  uint16_t pixels;
};

// Its `pixels` are those with any sample.
struct SampledBlock : CoveredBlock {
  static constexpr uint32_t most_samples = max_samples;

  std::array<uint16_t, max_samples> by_sample;
};

// Fills `block` from `pixels_at(sample)`, and returns the place for the next one: its own, if it has no pixel.
template <class Block, class PixelsAt>
TUFF_INLINE Block* append_block(Block* block, uint32_t primitive, uint32_t x, uint32_t y, uint32_t samples,
                                PixelsAt pixels_at) {
  uint32_t pixels = 0;
  if constexpr (Block::most_samples == 1) {
    pixels = pixels_at(0U);
  } else {
    TUFF_ROLLED for (uint32_t sample = 0; sample < samples; ++sample) pixels |= block->by_sample[sample] =
        static_cast<uint16_t>(pixels_at(sample));
  }
  static_cast<CoveredBlock&>(*block) = {primitive, static_cast<uint8_t>(x), static_cast<uint8_t>(y),
                                        static_cast<uint16_t>(pixels)};
  return block + (pixels != 0 ? 1 : 0);
}

// Quads of one draw that are too few for a call, in order.
struct QuadStream {
  static constexpr uint32_t pixels_shift = 16;

  const PlannedDraw* draw = nullptr;
  uint32_t count = 0;
  std::array<uint32_t, 3> primitives;
  std::array<uint32_t, 3> quads;  // The place of the first pixel, and above it a bit for each pixel.
};

// Gathers partly covered quads, or single pixels, of one draw until they fill a call.
struct Packer {
  using Words = std::array<uint32_t, size_t{2} * base::lane_count>;  // A block may bring more than a call has room for.

  alignas(64) Words places, primitives, coverage;
  const PlannedDraw* draw = nullptr;
  uint32_t lane_count = 0;
  uint32_t claim_count = 0;
  std::array<uint16_t, base::lane_count> claimed_blocks;  // The first places of those with samples in `packed`.
};

// Blocks of one primitive of a plain draw, each of which will be a call. What they have in common is worked out once.
struct BlockList {
  struct Block {
    uint8_t x, y;
    uint16_t pixels;
  };

  const PlannedDraw* draw = nullptr;
  uint32_t primitive = 0;
  uint32_t count = 0;
  std::array<Block, size_t{tile_blocks} * tile_blocks + queued_calls> blocks;
};

// The place of the first pixel of each quad of a call. Only quads with no pixels share one, and that is the first's.
struct QuadPlaces {
  std::array<uint16_t, 4> places;
  uint16_t pixels;
};

// Calls of one draw whose inputs are ready. They are made together, and then written in order.
struct CallQueue {
  const PlannedDraw* draw = nullptr;
  base::FragmentCalls calls;
  // A bit for each call that is in `fragments`, and for those of them that are written from there or from `quads`. All
  // others are written from `blocks`.
  uint32_t described_calls = 0, general_calls = 0, quad_calls = 0;
  uint32_t running_call = 0;  // For the shader's callbacks.
  std::array<BlockList::Block, 2 * queued_calls> blocks;
  std::array<uint32_t, 2 * queued_calls> primitives;
  std::array<QuadPlaces, queued_calls> quads;
  std::array<Fragments, queued_calls> fragments;
};

// A packer for fragments of several pixels. Their masks have a bit for each sample of each pixel, in the order of
// Vulkan's coverage index, which starts at the last pixel.
struct CoarsePacker {
  Fragments fragments;  // Its coverage only tells which lanes are alive.
  base::LaneWords rates, alive, rasterised;
  uint32_t lane_count = 0;
};

TUFF_INLINE U32x16 fragment_widths(const U32x16& rates) { return 1U << (rates >> 2U); }
TUFF_INLINE U32x16 fragment_heights(const U32x16& rates) { return 1U << (rates & 3U); }

// Opaque draws whose depth is resolved but whose pixels are not shaded yet.
struct Run {
  const PlannedDraw* first_draw = nullptr;
  bool has_several_draws = false;
  Bounds touched;
};

struct Tile {
  const Segment& segment;
  TileScratch& scratch;
  int32_t origin_x, origin_y;
  Bounds area;
  TilePart part;
  uint32_t layer = 0;
  std::array<texel::Surface, attachment_count> surfaces{};  // The tile's part of the current layer.

  const PlannedDraw* draw = nullptr;  // The one being rasterised.
  uint64_t samples_passed = 0;
  DepthOrder coarse_order = DepthOrder::none;  // What `scratch.farthest` bounds, if anything.
  Run run{};
  Packer packer{};
  QuadStream stream{};
  BlockList list{};
  CallQueue queue{};
  CoarsePacker coarse{};
  base::Invocation invocation{};

  [[nodiscard]] const Primitive& primitive(uint32_t offset) const {
    return *reinterpret_cast<const Primitive*>(segment.arena + offset);
  }
};

// ---- load_store.cpp ----

void select_layer(Tile& tile, uint32_t layer);
void apply_deferred_clears(Tile& tile);
void apply_clear(Tile& tile, const AttachmentClear& clear);
void resolve_attachments(Tile& tile);

// ---- rasterise.cpp ----

// Finds the covered samples and tests them, then notes them in the run or sends them to be shaded.
void rasterise(Tile& tile, std::span<const uint32_t> primitives);
void finish_draw(Tile& tile);

// ---- rasterise_centres.cpp, rasterise_samples.cpp ----

// Both draw the leading `primitives` that belong to the current draw and layer, and return their count.
size_t rasterise_centres(Tile& tile, std::span<const uint32_t> primitives);
size_t rasterise_samples(Tile& tile, std::span<const uint32_t> primitives);

// ---- line_effects.cpp ----

// The lanes of the block at (x, y) where the line's stipple pattern is on for `sample`.
Mask16 stipple_mask(const Tile& tile, const Primitive& line, int32_t x, int32_t y, uint32_t sample);
// How much of each lane's pixel its smooth line covers.
F32x16 smooth_coverage(const Tile& tile, const Fragments& fragments);

// ---- visibility.cpp ----

void shade_run(Tile& tile);

// ---- packer.cpp ----

// `pixels` are the lanes of the block at (x, y) whose `coverage` has a live sample.
void shade_block(Tile& tile, Packer& packer, const PlannedDraw& draw, uint32_t primitive, int32_t x, int32_t y,
                 uint32_t pixels, const U32x16& coverage);
void pack_plain_block(Tile& tile, Packer& packer, const PlannedDraw& draw, uint32_t primitive, int32_t x, int32_t y,
                      uint32_t pixels);
// For a single-sampled draw of a run that packs pixels.
void pack_mixed_block(Tile& tile, Packer& packer, const PlannedDraw& draw, const U32x16& primitives, int32_t x,
                      int32_t y, uint32_t pixels);
void flush(Tile& tile, Packer& packer);

// ---- quad_stream.cpp ----

// `blocks` has room for three more after it, which are read.
void stream_quads(Tile& tile, const PlannedDraw& draw, std::span<const CoveredBlock> blocks);
void flush_quads(Tile& tile);

// ---- block_list.cpp ----

// For a plan that may shade once: whether this primitive's blocks need only one call between them.
bool has_one_color(const Tile& tile, const PlannedDraw& draw, const Primitive& primitive);
void shade_listed_blocks(Tile& tile);

// ---- coarse_fragments.cpp ----

// As shade_block. False, with nothing done, where the block's fragments are single pixels.
bool shade_coarse_block(Tile& tile, const PlannedDraw& draw, uint32_t primitive, int32_t x, int32_t y,
                        const U32x16& coverage);
void flush_coarse(Tile& tile);

// ---- interpolate.cpp ----

void interpolate_inputs(const Tile& tile, const Fragments& fragments, Slots& inputs);
// What the block list leaves out: the built-ins of samples, and extreme varyings.
void complete_block_inputs(const Tile& tile, const Fragments& block, Slots& inputs);
void interpolate_at(base::Invocation* invocation, base::InterpolateCall* call);

// ---- call_queue.cpp ----

void shade_queued_calls(Tile& tile);
TUFF_INLINE void empty_queue(Tile& tile) {
  if (tile.queue.calls.count != 0) shade_queued_calls(tile);
}
TUFF_INLINE void open_queue(Tile& tile, const PlannedDraw& draw) {
  if (tile.queue.draw != &draw) empty_queue(tile);
  tile.queue.draw = &draw;
}
// The place to describe a call in, for one of the three functions below.
TUFF_INLINE Fragments& next_call(Tile& tile, const PlannedDraw& draw) {
  open_queue(tile, draw);
  Fragments& fragments = tile.queue.fragments[tile.queue.calls.count];
  fragments.draw = &draw;
  return fragments;
}
// Has the shader and everything after it run, at the latest when the queue is next emptied.
void shade_next_call(Tile& tile);
// The same where the call holds these quads of a plain draw with one viewport, or this block of one with early tests.
void shade_quads(Tile& tile, const QuadPlaces& quads);
void shade_mixed_block(Tile& tile, BlockList::Block block);
// Runs only the shader, on the queue's calls, and takes them out of it. Returns the lanes of the first that are alive.
uint32_t call_shader(Tile& tile);
uint32_t call_shader(Tile& tile, const Fragments& fragments);  // For an empty queue.
// Tests and writes blocks of a plain draw, from these outputs on. With a step of zero they have one primitive and
// colour.
void write_blocks(Tile& tile, std::span<BlockList::Block> blocks, const uint32_t* primitives, Slots* outputs,
                  size_t step);
Fragments block_fragments(const PlannedDraw& draw, uint32_t primitive, BlockList::Block block);

// ---- shade.cpp ----

// What follows the shader, for the samples of `coverage`.
void write_fragments(Tile& tile, const Fragments& fragments, Slots& outputs, U32x16 coverage);
// Vulkan leaves these undefined. Zero keeps them from depending on what the thread shaded before.
TUFF_INLINE void zero_unwritten_outputs(Slots& outputs, const FragmentPlan& plan) {
  for (uint64_t slots = plan.unwritten_outputs; slots != 0; slots &= slots - 1)
    store(&outputs[std::countr_zero(slots)], U32x16(0U));
}
// For a draw with a watcher. Fills in where the tile is.
void tell_watcher(const Tile& tile, const PlannedDraw& draw, FragmentEvent event, const U32x16& places);
// What the shader wrote to SampleMask, or all ones.
U32x16 written_sample_mask(const Slots& outputs, const PlannedDraw& draw);

}  // namespace tuff::raster::TUFF_CPU_LEVEL
