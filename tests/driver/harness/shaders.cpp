#include "tests/driver/harness/shaders.h"

namespace tuff::test {

Spirv compile(VkShaderStageFlagBits stage, const std::string& source) {
  const char* name = "comp";
  if (stage == VK_SHADER_STAGE_VERTEX_BIT) name = "vert";
  if (stage == VK_SHADER_STAGE_FRAGMENT_BIT) name = "frag";
  return compile_glsl(name, "#version 460\n" + source);
}

VkShaderCreateInfoEXT shader_info(VkShaderStageFlagBits stage, const Spirv& code, const Bindings& bindings) {
  return {.sType = VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
          .stage = stage,
          .nextStage = stage == VK_SHADER_STAGE_VERTEX_BIT ? VkShaderStageFlags{VK_SHADER_STAGE_FRAGMENT_BIT} : 0,
          .codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT,
          .codeSize = code.size() * sizeof(uint32_t),
          .pCode = code.data(),
          .pName = "main",
          .setLayoutCount = 1,
          .pSetLayouts = &bindings.set_layout,
          .pushConstantRangeCount = 1,
          .pPushConstantRanges = &push_range};
}

std::vector<VkShaderEXT> make_shaders(Gpu& gpu, const std::vector<VkShaderCreateInfoEXT>& infos) {
  std::vector<VkShaderEXT> shaders(infos.size());
  succeed(vkCreateShadersEXT(gpu.device, count_of(infos), infos.data(), nullptr, shaders.data()));
  for (VkShaderEXT shader : shaders) gpu.own(shader, vkDestroyShaderEXT);
  return shaders;
}

VkShaderEXT make_shader(Gpu& gpu, VkShaderStageFlagBits stage, const std::string& source, const Bindings& bindings) {
  return make_shaders(gpu, {shader_info(stage, compile(stage, source), bindings)})[0];
}

void bind_compute(VkCommandBuffer commands, VkShaderEXT shader, const Bindings& bindings) {
  const VkShaderStageFlagBits stage = VK_SHADER_STAGE_COMPUTE_BIT;
  vkCmdBindShadersEXT(commands, 1, &stage, &shader);
  bind_set(commands, VK_PIPELINE_BIND_POINT_COMPUTE, bindings);
}

void dispatch(Gpu& gpu, const Spirv& code, const std::vector<Descriptor>& descriptors, VkExtent3D groups) {
  const Bindings bindings = make_bindings(gpu, descriptors);
  bind_compute(gpu.commands(), make_shaders(gpu, {shader_info(VK_SHADER_STAGE_COMPUTE_BIT, code, bindings)})[0],
               bindings);
  vkCmdDispatch(gpu.commands(), groups.width, groups.height, groups.depth);
  gpu.barrier();
}

void dispatch(Gpu& gpu, const std::string& source, const std::vector<Descriptor>& descriptors, VkExtent3D groups) {
  dispatch(gpu, compile(VK_SHADER_STAGE_COMPUTE_BIT, source), descriptors, groups);
}

std::vector<Vec4> evaluate(Gpu& gpu, const std::string& type, const Descriptor& descriptor,
                           const std::string& expression, const std::vector<Vec4>& inputs) {
  const Buffer values = make_buffer(gpu, inputs);
  dispatch(gpu, "layout(binding = 0) uniform " + type + " t; vec4 f(vec4 p) { return " + expression + R"(; }
    layout(local_size_x = 16) in;
    layout(binding = 1) buffer Values { vec4 values[]; };
    void main() {
      const uint index = gl_GlobalInvocationID.x;
      if (index < values.length()) values[index] = f(values[index]);
    })",
           {descriptor, storage(values)}, {count_of(inputs) / 16 + 1, 1, 1});
  return read<Vec4>(gpu, values);
}

}  // namespace tuff::test
