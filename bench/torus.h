// An indexed torus around the z axis, of outer radius 1, for workloads that need an ordinary mesh.
#pragma once

#include "examples/support/program.h"

namespace bench {

class Torus {
 public:
  // Makes 2 * rings * sides triangles.
  Torus(gfx::Device& device, uint32_t rings, uint32_t sides);

  // Position, normal and texture coordinates.
  static gfx::VertexLayout vertex_layout();

  void draw(VkCommandBuffer commands) const;

 private:
  gfx::Buffer vertices_;
  gfx::Buffer indices_;
  uint32_t index_count_;
};

}  // namespace bench
