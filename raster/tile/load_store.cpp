// Where a tile's attachments lie, and the clears and resolves that are done while the tile is in cache.
#include <bit>

#include "raster/tile/tile.h"
#include "texel/sparse.h"
#include "texel/transfer.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

template <class Visit>
void for_each_attachment(uint32_t mask, Visit visit) {
  for (; mask != 0; mask &= mask - 1) visit(static_cast<uint32_t>(std::countr_zero(mask)));
}

texel::Surface part_under_tile(const Tile& tile, texel::Surface surface, uint32_t layer) {
  surface.texels += layer * surface.layer_pitch_bytes + static_cast<size_t>(tile.origin_y) * surface.row_pitch_bytes +
                    static_cast<size_t>(tile.origin_x) * surface.format->element_bytes;
  surface.width = std::min<uint32_t>(surface.width - tile.origin_x, tile_size);
  surface.height = std::min<uint32_t>(surface.height - tile.origin_y, tile_size);
  surface.layers = 1;
  if (surface.sparse == nullptr) return surface;
  // No block of a 2D image is smaller than a tile.
  return texel::piece_of(surface, 0, {{}, {surface.width, surface.height}}, texel::Access::write);
}

template <class Visit>
void for_each_rendered_layer(Tile& tile, Visit visit) {
  const Framebuffer& framebuffer = tile.segment.framebuffer;
  // Downwards, to end on the layer where drawing is likely to start.
  for (uint32_t layer = framebuffer.layer_count; layer-- > 0;) {
    if (!framebuffer.renders_layer(layer) || !tile.part.has_layer(layer)) continue;
    if (layer != tile.layer) select_layer(tile, layer);
    visit();
  }
}

}  // namespace

void select_layer(Tile& tile, uint32_t layer) {
  const Segment& segment = tile.segment;
  tile.layer = layer;
  tile.coarse_order = DepthOrder::none;
  std::byte* tile_memory = tile.scratch.attachments.data();
  for_each_attachment(segment.framebuffer.present, [&](uint32_t index) {
    texel::Surface& surface = tile.surfaces[index];
    surface = part_under_tile(tile, segment.framebuffer.attachments[index].surface, layer);
    if ((segment.kept_in_tile >> index & 1U) == 0) return;
    surface.texels = tile_memory;
    surface.row_pitch_bytes = tile_row_pitch_bytes(surface.format->element_bytes);
    surface.sample_pitch_bytes = uint64_t{surface.row_pitch_bytes} * tile_size;
    tile_memory += surface.sample_pitch_bytes * surface.samples;
  });
}

void apply_deferred_clears(Tile& tile) {
  if (tile.segment.clears == 0) return;
  for_each_rendered_layer(tile, [&] {
    for_each_attachment(tile.segment.clears, [&](uint32_t index) {
      texel::fill_surface(tile.surfaces[index], 0, to_rect(tile.area), tile.segment.framebuffer.clear_elements[index]);
    });
  });
}

void apply_clear(Tile& tile, const AttachmentClear& clear) {
  const Bounds area = intersect(clear.area.moved(-tile.origin_x, -tile.origin_y), tile.area);
  for (uint32_t layer = clear.first_layer; layer < clear.first_layer + clear.layer_count; ++layer) {
    if (area.empty() || !tile.segment.framebuffer.renders_layer(layer) || !tile.part.has_layer(layer)) continue;
    select_layer(tile, layer);  // This also drops the coarse depth.
    texel::fill_surface(tile.surfaces[clear.attachment], 0, to_rect(area), clear.element);
  }
}

void resolve_attachments(Tile& tile) {
  if (tile.segment.resolves == 0) return;
  for_each_rendered_layer(tile, [&] {
    for_each_attachment(tile.segment.resolves, [&](uint32_t index) {
      const Attachment& attachment = tile.segment.framebuffer.attachments[index];
      texel::resolve_surface(tile.surfaces[index], part_under_tile(tile, attachment.resolve_surface, tile.layer), 0,
                             to_rect(tile.area), attachment.resolve_mode);
    });
  });
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL
