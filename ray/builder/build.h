// Builds and updates acceleration structures. A structure's bytes depend on its input alone.
#pragma once

#include <span>

#include "base/jobs/thread_pool.h"
#include "base/values/result.h"
#include "ray/builder/geometry.h"

namespace tuff::ray {

struct Build {
  Contents contents = Contents::triangles;
  std::span<const Geometry> geometries;
  Place target;
  std::optional<Place> source;  // For an update. It may be the target.
  uint64_t scratch = 0;         // Its address, for checked mode alone.
};

// The most that a structure of so many primitives can take.
uint64_t most_structure_bytes(Contents contents, uint64_t primitive_count);

// Does them all, and gives the first fault. What cannot be read is left out of its structure, and a structure that
// cannot be made is left unbuilt. Working memory is the builder's own, so that no other write can mislead it.
base::Status build_structures(std::span<const Build> builds, const AddressSpace& space, base::ThreadPool& pool);

}  // namespace tuff::ray
