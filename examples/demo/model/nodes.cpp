#include "examples/demo/model/nodes.h"

#include <algorithm>
#include <glm/gtc/quaternion.hpp>
#include <numeric>
#include <set>
#include <utility>

namespace demo {
namespace {

glm::dmat4 local_transform(const tinygltf::Node& node) {
  if (!node.matrix.empty()) {
    if (node.matrix.size() != 16) throw std::runtime_error("a node's matrix needs 16 numbers");
    glm::dmat4 matrix;
    for (int index = 0; index < 16; ++index) matrix[index / 4][index % 4] = node.matrix[index];
    return matrix;
  }
  const glm::dvec3 translation = read_numbers(node.translation, 3, glm::dvec4(0), "a node's translation");
  const glm::dvec4 rotation = read_numbers(node.rotation, 4, {0, 0, 0, 1}, "a node's rotation");
  const glm::dvec3 scale = read_numbers(node.scale, 3, glm::dvec4(1), "a node's scale");
  const glm::dquat turn = glm::normalize(glm::dquat(rotation.w, rotation.x, rotation.y, rotation.z));
  return glm::scale(glm::translate(glm::dmat4(1), translation) * glm::mat4_cast(turn), scale);
}

std::vector<int> root_nodes(const tinygltf::Model& model) {
  if (!model.scenes.empty()) return item_at(model.scenes, std::max(model.defaultScene, 0), "scene").nodes;
  std::set<int> children;
  for (const tinygltf::Node& node : model.nodes) children.insert(node.children.begin(), node.children.end());
  std::vector<int> roots(model.nodes.size());
  std::iota(roots.begin(), roots.end(), 0);
  std::erase_if(roots, [&](int node) { return children.contains(node); });
  return roots;
}

}  // namespace

std::vector<PlacedMesh> place_meshes(const tinygltf::Model& model) {
  std::vector<PlacedMesh> placed;
  if (model.nodes.empty()) {
    for (size_t mesh = 0; mesh < model.meshes.size(); ++mesh) placed.push_back({static_cast<int>(mesh), glm::dmat4(1)});
  }
  std::vector<std::pair<int, glm::dmat4>> pending;
  for (const int root : root_nodes(model)) pending.emplace_back(root, glm::dmat4(1));
  std::set<int> visited;
  for (size_t next = 0; next < pending.size(); ++next) {
    const auto [index, parent] = pending[next];
    const tinygltf::Node& node = item_at(model.nodes, index, "node");
    if (!visited.insert(index).second) {
      throw std::runtime_error("node " + std::to_string(index) + " is its own ancestor or has two parents");
    }
    const glm::dmat4 to_world = parent * local_transform(node);
    if (node.mesh >= 0) placed.push_back({node.mesh, to_world});
    for (const int child : node.children) pending.emplace_back(child, to_world);
  }
  return placed;
}

}  // namespace demo
