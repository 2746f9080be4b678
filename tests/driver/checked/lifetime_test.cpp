#include "tests/driver/checked/checked.h"

namespace tuff::test {
namespace {

// A buffer that the test itself destroys.
struct Lifetimes : Checked {
  Lifetimes() {
    const VkBufferCreateInfo info{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, 64,
                                  VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    const VkMemoryAllocateInfo allocation{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, 4096, 0};
    succeed(vkCreateBuffer(gpu.device, &info, nullptr, &buffer));
    succeed(vkAllocateMemory(gpu.device, &allocation, nullptr, &memory));
    succeed(vkBindBufferMemory(gpu.device, gpu.name(VK_OBJECT_TYPE_BUFFER, buffer, "doomed"), memory, 0));
  }
  ~Lifetimes() {
    lose("destroyed");
    lose("freed");
  }
  Lifetimes(const Lifetimes&) = delete;
  Lifetimes& operator=(const Lifetimes&) = delete;

  void lose(const std::string& fate) {
    if (fate == "destroyed") vkDestroyBuffer(gpu.device, std::exchange(buffer, VK_NULL_HANDLE), nullptr);
    if (fate == "freed") vkFreeMemory(gpu.device, std::exchange(memory, VK_NULL_HANDLE), nullptr);
  }

  VkBuffer buffer = VK_NULL_HANDLE;
  VkDeviceMemory memory = VK_NULL_HANDLE;
};

TEST_CASE_METHOD(Lifetimes, "a buffer that is gone is named, however it is reached", "[.checked]") {
  const std::string fate = GENERATE("kept", "destroyed", "freed");
  const bool is_in_descriptor = GENERATE(false, true);
  const bool is_submitted = !is_in_descriptor && GENERATE(false, true);
  if (is_in_descriptor) {
    run_alone("layout(binding = 0) buffer Out { uint word; }; void main() { word = 1; }",
              {storage(Buffer{buffer, nullptr, 64})});
  } else {
    vkCmdFillBuffer(gpu.commands(), buffer, 0, 64, 1);
  }
  if (is_submitted) gpu.submit({});
  lose(fate);
  expect_if(fate != "kept",
            {("buffer \"doomed\" was " + fate).c_str(), is_submitted ? "may still be using it" : "uses it"});
}

TEST_CASE_METHOD(Checked, "a view that was destroyed is named", "[.checked]") {
  const bool has_bug = GENERATE(false, true);
  Image image = make_image(gpu, {.extent = {2, 2, 1}, .usage = VK_IMAGE_USAGE_STORAGE_BIT});
  const VkImageViewCreateInfo info{VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                   nullptr,
                                   0,
                                   image.handle,
                                   VK_IMAGE_VIEW_TYPE_2D,
                                   image.shape.format,
                                   {},
                                   whole_range(image.shape)};
  succeed(vkCreateImageView(gpu.device, &info, nullptr, &image.view));
  gpu.name(VK_OBJECT_TYPE_IMAGE_VIEW, image.view, "window");
  run_alone("layout(binding = 0, rgba8) uniform image2D image; void main() { imageStore(image, ivec2(1), vec4(1)); }",
            {storage(image)});
  if (!has_bug) gpu.finish();
  vkDestroyImageView(gpu.device, image.view, nullptr);
  expect_if(has_bug, {"image view \"window\" was destroyed"});
}

TEST_CASE_METHOD(Checked, "a sampler that was destroyed is named", "[.checked]") {
  const bool has_bug = GENERATE(false, true);
  const Image image = make_image(gpu, {});
  write(gpu, image, Words{1});
  const VkSamplerCreateInfo info{VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO};
  VkSampler sampler = VK_NULL_HANDLE;
  succeed(vkCreateSampler(gpu.device, &info, nullptr, &sampler));
  run_alone(
      "layout(binding = 0) uniform sampler2D t; layout(binding = 1) buffer Out { vec4 result; };"
      "void main() { result = textureLod(t, vec2(0), 0); }",
      {sampled(image, gpu.name(VK_OBJECT_TYPE_SAMPLER, sampler, "nearest")), storage(make_buffer(gpu, 16))});
  if (!has_bug) gpu.finish();
  vkDestroySampler(gpu.device, sampler, nullptr);
  expect_if(has_bug, {"sampler \"nearest\" was destroyed"});
}

TEST_CASE_METHOD(Checked, "a descriptor set does not outlive its pool", "[.checked]") {
  const bool has_bug = GENERATE(false, true);
  Bindings bindings = make_bindings(gpu);
  const VkDescriptorPoolCreateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 1};
  VkDescriptorPool pool = VK_NULL_HANDLE;
  succeed(vkCreateDescriptorPool(gpu.device, &info, nullptr, &pool));
  const VkDescriptorSetAllocateInfo wanted{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, 1,
                                           &bindings.set_layout};
  succeed(vkAllocateDescriptorSets(gpu.device, &wanted, &bindings.set));
  bind_set(gpu.commands(), VK_PIPELINE_BIND_POINT_COMPUTE, bindings);
  if (!has_bug) gpu.finish();
  vkDestroyDescriptorPool(gpu.device, pool, nullptr);
  expect_if(has_bug, {"descriptor set was destroyed"});
}

TEST_CASE_METHOD(Checked, "a command buffer is not reset before its fence has been waited for", "[.checked]") {
  const bool has_bug = GENERATE(false, true);
  VkCommandBuffer commands = gpu.commands();
  has_bug ? gpu.submit({}) : gpu.finish();
  succeed(vkResetCommandBuffer(commands, 0));
  expect_if(has_bug, {"command buffer was reset", "submission 1"});
}

}  // namespace
}  // namespace tuff::test
