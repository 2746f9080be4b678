#include "ray/pipeline/shader_calls.h"

#include <bit>

namespace tuff::ray {
namespace {

using base::LaneWords;
using base::RayCall;
using base::RayHit;
using base::RayRows;

constexpr uint32_t triangle_attribute_words = 2;

template <class Visit>
void for_each_lane(uint32_t lanes, const Visit& visit) {
  for (; lanes != 0; lanes &= lanes - 1) visit(static_cast<uint32_t>(std::countr_zero(lanes)));
}

uint32_t lanes_with(const LaneWords& row, uint32_t bits) {
  static constexpr auto lane_bits = [] {
    LaneWords each{};
    for (uint32_t lane = 0; lane < base::lane_count; ++lane) each.lane[lane] = 1U << lane;
    return each;
  }();
  uint32_t lanes = 0;
  for (uint32_t lane = 0; lane < base::lane_count; ++lane)
    lanes |= (row.lane[lane] & bits) != 0 ? lane_bits.lane[lane] : 0;
  return lanes;
}

float float_of(const LaneWords& row, uint32_t lane) { return std::bit_cast<float>(row.lane[lane]); }

// Sets each lane's shader record, and calls `take(lane, group)`. Neighbours mostly have the same record.
template <class IndexOf, class Take>
void find_records(const base::Invocation& invocation, RayCall& call, const BindingTable& table, uint32_t lanes,
                  const IndexOf& index_of, const Take& take) {
  BindingTable::Record record;
  uint64_t known_index = UINT64_MAX;
  for_each_lane(lanes, [&](uint32_t lane) {
    if (const uint32_t index = index_of(lane); index != known_index) {
      record = table.read(index);
      known_index = index;
      if (record.fault != Fault::none) report_fault(invocation, call, lane, record.fault, index);
    }
    call.rows.record[0].lane[lane] = static_cast<uint32_t>(record.data_address);
    call.rows.record[1].lane[lane] = static_cast<uint32_t>(record.data_address >> 32);
    take(lane, record.group);
  });
}

auto hit_record_index(const RayRows& rows, const RayHit& hit) {
  return [&](uint32_t lane) {
    return hit.record_offset.lane[lane] + hit.geometry.lane[lane] * rows.record_stride.lane[lane] +
           rows.record_offset.lane[lane];
  };
}

struct Verdicts {
  uint32_t accepted;
  uint32_t ended;
};

// Asks the any-hit shaders about the candidates that are not opaque, and commits those that stand.
Verdicts confirm(const Frame& frame, uint32_t lanes, const LaneShaders& any_hits, uint32_t attribute_words) {
  RayRows& rows = frame.call.rows;
  rows.verdict = {};
  const uint32_t opaque = lanes_with(rows.candidate.kind, 1U << base::hit_kind::opaque_shift);
  frame.scheduler.run_in_place({frame.scheduler, frame.task, frame.call, frame.depth}, lanes & ~opaque, any_hits);
  const uint32_t accepted = lanes & ~lanes_with(rows.verdict, base::verdict::ignored);
  const size_t row_count = offsetof(RayHit, attributes) / sizeof(LaneWords) + attribute_words;
  const auto* from = reinterpret_cast<const LaneWords*>(&rows.candidate);
  auto* to = reinterpret_cast<LaneWords*>(&rows.committed);
  for_each_lane(accepted, [&](uint32_t lane) {
    for (size_t row = 0; row < row_count; ++row) to[row].lane[lane] = from[row].lane[lane];
  });
  const uint32_t ended = accepted & (lanes_with(rows.verdict, base::verdict::ends_ray) |
                                     lanes_with(rows.flags, base::ray_flag::terminate_on_first_hit));
  for_each_lane(ended, [&](uint32_t lane) { rows.progress.lane[lane] = base::ray_progress::ended; });
  return {accepted, ended};
}

void judge_candidates(const base::Invocation& invocation, Frame frame, uint32_t lanes) {
  RayRows& rows = frame.call.rows;
  LaneShaders any_hits{};
  LaneShaders intersections{};
  find_records(invocation, frame.call, frame.scheduler.binding_tables().hit, lanes,
               hit_record_index(rows, rows.candidate), [&](uint32_t lane, const Group& group) {
                 any_hits[lane] = group.any_hit;
                 intersections[lane] = group.intersection;
               });
  const uint32_t boxes = lanes & lanes_with(rows.candidate.kind, base::hit_kind::box);
  if (boxes != lanes) confirm(frame, lanes & ~boxes, any_hits, triangle_attribute_words);
  if (boxes == 0) return;
  rows.first_t_max = rows.committed.t;
  frame.any_hits = &any_hits;
  frame.scheduler.run_in_place(frame, boxes, intersections);
}

// A shader may read any row, so none is left as the stack had it.
void start_trace(const Frame& caller, RayRows& rows) {
  const LaneWords t_max = rows.committed.t;
  rows.committed = {.t = t_max};
  rows.progress.lane.fill(base::ray_progress::fresh);
  for (uint32_t& flags : rows.flags.lane)
    flags |= caller.scheduler.pipeline().ray_flags << base::ray_flag::pipeline_shift;
}

void trace(const base::Invocation& invocation, RayCall& call, Depth depth) {
  const Frame& caller = Frame::of(invocation);
  Scheduler& scheduler = caller.scheduler;
  RayRows& rows = call.rows;
  const uint32_t lanes = call.lanes;
  start_trace(caller, rows);
  for (bool is_first = true; !scheduler.has_stopped(); is_first = false) {
    scheduler.proceed(invocation, call);
    const uint32_t at_candidate = lanes & lanes_with(rows.progress, base::ray_progress::at_candidate);
    if (at_candidate == 0) break;
    if (is_first)
      std::fill(rows.candidate.attributes.begin() + triangle_attribute_words, rows.candidate.attributes.end(),
                LaneWords{});
    judge_candidates(invocation, {scheduler, caller.task, call, depth}, at_candidate);
  }

  LaneShaders shaders{};
  const auto take = [&](uint32_t lane, const Group& group) { shaders[lane] = group.main; };
  const uint32_t misses = lanes & ~lanes_with(rows.committed.kind, ~0U);
  const uint32_t hits = lanes & ~misses & ~lanes_with(rows.flags, base::ray_flag::skip_closest_hit);
  const Tables& tables = scheduler.binding_tables();
  find_records(invocation, call, tables.hit, hits, hit_record_index(rows, rows.committed), take);
  find_records(
      invocation, call, tables.miss, misses, [&](uint32_t lane) { return rows.record_index.lane[lane]; }, take);
  scheduler.run_shaders(caller, call, hits | misses, shaders, depth);
}

// Runs `work(depth)` one level down, unless that is too deep: the call then does nothing.
template <class Work>
void descend(const base::Invocation& invocation, RayCall& call, uint32_t traces, const Work& work) {
  const Frame& caller = Frame::of(invocation);
  if (call.lanes == 0) return;
  const Depth depth{caller.depth.traces + traces, caller.depth.calls + 1};
  const uint32_t limit = caller.scheduler.pipeline().recursion_depth;
  if (depth.traces > limit) return report_fault(invocation, call, std::countr_zero(call.lanes), Fault::too_deep, limit);
  if (depth.calls > max_call_depth)
    return report_fault(invocation, call, std::countr_zero(call.lanes), Fault::calls_too_deep, max_call_depth);
  call.rows.launch_id = caller.call.rows.launch_id;
  caller.scheduler.guard([&] { work(depth); });
}

}  // namespace

Tables::Tables(const Launch& launch, const base::DeviceTables& tables)
    : hit(*launch.pipeline, tables.addresses, base::Stage::closest_hit, launch.arguments.hitShaderBindingTableAddress,
          launch.arguments.hitShaderBindingTableSize, launch.arguments.hitShaderBindingTableStride),
      miss(*launch.pipeline, tables.addresses, base::Stage::miss, launch.arguments.missShaderBindingTableAddress,
           launch.arguments.missShaderBindingTableSize, launch.arguments.missShaderBindingTableStride),
      callable(*launch.pipeline, tables.addresses, base::Stage::callable,
               launch.arguments.callableShaderBindingTableAddress, launch.arguments.callableShaderBindingTableSize,
               launch.arguments.callableShaderBindingTableStride) {}

void trace_ray(const base::Invocation* invocation, RayCall* call) {
  descend(*invocation, *call, 1, [&](Depth depth) { trace(*invocation, *call, depth); });
}

void execute_callable(const base::Invocation* invocation, RayCall* call) {
  descend(*invocation, *call, 0, [&](Depth depth) {
    const Frame& caller = Frame::of(*invocation);
    LaneShaders shaders{};
    find_records(
        *invocation, *call, caller.scheduler.binding_tables().callable, call->lanes,
        [&](uint32_t lane) { return call->rows.record_index.lane[lane]; },
        [&](uint32_t lane, const Group& group) { shaders[lane] = group.main; });
    caller.scheduler.run_shaders(caller, *call, call->lanes, shaders, depth);
  });
}

void report_intersection(const base::Invocation* invocation, RayCall* call) {
  const Frame& frame = Frame::of(*invocation);
  RayRows& traced = frame.call.rows;
  const RayHit& reported = call->rows.candidate;
  uint32_t in_range = 0;
  for_each_lane(call->lanes, [&](uint32_t lane) {
    const float t = float_of(reported.t, lane);
    if (!(float_of(traced.t_min, lane) <= t && t <= float_of(traced.committed.t, lane))) return;
    in_range |= 1U << lane;
    traced.candidate.t.lane[lane] = reported.t.lane[lane];
    uint32_t& kind = traced.candidate.kind.lane[lane];
    kind = (kind & ~base::hit_kind::reported) | (reported.kind.lane[lane] & base::hit_kind::reported);
    for (uint32_t word = 0; word < base::hit_attribute_words; ++word)
      traced.candidate.attributes[word].lane[lane] = reported.attributes[word].lane[lane];
  });
  Verdicts verdicts{};
  frame.scheduler.guard([&] { verdicts = confirm(frame, in_range, *frame.any_hits, base::hit_attribute_words); });
  call->rows.committed.t = traced.committed.t;
  for (uint32_t lane = 0; lane < base::lane_count; ++lane) {
    call->rows.verdict.lane[lane] = (~verdicts.accepted >> lane & 1) * base::verdict::ignored |
                                    (verdicts.ended >> lane & 1) * base::verdict::ends_ray;
  }
}

}  // namespace tuff::ray
