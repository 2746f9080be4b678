#include "ray/builder/split.h"

#include <array>
#include <cmath>
#include <vector>

#include "ray/kernels/table.h"

namespace tuff::ray {
namespace {

using Items = std::span<const Item>;

constexpr size_t items_per_piece = 8192;
constexpr size_t least_shared_items = 2 * items_per_piece;

// A plane that suits a fair sample of a range suits all of it, and weighing planes is most of a build's work.
constexpr size_t least_sampled_items = 384;

// More planes lower the cost of the whole tree by less than a fiftieth.
constexpr uint32_t most_plane_groups = 3;
constexpr size_t items_per_plane_group = 128;

// One item from each of equal runs, at a place that follows no pattern which a mesh could share.
std::vector<Item> sample_of(Items items) {
  constexpr size_t fewest = 96;
  constexpr size_t most = 2048;
  const uint64_t run = items.size() / std::min(fewest + items.size() / 16, most);
  std::vector<Item> sample(items.size() / run);
  for (uint32_t index = 0; index < sample.size(); ++index)
    sample[index] = items[index * run + (uint64_t{index * 0x9E37'79B9U} * run >> 32)];
  return sample;
}

Box box_of_centres(Items items) {
  Box box = Box::empty();
  for (const Item& item : items) box.add(item.twice_centre());
  return box;
}

Box box_of_items(Items items) {
  Box box = Box::empty();
  for (const Item& item : items) box.add(item);
  return box;
}

// `box_of(some items)` for all of them.
template <class BoxOf>
Box shared_box(Items items, const Workers& workers, const BoxOf& box_of) {
  if (items.size() < least_shared_items) return box_of(items);
  std::vector<Box> boxes(base::divide_up(items.size(), items_per_piece));
  workers.for_each_piece(items.size(), items_per_piece, [&](size_t piece, size_t first, size_t end) {
    boxes[piece] = box_of(items.subspan(first, end - first));
  });
  for (const Box& box : boxes) boxes[0].add(box);
  return boxes[0];
}

Plane cheapest_plane(Items items, uint32_t groups, const Workers& workers) {
  const Box centres = shared_box(items, workers, box_of_centres);
  const auto of_group = [&](uint32_t group) {
    return kernels().cheapest_plane(items.data(), items.size(), {centres, group, groups});
  };
  if (groups == 1) return of_group(0);
  std::array<Plane, most_plane_groups> planes;
  (items.size() < least_shared_items ? Workers{} : workers).for_each(groups, [&](size_t group) {
    planes[group] = of_group(group);
  });
  return std::ranges::min(std::span(planes).first(groups), {}, &Plane::cost);
}

size_t partition(std::span<Item> items, const Plane& plane) {
  return kernels().partition(items.data(), items.size(), plane);
}

// Each piece is partitioned by itself, and then the runs that lie on the wrong side of the middle change places.
size_t partition_shared(std::span<Item> items, const Plane& plane, const Workers& workers) {
  std::vector<size_t> middles(base::divide_up(items.size(), items_per_piece));
  workers.for_each_piece(items.size(), items_per_piece, [&](size_t piece, size_t first, size_t end) {
    middles[piece] = first + partition(items.subspan(first, end - first), plane);
  });

  size_t middle = 0;
  for (size_t piece = 0; piece < middles.size(); ++piece) middle += middles[piece] - piece * items_per_piece;
  std::vector<std::span<Item>> high_runs;
  std::vector<std::span<Item>> low_runs;
  const auto note = [&](std::vector<std::span<Item>>& runs, size_t first, size_t end) {
    if (first < end) runs.push_back(items.subspan(first, end - first));
  };
  for (size_t piece = 0; piece < middles.size(); ++piece) {
    note(high_runs, middles[piece], std::min((piece + 1) * items_per_piece, middle));
    note(low_runs, std::max(piece * items_per_piece, middle), middles[piece]);
  }
  std::vector<std::pair<std::span<Item>, Item*>> swaps;
  while (!high_runs.empty() && !low_runs.empty()) {
    const size_t count = std::min(high_runs.back().size(), low_runs.back().size());
    swaps.emplace_back(high_runs.back().first(count), low_runs.back().data());
    for (auto* runs : {&high_runs, &low_runs}) {
      runs->back() = runs->back().subspan(count);
      if (runs->back().empty()) runs->pop_back();
    }
  }
  workers.for_each(swaps.size(), [&](size_t index) {
    std::swap_ranges(swaps[index].first.begin(), swaps[index].first.end(), swaps[index].second);
  });
  return middle;
}

// All the items, if a sample misses some that lie far out, which are the ones to cut off first.
Plane cheapest_plane_by_sample(Items items, const Workers& workers) {
  constexpr float least_share_of_area = 0.7F;
  const std::vector<Item> sample = sample_of(items);
  if (box_of_items(sample).half_area() >= least_share_of_area * shared_box(items, workers, box_of_items).half_area()) {
    const Plane plane = cheapest_plane(sample, most_plane_groups, {});
    if (std::isfinite(plane.cost)) return plane;
  }
  return cheapest_plane(items, most_plane_groups, workers);
}

}  // namespace

Split split_by_area(std::span<Item> items, const Workers& workers) {
  static_assert(least_sampled_items <= most_plane_groups * items_per_plane_group);
  Plane plane = items.size() >= least_sampled_items
                    ? cheapest_plane_by_sample(items, workers)
                    : cheapest_plane(items, 1 + items.size() / items_per_plane_group, workers);
  if (!std::isfinite(plane.cost)) return split_in_halves(items);
  plane.split.low_count =
      items.size() < least_shared_items ? partition(items, plane) : partition_shared(items, plane, workers);
  return plane.split;
}

std::optional<Split> split_leaf(std::span<Item> items, float area) {
  constexpr float overhead = 6;  // What visiting a leaf costs before its first primitive, in primitives.
  const Plane plane = cheapest_plane(items, 1, {});
  const float cost = plane.cost + overhead * (plane.split.areas[0] + plane.split.areas[1]);
  if (!(cost < area * (overhead + static_cast<float>(items.size())))) return std::nullopt;
  partition(items, plane);
  return plane.split;
}

Split split_in_halves(std::span<Item> items) {
  const Box centres = box_of_centres(items);
  const Point size = centres.high - centres.low;
  int axis = size[1] > size[0] ? 1 : 0;
  axis = size[2] > size[axis] ? 2 : axis;
  const auto half = static_cast<uint32_t>(items.size() / 2);
  if (size[axis] > 0) {
    std::ranges::nth_element(items, items.begin() + half, {},
                             [axis](const Item& item) { return item.twice_centre()[axis]; });
  }
  return {static_cast<uint32_t>(axis),
          half,
          {box_of_items(items.first(half)).half_area(), box_of_items(items.subspan(half)).half_area()}};
}

}  // namespace tuff::ray
