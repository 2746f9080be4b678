#include "texel/compressed/astc.h"

namespace tuff::texel {
namespace {

using Digits = std::array<int32_t, 5>;

Digits unpack_trits(uint32_t packed) {
  const auto at = [&](uint32_t first, uint32_t count) { return bit_field(packed, first, count); };
  Digits trits{0, 0, 0, at(5, 2), at(7, 1)};
  int32_t rest = at(0, 5);
  if (at(2, 3) == 7) {
    rest = at(5, 3) << 2 | at(0, 2);
    trits[3] = trits[4] = 2;
  } else if (at(5, 2) == 3) {
    trits[3] = at(7, 1);
    trits[4] = 2;
  }
  const int32_t low = rest & 3;
  const int32_t middle = rest >> 2 & 3;
  if (low == 3) return {std::min(middle, 2), rest >> 4, 2, trits[3], trits[4]};
  if (middle == 3) return {low, 2, 2, trits[3], trits[4]};
  return {low, middle, rest >> 4, trits[3], trits[4]};
}

Digits unpack_quints(uint32_t packed) {
  const auto at = [&](uint32_t first, uint32_t count) { return bit_field(packed, first, count); };
  const bool is_escape = at(1, 2) == 3;
  if (is_escape && at(5, 2) == 0) return {4, 4, at(0, 1) != 0 ? 4 : at(3, 2)};
  const int32_t last = is_escape ? 4 : at(5, 2);
  const int32_t low = is_escape ? (3 - at(5, 2)) << 1 | at(0, 1) : at(0, 3);
  return low == 5 ? Digits{at(3, 2), 4, last} : Digits{low, at(3, 2), last};
}

// Stores `widen(digit, plain bits)` for each value.
template <class Widen>
void read_sequence(BlockReader& reader, AstcRange range, std::span<int32_t> values, Widen widen) {
  if (range.base == 1) {
    for (int32_t& value : values) value = widen(0, static_cast<int32_t>(reader.read(range.bits)));
    return;
  }
  // A group's digits are packed into one number, whose pieces follow the plain bits of each value.
  const size_t group = range.base == 3 ? 5 : 3;
  const std::array<uint32_t, 5> piece_bits =
      range.base == 3 ? std::array<uint32_t, 5>{2, 2, 1, 2, 1} : std::array<uint32_t, 5>{3, 2, 2};
  for (size_t first = 0; first < values.size(); first += group) {
    Digits plain{};
    uint32_t packed = 0;
    for (uint32_t i = 0, filled = 0; i < group; filled += piece_bits[i++]) {
      plain[i] = static_cast<int32_t>(reader.read(range.bits));
      packed |= reader.read(piece_bits[i]) << filled;
    }
    const Digits digits = range.base == 3 ? unpack_trits(packed) : unpack_quints(packed);
    for (size_t i = 0; i < group && first + i < values.size(); ++i) values[first + i] = widen(digits[i], plain[i]);
  }
}

// The specification's B and C for a range. B is given as what each plain bit above the lowest adds to it.
struct Unquantization {
  std::array<int32_t, 5> bit_values;
  int32_t digit_value;
};

// By the count of plain bits, less one.
constexpr std::array<Unquantization, 6> color_trit_rules{{
    {{}, 204},
    {{0b100010110}, 93},
    {{0b010000101, 0b100001010}, 44},
    {{0b001000001, 0b010000010, 0b100000100}, 22},
    {{0b000100000, 0b001000000, 0b010000001, 0b100000010}, 11},
    {{0b000010000, 0b000100000, 0b001000000, 0b010000000, 0b100000001}, 5},
}};
constexpr std::array<Unquantization, 5> color_quint_rules{{
    {{}, 113},
    {{0b100001100}, 54},
    {{0b010000010, 0b100000101}, 26},
    {{0b001000000, 0b010000001, 0b100000010}, 13},
    {{0b000100000, 0b001000000, 0b010000000, 0b100000001}, 6},
}};
constexpr std::array<Unquantization, 3> weight_trit_rules{{{{}, 50}, {{0b1000101}, 23}, {{0b0100001, 0b1000010}, 11}}};
constexpr std::array<Unquantization, 2> weight_quint_rules{{{{}, 28}, {{0b1000010}, 13}}};

int32_t unquantize(const Unquantization& rule, int32_t digit, int32_t plain, uint32_t result_bits) {
  int32_t sum = digit * rule.digit_value;
  for (uint32_t i = 0; i < rule.bit_values.size(); ++i) sum += (plain >> (i + 1) & 1) * rule.bit_values[i];
  // The lowest bit mirrors the value into the upper half of the range.
  return (plain & 1) != 0 ? (1 << result_bits) - 1 - (sum >> 2) : sum >> 2;
}

}  // namespace

void read_astc_colors(BlockReader reader, AstcRange range, std::span<int32_t> values) {
  read_sequence(reader, range, values, [&](int32_t digit, int32_t plain) {
    if (range.base == 1) return replicate_bits(plain, range.bits, 8);
    return unquantize(range.base == 3 ? color_trit_rules[range.bits - 1] : color_quint_rules[range.bits - 1], digit,
                      plain, 8);
  });
}

void read_astc_weights(BlockReader reader, AstcRange range, std::span<int32_t> values) {
  read_sequence(reader, range, values, [&](int32_t digit, int32_t plain) {
    if (range.bits == 0) return digit * 64 / static_cast<int32_t>(range.base - 1);
    const int32_t weight = range.base == 1 ? replicate_bits(plain, range.bits, 6)
                                           : unquantize(range.base == 3 ? weight_trit_rules[range.bits - 1]
                                                                        : weight_quint_rules[range.bits - 1],
                                                        digit, plain, 6);
    return weight > 32 ? weight + 1 : weight;
  });
}

}  // namespace tuff::texel
