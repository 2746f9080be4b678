#include "tests/driver/harness/shaders.h"

#include <bit>

namespace tuff::test {

namespace {

VkShaderStageFlags possible_next_stages(VkShaderStageFlagBits stage) {
  constexpr VkShaderStageFlags late = VK_SHADER_STAGE_GEOMETRY_BIT | VK_SHADER_STAGE_FRAGMENT_BIT;
  switch (stage) {
    case VK_SHADER_STAGE_VERTEX_BIT:
      return VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT | late;
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT:
      return VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT;
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT:
      return late;
    case VK_SHADER_STAGE_TASK_BIT_EXT:
      return VK_SHADER_STAGE_MESH_BIT_EXT;
    case VK_SHADER_STAGE_GEOMETRY_BIT:
    case VK_SHADER_STAGE_MESH_BIT_EXT:
      return VK_SHADER_STAGE_FRAGMENT_BIT;
    default:
      return 0;
  }
}

}  // namespace

Spirv compile(VkShaderStageFlagBits stage, const std::string& source) {
  constexpr std::array names = {"vert", "tesc", "tese", "geom", "frag", "comp", "task", "mesh"};
  const char* extension = stage >= VK_SHADER_STAGE_TASK_BIT_EXT ? "#extension GL_EXT_mesh_shader : require\n" : "";
  return compile_glsl(names.at(std::countr_zero<uint32_t>(stage)), std::string("#version 460\n") + extension + source);
}

VkShaderCreateInfoEXT shader_info(VkShaderStageFlagBits stage, const Spirv& code, const Bindings& bindings) {
  return {.sType = VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
          .stage = stage,
          .nextStage = possible_next_stages(stage),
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

VkShaderEXT make_shader(Gpu& gpu, VkShaderStageFlagBits stage, const std::string& source, const Bindings& bindings,
                        VkShaderCreateFlagsEXT flags) {
  const Spirv code = compile(stage, source);
  VkShaderCreateInfoEXT info = shader_info(stage, code, bindings);
  info.flags = flags;
  return make_shaders(gpu, {info})[0];
}

void link_if(bool linked, std::vector<VkShaderCreateInfoEXT>& infos) {
  for (size_t i = 0; linked && i < infos.size(); ++i) {
    infos[i].flags |= VK_SHADER_CREATE_LINK_STAGE_BIT_EXT;
    if (i + 1 < infos.size()) infos[i].nextStage = infos[i + 1].stage;
  }
}

ShaderBinary binary_of(const Gpu& gpu, VkShaderEXT shader) {
  size_t size_bytes = 0;
  succeed(vkGetShaderBinaryDataEXT(gpu.device, shader, &size_bytes, nullptr));
  ShaderBinary binary(size_bytes);
  succeed(vkGetShaderBinaryDataEXT(gpu.device, shader, &size_bytes, binary.data()));
  return binary;
}

VkShaderCreateInfoEXT binary_info(VkShaderStageFlagBits stage, const ShaderBinary& binary, const Bindings& bindings) {
  VkShaderCreateInfoEXT info = shader_info(stage, {}, bindings);
  info.codeType = VK_SHADER_CODE_TYPE_BINARY_EXT;
  info.codeSize = binary.size();
  info.pCode = binary.data();
  return info;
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
