// The scene that the lit workloads share: rings heaped on the ground, drawn in no order of depth.
#pragma once

#include "bench/mesh.h"

namespace bench {

class Yard {
 public:
  // Each ring has 4 * detail * detail triangles.
  Yard(gfx::Device& device, uint32_t detail);

  // From the camera, each pixel is under 3.5 front faces on average.
  static glm::mat4 camera();
  static glm::mat4 sun();

  // The state for yard.vert with this fragment shader.
  static gfx::GraphicsState state(gfx::Spirv fragment_shader);

  // The layout has room for Transforms.
  void draw(VkCommandBuffer commands, const gfx::Layout& layout, const glm::mat4& to_clip) const;

 private:
  Mesh ring_, ground_;
  std::vector<glm::mat4> places_;
};

}  // namespace bench
