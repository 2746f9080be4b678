// The general rasteriser: any count of samples, at any positions, one block after the other.
#include "raster/tile/block_walk.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

class SampleRasteriser {
 public:
  explicit SampleRasteriser(Tile& tile) : tile_(tile), draw_(*tile.draw), plan_(*draw_.plan), depth_(tile, draw_) {}

  template <size_t EdgeCount>
  __attribute__((noinline)) void draw(uint32_t offset, const Primitive& primitive, const Bounds& bounds) {
    depth_.use_viewport(draw_, primitive.viewport());
    const Edges<EdgeCount, max_samples> edges(tile_, primitive, plan_.samples);
    walk_bands(tile_, depth_, primitive, edges, bounds, [&](BlockBand band, uint32_t first_row) {
      for_each_block(band.full, first_row, [&](int32_t column, int32_t row) {
        process_block(offset, column * block_size, row * block_size, [](uint32_t) { return Mask16(-1); });
      });
      for_each_block(band.partial, first_row, [&](int32_t column, int32_t row) {
        const int32_t x = column * block_size;
        const int32_t y = row * block_size;
        const Mask16 in_bounds = to_mask(lanes_within(bounds, x, y));
        process_block(offset, x, y, [&](uint32_t sample) {
          const Mask16 covered = edges.cover(column, row, sample) & in_bounds;
          return EdgeCount == 4 && plan_.stipples ? covered & stipple_mask(tile_, primitive, x, y, sample) : covered;
        });
      });
    });
  }

 private:
  template <class Cover>
  TUFF_INLINE void process_block(uint32_t offset, int32_t x, int32_t y, Cover cover) {
    const Primitive& primitive = tile_.primitive(offset);
    U32x16 coverage = 0U;
    uint32_t pixels = 0;
    for (uint32_t sample = 0; sample < plan_.samples; ++sample) {
      if ((plan_.sample_mask >> sample & 1U) == 0) continue;
      Mask16 covered = cover(sample);
      if (plan_.tests_rectangles) covered &= to_mask(test_discard_rectangles(tile_, x, y));
      if (!any(covered)) continue;
      Mask16 passed = covered;
      if (plan_.compares_depth_first()) {
        passed = depth_.test(depth_.block_depths(primitive, x, y, plan_.sample_positions[sample]), x, y, sample,
                             covered, plan_.tests_early && plan_.depth_write);
      } else if (plan_.tests_early && plan_.tests_attachments()) {
        passed = to_mask(test_block_in_full(tile_, primitive, x, y, sample, to_bits(covered)));
      }
      if (plan_.tests_early) tile_.samples_passed += static_cast<uint32_t>(std::popcount(to_bits(passed)));
      if (plan_.takes(FastPath::visibility)) {
        note_visible(tile_.scratch, offset, x, y, sample, passed);
        continue;
      }
      if (plan_.shows_passed_samples) covered = passed;
      coverage |= (as<uint32_t>(passed) & (1U << sample)) | (as<uint32_t>(covered) & (0x100U << sample));
      pixels |= to_bits(passed);
    }
    if (pixels != 0 && plan_.shades) shade_block(tile_, tile_.packer, draw_, offset, x, y, pixels, coverage);
  }

  Tile& tile_;
  const PlannedDraw& draw_;
  const FragmentPlan& plan_;
  DepthTest depth_;
};

}  // namespace

size_t rasterise_samples(Tile& tile, std::span<const uint32_t> primitives) {
  SampleRasteriser rasteriser(tile);
  return for_each_of_draw(tile, primitives, [&](uint32_t offset, const Primitive& primitive, const Bounds& bounds) {
    (primitive.flags & primitive_flag::parallelogram) != 0 ? rasteriser.draw<4>(offset, primitive, bounds)
                                                           : rasteriser.draw<3>(offset, primitive, bounds);
  });
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL
