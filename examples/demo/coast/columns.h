// Columnar jointing: volcanic rock that cracked into six-sided pillars as it cooled.
#pragma once

#include <functional>

#include "examples/demo/scene.h"

namespace demo {

struct ColumnField {
  glm::vec2 centre;  // x and z.
  float reach;       // How far from the centre a column may stand.
  float column_radius;
  std::function<float(glm::vec2)> height;  // Of the column at this place. Columns in deep water are left out.
};

// Adds the rock material and its textures, and returns the material's index.
uint32_t add_rock_material(Scene& scene);

// Adds the field as one mesh.
void add_columns(Scene& scene, uint32_t material, const ColumnField& field);

}  // namespace demo
