// The triangles of a leaf, against the rays that one call has in a packet.
#pragma once

#include "ray/kernels/frame.h"
#include "ray/kernels/hit.h"

namespace tuff::ray::TUFF_CPU_LEVEL {

struct PacketLeaf {
  const std::byte* memory;
  Link link;
  uint32_t z_axis;
  const InstanceFacts& instance;
};

// Writes the hits of those lanes into the rows, and gives the lanes that have ended or met a candidate.
uint32_t visit_triangles(const PacketLeaf& leaf, const Frame& frame, base::RayRows& rows, uint32_t lanes);

}  // namespace tuff::ray::TUFF_CPU_LEVEL
