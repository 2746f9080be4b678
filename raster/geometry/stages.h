// The steps that take one draw's part of a batch from assembled indices to primitives. Built for each CPU level.
#pragma once

#include "base/lanes/lanes.h"
#include "raster/geometry/scratch.h"
#include "raster/geometry/viewport.h"

namespace tuff::raster::TUFF_CPU_LEVEL {

using namespace base::TUFF_CPU_LEVEL;

struct GeometryJob {
  const Segment& segment;
  const PlannedDraw& planned;
  const DrawState& state;
  const Linkage& linkage;
  GeometryScratch& scratch;
  uint32_t draw;
  Viewport viewport;  // The one in use, which is number 0 unless the last stage chooses.

  template <class Place>
  [[nodiscard]] TUFF_INLINE Place record_of(const Place& vertex) const {
    return vertex * linkage.record_bytes() + scratch.first_record;
  }

  // Which of the scratch's corners holds the provoking vertices.
  [[nodiscard]] size_t provoking_corner() const {
    if (linkage.has_primitive_outputs) return 3;
    return state.provoking_vertex_last ? 2 : 0;
  }
};

// What every stage in front of the rasteriser is called with.
inline base::Invocation make_invocation(const GeometryJob& job) {
  base::Invocation invocation;
  invocation.tables = job.segment.tables;
  invocation.bindings = job.planned.draw.bindings;
  invocation.view_index = job.state.vertex_view_is_device ? 0 : job.planned.view_index;
  invocation.draw_index = job.planned.draw.draw_index;
  invocation.inputs = job.scratch.inputs.data();
  invocation.outputs = job.scratch.outputs.data();
  return invocation;
}

// ---- vertex_fetch.cpp ----

class VertexFetcher {
 public:
  VertexFetcher(const Draw& draw, const Linkage& linkage);
  void fetch(const U32x16& vertex_indices, const U32x16& instances, base::LaneWords* inputs) const;

 private:
  struct Stream {
    BufferRange elements;  // From the first to the end of the buffer.
    const texel::FormatInfo* format;
    VertexBinding binding;
    uint32_t last_index;  // The last whose element lies wholly in the buffer.
    uint32_t
        plain_count;  // Of those, the ones that start within 4 GiB and have sixteen bytes of the buffer from there.
    uint32_t first_slot;
    uint32_t whole_words;  // The component count where no conversion is needed, otherwise zero.
  };
  static Lanes4<uint32_t> load_near_end(const Stream& stream, const base::LaneWords& elements);
  static void fetch_any(const Stream& stream, const U32x16& wanted, base::LaneWords* slots);
  static void give(const Stream& stream, const Lanes4<uint32_t>& words, base::LaneWords* slots);
  [[nodiscard]] U32x16 instance_elements(const Stream& stream, const U32x16& instances) const;

  std::array<Stream, base::max_locations> streams_;
  uint32_t stream_count_ = 0;
  uint32_t first_instance_;
};

// ---- assemble_list.cpp ----

// False, with nothing done, if the piece needs `assemble`.
bool assemble_list(const Draw& draw, const Piece& piece, GeometryScratch& scratch);

// ---- shade_vertices.cpp ----

void shade_vertices(const GeometryJob& job);

// Takes the outputs of a vertex or an evaluation shader, sixteen vertices at a time, to whatever comes after it.
class VertexOutlet {
 public:
  VertexOutlet(const GeometryJob& job, const base::Program& program, const SlotList& passed_on);
  void take(uint32_t first_place) const;

 private:
  const GeometryJob& job_;
  const SlotList& passed_on_;
  bool is_rasterised_;
};

// ---- keep_vertices.cpp ----

// Keeps what set-up and fragments need of the first sixteen vertices of `outputs`.
void keep_vertices(const GeometryJob& job, SlotRows outputs, uint32_t first_place);
// The part of that which only provoking vertices need.
void keep_provoking_vertices(const GeometryJob& job, SlotRows outputs, uint32_t first_place);

// ---- primitives.cpp ----

// Counts, captures and rasterises the scratch's primitives. If they are rasterised, their vertices have been kept.
void finish_primitives(const GeometryJob& job, SlotRows vertices, uint32_t stream);

// ---- ../stages/ ----

void run_control_shader(const GeometryJob& job, const Piece& patches, std::byte* records);
void evaluate_patches(const GeometryJob& job, std::span<const Piece> pieces);
void run_geometry_shader(const GeometryJob& job, uint32_t first_invocation, uint32_t invocation_count);
void run_task_shader(const GeometryJob& job, const Piece& groups, std::byte* records);
void run_mesh_shader(const GeometryJob& job, const Piece& groups);

// ---- setup.cpp ----

struct CornerLanes {
  I32x16 x_subpixels, y_subpixels;
  Lanes4<float> values;  // By PlaneIndex.
};

// Sixteen triangles or parallelograms on the screen.
struct ShapeLanes {
  std::array<CornerLanes, 3> corners;
  std::array<U32x16, 3> vertices;  // Their records.
  U32x16 provoking_vertex;
  U32x16 id, layer_and_viewport;
  U32x16 flags;  // A triangle's facing is added in set-up.
  F32x16 stipple_phase;
  F32x16 depth_bias;  // Of a triangle with stand-ins, which may be a piece of a larger one.
};

template <class T>
TUFF_INLINE void set_lane(Lanes<T>& lanes, uint32_t lane, T value) {
  store_scalar(reinterpret_cast<std::byte*>(&lanes) + lane * sizeof(T), value);
}

// From the middle of a rectangular line to its side, in subpixels.
TUFF_INLINE std::array<I32x16, 2> half_way_across(const I32x16& along_x, const I32x16& along_y, const F32x16& width) {
  const F32x16 x = to_float(along_x);
  const F32x16 y = to_float(along_y);
  const F32x16 scale = width * (subpixels_per_pixel / 2) / max(sqrt(x * x + y * y), 1.0F);
  return {round_to_int(-y * scale), round_to_int(x * scale)};
}

// A line or an unfilled polygon whose w varies by more than this factor gets stand-ins.
inline constexpr float largest_plain_w_ratio = 8;

// This gives stand-ins to those of the triangles that need them and have none.
void set_up_triangles(const GeometryJob& job, ShapeLanes& shapes, uint32_t lanes);
void set_up_parallelograms(const GeometryJob& job, const ShapeLanes& shapes, uint32_t lanes);

// What depth bias adds, from a polygon's largest depth slope and largest depth.
F32x16 depth_bias(const GeometryJob& job, const F32x16& slope, const F32x16& largest_depth);

// ---- shapes.cpp ----

// The general path, a primitive at a time, for those `lanes` of the sixteen from `first_primitive`. Returns how many
// survive clipping.
uint32_t clip_and_set_up(GeometryJob job, uint32_t first_primitive, uint32_t lanes);

}  // namespace tuff::raster::TUFF_CPU_LEVEL
