// Vulkan's Xlib structures, without Xlib.
#pragma once

#include <vulkan/vulkan_core.h>

// Xlib's header defines common words as macros, and these are the only types of it that Vulkan names.
// NOLINTBEGIN(readability-identifier-naming, bugprone-reserved-identifier)
using Display = struct _XDisplay;
using Window = unsigned long;
using VisualID = unsigned long;
// NOLINTEND(readability-identifier-naming, bugprone-reserved-identifier)

#include <vulkan/vulkan_xlib.h>
