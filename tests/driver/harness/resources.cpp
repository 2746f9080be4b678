#include "tests/driver/harness/resources.h"

#include <algorithm>

namespace tuff::test {

Buffer make_buffer(Gpu& gpu, size_t size_bytes, VkBufferUsageFlags extra_usage) {
  constexpr VkBufferUsageFlags every_core_use = (VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT << 1) - 1;
  const auto [handle, mapped] = gfx::make_buffer(gpu.owner(), every_core_use | extra_usage, size_bytes);
  std::memset(mapped, 0, size_bytes);
  return {handle, mapped, size_bytes};
}

VkDeviceAddress address_of(const Gpu& gpu, const Buffer& buffer) {
  const VkBufferDeviceAddressInfo info{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, buffer.handle};
  return vkGetBufferDeviceAddress(gpu.device, &info);
}

VkImageAspectFlags aspects_of(VkFormat format) {
  if (format < VK_FORMAT_D16_UNORM || format > VK_FORMAT_D32_SFLOAT_S8_UINT) return VK_IMAGE_ASPECT_COLOR_BIT;
  if (format == VK_FORMAT_S8_UINT) return VK_IMAGE_ASPECT_STENCIL_BIT;
  return VK_IMAGE_ASPECT_DEPTH_BIT | (format > VK_FORMAT_S8_UINT ? VK_IMAGE_ASPECT_STENCIL_BIT : 0);
}

VkImageSubresourceRange whole_range(const ImageShape& shape) {
  return {aspects_of(shape.format), 0, shape.levels, 0, shape.layers};
}

VkBufferImageCopy copy_region(const ImageShape& shape, ImagePart part) {
  const auto shrink = [&](uint32_t size) { return std::max(size >> part.level, 1U); };
  return {.imageSubresource = {part.aspect != 0 ? part.aspect : aspects_of(shape.format), part.level, 0, shape.layers},
          .imageExtent = {shrink(shape.extent.width), shrink(shape.extent.height), shrink(shape.extent.depth)}};
}

Image make_image(Gpu& gpu, const ImageShape& shape) {
  VkImageCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                         .flags = shape.flags,
                         .imageType = VK_IMAGE_TYPE_2D,
                         .format = shape.format,
                         .extent = shape.extent,
                         .mipLevels = shape.levels,
                         .arrayLayers = shape.layers,
                         .samples = shape.samples,
                         .usage = shape.usage | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT};
  if (shape.view_type == VK_IMAGE_VIEW_TYPE_3D) info.imageType = VK_IMAGE_TYPE_3D;
  if (shape.view_type == VK_IMAGE_VIEW_TYPE_CUBE) info.flags |= VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT;
  VkImage handle = gfx::make_bound_image(gpu.owner(), info);
  change_layout(gpu, handle, shape, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
  return {handle, make_view(gpu, handle, shape), shape};
}

VkImageView make_view(Gpu& gpu, VkImage image, const ImageShape& shape) {
  return gpu.create(vkCreateImageView, vkDestroyImageView,
                    {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                     nullptr,
                     0,
                     image,
                     shape.view_type,
                     shape.format,
                     {},
                     whole_range(shape)});
}

void change_layout(Gpu& gpu, VkImage image, const ImageShape& shape, VkImageLayout from, VkImageLayout to) {
  const VkImageMemoryBarrier barrier{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                     .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                                     .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
                                     .oldLayout = from,
                                     .newLayout = to,
                                     .image = image,
                                     .subresourceRange = whole_range(shape)};
  vkCmdPipelineBarrier(gpu.commands(), VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0,
                       nullptr, 0, nullptr, 1, &barrier);
}

void upload(Gpu& gpu, const Image& image, const Buffer& texels, ImagePart part) {
  const VkBufferImageCopy region = copy_region(image.shape, part);
  vkCmdCopyBufferToImage(gpu.commands(), texels.handle, image.handle, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
  gpu.barrier();
}

Buffer download(Gpu& gpu, const Image& image, size_t texel_bytes, ImagePart part) {
  const VkBufferImageCopy region = copy_region(image.shape, part);
  const auto [width, height, depth] = region.imageExtent;
  const Buffer texels = make_buffer(gpu, texel_bytes * width * height * depth * image.shape.layers);
  gpu.barrier();
  vkCmdCopyImageToBuffer(gpu.commands(), image.handle, VK_IMAGE_LAYOUT_GENERAL, texels.handle, 1, &region);
  return texels;
}

VkSampler make_sampler(Gpu& gpu, const SamplerShape& shape) {
  return gpu.create(vkCreateSampler, vkDestroySampler,
                    {.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
                     .magFilter = shape.filter,
                     .minFilter = shape.filter,
                     .mipmapMode = shape.mipmap,
                     .addressModeU = shape.address,
                     .addressModeV = shape.address,
                     .addressModeW = shape.address,
                     .compareEnable = shape.compare != VK_COMPARE_OP_NEVER,
                     .compareOp = shape.compare,
                     .maxLod = VK_LOD_CLAMP_NONE,
                     .borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE});
}

Descriptor storage(const Buffer& buffer, VkDeviceSize offset, VkDeviceSize range) {
  return {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, {buffer.handle, offset, range}};
}

Descriptor storage(const Image& image) {
  return {.type = VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, .image = {VK_NULL_HANDLE, image.view, VK_IMAGE_LAYOUT_GENERAL}};
}

Descriptor uniform(const Buffer& buffer) {
  return {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, {buffer.handle, 0, VK_WHOLE_SIZE}};
}

Descriptor sampled(const Image& image, VkSampler sampler) {
  return {.type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, .image = {sampler, image.view, VK_IMAGE_LAYOUT_GENERAL}};
}

Bindings make_bindings(Gpu& gpu, const std::vector<Descriptor>& descriptors) {
  const gfx::DescriptorSet set = gfx::make_set(gpu.owner(), descriptors);
  return {set.layout, gfx::Layout(gpu.owner(), {set}, push_range.size).handle(), set.handle};
}

void bind_set(VkCommandBuffer commands, VkPipelineBindPoint point, const Bindings& bindings, const Words& offsets) {
  vkCmdBindDescriptorSets(commands, point, bindings.layout, 0, 1, &bindings.set, count_of(offsets), offsets.data());
}

}  // namespace tuff::test
