// The general rasteriser: any count of samples, at any positions.
#include "raster/tile/block_finder.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

class SampleRasteriser : public BlockFinder<SampleRasteriser, SampledBlock> {
 public:
  explicit SampleRasteriser(Tile& tile) : BlockFinder(tile) {}

  __attribute__((noinline)) void drain() {
    const std::span blocks(blocks_.data(), std::exchange(count_, 0));
    if (plan_.tests_rectangles || plan_.stipples) apply_patterns(blocks);
    if (plan_.compares_depth_first()) {
      depth_.with_format([&](const DepthTest& known) __attribute__((always_inline)) { test_depth(blocks, known); });
    } else if (plan_.takes(FastPath::byte_stencil)) {
      test_stencil(blocks);
    } else {
      test_in_full(blocks);
    }
    if (!plan_.shades || plan_.takes(FastPath::visibility)) return;
    for (size_t i = 0; i < blocks.size(); ++i) shade_passed(blocks[i], passed_[i]);
  }

 private:
  using BySample = std::array<uint16_t, max_samples>;

  void apply_patterns(std::span<SampledBlock> blocks) const {
    for (SampledBlock& block : blocks) {
      for (uint32_t sample = 0; sample < plan_.samples; ++sample) block.by_sample[sample] &= patterned(block, sample);
    }
  }

  // `passing(primitive, block, ramp, sample)` has that sample's pixels in the block, and returns lanes in rows.
  template <class Test>
  TUFF_INLINE void test(std::span<const SampledBlock> blocks, const DepthTest depth, Test passing) {
    TileScratch& scratch = tile_.scratch;
    const bool joins_run = plan_.takes(FastPath::visibility);
    const uint32_t sample_mask = plan_.sample_mask;
    uint32_t samples_passed = 0;
    BySample* passed_pixels = passed_.data();
    for (const SampledBlock& block : blocks) {
      CoveredBlock one = block;
      const Primitive& primitive = tile_.primitive(one.primitive);
      const DepthRamp ramp = depth.ramp(primitive, one.x, one.y);
      for (uint32_t samples = sample_mask; samples != 0; samples &= samples - 1) {
        const auto sample = static_cast<uint32_t>(std::countr_zero(samples));
        one.pixels = block.by_sample[sample];
        const Mask16 passed = passing(primitive, one, ramp, sample);
        const uint32_t in_rows = to_bits(passed);
        samples_passed += static_cast<uint32_t>(std::popcount(in_rows));
        (*passed_pixels)[sample] = static_cast<uint16_t>(in_rows);
        if (joins_run) note_visible(scratch, one.primitive, one.x, one.y, sample, passed);
      }
      ++passed_pixels;
    }
    if (plan_.tests_early) tile_.samples_passed += samples_passed;
  }

  TUFF_INLINE void test_depth(std::span<const SampledBlock> blocks, const DepthTest depth) {
    const bool writes = plan_.tests_early && plan_.depth_write;
    const auto positions = plan_.sample_positions;
    test(blocks, depth,
         [&](const Primitive&, CoveredBlock block, const DepthRamp& ramp, uint32_t sample)
             __attribute__((always_inline)) {
               return depth.test(depth.to_units(ramp.at(positions[sample])), block.x, block.y, sample,
                                 mask_in_rows(block.pixels), writes);
             });
  }

  __attribute__((noinline)) void test_stencil(std::span<const SampledBlock> blocks) {
    const DepthTest depth = depth_;
    const texel::Surface stencil = tile_.surfaces[stencil_attachment];
    test(blocks, depth,
         [&](const Primitive& primitive, CoveredBlock block, const DepthRamp& ramp, uint32_t sample)
             __attribute__((always_inline)) {
               return test_with_stencil(plan_, depth, rows_of(stencil, sample), primitive, block, sample,
                                        [&]() __attribute__((always_inline)) {
                                          return depth.to_units(ramp.at(plan_.sample_positions[sample]));
                                        });
             });
  }

  __attribute__((noinline)) void test_in_full(std::span<const SampledBlock> blocks) {
    const bool has_tests = plan_.tests_early && plan_.tests_attachments();
    test(blocks, depth_, [&](const Primitive& primitive, CoveredBlock block, const DepthRamp&, uint32_t sample) {
      return mask_in_rows(has_tests && block.pixels != 0
                              ? test_block_in_full(tile_, primitive, block.x, block.y, sample, block.pixels)
                              : block.pixels);
    });
  }

  TUFF_INLINE void shade_passed(const SampledBlock& block, const BySample& passed_in_rows) {
    U32x16 both = 0U;  // The samples that passed, and sixteen bits up those that the shader is told of.
    uint32_t pixels = 0;
    for (uint32_t samples = plan_.sample_mask; samples != 0; samples &= samples - 1) {
      const auto sample = static_cast<uint32_t>(std::countr_zero(samples));
      const uint32_t passed = swap_row_and_quad_bits(passed_in_rows[sample]);
      const uint32_t shown = plan_.shows_passed_samples ? passed : block.by_sample[sample];
      both |= (U32x16(passed | shown << 16U) >> as<uint32_t>(lane_indices()) & 0x10001U) << sample;
      pixels |= passed;
    }
    if (pixels != 0)
      shade_block(tile_, tile_.packer, draw_, block.primitive, block.x, block.y, pixels, (both | both >> 8U) & 0xFFFFU);
  }

  std::array<BySample, std::tuple_size_v<decltype(blocks_)>> passed_;  // For each block, in rows.
};

}  // namespace

size_t rasterise_samples(Tile& tile, std::span<const uint32_t> primitives) {
  return SampleRasteriser(tile).draw(primitives);
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL
