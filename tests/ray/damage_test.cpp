// Bad input. A stray access meets a guard page, and a walk that does not end hangs the test.
#include <algorithm>
#include <bit>
#include <cmath>

#include "ray/copy.h"
#include "tests/ray/random_scene.h"
#include "tests/support/catch.h"

namespace tuff::ray::test {
namespace {

using Catch::Matchers::ContainsSubstring;

const std::vector<Corners> wall = {{{{-9, -9, 1}, {9, -9, 1}, {0, 9, 1}}}};
constexpr std::array ahead = {Ray{{}, {0, 0, 1}}};

size_t count_hits(const std::vector<Outcome>& outcomes) {
  return std::ranges::count_if(outcomes, [](const Outcome& outcome) { return outcome.committed.kind != 0; });
}

// Mostly with what could pass for a link.
void damage(const Place& structure, Random& random) {
  Tree tree;
  if (open_tree(structure.memory, tree) != Fault::none) return;
  auto* words = reinterpret_cast<uint32_t*>(structure.memory.base);
  for (uint32_t left = 1U << random.below(7); left != 0; --left) {
    uint32_t* word = &words[random.below(random.below(64) == 0 ? 5 : tree.size_bytes() / 4)];
    if (tree.node_count != 0 && random.below(2) == 0)
      word = reinterpret_cast<uint32_t*>(&tree.nodes[random.below(tree.node_count)].links) + random.below(15);
    const std::array<uint32_t, 6> values = {make_link(random.below(tree.node_count + 2), 0),
                                            random.below(8 * tree.primitive_count + 16),
                                            random.below(UINT32_MAX),
                                            no_link,
                                            0,
                                            std::bit_cast<uint32_t>(INFINITY)};
    *word = values[random.below(values.size())];
  }
}

TEST_CASE("tracing, updating and copying damaged structures stays in their memory and ends", "[ray][random]") {
  size_t hits = 0;
  for (uint32_t seed = 0; seed < 10 * seed_count(); ++seed) {
    Random random(seed);
    World world;
    world.joined_calls = 1 + seed % 3;
    RandomScene scene(world, random);
    // Tight copies, so that the guard page follows the last node.
    const auto tighten = [&](const Place& place) {
      const std::vector<std::byte> bytes = bytes_of(place);
      return world.allocate(bytes.size(), bytes.data());
    };
    for (Place& bottom : scene.bottoms) bottom = tighten(bottom);
    for (size_t index = 0; index < scene.instances.size(); ++index)
      scene.instances[index].accelerationStructureReference = scene.bottoms[scene.model_of_instance[index]].address;
    const Geometry instances = world.instances(scene.instances);
    const Place top = tighten(world.build(Contents::instances, {instances}));
    for (const Place& bottom : scene.bottoms) damage(bottom, random);
    if (seed % 2 == 0) damage(top, random);

    const std::vector<Ray> rays = random_rays(random, 48);
    const auto takes_all = [](const Hit&) { return true; };
    hits += count_hits(world.trace(top.address, rays, takes_all));
    const Geometry triangles = world.triangles(random.triangles(100, 1));
    for (const Place& bottom : scene.bottoms) {
      std::ignore = serialise(bottom, world.allocate(bottom.memory.size_bytes + 64).memory, {}, {});
      std::ignore = world.try_build({Contents::triangles, {&triangles, 1}, bottom, bottom});
    }
    std::ignore = world.try_build({Contents::instances, {&instances, 1}, top, top});
    hits += count_hits(world.trace(top.address, rays, takes_all));
  }
  CHECK(hits > 50 * seed_count());
}

TEST_CASE("a node that is its own child eight times does not hold a ray", "[ray]") {
  World world;
  const Place bottom = world.build(Contents::triangles, {world.triangles(std::vector(5000, wall[0]))});
  const Place top = world.build_top(bottom);
  Tree tree;
  REQUIRE(open_tree(bottom.memory, tree) == Fault::none);
  const uint32_t step = GENERATE(0, 1);
  // With a step, 8 to the power of 20 paths lead down.
  for (uint32_t index = 0; index < 20; ++index) {
    tree.nodes[index] = tree.nodes[0];
    tree.nodes[index].links.children.fill(make_link(index + step, 0));
  }
  tree.nodes[20].planes[0][0].fill(INFINITY);
  CHECK(count_hits(world.trace(top.address, std::vector(GENERATE(1, 16), ahead[0]))) == 0);
}

TEST_CASE("a ray misses what is unbuilt, freed, of the wrong level or nowhere", "[ray]") {
  World world;
  const Place bottom = world.build(Contents::triangles, {world.triangles(wall)});
  const Place top = world.build_top(bottom);
  REQUIRE(count_hits(world.trace(top.address, ahead)) == 1);
  for (const uint64_t address : {uint64_t{0}, world.allocate(256).address, bottom.address, top.address + 1,
                                 top.address + top.memory.size_bytes - 16, ~uint64_t{0}})
    CHECK(count_hits(world.trace(address, ahead)) == 0);
  world.free(bottom);
  CHECK(count_hits(world.trace(top.address, ahead)) == 0);
}

TEST_CASE("a ray with a NaN, an infinity or no direction misses, and its neighbours do not", "[ray]") {
  World world;
  const Place top = world.build_top(world.build(Contents::triangles, {world.triangles(std::vector(50, wall[0]))}));
  std::vector<Ray> rays(16, ahead[0]);
  rays[0].origin[0] = rays[1].direction[1] = rays[2].t_min = rays[3].t_max = NAN;
  rays[4].origin[2] = rays[5].direction[2] = INFINITY;
  rays[6].direction[2] = 0;
  rays[7].t_max = INFINITY;
  const std::vector<Outcome> outcomes = world.trace(top.address, rays);
  for (size_t index = 0; index < rays.size(); ++index) CHECK(outcomes[index].committed.t == (index < 7 ? 0 : 1));
}

TEST_CASE("a build names what it cannot read, and goes on without it", "[ray]") {
  World world;
  Geometry geometry = world.triangles(wall);
  geometry.range.primitiveCount = 3;
  geometry.indices = world.upload(std::vector<uint32_t>{0, 1, 3, 0, 1, 2});
  geometry.index_bytes = 4;
  const Place bottom = world.allocate(most_structure_bytes(Contents::triangles, 3));
  const base::Status built = world.try_build({Contents::triangles, {&geometry, 1}, bottom});
  REQUIRE(!built);
  CHECK_THAT(built.error().message, ContainsSubstring("primitive 0 of geometry 0 reaches outside its allocation"));

  const Geometry instances =
      world.instances({{identity, 0, 0xFF, 0, 0, 0x1234}, {identity, 0, 0xFF, 0, 0, bottom.address}});
  const Place top = world.allocate(most_structure_bytes(Contents::instances, 2));
  const base::Status placed = world.try_build({Contents::instances, {&instances, 1}, top});
  REQUIRE(!placed);
  CHECK_THAT(placed.error().message,
             ContainsSubstring("instance 0: the acceleration structure at 0x1234 is in no allocation"));
  const Hit hit = world.trace(top.address, ahead)[0].committed;
  CHECK((hit.instance == 1 && hit.primitive == 1));
}

TEST_CASE("a structure that does not fit its target is left unbuilt", "[ray]") {
  World world;
  const Geometry geometry = world.triangles(Random(4).triangles(100, 0.1F));
  const Place target = world.allocate(GENERATE(16, 4096, 4912));
  const base::Status built = world.try_build({Contents::triangles, {&geometry, 1}, target});
  REQUIRE(!built);
  CHECK_THAT(built.error().message, ContainsSubstring("but its target has"));
  CHECK(bytes_of(target).empty());
}

}  // namespace
}  // namespace tuff::ray::test
