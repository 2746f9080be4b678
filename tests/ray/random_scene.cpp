#include "tests/ray/random_scene.h"

#include <cmath>
#include <cstdlib>

namespace tuff::ray::test {
namespace {

using Exact = std::array<double, 3>;

constexpr double doubt = 2e-3;

Exact minus(const Exact& a, const Exact& b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }
Exact widen(const Vector& a) { return {a[0], a[1], a[2]}; }
double dot(const Exact& a, const Exact& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
Exact cross(const Exact& a, const Exact& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

// The weights of three columns that sum to `sum`, by Cramer's rule.
Exact solve(const Exact& a, const Exact& b, const Exact& c, const Exact& sum) {
  const double volume = dot(a, cross(b, c));
  return {dot(sum, cross(b, c)) / volume, dot(a, cross(sum, c)) / volume, dot(a, cross(b, sum)) / volume};
}

struct ObjectRay {
  ObjectRay(const Ray& ray, const VkTransformMatrixKHR& transform) : t_min(ray.t_min), t_max(ray.t_max) {
    const auto column = [&](int index) {
      return Exact{transform.matrix[0][index], transform.matrix[1][index], transform.matrix[2][index]};
    };
    origin = solve(column(0), column(1), column(2), minus(widen(ray.origin), column(3)));
    direction = solve(column(0), column(1), column(2), widen(ray.direction));
  }

  Exact origin{}, direction{};
  double t_min, t_max;
};

// How far inside it the ray passes: negative outside.
double meet_triangle(const ObjectRay& ray, const Corners& corners, Hit& hit) {
  const Exact first = minus(widen(corners[1]), widen(corners[0]));
  const Exact second = minus(widen(corners[2]), widen(corners[0]));
  const auto [u, v, back] = solve(first, second, ray.direction, minus(ray.origin, widen(corners[0])));
  const Exact normal = cross(first, second);
  const double slant = dot(normal, ray.direction) / std::sqrt(dot(normal, normal) * dot(ray.direction, ray.direction));
  // Vulkan, "Ray Face Culling": the front is the side from which the vertices run anticlockwise, by the right hand.
  hit = {.t = static_cast<float>(-back),
         .kind = slant < 0 ? base::hit_kind::front_face : base::hit_kind::back_face,
         .u = static_cast<float>(u),
         .v = static_cast<float>(v)};
  // Rounding counts for more where the ray grazes a triangle, or the triangle is thin.
  const double width = std::sqrt(dot(normal, normal) / std::max(dot(first, first), dot(second, second)));
  return std::min({u, v, 1 - u - v, -back - ray.t_min, ray.t_max + back}) * std::abs(slant) * std::min(10 * width, 1.0);
}

double meet_box(const ObjectRay& ray, const VkAabbPositionsKHR& box) {
  const Exact low = {box.minX, box.minY, box.minZ};
  const Exact high = {box.maxX, box.maxY, box.maxZ};
  const auto is_met = [&](double margin) {
    double near = ray.t_min;
    double far = ray.t_max;
    for (int axis = 0; axis < 3; ++axis) {
      const double a = (low[axis] - margin - ray.origin[axis]) / ray.direction[axis];
      const double b = (high[axis] + margin - ray.origin[axis]) / ray.direction[axis];
      near = std::max(near, std::min(a, b));
      far = std::min(far, std::max(a, b));
    }
    return near <= far;
  };
  return is_met(-1e-4) ? 1 : is_met(1e-3) ? 0 : -1;
}

// Vulkan, "Ray Intersection Culling".
bool is_opaque_for(const Ray& ray, const Instance& instance, const Part& part) {
  if ((ray.flags & (base::ray_flag::opaque | base::ray_flag::no_opaque)) != 0)
    return (ray.flags & base::ray_flag::opaque) != 0;
  if ((instance.flags & VK_GEOMETRY_INSTANCE_FORCE_OPAQUE_BIT_KHR) != 0) return true;
  return (instance.flags & VK_GEOMETRY_INSTANCE_FORCE_NO_OPAQUE_BIT_KHR) == 0 && part.is_opaque;
}

bool is_culled(const Ray& ray, const Instance& instance, const Expected& found) {
  namespace flag = base::ray_flag;
  uint32_t culling = found.is_opaque ? flag::cull_opaque : flag::cull_no_opaque;
  culling |= found.is_box ? flag::skip_boxes : flag::skip_triangles;
  if (!found.is_box && (instance.flags & VK_GEOMETRY_INSTANCE_TRIANGLE_FACING_CULL_DISABLE_BIT_KHR) == 0)
    culling |= found.hit.kind == base::hit_kind::front_face ? flag::cull_front_facing : flag::cull_back_facing;
  return (ray.flags & culling) != 0 || (ray.mask & instance.mask) == 0;
}

Part random_part(Random& random, bool has_boxes) {
  Part part{random.below(3) != 0};
  const uint32_t count = random.below(4) == 0 ? random.below(9) : random.below(400);
  part.triangles = random.triangles(count, random.between(0.05F, 0.6F));
  if (!has_boxes) return part;
  for (const auto& [a, b, c] : std::exchange(part.triangles, {})) {
    part.boxes.push_back({std::min(a[0], b[0]), std::min(a[1], b[1]), std::min(a[2], b[2]),
                          std::max(a[0], b[0]) + 0.01F, std::max(a[1], b[1]) + 0.01F, std::max(a[2], b[2]) + 0.01F});
  }
  return part;
}

Instance random_instance(Random& random, uint64_t structure) {
  constexpr std::array<uint32_t, 4> opacity = {0, 0, VK_GEOMETRY_INSTANCE_FORCE_OPAQUE_BIT_KHR,
                                               VK_GEOMETRY_INSTANCE_FORCE_NO_OPAQUE_BIT_KHR};
  Instance instance{identity, 0, random.below(4) == 0 ? random.below(256) : 0xFF, 0, 0, structure};
  instance.flags = random.below(4);
  instance.flags |= opacity[random.below(4)];
  if (random.below(4) == 0) return instance;
  const uint32_t turn = random.below(3);
  for (uint32_t row = 0; row < 3; ++row) {
    for (uint32_t column = 0; column < 3; ++column)
      instance.transform.matrix[row][column] = random.between(-0.2F, 0.2F);
    instance.transform.matrix[row][(row + turn) % 3] = random.below(2) == 0 ? -0.8F : 1.1F;
    instance.transform.matrix[row][3] = random.between(-2, 2);
  }
  return instance;
}

uint32_t random_flags(Random& random) {
  namespace flag = base::ray_flag;
  constexpr std::array<uint32_t, 8> opacity = {flag::opaque, flag::no_opaque, flag::cull_opaque, flag::cull_no_opaque};
  constexpr std::array<uint32_t, 8> kinds = {flag::cull_back_facing, flag::cull_front_facing, flag::skip_triangles,
                                             flag::skip_boxes};
  uint32_t flags = opacity[random.below(8)];
  flags |= kinds[random.below(8)];
  return flags | (random.below(4) == 0 ? flag::terminate_on_first_hit : 0);
}

}  // namespace

uint32_t seed_count() {
  const char* asked = std::getenv("RAY_SEEDS");
  return asked != nullptr ? std::atoi(asked) : 20;
}

Vector Random::near(Vector centre, float reach) {
  for (float& coordinate : centre) coordinate += between(-reach, reach);
  return centre;
}

std::vector<Corners> Random::triangles(uint32_t count, float size) {
  std::vector<Corners> made(count);
  for (Corners& corners : made) {
    const Vector centre = near({}, 1);
    for (Vector& corner : corners) corner = near(centre, size);
  }
  return made;
}

RandomScene::RandomScene(World& world, Random& random) : models(1 + random.below(3)) {
  for (std::vector<Part>& model : models) {
    const bool has_boxes = random.below(4) == 0;
    std::vector<Geometry> geometries;
    for (uint32_t left = 1 + random.below(3); left != 0; --left) {
      const Part& part = model.emplace_back(random_part(random, has_boxes));
      geometries.push_back(has_boxes ? world.boxes(part.boxes, part.is_opaque)
                                     : world.triangles(part.triangles, part.is_opaque));
    }
    bottoms.push_back(world.build(has_boxes ? Contents::boxes : Contents::triangles, geometries));
  }
  for (uint32_t left = random.below(3) == 0 ? 1 : 1 + random.below(24); left != 0; --left) {
    const uint32_t model = model_of_instance.emplace_back(random.below(models.size()));
    instances.push_back(random_instance(random, random.below(12) == 0 ? 0 : bottoms[model].address));
  }
  top = world.build(Contents::instances, {world.instances(instances)});
}

std::vector<Ray> random_rays(Random& random, uint32_t count) {
  std::vector<Ray> rays;
  while (rays.size() < count) {
    const float spread = std::array{0.002F, 0.05F, 0.3F, 3.0F}[random.below(4)];
    const Vector origin = random.near({}, 3);
    const Vector target = random.near({}, 1);
    const uint32_t flags = random_flags(random);
    for (uint32_t left = base::lane_count << random.below(3); left != 0; --left) {
      Ray ray{random.near(origin, spread), random.near(target, spread)};
      for (int axis = 0; axis < 3; ++axis) ray.direction[axis] -= ray.origin[axis];
      if (random.below(16) == 0) ray.direction[random.below(3)] = 0;
      if (random.below(4) == 0) ray.t_min = random.between(0, 1);
      if (random.below(4) == 0) ray.t_max = ray.t_min + random.between(0, 1);
      ray.flags = random.below(4) == 0 ? random_flags(random) : flags;
      if (random.below(8) == 0) ray.mask = random.below(256);
      rays.push_back(ray);
    }
  }
  rays.resize(count);
  return rays;
}

std::vector<Expected> trace_by_brute_force(const RandomScene& scene, const Ray& ray) {
  std::vector<Expected> all;
  for (uint32_t index = 0; index < scene.instances.size(); ++index) {
    const Instance& instance = scene.instances[index];
    if (instance.accelerationStructureReference == 0) continue;
    const ObjectRay object_ray(ray, instance.transform);
    const std::vector<Part>& model = scene.models[scene.model_of_instance[index]];
    for (uint32_t geometry = 0; geometry < model.size(); ++geometry) {
      const Part& part = model[geometry];
      for (uint32_t primitive = 0; primitive < part.triangles.size() + part.boxes.size(); ++primitive) {
        Expected found{.is_box = !part.boxes.empty(), .is_opaque = is_opaque_for(ray, instance, part)};
        const double depth = found.is_box ? meet_box(object_ray, part.boxes[primitive])
                                          : meet_triangle(object_ray, part.triangles[primitive], found.hit);
        if (!found.is_box && (instance.flags & VK_GEOMETRY_INSTANCE_TRIANGLE_FLIP_FACING_BIT_KHR) != 0)
          found.hit.kind ^= 1;
        found.is_sure = depth > doubt;
        std::tie(found.hit.instance, found.hit.geometry, found.hit.primitive) = std::tie(index, geometry, primitive);
        if (depth > -doubt && !is_culled(ray, instance, found)) all.push_back(found);
      }
    }
  }
  return all;
}

}  // namespace tuff::ray::test
