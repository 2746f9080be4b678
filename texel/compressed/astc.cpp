// ASTC's LDR profile: a block's layout, its weight grid and its partitions.
#include "texel/compressed/astc.h"

#include <bit>

namespace tuff::texel {
namespace {

constexpr Color astc_error_color{0xFFFF, 0, 0xFFFF, 0xFFFF};
constexpr uint32_t max_astc_weights = 64;
constexpr uint32_t max_astc_color_values = 18;

// From 16-bit UNORM channels to 8-bit sRGB, or to halves rounded towards zero.
DecodedTexel finish_astc_texel(Color color, bool is_srgb) {
  if (is_srgb) return pack_bytes({color[0] >> 8, color[1] >> 8, color[2] >> 8, color[3] >> 8});
  for (int32_t& value : color) {
    const int32_t normal = (std::bit_cast<int32_t>(static_cast<float>(value)) >> 13) - (128 << 10);
    value = value == 0xFFFF ? half_one : value < 4 ? value << 8 : normal;
  }
  return pack_words(color);
}

Color void_extent_color(const Block& block) {
  const auto bound = [&](uint32_t index) { return bit_field(block[0], 12 + 13 * index, 13); };
  const bool has_extent = (bound(0) & bound(1) & bound(2) & bound(3)) != 0x1FFF;
  const bool is_ldr = bit_field(block[0], 9, 3) == 0b110;
  if (!is_ldr || (has_extent && (bound(0) >= bound(1) || bound(2) >= bound(3)))) return astc_error_color;
  return {bit_field(block[1], 0, 16), bit_field(block[1], 16, 16), bit_field(block[1], 32, 16),
          bit_field(block[1], 48, 16)};
}

struct WeightGrid {
  int32_t width, height, planes;
  AstcRange range;

  [[nodiscard]] uint32_t count() const { return static_cast<uint32_t>(width * height * planes); }
};

std::optional<WeightGrid> read_block_mode(uint64_t word) {
  const auto at = [&](uint32_t first, uint32_t count) { return bit_field(word, first, count); };
  const bool is_small_layout = at(0, 2) != 0;
  const int32_t range = at(is_small_layout ? 0 : 2, 2) << 1 | at(4, 1);
  if (range < 2) return std::nullopt;
  const auto grid = [&](int32_t width, int32_t height) {
    return WeightGrid{width, height, 1 + at(10, 1), astc_ranges[range - 2 + 6 * at(9, 1)]};
  };
  const int32_t a = at(5, 2);
  const int32_t b = at(7, 2);
  if (is_small_layout) {
    switch (at(2, 2)) {
      case 0:
        return grid(b + 4, a + 2);
      case 1:
        return grid(b + 8, a + 2);
      case 2:
        return grid(a + 2, b + 8);
      default:
        return b < 2 ? grid(a + 2, b + 6) : grid(b, a + 2);
    }
  }
  if (b < 2) return b == 0 ? grid(12, a + 2) : grid(a + 2, 12);
  if (b == 2) return WeightGrid{a + 6, at(9, 2) + 6, 1, astc_ranges[range - 2]};
  if (a < 2) return a == 0 ? grid(6, 10) : grid(10, 6);
  return std::nullopt;
}

struct AstcColors {
  uint32_t partitions = 1;
  uint32_t partition_seed = 0;
  uint32_t second_plane_channel = 4;  // None.
  std::array<std::optional<AstcEndpoints>, 4> endpoints;
};

// Everything between the block mode and the weights. Fields that do not fit in the header lie below the weights.
std::optional<AstcColors> read_colors(const Block& block, const WeightGrid& grid) {
  AstcColors colors;
  colors.partitions = 1 + bit_field(block[0], 11, 2);
  if (colors.partitions == 4 && grid.planes == 2) return std::nullopt;
  uint32_t end = 128 - grid.range.sequence_bits(grid.count());
  const auto read_below = [&](uint32_t count) { return BlockReader(block, end -= count, count).read(count); };

  const uint32_t start = colors.partitions == 1 ? 17 : 29;
  std::array<uint32_t, 4> modes;
  modes.fill(bit_field(block[0], start - 4, 4));
  if (colors.partitions > 1) {
    colors.partition_seed = bit_field(block[0], 13, 10);
    if (const uint32_t selector = bit_field(block[0], 23, 2); selector != 0) {
      const uint32_t fields = modes[0] | read_below(3 * colors.partitions - 4) << 4;
      for (uint32_t i = 0; i < colors.partitions; ++i) {
        modes[i] = (selector - 1 + (fields >> i & 1)) << 2 | (fields >> (colors.partitions + 2 * i) & 3);
      }
    }
  }
  if (grid.planes == 2) colors.second_plane_channel = read_below(2);

  uint32_t count = 0;
  for (uint32_t i = 0; i < colors.partitions; ++i) count += astc_endpoint_value_count(modes[i]);
  const auto too_coarse = astc_ranges.rend() - 4;
  const auto range = std::find_if(astc_ranges.rbegin(), too_coarse,
                                  [&](AstcRange row) { return start + row.sequence_bits(count) <= end; });
  if (count > max_astc_color_values || range == too_coarse) return std::nullopt;

  std::array<int32_t, max_astc_color_values> values{};
  read_astc_colors(BlockReader(block, start, range->sequence_bits(count)), *range, {values.data(), count});
  for (uint32_t i = 0, used = 0; i < colors.partitions; used += astc_endpoint_value_count(modes[i++])) {
    colors.endpoints[i] = decode_astc_endpoints(modes[i], &values[used]);
  }
  return colors;
}

// Each partition is a sawtooth ramp across the block, drawn from a hash of the seed. The highest one wins a texel.
class PartitionPattern {
 public:
  PartitionPattern(const AstcColors& colors, bool is_small_block) : count_(colors.partitions) {
    const uint32_t seed = colors.partition_seed + (count_ - 1) * 1024;
    const uint32_t random = hash(seed);
    std::array<uint32_t, 2> shifts{(seed & 2) != 0 ? 4U : 5U, count_ == 3 ? 6U : 5U};
    if ((seed & 1) == 0) std::swap(shifts[0], shifts[1]);
    for (uint32_t i = 0; i < 4; ++i) {
      const auto slope = [&](uint32_t axis) {
        const uint32_t nibble = random >> (8 * i + 4 * axis) & 15;
        return (nibble * nibble >> shifts[axis]) * (is_small_block ? 2 : 1);
      };
      ramps_[i] = {slope(0), slope(1), random >> (14 - 4 * i)};
    }
  }

