#include "check/graphics/pixel_story.h"

#include <bit>
#include <cstring>

#include "base/diagnostics/log.h"
#include "base/diagnostics/reports.h"
#include "base/settings.h"
#include "check/graphics/attachments.h"
#include "texel/transfer.h"

namespace tuff::check {
namespace {

using base::format_text;
using base::NumberKind;
using Step = raster::FragmentEvent::Step;

void tell_line(const Command& command, const std::string& text) {
  const auto [x, y] = base::settings().pixel.value_or(std::array<uint32_t, 2>{});
  base::report(
      {"Tuff-pixel", format_text("pixel (%u, %u): %s: %s", x, y, command.describe().c_str(), text.c_str()), false});
}

std::string write_numbers(NumberKind kind, std::span<const uint32_t> words) {
  std::string text;
  for (const uint32_t word : words) {
    text += text.empty() ? "" : ", ";
    text += kind == NumberKind::real ? format_text("%g", std::bit_cast<float>(word))
                                     : format_text(kind == NumberKind::signed_integer ? "%d" : "%u", word);
  }
  return words.size() == 1 ? text : "(" + text + ")";
}

NumberKind kind_of(const texel::FormatInfo& format) {
  if (!format.is_integer()) return NumberKind::real;
  return format.numeric == texel::Numeric::sint ? NumberKind::signed_integer : NumberKind::unsigned_integer;
}

// A blit to a format of four words decodes any colour.
std::string write_color(const texel::FormatInfo& format, const std::byte* element) {
  constexpr std::array wide_formats = {VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_R32G32B32A32_SINT,
                                       VK_FORMAT_R32G32B32A32_UINT};
  texel::Image source({.format = format.format});
  texel::Image target({.format = wide_formats[static_cast<size_t>(kind_of(format))]});
  std::vector<std::byte> memory(source.size_bytes() + target.size_bytes() + base::readable_slack_bytes);
  source.bind(memory.data());
  target.bind(memory.data() + source.size_bytes());
  std::memcpy(memory.data(), element, format.element_bytes);
  const VkImageSubresourceLayers layers{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
  texel::blit_image({}, source, target, {layers, {{}, {1, 1, 1}}, layers, {{}, {1, 1, 1}}}, VK_FILTER_NEAREST);
  std::array<uint32_t, 4> words{};
  std::memcpy(words.data(), memory.data() + source.size_bytes(), sizeof(words));
  return write_numbers(kind_of(format), words);
}

bool compares(VkCompareOp compare, uint32_t left, uint32_t right) {
  return (compare >> (left < right ? 0 : left == right ? 1 : 2) & 1) != 0;
}

std::string describe_tests(const raster::DrawState& state, const raster::FragmentEvent& event, uint32_t lane) {
  constexpr std::array names = {"NEVER", "LESS", "EQUAL", "LESS_OR_EQUAL", "GREATER", "NOT_EQUAL", "GREATER_OR_EQUAL",
                                "ALWAYS"};
  const bool has_passed = (event.passed_lanes >> lane & 1) != 0;
  const texel::Surface& depths = event.surfaces[depth_attachment];
  float scale = 1;
  float stored = 0;
  if (depths.texels != nullptr) {
    uint32_t bits = 0;
    std::memcpy(&bits, element_of(event, depth_attachment, lane), depths.format->element_bytes);
    const uint32_t most =
        depths.format->numeric == texel::Numeric::unorm ? (1U << depths.format->channels[0].bits) - 1 : 0;
    scale = most != 0 ? 1.0F / static_cast<float>(most) : 1;
    stored = most != 0 ? static_cast<float>(bits & most) * scale : std::bit_cast<float>(bits);
    if (!has_passed && state.depth_bounds_test && (stored < state.min_depth_bound || stored > state.max_depth_bound))
      return format_text("a fragment is rejected by the depth bounds test: %g is not within %g to %g", stored,
                         state.min_depth_bound, state.max_depth_bound);
  }
  if (state.stencil_test && event.surfaces[stencil_attachment].texels != nullptr) {
    const VkStencilOpState& face = state.stencil[event.back_facing_lanes >> lane & 1];
    const uint32_t reference = face.reference & face.compareMask & 0xFF;
    const uint32_t value = std::to_integer<uint32_t>(*element_of(event, stencil_attachment, lane)) & face.compareMask;
    if (!compares(face.compareOp, reference, value))
      return format_text("a fragment is rejected by the stencil test: %u is not %s %u", reference,
                         names[face.compareOp % 8], value);
  }
  if (!state.depth_test || depths.texels == nullptr) return "a fragment passes the stencil test";
  return format_text("a fragment %s the depth test: %g is %s%s %g", has_passed ? "passes" : "is rejected by",
                     std::bit_cast<float>(event.depths.lane[lane]) * scale, has_passed ? "" : "not ",
                     names[state.depth_compare % 8], stored);
}

std::string describe_blend(const raster::DrawState& state, uint32_t color) {
  constexpr std::array factors = {"ZERO",
                                  "ONE",
                                  "SRC_COLOR",
                                  "ONE_MINUS_SRC_COLOR",
                                  "DST_COLOR",
                                  "ONE_MINUS_DST_COLOR",
                                  "SRC_ALPHA",
                                  "ONE_MINUS_SRC_ALPHA",
                                  "DST_ALPHA",
                                  "ONE_MINUS_DST_ALPHA",
                                  "CONSTANT_COLOR",
                                  "ONE_MINUS_CONSTANT_COLOR",
                                  "CONSTANT_ALPHA",
                                  "ONE_MINUS_CONSTANT_ALPHA",
                                  "SRC_ALPHA_SATURATE",
                                  "SRC1_COLOR",
                                  "ONE_MINUS_SRC1_COLOR",
                                  "SRC1_ALPHA",
                                  "ONE_MINUS_SRC1_ALPHA"};
  constexpr std::array operations = {"ADD", "SUBTRACT", "REVERSE_SUBTRACT", "MIN", "MAX"};
  const raster::BlendState& blend = state.blend[color];
  const std::string mask = blend.write_mask != 0xF ? format_text(", under the write mask 0x%X", blend.write_mask) : "";
  if (state.logic_op_enable) return "a logic operation combines it with" + mask;
  if (!blend.enable) return "it replaces" + mask;
  if (blend.advanced.advancedBlendOp != VK_BLEND_OP_ADD) return "an advanced blend combines it with" + mask;
  return format_text("blending (%s, %s, %s) combines it with%s",
                     factors[blend.equation.srcColorBlendFactor % factors.size()],
                     operations[blend.equation.colorBlendOp % operations.size()],
                     factors[blend.equation.dstColorBlendFactor % factors.size()], mask.c_str());
}

}  // namespace

VkOffset2D pixel_of(const raster::FragmentEvent& event, uint32_t lane) {
  const uint32_t place = event.places.lane[lane];
  return {event.tile_origin.x + static_cast<int32_t>(place & 0xFF),
          event.tile_origin.y + static_cast<int32_t>(place >> 8 & 0xFF)};
}

const std::byte* element_of(const raster::FragmentEvent& event, uint32_t attachment, uint32_t lane) {
  const uint32_t place = event.places.lane[lane];
  const texel::Surface& surface = event.surfaces[attachment];
  return surface.element(place & 0xFF, place >> 8 & 0xFF, 0, std::min(event.sample, surface.samples - 1));
}

void tell_of_pass(const Command& command, const raster::Pass& pass) {
  const auto& pixel = base::settings().pixel;
  if (!pixel || (*pixel)[0] - pass.area.offset.x >= pass.area.extent.width ||
      (*pixel)[1] - pass.area.offset.y >= pass.area.extent.height)
    return;
  for (uint32_t index = 0; index <= depth_attachment; ++index) {
    const raster::Attachment& attachment = attachment_of(pass, index);
    if (attachment.surface.texels == nullptr) continue;
    const bool is_depth = index == depth_attachment;
    const std::string name = is_depth ? "the depth" : format_text("colour %u", index);
    if (attachment.load_op == VK_ATTACHMENT_LOAD_OP_CLEAR) {
      const auto words = std::bit_cast<std::array<uint32_t, 4>>(attachment.clear_value);
      tell_line(command,
                name + " is cleared to " +
                    write_numbers(kind_of(*attachment.surface.format), std::span(words).first(is_depth ? 1 : 4)));
    } else {
      tell_line(command,
                name + (attachment.load_op == VK_ATTACHMENT_LOAD_OP_LOAD ? " is loaded" : " starts undefined"));
    }
  }
}

void tell_of_fragment(const Command& command, const raster::Draw& draw, const raster::FragmentEvent& event,
                      uint32_t lane) {
  const raster::DrawState& state = *draw.state;
  std::string where = state.samples > 1 ? format_text("at sample %u, ", event.sample) : "";
  if (event.layer != 0) where += format_text("in layer %u, ", event.layer);
  if (event.step == Step::tested) return tell_line(command, where + describe_tests(state, event, lane));
  if (event.step == Step::discarded)
    return tell_line(command, where + "a fragment is discarded by its shader, its sample mask or its alpha");
  for (uint32_t color = 0; color < base::max_color_attachments; ++color) {
    const texel::Surface& surface = event.surfaces[color];
    const uint32_t location = state.attachment_locations[color];
    if (surface.texels == nullptr || location >= base::max_color_attachments || draw.programs.fragment == nullptr ||
        draw.programs.fragment->info.outputs[size_t{4} * location] == base::SlotUse::unused)
      continue;
    const std::string held = write_color(*surface.format, element_of(event, color, lane));
    std::array<uint32_t, 4> output{};
    for (uint32_t part = 0; part < output.size(); ++part) output[part] = event.outputs[4 * location + part].lane[lane];
    tell_line(command,
              where + (event.step == Step::written
                           ? format_text("colour %u is now %s", color, held.c_str())
                           : format_text("%s gives %s for colour %u, and %s %s",
                                         shader_store::Shader::owning(*draw.programs.fragment).describe().c_str(),
                                         write_numbers(kind_of(*surface.format), output).c_str(), color,
                                         describe_blend(state, color).c_str(), held.c_str())));
  }
}

void tell_of_assignment(const Command& command, const shader_store::Shader& shader, const base::InspectCall& call,
                        uint32_t lane) {
  std::vector<uint32_t> words;
  for (uint32_t index = 1; index < call.word_count; ++index) words.push_back(call.word(index, lane));
  const std::string variable = call.subject != 0 ? shader.describe_variable(call.subject) : "";
  tell_line(command, format_text("%s: %s = %s", shader.locate(call.word_offset).c_str(),
                                 variable.empty() ? "a value" : variable.c_str(),
                                 write_numbers(static_cast<NumberKind>(call.word(0, lane)), words).c_str()));
}

}  // namespace tuff::check
