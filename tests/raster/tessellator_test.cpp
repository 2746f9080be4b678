#include "raster/stages/tessellator.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <random>
#include <set>

#include "tests/support/catch.h"

namespace tuff::test {
namespace {

using Modes = base::TessellationModes;
using Levels = std::array<float, 6>;

std::unique_ptr<raster::TessellatedPatch> cut(const Modes& modes, const Levels& levels, bool lower_left = false) {
  auto patch = std::make_unique<raster::TessellatedPatch>();
  const raster::PatchShape shape = raster::make_patch_shape(modes, lower_left, levels);
  raster::tessellate(shape, *patch);
  CHECK(raster::count_primitives(shape) == patch->primitive_count);
  return patch;
}

Levels random_levels(std::mt19937& random) {
  Levels levels;
  const float highest = random() % 8 == 0 ? 70 : 7;
  for (float& level : levels) level = std::uniform_real_distribution<float>(0.1F, highest)(random);
  return levels;
}

// Vulkan, "Tessellator Vertex Winding Order": positive if clockwise, with the origin at the upper left.
double twice_area(const raster::TessellatedPatch& patch, uint32_t triangle) {
  double sum = 0;
  for (size_t i = 0; i < 3; ++i) {
    const uint16_t from = patch.corners[i][triangle];
    const uint16_t to = patch.corners[(i + 1) % 3][triangle];
    sum += double{patch.u[from]} * patch.v[to] - double{patch.u[to]} * patch.v[from];
  }
  return sum;
}

TEST_CASE("triangles fill the domain once, wound as asked, and meet edge to edge", "[raster]") {
  const auto domain = GENERATE(Modes::Domain::triangles, Modes::Domain::quads);
  const auto spacing = GENERATE(Modes::Spacing::equal, Modes::Spacing::fractional_even, Modes::Spacing::fractional_odd);
  std::mt19937 random(7);
  for (int round = 0; round < 60; ++round) {
    const Levels levels = random_levels(random);
    const bool clockwise = round % 2 == 0;
    const bool lower_left = round % 4 < 2;
    CAPTURE(domain, spacing, levels, clockwise, lower_left);
    const auto patch = cut({domain, spacing, clockwise ? Modes::Winding::clockwise : Modes::Winding::counter_clockwise},
                           levels, lower_left);

    double total = 0;
    double smallest = 1;
    std::set<std::pair<uint16_t, uint16_t>> edges;
    for (uint32_t i = 0; i < patch->primitive_count; ++i) {
      const double area = twice_area(*patch, i) * (clockwise != lower_left ? 1 : -1);
      total += area;
      smallest = std::min(smallest, area);
      for (size_t corner = 0; corner < 3; ++corner)
        edges.insert({patch->corners[corner][i], patch->corners[(corner + 1) % 3][i]});
    }
    CHECK(smallest >= 0);
    CHECK(std::abs(total - (domain == Modes::Domain::quads ? 2 : 1)) < 1e-9);
    CHECK(edges.size() == 3 * patch->primitive_count);

    const auto on_border = [&](uint16_t vertex) {
      const float u = patch->u[vertex];
      const float v = patch->v[vertex];
      return u == 0 || v == 0 || (domain == Modes::Domain::quads ? u == 1 || v == 1 : u + v == 1);
    };
    CHECK(std::ranges::all_of(edges, [&](const auto& edge) {
      return edges.contains({edge.second, edge.first}) || (on_border(edge.first) && on_border(edge.second));
    }));
  }
}

TEST_CASE("an outer edge is cut by its own level alone, and alike from both ends", "[raster]") {
  // Vulkan, "Tessellation Invariance", rules 2 to 4.
  const auto spacing = GENERATE(Modes::Spacing::equal, Modes::Spacing::fractional_even, Modes::Spacing::fractional_odd);
  const float level = GENERATE(1.0F, 2.3F, 7.0F, 41.9F, 64.0F);
  std::mt19937 random(11);
  std::set<std::set<float>> cuts;
  for (const auto domain : {Modes::Domain::triangles, Modes::Domain::quads}) {
    for (size_t edge = 0; edge < (domain == Modes::Domain::quads ? 4U : 3U); ++edge) {
      Levels levels = random_levels(random);
      levels[edge] = level;
      // At an inner level of one, inner vertices may lie on the edge.
      for (size_t inner = 4; inner < 6; ++inner) levels[inner] += 1;
      const auto patch = cut({domain, spacing}, levels);
      std::set<float> along;
      std::set<float> mirrored;
      for (uint32_t i = 0; i < patch->vertex_count; ++i) {
        const float u = patch->u[i];
        const float v = patch->v[i];
        const std::array distance = {u, v, domain == Modes::Domain::quads ? 1 - u : 1 - u - v, 1 - v};
        if (distance[edge] != 0) continue;
        along.insert(edge % 2 == 0 ? v : u);
        mirrored.insert(1 - (edge % 2 == 0 ? v : u));
      }
      cuts.insert({along, mirrored});
    }
  }
  CHECK(cuts.size() == 1);
}

TEST_CASE("fractional spacing makes two equal short segments", "[raster]") {
  // Vulkan, "Tessellator Spacing": at level 3.5 there are five segments for odd spacing, of which two are shorter.
  const auto patch = cut({Modes::Domain::isolines, Modes::Spacing::fractional_odd}, {1, 3.5F});
  std::vector<long> lengths;
  for (uint32_t i = 0; i < patch->primitive_count; ++i)
    lengths.push_back(std::lround(100 * (patch->u[patch->corners[1][i]] - patch->u[patch->corners[0][i]])));
  // A quarter of the way from thirds to fifths.
  CHECK(lengths == std::vector<long>{30, 5, 30, 5, 30});
}

TEST_CASE("point mode gives each vertex once, and isolines stop short of v = 1", "[raster]") {
  const auto points = [](Modes::Domain domain, const Levels& levels) {
    return cut({domain, Modes::Spacing::equal, {}, true}, levels);
  };
  CHECK(points(Modes::Domain::triangles, {1, 1, 1, 1, 1, 1})->primitive_count == 3);
  CHECK(points(Modes::Domain::triangles, {2, 1, 1, 1, 1, 1})->primitive_count == 5);  // The inner level becomes 2.
  CHECK(points(Modes::Domain::triangles, {5, 5, 5, 0, 5, 0})->primitive_count == 15 + 9 + 3);
  CHECK(points(Modes::Domain::quads, {4, 2, 4, 2, 2, 4})->primitive_count == 3 * 5);
  const auto lines = points(Modes::Domain::isolines, {4, 2});
  CHECK(lines->primitive_count == 4 * 3);
  CHECK(*std::max_element(lines->v.begin(), lines->v.begin() + 12) == 0.75F);
}

TEST_CASE("only an outer level that counts discards a patch", "[raster]") {
  const float bad = GENERATE(0.0F, -1.0F, NAN);
  const auto count = [](Modes::Domain domain, const Levels& levels) {
    return raster::count_primitives(raster::make_patch_shape({domain}, false, levels));
  };
  CHECK(count(Modes::Domain::quads, {1, 1, 1, bad, 1, 1}) == 0);
  CHECK(count(Modes::Domain::triangles, {1, 1, bad, 1, 1, 1}) == 0);
  CHECK(count(Modes::Domain::triangles, {1, 1, 1, bad, bad, bad}) == 1);
  CHECK(count(Modes::Domain::isolines, {1, 1, bad, bad, bad, bad}) == 1);
}

}  // namespace
}  // namespace tuff::test
