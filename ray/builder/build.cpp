#include "ray/builder/build.h"

#include <cinttypes>

#include "base/cpu/float_mode.h"
#include "base/diagnostics/log.h"
#include "base/platform/pages.h"
#include "ray/builder/fit.h"
#include "ray/builder/hierarchy.h"
#include "ray/builder/instances.h"
#include "ray/copy.h"

namespace tuff::ray {
namespace {

constexpr uint32_t primitives_per_piece = 4096;
constexpr uint32_t instances_per_piece = 512;

uint32_t leaf_size_for(Contents contents) { return contents == Contents::instances ? 1 : max_leaf_size; }

uint64_t primitive_count_of(const Build& build) {
  uint64_t count = 0;
  for (const Geometry& geometry : build.geometries) count += geometry.range.primitiveCount;
  return count;
}

base::Error bad_build(std::string message) { return {base::ErrorKind::invalid_input, std::move(message)}; }

// Faulting in small pages would take a tenth of a large build.
struct ItemMemory {
  explicit ItemMemory(size_t count) {
    constexpr size_t least_paged_bytes = size_t{4} << 20;
    if (count * sizeof(Item) < least_paged_bytes) {
      few.resize(count);
      items = few.data();
      return;
    }
    many = base::Pages(count * sizeof(Item));
    many.prefer_large_pages(0, many.size_bytes());
    items = reinterpret_cast<Item*>(many.data());
  }

  std::vector<Item> few;
  base::Pages many;
  Item* items;
};

class StructureBuilder {
 public:
  StructureBuilder(const Build& build, const AddressSpace& space, const Workers& workers)
      : build_(build), space_(space), workers_(workers), count_(primitive_count_of(build)) {
    readers_.reserve(build.geometries.size());
    for (const Geometry& geometry : build.geometries) readers_.emplace_back(geometry, build.contents, space);
  }

  base::Status run() {
    base::Status done = build_.source ? update() : build();
    if (!done) mark_unbuilt(build_.target);
    return done && fault_ ? *fault_ : done;
  }

 private:
  [[nodiscard]] bool is_top_level() const { return build_.contents == Contents::instances; }

  [[nodiscard]] base::Status check_size(uint64_t node_count, uint64_t primitive_count) const {
    const uint64_t limit = is_top_level() ? max_instances : max_primitives;
    if (count_ > limit || readers_.size() > (is_top_level() ? 1 : max_geometries)) {
      return bad_build(base::format_text("%" PRIu64 " primitives in %zu geometries are more than a structure holds",
                                         count_, readers_.size()));
    }
    return check_room(build_.target, Layout(build_.contents, primitive_count, node_count).size_bytes);
  }

  base::Status build() {
    // Inactive primitives take no room, but the application cannot count on that.
    if (base::Status fits = check_size(0, count_); !fits) return fits;
    mark_unbuilt(build_.target);
    const std::vector<Box> instance_boxes = is_top_level() ? place_instances() : std::vector<Box>{};
    const ItemMemory memory(count_);
    const std::span<Item> items = is_top_level() ? gather(instance_boxes, memory.items) : gather(memory.items);
    const Hierarchy hierarchy = build_hierarchy(items, leaf_size_for(build_.contents), workers_);

    const auto primitive_count = static_cast<uint32_t>(is_top_level() ? count_ : items.size());
    if (base::Status fits = check_size(hierarchy.nodes.size(), primitive_count); !fits) return fits;
    Tree tree = tree_at(build_.target.memory.base, build_.contents, primitive_count, hierarchy.nodes.size(), no_link);
    // Leaves of instances leave gaps among the parents, and other leaves do not.
    std::fill(reinterpret_cast<std::byte*>(tree.leaf_parents + (is_top_level() ? 0 : primitive_count)),
              reinterpret_cast<std::byte*>(tree.nodes), std::byte{});
    tree.root = write_link(hierarchy.root, 0, items, tree);
    const auto write_shape = [&](size_t first, size_t end) {
      for (size_t index = first; index < end; ++index) {
        Links links = hierarchy.nodes[index];
        for (Link& child : links.children) child = write_link(child, index, items, tree);
        tree.nodes[index].links = links;
      }
    };
    is_top_level() ? fit_to_instances(tree, instance_boxes, workers_, write_shape)
                   : fit_to_geometry(tree, readers_, workers_, write_shape);
    return base::Done{};
  }

  base::Status update() {
    if (base::Status copied = copy_structure(*build_.source, build_.target, workers_); !copied) return copied;
    Tree tree;
    if (open_tree(build_.target.memory, tree) != Fault::none || (is_top_level() && tree.primitive_count != count_) ||
        (tree.contents != build_.contents && tree.primitive_count != 0)) {
      return bad_build("an update must have the kind and the number of primitives that the structure was built with");
    }
    if (base::Status fits = check_size(tree.node_count, tree.primitive_count); !fits) return fits;
    is_top_level() ? fit_to_instances(tree, place_instances(), workers_, {})
                   : fit_to_geometry(tree, readers_, workers_, {});
    return base::Done{};
  }

