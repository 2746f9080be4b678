#include "examples/demo/model/model.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <limits>

#include "examples/demo/coast/columns.h"
#include "examples/demo/model/nodes.h"
#include "examples/demo/model/primitive.h"
#include "examples/support/procedural.h"

namespace demo {
namespace {

// Whatever its units, the model is scaled to this diagonal, which suits the columns and the waves around it.
constexpr float model_diagonal = 10;
constexpr float platform_height = 0.8F;
constexpr size_t most_vertices = size_t{1} << 25;

std::vector<Primitive> read_primitives(const tinygltf::Model& model, ModelMaterials& materials) {
  std::vector<Primitive> primitives;
  size_t skipped = 0;
  size_t vertices = 0;
  for (const PlacedMesh& placed : place_meshes(model)) {
    for (const tinygltf::Primitive& source : item_at(model.meshes, placed.mesh, "mesh").primitives) {
      Primitive primitive = read_primitive(model, source, placed.to_world, materials.get(source.material));
      vertices += primitive.vertices.size();
      if (vertices > most_vertices) throw std::runtime_error("the model has more than 2^25 vertices");
      if (primitive.indices.empty()) {
        ++skipped;
      } else {
        primitives.push_back(std::move(primitive));
      }
    }
  }
  if (primitives.empty()) throw std::runtime_error("the model has no triangles to draw");
  if (skipped > 0) std::fprintf(stderr, "demo: left out %zu primitives that have no triangles\n", skipped);
  return primitives;
}

// Scales the model and stands it on the platform. Returns its new size.
glm::vec3 fit_on_platform(std::vector<Primitive>& primitives) {
  glm::dvec3 low(std::numeric_limits<double>::max());
  glm::dvec3 high = -low;
  for (const Primitive& primitive : primitives) {
    for (const uint32_t index : primitive.indices) {
      low = glm::min(low, primitive.positions[index]);
      high = glm::max(high, primitive.positions[index]);
    }
  }
  const double scale = model_diagonal / glm::distance(low, high);
  if (!std::isnormal(scale)) throw std::runtime_error("the model's size is zero or not finite");
  const glm::dvec3 base((low.x + high.x) / 2, low.y, (low.z + high.z) / 2);
  for (Primitive& primitive : primitives) {
    for (size_t index = 0; index < primitive.vertices.size(); ++index) {
      primitive.vertices[index].position =
          (primitive.positions[index] - base) * scale + glm::dvec3(0, platform_height, 0);
    }
  }
  return (high - low) * scale;
}

// From the front, which glTF puts at +z, and just far enough back to see every vertex. A flat model is seen from above.
Camera frame_model(const std::vector<Primitive>& primitives, glm::vec3 size, float aspect) {
  constexpr float vertical_degrees = 36;
  const glm::vec3 centre(0, platform_height + (size.y / 2), 0);
  const float rise = glm::mix(0.9F, 0.22F, glm::smoothstep(0.0F, 0.25F * model_diagonal, size.y));
  const glm::vec3 backward = glm::normalize(glm::vec3(0.45F, rise, 1));
  const glm::mat4 to_view = glm::lookAt(centre, centre - backward, {0, 1, 0});
  const glm::vec2 slope = 0.8F * std::tan(glm::radians(vertical_degrees / 2)) * glm::vec2(aspect, 1);
  float range = 0;
  for (const Primitive& primitive : primitives) {
    for (const uint32_t index : primitive.indices) {
      const glm::vec3 seen = to_view * glm::vec4(primitive.vertices[index].position, 1);
      range = std::max(range, seen.z + std::max({std::abs(seen.x) / slope.x, std::abs(seen.y) / slope.y, 1.0F}));
    }
  }
  return {centre + backward * range, centre, vertical_degrees};
}

// Blending needs the farthest first. Other primitives keep the file's order.
void sort_for_blending(std::vector<Primitive>& primitives, const Scene& scene) {
  std::vector<std::pair<float, size_t>> order;
  for (const Primitive& primitive : primitives) {
    glm::dvec3 sum(0);
    for (const Vertex& vertex : primitive.vertices) sum += glm::dvec3(vertex.position);
    const glm::vec3 centre = sum / static_cast<double>(primitive.vertices.size());
    const bool blended = scene.materials[primitive.material].shading == Shading::blended;
    order.emplace_back(blended ? -glm::distance(centre, scene.camera.eye) : 0, order.size());
  }
  std::sort(order.begin(), order.end());
  std::vector<Primitive> sorted;
  for (const auto& [nearness, index] : order) sorted.push_back(std::move(primitives[index]));
  primitives = std::move(sorted);
}

void add_platform(Scene& scene, glm::vec3 size) {
  const auto height = [size](glm::vec2 place) {
    const float outside = glm::length(glm::max(glm::abs(place) - 0.5F * glm::vec2(size.x, size.z) - 0.6F, 0.0F));
    const float unevenness = 0.5F + (0.5F * gfx::noise(place * 1.7F, 60));
    return platform_height - 0.04F - (0.03F * unevenness) - (outside * (0.2F + 0.6F * unevenness));
  };
  add_columns(scene, add_rock_material(scene), {{0, 0}, 1.5F * model_diagonal, 0.36F, height});
}

Scene build_model_scene(const tinygltf::Model& model, float aspect, uint32_t largest_texture) {
  // The sun is to the front and whiter than on the coast, so that the model's own colours show.
  Scene scene{.to_sun = glm::normalize(glm::vec3(-0.65F, 0.7F, 0.55F)),
              .sun_color = {1.7F, 1.45F, 1.15F},
              .shadow_low = {-9, -1, -9},
              .shadow_high = {9, platform_height + model_diagonal, 9}};
  ModelMaterials materials(model, scene, largest_texture);
  std::vector<Primitive> primitives = read_primitives(model, materials);
  const glm::vec3 size = fit_on_platform(primitives);
  scene.camera = frame_model(primitives, size, aspect);
  sort_for_blending(primitives, scene);

  for (const Primitive& primitive : primitives) {
    for (const uint32_t index : primitive.indices) scene.indices.push_back(scene.next_vertex() + index);
    scene.vertices.insert(scene.vertices.end(), primitive.vertices.begin(), primitive.vertices.end());
    scene.finish_mesh(primitive.material);
  }
  add_platform(scene, size);
  return scene;
}

}  // namespace

Scene load_model(const std::string& path, float aspect, uint32_t largest_texture) {
  try {
    return build_model_scene(read_gltf(path), aspect, largest_texture);
  } catch (const std::exception& error) {
    throw std::runtime_error(path + ": " + error.what());
  }
}

}  // namespace demo
