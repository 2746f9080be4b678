// Reads the fixed-function state of a graphics pipeline, in the four parts that pipeline libraries split it into.
#pragma once

#include "base/values/result.h"
#include "cmdbuf/record/pipeline_state.h"

namespace tuff::icd {

using LibraryParts = VkGraphicsPipelineLibraryFlagsEXT;
inline constexpr LibraryParts vertex_input_part = VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT;
inline constexpr LibraryParts pre_rasterization_part = VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT;
inline constexpr LibraryParts fragment_shader_part = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT;
inline constexpr LibraryParts fragment_output_part = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT;
inline constexpr LibraryParts all_library_parts =
    vertex_input_part | pre_rasterization_part | fragment_shader_part | fragment_output_part;

// Adds what is static in `parts` to `state`, which holds that of the linked libraries. Gives the parts that count:
// the fragment ones do not if the pipeline always discards. Pointers that Vulkan says are ignored are never followed.
base::Result<LibraryParts> read_graphics_state(const VkGraphicsPipelineCreateInfo& info, LibraryParts parts,
                                               cmdbuf::PipelineState& state);

}  // namespace tuff::icd
