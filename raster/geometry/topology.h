// Which vertices make each primitive, as Vulkan's "Primitive Topologies" lays them out.
#pragma once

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