  std::vector<Box> place_instances() {
    std::vector<Box> boxes(count_);
    std::vector<std::optional<base::Error>> faults(base::divide_up(count_, instances_per_piece));
    const Tree tree = tree_at(build_.target.memory.base, Contents::instances, count_, 0, no_link);
    workers_.for_each_piece(count_, instances_per_piece, [&](size_t piece, size_t first, size_t end) {
      for (size_t index = first; index < end; ++index) {
        const std::optional<VkAccelerationStructureInstanceKHR> instance = readers_[0].read_instance(index);
        Fault fault = Fault::none;
        boxes[index] = place_instance(instance.value_or(VkAccelerationStructureInstanceKHR{}), space_,
                                      tree.instance(index), fault);
        if (faults[piece] || (instance && fault == Fault::none)) continue;
        const std::string what = instance ? describe(fault, tree.instance(index).structure) : "it is in no allocation";
        faults[piece] = bad_build(base::format_text("instance %zu: %s", index, what.c_str()));
      }
    });
    for (std::optional<base::Error>& fault : faults) fault_ = fault_ ? fault_ : std::move(fault);
    return boxes;
  }

  static std::span<Item> gather(std::span<const Box> instance_boxes, Item* items) {
    size_t count = 0;
    for (uint32_t index = 0; index < instance_boxes.size(); ++index) {
      if (!instance_boxes[index].is_empty()) items[count++] = Item::of(instance_boxes[index], 0, index);
    }
    return {items, count};
  }

  struct Piece {
    uint32_t geometry;
    uint32_t first;
    uint32_t end;
    Item* items;
    uint32_t active_count = 0;
    std::optional<uint32_t> unreadable;
  };

  void gather_piece(Piece& piece) const {
    const GeometryReader& reader = readers_[piece.geometry];
    Item* next = piece.items;
    for (uint32_t index = piece.first; index < piece.end; ++index) {
      Triangle triangle;
      if (build_.contents == Contents::triangles && reader.read_triangle(index, triangle)) {
        const auto [a, b, c] = triangle;
        *next++ = Item::of({lesser(lesser(a, b), c), greater(greater(a, b), c)}, piece.geometry, index);
      } else if (build_.contents == Contents::boxes && !reader.read_box(index).is_empty()) {
        *next++ = Item::of(reader.read_box(index), piece.geometry, index);
      } else if (!piece.unreadable && !reader.can_read(index)) {
        piece.unreadable = index;
      }
    }
    piece.active_count = next - piece.items;
  }

  std::span<Item> gather(Item* items) {
    std::vector<Piece> pieces;
    Item* next = items;
    for (uint32_t geometry = 0; geometry < readers_.size(); ++geometry) {
      const uint32_t count = readers_[geometry].count();
      for (uint32_t first = 0; first < count; first += primitives_per_piece)
        pieces.push_back({geometry, first, std::min(first + primitives_per_piece, count), next + first});
      next += count;
    }
    workers_.for_each(pieces.size(), [&](size_t index) { gather_piece(pieces[index]); });

    next = items;
    for (const Piece& piece : pieces) {
      if (next != piece.items) std::copy_n(piece.items, piece.active_count, next);
      next += piece.active_count;
      if (fault_ || !piece.unreadable) continue;
      fault_ = bad_build(base::format_text("primitive %u of geometry %u reaches outside its allocation",
                                           *piece.unreadable, piece.geometry));
    }
    return {items, next};
  }

  // Gives the link as the structure has it, and writes what a leaf holds.
  [[nodiscard]] Link write_link(Link leaf, uint32_t parent, std::span<const Item> items, const Tree& tree) const {
    const uint32_t count = count_of(leaf);
    if (leaf == no_link || count == 0) return leaf;
    items = items.subspan(index_of(leaf), count);
    if (is_top_level()) leaf = make_link(items[0].primitive(), 1);
    auto* words = reinterpret_cast<uint32_t*>(tree.leaf(leaf));
    for (uint32_t element = 0; element < count && !is_top_level(); ++element) {
      tree.leaf_parents[index_of(leaf) + element] = 0;
      const uint32_t geometry = items[element].geometry();
      words[primitive_row * count + element] = items[element].primitive();
      words[geometry_row * count + element] =
          geometry | (readers_[geometry].is_opaque() ? 1U << opaque_geometry_shift : 0);
    }
    tree.leaf_parents[index_of(leaf)] = parent;
    return leaf;
  }

  const Build& build_;
  const AddressSpace& space_;
  Workers workers_;
  uint64_t count_;
  std::vector<GeometryReader> readers_;
  std::optional<base::Error> fault_;  // One that the build goes on after.
};

}  // namespace

uint64_t most_structure_bytes(Contents contents, uint64_t primitive_count) {
  return Layout(contents, primitive_count, most_nodes(primitive_count, leaf_size_for(contents))).size_bytes;
}

base::Status build_structures(std::span<const Build> builds, const AddressSpace& space, base::ThreadPool& pool) {
  const base::ScopedFloatMode float_mode;
  // Small structures take a thread each, and a large one takes them all.
  uint64_t total = 0;
  for (const Build& build : builds) total += primitive_count_of(build);
  const uint64_t largest_small = std::max<uint64_t>(total / (2 * pool.thread_count()), 2048);
  std::vector<base::Status> results(builds.size(), base::Done{});
  std::vector<size_t> small;
  for (size_t index = 0; index < builds.size(); ++index) {
    if (primitive_count_of(builds[index]) <= largest_small) {
      small.push_back(index);
    } else {
      results[index] = StructureBuilder(builds[index], space, {&pool}).run();
    }
  }
  Workers{&pool}.for_each(small.size(), [&](size_t turn) {
    results[small[turn]] = StructureBuilder(builds[small[turn]], space, {}).run();
  });
  for (size_t index = 0; index < builds.size(); ++index) {
    if (!results[index])
      return bad_build(base::format_text("build %zu: %s", index, results[index].error().message.c_str()));
  }
  return base::Done{};
}

}  // namespace tuff::ray
