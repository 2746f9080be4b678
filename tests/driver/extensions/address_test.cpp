// Commands that name memory by its address, or that read their regions from memory.
#include <numeric>

#include "icd/newer_vulkan.h"
#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr VkBufferUsageFlags addressed = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;

// The loader and the validation layer may be older than these commands.
#define FIND_NEWER(gpu, name) reinterpret_cast<PFN_##name>(vkGetDeviceProcAddr((gpu).device, #name))

VkDeviceAddressRangeKHR range_of(const Gpu& gpu, const Buffer& buffer, VkDeviceSize offset_bytes,
                                 VkDeviceSize size_bytes) {
  return {address_of(gpu, buffer) + offset_bytes, size_bytes};
}

Words counting(size_t count) {
  Words words(count);
  std::iota(words.begin(), words.end(), 1);
  return words;
}

struct IndirectGpu {
  template <class Region>
  VkStridedDeviceAddressRangeKHR store(const std::vector<Region>& regions) {
    // They reach their place on the queue, so the copy cannot have read them when it was recorded.
    const size_t size_bytes = regions.size() * sizeof(Region);
    const Buffer buffer = make_buffer(gpu, size_bytes, addressed);
    vkCmdUpdateBuffer(gpu.commands(), buffer.handle, 0, size_bytes, regions.data());
    gpu.barrier();
    return {address_of(gpu, buffer), size_bytes, sizeof(Region)};
  }

  VkPhysicalDeviceCopyMemoryIndirectFeaturesKHR features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COPY_MEMORY_INDIRECT_FEATURES_KHR};
  Gpu gpu{{"VK_KHR_copy_memory_indirect"}, &features};
};

TEST_CASE("an indirect copy makes each of its regions, unless that leaves its allocation", "[driver][tuff]") {
  IndirectGpu indirect;
  Gpu& gpu = indirect.gpu;
  const VkDeviceAddress from = address_of(gpu, make_buffer(gpu, counting(4), addressed));
  const Buffer target = make_buffer(gpu, Words(6), addressed);
  const VkDeviceAddress to = address_of(gpu, target);
  const VkCopyMemoryIndirectInfoKHR info{
      .sType = VK_STRUCTURE_TYPE_COPY_MEMORY_INDIRECT_INFO_KHR,
      .srcCopyFlags = VK_ADDRESS_COPY_DEVICE_LOCAL_BIT_KHR,
      .dstCopyFlags = VK_ADDRESS_COPY_DEVICE_LOCAL_BIT_KHR,
      .copyCount = 4,
      .copyAddressRange = indirect.store<VkCopyMemoryIndirectCommandKHR>(
          {{from + 8, to, 8}, {from, to + 8, 1 << 30}, {0, to + 12, 4}, {from, to + 20, 4}})};
  vkCmdCopyMemoryIndirectKHR(gpu.commands(), &info);
  CHECK(read<uint32_t>(gpu, target) == Words{3, 4, 0, 0, 0, 1});
}

TEST_CASE("an indirect copy to an image takes its offset, extent and row length from memory", "[driver]") {
  IndirectGpu indirect;
  Gpu& gpu = indirect.gpu;
  const Image image = make_image(gpu, {.extent = {3, 2, 1}});
  write(gpu, image, Words(6));
  const VkImageSubresourceLayers layers{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
  const VkCopyMemoryToImageIndirectInfoKHR info{
      .sType = VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INDIRECT_INFO_KHR,
      .srcCopyFlags = VK_ADDRESS_COPY_DEVICE_LOCAL_BIT_KHR,
      .copyCount = 1,
      .copyAddressRange = indirect.store<VkCopyMemoryToImageIndirectCommandKHR>(
          {{address_of(gpu, make_buffer(gpu, counting(8), addressed)), 4, 0, layers, {1, 0, 0}, {2, 2, 1}}}),
      .dstImage = image.handle,
      .dstImageLayout = VK_IMAGE_LAYOUT_GENERAL,
      .pImageSubresources = &layers};
  vkCmdCopyMemoryToImageIndirectKHR(gpu.commands(), &info);
  CHECK(read<uint32_t>(gpu, image) == Words{0, 1, 2, 0, 5, 6});
}

struct AddressGpu {
  VkPhysicalDeviceDeviceAddressCommandsFeaturesKHR features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEVICE_ADDRESS_COMMANDS_FEATURES_KHR};
  Gpu gpu{{"VK_KHR_device_address_commands"}, &features, Validation::off};
};

