// Built for the compiler's default target, so it checks the portable forms that other architectures use. The kernels'
// tests reach the x86 forms.
#include "base/lanes/lanes.h"

#include <cmath>
#include <numeric>

#include "tests/support/catch.h"

namespace tuff::base::TUFF_CPU_LEVEL {
namespace {

TEST_CASE("every finite half converts to its value and back", "[base]") {
  uint32_t wrong = 0;
  for (uint32_t code = 0; code < 0x7C00; ++code) {
    const int exponent = static_cast<int>(code >> 10);
    const double value = std::ldexp((code & 0x3FFU) + (exponent == 0 ? 0 : 1024), std::max(exponent, 1) - 25);
    const F32x16 converted = half_to_float(code | 0x8000U);
    wrong += converted[3] != -value || float_to_half(converted)[3] != (code | 0x8000U) ? 1 : 0;
  }
  CHECK(wrong == 0);
}

TEST_CASE("halves round to even and overflow to infinity", "[base]") {
  CHECK(float_to_half(2049.0F)[0] == 0x6800);
  CHECK(float_to_half(2051.0F)[0] == 0x6802);
  CHECK(float_to_half(65520.0F)[0] == 0x7C00);
  CHECK(std::isnan(half_to_float(float_to_half(NAN))[0]));
}

TEST_CASE("NaN and out-of-range values have one defined result", "[base]") {
  CHECK(clamp(F32x16(NAN), 0.0F, 1.0F)[0] == 0);
  CHECK(truncate_to_int(F32x16(NAN))[0] == INT32_MIN);
  CHECK(truncate_to_int(F32x16(3e9F))[0] == INT32_MIN);
  CHECK(round_to_int(F32x16(2.5F))[0] == 2);
}

TEST_CASE("records load as one value for each word", "[base]") {
  std::array<uint32_t, 64> words;
  std::iota(words.begin(), words.end(), 0U);
  const Lanes4<uint32_t> loaded = load_records<uint32_t>([&](size_t lane) { return &words[4 * lane]; });
  for (uint32_t i = 0; i < 64; ++i) CHECK(loaded[i % 4][i / 4] == i);
}

TEST_CASE("rows of a block become quads in reading order", "[base]") {
  const LaneWords expected = {{0, 1, 4, 5, 2, 3, 6, 7, 8, 9, 12, 13, 10, 11, 14, 15}};
  CHECK(spill(swap_rows_and_quads(as<uint32_t>(lane_indices()))).lane == expected.lane);
  CHECK(to_bits(to_mask(0xA53C)) == 0xA53C);
}

}  // namespace
}  // namespace tuff::base::TUFF_CPU_LEVEL
