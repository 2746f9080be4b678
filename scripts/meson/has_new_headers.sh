#!/bin/sh
# Usage: has_new_headers.sh PREFIX
# Succeeds if PREFIX holds Vulkan-Headers 1.4.341 or later with vk.xml, and SPIRV-Headers of about that age.

vulkan=$1/include/vulkan/vulkan_core.h
[ -f "$vulkan" ] && [ -f "$1/share/vulkan/registry/vk.xml" ] || exit 1
# The patch number has risen with every release since 1.0, so it alone orders them.
[ "$(sed -n 's/^#define VK_HEADER_VERSION \([0-9]*\)$/\1/p' "$vulkan")" -ge 341 ] || exit 1
# SPIRV-Headers states no release number, so look for a recent instruction.
grep -qs OpFmaKHR "$1/include/spirv/unified1/spirv.hpp11"
