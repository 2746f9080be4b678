// What an immediate-mode user interface submits: one vertex buffer, one atlas, and a scissor and a draw for each
// widget.
#include "bench/workload.h"
#include "examples/support/procedural.h"

// Compiled shaders.
#include "tinted_texture.frag.h"
#include "widget.vert.h"

namespace bench {
namespace {

constexpr int glyph_pixels = 8;
constexpr int atlas_glyphs = 16;  // Along each side. The first is solid, for backgrounds.
constexpr int glyphs_per_widget = 7;
constexpr uint32_t indices_per_widget = 6 * (1 + glyphs_per_widget);
constexpr glm::ivec2 widget_size(58, 18);

struct WidgetVertex {
  glm::vec2 position;
  glm::vec2 uv;
  uint32_t color;
};

struct WidgetList {
  std::vector<WidgetVertex> vertices;
  std::vector<uint32_t> indices;
  std::vector<VkRect2D> scissors;
};

void add_glyph(WidgetList& list, glm::vec2 corner, glm::vec2 size, int glyph, uint32_t color) {
  const auto first = static_cast<uint32_t>(list.vertices.size());
  const glm::vec2 cell(glyph % atlas_glyphs, glyph / atlas_glyphs);
  for (const glm::vec2 step : {glm::vec2(0, 0), glm::vec2(1, 0), glm::vec2(0, 1), glm::vec2(1, 1)}) {
    const glm::vec2 within = glyph == 0 ? glm::vec2(0.5F) : step;
    list.vertices.push_back({corner + step * size, (cell + within) / float{atlas_glyphs}, color});
  }
  list.indices.insert(list.indices.end(), {first, first + 1, first + 2, first + 2, first + 1, first + 3});
}

WidgetList lay_out_widgets(VkExtent2D extent, int count) {
  const glm::vec2 room = glm::max(glm::ivec2(extent.width, extent.height) - widget_size, 0);
  WidgetList list;
  for (int widget = 0; widget < count; ++widget) {
    // Overlapping windows, each a table of 8 by 25 cells.
    const int window = widget / 200;
    const glm::vec2 origin = glm::vec2(gfx::hash(window, 0), gfx::hash(window, 1)) * room * glm::vec2(0.77F, 0.57F);
    const glm::ivec2 corner = glm::ivec2(origin) + glm::ivec2(widget % 8, widget % 200 / 8) * widget_size;
    const auto shade = static_cast<uint32_t>(gfx::hash(window, widget % 2, 2) * 0xFFFFFF);
    add_glyph(list, corner, widget_size, 0, 0xD0000000U | (shade & 0x7F7F7FU));
    for (int letter = 0; letter < glyphs_per_widget; ++letter) {
      const int glyph = 1 + static_cast<int>(gfx::hash(widget, letter, 3) * 255);
      add_glyph(list, corner + glm::ivec2(4 + (glyph_pixels * letter), 5), glm::vec2(glyph_pixels), glyph, ~0U);
    }
    // The text is a little too long for its cell, so the scissor has work to do.
    list.scissors.push_back({{corner.x, corner.y}, {widget_size.x - 1, widget_size.y - 1}});
  }
  return list;
}

glm::vec4 atlas_texel(glm::vec2 uv) {
  const glm::ivec2 texel(uv * float{atlas_glyphs * glyph_pixels});
  const bool solid = texel.x < glyph_pixels && texel.y < glyph_pixels;
  const bool margin = texel.x % glyph_pixels == glyph_pixels - 1;
  const float ink = margin ? 0.0F : (3 * gfx::hash(texel.x, texel.y / 2)) - 1.2F;
  return {1, 1, 1, solid ? 1.0F : ink};
}

Frame widget_frame(gfx::Device& device, VkExtent2D extent, int count) {
  const gfx::Image atlas = gfx::make_texture(device, gfx::paint(atlas_glyphs * glyph_pixels, atlas_texel));
  VkSamplerCreateInfo bilinear = gfx::trilinear(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);
  bilinear.maxLod = 0;
  const gfx::DescriptorSet set =
      gfx::make_set(device, {gfx::sampled_image(atlas, gfx::make_sampler(device, bilinear))});

  const WidgetList list = lay_out_widgets(extent, count);
  const gfx::Buffer vertices = gfx::make_buffer(device, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT, list.vertices);
  const gfx::Buffer indices = gfx::make_buffer(device, VK_BUFFER_USAGE_INDEX_BUFFER_BIT, list.indices);
  const gfx::VertexLayout vertex_layout{sizeof(WidgetVertex),
                                        {{VK_FORMAT_R32G32_SFLOAT, offsetof(WidgetVertex, position)},
                                         {VK_FORMAT_R32G32_SFLOAT, offsetof(WidgetVertex, uv)},
                                         {VK_FORMAT_R8G8B8A8_UNORM, offsetof(WidgetVertex, color)}}};

  const gfx::Pass pass{.color = gfx::make_color_target(device, extent)};
  const gfx::Layout layout(device, {set}, sizeof(glm::vec2));
  const gfx::GraphicsProgram program(device, layout, pass,
                                     {.vertex_shader = widget_vert,
                                      .fragment_shader = tinted_texture_frag,
                                      .vertices = vertex_layout,
                                      .blend = gfx::Blend::alpha});

  return single_pass_frame(device, pass, [=, scissors = list.scissors](VkCommandBuffer commands) {
    const VkDeviceSize offset = 0;
    program.bind(commands);
    layout.bind(commands, 0, set);
    layout.push(commands, 2.0F / glm::vec2(extent.width, extent.height));
    vkCmdBindVertexBuffers(commands, 0, 1, &vertices.handle, &offset);
    vkCmdBindIndexBuffer(commands, indices.handle, 0, VK_INDEX_TYPE_UINT32);
    for (uint32_t widget = 0; widget < scissors.size(); ++widget) {
      vkCmdSetScissorWithCount(commands, 1, &scissors[widget]);
      vkCmdDrawIndexed(commands, indices_per_widget, 1, widget * indices_per_widget, 0, 0);
    }
  });
}

}  // namespace

Frame create_interface(gfx::Device& device, VkExtent2D extent) { return widget_frame(device, extent, 4000); }

Frame create_more_draws(gfx::Device& device, VkExtent2D extent) { return widget_frame(device, extent, 40'000); }

}  // namespace bench
