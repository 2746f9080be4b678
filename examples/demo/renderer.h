// Draws a scene between a sky and a sea. A frame is three render passes and then the post-process:
// the sun's shadow map, the mirror image that the sea reflects, and the camera's own view.
#pragma once

#include "examples/demo/post_process.h"
#include "examples/demo/scene.h"
#include "examples/demo/views.h"

namespace demo {

class Renderer {
 public:
  Renderer(gfx::Device& device, const Scene& scene, VkExtent2D extent, VkSampleCountFlagBits samples);

  void record(VkCommandBuffer commands) const;
  [[nodiscard]] gfx::Picture read_picture(gfx::Device& device) const { return post_process_.read_picture(device); }

 private:
  // The sky and the sea are draws without indices.
  struct Draw {
    gfx::GraphicsProgram program;
    gfx::DescriptorSet textures;
    MaterialFactors factors;
    uint32_t first_index = 0;
    uint32_t count = 0;
    bool indexed = true;
  };

  struct Stage {
    gfx::Pass pass;
    gfx::DescriptorSet view;
    std::vector<Draw> draws;
  };

  // Gives each stage its view, and returns one of them for its layout.
  gfx::DescriptorSet make_view_sets(gfx::Device& device);
  void list_draws(gfx::Device& device, const Scene& scene);
  void record_stage(VkCommandBuffer commands, const Stage& stage) const;

  Views views_;
  gfx::Buffer vertices_;
  gfx::Buffer indices_;
  Stage shadow_;
  Stage mirror_;
  Stage camera_;
  gfx::DescriptorSet sea_textures_;
  gfx::Layout layout_;
  PostProcess post_process_;
};

}  // namespace demo
