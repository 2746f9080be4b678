#include "examples/support/resources.h"

#include <algorithm>
#include <bit>
#include <cstring>

namespace gfx {
namespace {

struct Access {
  VkImageLayout layout;
  VkPipelineStageFlags2 stages;
  VkAccessFlags2 mask;
};

Access access_for(Use use) {
  switch (use) {
    case Use::color_target:
      return {VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL, VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT,
              VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT | VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT};
    case Use::depth_target:
      return {VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
              VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT,
              VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT | VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT};
    case Use::sampled:
      return {VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
              VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT | VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT,
              VK_ACCESS_2_SHADER_READ_BIT};
    case Use::storage:
      return {VK_IMAGE_LAYOUT_GENERAL, VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT, VK_ACCESS_2_SHADER_WRITE_BIT};
    case Use::copy_source:
      return {VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, VK_PIPELINE_STAGE_2_TRANSFER_BIT, VK_ACCESS_2_TRANSFER_READ_BIT};
    case Use::copy_target:
      return {VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, VK_PIPELINE_STAGE_2_TRANSFER_BIT, VK_ACCESS_2_TRANSFER_WRITE_BIT};
    case Use::none:
      break;
  }
  return {VK_IMAGE_LAYOUT_UNDEFINED, VK_PIPELINE_STAGE_2_NONE, VK_ACCESS_2_NONE};
}

VkImageSubresourceRange all_levels(const ImageInfo& info) {
  const bool depth = (info.usage & VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT) != 0;
  VkImageAspectFlags aspect = depth ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_COLOR_BIT;
  if (info.format == depth_stencil_format) aspect |= VK_IMAGE_ASPECT_STENCIL_BIT;
  return {aspect, 0, info.levels, 0, info.is_cube ? 6U : 1U};
}

void transition_range(VkCommandBuffer commands, VkImage image, const VkImageSubresourceRange& range, Use from, Use to) {
  const Access before = access_for(from);
  const Access after = access_for(to);
  const VkImageMemoryBarrier2 barrier{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2,
                                      .srcStageMask = before.stages,
                                      .srcAccessMask = before.mask,
                                      .dstStageMask = after.stages,
                                      .dstAccessMask = after.mask,
                                      .oldLayout = before.layout,
                                      .newLayout = after.layout,
                                      .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                      .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                      .image = image,
                                      .subresourceRange = range};
  const VkDependencyInfo dependency{
      .sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .imageMemoryBarrierCount = 1, .pImageMemoryBarriers = &barrier};
  vkCmdPipelineBarrier2(commands, &dependency);
}

void publish_writes(VkCommandBuffer commands, Use writer) {
  const Access written = access_for(writer);
  const VkMemoryBarrier2 barrier{
      .sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER_2,
      .srcStageMask = written.stages,
      .srcAccessMask = written.mask,
      .dstStageMask = VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT | VK_PIPELINE_STAGE_2_HOST_BIT,
      .dstAccessMask = VK_ACCESS_2_SHADER_READ_BIT | VK_ACCESS_2_SHADER_WRITE_BIT | VK_ACCESS_2_HOST_READ_BIT};
  const VkDependencyInfo dependency{
      .sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .memoryBarrierCount = 1, .pMemoryBarriers = &barrier};
  vkCmdPipelineBarrier2(commands, &dependency);
}

VkBufferImageCopy level_copy(VkExtent2D extent, uint32_t level, uint32_t face = 0) {
  return {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level, face, 1},
          .imageExtent = {std::max(extent.width >> level, 1U), std::max(extent.height >> level, 1U), 1}};
}

VkOffset3D far_corner(VkExtent2D extent, uint32_t level) {
  return {static_cast<int32_t>(std::max(extent.width >> level, 1U)),
          static_cast<int32_t>(std::max(extent.height >> level, 1U)), 1};
}

// Takes every level from Use::copy_target to Use::copy_source, filling each from the one above.
void generate_mips(VkCommandBuffer commands, const Image& image) {
  for (uint32_t level = 0; level < image.info.levels; ++level) {
    if (level > 0) {
      const VkImageBlit blit{.srcSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level - 1, 0, 1},
                             .srcOffsets = {{}, far_corner(image.info.extent, level - 1)},
                             .dstSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level, 0, 1},
                             .dstOffsets = {{}, far_corner(image.info.extent, level)}};
      vkCmdBlitImage(commands, image.handle, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, image.handle,
                     VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1, &blit, VK_FILTER_LINEAR);
    }
    transition_range(commands, image.handle, {VK_IMAGE_ASPECT_COLOR_BIT, level, 1, 0, 1}, Use::copy_target,
                     Use::copy_source);
  }
}

}  // namespace

Buffer make_buffer(Device& device, VkBufferUsageFlags usage, size_t size_bytes, const void* contents) {
  const VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size_bytes, .usage = usage};
  Buffer buffer{device.create(info, vkCreateBuffer, vkDestroyBuffer, "vkCreateBuffer")};
  VkMemoryRequirements requirements{};
  vkGetBufferMemoryRequirements(device.handle(), buffer.handle, &requirements);
  VkDeviceMemory memory =
      device.allocate(requirements, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
  check(vkBindBufferMemory(device.handle(), buffer.handle, memory, device.binding_offset(requirements)),
        "vkBindBufferMemory");
  check(vkMapMemory(device.handle(), memory, device.binding_offset(requirements), VK_WHOLE_SIZE, 0, &buffer.data),
        "vkMapMemory");
  if (contents != nullptr) std::memcpy(buffer.data, contents, size_bytes);
  return buffer;
}

