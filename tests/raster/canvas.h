// Drives the renderer without a device: attachments in plain memory, and shaders written in C++ against the ABI.
#pragma once

#include <array>
#include <bit>
#include <cstring>
#include <deque>
#include <vector>

#include "tests/raster/awaited_renderer.h"
#include "tests/raster/guarded_bytes.h"

namespace tuff::test {

using Vec4 = std::array<float, 4>;

struct Vertex {
  Vec4 position;
  Vec4 color{1, 1, 1, 1};
};

inline float lane_float(const base::LaneWords& words, uint32_t lane) { return std::bit_cast<float>(words.lane[lane]); }

// Position from location 0, and location 1 passed on as location 0.
base::Program pass_through_vertex_shader();
// Location 0 to attachment 0.
base::Program color_fragment_shader(base::SlotUse mode = base::SlotUse::perspective);

class TestImage {
 public:
  TestImage(VkFormat format, VkImageAspectFlagBits aspect, uint32_t width, uint32_t height, uint32_t samples,
            uint32_t layers = 1);

  [[nodiscard]] const texel::Surface& surface() const { return surface_; }
  [[nodiscard]] std::span<std::byte> memory() const { return memory_.bytes(); }
  [[nodiscard]] std::vector<std::byte> bytes() const { return {memory().begin(), memory().end()}; }

  template <class T>
  [[nodiscard]] T at(uint32_t x, uint32_t y, uint32_t sample = 0) const {
    T value;
    std::memcpy(
        &value,
        surface_.texels + sample * surface_.sample_pitch_bytes + size_t{y} * surface_.row_pitch_bytes + x * sizeof(T),
        sizeof(T));
    return value;
  }

 private:
  GuardedBytes memory_;
  texel::Surface surface_;
};

struct CanvasOptions {
  uint32_t width = 32;
  uint32_t height = 32;
  uint32_t samples = 1;
  uint32_t threads = 2;
  VkFormat color_format = VK_FORMAT_R32G32B32A32_SFLOAT;
};

// One open pass, cleared to zero colour, depth 1 and stencil 0.
class Canvas {
 public:
  explicit Canvas(const CanvasOptions& options = {});

  // A vertex at framebuffer coordinates.
  [[nodiscard]] Vertex at(float x, float y, float depth = 0.5F, const Vec4& tint = {1, 1, 1, 1}) const;
  [[nodiscard]] std::vector<Vertex> cover_all(float depth, const Vec4& tint) const;

  void add_colors();  // Blends with ONE, ONE, so that a sample's value counts how often it was covered.
  void draw(std::vector<Vertex> vertices, std::vector<uint32_t> indices = {});
  void finish() { renderer.end_pass(); }

  [[nodiscard]] Vec4 pixel(uint32_t x, uint32_t y, uint32_t sample = 0) const { return color.at<Vec4>(x, y, sample); }
  [[nodiscard]] uint32_t count_samples(float red) const;

  TestImage color, depth, stencil;
  raster::DrawState state;
  raster::Scissors scissors{};
  base::Program vertex_shader = pass_through_vertex_shader();
  base::Program fragment_shader = color_fragment_shader();
  std::atomic<uint64_t> samples_passed = 0;
  raster::Statistics* statistics = nullptr;
  base::DeviceTables tables;
  base::ThreadPool pool;
  AwaitedRenderer renderer;

 private:
  struct Recorded {
    raster::DrawState state;
    raster::Scissors scissors;
    base::Program vertex_shader, fragment_shader;
    std::vector<Vertex> vertices;
    std::vector<uint32_t> indices;
    raster::VertexBuffers buffers{};
  };
  std::deque<Recorded> recorded_;
  raster::VertexInput vertex_input_;
  base::Bindings bindings_;
};

}  // namespace tuff::test
