#include <algorithm>
#include <cmath>
#include <set>

#include "base/cpu/cpu_level.h"
#include "tests/ray/random_scene.h"
#include "tests/support/catch.h"

namespace tuff::ray {
#define TUFF_DECLARE_TABLE(level)        \
  namespace level {                      \
  extern const KernelTable kernel_table; \
  }
TUFF_FOR_EACH_CPU_LEVEL(TUFF_DECLARE_TABLE)
#undef TUFF_DECLARE_TABLE
}  // namespace tuff::ray

namespace tuff::ray::test {
namespace {

auto name_of_hit(const Hit& hit) { return std::tuple(hit.instance, hit.geometry, hit.primitive); }

bool takes_some_triangles(const Hit& hit) {
  return (hit.kind & base::hit_kind::triangle) != 0 && hit.primitive % 3 == 0;
}

// What is wrong with an outcome, or nothing.
std::string disagreement(const Ray& ray, const Outcome& outcome, const std::vector<Expected>& expected) {
  const auto is_right = [&](const Hit& hit) {
    return std::ranges::any_of(expected, [&](const Expected& each) {
      const bool is_close =
          each.is_box || !each.is_sure ||
          (std::abs(hit.t - each.hit.t) < 1e-3F * (1 + hit.t) && std::abs(hit.u - each.hit.u) < 2e-3F &&
           std::abs(hit.v - each.hit.v) < 2e-3F && (hit.kind & base::hit_kind::reported) == each.hit.kind);
      return name_of_hit(each.hit) == name_of_hit(hit) && is_close &&
             (hit.kind >> base::hit_kind::opaque_shift & 1) == (each.is_opaque ? 1 : 0);
    });
  };
  std::set<std::tuple<uint32_t, uint32_t, uint32_t>> seen;
  for (const Hit& candidate : outcome.candidates) {
    if (!is_right(candidate)) return "a candidate is wrong";
    if (!seen.insert(name_of_hit(candidate)).second) return "a candidate comes twice";
  }
  const bool has_hit = outcome.committed.kind != 0;
  if (has_hit && !is_right(outcome.committed)) return "the committed hit is wrong";
  if (has_hit && (ray.flags & base::ray_flag::terminate_on_first_hit) != 0) return "";
  for (const Expected& each : expected) {
    if (!each.is_sure || (has_hit && (each.is_box || each.hit.t > outcome.committed.t * 0.999F - 1e-3F))) continue;
    if (!each.is_box && (each.is_opaque || each.hit.primitive % 3 == 0)) return "a nearer hit is missed";
    if (!seen.contains(name_of_hit(each.hit))) return "a candidate is missed";
  }
  return "";
}

TEST_CASE("random rays meet what a brute-force model meets, each candidate once", "[ray][random]") {
  size_t hit_count = 0;
  for (uint32_t seed = 0; seed < seed_count(); ++seed) {
    Random random(seed);
    World world;
    const RandomScene scene(world, random);
    const std::vector<Ray> rays = random_rays(random, 150);
    const std::vector<Outcome> outcomes = world.trace(scene.top.address, rays, takes_some_triangles);
    for (size_t index = 0; index < rays.size(); ++index) {
      const std::string fault = disagreement(rays[index], outcomes[index], trace_by_brute_force(scene, rays[index]));
      if (!fault.empty()) FAIL("seed " << seed << ", ray " << index << ": " << fault);
      hit_count += outcomes[index].committed.kind != 0 ? 1 : 0;
    }
  }
  CHECK(hit_count > 30 * seed_count());
}

TEST_CASE("each CPU level finds the plane that a scalar model finds, and parts the items there", "[ray][random]") {
  std::vector<const KernelTable*> tables;
#define TUFF_ADD_TABLE(level) \
  if (base::CpuLevel::level <= base::cpu_level()) tables.push_back(&level::kernel_table);
  TUFF_FOR_EACH_CPU_LEVEL(TUFF_ADD_TABLE)
#undef TUFF_ADD_TABLE
  const uint32_t count = GENERATE(2, 7, 64, 65, 100, 333);
  Random random(count);
  std::vector<Item> items;
  PlaneGroup group{Box::empty(), 0, 1};
  for (uint32_t index = 0; index < count; ++index) {
    const auto [x, y, z] = random.near({}, 5);
    items.push_back(Item::of({Point{x, y, z}, Point{x, y, z} + random.between(0, 1)}, 0, index));
    group.centres.add(items.back().twice_centre());
  }
  float least = INFINITY;
  for (uint32_t plane = 0; plane < 3 * planes_in_group; ++plane) {
    const float share = static_cast<float>(plane % planes_in_group + 1) / (planes_in_group + 1);
    const Point place = group.centres.low + share * (group.centres.high - group.centres.low);
    std::array sides = {Box::empty(), Box::empty()};
    std::array<float, 2> counts{};
    for (const Item& item : items) {
      const uint32_t axis = plane / planes_in_group;
      const size_t side = item.twice_centre()[axis] < place[axis] ? 0 : 1;
      sides[side].add(item);
      ++counts[side];
    }
    least = std::min(least, sides[0].half_area() * counts[0] + sides[1].half_area() * counts[1]);
  }
  for (const KernelTable* table : tables) {
    const Plane plane = table->cheapest_plane(items.data(), count, group);
    CHECK(plane.cost == least);
    std::vector<Item> parted = items;
    REQUIRE(table->partition(parted.data(), count, plane) == plane.split.low_count);
    std::set<uint32_t> kept;
    for (uint32_t index = 0; index < count; ++index) {
      CHECK((parted[index].twice_centre()[plane.split.axis] < plane.place) == (index < plane.split.low_count));
      kept.insert(parted[index].primitive());
    }
    CHECK(kept.size() == count);
  }
}

TEST_CASE("a ray's candidates and their order depend neither on packets, its neighbours nor the CPU level",
          "[ray][random]") {
  std::vector<const KernelTable*> tables = {&kernels()};
#define TUFF_ADD_TABLE(level)                                                                   \
  if (base::CpuLevel::level >= base::CpuLevel::v3 && base::CpuLevel::level < base::cpu_level()) \
    tables.push_back(&level::kernel_table);
  TUFF_FOR_EACH_CPU_LEVEL(TUFF_ADD_TABLE)
#undef TUFF_ADD_TABLE
  for (uint32_t seed = 0; seed < 4 * seed_count(); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    World world;
    const RandomScene scene(world, random);
    const std::vector<Ray> rays = random_rays(random, 320);
    std::vector<Outcome> alone;
    for (const Ray& ray : rays) alone.push_back(world.trace(scene.top.address, {&ray, 1}, takes_some_triangles)[0]);
    for (const KernelTable* table : tables) {
      for (const uint32_t calls : {1, 4, 7}) {
        CAPTURE(world.joined_calls = calls);
        CHECK((world.trace(scene.top.address, rays, takes_some_triangles, table->proceed) == alone));
        CHECK((world.trace(scene.top.address, rays, takes_some_triangles, table->proceed_singly) == alone));
      }
    }
  }
}

// A closed surface around the origin, on which each ray from there crosses one point.
std::vector<Corners> bumpy_box(Random& random, int side, float size, float bump, Vector centre) {
  std::vector<float> radii((side + 1) * (side + 1) * (side + 1));
  for (float& radius : radii) radius = size * (1 + random.between(0, bump));
  std::vector<Corners> triangles;
  for (int face = 0; face < 6; ++face) {
    const auto corner = [&](int a, int b) {
      std::array<int, 3> cell = {face / 3 * side, a, b};
      std::rotate(cell.begin(), cell.begin() + face % 3, cell.end());
      const float radius = radii[(cell[0] * (side + 1) + cell[1]) * (side + 1) + cell[2]];
      Vector point = centre;
      for (int axis = 0; axis < 3; ++axis) point[axis] += radius * static_cast<float>(2 * cell[axis] - side);
      return point;
    };
    for (int cell = 0; cell < side * side; ++cell) {
      const int a = cell % side;
      const int b = cell / side;
      triangles.push_back({corner(a, b), corner(a + 1, b), corner(a + 1, b + 1)});
      triangles.push_back({corner(a, b), corner(a + 1, b + 1), corner(a, b + 1)});
    }
  }
  return triangles;
}

TEST_CASE("a ray through a shared edge or vertex hits exactly one triangle", "[ray]") {
  // Vulkan, "Watertightness": no double hit and no miss.
  const float size = GENERATE(1e-12F, 1.0F, 0.37F, 3e9F);
  const float bump = GENERATE(0.0F, 0.05F);
  const float distance = GENERATE(0.0F, 700.0F);
  CAPTURE(size, bump, distance);
  Random random(1);
  const Vector centre = {size * distance, -size * distance, size * distance / 2};
  const std::vector<Corners> triangles = bumpy_box(random, 8, size, bump, centre);
  World world;
  const Place top = world.build_top(world.build(Contents::triangles, {world.triangles(triangles, false)}));
  std::vector<Ray> rays;
  for (const Corners& corners : triangles) {
    for (const float share : {0.0F, 0.5F, 0.3F}) {
      for (size_t edge = 0; edge < 3; ++edge) {
        Ray& ray = rays.emplace_back(Ray{centre});
        for (size_t axis = 0; axis < 3; ++axis)
          ray.direction[axis] =
              corners[edge][axis] - centre[axis] + share * (corners[(edge + 1) % 3][axis] - corners[edge][axis]);
      }
    }
  }
  for (const base::RayFunction proceed : {kernels().proceed, kernels().proceed_singly}) {
    const std::vector<Outcome> outcomes = world.trace(top.address, rays, {}, proceed);
    CHECK(std::ranges::count(outcomes, 1, [](const Outcome& outcome) { return outcome.candidates.size(); }) ==
          std::ssize(rays));
  }
}

TEST_CASE("a packet's bound leaves out no box that one of its rays grazes", "[ray]") {
  // Equal rays make the bound as tight as it gets, and a vertex is a corner of its boxes.
  const float size = GENERATE(1e-25F, 1e-9F, 0.37F, 1e22F);
  const float distance = GENERATE(0.0F, 5e4F);
  const float t_min = GENERATE(0.0F, -9.0F);
  CAPTURE(size, distance, t_min);
  Random random(3);
  const Vector centre = {size * distance, -size * distance, size * distance / 2};
  const std::vector<Corners> triangles = bumpy_box(random, 4, size, 0.05F, centre);
  World world;
  const Place top = world.build_top(world.build(Contents::triangles, {world.triangles(triangles, false)}));
  std::vector<Ray> rays;
  for (const Corners& corners : triangles) {
    for (const float reach : {2.0F, 3e4F}) {
      Ray ray{random.near(centre, reach * size), corners[1], t_min};
      for (size_t axis = 0; axis < 3; ++axis) ray.direction[axis] -= ray.origin[axis];
      rays.insert(rays.end(), base::lane_count, ray);
    }
  }
  CHECK((world.trace(top.address, rays) == world.trace(top.address, rays, {}, kernels().proceed_singly)));
}

TEST_CASE("a triangle is not hit at either end of a ray, but a box is", "[ray]") {
  // Vulkan, "Ray Intersection Candidate Determination".
  World world;
  const Place wall = world.build_top(
      world.build(Contents::triangles, {world.triangles({{{{-1, -1, 2}, {3, -1, 2}, {-1, 3, 2}}}}, false)}));
  const Place slab = world.build_top(world.build(Contents::boxes, {world.boxes({{0, 0, 2, 0, 0, 2}})}));
  const std::vector<Ray> rays = {
      {{}, {0, 0, 1}, 0, 2}, {{}, {0, 0, 1}, 2, 3}, {{}, {0, 0, 1}, 1, 3}, {{}, {0, 0, 1}, 0, 1.99F}};
  const auto counts = [&](const Place& top) {
    std::vector<size_t> found;
    for (const Outcome& outcome : world.trace(top.address, rays)) found.push_back(outcome.candidates.size());
    return found;
  };
  CHECK(counts(wall) == std::vector<size_t>{0, 0, 1, 0});
  CHECK(counts(slab) == std::vector<size_t>{1, 1, 1, 0});
}

}  // namespace
}  // namespace tuff::ray::test
