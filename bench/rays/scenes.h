// The scenes of the ray benchmark, and the rays that every tracer gets for them.
#pragma once

#include <string>
#include <vector>

#include "examples/demo/scene.h"

namespace ray_bench {

struct Mesh {
  std::vector<glm::vec3> positions;
  std::vector<glm::uvec3> triangles;
};

struct Placement {
  uint32_t mesh;
  glm::mat4 transform{1};
};

struct Scene {
  std::vector<Mesh> meshes;
  std::vector<Placement> instances;
  demo::Camera camera;
  glm::vec3 light;
};

// "coast" is the demo's, "cave" is a closed mesh of about `triangle_count`, and "forest" has many instances.
Scene make_scene(const std::string& name, uint32_t triangle_count);

// These two are as in trace.comp.
struct Ray {
  glm::vec3 origin;
  float t_min;
  glm::vec3 direction;
  float t_max;
};
struct Hit {
  float t;  // Negative for a miss.
  uint32_t instance;
  uint32_t primitive;
  float u;
};

// In tiles of 8 x 8 pixels, as a compute shader would make them.
std::vector<Ray> camera_rays(const Scene& scene, VkExtent2D extent);

enum class Bounce : uint8_t { to_light, diffuse };
// One for each ray that has hit.
std::vector<Ray> bounced_rays(const Scene& scene, const std::vector<Ray>& rays, const std::vector<Hit>& hits,
                              Bounce bounce);

}  // namespace ray_bench
