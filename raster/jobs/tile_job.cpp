#include "raster/jobs/tile_job.h"

#include <numeric>

#include "base/values/integer_math.h"

namespace tuff::raster {
namespace {

size_t count_of(const Bounds& tiles) {
  return tiles.empty() ? 0 : static_cast<size_t>(tiles.width()) * static_cast<size_t>(tiles.height());
}

class TileStep final : public base::Job {
 public:
  TileStep(Segment& segment, Workers& workers, uint32_t cpu_count)
      : Job("tile"), segment_(segment), workers_(workers), cpu_count_(cpu_count) {
    // A group of layers looks at each primitive of the tile, so there are no more groups than could run at once.
    const uint32_t layers = segment.framebuffer.layer_count;
    layers_in_part_ = layers > 1 ? base::divide_up(layers, std::max(cpu_count, 4U)) : 0;
    if (lets_tiles_be_cut(segment))
      parts_ = layers > 1 ? base::divide_up(layers, layers_in_part_) : tile_size / band_rows;
    add_to_kind(parts_);
  }

  base::Items prepare() override {
    if ((segment_.clears | segment_.resolves) != 0) tiles_ = segment_.framebuffer.area.shifted_down(tile_size_bits);
    segment_.has_extreme_varyings = false;
    for (size_t index = 0; index < segment_.batch_tiles.size(); ++index) {
      tiles_ = enclose(tiles_, segment_.batch_tiles[index]);
      segment_.has_extreme_varyings |= segment_.batches[index].has_extreme_varyings;
    }
    const bool may_be_uneven = parts_ > 1 && count_of(tiles_) > 1 && segment_.batch_tiles.size() > 1;
    return {.count = count_of(tiles_) * parts_,
            .run_length = parts_,
            .heavy_count = may_be_uneven ? put_heavy_tiles_first() * parts_ : 0};
  }

  void run(uint64_t first, uint64_t count, uint32_t worker) override {
    for (const uint64_t end = first + count; first < end;) {
      if (segment_.tables->cancelled.load(std::memory_order_relaxed) != 0) return give_up();
      const uint64_t taken = std::min(end - first, parts_ - first % parts_);
      workers_.kernels.run_tile(segment_, part_at(first / parts_, first % parts_, taken),
                                workers_.tile_scratch(worker));
      first += taken;
    }
  }

 private:
  [[nodiscard]] TilePart part_at(size_t place, uint32_t first, uint32_t count) const {
    const auto index = static_cast<int32_t>(order_.empty() ? place : order_[place]);
    TilePart part = {.x = tiles_.min_x + index % tiles_.width(), .y = tiles_.min_y + index / tiles_.width()};
    if (count == parts_) return part;
    if (layers_in_part_ == 0) {
      part.first_row = static_cast<int32_t>(first) * band_rows;
      part.last_row = static_cast<int32_t>(first + count) * band_rows - 1;
    } else {
      part.first_layer = first * layers_in_part_;
      if (first + count != parts_) part.last_layer = (first + count) * layers_in_part_ - 1;
    }
    return part;
  }

  // Those with so many primitives that one thread might still be at them when the rest have ended. Gives their count.
  size_t put_heavy_tiles_first() {
    std::vector<uint32_t> loads(count_of(tiles_));
    for (size_t index = 0; index < segment_.batch_tiles.size(); ++index) {
      const Bounds& tiles = segment_.batch_tiles[index];
      const Batch& batch = segment_.batches[index];
      for (int32_t y = tiles.min_y; y <= tiles.max_y && batch.piece_count != 0; ++y) {
        for (int32_t x = tiles.min_x; x <= tiles.max_x; ++x)
          loads[(y - tiles_.min_y) * tiles_.width() + x - tiles_.min_x] += batch.bins.in_tile(x, y).size();
      }
    }
    const uint64_t total = std::accumulate(loads.begin(), loads.end(), uint64_t{0});
    const uint64_t twice_mean = 2 * total / loads.size();
    const uint64_t most_for_one_thread = std::max(twice_mean, total / (uint64_t{4} * cpu_count_));
    // The others keep their order, in which neighbours share texels.
    for (uint32_t tile = 0; tile < loads.size(); ++tile) {
      if (loads[tile] > twice_mean) order_.push_back(tile);
    }
    std::ranges::sort(order_, [&](uint32_t a, uint32_t b) { return loads[a] > loads[b]; });
    for (uint32_t tile = 0; tile < loads.size(); ++tile) {
      if (loads[tile] <= twice_mean) order_.push_back(tile);
    }
    return std::ranges::count_if(loads, [&](uint32_t load) { return load > most_for_one_thread; });
  }

  Segment& segment_;
  Workers& workers_;
  uint32_t cpu_count_;
  uint32_t parts_ = 1;           // Of each tile.
  uint32_t layers_in_part_ = 0;  // Zero where the parts are bands.
  Bounds tiles_;
  std::vector<uint32_t> order_;  // Empty for row by row.
};

}  // namespace

bool has_few_tiles(const Framebuffer& framebuffer, uint32_t cpu_count) {
  constexpr size_t enough_for_a_thread = 64;
  return cpu_count > 1 && count_of(framebuffer.area.shifted_down(tile_size_bits)) < enough_for_a_thread * cpu_count;
}

bool lets_tiles_be_cut(const Segment& segment) {
  return segment.may_cut_tiles && std::ranges::all_of(segment.draws, &PlannedDraw::lets_tiles_be_cut);
}

base::SharedJob make_tile_job(Segment& segment, Workers& workers, uint32_t cpu_count) {
  return std::make_shared<TileStep>(segment, workers, cpu_count);
}

}  // namespace tuff::raster
