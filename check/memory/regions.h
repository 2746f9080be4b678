// The bytes behind the parts of images that commands and shaders name. Sparse images have none here.
#pragma once

#include <functional>

#include "base/abi/inspection.h"
#include "check/command.h"
#include "texel/image.h"

namespace tuff::check {

using VisitBytes = std::function<void(std::span<std::byte>)>;

// `area` is in elements. Rows that follow one another come as one range, padding and all, if `joins_rows`.
void for_each_range(const texel::Surface& surface, VkRect2D area, uint32_t first_layer, uint32_t layer_count,
                    bool joins_rows, const VisitBytes& visit);
void for_each_range(const texel::Image& image, const VkImageSubresourceLayers& layers, VkOffset3D offset,
                    VkExtent3D extent, bool joins_rows, const VisitBytes& visit);
void for_each_range(const texel::Image& image, const VkImageSubresourceRange& range, const VisitBytes& visit);
// Of the buffer's side of a copy, whose extent is in the image's texels.
void for_each_range(const texel::Image& image, const VkBufferImageCopy& region, std::byte* memory, uint64_t size_bytes,
                    const VisitBytes& visit);

// For Inspection::image_access: an element that the lane certainly touches, or nothing.
Bytes find_texel(const base::DeviceTables& tables, const base::InspectCall& call, uint32_t lane);

}  // namespace tuff::check
