// Runs a geometry shader on the scratch's primitives, one invocation a lane, and replaces them by what it emits.
#include <bit>

#include "raster/geometry/stages.h"
#include "raster/geometry/topology.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

class GeometryStage {
 public:
  explicit GeometryStage(const GeometryJob& job)
      : job_(job),
        scratch_(job.scratch),
        stages_(job.scratch.stages),
        links_(job.linkage.stages),
        program_(*job.linkage.programs.geometry) {}

  void run(uint32_t first_invocation, uint32_t invocations_per_primitive) {
    base::Invocation invocation = make_invocation(job_);
    invocation.caller = this;
    invocation.shared_inputs = &stages_.primitive_inputs;
    invocation.emit_vertex = [](base::Invocation* call, uint32_t lanes, uint32_t stream) {
      static_cast<GeometryStage*>(call->caller)->emit(lanes, stream);
    };
    invocation.end_primitive = [](base::Invocation* call, uint32_t lanes, uint32_t stream) {
      static_cast<GeometryStage*>(call->caller)->lanes_in_strip_[stream] &= ~lanes;
    };

    invocation_count_ = scratch_.primitive_count * invocations_per_primitive;
    std::fill_n(stages_.emitted_counts.begin(), invocation_count_, 0);
    for (first_in_call_ = 0; first_in_call_ < invocation_count_; first_in_call_ += base::lane_count) {
      const U32x16 indices = min(as<uint32_t>(lane_indices()) + first_in_call_, invocation_count_ - 1);
      const U32x16 primitives = invocations_per_primitive == 1 ? indices : indices / invocations_per_primitive;
      store(&scratch_.inputs[base::slot::invocation_id],
            indices - primitives * invocations_per_primitive + first_invocation);
      gather_inputs(primitives);
      for (const uint32_t slot : links_.from_last) scratch_.outputs[slot] = {};
      lanes_in_strip_ = {};
      invocation.running_lanes = invocation.live_lanes = first_lanes(invocation_count_ - first_in_call_);
      scratch_.shader_calls->call(program_, invocation);
    }
    if (Statistics* statistics = job_.planned.draw.statistics) statistics->geometry_invocations += invocation_count_;
  }

  void finish() {
    scratch_.vertex_count = vertex_count_;
    const SlotRows vertices = stages_.emitted_words;
    for (uint32_t first = 0; first < vertex_count_ && !job_.state.rasterizer_discard; first += base::lane_count) {
      keep_vertices(job_, vertices.from(first), first);
    }
    for (; used_streams_ != 0; used_streams_ &= used_streams_ - 1) {
      const auto stream = static_cast<uint32_t>(std::countr_zero(used_streams_));
      assemble_stream(stream);
      if (Statistics* statistics = job_.planned.draw.statistics)
        statistics->geometry_primitives += scratch_.primitive_count;
      finish_primitives(job_, vertices, stream);
    }
  }

 private:
  [[nodiscard]] uint32_t input_corners() const {
    if (job_.linkage.programs.evaluation != nullptr) return tessellated_corners(links_.tessellation);
    return describe(job_.state.topology).corners * (has_adjacency(job_.state.topology) ? 2 : 1);
  }

  void gather_inputs(const U32x16& primitives) {
    const U32x16 ids = gather(scratch_.primitive_ids.data(), primitives * 4U);
    store(&scratch_.inputs[base::slot::primitive_id], ids);
    store(&stages_.input_ids[first_in_call_], ids);
    const SlotList& slots = job_.linkage.programs.evaluation != nullptr ? links_.from_evaluation : links_.from_vertex;
    for (uint32_t corner = 0; corner < input_corners(); ++corner) {
      const U32x16 offsets = gather(scratch_.corners[corner].data(), primitives * 4U) * 4U;
      for (const uint32_t slot : slots)
        store(&stages_.primitive_inputs[slot][corner], gather(stages_.passed_on[slot].data(), offsets));
    }
  }

  void emit(uint32_t lanes, uint32_t stream) {
    const uint32_t first_place = vertex_count_;
    std::array<uint32_t, base::lane_count> sources{};
    uint32_t taken = 0;
    for (; lanes != 0; lanes &= lanes - 1) {
      const auto lane = static_cast<uint32_t>(std::countr_zero(lanes));
      uint32_t& count = stages_.emitted_counts[first_in_call_ + lane];
      if (count == program_.info.output_vertices) continue;
      stages_.emitted[(first_in_call_ + lane) * program_.info.output_vertices + count++] = {
          static_cast<uint16_t>(vertex_count_), static_cast<uint8_t>(stream),
          (lanes_in_strip_[stream] >> lane & 1U) == 0};
      sources[vertex_count_++ - first_place] = lane * 4;
      taken |= 1U << lane;
    }
    lanes_in_strip_[stream] |= taken;
    used_streams_ |= 1U << stream;

    const bool is_dense = (taken & (taken + 1)) == 0;
    for (const uint32_t slot : links_.from_last) {
      const base::LaneWords& words = scratch_.outputs[slot];
      store(&stages_.emitted_words[slot][first_place],
            is_dense ? load_words(words) : gather(&words, load<uint32_t>(&sources)));
    }
  }

  void assemble_stream(uint32_t stream) {
    const uint32_t corners = program_.info.output_corners;
    const VkPrimitiveTopology topology = std::array{VK_PRIMITIVE_TOPOLOGY_POINT_LIST, VK_PRIMITIVE_TOPOLOGY_LINE_STRIP,
                                                    VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP}[corners - 1];
    const bool writes_id = is_used(program_.info.outputs[base::slot::primitive_id]);
    std::array<uint16_t, base::max_geometry_vertices> strip;
    scratch_.primitive_count = 0;
    for (uint32_t invocation = 0; invocation < invocation_count_; ++invocation) {
      uint32_t length = 0;
      for (const EmittedVertex& vertex : std::span(&stages_.emitted[invocation * program_.info.output_vertices],
                                                   stages_.emitted_counts[invocation])) {
        if (vertex.stream != stream) continue;
        if (vertex.starts_strip) length = 0;
        strip[length++] = vertex.place;
        if (length < corners) continue;

        const uint32_t index = scratch_.primitive_count++;
        const auto positions = corner_positions(topology, job_.state.provoking_vertex_last, length - corners);
        for (uint32_t corner = 0; corner < 3; ++corner)
          scratch_.corners[corner][index] = strip[positions[std::min(corner, corners - 1)]];
        const uint32_t provoking = scratch_.corners[job_.provoking_corner()][index];
        scratch_.primitive_ids[index] =
            writes_id ? stages_.emitted_words[base::slot::primitive_id][provoking] : stages_.input_ids[invocation];
        scratch_.continues_line[index] = corners == 2 && length > corners;
      }
    }
  }

  const GeometryJob& job_;
  GeometryScratch& scratch_;
  StageScratch& stages_;
  const StageLinks& links_;
  const base::Program& program_;
  uint32_t invocation_count_ = 0;
  uint32_t first_in_call_ = 0;
  uint32_t vertex_count_ = 0;
  uint32_t used_streams_ = 0;
  std::array<uint32_t, base::max_streams> lanes_in_strip_{};
};

}  // namespace

void run_geometry_shader(const GeometryJob& job, uint32_t first_invocation, uint32_t invocation_count) {
  GeometryStage stage(job);
  stage.run(first_invocation, invocation_count);
  stage.finish();
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL
