#include "raster/plan/color_target.h"

#include <bit>

namespace tuff::raster {
namespace {

using texel::Numeric;

struct Factor {
  uint32_t input;
  bool is_per_component, is_one_minus;
};

// By VkBlendFactor.
constexpr std::array<Factor, 19> factors = {{
    {blend_input::zero, false, false},
    {blend_input::zero, false, true},
    {blend_input::source, true, false},
    {blend_input::source, true, true},
    {blend_input::stored, true, false},
    {blend_input::stored, true, true},
    {blend_input::source + 3, false, false},
    {blend_input::source + 3, false, true},
    {blend_input::stored + 3, false, false},
    {blend_input::stored + 3, false, true},
    {blend_input::constant, true, false},
    {blend_input::constant, true, true},
    {blend_input::constant + 3, false, false},
    {blend_input::constant + 3, false, true},
    {blend_input::saturated_alpha, false, false},
    {blend_input::second_source, true, false},
    {blend_input::second_source, true, true},
    {blend_input::second_source + 3, false, false},
    {blend_input::second_source + 3, false, true},
}};

BlendTerm make_term(VkBlendFactor given, uint32_t component, bool is_subtracted) {
  if (given == VK_BLEND_FACTOR_SRC_ALPHA_SATURATE && component == 3) given = VK_BLEND_FACTOR_ONE;
  const Factor factor = factors[static_cast<uint32_t>(given) < factors.size() ? given : 0];
  // Adding minus zero changes nothing, not even the sign of a zero.
  return {.constant = factor.is_one_minus ? 1.0F : -0.0F,
          .scale = factor.input == blend_input::zero ? 0.0F
                   : factor.is_one_minus             ? -1.0F
                                                     : 1.0F,
          .input = factor.input + (factor.is_per_component ? component : 0),
          .input_mask = factor.input != blend_input::zero ? ~0U : 0,
          .operand_mask = given != VK_BLEND_FACTOR_ZERO ? ~0U : 0,
          .operand_sign = is_subtracted ? 0x80000000U : 0};
}

ColorMode mode_for(const DrawState& state, const BlendState& blend, const texel::FormatInfo& format) {
  const Numeric numeric = format.numeric;
  if (state.logic_op_enable) {
    // A logic op turns blending off, even for the formats that it does not apply to.
    const bool applies = numeric != Numeric::sfloat && numeric != Numeric::ufloat && numeric != Numeric::srgb;
    return applies ? ColorMode::logic_op : ColorMode::replace;
  }
  if (!blend.enable || format.is_integer()) return ColorMode::replace;
  const VkBlendOp advanced = blend.advanced.advancedBlendOp;
  const bool is_advanced = advanced >= VK_BLEND_OP_ZERO_EXT && advanced <= VK_BLEND_OP_BLUE_EXT;
  return is_advanced ? ColorMode::advanced_blend : ColorMode::blend;
}

uint32_t mask_of(texel::Channel channel) { return ~0U >> (32 - std::min<uint32_t>(channel.bits, 32)); }

// False if the mask leaves nothing to write.
bool plan_write_mask(ColorTarget& target, VkColorComponentFlags write_mask) {
  bool writes = false;
  for (uint32_t component = 0; component < 4; ++component) {
    const texel::Channel channel = target.format->channels[component];
    if (channel.bits == 0) continue;
    if ((write_mask >> component & 1U) != 0) {
      writes = true;
      continue;
    }
    target.keeps_bits = true;
    target.kept_bits[channel.shift_bits / 32] |= mask_of(channel) << channel.shift_bits % 32;
  }
  return writes;
}

}  // namespace

std::optional<ColorTarget> plan_target(const DrawState& state, uint32_t attachment, const texel::FormatInfo& format) {
  const auto size_class =
      static_cast<size_t>(std::ranges::find(target_sizes_bytes, format.element_bytes) - target_sizes_bytes.begin());
  if (size_class == target_sizes_bytes.size()) return std::nullopt;
  const uint32_t location = state.attachment_locations[attachment];
  ColorTarget target = {
      .format = &format,
      .attachment = static_cast<uint8_t>(attachment),
      .first_slot = static_cast<uint8_t>(4 * location),
      .second_source_slot =
          static_cast<uint8_t>(base::slot::second_source + 4 * (location % max_dual_source_attachments)),
      .size_class = static_cast<uint8_t>(size_class),
      .codec = ColorCodec::any,
      .mode = mode_for(state, state.blend[attachment], format),
  };
  if (!plan_write_mask(target, state.blend[attachment].write_mask)) return std::nullopt;
  return target;
}

ColorCodec codec_for(const texel::FormatInfo& format) {
  const uint32_t bits = format.channels[0].bits;
  if (format.encoding != texel::Encoding::plain || bits > 32 || format.element_bytes == 12) return ColorCodec::any;
  if (bits == 32) return ColorCodec::word;
  switch (format.numeric) {
    case Numeric::unorm:
      if (format.element_bytes != 4 || bits != 8) return ColorCodec::unorm;
      return format.channels[0].shift_bits == 0 ? ColorCodec::rgba_bytes : ColorCodec::bgra_bytes;
    case Numeric::snorm:
      return ColorCodec::snorm;
    case Numeric::srgb:
      return ColorCodec::srgb;
    case Numeric::sfloat:
      return ColorCodec::half;
    case Numeric::ufloat:
      return ColorCodec::unsigned_float;
    case Numeric::uint:
      return ColorCodec::narrow_unsigned;
    case Numeric::sint:
      return ColorCodec::narrow_signed;
    default:
      return ColorCodec::any;
  }
}

std::array<ChannelCode, 4> channel_codes(const texel::FormatInfo& format) {
  const bool is_signed = format.numeric == Numeric::snorm || format.numeric == Numeric::sint;
  std::array<ChannelCode, 4> codes{};
  for (size_t i = 0; i < codes.size(); ++i) {
    const texel::Channel channel = format.channels[i];
    if (channel.bits == 0) continue;
    const uint32_t shift_bits = channel.shift_bits % 32U;
    const auto largest = static_cast<double>(mask_of(channel) >> (is_signed ? 1 : 0));
    const double inverse = 1 / largest;
    const auto inverse_high = static_cast<float>(inverse);
    codes[i] = {shift_bits,
                mask_of(channel),
                32 - shift_bits - channel.bits,
                32U - channel.bits,
                static_cast<float>(largest),
                inverse_high,
                static_cast<float>(inverse - inverse_high)};
  }
  return codes;
}

BlendTerms blend_terms(const VkColorBlendEquationEXT& equation) {
  BlendTerms terms{};
  for (uint32_t i = 0; i < 4; ++i) {
    const VkBlendOp op = i < 3 ? equation.colorBlendOp : equation.alphaBlendOp;
    terms.source[i] = make_term(i < 3 ? equation.srcColorBlendFactor : equation.srcAlphaBlendFactor, i,
                                op == VK_BLEND_OP_REVERSE_SUBTRACT);
    terms.stored[i] =
        make_term(i < 3 ? equation.dstColorBlendFactor : equation.dstAlphaBlendFactor, i, op == VK_BLEND_OP_SUBTRACT);
    terms.has_rare_inputs |= std::max(terms.source[i].input, terms.stored[i].input) >= blend_input::second_source;
  }
  return terms;
}

bool reads_second_source(const VkColorBlendEquationEXT& equation) {
  return std::max({equation.srcColorBlendFactor, equation.dstColorBlendFactor, equation.srcAlphaBlendFactor,
                   equation.dstAlphaBlendFactor}) >= VK_BLEND_FACTOR_SRC1_COLOR;
}

}  // namespace tuff::raster
