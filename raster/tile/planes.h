// Reads the planes and vertex records of a call's primitives. The three ways to read them differ only in speed.
#pragma once

#include "raster/tile/depth_stencil.h"

namespace tuff::raster::TUFF_CPU_LEVEL {

// Four floats for each lane, loaded from `address(lane)`.
template <Spread S>
struct Row;

// Words are broadcast straight from memory, which unlike a shuffle across a register costs only a load.
template <>
struct Row<Spread::one> {
  const std::byte* words;
  template <class Address>
  static TUFF_INLINE Row load(Address address) {
    return {address(0)};
  }
  template <int Index>
  [[nodiscard]] TUFF_INLINE F32x16 get() const {
    return as<float>(U32x16(load_scalar<uint32_t>(words + Index * sizeof(float))));
  }
};

template <>
struct Row<Spread::per_quad> {
  F32x16 words;
  template <class Address>
  static TUFF_INLINE Row load(Address address) {
    return {load_quads<float>(address(0), address(4), address(8), address(12))};
  }

  template <int Index>
  [[nodiscard]] TUFF_INLINE F32x16 get() const {
    return broadcast_in_quads<Index>(words);
  }
};

template <>
struct Row<Spread::per_lane> {
  Lanes4<float> words;
  template <class Address>
  static TUFF_INLINE Row load(Address address) {
    return {load_records<float>(address)};
  }
  template <int Index>
  [[nodiscard]] TUFF_INLINE F32x16 get() const {
    return words[Index];
  }
};

struct Points {
  F32x16 x, y;
};

// Of the second and third vertex.
struct Weights {
  F32x16 second, third;
};

// The falls are the first vertex's value minus the others'. Subtracting their shares keeps a minus zero that all have.
TUFF_INLINE F32x16 weigh(const Weights& weights, const F32x16& first, const F32x16& fall_to_second,
                         const F32x16& fall_to_third) {
  return fma(-weights.third, fall_to_third, fma(-weights.second, fall_to_second, first));
}

struct PlaneValues {
  F32x16 inverse_w, depth;
  Weights over_w;

  [[nodiscard]] TUFF_INLINE Weights perspective() const {
    const F32x16 w = 1.0F / inverse_w;
    return {over_w.second * w, over_w.third * w};
  }
};

template <Spread S>
class PrimitiveReader {
 public:
  TUFF_INLINE PrimitiveReader(const Tile& tile, const uint32_t* primitives)
      : arena_(tile.segment.arena), primitives_(primitives) {}
  TUFF_INLINE PrimitiveReader(const Tile& tile, const Fragments& fragments)
      : PrimitiveReader(tile, fragments.primitives.lane.data()) {}

  [[nodiscard]] TUFF_INLINE Row<S> row(size_t offset) const {
    return Row<S>::load([&](int lane) { return arena_ + primitives_[lane] + offset; });
  }

  // Corner 3 is the provoking vertex.
  [[nodiscard]] TUFF_INLINE Row<S> vertex_group(size_t corner, size_t group) const {
    const std::byte* corners = arena_ + offsetof(Primitive, vertices) + corner * sizeof(uint32_t);
    const std::byte* groups = arena_ + group * group_bytes;
    return Row<S>::load([&](int lane) { return groups + load_scalar<uint32_t>(corners + primitives_[lane]); });
  }

  // One varying's four components.
  [[nodiscard]] TUFF_INLINE Lanes4<float> weigh_each_lane(const Weights& weights, size_t group) const {
    const std::byte* corners = arena_ + offsetof(Primitive, vertices);
    const std::byte* groups = arena_ + group * group_bytes;
    return for_each_member([&]<int Member>(const auto& load) __attribute__((always_inline)) {
      const auto vertex = [&](size_t corner) __attribute__((always_inline)) {
        return load(
            [&](size_t at) { return groups + load_scalar<uint32_t>(corners + at + corner * sizeof(uint32_t)); });
      };
      const F32x16 start = vertex(0);
      return weigh({broadcast_in_quads<Member>(weights.second), broadcast_in_quads<Member>(weights.third)}, start,
                   start - vertex(1), start - vertex(2));
    });
  }

