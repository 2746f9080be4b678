// Which vertices make each primitive, as Vulkan's "Primitive Topologies" lays them out.
#pragma once

#include <algorithm>
#include <cstring>

#include "raster/pass.h"

namespace tuff::raster {

struct Topology {
  uint32_t corners;       // 1, 2 or 3.
  uint32_t first_needs;   // Vertices for the first primitive,
  uint32_t further_need;  // and for each one after it.

  [[nodiscard]] constexpr uint32_t primitive_count(uint32_t vertex_count) const {
    return vertex_count < first_needs ? 0 : (vertex_count - first_needs) / further_need + 1;
  }
};

constexpr Topology describe(VkPrimitiveTopology topology) {
  switch (topology) {
    case VK_PRIMITIVE_TOPOLOGY_POINT_LIST:
      return {1, 1, 1};
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST:
      return {2, 2, 2};
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP:
      return {2, 2, 1};
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY:
      return {2, 4, 4};
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY:
      return {2, 4, 1};
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP:
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN:
      return {3, 3, 1};
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY:
      return {3, 6, 6};
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY:
      return {3, 6, 2};
    default:
      return {3, 3, 3};
  }
}

constexpr bool is_line_strip(VkPrimitiveTopology topology) {
  return describe(topology).corners == 2 && describe(topology).further_need == 1;
}

// The positions in its strip of primitive `i`'s corners, ordered so that the provoking vertex is first or last.
constexpr std::array<uint32_t, 3> corner_positions(VkPrimitiveTopology topology, bool provoking_last, uint32_t i) {
  using Corners = std::array<uint32_t, 3>;
  const uint32_t odd = i & 1U;
  const Corners strip = provoking_last ? Corners{i + odd, i + 1 - odd, i + 2} : Corners{i, i + 1 + odd, i + 2 - odd};
  switch (topology) {
    case VK_PRIMITIVE_TOPOLOGY_POINT_LIST:
      return {i};
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST:
      return {2 * i, 2 * i + 1};
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP:
      return {i, i + 1};
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY:
      return {4 * i + 1, 4 * i + 2};
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY:
      return {i + 1, i + 2};
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP:
      return strip;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN:
      return provoking_last ? Corners{0, i + 1, i + 2} : Corners{i + 1, i + 2, 0};
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY:
      return {6 * i, 6 * i + 2, 6 * i + 4};
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY:
      return {2 * strip[0], 2 * strip[1], 2 * strip[2]};
    default:
      return {3 * i, 3 * i + 1, 3 * i + 2};
  }
}

constexpr bool has_adjacency(VkPrimitiveTopology topology) {
  return topology >= VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY &&
         topology <= VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY;
}

// The same with the adjacent vertices, for a geometry shader. Lines repeat their last.
constexpr std::array<uint32_t, 6> positions_with_adjacency(VkPrimitiveTopology topology, bool provoking_last,
                                                           uint32_t i, bool is_last) {
  using Corners = std::array<uint32_t, 6>;
  const uint32_t n = i * describe(topology).further_need;
  if (describe(topology).corners == 2) return {n, n + 1, n + 2, n + 3, n + 3, n + 3};
  if (topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY) return {n, n + 1, n + 2, n + 3, n + 4, n + 5};
  const uint32_t before = i == 0 ? 1 : n - 2;
  const uint32_t after = is_last ? n + 5 : n + 6;
  if (i % 2 == 0) return {n, before, n + 2, after, n + 4, n + 3};
  return provoking_last ? Corners{n + 2, before, n, n + 3, n + 4, after}
                        : Corners{n, n + 3, n + 4, after, n + 2, before};
}

constexpr uint32_t patch_size_of(const DrawState& state) {
  return std::clamp(state.patch_control_points, 1U, base::max_patch_vertices);
}

// Zero past the end of the buffer.
template <class Index>
uint32_t read_index(const BufferRange& indices, uint32_t position) {
  Index index = 0;
  if (position < indices.size_bytes / sizeof(Index))
    std::memcpy(&index, indices.data + position * sizeof(Index), sizeof(Index));
  return index;
}

// Calls `visit` with a value of the index type.
template <class Visit>
void with_index_type(uint32_t index_bytes, Visit visit) {
  if (index_bytes == 1) {
    visit(uint8_t{});
  } else if (index_bytes == 2) {
    visit(uint16_t{});
  } else {
    visit(uint32_t{});
  }
}

}  // namespace tuff::raster
