// Collects shapes that are made one at a time, so that they too are set up sixteen at once.
#pragma once

#include "raster/binning/primitive.h"
#include "raster/geometry/stages.h"

namespace tuff::raster::TUFF_CPU_LEVEL {

struct ScreenCorner {
  int32_t x_subpixels, y_subpixels;
  std::array<float, 4> values;  // By PlaneIndex.
};

// What the shapes made from one primitive share.
struct ShapeSource {
  std::array<uint32_t, 3> vertices;
  uint32_t provoking_vertex, id, layer_and_viewport, flags;
  float stipple_phase;
};

class ShapeQueue {
 public:
  ShapeQueue(const GeometryJob& job, bool parallelograms) : job_(job), parallelograms_(parallelograms) {}

  void add(const ShapeSource& source, const std::array<ScreenCorner, 3>& corners) {
    for (size_t i = 0; i < 3; ++i) {
      set(shapes_.corners[i].x_subpixels, corners[i].x_subpixels);
      set(shapes_.corners[i].y_subpixels, corners[i].y_subpixels);
      for (size_t plane = 0; plane < 4; ++plane) set(shapes_.corners[i].values[plane], corners[i].values[plane]);
      set(shapes_.vertices[i], source.vertices[i]);
    }
    set(shapes_.provoking_vertex, source.provoking_vertex);
    set(shapes_.w1, job_.scratch.position[3][source.vertices[1]]);
    set(shapes_.w2, job_.scratch.position[3][source.vertices[2]]);
    set(shapes_.id, source.id);
    set(shapes_.layer_and_viewport, source.layer_and_viewport);
    set(shapes_.flags, source.flags);
    set(shapes_.stipple_phase, source.stipple_phase);
    if (++count_ == base::lane_count) flush();
  }

  void flush() {
    if (count_ != 0) (parallelograms_ ? set_up_parallelograms : set_up_triangles)(job_, shapes_, first_lanes(count_));
    count_ = 0;
  }

 private:
  template <class T>
  void set(Lanes<T>& lanes, T value) {
    store_scalar(reinterpret_cast<std::byte*>(&lanes) + count_ * sizeof(T), value);
  }

  const GeometryJob& job_;
  bool parallelograms_;
  uint32_t count_ = 0;
  ShapeLanes shapes_{};
};

}  // namespace tuff::raster::TUFF_CPU_LEVEL
