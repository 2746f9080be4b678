// Fills a tree whose shape is given with the coordinates of its primitives, and fits every box to them. It is the last
// step of a build and the whole of an update, so it trusts nothing that the tree holds.
#pragma once

#include <functional>
#include <span>

#include "ray/builder/geometry.h"
#include "ray/builder/workers.h"

namespace tuff::ray {

// A build gives nodes from `first` to `end` their links, and their leaves their primitives, just before they are
// fitted.
using ShapeWriter = std::function<void(size_t first, size_t end)>;

// Both finish by writing the header.
void fit_to_geometry(const Tree& tree, std::span<const GeometryReader> readers, const Workers& workers,
                     const ShapeWriter& write_shape);
void fit_to_instances(const Tree& tree, std::span<const Box> boxes, const Workers& workers,
                      const ShapeWriter& write_shape);

}  // namespace tuff::ray