TEST_CASE("memory is filled, updated and copied by address", "[driver]") {
  AddressGpu device;
  Gpu& gpu = device.gpu;
  const Buffer buffer = make_buffer(gpu, Words(8), addressed);
  const VkDeviceAddressRangeKHR filled = range_of(gpu, buffer, 4, 8);
  const VkDeviceAddressRangeKHR updated = range_of(gpu, buffer, 12, 4);
  const uint32_t word = 9;
  FIND_NEWER(gpu, vkCmdFillMemoryKHR)(gpu.commands(), &filled, 0, 7);
  FIND_NEWER(gpu, vkCmdUpdateMemoryKHR)(gpu.commands(), &updated, 0, sizeof(word), &word);
  gpu.barrier();
  const VkDeviceMemoryCopyKHR region{VK_STRUCTURE_TYPE_DEVICE_MEMORY_COPY_KHR, nullptr, range_of(gpu, buffer, 8, 8), 0,
                                     range_of(gpu, buffer, 20, 8)};
  const VkCopyDeviceMemoryInfoKHR copy{VK_STRUCTURE_TYPE_COPY_DEVICE_MEMORY_INFO_KHR, nullptr, 1, &region};
  FIND_NEWER(gpu, vkCmdCopyMemoryKHR)(gpu.commands(), &copy);
  CHECK(read<uint32_t>(gpu, buffer) == Words{0, 7, 7, 9, 0, 7, 9, 0});
}

TEST_CASE("a draw takes its vertices, indices and parameters by address", "[driver]") {
  AddressGpu device;
  Gpu& gpu = device.gpu;
  Canvas canvas(gpu);
  const Buffer vertices = make_buffer(gpu, canvas.everywhere(red) + canvas.everywhere(green), addressed);
  const Buffer indices = make_buffer(gpu, Words{0, 0, 1, 2, 3, 4, 5}, addressed);
  const Buffer draws = make_buffer(gpu, std::vector<VkDrawIndexedIndirectCommand>{{6, 1, 0, 6, 0}}, addressed);
  const VkBindVertexBuffer3InfoKHR vertex_info{VK_STRUCTURE_TYPE_BIND_VERTEX_BUFFER_3_INFO_KHR,
                                               nullptr,
                                               VK_TRUE,
                                               {address_of(gpu, vertices), vertices.size_bytes, sizeof(Vertex)}};
  const VkBindIndexBuffer3InfoKHR index_info{VK_STRUCTURE_TYPE_BIND_INDEX_BUFFER_3_INFO_KHR, nullptr,
                                             range_of(gpu, indices, 4, 24), 0, VK_INDEX_TYPE_UINT32};
  const VkDrawIndirect2InfoKHR draw_info{VK_STRUCTURE_TYPE_DRAW_INDIRECT_2_INFO_KHR,
                                         nullptr,
                                         {address_of(gpu, draws), draws.size_bytes, draws.size_bytes},
                                         0,
                                         1};
  VkCommandBuffer commands = canvas.prepare({});
  FIND_NEWER(gpu, vkCmdBindVertexBuffers3KHR)(commands, 0, 1, &vertex_info);
  FIND_NEWER(gpu, vkCmdBindIndexBuffer3KHR)(commands, &index_info);
  FIND_NEWER(gpu, vkCmdDrawIndexedIndirect2KHR)(commands, &draw_info);
  CHECK(mismatches(canvas.picture(), green) == "");
}

TEST_CASE("a restart index of the program's own holds until indices are bound again", "[driver]") {
  VkPhysicalDevicePrimitiveRestartIndexFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRIMITIVE_RESTART_INDEX_FEATURES_EXT};
  Gpu gpu({"VK_EXT_primitive_restart_index"}, &features, Validation::off);
  Canvas canvas(gpu);
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP;
  canvas.state.primitive_restart = true;
  const Box left{0, 0, 4, 16};
  const Box right{12, 0, 16, 16};
  const bool binds_again = GENERATE(false, true);
  const uint32_t restart = binds_again ? ~0U : 3;
  const Buffer indices = make_buffer(gpu, Words{0, 1, 2, 5, restart, 6, 7, 8, 11});
  VkCommandBuffer commands = canvas.prepare(canvas.rectangle(left, red) + canvas.rectangle(right, red));
  vkCmdBindIndexBuffer(commands, indices.handle, 0, VK_INDEX_TYPE_UINT32);
  FIND_NEWER(gpu, vkCmdSetPrimitiveRestartIndexEXT)(commands, 3);
  if (binds_again) vkCmdBindIndexBuffer(commands, indices.handle, 0, VK_INDEX_TYPE_UINT32);
  vkCmdDrawIndexed(commands, 9, 1, 0, 0, 0);
  CHECK(mismatches(canvas.picture(),
                   [&](int x, int y) { return left.holds(x, y) || right.holds(x, y) ? red : clear; }) == "");
}

}  // namespace
}  // namespace tuff::test
