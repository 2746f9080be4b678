// Traces paths through a scene of the demo with a ray pipeline. Each mesh is a geometry with a hit record of its own,
// which holds its material.
#pragma once

#include <array>

#include "examples/demo/scene.h"
#include "examples/path_tracer/structure.h"

namespace rays {

class PathTracer {
 public:
  PathTracer(Device& device, demo::Scene scene, VkExtent2D extent);

  // Follows one more path from each pixel.
  void add_sample();
  [[nodiscard]] gfx::Picture picture() const;

 private:
  // The push constants of shaders/scene.glsl.
  struct Constants {
    VkDeviceAddress structure, vertices, sums;
    glm::vec3 eye, forward, right, down;
    glm::vec3 to_sun, sun_color;
    uint32_t sample_index = 0;
  };

  void aim_camera(const demo::Camera& camera);
  void make_pipeline();
  // `records` are what follows the handles, and have one size.
  VkStridedDeviceAddressRegionKHR make_table(const std::vector<uint32_t>& groups, const void* records = nullptr,
                                             size_t record_bytes = 0);

  Device& device_;
  VkExtent2D extent_;
  Buffer sums_;
  Constants constants_{};
  VkPipeline pipeline_ = VK_NULL_HANDLE;
  std::array<VkStridedDeviceAddressRegionKHR, 4> tables_{};  // Ray generation, miss, hit and callable.
};

}  // namespace rays
