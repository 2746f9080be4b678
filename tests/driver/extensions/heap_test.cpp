// Descriptor heaps, which shaders reach through mappings of their bindings or directly.
#include "tests/driver/harness/shaders.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr VkBufferUsageFlags by_address = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;

class HeapGpu {
 public:
  HeapGpu() {
    VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &sizes};
    vkGetPhysicalDeviceProperties2(gpu.physical_device, &properties);
  }

  void write(size_t offset_bytes, const Buffer& buffer) {
    const VkDeviceAddressRangeEXT range{address_of(gpu, buffer), buffer.size_bytes};
    write(offset_bytes, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, {.pAddressRange = &range}, sizes.bufferDescriptorSize);
  }

  void write(size_t offset_bytes, const Image& image) {
    const VkImageViewCreateInfo view{.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                     .image = image.handle,
                                     .viewType = image.shape.view_type,
                                     .format = image.shape.format,
                                     .subresourceRange = whole_range(image.shape)};
    const VkImageDescriptorInfoEXT info{VK_STRUCTURE_TYPE_IMAGE_DESCRIPTOR_INFO_EXT, nullptr, &view,
                                        VK_IMAGE_LAYOUT_GENERAL};
    write(offset_bytes, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, {.pImage = &info}, sizes.imageDescriptorSize);
  }

  void write(size_t offset_bytes, const VkSamplerCreateInfo& sampler) {
    const VkHostAddressRangeEXT target{static_cast<std::byte*>(samplers_.mapped) + offset_bytes,
                                       sizes.samplerDescriptorSize};
    succeed(vkWriteSamplerDescriptorsEXT(gpu.device, 1, &sampler, &target));
  }

  template <class Code>
  VkShaderEXT make(const Code& code, const std::vector<VkDescriptorSetAndBindingMappingEXT>& mappings = {}) {
    const VkShaderDescriptorSetAndBindingMappingInfoEXT mapped{
        VK_STRUCTURE_TYPE_SHADER_DESCRIPTOR_SET_AND_BINDING_MAPPING_INFO_EXT, nullptr, count_of(mappings),
        mappings.data()};
    return make_shaders(
        gpu, {{.sType = VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
               .pNext = &mapped,
               .flags = VK_SHADER_CREATE_DESCRIPTOR_HEAP_BIT_EXT,
               .stage = stage,
               .codeType = std::is_same_v<Code, Spirv> ? VK_SHADER_CODE_TYPE_SPIRV_EXT : VK_SHADER_CODE_TYPE_BINARY_EXT,
               .codeSize = code.size() * sizeof(code[0]),
               .pCode = code.data(),
               .pName = "main"}})[0];
  }

  template <class Data>
  void run(VkShaderEXT shader, const Data& data, uint32_t group_count = 1) {
    const auto heap = [&](const Buffer& buffer, VkDeviceSize reserved_bytes) {
      return VkBindHeapInfoEXT{VK_STRUCTURE_TYPE_BIND_HEAP_INFO_EXT,
                               nullptr,
                               {address_of(gpu, buffer), buffer.size_bytes},
                               buffer.size_bytes - reserved_bytes,
                               reserved_bytes};
    };
    const VkBindHeapInfoEXT resources = heap(resources_, sizes.minResourceHeapReservedRange);
    const VkBindHeapInfoEXT samplers = heap(samplers_, sizes.minSamplerHeapReservedRangeWithEmbedded);
    const VkPushDataInfoEXT pushed{VK_STRUCTURE_TYPE_PUSH_DATA_INFO_EXT, nullptr, 0, {&data, sizeof(data)}};
    vkCmdBindResourceHeapEXT(gpu.commands(), &resources);
    vkCmdBindSamplerHeapEXT(gpu.commands(), &samplers);
    vkCmdPushDataEXT(gpu.commands(), &pushed);
    vkCmdBindShadersEXT(gpu.commands(), 1, &stage, &shader);
    vkCmdDispatch(gpu.commands(), group_count, 1, 1);
    gpu.barrier();
  }

  static constexpr VkShaderStageFlagBits stage = VK_SHADER_STAGE_COMPUTE_BIT;
  VkPhysicalDeviceShaderUntypedPointersFeaturesKHR pointers{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_UNTYPED_POINTERS_FEATURES_KHR};
  VkPhysicalDeviceDescriptorHeapFeaturesEXT features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_FEATURES_EXT,
                                                     &pointers};
  VkPhysicalDeviceDescriptorHeapPropertiesEXT sizes{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_PROPERTIES_EXT};
  Gpu gpu{{"VK_EXT_descriptor_heap", "VK_KHR_maintenance5", "VK_KHR_shader_untyped_pointers"}, &features};

 private:
  void write(size_t offset_bytes, VkDescriptorType type, VkResourceDescriptorDataEXT data, size_t size_bytes) const {
    const VkResourceDescriptorInfoEXT info{VK_STRUCTURE_TYPE_RESOURCE_DESCRIPTOR_INFO_EXT, nullptr, type, data};
    const VkHostAddressRangeEXT target{static_cast<std::byte*>(resources_.mapped) + offset_bytes, size_bytes};
    succeed(vkWriteResourceDescriptorsEXT(gpu.device, 1, &info, &target));
  }

  Buffer resources_ = make_buffer(gpu, 65536, by_address | VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT);
  Buffer samplers_ = make_buffer(gpu, 65536, by_address | VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT);
};

VkDescriptorSetAndBindingMappingEXT mapping(uint32_t binding, VkDescriptorMappingSourceEXT source,
                                            const VkDescriptorMappingSourceDataEXT& data) {
  return {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_AND_BINDING_MAPPING_EXT,
          nullptr,
          0,
          binding,
          1,
          VK_SPIRV_RESOURCE_TYPE_ALL_EXT,
          source,
          data};
}

