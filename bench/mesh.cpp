#include "bench/mesh.h"

#include <cmath>

#include "examples/support/procedural.h"

namespace bench {

MeshVertex torus_vertex(glm::vec2 uv) {
  const glm::vec2 angle = uv * gfx::full_turn;
  const glm::vec3 outward(std::cos(angle.x), std::sin(angle.x), 0);
  const glm::vec3 normal = outward * std::cos(angle.y) + glm::vec3(0, 0, std::sin(angle.y));
  return {outward * 0.68F + normal * 0.32F, normal, uv};
}

std::vector<Transforms> wall_of_objects() {
  const glm::mat4 projection = gfx::perspective(30, 16.0F / 9.0F, 1, 50);
  std::vector<Transforms> objects;
  for (int row = 0; row < 4; ++row) {
    for (int column = 0; column < 8; ++column) {
      const glm::vec3 place((glm::vec2(column, row) - glm::vec2(3.5F, 1.5F)) * 2.2F, -20);
      const glm::vec3 axis(gfx::hash(column, row, 1) - 0.5F, gfx::hash(column, row, 2) - 0.5F, 0.1F);
      const glm::mat4 to_world = glm::rotate(glm::translate(glm::mat4(1), place), 1.3F * gfx::hash(column, row), axis);
      objects.push_back({projection * to_world, to_world});
    }
  }
  return objects;
}

Mesh::Mesh(gfx::Device& device, uint32_t rings, uint32_t sides, MeshVertex (*surface)(glm::vec2))
    : index_count_(6 * rings * sides) {
  std::vector<MeshVertex> vertices;
  std::vector<uint32_t> indices;
  for (uint32_t ring = 0; ring <= rings; ++ring) {
    for (uint32_t side = 0; side <= sides; ++side) {
      const auto here = static_cast<uint32_t>(vertices.size());
      const uint32_t next = here + sides + 1;
      vertices.push_back(surface(glm::vec2(ring, side) / glm::vec2(rings, sides)));
      if (ring < rings && side < sides) indices.insert(indices.end(), {here, next, here + 1, here + 1, next, next + 1});
    }
  }
  vertices_ =
      gfx::make_buffer(device, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, vertices);
  indices_ = gfx::make_buffer(device, VK_BUFFER_USAGE_INDEX_BUFFER_BIT, indices);
}

gfx::VertexLayout Mesh::vertex_layout() {
  return {sizeof(MeshVertex),
          {{VK_FORMAT_R32G32B32_SFLOAT, offsetof(MeshVertex, position)},
           {VK_FORMAT_R32G32B32_SFLOAT, offsetof(MeshVertex, normal)},
           {VK_FORMAT_R32G32_SFLOAT, offsetof(MeshVertex, uv)}}};
}

void Mesh::draw(VkCommandBuffer commands) const {
  const VkDeviceSize offset = 0;
  vkCmdBindVertexBuffers(commands, 0, 1, &vertices_.handle, &offset);
  vkCmdBindIndexBuffer(commands, indices_.handle, 0, VK_INDEX_TYPE_UINT32);
  vkCmdDrawIndexed(commands, index_count_, 1, 0, 0, 0);
}

}  // namespace bench
