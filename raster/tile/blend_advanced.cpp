// Advanced blending: a function of the two colours where they overlap, and each colour by itself elsewhere.
#include <optional>

#include "raster/tile/blend_equation.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

using Rgb = std::array<F32x16, 3>;

Rgb base_color(const Color& color, bool premultiplied) {
  Rgb rgb = {color[0], color[1], color[2]};
  if (!premultiplied) return rgb;
  for (F32x16& value : rgb) value = select(color[3] != 0.0F, value / color[3], 0.0F);
  return rgb;
}

F32x16 hard_light(const F32x16& s, const F32x16& d) {
  return select(s <= 0.5F, 2.0F * s * d, 1.0F - 2.0F * (1.0F - s) * (1.0F - d));
}

F32x16 soft_light(const F32x16& s, const F32x16& d) {
  const F32x16 lighter = select(d <= 0.25F, d * ((16.0F * d - 12.0F) * d + 3.0F), sqrt(d) - d);
  return d + (2.0F * s - 1.0F) * select(s <= 0.5F, d * (1.0F - d), lighter);
}

F32x16 vivid_light(const F32x16& s, const F32x16& d) {
  const F32x16 burnt = select(s > 0.0F, 1.0F - min((1.0F - d) / (2.0F * s), 1.0F), 0.0F);
  return select(s < 0.5F, burnt, select(s < 1.0F, min(d / (2.0F * (1.0F - s)), 1.0F), 1.0F));
}

F32x16 pin_light(const F32x16& s, const F32x16& d) {
  return select(2.0F * s - 1.0F > d, select(s < 0.5F, F32x16(0.0F), 2.0F * s - 1.0F),
                select(s < 0.5F * d, 2.0F * s, d));
}

F32x16 mix_component(VkBlendOp op, const F32x16& s, const F32x16& d, float rounding) {
  switch (op) {
    case VK_BLEND_OP_MULTIPLY_EXT:
      return s * d;
    case VK_BLEND_OP_SCREEN_EXT:
      return s + d - s * d;
    case VK_BLEND_OP_OVERLAY_EXT:
      return hard_light(d, s);
    case VK_BLEND_OP_DARKEN_EXT:
      return min(s, d);
    case VK_BLEND_OP_LIGHTEN_EXT:
      return max(s, d);
    case VK_BLEND_OP_COLORDODGE_EXT:
      return select(d > 0.0F, select(s < 1.0F, min(d / (1.0F - s), 1.0F), 1.0F), 0.0F);
    case VK_BLEND_OP_COLORBURN_EXT:
      return select(d < 1.0F, select(s > 0.0F, 1.0F - min((1.0F - d) / s, 1.0F), 0.0F), 1.0F);
    case VK_BLEND_OP_HARDLIGHT_EXT:
      return hard_light(s, d);
    case VK_BLEND_OP_SOFTLIGHT_EXT:
      return soft_light(s, d);
    case VK_BLEND_OP_DIFFERENCE_EXT:
      return abs(d - s);
    case VK_BLEND_OP_EXCLUSION_EXT:
      return s + d - 2.0F * s * d;
    case VK_BLEND_OP_INVERT_EXT:
      return 1.0F - d;
    case VK_BLEND_OP_INVERT_RGB_EXT:
      return s * (1.0F - d);
    case VK_BLEND_OP_LINEARDODGE_EXT:
      return min(s + d, 1.0F);
    case VK_BLEND_OP_LINEARBURN_EXT:
      return max(s + d - 1.0F, 0.0F);
    case VK_BLEND_OP_VIVIDLIGHT_EXT:
      return vivid_light(s, d);
    case VK_BLEND_OP_LINEARLIGHT_EXT:
      return clamp(2.0F * s + d - 1.0F, 0.0F, 1.0F);
    case VK_BLEND_OP_PINLIGHT_EXT:
      return pin_light(s, d);
    case VK_BLEND_OP_HARDMIX_EXT:
      // A colour and its complement must reach the step, even if the target was rounded down when it was stored.
      return select(s + d < 1.0F - rounding, F32x16(0.0F), 1.0F);
    case VK_BLEND_OP_SRC_EXT:
    case VK_BLEND_OP_SRC_OVER_EXT:
    case VK_BLEND_OP_SRC_IN_EXT:
    case VK_BLEND_OP_SRC_ATOP_EXT:
      return s;
    case VK_BLEND_OP_DST_EXT:
    case VK_BLEND_OP_DST_OVER_EXT:
    case VK_BLEND_OP_DST_IN_EXT:
    case VK_BLEND_OP_DST_ATOP_EXT:
      return d;
    default:
      return 0.0F;
  }
}

