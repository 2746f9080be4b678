#include "ray/builder/hierarchy.h"

#include <numeric>

namespace tuff::ray {
namespace {

// Below this depth ranges are halved, which keeps the depth and the time bounded whatever the geometry: ten levels of
// that bring the most primitives down to one.
constexpr uint32_t last_depth_by_area = max_depth - 11;

struct Range {
  uint32_t first = 0;
  uint32_t count = 0;
  float area = 0;
  bool stays_whole = false;
};

// The children of one node while they are being cut.
class Children {
 public:
  explicit Children(Range all) : ranges{all} {}

  // The high half becomes the last child, and in each octant's order it stands beside the low half.
  void cut(uint32_t child, const Split& split) {
    Range& low = ranges[child];
    ranges[count] = {low.first + split.low_count, low.count - split.low_count, split.areas[1]};
    low = {low.first, split.low_count, split.areas[0]};
    for (uint32_t octant = 0; octant < octant_count; ++octant) {
      const uint8_t place = places_[child][octant] + (octant >> split.axis & 1);
      places_[count][octant] = place;
    }
    const Places inserted = places_[count];
    for (uint32_t other = 0; other < count; ++other) places_[other] -= (Places)(places_[other] >= inserted);
    ++count;
  }

  void write_orders(Links& links) const {
    for (uint32_t octant = 0; octant < octant_count; ++octant) {
      uint32_t order = 0;
      for (uint32_t child = 0; child < node_width; ++child)
        order |= child << 3 * (child < count ? places_[child][octant] : child);
      std::memcpy(&links.orders[size_t{3} * octant], &order, 3);
    }
  }

  std::array<Range, node_width> ranges;
  uint32_t count = 1;

 private:
  typedef uint8_t Places __attribute__((vector_size(octant_count)));  // NOLINT(modernize-use-using): for GCC.
  std::array<Places, node_width> places_{};  // Of each child in each octant's order, counted from the farthest.
};

// A subtree that is left for later, to be built beside the others.
struct Subtree {
  Range range;
  uint32_t depth;
  uint32_t parent;
  uint32_t child;
  std::vector<Links> nodes;
};

class TreeBuilder {
 public:
  // Ranges up to `deferred_size` become `subtrees`.
  TreeBuilder(std::span<Item> items, uint32_t leaf_size, const Workers& workers, uint32_t deferred_size)
      : items_(items), leaf_size_(leaf_size), workers_(workers), deferred_size_(deferred_size) {}

  Link add_node(Range all, uint32_t depth, uint32_t parent) {
    const Children children = cut_into_children(all, depth);
    const auto index = static_cast<uint32_t>(nodes.size());
    Links& links = nodes.emplace_back(Links{.parent = parent});
    links.children.fill(no_link);
    children.write_orders(links);
    for (uint32_t child = 0; child < children.count; ++child) {
      const Range& range = children.ranges[child];
      if (range.count <= leaf_size_) {
        nodes[index].children[child] = make_link(range.first, range.count);
      } else if (range.count <= deferred_size_) {
        subtrees.push_back({range, depth + 1, index, child});
      } else {
        const Link link = add_node(range, depth + 1, index);
        nodes[index].children[child] = link;
      }
    }
    return make_link(index, 0);
  }

  std::vector<Links> nodes;
  std::vector<Subtree> subtrees;

 private:
  Children cut_into_children(Range all, uint32_t depth) {
    const bool goes_by_area = depth <= last_depth_by_area;
    Children children(all);
    while (children.count < node_width) {
      Range* chosen = nullptr;
      float most = -1;
      for (Range& range : std::span(children.ranges).first(children.count)) {
        const float size = goes_by_area ? range.area : static_cast<float>(range.count);
        if (range.count == 1 || range.stays_whole || size <= most) continue;
        chosen = &range;
        most = size;
      }
      if (chosen == nullptr) break;
      const std::span<Item> items = items_.subspan(chosen->first, chosen->count);
      const std::optional<Split> split = chosen->count <= leaf_size_ ? split_leaf(items, chosen->area)
                                         : goes_by_area              ? split_by_area(items, workers_)
                                                                     : split_in_halves(items);
      chosen->stays_whole = !split;
      if (split) children.cut(chosen - children.ranges.data(), *split);
    }
    return children;
  }

  std::span<Item> items_;
  uint32_t leaf_size_;
  Workers workers_;
  uint32_t deferred_size_;
};

void append_subtree(const Subtree& subtree, uint32_t first_index, std::vector<Links>& nodes) {
  nodes[subtree.parent].children[subtree.child] = make_link(first_index, 0);
  for (uint32_t index = 0; index < subtree.nodes.size(); ++index) {
    Links& links = nodes[first_index + index] = subtree.nodes[index];
    links.parent = index == 0 ? subtree.parent : links.parent + first_index;
    for (Link& child : links.children) child += count_of(child) == 0 ? make_link(first_index, 0) : 0;
  }
}

}  // namespace

// A node has more items under it than a leaf holds, and one with a node among its children has eight children.
uint64_t most_nodes(uint64_t item_count, uint32_t leaf_size) {
  if (item_count <= leaf_size) return 0;
  return (leaf_size >= node_width - 1 ? item_count : 4 * item_count) / (node_width - 1) + 1;
}

Hierarchy build_hierarchy(std::span<Item> items, uint32_t leaf_size, const Workers& workers) {
  const auto count = static_cast<uint32_t>(items.size());
  if (count <= leaf_size) return {count == 0 ? no_link : make_link(0, count)};
  constexpr uint32_t least_subtree_items = 2048;
  constexpr uint32_t least_subtree_count = 64;
  TreeBuilder top(items, leaf_size, workers, std::max(count / least_subtree_count, least_subtree_items));
  const Link root = top.add_node({0, count}, 0, 0);

  // The largest first, so that no thread is left alone with one at the end.
  std::vector<Subtree>& subtrees = top.subtrees;
  std::vector<uint32_t> by_size(subtrees.size());
  std::iota(by_size.begin(), by_size.end(), 0);
  std::ranges::sort(by_size, std::greater(), [&](uint32_t index) { return subtrees[index].range.count; });
  const Workers sharing = count > least_subtree_items ? workers : Workers{};
  sharing.for_each(subtrees.size(), [&](size_t turn) {
    Subtree& subtree = subtrees[by_size[turn]];
    TreeBuilder builder(items, leaf_size, {}, 0);
    builder.add_node(subtree.range, subtree.depth, 0);
    subtree.nodes = std::move(builder.nodes);
  });

  std::vector<uint32_t> first_indices;
  size_t node_count = top.nodes.size();
  for (const Subtree& subtree : subtrees) {
    first_indices.push_back(node_count);
    node_count += subtree.nodes.size();
  }
  top.nodes.resize(node_count);
  sharing.for_each(subtrees.size(),
                   [&](size_t index) { append_subtree(subtrees[index], first_indices[index], top.nodes); });
  return {root, std::move(top.nodes)};
}

}  // namespace tuff::ray
