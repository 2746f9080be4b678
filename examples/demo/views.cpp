#include "examples/demo/views.h"

#include <glm/matrix.hpp>
#include <limits>

namespace demo {
namespace {

constexpr glm::vec3 world_up(0, 1, 0);

View sun_view(const Scene& scene) {
  const glm::mat4 to_view = glm::lookAt(glm::vec3(0), -scene.to_sun, world_up);
  glm::vec3 low(std::numeric_limits<float>::max());
  glm::vec3 high = -low;
  for (int corner = 0; corner < 8; ++corner) {
    const glm::vec3 which(corner & 1, (corner >> 1) & 1, corner >> 2);
    const glm::vec3 seen = to_view * glm::vec4(glm::mix(scene.shadow_low, scene.shadow_high, which), 1);
    low = glm::min(low, seen);
    high = glm::max(high, seen);
  }
  const glm::mat4 to_clip = glm::orthoRH_ZO(low.x, high.x, high.y, low.y, -high.z, -low.z) * to_view;
  const glm::mat4 clip_to_uv = glm::scale(glm::translate(glm::mat4(1), {0.5F, 0.5F, 0}), {0.5F, 0.5F, 1});
  const glm::vec2 texel = glm::vec2(high - low) / glm::vec2(shadow_map_extent.width, shadow_map_extent.height);
  return {.to_clip = to_clip,
          .to_shadow_map = clip_to_uv * to_clip,
          .lowest_y = std::numeric_limits<float>::lowest(),
          .to_sun = scene.to_sun,
          .shadow_texel_metres = glm::max(texel.x, texel.y),
          .sun_color = scene.sun_color};
}

View look_through(const Camera& camera, VkExtent2D extent, View view) {
  const glm::vec2 size(extent.width, extent.height);
  const glm::mat4 projection = gfx::perspective(camera.vertical_degrees, size.x / size.y, 20'000, 0.5F);
  const glm::mat4 to_view = glm::lookAt(camera.eye, camera.target, world_up);
  const glm::vec2 half_width = 1.0F / glm::vec2(projection[0][0], projection[1][1]);
  const glm::vec2 step = 2.0F * half_width / size;
  const glm::mat3 pixel_to_view({step.x, 0, 0}, {0, step.y, 0}, {-half_width, -1});
  view.to_clip = projection * to_view;
  view.pixel_to_ray = glm::transpose(glm::mat3(to_view)) * pixel_to_view;
  view.eye = camera.eye;
  view.viewport_pixels = size;
  return view;
}

}  // namespace

Views make_views(const Scene& scene, VkExtent2D extent, VkExtent2D mirror_extent) {
  constexpr glm::vec3 flip(1, -1, 1);
  const Camera& camera = scene.camera;
  Views views{.sun = sun_view(scene)};
  views.camera = look_through(camera, extent, views.sun);
  views.mirror =
      look_through({camera.eye * flip, camera.target * flip, camera.vertical_degrees}, mirror_extent, views.sun);
  views.mirror.lowest_y = 0;

  const glm::vec4 sun = views.camera.to_clip * glm::vec4(scene.to_sun, 0);
  views.sun_uv = sun.w > 0.1F ? 0.5F + 0.5F * glm::vec2(sun) / sun.w : glm::vec2(10);
  return views;
}

}  // namespace demo
