// Reads a glTF file with tinygltf, and gives checked access to what is in it: tinygltf leaves most indices and
// ranges unchecked. Everything here throws std::runtime_error for a file that breaks the rules.
#pragma once

#include <tiny_gltf.h>

#include <stdexcept>
#include <string>
#include <vector>

#include "examples/support/maths.h"

namespace demo {

tinygltf::Model read_gltf(const std::string& path);

template <typename Item>
const Item& item_at(const std::vector<Item>& items, int index, const char* kind) {
  if (index < 0 || static_cast<size_t>(index) >= items.size()) {
    throw std::runtime_error(std::string(kind) + " " + std::to_string(index) + " is used, but the file has " +
                             std::to_string(items.size()));
  }
  return items[static_cast<size_t>(index)];
}

// The elements of an accessor of any component type, sparse or not. Missing components are those of (0, 0, 0, 1).
std::vector<glm::dvec4> read_accessor(const tinygltf::Model& model, int index);

// The first `count` numbers of a property, or of the fallback if the property is absent.
glm::dvec4 read_numbers(const std::vector<double>& numbers, size_t count, glm::dvec4 fallback, const char* property);

}  // namespace demo
