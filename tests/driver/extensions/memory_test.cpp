// Memory that comes from outside the driver, and descriptors that lie in buffers.
#include <sys/mman.h>

#include <cstdlib>
#include <memory>

#include "tests/driver/harness/shaders.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr VkDeviceSize shared_bytes = 65536;

VkDeviceMemory allocate_shared(Gpu& gpu, const void* next) {
  return gpu.create(vkAllocateMemory, vkFreeMemory, {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, next, shared_bytes, 0});
}

void fill_shared(Gpu& gpu, VkDeviceMemory memory, VkExternalMemoryHandleTypeFlags type, uint32_t word) {
  const VkExternalMemoryBufferCreateInfo external{VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, nullptr, type};
  VkBuffer buffer =
      gpu.create(vkCreateBuffer, vkDestroyBuffer,
                 {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &external, 0, shared_bytes, VK_BUFFER_USAGE_TRANSFER_DST_BIT});
  succeed(vkBindBufferMemory(gpu.device, buffer, memory, 0));
  vkCmdFillBuffer(gpu.commands(), buffer, 0, shared_bytes, word);
  gpu.finish();
}

TEST_CASE("imported host memory is the host's own, and the page after it need not be readable", "[driver]") {
  constexpr auto type = VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT;
  const std::shared_ptr<void> pages(mmap(nullptr, 2 * shared_bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0),
                                    [](void* mapped) { munmap(mapped, 2 * shared_bytes); });
  REQUIRE(mprotect(pages.get(), shared_bytes, PROT_READ | PROT_WRITE) == 0);
  Gpu gpu({"VK_EXT_external_memory_host"});
  const VkImportMemoryHostPointerInfoEXT import{VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, nullptr, type,
                                                pages.get()};
  fill_shared(gpu, allocate_shared(gpu, &import), type, 7);
  CHECK((peek<uint32_t>({VK_NULL_HANDLE, pages.get(), shared_bytes}) == Words(shared_bytes / 4, 7)));
}

TEST_CASE("a small texture takes only its texels, and fills any memory but the host's own pages", "[driver]") {
  constexpr auto type = VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT;
  const std::shared_ptr<void> pages(std::aligned_alloc(shared_bytes, shared_bytes), std::free);
  Gpu gpu({"VK_EXT_external_memory_host", "VK_KHR_external_memory_fd"}, nullptr, Validation::off);
  const auto make_image = [&](const void* next) {
    return gpu.create(vkCreateImage, vkDestroyImage,
                      {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                       next,
                       0,
                       VK_IMAGE_TYPE_2D,
                       VK_FORMAT_R8G8B8A8_UNORM,
                       {128, 128, 1},
                       1,
                       1,
                       VK_SAMPLE_COUNT_1_BIT,
                       VK_IMAGE_TILING_OPTIMAL,
                       VK_IMAGE_USAGE_SAMPLED_BIT});
  };
  const auto size_of = [&](VkImage image) {
    VkMemoryRequirements needs{};
    vkGetImageMemoryRequirements(gpu.device, image, &needs);
    return needs.size;
  };
  const auto bind_to = [&](const void* memory_next) {
    return vkBindImageMemory(gpu.device, make_image(nullptr), allocate_shared(gpu, memory_next), 0);
  };
  const VkExternalMemoryImageCreateInfo external{VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO, nullptr, type};
  const VkExportMemoryAllocateInfo exported{VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, nullptr,
                                            VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT};
  const VkImportMemoryHostPointerInfoEXT import{VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, nullptr, type,
                                                pages.get()};
  CHECK(size_of(make_image(nullptr)) == shared_bytes);
  CHECK(size_of(make_image(&external)) > shared_bytes);
  CHECK(bind_to(nullptr) == VK_SUCCESS);
  CHECK(bind_to(&exported) == VK_SUCCESS);
  CHECK(bind_to(&import) != VK_SUCCESS);
}

