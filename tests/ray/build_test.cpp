#include <algorithm>
#include <cmath>
#include <fstream>

#include "ray/builder/hierarchy.h"
#include "ray/copy.h"
#include "tests/ray/random_scene.h"
#include "tests/support/catch.h"

namespace tuff::ray::test {
namespace {

constexpr Uuid some_driver = {1, 2, 3};

// Triangle n covers the point (n, 0, z).
std::vector<Corners> row_of_triangles(uint32_t count, float z) {
  std::vector<Corners> triangles;
  for (uint32_t index = 0; index < count; ++index) {
    const auto x = static_cast<float>(index);
    triangles.push_back({{{x - 0.25F, -1, z}, {x + 0.25F, -1, z}, {x, 1, z}}});
  }
  return triangles;
}

Hit hit_at(World& world, const Place& top, float x, float y = 0) {
  return world.trace(top.address, std::array{Ray{{x, y, -10}, {0, 0, 1}}})[0].committed;
}

uint32_t depth_under(const Tree& tree, Link link) {
  uint32_t depth = 0;
  if (count_of(link) != 0) return depth;
  for (const Link child : tree.nodes[index_of(link)].links.children)
    depth = std::max(depth, 1 + depth_under(tree, child));
  return depth;
}

TEST_CASE("a structure has the same bytes at every thread count, whatever its memory held", "[ray][threads]") {
  const std::vector<Corners> triangles = Random(2).triangles(70'000, 0.02F);
  std::vector<std::vector<std::byte>> all;
  for (const uint32_t threads : {1, 2, 7}) {
    World world(threads);
    const Place place = world.allocate(most_structure_bytes(Contents::triangles, triangles.size()));
    std::memset(place.memory.base, static_cast<int>(threads), place.memory.size_bytes);
    REQUIRE(world.try_build({Contents::triangles, std::array{world.triangles(triangles)}, place}));
    all.push_back(bytes_of(place));
  }
  CHECK((all[0] == all[1] && all[0] == all[2]));
}

TEST_CASE("degenerate geometry gives a tree of bounded depth and size, in which each triangle is found", "[ray]") {
  constexpr uint32_t count = 40'000;
  const int kind = GENERATE(range(0, 6));
  CAPTURE(kind);
  std::vector<Corners> triangles = row_of_triangles(count, 0);
  for (uint32_t index = 1; index < count; ++index) {
    const auto along = static_cast<float>(index);
    const float growing = std::exp2(along * 250 / count - 125);
    const std::array<Corners, 6> kinds = {{
        {{{5, 5, 5}, {6, 5, 5}, {5, 6, 5}}},                                   // All the same.
        {{{5, 5, 5}, {5, 5, 5}, {5, 5, 5}}},                                   // Points.
        {{{along, 5, 5}, {along + 1, 5, 5}, {along + 2, 5, 5}}},               // A line, so that no box has an area.
        {{{growing, 5, 5}, {growing, 6, 5}, {growing, 5, 6}}},                 // Each split cuts off few.
        {{{-growing, 5, -growing}, {growing, 5, -growing}, {0, 5, growing}}},  // Each inside the next.
        {{{3e38F, 5, along}, {-3e38F, 5, along}, {index % 2 == 0 ? INFINITY : NAN, 6, 5}}},
    }};
    triangles[index] = kinds[kind];
  }
  World world(2);
  const Place bottom = world.build(Contents::triangles, {world.triangles(triangles)});
  Tree tree;
  REQUIRE(open_tree(bottom.memory, tree) == Fault::none);
  CHECK(tree.primitive_count == (kind == 5 ? 1 : count));
  CHECK(depth_under(tree, tree.root) <= max_depth);
  CHECK(tree.node_count <= most_nodes(count, max_leaf_size));
  CHECK(hit_at(world, world.build_top(bottom), 0).t == 10);
}

TEST_CASE("one far triangle among many is cut off at the root, though a sample would miss it", "[ray]") {
  std::vector<Corners> triangles = Random(4).triangles(GENERATE(5'000, 40'000), 0.02F);
  triangles[GENERATE(1, 4321)] = {{{900, 900, 900}, {901, 900, 900}, {900, 901, 900}}};
  World world(2);
  Tree tree;
  REQUIRE(open_tree(world.build(Contents::triangles, {world.triangles(triangles)}).memory, tree) == Fault::none);
  const Node& root = tree.nodes[index_of(tree.root)];
  const auto& low_x = root.planes[0][0];
  const size_t farthest = std::ranges::max_element(low_x) - low_x.begin();
  CHECK(low_x[farthest] > 899);
  CHECK(count_of(root.links.children[farthest]) == 1);
}

TEST_CASE("the size that is asked for holds any arrangement of instances", "[ray]") {
  for (uint32_t count = 0; count < 300; count += 1 + count / 16) {
    World world;
    const Place bottom = world.build(Contents::triangles, {world.triangles(row_of_triangles(1, 0))});
    std::vector<Instance> instances(count, {identity, 0, 0xFF, 0, 0, bottom.address});
    // In pairs, which leaves the lowest nodes as empty as they can be.
    for (uint32_t index = 0; index < count; ++index)
      instances[index].transform.matrix[0][3] = static_cast<float>(index + 15 * (index & ~1U));
    const Place top = world.build(Contents::instances, {world.instances(instances)});
    for (uint32_t index = 0; index < count; ++index)
      REQUIRE(hit_at(world, top, instances[index].transform.matrix[0][3]).instance == index);
  }
}

TEST_CASE("inactive primitives are never hit and keep their indices", "[ray]") {
  World world;
  std::vector<Corners> triangles = row_of_triangles(30, 0);
  for (size_t index = 0; index < triangles.size(); index += 3) triangles[index][1][0] = NAN;
  const Place top =
      world.build_top(world.build(Contents::triangles, {world.triangles({}), world.triangles(triangles)}));
  for (uint32_t index = 0; index < triangles.size(); ++index) {
    const Hit hit = hit_at(world, top, static_cast<float>(index));
    CHECK((index % 3 == 0 ? hit.kind == 0 : hit.primitive == index && hit.geometry == 1));
  }
}

TEST_CASE("vertices are decoded by their format", "[ray]") {
  struct Case {
    VkFormat format;
    std::vector<uint16_t> words;  // The corners (-1, -1), (1, -1) and (0, 1) or their like, four words to each.
    float z;
  };
  // Vulkan, "Fixed-Point Data Conversions". A missing z is zero.
  const Case given = GENERATE(
      Case{VK_FORMAT_R16G16_SFLOAT, {0xBC00, 0xBC00, 7, 7, 0x3C00, 0xBC00, 7, 7, 0, 0x3C00, 7, 7}, 0},
      Case{VK_FORMAT_R16G16B16A16_SFLOAT,
           {0xBC00, 0xBC00, 0x4100, 7, 0x3C00, 0xBC00, 0x4100, 7, 0, 0x3C00, 0x4100, 7},
           2.5F},
      Case{VK_FORMAT_R16G16B16A16_SNORM,
           {0x8000, 0x8001, 0x8000, 7, 0x7FFF, 0x8000, 0x8001, 7, 0, 0x7FFF, 0x8000, 7},
           -1},
      Case{VK_FORMAT_R8G8B8_SSCALED, {0xFFFF, 0xFD, 0, 0, 0xFF01, 0xFD, 0, 0, 0x0100, 0xFD, 0, 0}, -3},
      Case{VK_FORMAT_A2B10G10R10_UNORM_PACK32, {0, 0x3FF0, 0, 0, 0x3FF, 0x3FF0, 0, 0, 0xFC00, 0x3FFF, 0, 0}, 1});
  CAPTURE(given.format);
  World world;
  const Geometry geometry{.is_opaque = true,
                          .data = world.upload(given.words),
                          .stride_bytes = 8,
                          .vertex_format = given.format,
                          .range = {1}};
  const Place top = world.build_top(world.build(Contents::triangles, {geometry}));
  CHECK(hit_at(world, top, 0.25F, 0.25F).t == 10 + given.z);
  CHECK(hit_at(world, top, 0.75F, 0.75F).kind == 0);
}

TEST_CASE("vertices may start below their allocation if the first vertex leads back into it", "[ray]") {
  World world;
  Geometry geometry = world.triangles(row_of_triangles(2, 1));
  geometry.data -= 5 * sizeof(Vector);
  geometry.range.firstVertex = 5;
  if (GENERATE(false, true)) {
    geometry.indices = world.upload(std::vector<uint16_t>{0, 1, 2, 3, 4, 5});
    geometry.index_bytes = 2;
  }
  CHECK(hit_at(world, world.build_top(world.build(Contents::triangles, {geometry})), 1).t == 11);
}

TEST_CASE("an update of a compacted copy finds what a new build finds", "[ray]") {
  Random random(3);
  World world(2);
  const std::vector<Corners> moved = random.triangles(9000, 0.1F);
  const Place first = world.build(Contents::triangles, {world.triangles(std::vector<Corners>(moved.size()))});
  const Place compact = world.allocate(query_structure(first, VK_QUERY_TYPE_ACCELERATION_STRUCTURE_COMPACTED_SIZE_KHR));
  CHECK(compact.memory.size_bytes < first.memory.size_bytes);
  REQUIRE(world.try_build({Contents::triangles, std::array{world.triangles(moved)}, compact, first}));

  const Place top = world.build_top(first);
  const Geometry changed = world.instances({{identity, 0, 0xFF, 0, 0, compact.address}});
  REQUIRE(world.try_build({Contents::instances, {&changed, 1}, top, top}));
  const Place fresh = world.build_top(world.build(Contents::triangles, {world.triangles(moved)}));
  for (int index = 0; index < 100; ++index) {
    const auto [x, y, z] = random.near({}, 0.9F);
    const Hit expected = hit_at(world, fresh, x, y);
    const Hit found = hit_at(world, top, x, y);
    CHECK((expected.kind != 0 && found.t == expected.t && found.primitive == expected.primitive));
  }
}

std::vector<char> stored_file(const std::string& name) {
  std::ifstream file(TUFF_STORED_FOLDER "/" + name, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

// Each version's files hold a row of 40 triangles at z = 1, and three instances of it, at y = 0, 3 and 6.
TEST_CASE("structures that each version serialised are read, with their instances' new addresses", "[ray]") {
  World world;
  const auto load = [&](std::vector<char> bytes) {
    uint64_t size_bytes = 0;
    std::memcpy(&size_bytes, &bytes.at(2 * VK_UUID_SIZE + 8), sizeof(size_bytes));
    const Place place = world.allocate(size_bytes);
    REQUIRE(deserialise(world.allocate(bytes.size(), bytes.data()).memory, place, some_driver, world.space(), {}));
    return place;
  };
  for (uint32_t version = 1; version <= format_version; ++version) {
    const Place bottom = load(stored_file(std::to_string(version) + "/bottom.bin"));
    std::vector<char> bytes = stored_file(std::to_string(version) + "/top.bin");
    for (size_t handle = 0; handle < 3; ++handle)
      std::memcpy(&bytes.at(2 * VK_UUID_SIZE + 24 + 8 * handle), &bottom.address, 8);
    const Place top = load(bytes);
    for (uint32_t index = 0; index < 120; ++index) {
      const Hit hit =
          hit_at(world, top, static_cast<float>(index % 40), static_cast<float>(index - index % 40) * 3 / 40);
      CHECK((hit.t == 11 && hit.primitive == index % 40 && hit.instance == index / 40));
    }
  }
}

TEST_CASE("a serialised structure comes back whole, unless it is of a later version, another driver or cut short",
          "[ray]") {
  World world;
  const Place bottom = world.build(Contents::triangles, {world.triangles(row_of_triangles(40, 1))});
  base::AddressEntry stored =
      world.allocate(query_structure(bottom, VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR)).memory;
  REQUIRE(serialise(bottom, stored, some_driver, {}));
  const Place target = world.allocate(bottom.memory.size_bytes);
  REQUIRE(deserialise(stored, target, some_driver, world.space(), {}));
  CHECK((bytes_of(target) == bytes_of(bottom)));

  const int fault = GENERATE(0, 1, 2);
  if (fault == 0) stored.base[2 * VK_UUID_SIZE - 1] = std::byte{format_version + 1};
  if (fault == 1) stored.base[0] = std::byte{9};
  if (fault == 2) --stored.size_bytes;
  CHECK(is_compatible(stored.base, some_driver) == (fault == 2));
  const base::Status read = deserialise(stored, target, some_driver, world.space(), {});
  REQUIRE(!read);
  CHECK_THAT(read.error().message, Catch::Matchers::ContainsSubstring(fault == 2 ? "cut short" : "version"));
  CHECK(bytes_of(target).empty());
}

}  // namespace
}  // namespace tuff::ray::test
