// Buffers, images and samplers, and the barriers and copies that go with them. The device owns them all.
#pragma once

#include <vector>

#include "examples/support/device.h"
#include "examples/support/picture.h"

namespace gfx {

// Always mapped, and coherent with the host.
struct Buffer {
  VkBuffer handle = VK_NULL_HANDLE;
  void* data = nullptr;
};

// Copies `contents` in, unless it is null.
Buffer make_buffer(Device& device, VkBufferUsageFlags usage, size_t size_bytes, const void* contents = nullptr);

template <typename Element>
Buffer make_buffer(Device& device, VkBufferUsageFlags usage, const std::vector<Element>& elements) {
  return make_buffer(device, usage, elements.size() * sizeof(Element), elements.data());
}

struct ImageInfo {
  VkExtent2D extent{};
  VkFormat format = VK_FORMAT_UNDEFINED;
  VkImageUsageFlags usage = 0;
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  uint32_t levels = 1;
  bool is_cube = false;
};

struct Image {
  VkImage handle = VK_NULL_HANDLE;
  VkImageView view = VK_NULL_HANDLE;
  ImageInfo info;
};

Image make_image(Device& device, const ImageInfo& info);
// Of any kind, with memory and no view.
VkImage make_bound_image(Device& device, const VkImageCreateInfo& info);

// An RGBA8 attachment that read_picture() can read.
Image make_color_target(Device& device, VkExtent2D extent);

constexpr VkFormat depth_format = VK_FORMAT_D32_SFLOAT;
constexpr VkFormat depth_stencil_format = VK_FORMAT_D32_SFLOAT_S8_UINT;
Image make_depth_target(Device& device, VkExtent2D extent, VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT);

// Uploads the picture and blits its mip chain. The result is ready for Use::sampled.
Image make_texture(Device& device, const Picture& picture, VkFormat format = VK_FORMAT_R8G8B8A8_UNORM);

// Fills each level of each face from `contents`, which gives its texels or blocks. The result is ready for
// Use::sampled.
Image make_texture(Device& device, const ImageInfo& info,
                   const std::function<std::vector<uint8_t>(uint32_t level, uint32_t face)>& contents);

// Copies `texels` into the top level and blits the others from it. Leaves the image in Use::copy_source.
void upload_with_mips(VkCommandBuffer commands, const Buffer& texels, const Image& image);

// The image is in Use::copy_source. The host may read `texels` once the commands are done.
void download(VkCommandBuffer commands, const Image& image, const Buffer& texels, uint32_t level = 0);

// A trilinear sampler. Change what differs, then pass it to make_sampler().
VkSamplerCreateInfo trilinear(VkSamplerAddressMode address_mode = VK_SAMPLER_ADDRESS_MODE_REPEAT);
VkSampler make_sampler(Device& device, const VkSamplerCreateInfo& info = trilinear());

// What an image is being used for. Each use implies a layout, pipeline stages and accesses.
enum class Use : uint8_t { none, color_target, depth_target, sampled, storage, copy_source, copy_target };

// A barrier on every level of the image. From Use::none the contents are dropped.
void transition(VkCommandBuffer commands, const Image& image, Use from, Use to);

// Makes what compute shaders wrote to buffers visible to later dispatches and to the host.
void finish_compute_writes(VkCommandBuffer commands);

// Reads an RGBA8 image whose last use was `last_use`. Afterwards its use is Use::copy_source.
Picture read_picture(Device& device, const Image& image, Use last_use);

}  // namespace gfx
