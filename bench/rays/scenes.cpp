#include "bench/rays/scenes.h"

#include <cmath>
#include <stdexcept>

#include "examples/demo/coast/coast.h"
#include "examples/support/procedural.h"

namespace ray_bench {
namespace {

glm::vec3 random_vector(int index, int seed) {
  return 2.0F * glm::vec3(gfx::hash(index, 0, seed), gfx::hash(index, 1, seed), gfx::hash(index, 2, seed)) - 1.0F;
}

glm::vec3 on_sphere(glm::vec2 uv) {
  const float height = 2 * uv.y - 1;
  const float radius = std::sqrt(std::max(1 - height * height, 0.0F));
  return {radius * std::cos(gfx::full_turn * uv.x), height, radius * std::sin(gfx::full_turn * uv.x)};
}

// `point` takes the unit square.
template <class Point>
Mesh make_grid(uint32_t side, const Point& point) {
  Mesh mesh;
  for (uint32_t y = 0; y <= side; ++y) {
    for (uint32_t x = 0; x <= side; ++x) {
      const auto corner = static_cast<uint32_t>(mesh.positions.size());
      mesh.positions.push_back(point(glm::vec2(x, y) / static_cast<float>(side)));
      if (x == side || y == side) continue;
      mesh.triangles.emplace_back(corner, corner + 1, corner + side + 2);
      mesh.triangles.emplace_back(corner, corner + side + 2, corner + side + 1);
    }
  }
  return mesh;
}

Scene make_coast() {
  const demo::Scene coast = demo::generate_coast();
  Mesh mesh;
  for (const demo::Vertex& vertex : coast.vertices) mesh.positions.push_back(vertex.position);
  for (const demo::Mesh& part : coast.meshes) {
    if (coast.materials[part.material].shading == demo::Shading::smoke) continue;
    for (uint32_t at = part.first_index; at < part.first_index + part.index_count; at += 3)
      mesh.triangles.emplace_back(coast.indices[at], coast.indices[at + 1], coast.indices[at + 2]);
  }
  demo::Camera camera = coast.camera;
  camera.target = {-50, -10, -100};
  return {{mesh}, {{0}}, camera, 5000.0F * coast.to_sun};
}

Scene make_cave(uint32_t triangle_count) {
  const auto wall = [](glm::vec2 uv) { return on_sphere(uv) * (10 + 3.5F * gfx::tiling_noise(uv, {16, 8}, 1, 6)); };
  return {{make_grid(std::lround(std::sqrt(triangle_count / 2)), wall)},
          {{0}},
          {{0, 0, 2}, {1, 0, -4}, 70},
          {2.4F, 3.2F, 0}};
}

Scene make_forest() {
  Mesh tree;
  for (int leaf = 0; leaf < 4000; ++leaf) {
    const float height = gfx::hash(leaf, 3);
    const glm::vec3 centre =
        glm::vec3(0, 1 + 6 * height, 0) + random_vector(leaf, 4) * glm::vec3(2, 0, 2) * (1.1F - height);
    for (int corner = 0; corner < 3; ++corner)
      tree.positions.push_back(centre + 0.18F * random_vector(leaf, 5 + corner));
    tree.triangles.emplace_back(3 * leaf, 3 * leaf + 1, 3 * leaf + 2);
  }
  const auto ground = [](glm::vec2 uv) {
    return glm::vec3(400 * uv.x - 200, 12 * gfx::fractal_noise(6.0F * uv, 2, 4), 400 * uv.y - 200);
  };
  Scene scene{{make_grid(200, ground), tree}, {{0}}, {{0, 32, 120}, {0, -10, 40}, 50}, {3000, 3000, 900}};
  for (int index = 0; index < 5000; ++index) {
    const glm::mat4 moved = glm::translate(glm::mat4(1), ground({gfx::hash(index, 8), gfx::hash(index, 9)}));
    const glm::mat4 turned = glm::rotate(moved, gfx::full_turn * gfx::hash(index, 10), {0, 1, 0});
    scene.instances.push_back({1, glm::scale(turned, glm::vec3(0.7F + gfx::hash(index, 11)))});
  }
  return scene;
}

}  // namespace

Scene make_scene(const std::string& name, uint32_t triangle_count) {
  if (name == "coast") return make_coast();
  if (name == "cave") return make_cave(triangle_count);
  if (name == "forest") return make_forest();
  throw std::runtime_error("the scenes are coast, cave and forest, not '" + name + "'");
}

std::vector<Ray> camera_rays(const Scene& scene, VkExtent2D extent) {
  const glm::vec3 forward = glm::normalize(scene.camera.target - scene.camera.eye);
  const glm::vec3 right = glm::normalize(glm::cross(forward, glm::vec3(0, 1, 0)));
  const float pixel_size =
      2 * std::tan(glm::radians(scene.camera.vertical_degrees) / 2) / static_cast<float>(extent.height);
  std::vector<Ray> rays;
  for (uint32_t index = 0; index < extent.width / 8 * (extent.height / 8) * 64; ++index) {
    const uint32_t tile = index / 64;
    const glm::uvec2 pixel(tile % (extent.width / 8) * 8 + index % 8, tile / (extent.width / 8) * 8 + index / 8 % 8);
    const glm::vec2 place = pixel_size * (glm::vec2(pixel) + 0.5F - 0.5F * glm::vec2(extent.width, extent.height));
    rays.push_back(
        {scene.camera.eye, 0, glm::normalize(forward + place.x * right + place.y * glm::cross(forward, right)), 1e5F});
  }
  return rays;
}

std::vector<Ray> bounced_rays(const Scene& scene, const std::vector<Ray>& rays, const std::vector<Hit>& hits,
                              Bounce bounce) {
  std::vector<Ray> bounced;
  for (int index = 0; index < static_cast<int>(rays.size()); ++index) {
    if (hits[index].t < 0) continue;
    const auto& [mesh_index, transform] = scene.instances.at(hits[index].instance);
    const Mesh& mesh = scene.meshes[mesh_index];
    const glm::uvec3 corners = mesh.triangles.at(hits[index].primitive);
    const glm::vec3 across = glm::cross(mesh.positions[corners.y] - mesh.positions[corners.x],
                                        mesh.positions[corners.z] - mesh.positions[corners.x]);
    glm::vec3 normal = glm::normalize(glm::vec3(transform * glm::vec4(across, 0)));
    normal = glm::faceforward(normal, rays[index].direction, normal);
    const glm::vec3 origin = rays[index].origin + hits[index].t * rays[index].direction + 0.002F * normal;
    const glm::vec3 diffuse = glm::normalize(normal + 0.999F * on_sphere({gfx::hash(index, 12), gfx::hash(index, 13)}));
    bounced.push_back(bounce == Bounce::to_light ? Ray{origin, 0, scene.light - origin, 1}
                                                 : Ray{origin, 0, diffuse, 1e5F});
  }
  return bounced;
}

}  // namespace ray_bench