F32x16 lowest_of(const Rgb& rgb) { return min(min(rgb[0], rgb[1]), rgb[2]); }
F32x16 highest_of(const Rgb& rgb) { return max(max(rgb[0], rgb[1]), rgb[2]); }
F32x16 luminosity(const Rgb& rgb) { return 0.30F * rgb[0] + 0.59F * rgb[1] + 0.11F * rgb[2]; }

// A colour that this takes out of range is drawn towards the grey of the same luminosity.
Rgb with_luminosity_of(Rgb rgb, const Rgb& other) {
  const F32x16 change = luminosity(other) - luminosity(rgb);
  for (F32x16& value : rgb) value += change;
  const F32x16 grey = luminosity(rgb);
  const F32x16 low = lowest_of(rgb);
  const F32x16 high = highest_of(rgb);
  for (F32x16& value : rgb) {
    value = select(low < 0.0F, grey + (value - grey) * grey / (grey - low), value);
    value = select(high > 1.0F, grey + (value - grey) * (1.0F - grey) / (high - grey), value);
  }
  return rgb;
}

Rgb with_saturation_of(Rgb rgb, const Rgb& other) {
  const F32x16 low = lowest_of(rgb);
  const F32x16 own = highest_of(rgb) - low;
  const F32x16 wanted = highest_of(other) - lowest_of(other);
  for (F32x16& value : rgb) value = select(own > 0.0F, (value - low) * wanted / own, 0.0F);
  return rgb;
}

Rgb mix_colors(VkBlendOp op, const Rgb& s, const Rgb& d, float rounding) {
  switch (op) {
    case VK_BLEND_OP_HSL_HUE_EXT:
      return with_luminosity_of(with_saturation_of(s, d), d);
    case VK_BLEND_OP_HSL_SATURATION_EXT:
      return with_luminosity_of(with_saturation_of(d, s), d);
    case VK_BLEND_OP_HSL_COLOR_EXT:
      return with_luminosity_of(s, d);
    case VK_BLEND_OP_HSL_LUMINOSITY_EXT:
      return with_luminosity_of(d, s);
    default:
      return {mix_component(op, s[0], d[0], rounding), mix_component(op, s[1], d[1], rounding),
              mix_component(op, s[2], d[2], rounding)};
  }
}

// The shares of a pixel that both colours cover, and that each covers alone.
struct Shares {
  F32x16 both, source, target;
};

Shares shares_of(VkBlendOverlapEXT overlap, const F32x16& s, const F32x16& d) {
  if (overlap == VK_BLEND_OVERLAP_CONJOINT_EXT) return {min(s, d), max(s - d, 0.0F), max(d - s, 0.0F)};
  if (overlap == VK_BLEND_OVERLAP_DISJOINT_EXT) return {max(s + d - 1.0F, 0.0F), min(s, 1.0F - d), min(d, 1.0F - s)};
  return {s * d, s * (1.0F - d), d * (1.0F - s)};
}

// Which of the shares an operation keeps: Vulkan's X, Y and Z.
struct Kept {
  bool both = true, source = true, target = true;
};

Kept kept_by(VkBlendOp op) {
  switch (op) {
    case VK_BLEND_OP_ZERO_EXT:
      return {false, false, false};
    case VK_BLEND_OP_SRC_EXT:
    case VK_BLEND_OP_DST_ATOP_EXT:
      return {true, true, false};
    case VK_BLEND_OP_DST_EXT:
    case VK_BLEND_OP_SRC_ATOP_EXT:
    case VK_BLEND_OP_INVERT_EXT:
    case VK_BLEND_OP_INVERT_RGB_EXT:
      return {true, false, true};
    case VK_BLEND_OP_SRC_IN_EXT:
    case VK_BLEND_OP_DST_IN_EXT:
      return {true, false, false};
    case VK_BLEND_OP_SRC_OUT_EXT:
      return {false, true, false};
    case VK_BLEND_OP_DST_OUT_EXT:
      return {false, false, true};
    case VK_BLEND_OP_XOR_EXT:
      return {false, true, true};
    default:
      return {};
  }
}

