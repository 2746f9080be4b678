#include "ray/builder/split.h"

#include <array>
#include <optional>
#include <vector>

namespace tuff::ray {
namespace {

constexpr uint32_t most_bins = 32;
constexpr size_t items_per_piece = 8192;
constexpr size_t least_shared_items = 2 * items_per_piece;

// A plane that suits a fair sample of a range suits all of it, and binning is most of a build's work.
constexpr size_t least_sampled_items = 1024;

// One item from each of equal runs, at a place that follows no pattern which a mesh could share.
class Sample {
 public:
  explicit Sample(std::span<const Item> items)
      : items_(items.data()),
        run_(items.size() / std::min(fewest + items.size() / 16, most)),
        size_(items.size() / run_) {}

  [[nodiscard]] size_t size() const { return size_; }
  const Item& operator[](uint32_t index) const {
    return items_[index * run_ + (uint64_t{index * 0x9E37'79B9U} * run_ >> 32)];
  }

 private:
  static constexpr size_t fewest = 256;
  static constexpr size_t most = 2048;

  const Item* items_;
  uint64_t run_;
  size_t size_;
};

template <class Items>
Box box_of_centres(const Items& items) {
  Box box = Box::empty();
  for (uint32_t index = 0; index < items.size(); ++index) box.add(items[index].twice_centre());
  return box;
}

template <class Items>
Box box_of_items(const Items& items) {
  Box box = Box::empty();
  for (uint32_t index = 0; index < items.size(); ++index) box.add(items[index]);
  return box;
}

// `box_of(some items)` for all of them.
template <class BoxOf>
Box shared_box(std::span<const Item> items, const Workers& workers, const BoxOf& box_of) {
  if (items.size() < least_shared_items) return box_of(items);
  std::vector<Box> boxes(base::divide_up(items.size(), items_per_piece));
  workers.for_each_piece(items.size(), items_per_piece, [&](size_t piece, size_t first, size_t end) {
    boxes[piece] = box_of(items.subspan(first, end - first));
  });
  for (const Box& box : boxes) boxes[0].add(box);
  return boxes[0];
}

// Says which bin of each axis an item falls in.
struct BinGrid {
  BinGrid(const Box& centres, size_t item_count)
      : count(std::min<size_t>(most_bins, 4 + item_count / 16)), start(centres.low) {
    const Point size = centres.high - centres.low;
    // The scale leaves the last centre short of the end, and an axis without extent has all in its first bin.
    scale = size > 0x1p-100F ? splat(0.999F * static_cast<float>(count)) / greater(size, splat(0x1p-100F)) : Point{};
  }

  [[nodiscard]] Whole4 bins_of(const Item& item) const {
    return __builtin_convertvector((item.twice_centre() - start) * scale, Whole4);
  }

  uint32_t count;
  Point start;
  Point scale{};
};

struct Bins {
  template <class Items>
  void fill(const BinGrid& grid, const Items& items) {
    for (uint32_t bin = 0; bin < grid.count; ++bin) {
      boxes[bin].fill(Box::empty());
      counts[bin].fill(0);
    }
    for (uint32_t index = 0; index < items.size(); ++index) {
      const Item& item = items[index];
      const Whole4 bins = grid.bins_of(item);
      const Box box = item;
      for (int axis = 0; axis < 3; ++axis) {
        const auto bin = static_cast<uint32_t>(bins[axis]);
        boxes[bin][axis].add(box);
        ++counts[bin][axis];
      }
    }
  }

  void add(const BinGrid& grid, const Bins& other) {
    for (uint32_t bin = 0; bin < grid.count; ++bin) {
      for (int axis = 0; axis < 3; ++axis) {
        boxes[bin][axis].add(other.boxes[bin][axis]);
        counts[bin][axis] += other.counts[bin][axis];
      }
    }
  }

  std::array<std::array<Box, 3>, most_bins> boxes;
  std::array<std::array<int32_t, 4>, most_bins> counts;
};

// The bins so far from one end, for the three axes at once.
struct Sweep {
  void take(const Bins& bins, uint32_t bin) {
    for (int axis = 0; axis < 3; ++axis) boxes[axis].add(bins.boxes[bin][axis]);
    counts += std::bit_cast<Whole4>(bins.counts[bin]);
  }

  [[nodiscard]] Point areas() const {
    const Point a = boxes[0].high - boxes[0].low;
    const Point b = boxes[1].high - boxes[1].low;
    const Point c = boxes[2].high - boxes[2].low;
    const Point x = {a[0], b[0], c[0], c[0]};
    const Point y = {a[1], b[1], c[1], c[1]};
    const Point z = {a[2], b[2], c[2], c[2]};
    return x * (y + z) + y * z;
  }

  std::array<Box, 3> boxes = {Box::empty(), Box::empty(), Box::empty()};
  Whole4 counts{};
};

struct Plane {
  Split split;  // With a count of zero if the centres all lie in one bin.
  int32_t first_high_bin = 0;
};

Plane cheapest_plane(const BinGrid& grid, const Bins& bins, uint32_t block_shift) {
  struct Side {
    Point areas;
    Whole4 counts;
  };
  std::array<Side, most_bins> lows;
  std::array<Side, most_bins> highs;
  Sweep from_low;
  Sweep from_high;
  for (uint32_t bin = 1; bin < grid.count; ++bin) {
    from_low.take(bins, bin - 1);
    lows[bin] = {from_low.areas(), from_low.counts};
    from_high.take(bins, grid.count - bin);
    highs[grid.count - bin] = {from_high.areas(), from_high.counts};
  }

  const auto cost_of = [&](const Side& side) {
    const auto shift = static_cast<int32_t>(block_shift);
    return side.areas * __builtin_convertvector((side.counts + ((1 << shift) - 1)) >> shift, Point);
  };
  Point least = splat(std::numeric_limits<float>::infinity());
  Whole4 best{};
  for (int32_t bin = 1; bin < static_cast<int32_t>(grid.count); ++bin) {
    const Point cost = cost_of(lows[bin]) + cost_of(highs[bin]);
    const Whole4 is_better = (cost < least) & (highs[bin].counts != 0);
    least = is_better ? cost : least;
    best = is_better ? Whole4{} + bin : best;
  }
  int axis = least[1] < least[0] ? 1 : 0;
  axis = least[2] < least[axis] ? 2 : axis;
  const int32_t bin = best[axis];
  if (bin == 0) return {};
  return {{static_cast<uint32_t>(axis),
           static_cast<uint32_t>(lows[bin].counts[axis]),
           {lows[bin].areas[axis], highs[bin].areas[axis]}},
          bin};
}

// Without a branch, which would be mispredicted for every other item.
size_t partition_items(std::span<Item> items, const BinGrid& grid, const Plane& plane) {
  const int axis = static_cast<int>(plane.split.axis);
  const float start = grid.start[axis];
  const float scale = grid.scale[axis];
  const auto end = static_cast<float>(plane.first_high_bin);
  Item* next_low = items.data();
  for (Item& item : items) {
    const bool is_low = (item.low[axis] + item.high[axis] - start) * scale < end;
    std::swap(item, *next_low);
    next_low += is_low ? 1 : 0;
  }
  return next_low - items.data();
}

// Each piece is partitioned by itself, and then the runs that lie on the wrong side of the middle change places.
size_t partition_shared(std::span<Item> items, const BinGrid& grid, const Plane& plane, const Workers& workers) {
  std::vector<size_t> middles(base::divide_up(items.size(), items_per_piece));
  workers.for_each_piece(items.size(), items_per_piece, [&](size_t piece, size_t first, size_t end) {
    middles[piece] = first + partition_items(items.subspan(first, end - first), grid, plane);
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

Split split_at(std::span<Item> items, const BinGrid& grid, Plane plane, const Workers& workers) {
  if (plane.split.low_count == 0) return split_in_halves(items);
  plane.split.low_count = items.size() < least_shared_items ? partition_items(items, grid, plane)
                                                            : partition_shared(items, grid, plane, workers);
  return plane.split;
}

// Nothing if the sample has missed items that lie far out, which are the ones to cut off first.
std::optional<Split> split_by_sample(std::span<Item> items, const Workers& workers) {
  constexpr float least_share_of_area = 0.7F;
  const Sample sample(items);
  const Box all = shared_box(items, workers, box_of_items<std::span<const Item>>);
  if (box_of_items(sample).half_area() < least_share_of_area * all.half_area()) return std::nullopt;
  const BinGrid grid(box_of_centres(sample), items.size());
  Bins bins;
  bins.fill(grid, sample);
  const Plane plane = cheapest_plane(grid, bins, 0);
  if (plane.split.low_count == 0) return std::nullopt;
  return split_at(items, grid, plane, workers);
}

void fill_shared(Bins& bins, const BinGrid& grid, std::span<const Item> items, const Workers& workers) {
  std::vector<Bins> pieces(base::divide_up(items.size(), items_per_piece));
  workers.for_each_piece(items.size(), items_per_piece, [&](size_t piece, size_t first, size_t end) {
    pieces[piece].fill(grid, items.subspan(first, end - first));
  });
  bins = pieces[0];
  for (size_t piece = 1; piece < pieces.size(); ++piece) bins.add(grid, pieces[piece]);
}

}  // namespace

Split split_by_area(std::span<Item> items, uint32_t block_shift, const Workers& workers) {
  if (items.size() >= least_sampled_items) {
    if (const std::optional<Split> split = split_by_sample(items, workers)) return *split;
  }
  const BinGrid grid(shared_box(items, workers, box_of_centres<std::span<const Item>>), items.size());
  Bins bins;
  items.size() < least_shared_items ? bins.fill(grid, items) : fill_shared(bins, grid, items, workers);
  return split_at(items, grid, cheapest_plane(grid, bins, block_shift), workers);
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
