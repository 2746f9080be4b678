// How shaders see resources: descriptor sets, and the layout that joins them to push constants.
// Bindings count up from 0 in the order given, and every stage sees all of them.
#pragma once

#include <vector>

#include "examples/support/resources.h"

namespace gfx {

struct Binding {
  VkDescriptorType type;
  VkDescriptorBufferInfo buffer{};
  VkDescriptorImageInfo image{};
  VkBufferView texel_buffer = VK_NULL_HANDLE;
  bool is_written = true;
  std::vector<VkDescriptorImageInfo> more_images;  // They make the binding an array.
};

Binding uniform_buffer(const Buffer& buffer);
Binding storage_buffer(const Buffer& buffer);
Binding sampled_image(const Image& image, VkSampler sampler);
Binding storage_image(const Image& image);

// Sets made from the same list of binding types are interchangeable.
struct DescriptorSet {
  VkDescriptorSet handle = VK_NULL_HANDLE;
  VkDescriptorSetLayout layout = VK_NULL_HANDLE;
};

DescriptorSet make_set(Device& device, const std::vector<Binding>& bindings);

class Layout {
 public:
  Layout(Device& device, const std::vector<DescriptorSet>& sets, uint32_t push_constant_bytes = 0);

  void bind(VkCommandBuffer commands, uint32_t index, const DescriptorSet& set,
            VkPipelineBindPoint bind_point = VK_PIPELINE_BIND_POINT_GRAPHICS) const;

  template <typename Constants>
  void push(VkCommandBuffer commands, const Constants& constants) const {
    vkCmdPushConstants(commands, handle_, VK_SHADER_STAGE_ALL, 0, sizeof(constants), &constants);
  }

  [[nodiscard]] VkPipelineLayout handle() const { return handle_; }

  // A shader object is given the layout's parts instead of its handle.
  void describe_in(VkShaderCreateInfoEXT& info) const;

 private:
  std::vector<VkDescriptorSetLayout> sets_;
  VkPushConstantRange push_range_;
  VkPipelineLayout handle_ = VK_NULL_HANDLE;
};

}  // namespace gfx
