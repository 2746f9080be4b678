// What the renderer draws, as plain data in world space: y points up, the sea lies at y = 0, and a unit is a metre.
// coast/coast.h generates one, and model/model.h loads one from a glTF file.
#pragma once

#include <array>
#include <vector>

#include "examples/support/maths.h"
#include "examples/support/resources.h"

namespace demo {

struct Vertex {
  glm::vec3 position;
  glm::vec3 normal;
  glm::vec2 uv;
  glm::vec4 color;  // For rock, alpha is the share of the sky that the vertex sees.
};

struct Texture {
  gfx::Picture picture;
  VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;
};

struct TextureUse {
  int texture = -1;  // An index into Scene::textures. None is plain white.
  VkSamplerCreateInfo sampler = gfx::trilinear();
};

// Each has its own fragment shader.
enum class Shading : uint8_t { rock, opaque, masked, blended, smoke };

// The push constants of shaders/material.glsl.
struct MaterialFactors {
  glm::vec4 base_color{1};
  glm::vec3 emissive{0};
  float alpha_cutoff = 0;
  float metallic = 0;
  float roughness = 1;
};

struct Material {
  Shading shading = Shading::opaque;
  bool double_sided = false;
  MaterialFactors factors;
  std::array<TextureUse, 3> textures;  // Colour; slopes for rock, else metalness and roughness; emission.
};

struct Mesh {
  uint32_t material;
  uint32_t first_index;
  uint32_t index_count;
};

struct Camera {
  glm::vec3 eye;
  glm::vec3 target;
  float vertical_degrees;
};

struct Scene {
  std::vector<Vertex> vertices;
  std::vector<uint32_t> indices;
  std::vector<Texture> textures;
  std::vector<Material> materials;
  std::vector<Mesh> meshes;  // Those that blend are drawn last, in this order.

  Camera camera{};
  glm::vec3 to_sun{};
  glm::vec3 sun_color{};
  glm::vec3 shadow_low{};  // The corners of the box that the shadow map covers.
  glm::vec3 shadow_high{};

  // Makes a mesh of the indices that were added since the last one.
  void finish_mesh(uint32_t material) {
    const uint32_t first = meshes.empty() ? 0 : meshes.back().first_index + meshes.back().index_count;
    meshes.push_back({material, first, static_cast<uint32_t>(indices.size()) - first});
  }

  // The corners are vertex indices, counter-clockwise from the front.
  void add_quad(uint32_t a, uint32_t b, uint32_t c, uint32_t d) { indices.insert(indices.end(), {a, b, c, a, c, d}); }

  [[nodiscard]] uint32_t next_vertex() const { return static_cast<uint32_t>(vertices.size()); }
};

}  // namespace demo
