#include "ray/builder/fit.h"

#include <bit>
#include <vector>

namespace tuff::ray {
namespace {

constexpr size_t nodes_per_piece = 256;
constexpr size_t nodes_per_group = 8;  // What their leaves read fits the first cache.

// The shear of the triangle test moves a vertex by a few roundings of the triangle's size.
constexpr float triangle_margin = 0x1p-20F;

class LeafWriter {
 public:
  LeafWriter(const Tree& tree, Link leaf, std::span<const GeometryReader> readers)
      : words_(reinterpret_cast<uint32_t*>(tree.leaf(leaf))), count_(count_of(leaf)), readers_(readers) {}

  template <class Visit>
  void for_each_source(const Visit& visit) const {
    for (uint32_t element = 0; element < count_; ++element) {
      if (const auto [reader, primitive] = source_of(element); reader != nullptr) visit(*reader, primitive);
    }
  }

  Box write_triangles() {
    Box box = Box::empty();
    for (uint32_t element = 0; element < count_; ++element) {
      Triangle triangle;
      const auto [reader, primitive] = source_of(element);
      if (reader != nullptr && reader->read_triangle(primitive, triangle)) {
        for (const Point& vertex : triangle) box.add(vertex);
      } else {
        triangle.fill(splat(std::numeric_limits<float>::quiet_NaN()));
      }
      write_points(element, triangle);
    }
    return box.is_empty() ? box : box.widened(largest(box.high * triangle_margin - box.low * triangle_margin));
  }

  Box write_boxes() {
    Box all = Box::empty();
    for (uint32_t element = 0; element < count_; ++element) {
      const auto [reader, primitive] = source_of(element);
      Box box = reader != nullptr ? reader->read_box(primitive) : Box::empty();
      if (!box.is_empty()) box = box.widened(0);
      write_points(element, std::array{box.low, box.high});
      all.add(box);
    }
    return all;
  }

 private:
  [[nodiscard]] std::pair<const GeometryReader*, uint32_t> source_of(uint32_t element) const {
    const uint32_t primitive = words_[primitive_row * count_ + element];
    const uint32_t geometry = words_[geometry_row * count_ + element] & max_geometries;
    const bool exists = geometry < readers_.size() && primitive < readers_[geometry].count();
    return {exists ? &readers_[geometry] : nullptr, primitive};
  }

  template <size_t Count>
  void write_points(uint32_t element, const std::array<Point, Count>& points) {
    uint32_t at = base::first_coordinate_row * count_ + element;
    for (int axis = 0; axis < 3; ++axis) {
      for (const Point& point : points) {
        words_[at] = std::bit_cast<uint32_t>(float{point[axis]});
        at += count_;
      }
    }
  }

  uint32_t* words_;
  uint32_t count_;
  std::span<const GeometryReader> readers_;
};

void set_child_box(Node& node, uint32_t child, const Box& box) {
  for (int axis = 0; axis < 3; ++axis) {
    node.planes[axis][0][child] = box.low[axis];
    node.planes[axis][1][child] = box.high[axis];
  }
}

bool is_leaf_of(const Tree& tree, Link link) { return count_of(link) != 0 && tree.holds_leaf(link); }

// The triangles of neighbouring leaves lie far apart in the application's arrays.
void prefetch_triangles(const Tree& tree, std::span<const GeometryReader> readers, size_t first, size_t end) {
  std::array<std::pair<const GeometryReader*, uint32_t>, nodes_per_group * node_width * max_leaf_size> sources;
  size_t count = 0;
  for (const Node& node : std::span(tree.nodes + first, tree.nodes + end)) {
    for (const Link link : node.links.children) {
      if (!is_leaf_of(tree, link)) continue;
      LeafWriter(tree, link, readers).for_each_source([&](const GeometryReader& reader, uint32_t primitive) {
        reader.prefetch_indices(primitive);
        sources[count++] = {&reader, primitive};
      });
    }
  }
  for (const auto& [reader, primitive] : std::span(sources).first(count)) reader->prefetch_vertices(primitive);
}

template <class FitLeaf>
void fit_tree(const Tree& tree, const Workers& workers, const ShapeWriter& start_group, const FitLeaf& fit_leaf) {
  const auto box_of_leaf = [&](Link link) { return is_leaf_of(tree, link) ? fit_leaf(link) : Box::empty(); };
  std::vector<Box> boxes(tree.node_count);
  std::vector<uint8_t> inner_children(tree.node_count);
  workers.for_each_piece(tree.node_count, nodes_per_piece, [&](size_t, size_t first, size_t end) {
    for (size_t index = first; index < end; ++index) {
      if (index % nodes_per_group == 0 && start_group) start_group(index, std::min(index + nodes_per_group, end));
      Node& node = tree.nodes[index];
      Box all = Box::empty();
      for (uint32_t child = 0; child < node_width; ++child) {
        const Box box = box_of_leaf(node.links.children[child]);
        set_child_box(node, child, box);
        all.add(box);
        if (count_of(node.links.children[child]) == 0) inner_children[index] |= 1U << child;
      }
      boxes[index] = all;
    }
  });

  // Children come after their parents.
  for (uint32_t index = tree.node_count; index-- > 0;) {
    for (uint32_t left = inner_children[index]; left != 0; left &= left - 1) {
      const uint32_t child = std::countr_zero(left);
      const uint32_t inner = index_of(tree.nodes[index].links.children[child]);
      if (inner <= index || inner >= tree.node_count) continue;
      set_child_box(tree.nodes[index], child, boxes[inner]);
      boxes[index].add(boxes[inner]);
    }
  }
  Box all = boxes.empty() ? box_of_leaf(tree.root) : boxes[0];
  if (all.is_empty()) all = Box{};
  tree.header() = {structure_magic,
                   tree.contents,
                   tree.primitive_count,
                   tree.node_count,
                   tree.root,
                   {all.low[0], all.low[1], all.low[2]},
                   {all.high[0], all.high[1], all.high[2]}};
}

}  // namespace

void fit_to_geometry(const Tree& tree, std::span<const GeometryReader> readers, const Workers& workers,
                     const ShapeWriter& write_shape) {
  const auto start_group = [&](size_t first, size_t end) {
    if (write_shape) write_shape(first, end);
    if (tree.contents == Contents::triangles) prefetch_triangles(tree, readers, first, end);
  };
  fit_tree(tree, workers, start_group, [&](Link leaf) {
    LeafWriter writer(tree, leaf, readers);
    return tree.contents == Contents::boxes ? writer.write_boxes() : writer.write_triangles();
  });
}

void fit_to_instances(const Tree& tree, std::span<const Box> boxes, const Workers& workers,
                      const ShapeWriter& write_shape) {
  fit_tree(tree, workers, write_shape, [&](Link leaf) { return boxes[index_of(leaf)]; });
}

}  // namespace tuff::ray
