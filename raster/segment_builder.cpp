#include "raster/segment_builder.h"

#include <bit>
#include <limits>

#include "raster/binning/arena.h"
#include "raster/binning/primitive.h"
#include "raster/geometry/scratch.h"
#include "raster/geometry/topology.h"

namespace tuff::raster {
namespace {

constexpr size_t max_draws = 8192;
constexpr size_t max_linkages = 1024;
constexpr size_t max_batches = 1024;

// A draw costs a batch about as much as this many primitives, so many small ones still spread over the threads.
constexpr uint32_t draw_cost_in_primitives = 14;

// Vertex records are written sixteen at a time and then aligned.
constexpr uint32_t most_padding_bytes = base::lane_count * max_groups * group_bytes + 64;

static_assert(max_batch_primitives * (max_polygon_corners * sizeof(Primitive) + size_t{3} * max_groups * group_bytes) +
                  most_padding_bytes <=
              Arena::chunk_bytes / 2);

}  // namespace

SegmentBuilder::SegmentBuilder(Segment& segment, std::function<void()> run) : segment_(segment), run_(std::move(run)) {
  linkages_.reserve(max_linkages);
  plans_.reserve(max_draws);
}

void SegmentBuilder::reset() {
  segment_.draws.clear();
  segment_.pieces.clear();
  segment_.batch_tiles.clear();
  segment_.batches_run_in_turn = false;
  linkages_.clear();
  plans_.clear();
  reserved_bytes_ = 0;
  draw_is_planned_ = false;
}

void SegmentBuilder::add_draw(const Draw& draw, uint32_t view_index) {
  draw_ = &draw;
  view_index_ = view_index;
  draw_is_planned_ = false;
  find_strips(draw);
  if (strips_.size() == 1) {
    add_strip(strips_[0], 0, draw.instance_count);
    return;
  }
  for (uint32_t instance = 0; instance < draw.instance_count && !strips_.empty(); ++instance) {
    for (const Strip& strip : strips_) add_strip(strip, instance, 1);
  }
}

void SegmentBuilder::add_clear(const AttachmentClear& clear) {
  if (segment_.batch_tiles.size() == max_batches) run_();
  Batch& batch = start_batch();
  batch.clear = clear;
  batch.load = max_batch_primitives;
  segment_.batch_tiles.back() = clear.area.shifted_down(tile_size_bits);
}

void SegmentBuilder::find_strips(const Draw& draw) {
  const Topology topology = describe(draw.state->topology);
  strips_.clear();
  uint32_t next_id = 0;
  uint64_t vertex_count = 0;
  const auto add = [&](uint32_t start, uint32_t end) {
    const uint32_t primitive_count = topology.primitive_count(end - start);
    if (primitive_count != 0) strips_.push_back({draw.first + start, primitive_count, next_id});
    next_id += primitive_count;
    vertex_count += end - start;
  };
  uint32_t start = 0;
  if (draw.state->primitive_restart && draw.index_bytes != 0) {
    with_index_type(draw.index_bytes, [&]<class Index>(Index) {
      for (uint32_t i = 0; i < draw.count; ++i) {
        if (read_index<Index>(draw.indices, draw.first + i) != std::numeric_limits<Index>::max()) continue;
        add(start, i);
        start = i + 1;
      }
    });
  }
  add(start, draw.count);
  if (draw.statistics != nullptr) draw.statistics->input_vertices += vertex_count * draw.instance_count;
}

void SegmentBuilder::add_strip(const Strip& strip, uint32_t first_instance, uint32_t instance_count) {
  uint32_t done = 0;  // Primitives of the current instance.
  while (instance_count != 0 && segment_.tables->cancelled.load(std::memory_order_relaxed) == 0) {
    const bool full = reserved_bytes_ + Arena::chunk_bytes / 2 > Arena::budget_bytes ||
                      segment_.draws.size() == max_draws || linkages_.size() == max_linkages ||
                      segment_.batch_tiles.size() == max_batches;
    if (full) run_();
    if (!draw_is_planned_) plan_current_draw();
    if (room_in_batch() == 0) start_batch();

    const uint32_t room = room_in_batch();
    const uint32_t count = std::min(strip.primitive_count - done, room);
    const uint32_t instances = count == strip.primitive_count ? std::min(instance_count, room / count) : 1;
    const auto draw = static_cast<uint32_t>(segment_.draws.size() - 1);
    Batch& batch = last_batch();
    const bool starts_draw = batch.piece_count == 0 || segment_.pieces.back().draw != draw;
    segment_.pieces.push_back(
        {draw, strip.first_position, done, count, first_instance, instances, strip.first_id + done});

    const uint32_t bytes = count * instances * most_bytes_per_primitive_ +
                           (batch.piece_count == 0 ? most_padding_bytes : 0) + (starts_draw ? 64 : 0);
    batch.piece_count += 1;
    batch.load += count * instances + (starts_draw ? draw_cost_in_primitives : 0);
    batch.most_arena_bytes += bytes;
    reserved_bytes_ += bytes;

    const DrawState& state = *draw_->state;
    segment_.batches_run_in_turn |=
        count != strip.primitive_count && state.line_stipple && is_line_strip(state.topology);
    done += count;
    if (done != strip.primitive_count) continue;
    done = 0;
    first_instance += instances;
    instance_count -= instances;
  }
}

void SegmentBuilder::plan_current_draw() {
  const Draw& draw = *draw_;
  constexpr size_t linkages_searched = 16;
  const auto search_end = linkages_.rbegin() + static_cast<ptrdiff_t>(std::min(linkages_.size(), linkages_searched));
  const auto known = std::find_if(linkages_.rbegin(), search_end, [&](const Linkage& linkage) {
    return linkage.vertex == draw.vertex && linkage.fragment == draw.fragment;
  });
  const Linkage* linkage = known != search_end ? &*known : &linkages_.emplace_back(link(*draw.vertex, draw.fragment));

  const PlannedDraw* previous = segment_.draws.empty() ? nullptr : &segment_.draws.back();
  const bool same_plan = previous != nullptr && previous->linkage == linkage && previous->draw.state == draw.state &&
                         previous->draw.samples_passed == draw.samples_passed &&
                         previous->draw.statistics == draw.statistics;
  if (!same_plan) plan_fragments(plans_.emplace_back(), draw, *linkage, segment_.framebuffer);
  segment_.draws.push_back({draw, linkage, &plans_.back(), view_index_});

  const uint32_t corners = describe(draw.state->topology).corners;
  const uint32_t most_shapes =
      corners < 3 ? 1 : 3 + frustum_plane_count + static_cast<uint32_t>(std::popcount(linkage->clip_distance_mask));
  most_bytes_per_primitive_ = corners * linkage->record_bytes() + most_shapes * uint32_t{sizeof(Primitive)};
  draw_is_planned_ = true;
}

uint32_t SegmentBuilder::room_in_batch() const {
  if (segment_.batch_tiles.empty()) return 0;
  return max_batch_primitives - std::min(segment_.batches[segment_.batch_tiles.size() - 1].load, max_batch_primitives);
}

Batch& SegmentBuilder::start_batch() {
  if (segment_.batches.size() == segment_.batch_tiles.size()) segment_.batches.emplace_back();
  segment_.batch_tiles.emplace_back();
  Batch& batch = last_batch();
  batch.first_piece = static_cast<uint32_t>(segment_.pieces.size());
  batch.piece_count = 0;
  batch.load = 0;
  batch.most_arena_bytes = 0;
  return batch;
}

}  // namespace tuff::raster
