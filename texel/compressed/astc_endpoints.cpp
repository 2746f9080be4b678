#include "texel/compressed/astc.h"

namespace tuff::texel {
namespace {

// Values alternate between the first endpoint and the second.
AstcEndpoints direct_endpoints(const int32_t* values, size_t channels) {
  AstcEndpoints ends{{{0, 0, 0, 255}, {0, 0, 0, 255}}};
  for (size_t i = 0; i < 2 * channels; ++i) ends[i % 2][i / 2] = values[i];
  return ends;
}

// The second of each two values is a signed 6-bit offset, under one more bit of the first.
AstcEndpoints offset_endpoints(const int32_t* values, size_t channels) {
  AstcEndpoints ends = direct_endpoints(values, channels);
  for (size_t i = 0; i < channels; ++i) {
    ends[0][i] = ends[0][i] >> 1 | (ends[1][i] & 0x80);
    ends[1][i] = ends[0][i] + sign_extend(ends[1][i] >> 1, 6);
  }
  return ends;
}

// Endpoints that are stored brightest first have their red and green pulled towards blue.
AstcEndpoints contract_blue_if_swapped(const AstcEndpoints& ends) {
  const auto sum = [](const Color& color) { return color[0] + color[1] + color[2]; };
  if (sum(ends[1]) >= sum(ends[0])) return ends;
  const auto contract = [](const Color& color) {
    return Color{(color[0] + color[2]) >> 1, (color[1] + color[2]) >> 1, color[2], color[3]};
  };
  return {contract(ends[1]), contract(ends[0])};
}

AstcEndpoints luminance_alpha(const AstcEndpoints& ends) {
  const auto grey = [](const Color& pair) { return Color{pair[0], pair[0], pair[0], pair[1]}; };
  return {grey(ends[0]), grey(ends[1])};
}

AstcEndpoints scaled_endpoints(const int32_t* values, int32_t first_alpha, int32_t second_alpha) {
  return {{{values[0] * values[3] >> 8, values[1] * values[3] >> 8, values[2] * values[3] >> 8, first_alpha},
           {values[0], values[1], values[2], second_alpha}}};
}

std::optional<AstcEndpoints> unclamped_endpoints(uint32_t mode, const int32_t* values) {
  switch (mode) {
    case 0:
      return luminance_alpha({{{values[0], 255}, {values[1], 255}}});
    case 1: {
      const int32_t first = values[0] >> 2 | (values[1] & 0xC0);
      return luminance_alpha({{{first, 255}, {first + (values[1] & 0x3F), 255}}});
    }
    case 4:
      return luminance_alpha(direct_endpoints(values, 2));
    case 5:
      return luminance_alpha(offset_endpoints(values, 2));
    case 6:
      return scaled_endpoints(values, 255, 255);
    case 8:
      return contract_blue_if_swapped(direct_endpoints(values, 3));
    case 9:
      return contract_blue_if_swapped(offset_endpoints(values, 3));
    case 10:
      return scaled_endpoints(values, values[4], values[5]);
    case 12:
      return contract_blue_if_swapped(direct_endpoints(values, 4));
    case 13:
      return contract_blue_if_swapped(offset_endpoints(values, 4));
    default:
      return std::nullopt;
  }
}

}  // namespace

std::optional<AstcEndpoints> decode_astc_endpoints(uint32_t mode, const int32_t* values) {
  std::optional<AstcEndpoints> ends = unclamped_endpoints(mode, values);
  if (!ends) return ends;
  for (Color& color : *ends) {
    for (int32_t& channel : color) channel = std::clamp(channel, 0, 255);
  }
  return ends;
}

}  // namespace tuff::texel
