#include "raster/jobs/footprints.h"

#include <cstring>

#include "texel/transfer.h"

namespace tuff::raster {
namespace {

// Many draws differ from the one before in their push constants alone.
bool has_same_sets(const Draw& draw, const Draw* previous) {
  if (previous == nullptr) return false;
  return draw.bindings == previous->bindings ||
         std::memcmp(&draw.bindings->sets, &previous->bindings->sets, sizeof(draw.bindings->sets)) == 0;
}

void add_stage(const base::Program* program, const Draw& draw, const ShaderReach& reach, base::Footprint& footprint) {
  if (program != nullptr) reach(*program, *draw.bindings, footprint);
}

}  // namespace

void add_geometry_footprint(std::span<const PlannedDraw> draws, const ShaderReach& reach, base::Footprint& footprint) {
  const Draw* previous = nullptr;
  for (const PlannedDraw& planned : draws) {
    const Draw& draw = planned.draw;
    const GraphicsPrograms& programs = draw.programs;
    footprint.read({draw.indices.data, draw.indices.size_bytes});
    if (draw.vertex_buffers != nullptr && (previous == nullptr || draw.vertex_buffers != previous->vertex_buffers)) {
      for (const BufferRange& buffer : *draw.vertex_buffers) footprint.read({buffer.data, buffer.size_bytes});
    }
    if (!has_same_sets(draw, previous) || programs != previous->programs) {
      for (const base::Program* stage :
           {programs.vertex, programs.control, programs.evaluation, programs.geometry, programs.task, programs.mesh})
        add_stage(stage, draw, reach, footprint);
    }
    previous = &draw;
  }
}

void add_feedback_footprint(std::span<const PlannedDraw> draws, base::Footprint& footprint) {
  for (const PlannedDraw& planned : draws) {
    if (planned.draw.feedback == nullptr) continue;
    for (const FeedbackBuffer& buffer : *planned.draw.feedback) footprint.write({buffer.data, buffer.size_bytes});
  }
}

void add_tile_footprint(const Segment& segment, const ShaderReach& reach, base::Footprint& footprint) {
  const Framebuffer& framebuffer = segment.framebuffer;
  const auto rendered_layers = [&](texel::Surface surface) {
    surface.layers = std::min(surface.layers, framebuffer.layer_count);
    return texel::memory_of(surface);
  };
  for (uint32_t index = 0; index < attachment_count; ++index) {
    const Attachment& attachment = framebuffer.attachments[index];
    if (framebuffer.has(index)) footprint.write(rendered_layers(attachment.surface));
    if ((segment.resolves >> index & 1U) != 0) footprint.write(rendered_layers(attachment.resolve_surface));
  }
  footprint.read(texel::memory_of(framebuffer.rate_map.surface));
  const Draw* previous = nullptr;
  for (const PlannedDraw& planned : segment.draws) {
    const Draw& draw = planned.draw;
    if (!has_same_sets(draw, previous) || draw.programs.fragment != previous->programs.fragment)
      add_stage(draw.programs.fragment, draw, reach, footprint);
    previous = &draw;
  }
}

}  // namespace tuff::raster
