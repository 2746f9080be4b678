// The steps that take one draw's part of a batch from assembled indices to primitives. Built for each CPU level.
#pragma once

#include "base/lanes.h"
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
  Viewport viewport;  // The one in use, which is number 0 unless the vertex shader chooses.
};

// ---- vertex_fetch.cpp ----

class VertexFetcher {
 public:
  VertexFetcher(const Draw& draw, uint32_t attribute_mask);
  void fetch(const U32x16& vertex_indices, const U32x16& instances, base::LaneWords* inputs) const;

 private:
  struct Stream {
    const std::byte* first_element;
    const texel::FormatInfo* format;
    VertexBinding binding;
    uint32_t last_index;  // The last whose element lies wholly in the buffer.
    uint32_t first_slot;
    uint32_t whole_words;  // The component count where no conversion is needed, otherwise zero.
  };
  [[nodiscard]] U32x16 instance_elements(const Stream& stream, const U32x16& instances) const;

  std::array<Stream, base::max_locations> streams_;
  uint32_t stream_count_ = 0;
  uint32_t first_instance_;
};

// ---- shade_vertices.cpp ----

void shade_vertices(const GeometryJob& job);

// ---- setup.cpp ----

struct CornerLanes {
  I32x16 x_subpixels, y_subpixels;
  Lanes4<float> values;  // By PlaneIndex.
};

// Sixteen triangles or parallelograms on the screen.
struct ShapeLanes {
  std::array<CornerLanes, 3> corners;
  std::array<U32x16, 3> vertices;  // Places in the scratch's vertex arrays.
  U32x16 provoking_vertex;
  F32x16 w1, w2;
  U32x16 id, layer_and_viewport;
  U32x16 flags;  // Parallelograms only: triangles get theirs in set-up.
  F32x16 stipple_phase;
};

void set_up_triangles(const GeometryJob& job, const ShapeLanes& shapes, uint32_t lanes);
void set_up_parallelograms(const GeometryJob& job, const ShapeLanes& shapes, uint32_t lanes);

// What depth bias adds, from a polygon's largest depth slope and largest depth.
F32x16 depth_bias(const GeometryJob& job, const F32x16& slope, const F32x16& largest_depth);

// ---- shapes.cpp ----

// One at a time, for all that is not a whole, filled triangle. Returns how many survive clipping.
uint32_t clip_and_set_up(GeometryJob job, uint32_t first_primitive, uint32_t count);

}  // namespace tuff::raster::TUFF_CPU_LEVEL
