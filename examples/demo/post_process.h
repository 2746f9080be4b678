// The compute passes that turn the scene's radiance into the final picture: pick out the highlights, spread them into
// a glow and shafts of sunlight, then smooth the edges and map the tones.
#pragma once

#include "examples/support/maths.h"
#include "examples/support/program.h"

namespace demo {

constexpr VkFormat radiance_format = VK_FORMAT_R16G16B16A16_SFLOAT;

class PostProcess {
 public:
  PostProcess(gfx::Device& device, const gfx::Image& radiance, glm::vec2 sun_uv, bool smooth_edges);

  // The radiance must be ready for gfx::Use::sampled.
  void record(VkCommandBuffer commands) const;
  [[nodiscard]] gfx::Picture read_picture(gfx::Device& device) const;

 private:
  struct Constants {
    glm::vec2 sun_uv;
    VkBool32 smooth_edges;
  };

  struct Step {
    gfx::Image target;
    gfx::DescriptorSet set;
    gfx::Layout layout;
    gfx::ComputeProgram program;
  };

  Constants constants_;
  std::vector<Step> steps_;
};

}  // namespace demo