  [[nodiscard]] uint32_t at(uint32_t x, uint32_t y) const {
    const auto height = [&](uint32_t i) { return (ramps_[i][0] * x + ramps_[i][1] * y + ramps_[i][2]) & 63; };
    uint32_t highest = 0;
    for (uint32_t i = 1; i < count_; ++i) {
      if (height(i) > height(highest)) highest = i;
    }
    return highest;
  }

 private:
  static uint32_t hash(uint32_t value) {
    value ^= value >> 15;
    value *= 0xEEDE0891;
    value ^= value >> 5;
    value += value << 16;
    value ^= value >> 7;
    value ^= value >> 3;
    value ^= value << 6;
    return value ^ value >> 17;
  }

  uint32_t count_;
  std::array<std::array<uint32_t, 3>, 4> ramps_;
};

uint64_t reverse_bits(uint64_t word) {
  word = (word & 0x5555555555555555) << 1 | (word >> 1 & 0x5555555555555555);
  word = (word & 0x3333333333333333) << 2 | (word >> 2 & 0x3333333333333333);
  return __builtin_bswap64((word & 0x0F0F0F0F0F0F0F0F) << 4 | (word >> 4 & 0x0F0F0F0F0F0F0F0F));
}

// A texel's place in the weight grid, in sixteenths.
int32_t grid_position(int32_t texel, int32_t block_size, int32_t grid_size) {
  return ((1024 + block_size / 2) / (block_size - 1) * texel * (grid_size - 1) + 32) >> 6;
}

int32_t infill_weight(const int32_t* weights, const WeightGrid& grid, int32_t x, int32_t y) {
  const int32_t* corner = weights + ((y >> 4) * grid.width + (x >> 4)) * grid.planes;
  const int32_t* below = corner + grid.width * grid.planes;
  const int32_t both = ((x & 15) * (y & 15) + 8) >> 4;
  return (corner[0] * (16 - (x & 15) - (y & 15) + both) + corner[grid.planes] * ((x & 15) - both) +
          below[0] * ((y & 15) - both) + below[grid.planes] * both + 8) >>
         4;
}

bool is_legal(const WeightGrid& grid, const FormatInfo& format) {
  const uint32_t bits = grid.range.sequence_bits(grid.count());
  return grid.count() <= max_astc_weights && bits >= 24 && bits <= 96 && grid.width <= format.block_width &&
         grid.height <= format.block_height;
}

}  // namespace

void decode_astc(const FormatInfo& format, const Block& block, DecodedTexel* texels) {
  const bool is_srgb = format.numeric == Numeric::srgb;
  const int32_t texel_count = format.block_width * format.block_height;
  const bool is_void_extent = bit_field(block[0], 0, 9) == 0x1FC;
  const std::optional<WeightGrid> grid = read_block_mode(block[0]);
  const std::optional<AstcColors> colors = grid && is_legal(*grid, format) ? read_colors(block, *grid) : std::nullopt;
  if (!colors) {
    std::fill_n(texels, texel_count,
                finish_astc_texel(is_void_extent ? void_extent_color(block) : astc_error_color, is_srgb));
    return;
  }

  // Infill reads one row and one column past the grid, with no weight.
  std::array<int32_t, max_astc_weights + 2 * 13> weights{};
  const Block reversed{reverse_bits(block[1]), reverse_bits(block[0])};
  read_astc_weights(BlockReader(reversed, 0, grid->range.sequence_bits(grid->count())), grid->range,
                    {weights.data(), grid->count()});
  std::array<int32_t, 12> columns{};
  for (int32_t x = 0; x < format.block_width; ++x) columns[x] = grid_position(x, format.block_width, grid->width);

  const PartitionPattern pattern(*colors, texel_count < 31);
  const auto widen = [&](int32_t value) { return value << 8 | (is_srgb ? 0x80 : value); };
  for (int32_t y = 0; y < format.block_height; ++y) {
    const int32_t row = grid_position(y, format.block_height, grid->height);
    for (int32_t x = 0; x < format.block_width; ++x) {
      Color color = astc_error_color;
      if (const std::optional<AstcEndpoints>& ends = colors->endpoints[pattern.at(x, y)]) {
        const int32_t first = infill_weight(weights.data(), *grid, columns[x], row);
        const int32_t second = grid->planes == 2 ? infill_weight(&weights[1], *grid, columns[x], row) : first;
        for (uint32_t i = 0; i < 4; ++i) {
          color[i] = interpolate_64ths(widen((*ends)[0][i]), widen((*ends)[1][i]),
                                       i == colors->second_plane_channel ? second : first);
        }
      }
      *texels++ = finish_astc_texel(color, is_srgb);
    }
  }
}

}  // namespace tuff::texel