  [[nodiscard]] TUFF_INLINE PlaneValues evaluate(const Points& points) const {
    if constexpr (S == Spread::per_lane) return evaluate_each_lane(points);
    const Row<S> origin = row(offsetof(Primitive, origin_x));
    const F32x16 y = points.y - origin.template get<1>();
    const F32x16 x = fma(y, origin.template get<2>(), points.x - origin.template get<0>());
    const Row<S> at_origin = row(offsetof(Primitive, at_origin));
    const Row<S> step_x = row(offsetof(Primitive, step_x));
    const Row<S> step_y = row(offsetof(Primitive, step_y));
    const auto plane = [&]<int Index>() __attribute__((always_inline)) {
      return evaluate_plane(at_origin.template get<Index>(), step_x.template get<Index>(), step_y.template get<Index>(),
                            x, y);
    };
    return {
      plane.template operator()<inverse_w_plane>(),
      plane.template operator()<depth_plane>(),
      {plane.template operator()<weight1_plane>(), plane.template operator()<weight2_plane>()}
    };
  }

  [[nodiscard]] TUFF_INLINE Weights linear_weights(const Linkage& linkage, const PlaneValues& values) const {
    return {values.over_w.second * vertex_group(1, linkage.position_group).template get<3>(),
            values.over_w.third * vertex_group(2, linkage.position_group).template get<3>()};
  }

  [[nodiscard]] TUFF_INLINE U32x16 flags() const {
    return as<uint32_t>(row(offsetof(Primitive, first_pixel)).template get<2>());
  }
  [[nodiscard]] TUFF_INLINE U32x16 layer_and_viewport() const {
    return as<uint32_t>(row(offsetof(Primitive, first_pixel)).template get<3>()) >> 16U;
  }
  [[nodiscard]] TUFF_INLINE U32x16 ids() const {
    return as<uint32_t>(row(offsetof(Primitive, x_subpixels)).template get<3>());
  }

 private:
  // Where each lane has its own primitive, rows are worked on as they lie, and only the outcome is sorted into lanes.
  // `work<Member>(load)` gives a row for that member of each quad, where `load(address)` has `address(primitive)`'s.
  template <class Work>
  [[nodiscard]] TUFF_INLINE Lanes4<float> for_each_member(Work work) const {
    const auto of = [&]<int Member>() __attribute__((always_inline)) {
      const uint32_t* own = primitives_ + Member;
      __asm__ volatile("" : "+r"(own));  // Or the compiler loads all addresses first, and keeps them on the stack.
      return work.template operator()<Member>([&](const auto& address) __attribute__((always_inline)) {
        return load_quads<float>(address(own[0]), address(own[4]), address(own[8]), address(own[12]));
      });
    };
    return transpose_quads<float>({of.template operator()<0>(), of.template operator()<1>(),
                                   of.template operator()<2>(), of.template operator()<3>()});
  }

  [[nodiscard]] TUFF_INLINE PlaneValues evaluate_each_lane(const Points& points) const {
    const Lanes4<float> planes = for_each_member([&]<int Member>(const auto& load) __attribute__((always_inline)) {
      const auto row_at = [&](size_t offset) __attribute__((always_inline)) {
        return load([&](size_t at) { return arena_ + at + offset; });
      };
      const F32x16 origin = kept_whole(row_at(offsetof(Primitive, origin_x)));
      const F32x16 y = broadcast_in_quads<Member>(points.y) - broadcast_in_quads<1>(origin);
      const F32x16 x =
          fma(y, broadcast_in_quads<2>(origin), broadcast_in_quads<Member>(points.x) - broadcast_in_quads<0>(origin));
      return evaluate_plane(row_at(offsetof(Primitive, at_origin)), row_at(offsetof(Primitive, step_x)),
                            row_at(offsetof(Primitive, step_y)), x, y);
    });
    return {planes[inverse_w_plane], planes[depth_plane], {planes[weight1_plane], planes[weight2_plane]}};
  }

  const std::byte* arena_;
  const uint32_t* primitives_;
};

// Points within each lane's pixel, in framebuffer coordinates.
TUFF_INLINE Points points_in_pixels(const Tile& tile, const Fragments& fragments, const Points& within) {
  const U32x16 places = load_words(fragments.places);
  return {to_float(place_x(places) + tile.origin_x) + within.x, to_float(place_y(places) + tile.origin_y) + within.y};
}

TUFF_INLINE void store_frag_coord(Slots& inputs, const Points& points, const PlaneValues& values) {
  base::LaneWords* position = &inputs[base::slot::position];
  store(position, points.x);
  store(position + 1, points.y);
  store(position + 2, values.depth);
  store(position + 3, values.inverse_w);
}

TUFF_INLINE void store_point_coord(Slots& inputs, const Weights& weights) {
  store(&inputs[base::slot::point_coord], weights.second);
  store(&inputs[base::slot::point_coord + 1], weights.third);
}

TUFF_INLINE Points sample_offset(SamplePosition position) {
  return {sixteenths[position.x_sixteenths], sixteenths[position.y_sixteenths]};
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL
