// Converts a glTF model's materials and their textures, each when it is first used.
#pragma once

#include <map>
#include <utility>

#include "examples/demo/model/gltf_file.h"
#include "examples/demo/scene.h"

namespace demo {

// A vertex has one pair of texture coordinates, so a material's first texture decides for them all.
struct ModelMaterial {
  uint32_t index;  // Into Scene::materials.
  int uv_set = 0;
  glm::dmat3 uv_transform{1};
};

class ModelMaterials {
 public:
  ModelMaterials(const tinygltf::Model& model, Scene& scene, uint32_t largest_texture)
      : model_(model), scene_(scene), largest_texture_(largest_texture) {}

  // A negative index is glTF's default material.
  const ModelMaterial& get(int index);

 private:
  ModelMaterial convert(const tinygltf::Material& source);
  TextureUse use_texture(int index, VkFormat format);

  const tinygltf::Model& model_;
  Scene& scene_;
  uint32_t largest_texture_;
  std::map<int, ModelMaterial> materials_;
  std::map<std::pair<int, VkFormat>, int> textures_;
};

}  // namespace demo
