// Collects shapes that are made one at a time, so that they too are set up sixteen at once.
#pragma once

#include "raster/geometry/reframe.h"
#include "raster/geometry/stages.h"

namespace tuff::raster::TUFF_CPU_LEVEL {

// What the shapes made from one primitive share.
struct ShapeSource {
  Frame frame;
  uint32_t provoking_vertex;  // Its record.
  uint32_t id, layer_and_viewport, flags;
  float stipple_phase, depth_bias;
};

class ShapeQueue {
 public:
  ShapeQueue(const GeometryJob& job, bool parallelograms) : job_(job), parallelograms_(parallelograms) {}

  void add(const ShapeSource& source, const std::array<ScreenCorner, 3>& corners) {
    for (size_t i = 0; i < 3; ++i) {
      set(shapes_.corners[i].x_subpixels, corners[i].x_subpixels);
      set(shapes_.corners[i].y_subpixels, corners[i].y_subpixels);
      for (size_t plane = 0; plane < 4; ++plane) set(shapes_.corners[i].values[plane], corners[i].values[plane]);
      set(shapes_.vertices[i], source.frame.records[i]);
    }
    set(shapes_.provoking_vertex, source.provoking_vertex);
    set(shapes_.id, source.id);
    set(shapes_.layer_and_viewport, source.layer_and_viewport);
    set(shapes_.flags, source.flags);
    set(shapes_.stipple_phase, source.stipple_phase);
    set(shapes_.depth_bias, source.depth_bias);
    if (++count_ == base::lane_count) flush();
  }

  void flush() {
    if (count_ == 0) return;
    parallelograms_ ? set_up_parallelograms(job_, shapes_, first_lanes(count_))
                    : set_up_triangles(job_, shapes_, first_lanes(count_));
    count_ = 0;
  }

 private:
  template <class T>
  void set(Lanes<T>& lanes, T value) {
    set_lane(lanes, count_, value);
  }

  const GeometryJob& job_;
  bool parallelograms_;
  uint32_t count_ = 0;
  ShapeLanes shapes_{};
};

}  // namespace tuff::raster::TUFF_CPU_LEVEL