Color blend_by_shares(const VkColorBlendAdvancedEXT& state, const Color& source, const Color& target, float rounding) {
  const Rgb source_rgb = base_color(source, state.srcPremultiplied != VK_FALSE);
  const Rgb target_rgb = base_color(target, state.dstPremultiplied != VK_FALSE);
  const Rgb mixed = mix_colors(state.advancedBlendOp, source_rgb, target_rgb, rounding);
  Shares shares = shares_of(state.blendOverlap, source[3], target[3]);
  const Kept kept = kept_by(state.advancedBlendOp);
  if (!kept.both) shares.both = 0.0F;
  if (!kept.source) shares.source = 0.0F;
  if (!kept.target) shares.target = 0.0F;
  Color result;
  result[3] = shares.both + shares.source + shares.target;
  for (size_t i = 0; i < mixed.size(); ++i)
    result[i] = mixed[i] * shares.both + source_rgb[i] * shares.source + target_rgb[i] * shares.target;
  return result;
}

Color times_alpha(Color color, VkBool32 is_already) {
  for (size_t i = 0; i < 3 && is_already == VK_FALSE; ++i) color[i] = color[i] * color[3];
  return color;
}

// The operations that know nothing of overlap. Both colours are premultiplied.
std::optional<Color> blend_directly(VkBlendOp op, const Color& s, const Color& d) {
  const auto with_alpha = [&](const F32x16& alpha, auto combine) {
    return Color{combine(s[0], d[0]), combine(s[1], d[1]), combine(s[2], d[2]), alpha};
  };
  using Value = const F32x16&;
  const F32x16 both = min(s[3] + d[3], 1.0F);
  switch (op) {
    case VK_BLEND_OP_PLUS_EXT:
      return with_alpha(s[3] + d[3], [](Value a, Value b) { return a + b; });
    case VK_BLEND_OP_PLUS_CLAMPED_EXT:
      return with_alpha(both, [](Value a, Value b) { return min(a + b, 1.0F); });
    case VK_BLEND_OP_PLUS_CLAMPED_ALPHA_EXT:
      return with_alpha(both, [&](Value a, Value b) { return min(a + b, both); });
    case VK_BLEND_OP_PLUS_DARKER_EXT:
      return with_alpha(both, [&](Value a, Value b) { return max(both - ((s[3] - a) + (d[3] - b)), 0.0F); });
    case VK_BLEND_OP_MINUS_EXT:
      return with_alpha(d[3] - s[3], [](Value a, Value b) { return b - a; });
    case VK_BLEND_OP_MINUS_CLAMPED_EXT:
      return with_alpha(max(d[3] - s[3], 0.0F), [](Value a, Value b) { return max(b - a, 0.0F); });
    case VK_BLEND_OP_CONTRAST_EXT:
      return with_alpha(d[3],
                        [&](Value a, Value b) { return 0.5F * d[3] + 2.0F * (b - 0.5F * d[3]) * (a - 0.5F * s[3]); });
    case VK_BLEND_OP_INVERT_OVG_EXT:
      return with_alpha(s[3] + d[3] - s[3] * d[3],
                        [&](Value, Value b) { return s[3] * (1.0F - b) + (1.0F - s[3]) * b; });
    case VK_BLEND_OP_RED_EXT:
      return Color{s[0], d[1], d[2], d[3]};
    case VK_BLEND_OP_GREEN_EXT:
      return Color{d[0], s[1], d[2], d[3]};
    case VK_BLEND_OP_BLUE_EXT:
      return Color{d[0], d[1], s[2], d[3]};
    default:
      return std::nullopt;
  }
}

}  // namespace

Color blend_advanced(const VkColorBlendAdvancedEXT& state, const Color& source, const Color& target, float rounding) {
  const std::optional<Color> direct = blend_directly(state.advancedBlendOp, times_alpha(source, state.srcPremultiplied),
                                                     times_alpha(target, state.dstPremultiplied));
  Color result = direct ? *direct : blend_by_shares(state, source, target, rounding);
  for (size_t i = 0; i < 3 && state.dstPremultiplied == VK_FALSE; ++i)
    result[i] = select(result[3] != 0.0F, result[i] / result[3], 0.0F);
  if (state.clampResults == VK_FALSE) return result;
  for (F32x16& value : result) value = clamp(value, 0.0F, 1.0F);
  return result;
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL
