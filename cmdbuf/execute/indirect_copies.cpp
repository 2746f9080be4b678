#include "cmdbuf/execute/indirect_copies.h"

#include "base/values/unaligned.h"
#include "cmdbuf/execute/transfer_jobs.h"

namespace tuff::cmdbuf {
namespace {

// Null unless all of the bytes are there.
std::byte* whole_range(const base::DeviceTables& tables, uint64_t address, uint64_t size_bytes) {
  const base::AddressEntry memory = base::resolve_address(tables.addresses, address);
  return size_bytes != 0 && size_bytes <= memory.size_bytes ? memory.base : nullptr;
}

base::SharedJob copy_to_memory(const std::byte* region, const base::DeviceTables& tables) {
  const auto given = base::read_unaligned<VkCopyMemoryIndirectCommandKHR>(region);
  const std::byte* source = whole_range(tables, given.srcAddress, given.size);
  std::byte* target = whole_range(tables, given.dstAddress, given.size);
  if (source == nullptr || target == nullptr) return nullptr;
  return make_transfer_job(
      CopyMemory{target + tables.sparse_entry(given.dstAddress).write_distance_bytes, source, given.size});
}

base::SharedJob copy_to_image(const std::byte* region, const base::DeviceTables& tables, const texel::Image& image,
                              const VkImageSubresourceLayers& layers, Arena& arena) {
  const auto given = base::read_unaligned<VkCopyMemoryToImageIndirectCommandKHR>(region);
  VkBufferImageCopy copy{0,      given.bufferRowLength, given.bufferImageHeight,
                         layers, given.imageOffset,     given.imageExtent};
  if (image.description().type == VK_IMAGE_TYPE_3D) {
    // This command counts a 3D image's slices as layers.
    copy.imageOffset.z = static_cast<int32_t>(layers.baseArrayLayer);
    copy.imageExtent.depth =
        std::min(layers.layerCount,
                 image.extent_texels(VK_IMAGE_ASPECT_COLOR_BIT, layers.mipLevel).depth - layers.baseArrayLayer);
  }
  const uint64_t size_bytes = texel::packed_size_bytes(image, copy);
  const std::byte* source = whole_range(tables, given.srcAddress, size_bytes);
  return source != nullptr ? make_transfer_job(*arena.copy(CopyMemoryToImage{source, &image, copy, size_bytes}))
                           : nullptr;
}

}  // namespace

void add_indirect_copies(const CopyIndirect& command, const base::DeviceTables& tables, Arena& arena,
                         base::JobGraph& jobs) {
  const size_t region_bytes =
      command.image != nullptr ? sizeof(VkCopyMemoryToImageIndirectCommandKHR) : sizeof(VkCopyMemoryIndirectCommandKHR);
  raster::BufferRange rest = command.regions;
  for (uint32_t index = 0; index < command.count && rest.size_bytes >= region_bytes; ++index) {
    jobs.wait_for_writers({rest.data, region_bytes});
    const base::SharedJob job =
        command.image != nullptr ? copy_to_image(rest.data, tables, *command.image, command.subresources[index], arena)
                                 : copy_to_memory(rest.data, tables);
    if (job) jobs.add(job);
    const uint64_t step_bytes = std::min(command.stride_bytes, rest.size_bytes);
    rest = {rest.data + step_bytes, rest.size_bytes - step_bytes};
  }
}

}  // namespace tuff::cmdbuf
