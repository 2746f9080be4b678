// Tells what happens to the pixel that TUFF_PIXEL names, a line for each step.
#pragma once

#include "base/abi/inspection.h"
#include "check/command.h"
#include "raster/fragment_watcher.h"
#include "raster/pass.h"

namespace tuff::check {

VkOffset2D pixel_of(const raster::FragmentEvent& event, uint32_t lane);
const std::byte* element_of(const raster::FragmentEvent& event, uint32_t attachment, uint32_t lane);

void tell_of_pass(const Command& command, const raster::Pass& pass);
void tell_of_fragment(const Command& command, const raster::Draw& draw, const raster::FragmentEvent& event,
                      uint32_t lane);
void tell_of_assignment(const Command& command, const shader_store::Shader& shader, const base::InspectCall& call,
                        uint32_t lane);

}  // namespace tuff::check
