#include "bench/sweep/patterns.h"

#include <bit>
#include <cstring>
#include <glm/gtc/packing.hpp>
#include <glm/packing.hpp>
#include <stdexcept>

#include "bench/textures.h"

namespace bench {
namespace {

template <class Value>
void append(std::vector<uint8_t>& bytes, const Value& value, size_t count = sizeof(Value)) {
  bytes.resize(bytes.size() + count);
  std::memcpy(&bytes[bytes.size() - count], &value, count);
}

std::vector<uint8_t> paint_level(VkFormat format, VkExtent3D extent, uint32_t layers) {
  const auto wave = [](uint32_t index, uint32_t size, float turns) {
    return std::sin((static_cast<float>(index) + 0.5F) / static_cast<float>(size) * turns * gfx::full_turn);
  };
  std::vector<uint8_t> bytes;
  const uint32_t slices = extent.depth * layers;
  for (uint32_t row = 0; row < extent.height * slices; ++row) {
    const float down = wave(row % extent.height, extent.height, 2);
    const float deep = wave(row / extent.height, slices, 1);
    for (uint32_t column = 0; column < extent.width; ++column) {
      const float across = wave(column, extent.width, 3);
      append_texel(bytes, format, 0.5F + (0.2F * glm::vec4(across + down, down - deep, deep + across, across * down)));
    }
  }
  return bytes;
}

VkImageCreateInfo describe_pattern(const Pattern& pattern, VkImageUsageFlags usage) {
  const bool is_1d = pattern.type == VK_IMAGE_VIEW_TYPE_1D;
  const bool is_3d = pattern.type == VK_IMAGE_VIEW_TYPE_3D;
  const bool is_cube = pattern.type == VK_IMAGE_VIEW_TYPE_CUBE;
  const VkImageType flat_type = is_1d ? VK_IMAGE_TYPE_1D : VK_IMAGE_TYPE_2D;
  return {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
          .flags = is_cube ? VkImageCreateFlags{VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT} : 0,
          .imageType = is_3d ? VK_IMAGE_TYPE_3D : flat_type,
          .format = pattern.format,
          .extent = {pattern.size, is_1d ? 1 : pattern.size, is_3d ? pattern.size : 1},
          .mipLevels = pattern.has_levels ? static_cast<uint32_t>(std::bit_width(pattern.size)) : 1,
          .arrayLayers = is_cube || pattern.type == VK_IMAGE_VIEW_TYPE_2D_ARRAY ? 6U : 1U,
          .samples = VK_SAMPLE_COUNT_1_BIT,
          .usage = usage};
}

}  // namespace

void append_texel(std::vector<uint8_t>& bytes, VkFormat format, glm::vec4 color) {
  switch (format) {
    case VK_FORMAT_R8_UNORM:
      return append(bytes, glm::packUnorm4x8(color), 1);
    case VK_FORMAT_R8G8_UNORM:
      return append(bytes, glm::packUnorm4x8(color), 2);
    case VK_FORMAT_R8G8B8A8_UNORM:
    case VK_FORMAT_R8G8B8A8_SRGB:
    case VK_FORMAT_B8G8R8A8_UNORM:
    case VK_FORMAT_R8G8B8A8_UINT:
      return append(bytes, glm::packUnorm4x8(color));
    case VK_FORMAT_R8G8_SNORM:
      return append(bytes, glm::packSnorm4x8(color), 2);
    case VK_FORMAT_R8G8B8A8_SNORM:
      return append(bytes, glm::packSnorm4x8(color));
    case VK_FORMAT_R16_UNORM:
    case VK_FORMAT_D16_UNORM:
      return append(bytes, glm::packUnorm4x16(color), 2);
    case VK_FORMAT_R16G16_UNORM:
      return append(bytes, glm::packUnorm4x16(color), 4);
    case VK_FORMAT_R16G16B16A16_UNORM:
      return append(bytes, glm::packUnorm4x16(color));
    case VK_FORMAT_R16G16_SNORM:
      return append(bytes, glm::packSnorm4x16(color), 4);
    case VK_FORMAT_R16_SFLOAT:
      return append(bytes, glm::packHalf4x16(color), 2);
    case VK_FORMAT_R16G16_SFLOAT:
      return append(bytes, glm::packHalf4x16(color), 4);
    case VK_FORMAT_R16G16B16A16_SFLOAT:
      return append(bytes, glm::packHalf4x16(color));
    case VK_FORMAT_R32_SFLOAT:
    case VK_FORMAT_D32_SFLOAT:
      return append(bytes, color, 4);
    case VK_FORMAT_R32G32_SFLOAT:
      return append(bytes, color, 8);
    case VK_FORMAT_R32G32B32A32_SFLOAT:
      return append(bytes, color);
    case VK_FORMAT_X8_D24_UNORM_PACK32:
      return append(bytes, static_cast<uint32_t>(color.r * 0xFFFFFF));
    case VK_FORMAT_B5G6R5_UNORM_PACK16:
      return append(bytes, glm::packUnorm1x5_1x6_1x5(glm::vec3(color)));
    case VK_FORMAT_B4G4R4A4_UNORM_PACK16:
      return append(bytes, glm::packUnorm4x4(color));
    case VK_FORMAT_A2B10G10R10_UNORM_PACK32:
      return append(bytes, glm::packUnorm3x10_1x2(color));
    case VK_FORMAT_B10G11R11_UFLOAT_PACK32:
      return append(bytes, glm::packF2x11_1x10(glm::vec3(color)));
    case VK_FORMAT_E5B9G9R9_UFLOAT_PACK32:
      return append(bytes, glm::packF3x9_E1x5(glm::vec3(color)));
    default:
      throw std::runtime_error("the sweep cannot paint format " + std::to_string(format));
  }
}

gfx::Image make_pattern(gfx::Device& device, const Pattern& pattern, VkImageUsageFlags more_usage) {
  if (pattern.format >= VK_FORMAT_BC1_RGB_UNORM_BLOCK) return compressed_blotches(device, 1, pattern.format);
  const bool is_depth = pattern.format >= VK_FORMAT_D16_UNORM;
  const VkImageCreateInfo info =
      describe_pattern(pattern, VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | more_usage |
                                    (is_depth ? VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT : 0));
  gfx::Image image{.handle = device.create(info, vkCreateImage, vkDestroyImage, "vkCreateImage"),
                   .info = {.extent = {info.extent.width, info.extent.height},
                            .format = info.format,
                            .usage = info.usage,
                            .levels = info.mipLevels,
                            .is_cube = info.arrayLayers == 6}};  // So that barriers cover every layer.
  VkMemoryRequirements requirements{};
  vkGetImageMemoryRequirements(device.handle(), image.handle, &requirements);
  gfx::check(vkBindImageMemory(device.handle(), image.handle, device.allocate(requirements, 0), 0),
             "vkBindImageMemory");
  const VkImageAspectFlags aspect = is_depth ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_COLOR_BIT;
  const VkImageViewCreateInfo view{.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                   .image = image.handle,
                                   .viewType = pattern.type,
                                   .format = info.format,
                                   .subresourceRange = {aspect, 0, info.mipLevels, 0, info.arrayLayers}};
  image.view = device.create(view, vkCreateImageView, vkDestroyImageView, "vkCreateImageView");

  const gfx::Device::Scope scope(device);
  device.run([&](VkCommandBuffer commands) {
    gfx::transition(commands, image, gfx::Use::none, gfx::Use::copy_target);
    for (uint32_t level = 0; level < info.mipLevels; ++level) {
      const auto shrink = [&](uint32_t size) { return std::max(size >> level, 1U); };
      const VkBufferImageCopy copy{
          .imageSubresource = {aspect, level, 0, info.arrayLayers},
          .imageExtent = {shrink(info.extent.width), shrink(info.extent.height), shrink(info.extent.depth)}};
      const gfx::Buffer staging = gfx::make_buffer(device, VK_BUFFER_USAGE_TRANSFER_SRC_BIT,
                                                   paint_level(info.format, copy.imageExtent, info.arrayLayers));
      vkCmdCopyBufferToImage(commands, staging.handle, image.handle, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1, &copy);
    }
    gfx::transition(commands, image, gfx::Use::copy_target, gfx::Use::sampled);
  });
  return image;
}

}  // namespace bench
