// Buffers, images, samplers and descriptor sets for tests. Buffers are mapped, and images stay in the GENERAL layout.
#pragma once

#include <cstring>
#include <vector>

#include "examples/support/bindings.h"
#include "tests/driver/harness/gpu.h"

namespace tuff::test {

using Words = std::vector<uint32_t>;

struct Buffer {
  VkBuffer handle;
  void* mapped;
  size_t size_bytes;
};

// Zeroed, and good for every use that Vulkan 1.0 has.
Buffer make_buffer(Gpu& gpu, size_t size_bytes, VkBufferUsageFlags extra_usage = 0);

template <typename T>
Buffer make_buffer(Gpu& gpu, const std::vector<T>& contents, VkBufferUsageFlags extra_usage = 0) {
  const Buffer buffer = make_buffer(gpu, contents.size() * sizeof(T), extra_usage);
  std::memcpy(buffer.mapped, contents.data(), buffer.size_bytes);
  return buffer;
}

VkDeviceAddress address_of(const Gpu& gpu, const Buffer& buffer);

// What the buffer holds now, without waiting.
template <typename T>
std::vector<T> peek(const Buffer& buffer) {
  const auto* first = static_cast<const T*>(buffer.mapped);
  return {first, first + buffer.size_bytes / sizeof(T)};
}

template <typename T>
std::vector<T> read(Gpu& gpu, const Buffer& buffer) {
  gpu.finish();
  return peek<T>(buffer);
}

struct ImageShape {
  VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;
  VkExtent3D extent{1, 1, 1};
  uint32_t levels = 1;
  uint32_t layers = 1;
  VkImageViewType view_type = VK_IMAGE_VIEW_TYPE_2D;
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  VkImageUsageFlags usage = VK_IMAGE_USAGE_SAMPLED_BIT;  // Transfers are always allowed.
  VkImageCreateFlags flags = 0;
};

struct Image {
  VkImage handle;
  VkImageView view;  // Of every level, layer and aspect.
  ImageShape shape;
};

// One level, with all its layers. With no aspect, it is the format's only one.
struct ImagePart {
  uint32_t level = 0;
  VkImageAspectFlags aspect = 0;
};

VkImageAspectFlags aspects_of(VkFormat format);
VkImageSubresourceRange whole_range(const ImageShape& shape);
VkBufferImageCopy copy_region(const ImageShape& shape, ImagePart part = {});

Image make_image(Gpu& gpu, const ImageShape& shape);
VkImageView make_view(Gpu& gpu, VkImage image, const ImageShape& shape);
void change_layout(Gpu& gpu, VkImage image, const ImageShape& shape, VkImageLayout from, VkImageLayout to);
void upload(Gpu& gpu, const Image& image, const Buffer& texels, ImagePart part);
Buffer download(Gpu& gpu, const Image& image, size_t texel_bytes, ImagePart part);

template <typename T>
void write(Gpu& gpu, const Image& image, const std::vector<T>& texels, ImagePart part = {}) {
  upload(gpu, image, make_buffer(gpu, texels), part);
}

template <typename Texel>
std::vector<Texel> read(Gpu& gpu, const Image& image, ImagePart part = {}) {
  return read<Texel>(gpu, download(gpu, image, sizeof(Texel), part));
}

struct SamplerShape {
  VkFilter filter = VK_FILTER_NEAREST;
  VkSamplerMipmapMode mipmap = VK_SAMPLER_MIPMAP_MODE_NEAREST;
  VkSamplerAddressMode address = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;  // The border is opaque white.
  VkCompareOp compare = VK_COMPARE_OP_NEVER;                             // NEVER turns comparing off.
};

VkSampler make_sampler(Gpu& gpu, const SamplerShape& shape = {});

using Descriptor = gfx::Binding;

Descriptor storage(const Buffer& buffer, VkDeviceSize offset = 0, VkDeviceSize range = VK_WHOLE_SIZE);
Descriptor storage(const Image& image);
Descriptor uniform(const Buffer& buffer);
inline Descriptor unwritten(VkDescriptorType type) { return {.type = type, .is_written = false}; }
Descriptor sampled(const Image& image, VkSampler sampler);

constexpr VkPushConstantRange push_range{VK_SHADER_STAGE_ALL, 0, 128};

// Set 0, with the descriptors at bindings 0, 1, 2 and so on, and `push_range`.
struct Bindings {
  VkDescriptorSetLayout set_layout;
  VkPipelineLayout layout;
  VkDescriptorSet set;
};

Bindings make_bindings(Gpu& gpu, const std::vector<Descriptor>& descriptors = {});
void bind_set(VkCommandBuffer commands, VkPipelineBindPoint point, const Bindings& bindings, const Words& offsets = {});

template <typename T>
void push(VkCommandBuffer commands, const Bindings& bindings, const T& value, uint32_t offset = 0) {
  vkCmdPushConstants(commands, bindings.layout, push_range.stageFlags, offset, sizeof(T), &value);
}

}  // namespace tuff::test