TEST_CASE("two devices share memory through a file descriptor", "[driver]") {
  constexpr auto type = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;
  Gpu owner({"VK_KHR_external_memory_fd"});
  Gpu guest({"VK_KHR_external_memory_fd"});
  const VkExportMemoryAllocateInfo exported{VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, nullptr, type};
  const VkMemoryGetFdInfoKHR request{VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, nullptr,
                                     allocate_shared(owner, &exported), type};
  VkImportMemoryFdInfoKHR import{VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, nullptr, type};
  succeed(vkGetMemoryFdKHR(owner.device, &request, &import.fd));
  fill_shared(guest, allocate_shared(guest, &import), type, 9);

  void* mapped = nullptr;
  succeed(vkMapMemory(owner.device, request.memory, 0, shared_bytes, 0, &mapped));
  CHECK((peek<uint32_t>({VK_NULL_HANDLE, mapped, shared_bytes}) == Words(shared_bytes / 4, 9)));
}

TEST_CASE("a dispatch finds its descriptors at the offset set in a descriptor buffer", "[driver]") {
  VkPhysicalDeviceDescriptorBufferFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_FEATURES_EXT};
  Gpu gpu({"VK_EXT_descriptor_buffer"}, &features);
  VkPhysicalDeviceDescriptorBufferPropertiesEXT sizes{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT};
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &sizes};
  vkGetPhysicalDeviceProperties2(gpu.physical_device, &properties);

  const VkDescriptorSetLayoutBinding slot{3, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_COMPUTE_BIT};
  Bindings bindings{};
  bindings.set_layout = gpu.create(vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
                                   {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr,
                                    VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT, 1, &slot});
  bindings.layout =
      gpu.create(vkCreatePipelineLayout, vkDestroyPipelineLayout,
                 {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, 1, &bindings.set_layout, 1, &push_range});

  constexpr VkBufferUsageFlags addressed = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
  const Buffer result = make_buffer(gpu, 512, addressed);
  const Buffer table = make_buffer(gpu, 4096, addressed | VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT);
  const VkDeviceSize set_offset = 1024;
  VkDeviceSize slot_offset = 0;
  vkGetDescriptorSetLayoutBindingOffsetEXT(gpu.device, bindings.set_layout, slot.binding, &slot_offset);
  const VkDescriptorAddressInfoEXT range{VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, nullptr,
                                         address_of(gpu, result) + 256, 12};
  const VkDescriptorGetInfoEXT wanted{
      VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT, nullptr, slot.descriptorType, {.pStorageBuffer = &range}};
  vkGetDescriptorEXT(gpu.device, &wanted, sizes.robustStorageBufferDescriptorSize,
                     static_cast<std::byte*>(table.mapped) + set_offset + slot_offset);

  const VkShaderStageFlagBits stage = VK_SHADER_STAGE_COMPUTE_BIT;
  VkShaderEXT shader = make_shader(
      gpu, stage, "layout(binding = 3) buffer B { uint words[]; }; void main() { words[1] = words.length(); }",
      bindings);
  const VkDescriptorBufferBindingInfoEXT bound{VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT, nullptr,
                                               address_of(gpu, table),
                                               VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT};
  const uint32_t buffer_index = 0;
  vkCmdBindShadersEXT(gpu.commands(), 1, &stage, &shader);
  vkCmdBindDescriptorBuffersEXT(gpu.commands(), 1, &bound);
  vkCmdSetDescriptorBufferOffsetsEXT(gpu.commands(), VK_PIPELINE_BIND_POINT_COMPUTE, bindings.layout, 0, 1,
                                     &buffer_index, &set_offset);
  vkCmdDispatch(gpu.commands(), 1, 1, 1);
  CHECK(read<uint32_t>(gpu, result)[65] == 3);
}

TEST_CASE("the total of dynamic buffers has room for the most of both kinds", "[driver][tuff]") {
  const Gpu gpu;
  VkPhysicalDeviceMaintenance7PropertiesKHR totals{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_7_PROPERTIES_KHR};
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &totals};
  vkGetPhysicalDeviceProperties2(gpu.physical_device, &properties);
  const VkPhysicalDeviceLimits& limits = properties.properties.limits;
  CHECK(totals.maxDescriptorSetTotalBuffersDynamic >=
        limits.maxDescriptorSetUniformBuffersDynamic + limits.maxDescriptorSetStorageBuffersDynamic);
}

}  // namespace
}  // namespace tuff::test
