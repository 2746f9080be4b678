// A render pass of random attachments, state, shaders and primitives. All its memory ends at guard pages.
#pragma once

#include <deque>
#include <string>

#include "tests/raster/canvas.h"
#include "tests/raster/dice.h"

namespace tuff::test {

class RandomScene {
 public:
  // Without `keeps_indices`, each indexed draw is spelled out as its vertices.
  RandomScene(uint32_t seed, bool keeps_indices);

  void render(AwaitedRenderer& renderer);
  // Empty if the two have left the same results. A NaN equals any other.
  [[nodiscard]] std::string difference_from(const RandomScene& other) const;
  [[nodiscard]] uint64_t samples_passed() const { return samples_passed_; }

 private:
  struct Step {
    raster::DrawState state;
    raster::Scissors scissors{};
    base::Program vertex_shader, fragment_shader;
    base::Bindings bindings;
    GuardedBytes vertices, indices;
    raster::VertexBuffers buffers{};
    raster::Draw draw;
    VkClearAttachment clear{};  // Before the draw.
    VkClearRect clear_rect{};
    bool flushes = false;
  };

  raster::Attachment make_attachment(VkFormat format, VkImageAspectFlagBits aspect);
  void choose_pass();
  VkRect2D any_rectangle();
  void choose_rasterisation(raster::DrawState& state);
  void choose_tests(raster::DrawState& state);
  void choose_blending(raster::DrawState& state);
  void choose_shaders(Step& step);
  std::vector<Vertex> make_vertices();
  void add_step(bool keeps_indices);

  Dice dice_;
  uint32_t width_, height_, samples_, layers_;
  bool is_plain_;  // Such a scene has few of the rarer states, so that draws run into each other on the fast paths.
  std::deque<TestImage> images_;
  std::vector<const TestImage*> kept_images_;
  raster::Pass pass_;
  raster::VertexInput vertex_input_;
  std::deque<Step> steps_;
  std::atomic<uint64_t> samples_passed_ = 0;
  std::atomic<uint32_t> side_effects_ = 0;
};

}  // namespace tuff::test
