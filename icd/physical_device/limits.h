// The device's limits and other properties.
#pragma once

#include "icd/properties.h"

namespace tuff::icd {

inline constexpr VkSampleCountFlags supported_sample_counts =
    VK_SAMPLE_COUNT_1_BIT | VK_SAMPLE_COUNT_2_BIT | VK_SAMPLE_COUNT_4_BIT | VK_SAMPLE_COUNT_8_BIT;

const Properties& device_properties();  // Worked out on first use.

uint32_t max_image_side(VkImageType type, VkImageCreateFlags flags);
uint64_t heap_size_bytes();

// No features for a type that Tuff lacks.
VkExternalMemoryProperties external_memory_properties(VkExternalMemoryHandleTypeFlagBits type);

}  // namespace tuff::icd
