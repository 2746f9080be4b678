// The stages of a sample, and what they hand each other.
//
//   position, footprint, levels   sample.cpp, lod.h            what each lane asks for
//   locate                        locate.cpp, address.h        the squares of four texels that it needs
//   load                          load_square.cpp, squares.h   their bits, whatever they mean
//   weigh                         weigh.cpp                    one function for each kind of format
//
// Only the last knows the format, and it knows nothing else. direct.cpp runs the first two for the commonest states
// without a Sampling between them. A lane's result never depends on the other quads of its call.
#pragma once

#include "texel/kernels/access/levels.h"
#include "texel/kernels/image_functions.h"
#include "texel/kernels/sample/cube.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

// How a position becomes texels.
struct Addressing {
  std::array<Wrap, 3> wraps;
  bool is_unnormalized;
  bool is_power_of_two;  // Along the first two axes.
  uint8_t offset_axes;   // How many have an offset in the call.
};

struct LevelSelection {
  LevelChoice choice;
  I32x16 next_weight;
  bool blends;  // Whether an active lane has a `next_weight`.
};

struct Footprint {
  F32x16 lod;
  F32x16 tap_count;  // Whole numbers, from 1 to the sampler's anisotropy rounded up.
  Vector3 long_side;
};

struct Sampling {
  TUFF_INLINE Sampling(const ViewState& view, const Sampler& sampler, ImageCall& call)
      : view(view), sampler(sampler), call(call), plane(view.planes.data()) {}

  const ViewState& view;
  const Sampler& sampler;
  ImageCall& call;
  const ViewPlane* plane;
  const Footprint* spread = nullptr;  // Set if an active lane has more than one tap.
  Addressing addressing;
  bool is_3d;
  bool has_layer;

  Vector3 position;  // The second is set in 1D too. That of a cube lies within its face.
  I32x16 face;
  I32x16 layer;  // With the face added. Set only if `has_layer`.
  LevelSelection levels;
};

void find_position(Sampling& sampling);

void sample_in_stages(const ViewState& view, const Sampler& sampler, Calls calls);
void convert_if_mistyped(const ViewState& view, ImageCall& call);

// These leave the swizzled result in the call: the first three once `squares` is finished, and the last at once.
class Squares;
void filter_linear(const Sampling& sampling, Squares& squares);
void filter_nearest(const Sampling& sampling, Squares& squares);
void filter_lanes(const Sampling& sampling, const Mask16& is_linear, Squares& squares);
void filter_ycbcr(const Sampling& sampling, const Mask16& is_linear, Squares& squares);

TUFF_INLINE I32x16 nearest_layer(const LaneWords& coordinate, uint32_t count) {
  return round_to_int(clamp(load_floats(coordinate), 0.0F, to_float(I32x16(static_cast<int32_t>(count) - 1))));
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
