// An indexed grid of triangles bent into a surface, for workloads that need an ordinary mesh.
#pragma once

#include "examples/support/maths.h"
#include "examples/support/program.h"

namespace bench {

struct MeshVertex {
  glm::vec3 position;
  glm::vec3 normal;
  glm::vec2 uv;
};

// Around the z axis, with an outer radius of 1.
MeshVertex torus_vertex(glm::vec2 uv);

struct Transforms {
  glm::mat4 to_clip;
  glm::mat4 to_world;
};

// Places for 32 tori, turned this way and that, which fill a 16:9 picture. The eye is at the origin.
std::vector<Transforms> wall_of_objects();

class Mesh {
 public:
  // Makes 2 * rings * sides triangles.
  Mesh(gfx::Device& device, uint32_t rings, uint32_t sides, MeshVertex (*surface)(glm::vec2) = torus_vertex);

  // Position, normal and texture coordinates.
  static gfx::VertexLayout vertex_layout();

  void draw(VkCommandBuffer commands) const;
  [[nodiscard]] const gfx::Buffer& vertices() const { return vertices_; }

 private:
  gfx::Buffer vertices_;
  gfx::Buffer indices_;
  uint32_t index_count_;
};

}  // namespace bench
