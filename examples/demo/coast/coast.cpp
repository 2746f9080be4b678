#include "examples/demo/coast/coast.h"

#include <algorithm>
#include <cmath>

#include "examples/demo/coast/columns.h"
#include "examples/support/procedural.h"

namespace demo {
namespace {

constexpr glm::vec2 volcano_centre(190, -1900);
constexpr float volcano_radius = 1000;

// From -0.5 to 0.5, and unrelated between neighbouring columns.
float roughness_at(glm::vec2 place) {
  return gfx::hash(static_cast<int>(std::floor(place.x * 7)), static_cast<int>(std::floor(place.y * 7))) - 0.5F;
}

// A tower in broken tiers, on an apron of low steps.
float stack_height(glm::vec2 place, glm::vec2 centre, float radius, float height) {
  const float outward = (glm::distance(place, centre) / radius) + (0.2F * gfx::noise(place * (1.6F / radius), 20)) +
                        (0.1F * roughness_at(place));
  const auto tier = [outward](float inner, float outer) { return 1 - glm::smoothstep(inner, outer, outward); };
  const float tower = (0.25F * tier(0.0F, 0.7F)) + (0.45F * tier(0.55F, 0.75F)) + (0.22F * tier(0.8F, 1.05F));
  return (height * tower) + ((0.07F * height + 1) * (1 - outward / 2.0F) * 1.5F) - 0.8F;
}

ColumnField sea_stack(glm::vec2 centre, float radius, float height, float column_radius) {
  return {centre, 2.6F * radius, column_radius,
          [=](glm::vec2 place) { return stack_height(place, centre, radius, height); }};
}

// Steps that lead from the foreground out to the cliff, and a few that break the surface to their right.
float headland_height(glm::vec2 place) {
  const auto mound = [place](glm::vec2 centre, glm::vec2 radii, float height) {
    return ((height + 0.8F) * (1 - glm::length((place - centre) / radii))) - 0.8F;
  };
  const float steps =
      std::max({mound({-9.5F, -13}, {12.5F, 9.5F}, 3.8F), mound({-9, -27}, {11, 13}, 2.2F),
                mound({-1, -19}, {6, 5}, 0.7F), mound({9.5F, -17}, {5, 4.5F}, 1.0F), mound({3, -33}, {6, 4}, 0.6F)});
  const float broken = steps + (0.45F * gfx::noise(place * 0.4F, 21)) + (0.4F * roughness_at(place));
  return std::max({broken, stack_height(place, {-31, -47}, 13, 23), stack_height(place, {-16, -43}, 4.2F, 10)});
}

float volcano_height(glm::vec2 place) {
  const glm::vec2 offset = (place - volcano_centre) / volcano_radius;
  const float outward = glm::length(offset);
  const float cone = 330 * std::exp(-3.2F * std::max(outward, 0.07F));
  const float gullies = gfx::fractal_noise(offset * (5 / (outward + 0.4F)), 22, 4);
  return cone + (gullies * (5 + 24 * outward * (1 - outward))) - 20;
}

void add_volcano(Scene& scene, uint32_t material) {
  constexpr uint32_t rings = 40;
  constexpr uint32_t spokes = 160;
  for (uint32_t ring = 0; ring <= rings; ++ring) {
    for (uint32_t spoke = 0; spoke <= spokes; ++spoke) {
      const glm::vec2 polar = glm::vec2(ring, spoke) * glm::vec2(volcano_radius / rings, gfx::full_turn / spokes);
      const glm::vec2 place = volcano_centre + polar.x * glm::vec2(std::cos(polar.y), -std::sin(polar.y));
      const float height = volcano_height(place);
      const glm::vec3 normal(height - volcano_height(place + glm::vec2(8, 0)), 8,
                             height - volcano_height(place + glm::vec2(0, 8)));
      const uint32_t here = scene.next_vertex();
      scene.vertices.push_back(
          {{place.x, height, place.y}, glm::normalize(normal), place / 300.0F, {0.5F, 0.45F, 0.4F, 1}});
      if (ring < rings && spoke < spokes) scene.add_quad(here, here + spokes + 1, here + spokes + 2, here + 1);
    }
  }
  scene.finish_mesh(material);
}

// A soft picture that faces the camera.
void add_puff(Scene& scene, glm::vec3 centre, glm::vec2 radii, glm::vec4 color, int seed) {
  const uint32_t first = scene.next_vertex();
  const float turn = gfx::full_turn * gfx::hash(seed, 30);
  for (const float quarter : {0.0F, 0.25F, 0.5F, 0.75F}) {
    const float angle = turn + (quarter * gfx::full_turn);
    const glm::vec2 corner = radii * glm::vec2(std::cos(angle), std::sin(angle));
    const glm::vec2 uv(quarter == 0.25F || quarter == 0.5F ? 1 : 0, quarter >= 0.5F ? 1 : 0);
    scene.vertices.push_back({centre + glm::vec3(corner, 0), {0, 0, 1}, uv, color});
  }
  scene.add_quad(first, first + 1, first + 2, first + 3);
}

void add_smoke_and_mist(Scene& scene) {
  const auto puff = [](glm::vec2 uv) {
    const float billows = gfx::tiling_noise(uv, {4, 4}, 31, 4);
    const float body = glm::smoothstep(0.5F, 0.05F, glm::length(uv - 0.5F));
    return glm::vec4(glm::vec3(0.8F + (0.25F * billows)), body * (body + 0.9F * billows));
  };
  scene.textures.push_back({gfx::paint(128, puff)});
  scene.materials.push_back({.shading = Shading::smoke,
                             .textures = {{{static_cast<int>(scene.textures.size()) - 1,
                                            gfx::trilinear(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE)}}}});

  for (int index = 0; index < 60; ++index) {
    const float age = static_cast<float>(index) / 60;
    const float radius = 48 + (190 * age);
    const glm::vec2 drift = glm::vec2(620 * age * age, 440 * age * (1 - 0.3F * age)) +
                            0.5F * radius * (glm::vec2(gfx::hash(index, 32), gfx::hash(index, 33)) - 0.5F);
    const glm::vec3 color = glm::mix(glm::vec3(0.18F, 0.3F, 0.6F), glm::vec3(0.7F, 0.75F, 0.9F), gfx::hash(index, 34));
    add_puff(scene, {volcano_centre.x + drift.x, 250 + drift.y, volcano_centre.y}, glm::vec2(radius),
             {color, 0.6F * (1 - age) * (1 - age)}, index);
  }
  for (int index = 0; index < 24; ++index) {
    const float distance = 260 - (8 * static_cast<float>(index));
    add_puff(scene, {distance * (1.1F * gfx::hash(index, 35) - 0.5F), 2, -distance},
             distance * glm::vec2(0.24F, 0.035F), {1, 1, 1, 0.16F}, index);
  }
  scene.finish_mesh(static_cast<uint32_t>(scene.materials.size()) - 1);
}

void add_gulls(Scene& scene) {
  scene.materials.push_back({.double_sided = true, .factors = {.base_color = {0.1F, 0.09F, 0.09F, 1}}});
  for (int gull = 0; gull < 11; ++gull) {
    const auto random = [gull](int seed) { return gfx::hash(gull, seed, 41); };
    const glm::vec3 body(-8 + (26 * random(0)), 13 + (9 * random(1)), -58 - (22 * random(2)));
    const float beat = 0.1F + (0.3F * random(3));
    const float bank = 0.6F * (random(4) - 0.5F);
    for (const float wing : {-1.0F, 1.0F}) {
      const uint32_t first = scene.next_vertex();
      for (const glm::vec2 point : {glm::vec2(0, 0.08F), glm::vec2(0.4F, beat), glm::vec2(1, 1.3F * beat - 0.2F),
                                    glm::vec2(0.4F, beat - 0.15F), glm::vec2(0, -0.12F)}) {
        const glm::vec3 offset(wing * point.x, point.y + (bank * wing * point.x), 0);
        scene.vertices.push_back({body + 0.75F * offset, {0, 0, 1}, {}, glm::vec4(1)});
      }
      scene.add_quad(first, first + 1, first + 3, first + 4);
      scene.indices.insert(scene.indices.end(), {first + 1, first + 2, first + 3});
    }
  }
  scene.finish_mesh(static_cast<uint32_t>(scene.materials.size()) - 1);
}

}  // namespace

Scene generate_coast() {
  Scene scene{.camera = {.eye = {0, 3.6F, 0}, .target = {0, 6.2F, -100}, .vertical_degrees = 44},
              .to_sun = glm::normalize(glm::vec3(0.52F, 0.135F, -1)),
              .sun_color = {7.5F, 3.7F, 1.4F},
              .shadow_low = {-55, -1, -135},
              .shadow_high = {25, 28, -2}};
  const uint32_t rock = add_rock_material(scene);
  add_columns(scene, rock, {{-17, -35}, 42, 0.46F, headland_height});
  add_columns(scene, rock, sea_stack({-9, -98}, 7.5F, 27, 0.7F));
  add_columns(scene, rock, sea_stack({2, -124}, 4.5F, 15, 0.7F));
  add_columns(scene, rock, sea_stack({41, -128}, 6, 19, 0.75F));
  add_columns(scene, rock, sea_stack({68, -98}, 6, 8, 0.7F));
  add_columns(scene, rock, sea_stack({-52, -230}, 20, 36, 1.9F));
  add_columns(scene, rock, sea_stack({112, -290}, 8, 20, 1.5F));
  add_columns(scene, rock, sea_stack({290, -470}, 26, 26, 3));
  add_volcano(scene, rock);
  add_gulls(scene);
  add_smoke_and_mist(scene);
  return scene;
}

}  // namespace demo
