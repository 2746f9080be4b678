// Work that no shader takes part in.
#include <bit>
#include <cstring>

#include "bench/machine_limits.h"
#include "bench/textures.h"
#include "bench/workload.h"

namespace bench {
namespace {

constexpr VkImageUsageFlags copied_both_ways =
    VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT;

size_t rgba_bytes(VkExtent2D extent) { return size_t{4} * extent.width * extent.height; }

gfx::Picture picture_in(const gfx::Buffer& buffer, VkExtent2D extent) {
  const auto* bytes = static_cast<const uint8_t*>(buffer.data);
  return {extent.width, extent.height, {bytes, bytes + rgba_bytes(extent)}};
}

}  // namespace

Frame create_upload(gfx::Device& device, VkExtent2D extent) {
  extent.height = extent.width = std::max(extent.width, 8U);
  const gfx::Buffer source = gfx::make_buffer(device, VK_BUFFER_USAGE_TRANSFER_SRC_BIT, blotches(extent.width, 1).rgba);
  const gfx::Buffer top = gfx::make_buffer(device, VK_BUFFER_USAGE_TRANSFER_DST_BIT, rgba_bytes(extent));
  const gfx::Buffer fourth = gfx::make_buffer(device, VK_BUFFER_USAGE_TRANSFER_DST_BIT, rgba_bytes(extent) / 64);
  const gfx::Image image = gfx::make_image(device, {.extent = extent,
                                                    .format = VK_FORMAT_R8G8B8A8_UNORM,
                                                    .usage = copied_both_ways,
                                                    .levels = static_cast<uint32_t>(std::bit_width(extent.width))});
  const auto record = [=](VkCommandBuffer commands) {
    gfx::upload_with_mips(commands, source, image);
    gfx::download(commands, image, top);
    gfx::download(commands, image, fourth, 3);
  };
  return {record, [=] { return picture_in(fourth, {extent.width / 8, extent.height / 8}); }};
}

Frame create_clear(gfx::Device& device, VkExtent2D extent) {
  const gfx::Image image = gfx::make_image(device, {extent, VK_FORMAT_R8G8B8A8_UNORM, copied_both_ways});
  const auto record = [=](VkCommandBuffer commands) {
    const VkClearColorValue color{{0.2F, 0.4F, 0.6F, 1}};
    const VkImageSubresourceRange range{VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
    gfx::transition(commands, image, gfx::Use::none, gfx::Use::copy_target);
    vkCmdClearColorImage(commands, image.handle, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, &color, 1, &range);
  };
  return {.record = record,
          .read_result = [&device, image] { return gfx::read_picture(device, image, gfx::Use::copy_target); },
          .limit_ms = [=] { return memset_ms(rgba_bytes(extent)); }};
}

Frame create_copy(gfx::Device& device, VkExtent2D extent) {
  const gfx::Buffer source = gfx::make_buffer(device, VK_BUFFER_USAGE_TRANSFER_SRC_BIT, rgba_bytes(extent));
  const gfx::Buffer target = gfx::make_buffer(device, VK_BUFFER_USAGE_TRANSFER_DST_BIT, rgba_bytes(extent));
  for (size_t index = 0; index < rgba_bytes(extent); ++index) static_cast<uint8_t*>(source.data)[index] = index % 251;
  const auto record = [=](VkCommandBuffer commands) {
    const VkBufferCopy whole{0, 0, rgba_bytes(extent)};
    vkCmdCopyBuffer(commands, source.handle, target.handle, 1, &whole);
  };
  return {.record = record,
          .read_result = [=] { return picture_in(target, extent); },
          .limit_ms = [=] { return memcpy_ms(rgba_bytes(extent)); }};
}

}  // namespace bench
