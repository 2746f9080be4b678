// The three points of view of a frame, as the uniform block of shaders/view.glsl.
#pragma once

#include "examples/demo/scene.h"

namespace demo {

constexpr VkExtent2D shadow_map_extent{2048, 1024};

struct View {
  glm::mat4 to_clip;
  glm::mat4 to_shadow_map;
  glm::mat4 pixel_to_ray;  // Takes (x, y, 1, 0) to a direction in the world.
  glm::vec3 eye;
  float lowest_y;  // Vertices are raised to this height, which keeps what is under water out of the mirror image.
  glm::vec3 to_sun;
  float shadow_texel_metres;
  glm::vec3 sun_color;
  alignas(16) glm::vec2 viewport_pixels;
};

// The camera's and the mirror's depth is reversed: 1 is near, and 0 is the sky.
struct Views {
  View sun;
  View mirror;  // The camera's twin below the surface. Its picture is upside down, which keeps triangles' winding.
  View camera;
  glm::vec2 sun_uv;  // Where the sun is in the camera's picture, or far outside it.
};

Views make_views(const Scene& scene, VkExtent2D extent, VkExtent2D mirror_extent);

}  // namespace demo
