#include "examples/demo/model/primitive.h"

#include <glm/matrix.hpp>
#include <numeric>
#include <utility>

namespace demo {
namespace {

// Empty if the primitive has no such attribute.
std::vector<glm::dvec4> read_attribute(const tinygltf::Model& model, const tinygltf::Primitive& source,
                                       const std::string& name, size_t count) {
  const auto found = source.attributes.find(name);
  if (found == source.attributes.end()) return {};
  std::vector<glm::dvec4> values = read_accessor(model, found->second);
  if (values.size() != count) {
    throw std::runtime_error(name + " has " + std::to_string(values.size()) + " elements, but POSITION has " +
                             std::to_string(count));
  }
  return values;
}

std::vector<uint32_t> read_indices(const tinygltf::Model& model, int accessor, size_t vertex_count) {
  std::vector<uint32_t> indices;
  if (accessor < 0) {
    indices.resize(vertex_count);
    std::iota(indices.begin(), indices.end(), 0);
    return indices;
  }
  for (const glm::dvec4& index : read_accessor(model, accessor)) {
    if (index.x < 0 || index.x >= static_cast<double>(vertex_count)) {
      throw std::runtime_error("accessor " + std::to_string(accessor) + " has an index outside its " +
                               std::to_string(vertex_count) + " vertices");
    }
    indices.push_back(static_cast<uint32_t>(index.x));
  }
  return indices;
}

std::vector<uint32_t> list_triangles(const std::vector<uint32_t>& order, int mode, bool mirrored) {
  std::vector<uint32_t> list;
  for (size_t at = 0; at + 2 < order.size(); at += mode == TINYGLTF_MODE_TRIANGLES ? 3 : 1) {
    const uint32_t first = mode == TINYGLTF_MODE_TRIANGLE_FAN ? order[0] : order[at];
    const size_t swap = mirrored != (mode == TINYGLTF_MODE_TRIANGLE_STRIP && at % 2 == 1) ? 1 : 0;
    list.insert(list.end(), {first, order[at + 1 + swap], order[at + 2 - swap]});
  }
  return list;
}

glm::vec3 unit_or_up(glm::dvec3 direction) {
  const double length = glm::length(direction);
  return length > 0 ? direction / length : glm::dvec3(0, 1, 0);
}

// glTF asks for flat shading where there are no normals, so triangles can no longer share vertices.
Primitive with_flat_normals(const Primitive& smooth) {
  Primitive flat{smooth.material};
  for (size_t at = 0; at < smooth.indices.size(); ++at) {
    const auto corner = [&](size_t which) { return smooth.positions[smooth.indices[at - (at % 3) + which]]; };
    flat.positions.push_back(corner(at % 3));
    flat.vertices.push_back(smooth.vertices[smooth.indices[at]]);
    flat.vertices.back().normal = unit_or_up(glm::cross(corner(1) - corner(0), corner(2) - corner(0)));
    flat.indices.push_back(static_cast<uint32_t>(at));
  }
  return flat;
}

}  // namespace

Primitive read_primitive(const tinygltf::Model& model, const tinygltf::Primitive& source, const glm::dmat4& to_world,
                         const ModelMaterial& material) {
  Primitive primitive{material.index};
  const auto position_accessor = source.attributes.find("POSITION");
  const bool has_triangles = source.mode >= TINYGLTF_MODE_TRIANGLES && source.mode <= TINYGLTF_MODE_TRIANGLE_FAN;
  if (!has_triangles || position_accessor == source.attributes.end()) return primitive;

  const std::vector<glm::dvec4> positions = read_accessor(model, position_accessor->second);
  const size_t count = positions.size();
  const std::vector<glm::dvec4> normals = read_attribute(model, source, "NORMAL", count);
  const std::vector<glm::dvec4> uvs =
      read_attribute(model, source, "TEXCOORD_" + std::to_string(material.uv_set), count);
  const std::vector<glm::dvec4> colors = read_attribute(model, source, "COLOR_0", count);

  // The cofactors turn normals as the inverse transpose does, up to a sign, and exist for a flattened model too.
  const glm::dmat3 axes(to_world);
  const bool mirrored = glm::determinant(axes) < 0;
  const glm::dmat3 turn_normal =
      (mirrored ? -1.0 : 1.0) *
      glm::dmat3(glm::cross(axes[1], axes[2]), glm::cross(axes[2], axes[0]), glm::cross(axes[0], axes[1]));
  for (size_t index = 0; index < count; ++index) {
    primitive.positions.emplace_back(to_world * glm::dvec4(glm::dvec3(positions[index]), 1));
    Vertex& vertex = primitive.vertices.emplace_back(Vertex{.color = glm::vec4(1)});
    if (!normals.empty()) vertex.normal = unit_or_up(turn_normal * glm::dvec3(normals[index]));
    if (!uvs.empty()) vertex.uv = material.uv_transform * glm::dvec3(uvs[index].x, uvs[index].y, 1);
    if (!colors.empty()) vertex.color = colors[index];
  }
  primitive.indices = list_triangles(read_indices(model, source.indices, count), source.mode, mirrored);
  if (normals.empty()) return with_flat_normals(primitive);
  return primitive;
}

}  // namespace demo
