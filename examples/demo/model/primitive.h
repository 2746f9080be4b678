// Reads one primitive of a glTF mesh as a list of triangles in the model's world space.
#pragma once

#include "examples/demo/model/materials.h"

namespace demo {

struct Primitive {
  uint32_t material;
  std::vector<glm::dvec3> positions;  // Kept exact until the model is centred, as it may lie far from the origin.
  std::vector<Vertex> vertices;       // All but their positions.
  std::vector<uint32_t> indices;      // Empty for points and lines.
};

Primitive read_primitive(const tinygltf::Model& model, const tinygltf::Primitive& source, const glm::dmat4& to_world,
                         const ModelMaterial& material);

}  // namespace demo
