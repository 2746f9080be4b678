#include "bench/yard.h"

#include "examples/support/procedural.h"

// Compiled shaders.
#include "yard.vert.h"

namespace bench {
namespace {

MeshVertex ground_vertex(glm::vec2 uv) { return {{(uv.x - 0.5F) * 60, 0, 10 - (uv.y * 60)}, {0, 1, 0}, uv * 4.0F}; }

}  // namespace

Yard::Yard(gfx::Device& device, uint32_t detail)
    : ring_(device, 2 * detail, detail), ground_(device, 16, 16, ground_vertex) {
  for (int index = 0; index < 96; ++index) {
    const auto random = [index](int salt) { return gfx::hash(index, salt, 11); };
    const float distance = 9 * random(0);
    const glm::vec3 place((random(1) - 0.5F) * (8 + distance), 0.6F + (2.4F * random(2)), -distance);
    const glm::vec3 axis(random(3) - 0.5F, random(4) - 0.5F, 0.1F);
    places_.push_back(
        glm::scale(glm::rotate(glm::translate(glm::mat4(1), place), 1.5F * random(5), axis), glm::vec3(1.15F)));
  }
}

glm::mat4 Yard::camera() {
  return gfx::perspective(36, 16.0F / 9.0F, 0.5F, 80) * glm::lookAt(glm::vec3(0, 5, 7), {0, 1.2F, -2.5F}, {0, 1, 0});
}

glm::mat4 Yard::sun() {
  return gfx::perspective(28, 16.0F / 9.0F, 10, 60) * glm::lookAt(glm::vec3(9, 16, 14), {0, 1, -4}, {0, 1, 0});
}

gfx::GraphicsState Yard::state(gfx::Spirv fragment_shader) {
  return {.vertex_shader = yard_vert,
          .fragment_shader = fragment_shader,
          .vertices = Mesh::vertex_layout(),
          .cull = VK_CULL_MODE_BACK_BIT};
}

void Yard::draw(VkCommandBuffer commands, const gfx::Layout& layout, const glm::mat4& to_clip) const {
  layout.push(commands, Transforms{to_clip, glm::mat4(1)});
  ground_.draw(commands);
  for (const glm::mat4& place : places_) {
    layout.push(commands, Transforms{to_clip * place, place});
    ring_.draw(commands);
  }
}

}  // namespace bench
