#include "examples/support/bindings.h"

namespace gfx {
namespace {

DescriptorSet allocate_set(Device& device, const std::vector<Binding>& bindings) {
  const auto count = static_cast<uint32_t>(bindings.size());
  std::vector<VkDescriptorSetLayoutBinding> slots(count);
  std::vector<VkDescriptorPoolSize> sizes(count);
  for (uint32_t index = 0; index < count; ++index) {
    const bool fragment_only = bindings[index].type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT;
    const auto length = static_cast<uint32_t>(1 + bindings[index].more_images.size());
    slots[index] = {index, bindings[index].type, length,
                    VkShaderStageFlags{fragment_only ? VK_SHADER_STAGE_FRAGMENT_BIT : VK_SHADER_STAGE_ALL}, nullptr};
    sizes[index] = {bindings[index].type, length};
  }
  const VkDescriptorSetLayoutCreateInfo layout{
      .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, .bindingCount = count, .pBindings = slots.data()};
  const VkDescriptorPoolCreateInfo pool{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                        .maxSets = 1,
                                        .poolSizeCount = count,
                                        .pPoolSizes = sizes.data()};
  DescriptorSet set;
  set.layout =
      device.create(layout, vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout, "vkCreateDescriptorSetLayout");
  const VkDescriptorSetAllocateInfo info{
      .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
      .descriptorPool = device.create(pool, vkCreateDescriptorPool, vkDestroyDescriptorPool, "vkCreateDescriptorPool"),
      .descriptorSetCount = 1,
      .pSetLayouts = &set.layout};
  check(vkAllocateDescriptorSets(device.handle(), &info, &set.handle), "vkAllocateDescriptorSets");
  return set;
}

}  // namespace

Binding uniform_buffer(const Buffer& buffer) {
  return {.type = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, .buffer = {buffer.handle, 0, VK_WHOLE_SIZE}};
}

Binding storage_buffer(const Buffer& buffer) {
  return {.type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, .buffer = {buffer.handle, 0, VK_WHOLE_SIZE}};
}

Binding sampled_image(const Image& image, VkSampler sampler) {
  return {.type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
          .image = {sampler, image.view, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL}};
}

Binding storage_image(const Image& image) {
  return {.type = VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, .image = {VK_NULL_HANDLE, image.view, VK_IMAGE_LAYOUT_GENERAL}};
}

DescriptorSet make_set(Device& device, const std::vector<Binding>& bindings) {
  const DescriptorSet set = allocate_set(device, bindings);
  for (uint32_t index = 0; index < bindings.size(); ++index) {
    std::vector images = bindings[index].more_images;
    images.insert(images.begin(), bindings[index].image);
    const VkWriteDescriptorSet write{.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                     .dstSet = set.handle,
                                     .dstBinding = index,
                                     .descriptorCount = static_cast<uint32_t>(images.size()),
                                     .descriptorType = bindings[index].type,
                                     .pImageInfo = images.data(),
                                     .pBufferInfo = &bindings[index].buffer,
                                     .pTexelBufferView = &bindings[index].texel_buffer};
    if (bindings[index].is_written) vkUpdateDescriptorSets(device.handle(), 1, &write, 0, nullptr);
  }
  return set;
}

Layout::Layout(Device& device, const std::vector<DescriptorSet>& sets, uint32_t push_constant_bytes)
    : push_range_{VK_SHADER_STAGE_ALL, 0, push_constant_bytes} {
  for (const DescriptorSet& set : sets) sets_.push_back(set.layout);
  const VkPipelineLayoutCreateInfo info{.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                        .setLayoutCount = static_cast<uint32_t>(sets_.size()),
                                        .pSetLayouts = sets_.data(),
                                        .pushConstantRangeCount = push_range_.size > 0 ? 1U : 0U,
                                        .pPushConstantRanges = &push_range_};
  handle_ = device.create(info, vkCreatePipelineLayout, vkDestroyPipelineLayout, "vkCreatePipelineLayout");
}

void Layout::bind(VkCommandBuffer commands, uint32_t index, const DescriptorSet& set,
                  VkPipelineBindPoint bind_point) const {
  vkCmdBindDescriptorSets(commands, bind_point, handle_, index, 1, &set.handle, 0, nullptr);
}

void Layout::describe_in(VkShaderCreateInfoEXT& info) const {
  info.setLayoutCount = static_cast<uint32_t>(sets_.size());
  info.pSetLayouts = sets_.data();
  info.pushConstantRangeCount = push_range_.size > 0 ? 1U : 0U;
  info.pPushConstantRanges = &push_range_;
}

}  // namespace gfx
