// Turns a glTF file into a scene: the model stands on a platform of columns in the sea, and the camera frames it.
#pragma once

#include <string>

#include "examples/demo/scene.h"

namespace demo {

// Takes .gltf and .glb. Throws std::runtime_error, naming the file and the cause, for one that cannot be drawn.
Scene load_model(const std::string& path, float aspect, uint32_t largest_texture);

}  // namespace demo
