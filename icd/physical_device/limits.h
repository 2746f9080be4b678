// The device's limits and other properties.
#pragma once

#include <optional>
#include "icd/properties.h"

namespace tuff::icd {

inline constexpr VkSampleCountFlags supported_sample_counts =
    VK_SAMPLE_COUNT_1_BIT | VK_SAMPLE_COUNT_2_BIT | VK_SAMPLE_COUNT_4_BIT | VK_SAMPLE_COUNT_8_BIT;

inline constexpr uint64_t max_sparse_bytes = uint64_t{1} << 39;  // Of one resource.

const Properties& own_properties();     // Worked out on first use.
const Properties& device_properties();  // Those that are offered.

uint32_t max_image_side(VkImageType type, VkImageCreateFlags flags);
uint64_t heap_size_bytes();

// Nothing if there can be no such image.
std::optional<VkImageFormatProperties> image_format_properties(const VkPhysicalDeviceImageFormatInfo2& info);
// No features for a type that Tuff lacks.
VkExternalMemoryProperties external_memory_properties(VkExternalMemoryHandleTypeFlagBits type);

}  // namespace tuff::icd