VkImage make_bound_image(Device& device, const VkImageCreateInfo& info) {
  VkImage image = device.create(info, vkCreateImage, vkDestroyImage, "vkCreateImage");
  VkMemoryRequirements requirements{};
  vkGetImageMemoryRequirements(device.handle(), image, &requirements);
  VkDeviceMemory memory = device.allocate(requirements, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
  check(vkBindImageMemory(device.handle(), image, memory, device.binding_offset(requirements)), "vkBindImageMemory");
  return image;
}

Image make_image(Device& device, const ImageInfo& info) {
  const VkImageCreateInfo image_info{
      .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
      .flags = info.is_cube ? VkImageCreateFlags{VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT} : 0,
      .imageType = VK_IMAGE_TYPE_2D,
      .format = info.format,
      .extent = {info.extent.width, info.extent.height, 1},
      .mipLevels = info.levels,
      .arrayLayers = all_levels(info).layerCount,
      .samples = info.samples,
      .tiling = VK_IMAGE_TILING_OPTIMAL,
      .usage = info.usage};
  VkImage image = make_bound_image(device, image_info);
  const VkImageViewCreateInfo view{.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                   .image = image,
                                   .viewType = info.is_cube ? VK_IMAGE_VIEW_TYPE_CUBE : VK_IMAGE_VIEW_TYPE_2D,
                                   .format = info.format,
                                   .subresourceRange = all_levels(info)};
  return {image, device.create(view, vkCreateImageView, vkDestroyImageView, "vkCreateImageView"), info};
}

Image make_color_target(Device& device, VkExtent2D extent) {
  return make_image(device, {.extent = extent,
                             .format = VK_FORMAT_R8G8B8A8_UNORM,
                             .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT});
}

Image make_depth_target(Device& device, VkExtent2D extent, VkSampleCountFlagBits samples) {
  return make_image(device, {extent, depth_format, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, samples});
}

Image make_texture(Device& device, const Picture& picture, VkFormat format) {
  const Image image = make_image(
      device, {.extent = {picture.width, picture.height},
               .format = format,
               .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
               .levels = static_cast<uint32_t>(std::bit_width(std::max(picture.width, picture.height)))});
  const Device::Scope scope(device);
  const Buffer staging = make_buffer(device, VK_BUFFER_USAGE_TRANSFER_SRC_BIT, picture.rgba);
  device.run([&](VkCommandBuffer commands) {
    upload_with_mips(commands, staging, image);
    transition(commands, image, Use::copy_source, Use::sampled);
  });
  return image;
}

Image make_texture(Device& device, const ImageInfo& info,
                   const std::function<std::vector<uint8_t>(uint32_t level, uint32_t face)>& contents) {
  const Image image = make_image(device, info);
  const Device::Scope scope(device);
  device.run([&](VkCommandBuffer commands) {
    transition(commands, image, Use::none, Use::copy_target);
    for (uint32_t level = 0; level < info.levels; ++level) {
      for (uint32_t face = 0; face < all_levels(info).layerCount; ++face) {
        const Buffer staging = make_buffer(device, VK_BUFFER_USAGE_TRANSFER_SRC_BIT, contents(level, face));
        const VkBufferImageCopy copy = level_copy(info.extent, level, face);
        vkCmdCopyBufferToImage(commands, staging.handle, image.handle, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1, &copy);
      }
    }
    transition(commands, image, Use::copy_target, Use::sampled);
  });
  return image;
}

void upload_with_mips(VkCommandBuffer commands, const Buffer& texels, const Image& image) {
  transition(commands, image, Use::none, Use::copy_target);
  const VkBufferImageCopy copy = level_copy(image.info.extent, 0);
  vkCmdCopyBufferToImage(commands, texels.handle, image.handle, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1, &copy);
  generate_mips(commands, image);
}

void download(VkCommandBuffer commands, const Image& image, const Buffer& texels, uint32_t level) {
  const VkBufferImageCopy copy = level_copy(image.info.extent, level);
  vkCmdCopyImageToBuffer(commands, image.handle, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, texels.handle, 1, &copy);
  publish_writes(commands, Use::copy_target);
}

VkSamplerCreateInfo trilinear(VkSamplerAddressMode address_mode) {
  return {.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
          .magFilter = VK_FILTER_LINEAR,
          .minFilter = VK_FILTER_LINEAR,
          .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR,
          .addressModeU = address_mode,
          .addressModeV = address_mode,
          .addressModeW = address_mode,
          .maxLod = VK_LOD_CLAMP_NONE};
}

VkSampler make_sampler(Device& device, const VkSamplerCreateInfo& info) {
  return device.create(info, vkCreateSampler, vkDestroySampler, "vkCreateSampler");
}

void transition(VkCommandBuffer commands, const Image& image, Use from, Use to) {
  transition_range(commands, image.handle, all_levels(image.info), from, to);
}

void finish_compute_writes(VkCommandBuffer commands) { publish_writes(commands, Use::storage); }

Picture read_picture(Device& device, const Image& image, Use last_use) {
  Picture picture = Picture::blank(image.info.extent.width, image.info.extent.height);
  const Device::Scope scope(device);
  const Buffer staging = make_buffer(device, VK_BUFFER_USAGE_TRANSFER_DST_BIT, picture.rgba.size());
  device.run([&](VkCommandBuffer commands) {
    transition(commands, image, last_use, Use::copy_source);
    download(commands, image, staging);
  });
  std::memcpy(picture.rgba.data(), staging.data, picture.rgba.size());
  return picture;
}

}  // namespace gfx
