#include "raster/segment_builder.h"

#include <bit>

#include "raster/binning/arena.h"
#include "raster/binning/primitive.h"
#include "raster/geometry/reframe.h"
#include "raster/geometry/scratch.h"
#include "raster/geometry/topology.h"

namespace tuff::raster {
namespace {

// A draw costs a batch about as much as this many primitives, so many small ones still spread over the threads.
constexpr uint32_t draw_cost_in_primitives = 14;

// Vertex records are written sixteen at a time and then aligned.
constexpr uint32_t most_padding_bytes = base::lane_count * max_groups * group_bytes + 64;

static_assert(max_batch_primitives * (max_polygon_corners * sizeof(Primitive) + size_t{3} * max_groups * group_bytes +
                                      stand_in_bytes(max_groups * group_bytes) + 64) +
                  most_padding_bytes <=
              Arena::chunk_bytes / 2);

// A shader that can tell which fragments share its call would see the cut, and so would a count of its invocations.
bool lets_tiles_be_cut(const Draw& draw) {
  const base::Program* fragment = draw.programs.fragment;
  return draw.statistics == nullptr && (fragment == nullptr || fragment->info.depends_on_inputs_alone);
}

}  // namespace

void SegmentBuilder::begin(Segment& segment) {
  segment_ = &segment;
  segment.linkages.clear();
  segment.plans.clear();
  segment.draws.clear();
  segment.pieces.clear();
  segment.batch_tiles.clear();
  segment.linkages.reserve(max_segment_linkages);
  segment.plans.reserve(max_segment_draws);
  segment.draws.reserve(max_segment_draws);
  segment.pieces.reserve(max_segment_draws + max_segment_batches);
  segment.batches.reserve(max_segment_batches);
  segment.batch_tiles.reserve(max_segment_batches);
  reserved_bytes_ = 0;
  draw_is_planned_ = false;
}

void SegmentBuilder::begin_draw(const Draw& draw, uint32_t view_index) {
  draw_ = &draw;
  view_index_ = view_index;
  draw_is_planned_ = false;
}

void SegmentBuilder::add_clear(const AttachmentClear& clear) {
  if (segment_->batch_tiles.size() == max_segment_batches) consumer_.take_segment();
  Batch& batch = start_batch();
  batch.clear = clear;
  batch.load = max_batch_primitives;
  segment_->batch_tiles.back() = clear.area.shifted_down(tile_size_bits);
}

void SegmentBuilder::add(std::span<const Strip> strips, uint32_t instance_count) {
  const base::Program* geometry = draw_->programs.geometry;
  const uint32_t invocations = geometry != nullptr ? geometry->info.invocations : 1;
  for (StripWalk walk(strips, instance_count); !walk.is_done();) {
    if (segment_->tables->cancelled.load(std::memory_order_relaxed) != 0) return;
    make_room();
    Piece piece = walk.take(cost_.invocations == invocations ? room_in_batch() / cost_.load : 1);
    for (uint32_t first = 0; first < invocations; first += piece.invocation_count) {
      if (first != 0) make_room();
      piece.first_invocation = static_cast<uint16_t>(first);
      piece.invocation_count = static_cast<uint16_t>(std::min(cost_.invocations, invocations - first));
      add_piece(piece);
    }
  }
}

const PlannedDraw& SegmentBuilder::planned() {
  const bool full = reserved_bytes_ + Arena::chunk_bytes / 2 > Arena::budget_bytes ||
                    segment_->draws.size() == max_segment_draws || segment_->linkages.size() == max_segment_linkages ||
                    segment_->batch_tiles.size() == max_segment_batches;
  if (full) consumer_.take_segment();
  if (!draw_is_planned_) plan_current_draw();
  return segment_->draws.back();
}

void SegmentBuilder::make_room() {
  planned();
  if (room_in_batch() < cost_.load) start_batch();
}

void SegmentBuilder::add_piece(Piece piece) {
  piece.draw = static_cast<uint32_t>(segment_->draws.size() - 1);
  Batch& batch = last_batch();
  const bool starts_draw = batch.piece_count == 0 || segment_->pieces.back().draw != piece.draw;
  if (segment_->pieces.size() == segment_->pieces.capacity()) consumer_.wait_for_batches();
  segment_->pieces.push_back(piece);

  const uint32_t count = piece.primitive_count * piece.instance_count;
  const uint32_t bytes = count * cost_.arena_bytes + (batch.piece_count == 0 ? most_padding_bytes : 0) + 64;
  batch.piece_count += 1;
  batch.load += count * cost_.load + (starts_draw ? draw_cost_in_primitives : 0);
  batch.most_arena_bytes += bytes;
  reserved_bytes_ += bytes + count * cost_.captured_bytes;

  const DrawState& state = *draw_->state;
  batch.cuts_stippled_strip |= piece.primitive_count != piece.strip.primitive_count && state.line_stipple &&
                               is_line_strip(state.topology) && &draw_->programs.last() == draw_->programs.vertex;
}

SegmentBuilder::Cost SegmentBuilder::cost_of(const PlannedDraw& planned) {
  const Linkage& linkage = *planned.linkage;
  const GraphicsPrograms& programs = planned.draw.programs;
  const base::ShaderInfo& last = programs.last().info;
  const uint32_t corners = planned.plan->corners;

  uint32_t primitives = 1;
  uint32_t vertices = corners;
  Cost cost = {.load = 1, .invocations = 1};
  if (programs.mesh != nullptr) {
    primitives = last.output_primitives;
    // Provoking vertices of their own start at a whole vector, and each workgroup's records are aligned.
    vertices = last.output_vertices + (linkage.has_primitive_outputs ? primitives : 0) + base::lane_count;
    cost.load = std::max({primitives, last.output_vertices, 2 * base::lane_count});
    cost.arena_bytes = 64;
  } else if (programs.geometry != nullptr) {
    // At least two, so that the scratch holds the six input vertices of each.
    const uint32_t each = std::max(last.output_vertices, 2U);
    cost.invocations = std::min(last.invocations, max_batch_primitives / each);
    cost.load = primitives = vertices = cost.invocations * each;
  }

  const uint32_t most_shapes =
      corners < 3 ? 1 : 3 + frustum_plane_count + static_cast<uint32_t>(std::popcount(linkage.clip_distance_mask));
  cost.arena_bytes += vertices * linkage.record_bytes() + primitives * most_shapes * uint32_t{sizeof(Primitive)};
  if (corners > 1) cost.arena_bytes += primitives * stand_in_bytes(linkage.record_bytes());
  if (planned.draw.feedback == nullptr) return cost;
  for (const auto& buffer : last.feedback.buffers) cost.captured_bytes += primitives * corners * buffer.stride_bytes;
  return cost;
}

void SegmentBuilder::plan_current_draw() {
  const Draw& draw = *draw_;
  constexpr size_t linkages_searched = 16;
  const auto search_end =
      segment_->linkages.rbegin() + static_cast<ptrdiff_t>(std::min(segment_->linkages.size(), linkages_searched));
  const auto known = std::find_if(segment_->linkages.rbegin(), search_end,
                                  [&](const Linkage& linkage) { return linkage.programs == draw.programs; });
  const Linkage* linkage = known != search_end ? &*known : &segment_->linkages.emplace_back(link(draw.programs));

  if (!segment_->draws.empty() && may_share_plan(segment_->draws.back(), draw, *linkage, allowed_paths_)) {
    taken_paths_.add(FastPath::shared_plans);
  } else {
    plan_fragments(segment_->plans.emplace_back(), draw, *linkage, segment_->framebuffer,
                   draw.watcher != nullptr ? FastPaths() : allowed_paths_);
    taken_paths_.add(segment_->plans.back().paths);
  }
  segment_->draws.push_back(
      {draw, linkage, &segment_->plans.back(), view_index_, segment_->may_cut_tiles && lets_tiles_be_cut(draw)});

  cost_ = cost_of(segment_->draws.back());
  draw_is_planned_ = true;
}

uint32_t SegmentBuilder::room_in_batch() const {
  if (segment_->batch_tiles.empty()) return 0;
  return max_batch_primitives -
         std::min(segment_->batches[segment_->batch_tiles.size() - 1].load, max_batch_primitives);
}

Batch& SegmentBuilder::start_batch() {
  consumer_.take_batches();
  if (segment_->batches.size() == segment_->batch_tiles.size()) segment_->batches.emplace_back();
  segment_->batch_tiles.emplace_back();
  Batch& batch = last_batch();
  batch.first_piece = static_cast<uint32_t>(segment_->pieces.size());
  batch.piece_count = 0;
  batch.load = 0;
  batch.most_arena_bytes = 0;
  batch.has_extreme_varyings = false;
  batch.cuts_stippled_strip = false;
  return batch;
}

}  // namespace tuff::raster
