// How an acceleration structure lies in the application's memory: a header, the primitives, the parent of each leaf,
// and the nodes of an eight-wide hierarchy. It holds no pointer, and a reader trusts none of its bytes.
//
// Serialised structures hold these bytes, so any change here needs a new `format_version`.
#pragma once

#include <cstring>

#include "base/abi/ray_abi.h"
#include "base/values/integer_math.h"
#include "ray/faults.h"

namespace tuff::ray {

inline constexpr uint32_t format_version = 1;
inline constexpr uint32_t structure_magic = 0x54'42'56'00 | format_version;

inline constexpr uint32_t max_primitives = (1U << 29) - 1;
inline constexpr uint32_t max_instances = (1U << 24) - 1;
inline constexpr uint32_t max_geometries = (1U << 24) - 1;

inline constexpr uint32_t node_width = 8;
inline constexpr uint32_t max_leaf_size = (1U << base::leaf_count_bits) - 1;
inline constexpr uint32_t max_depth = 24;  // In nodes.
inline constexpr uint32_t octant_count = 8;

enum class Contents : uint32_t { triangles, boxes, instances };

// A node's index above a count of zero, or a leaf's first primitive above its count. An instance is a leaf by itself.
using Link = uint32_t;
inline constexpr Link no_link = ~0U;
constexpr Link make_link(uint32_t index, uint32_t count) { return index << base::leaf_count_bits | count; }
constexpr uint32_t index_of(Link link) { return link >> base::leaf_count_bits; }
constexpr uint32_t count_of(Link link) { return link & max_leaf_size; }

struct Links {
  std::array<Link, node_width> children;
  // For each octant, three bits for each child, the farthest first. Bit n of an octant is the sign of axis n.
  std::array<uint8_t, 3 * octant_count> orders;
  uint32_t parent;  // Below the node's own index.
  uint32_t unused;

  [[nodiscard]] uint32_t order(uint32_t octant) const {  // The top byte is noise.
    uint32_t bits = 0;
    std::memcpy(&bits, reinterpret_cast<const std::byte*>(this) + sizeof(children) + size_t{3} * octant, sizeof(bits));
    return bits;
  }
};

struct Node {
  // By axis, then low and high, then child. An absent child's low planes are above its high ones.
  std::array<std::array<std::array<float, node_width>, 2>, 3> planes;
  Links links;
};
static_assert(sizeof(Node) == 256);

struct Header {
  uint32_t magic;
  Contents contents;
  uint32_t primitive_count;
  uint32_t node_count;
  Link root;
  std::array<float, 3> low, high;
  std::array<uint32_t, 5> unused;
};
static_assert(sizeof(Header) == base::structure_header_bytes);

// The rows of a leaf. A box has its low and high x, then y, then z.
inline constexpr uint32_t primitive_row = 0;
inline constexpr uint32_t geometry_row = 1;
inline constexpr uint32_t opaque_geometry_shift = 31;
inline constexpr uint32_t box_rows = base::first_coordinate_row + 6;

constexpr uint32_t primitive_bytes(Contents contents) {
  if (contents == Contents::instances) return sizeof(base::InstanceRecord);
  return (contents == Contents::boxes ? box_rows : base::triangle_rows) * sizeof(uint32_t);
}

struct Layout {
  constexpr Layout(Contents contents, uint64_t primitive_count, uint64_t node_count)
      : parents_offset(sizeof(Header) + primitive_count * primitive_bytes(contents)),
        // The last row of the last leaf is read eight words at a time too.
        nodes_offset(base::align_up(parents_offset + (primitive_count + node_width) * sizeof(uint32_t), 64)),
        size_bytes(nodes_offset + node_count * sizeof(Node)) {}

  uint64_t parents_offset;
  uint64_t nodes_offset;
  uint64_t size_bytes;
};

// A structure whose parts are known to lie inside its memory. Whatever they hold must still be checked.
struct Tree {
  std::byte* primitives = nullptr;
  Node* nodes = nullptr;
  uint32_t* leaf_parents = nullptr;  // By a leaf's first primitive.
  uint32_t primitive_count = 0;
  uint32_t node_count = 0;
  Link root = no_link;
  Contents contents = Contents::triangles;

  [[nodiscard]] Header& header() const { return *reinterpret_cast<Header*>(primitives - sizeof(Header)); }
  [[nodiscard]] uint64_t size_bytes() const { return Layout(contents, primitive_count, node_count).size_bytes; }
  [[nodiscard]] bool holds_leaf(Link leaf) const { return index_of(leaf) + count_of(leaf) <= primitive_count; }
  [[nodiscard]] std::byte* leaf(Link link) const {
    return primitives + size_t{index_of(link)} * primitive_bytes(contents);
  }
  [[nodiscard]] base::InstanceRecord& instance(uint32_t index) const {
    return reinterpret_cast<base::InstanceRecord*>(primitives)[index];
  }
};

inline constexpr uint32_t least_alignment_bytes = 16;

inline Tree tree_at(std::byte* memory, Contents contents, uint32_t primitive_count, uint32_t node_count, Link root) {
  const Layout layout(contents, primitive_count, node_count);
  return {memory + sizeof(Header),
          reinterpret_cast<Node*>(memory + layout.nodes_offset),
          reinterpret_cast<uint32_t*>(memory + layout.parents_offset),
          primitive_count,
          node_count,
          root,
          contents};
}

inline Fault open_tree(base::AddressEntry memory, Tree& tree) {
  if (memory.base == nullptr) return Fault::no_allocation;
  if (memory.size_bytes < sizeof(Header) || reinterpret_cast<uintptr_t>(memory.base) % least_alignment_bytes != 0)
    return Fault::not_built;
  Header header;
  std::memcpy(&header, memory.base, sizeof(header));
  if (header.magic != structure_magic) return Fault::not_built;
  if (header.contents > Contents::instances ||
      header.primitive_count > (header.contents == Contents::instances ? max_instances : max_primitives) ||
      Layout(header.contents, header.primitive_count, header.node_count).size_bytes > memory.size_bytes) {
    return Fault::damaged;
  }
  tree = tree_at(memory.base, header.contents, header.primitive_count, header.node_count, header.root);
  return Fault::none;
}

}  // namespace tuff::ray
