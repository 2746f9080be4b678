#include "examples/demo/coast/columns.h"

#include <algorithm>
#include <cmath>

#include "examples/support/procedural.h"

namespace demo {
namespace {

constexpr float deepest_top = -0.8F;
constexpr float sea_bed = -2.5F;
constexpr float texture_metres = 3.0F;

// Side k of a cell faces this neighbour, counter-clockwise from above. Corner k lies between sides k - 1 and k.
constexpr std::array<glm::ivec2, 6> neighbours{{{1, 0}, {1, -1}, {0, -1}, {-1, 0}, {-1, 1}, {0, 1}}};

struct Column {
  glm::vec3 top;
  std::array<glm::vec2, 6> corners;
  std::array<float, 6> neighbour_heights;
  glm::vec2 tilt;
  glm::vec2 uv_offset;
  glm::vec3 stone;
  float moss;
  float bevel;
};

glm::vec2 lattice_point(const ColumnField& field, glm::vec2 cell) {
  return field.centre + field.column_radius * glm::vec2(1.732F * (cell.x + (0.5F * cell.y)), 1.5F * cell.y);
}

// The three cells that meet at a corner sum to the same key, so they agree on where it has strayed to.
glm::vec2 corner_point(const ColumnField& field, glm::ivec2 cell, size_t corner) {
  const glm::ivec2 key = 3 * cell + neighbours[corner] + neighbours[(corner + 5) % 6];
  const glm::vec2 stray = glm::vec2(gfx::hash(key.x, key.y, 1), gfx::hash(key.x, key.y, 2)) - 0.5F;
  return lattice_point(field, glm::vec2(key) / 3.0F) + 0.5F * field.column_radius * stray;
}

Column shape_column(const ColumnField& field, glm::ivec2 cell, float height) {
  const auto random = [cell](int seed) { return gfx::hash(cell.x, cell.y, seed); };
  const glm::vec2 place = lattice_point(field, cell);
  const float ochre = glm::smoothstep(-0.5F, 0.9F, gfx::noise(place * 0.2F, 3) + random(3) - 0.5F);
  Column column{
      .top = {place.x, height, place.y},
      .tilt = (glm::vec2(random(4), random(5)) - 0.5F) * 0.16F,
      .uv_offset = {random(6), random(7)},
      .stone =
          glm::mix(glm::vec3(0.40F, 0.37F, 0.36F), glm::vec3(0.68F, 0.48F, 0.31F), ochre) * (0.7F + 0.5F * random(8)),
      .moss = glm::smoothstep(0.3F, 0.9F, std::min(0.16F * height, 0.9F) + (0.8F * gfx::noise(place * 0.35F, 4))),
      .bevel = field.column_radius * (0.07F + 0.08F * random(9))};
  for (size_t side = 0; side < 6; ++side) {
    column.corners[side] = corner_point(field, cell, side);
    column.neighbour_heights[side] = field.height(lattice_point(field, cell + neighbours[side]));
  }
  return column;
}

glm::vec3 mossy(const Column& column, float amount) {
  return glm::mix(column.stone, glm::vec3(0.26F, 0.42F, 0.06F), amount * column.moss);
}

glm::vec3 from_centre(const Column& column, size_t corner) {
  return {column.corners[corner].x - column.top.x, 0, column.corners[corner].y - column.top.z};
}

glm::vec3 on_top(const Column& column, glm::vec3 offset) {
  return column.top + offset + glm::vec3(0, glm::dot(column.tilt, {offset.x, offset.z}), 0);
}

glm::vec3 shoulder(const Column& column, size_t corner) {
  return on_top(column, from_centre(column, corner)) - glm::vec3(0, column.bevel, 0);
}

// The flat top, and the bevel that rounds it down to the sides.
void add_cap(Scene& scene, const Column& column) {
  const uint32_t first = scene.next_vertex();
  const glm::vec3 up = glm::normalize(glm::vec3(-column.tilt.x, 1, -column.tilt.y));
  const auto add = [&](glm::vec3 position, glm::vec3 normal, float moss, float openness) {
    const glm::vec2 uv =
        column.uv_offset + glm::vec2(position.x - column.top.x, position.z - column.top.z) / texture_metres;
    scene.vertices.push_back({position, glm::normalize(normal), uv, {mossy(column, moss), openness}});
  };
  for (uint32_t corner = 0; corner < 6; ++corner) {
    const glm::vec3 outward = glm::normalize(from_centre(column, corner));
    const float wall =
        std::max(column.neighbour_heights[corner], column.neighbour_heights[(corner + 5) % 6]) - column.top.y;
    add(on_top(column, from_centre(column, corner) - 1.2F * column.bevel * outward), up + 0.05F * outward, 1,
        1 - (0.6F * glm::smoothstep(0.0F, 0.8F, wall)));
    add(shoulder(column, corner), outward + 0.4F * up, 0.7F, 1 - (0.9F * glm::smoothstep(-0.15F, 0.0F, wall)));

    const uint32_t here = first + (2 * corner);
    const uint32_t next = first + (2 * ((corner + 1) % 6));
    scene.add_quad(here, here + 1, next + 1, next);
  }
  scene.add_quad(first, first + 2, first + 4, first + 6);
  scene.add_quad(first, first + 6, first + 8, first + 10);
}

// Only the part of a side that rises above its neighbour can be seen.
void add_side(Scene& scene, const Column& column, size_t side) {
  const float neighbour = column.neighbour_heights[side];
  const float foot = neighbour < deepest_top ? sea_bed : neighbour - (4 * column.bevel);
  const std::array corners{side, (side + 1) % 6};
  const float exposed = column.top.y - column.bevel - foot;
  if (exposed <= 0) return;

  const glm::vec3 along = shoulder(column, corners[1]) - shoulder(column, corners[0]);
  const glm::vec3 facing = glm::normalize(glm::vec3(-along.z, 0, along.x));
  const int storeys = 1 + static_cast<int>(std::min(exposed / 1.2F, 3.0F));
  for (int level = 0; level <= storeys; ++level) {
    const float depth = static_cast<float>(level) / static_cast<float>(storeys);
    for (size_t end = 0; end < 2; ++end) {
      glm::vec3 position = shoulder(column, corners[end]);
      position.y = glm::mix(position.y, foot, depth);
      // Leaning the normals towards the corners makes the edges look worn.
      const glm::vec3 normal = glm::normalize(facing + 0.3F * glm::normalize(from_centre(column, corners[end])));
      const glm::vec2 uv(static_cast<float>(side) + (static_cast<float>(end) * glm::length(along)), position.y);
      scene.vertices.push_back({position,
                                normal,
                                column.uv_offset + uv / texture_metres,
                                {mossy(column, level == 0 ? 0.6F : 0.0F), 1 - (0.7F * depth * depth)}});
    }
    const uint32_t below = scene.next_vertex() - 2;
    if (level > 0) scene.add_quad(below - 2, below, below + 1, below - 1);
  }
}

// Pitted, with cracks that run across the columns.
float rock_relief(glm::vec2 uv) {
  const float crack = std::abs(gfx::tiling_noise(uv, {1, 4}, 11, 3, 0.45F));
  return (0.5F * gfx::tiling_noise(uv, {8, 8}, 10, 5, 0.62F)) - (0.6F * glm::smoothstep(0.05F, 0.0F, crack));
}

}  // namespace

uint32_t add_rock_material(Scene& scene) {
  const auto stains = [](glm::vec2 uv) {
    const float streaks = gfx::tiling_noise(uv, {16, 2}, 12, 3, 0.6F);
    const float lichen = glm::smoothstep(0.5F, 0.7F, gfx::tiling_noise(uv, {8, 8}, 13, 4, 0.7F));
    const glm::vec3 stone(0.74F + (0.12F * streaks) + (0.3F * rock_relief(uv)));
    return glm::vec4(glm::mix(stone, glm::vec3(1, 0.95F, 0.74F), 0.7F * lichen), 1);
  };
  const auto slopes = [](glm::vec2 uv) {
    constexpr float step = 1.0F / 256;
    const glm::vec2 ahead(rock_relief(uv + glm::vec2(step, 0)), rock_relief(uv + glm::vec2(0, step)));
    return glm::vec4(0.5F + ahead - rock_relief(uv), 0, 1);
  };
  const auto first = static_cast<int>(scene.textures.size());
  scene.textures.push_back({gfx::paint(512, stains), VK_FORMAT_R8G8B8A8_SRGB});
  scene.textures.push_back({gfx::paint(256, slopes)});
  scene.materials.push_back({.shading = Shading::rock, .textures = {{{first}, {first + 1}, {}}}});
  return static_cast<uint32_t>(scene.materials.size()) - 1;
}

void add_columns(Scene& scene, uint32_t material, const ColumnField& unbounded) {
  ColumnField field = unbounded;
  field.height = [&](glm::vec2 place) {
    return glm::distance(place, unbounded.centre) > unbounded.reach ? sea_bed : unbounded.height(place);
  };
  const int cells = 1 + static_cast<int>(field.reach / (1.5F * field.column_radius));
  for (int row = cells; row >= -cells; --row) {
    for (int step = -cells; step <= cells; ++step) {
      const float height = field.height(lattice_point(field, glm::vec2(step, row)));
      if (height < deepest_top) continue;
      const Column column = shape_column(field, {step, row}, height);
      add_cap(scene, column);
      for (size_t side = 0; side < 6; ++side) add_side(scene, column, side);
    }
  }
  scene.finish_mesh(material);
}

}  // namespace demo
