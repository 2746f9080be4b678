// Rays that go together. They share an octant, and in an instance their longest axis too, so one order of children and
// one choice of planes serve them all.
#pragma once

#include "ray/kernels/frame.h"
#include "ray/kernels/single_rays.h"

namespace tuff::ray::TUFF_CPU_LEVEL {

class Packets {
 public:
  static constexpr uint32_t stack_room = stack_limit + node_width + 2;

  // `distances` has that room for a batch of one call, and otherwise for the most calls. It may hold anything.
  Packets(Batch& batch, SingleRays& singles, F32x16* distances)
      : batch_(batch), singles_(singles), distances_(distances), width_(batch.call_count == 1 ? 1 : most_calls) {}

  // Gives those of the rays that can hit anything.
  Rays aim(Rays rays);
  // Traces those that make packets, or hands them over on the way. Gives the others.
  Rays run(Rays rays);

 private:
  // What a packet's rays share at one level.
  struct Course {
    std::array<Frame, most_calls> frames;
    std::array<Rays, 5> traits;  // Those that go backwards on each axis, and whose longest is x, or y.
    Tree tree;
    uint32_t octant;
    uint32_t z_axis;
  };

  template <Level InLevel>
  Rays choose_like_first(Rays rays);
  template <Level InLevel>
  bool walk(Rays rays);
  template <Level InLevel, uint32_t Calls>
  bool walk(Rays rays);
  void push_met(Link link, Rays rays);
  bool visit_instance(Link leaf, Rays rays);
  void break_up(Rays rays);

  Batch& batch_;
  SingleRays& singles_;
  F32x16* distances_;  // So many for each entry of the stack.
  uint32_t width_;
  std::array<Course, 2> courses_;
  InstanceFacts instance_;
  Rays in_instance_ = 0;
  uint32_t top_height_ = 0;  // While they are in it.
  int32_t credit_ = 0;
  uint32_t height_ = 0;
  std::array<Link, stack_room> links_;
  std::array<Rays, stack_room> rays_;
};

}  // namespace tuff::ray::TUFF_CPU_LEVEL
