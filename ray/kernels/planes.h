// The builder's work on each item of a range: weighing planes through it, and parting it at one.
#pragma once

#include "ray/kernels/table.h"

namespace tuff::ray::TUFF_CPU_LEVEL {

Plane cheapest_plane(const Item* items, size_t count, const PlaneGroup& group);
size_t partition(Item* items, size_t count, const Plane& plane);

}  // namespace tuff::ray::TUFF_CPU_LEVEL
