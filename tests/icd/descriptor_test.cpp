#include <cstring>

#include "icd/descriptors/descriptor_set.h"
#include "tests/icd/test_device.h"

namespace tuff::icd {
namespace {

// A pool for five descriptors of one type, and a layout with two of them.
struct SetMaker : TestDevice {
  explicit SetMaker(VkDescriptorType type) {
    const VkDescriptorSetLayoutBinding binding{.binding = 3, .descriptorType = type, .descriptorCount = 2};
    const VkDescriptorSetLayoutCreateInfo layout_info{.bindingCount = 1, .pBindings = &binding};
    REQUIRE(create_descriptor_set_layout(device, &layout_info, nullptr, &layout) == VK_SUCCESS);
    const VkDescriptorPoolSize size{type, 5};
    const VkDescriptorPoolCreateInfo pool_info{.maxSets = 10, .poolSizeCount = 1, .pPoolSizes = &size};
    REQUIRE(create_descriptor_pool(device, &pool_info, nullptr, &pool) == VK_SUCCESS);
  }

  ~SetMaker() {
    destroy_descriptor_pool(device, pool, nullptr);
    destroy_descriptor_set_layout(device, layout, nullptr);
  }

  VkResult make(VkDescriptorSet& set) const {
    const VkDescriptorSetAllocateInfo info{.descriptorPool = pool, .descriptorSetCount = 1, .pSetLayouts = &layout};
    return allocate_descriptor_sets(device, &info, &set);
  }

  VkDescriptorSetLayout layout = VK_NULL_HANDLE;
  VkDescriptorPool pool = VK_NULL_HANDLE;
};

base::Descriptor descriptor_at(VkDescriptorSet set, size_t index) {
  base::Descriptor descriptor{};
  std::memcpy(&descriptor, from_handle(set).binding().base + index * sizeof(descriptor), sizeof(descriptor));
  return descriptor;
}

}  // namespace

TEST_CASE("a pool runs out of descriptors, and gets them back from a freed set or a reset", "[icd]") {
  const SetMaker maker(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE);
  std::array<VkDescriptorSet, 3> sets{};
  REQUIRE(maker.make(sets[0]) == VK_SUCCESS);
  REQUIRE(maker.make(sets[1]) == VK_SUCCESS);
  CHECK(maker.make(sets[2]) == VK_ERROR_OUT_OF_POOL_MEMORY);
  free_descriptor_sets(maker.device, maker.pool, 1, sets.data());
  CHECK(maker.make(sets[0]) == VK_SUCCESS);
  reset_descriptor_pool(maker.device, maker.pool, 0);
  CHECK(maker.make(sets[0]) == VK_SUCCESS);
  CHECK(maker.make(sets[1]) == VK_SUCCESS);
}

TEST_CASE("a template reads unaligned data at its stride, and a null buffer gives a null descriptor", "[icd]") {
  SetMaker maker(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER);
  VkDescriptorSet set = VK_NULL_HANDLE;
  REQUIRE(maker.make(set) == VK_SUCCESS);
  VkBuffer buffer = maker.make_buffer(100);
  REQUIRE(bind_buffer_memory(maker.device, buffer, maker.allocate(1000), 128) == VK_SUCCESS);

  const std::array<VkDescriptorBufferInfo, 2> infos = {
      {{VK_NULL_HANDLE, 0, VK_WHOLE_SIZE}, {buffer, 16, VK_WHOLE_SIZE}}};
  std::array<std::byte, 80> data{};
  std::memcpy(&data[3], &infos[0], sizeof(infos[0]));
  std::memcpy(&data[44], &infos[1], sizeof(infos[1]));
  const VkDescriptorUpdateTemplateEntry entry{3, 0, 2, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 3, 41};
  write_descriptors(from_handle(set).contents(), entry, data.data());

  const VkBufferDeviceAddressInfo address_info{.buffer = buffer};
  CHECK(descriptor_at(set, 0).range_bytes == 0);
  CHECK(descriptor_at(set, 1).address == get_buffer_device_address(maker.device, &address_info) + 16);
  CHECK(descriptor_at(set, 1).range_bytes == 84);
  destroy_buffer(maker.device, buffer, nullptr);
}

TEST_CASE("a write does not follow the pointers and handles that its type has no use for", "[icd]") {
  const SetMaker maker(VK_DESCRIPTOR_TYPE_SAMPLER);
  VkDescriptorSet set = VK_NULL_HANDLE;
  REQUIRE(maker.make(set) == VK_SUCCESS);
  const VkSamplerCreateInfo sampler_info{};
  VkDescriptorImageInfo info{.imageView = reinterpret_cast<VkImageView>(8)};
  REQUIRE(create_sampler(maker.device, &sampler_info, nullptr, &info.sampler) == VK_SUCCESS);

  const VkWriteDescriptorSet write{.dstSet = set,
                                   .dstBinding = 3,
                                   .dstArrayElement = 1,
                                   .descriptorCount = 1,
                                   .descriptorType = VK_DESCRIPTOR_TYPE_SAMPLER,
                                   .pImageInfo = &info,
                                   .pBufferInfo = reinterpret_cast<const VkDescriptorBufferInfo*>(8)};
  update_descriptor_sets(maker.device, 1, &write, 0, nullptr);
  CHECK(descriptor_at(set, 1).sampler_index != 0);
  CHECK(descriptor_at(set, 1).view_index == 0);
  destroy_sampler(maker.device, info.sampler, nullptr);
}

TEST_CASE("a layout too large for a set is reported as unsupported, and refused", "[icd]") {
  const TestDevice test;
  const VkDescriptorSetLayoutBinding binding{.descriptorType = VK_DESCRIPTOR_TYPE_SAMPLER,
                                             .descriptorCount = UINT32_MAX};
  const VkDescriptorSetLayoutCreateInfo info{.bindingCount = 1, .pBindings = &binding};
  VkDescriptorSetLayoutSupport support{.supported = VK_TRUE};
  get_descriptor_set_layout_support(test.device, &info, &support);
  CHECK(support.supported == VK_FALSE);
  VkDescriptorSetLayout layout = VK_NULL_HANDLE;
  CHECK(create_descriptor_set_layout(test.device, &info, nullptr, &layout) == VK_ERROR_OUT_OF_DEVICE_MEMORY);
}

}  // namespace tuff::icd