// A black texel and a white one, between which a linear filter gives grey.
Image make_two_texels(Gpu& gpu) {
  const Image image = make_image(gpu, {.extent = {2, 1, 1}});
  write(gpu, image, Words{0, ~0U});
  return image;
}

constexpr VkSamplerCreateInfo linear_sampler{VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO, nullptr, 0, VK_FILTER_LINEAR,
                                             VK_FILTER_LINEAR};

TEST_CASE("mapped bindings find a heap's descriptors, push data and pushed addresses", "[driver]") {
  HeapGpu heaps;
  Gpu& gpu = heaps.gpu;
  const Buffer result = make_buffer(gpu, Words(3), by_address);
  // "VkDescriptorMappingSourcePushIndexEXT": heapOffset + pushIndex * heapIndexStride + shaderIndex * heapArrayStride.
  heaps.write(1024 + 3 * 256, make_buffer(gpu, Words{11}, by_address));
  heaps.write(1024 + 3 * 256 + 512, make_buffer(gpu, Words{22}, by_address));
  VkShaderEXT shader = heaps.make(
      compile(HeapGpu::stage, R"(
        layout(binding = 0) buffer Result { uint result[3]; };
        layout(binding = 1) buffer Input { uint value; } inputs[2];
        layout(binding = 2) uniform Pushed { uint pushed; };
        void main() { result = uint[](inputs[0].value, inputs[1].value, pushed); })"),
      {mapping(0, VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_ADDRESS_EXT, {.pushAddressOffset = 0}),
       mapping(1, VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX_EXT,
               {.pushIndex = {.heapOffset = 1024, .pushOffset = 8, .heapIndexStride = 256, .heapArrayStride = 512}}),
       mapping(2, VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_DATA_EXT, {.pushDataOffset = 16})});
  heaps.run(shader, std::array<uint64_t, 3>{address_of(gpu, result), 3, 33});
  CHECK(read<uint32_t>(gpu, result) == Words{11, 22, 33});
}

TEST_CASE("a dispatch that reads through a mapping waits for one that writes through another", "[driver]") {
  constexpr uint32_t count = 1 << 18;
  HeapGpu heaps;
  const Buffer between = make_buffer(heaps.gpu, Words(count), by_address);
  const Buffer result = make_buffer(heaps.gpu, Words(1), by_address);
  heaps.write(0, between);
  const auto make = [&](const std::string& body) {
    return heaps.make(compile(HeapGpu::stage, R"(
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer Between { uint words[]; };
        layout(binding = 1) buffer Result { uint result; };
        void main() { )" + body + " }"),
                      {mapping(0, VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_CONSTANT_OFFSET_EXT, {.constantOffset = {}}),
                       mapping(1, VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_ADDRESS_EXT, {.pushAddressOffset = 0})});
  };
  heaps.run(make("words[gl_GlobalInvocationID.x] = gl_GlobalInvocationID.x;"), address_of(heaps.gpu, result),
            count / 64);
  heaps.run(make("atomicMax(result, words[words.length() - 1]);"), address_of(heaps.gpu, result));
  CHECK(read<uint32_t>(heaps.gpu, result) == Words{count - 1});
}

TEST_CASE("a shader's embedded sampler goes with its binary to another device", "[driver]") {
  const std::vector mappings = {mapping(0, VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_ADDRESS_EXT, {.pushAddressOffset = 0}),
                                mapping(1, VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_CONSTANT_OFFSET_EXT,
                                        {.constantOffset = {.heapOffset = 256, .pEmbeddedSampler = &linear_sampler}})};
  ShaderBinary binary;
  {
    HeapGpu maker;
    binary = binary_of(maker.gpu, maker.make(compile(HeapGpu::stage, R"(
      layout(binding = 0) buffer Result { vec4 result; };
      layout(binding = 1) uniform sampler2D image;
      void main() { result = textureLod(image, vec2(0.5), 0); })"),
                                             mappings));
  }
  HeapGpu heaps;
  heaps.write(256, make_two_texels(heaps.gpu));
  const Buffer result = make_buffer(heaps.gpu, sizeof(Vec4), by_address);
  heaps.run(heaps.make(binary, mappings), address_of(heaps.gpu, result));
  CHECK(mismatches(read<Vec4>(heaps.gpu, result), {{0.5F, 0.5F, 0.5F, 0.5F}}, unorm8_step) == "");
}

TEST_CASE("a shader indexes the heaps themselves through untyped pointers", "[driver]") {
  HeapGpu heaps;
  const Buffer result = make_buffer(heaps.gpu, sizeof(Vec4), by_address);
  heaps.write(40 * heaps.sizes.bufferDescriptorSize, result);
  heaps.write(3 * heaps.sizes.imageDescriptorSize, make_two_texels(heaps.gpu));
  heaps.write(2 * heaps.sizes.samplerDescriptorSize, linear_sampler);
  heaps.run(heaps.make(compile(HeapGpu::stage, R"(
      #extension GL_EXT_descriptor_heap : require
      #extension GL_EXT_nonuniform_qualifier : require
      layout(descriptor_heap) buffer Result { vec4 value; } buffers[];
      layout(descriptor_heap) uniform texture2D images[];
      layout(descriptor_heap) uniform sampler samplers[];
      layout(push_constant) uniform Indices { uvec3 at; };
      void main() { buffers[at.x].value = textureLod(sampler2D(images[at.y], samplers[at.z]), vec2(0.5), 0); })")),
            std::array<uint32_t, 3>{40, 3, 2});
  CHECK(mismatches(read<Vec4>(heaps.gpu, result), {{0.5F, 0.5F, 0.5F, 0.5F}}, unorm8_step) == "");
}

}  // namespace
}  // namespace tuff::test
