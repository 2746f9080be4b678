// Walks a glTF model's node tree.
#pragma once

#include "examples/demo/model/gltf_file.h"

namespace demo {

struct PlacedMesh {
  int mesh;
  glm::dmat4 to_world;
};

// The meshes of the default scene. Without a scene it takes every root node, and without nodes every mesh.
std::vector<PlacedMesh> place_meshes(const tinygltf::Model& model);

}  // namespace demo
