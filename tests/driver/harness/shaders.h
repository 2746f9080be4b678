// Shader objects from GLSL, and one-line dispatches. A source here leaves out its #version line.
#pragma once

#include <string>
#include <vector>

#include "tests/driver/harness/picture.h"
#include "tests/support/spirv.h"

namespace tuff::test {

inline constexpr VkShaderStageFlagBits vertex_stage = VK_SHADER_STAGE_VERTEX_BIT;
inline constexpr VkShaderStageFlagBits fragment_stage = VK_SHADER_STAGE_FRAGMENT_BIT;
Spirv compile(VkShaderStageFlagBits stage, const std::string& source);

// Points into `code` and `bindings`.
VkShaderCreateInfoEXT shader_info(VkShaderStageFlagBits stage, const Spirv& code, const Bindings& bindings);

std::vector<VkShaderEXT> make_shaders(Gpu& gpu, const std::vector<VkShaderCreateInfoEXT>& infos);
VkShaderEXT make_shader(Gpu& gpu, VkShaderStageFlagBits stage, const std::string& source, const Bindings& bindings,
                        VkShaderCreateFlagsEXT flags = 0);

// The infos are in the order of their stages.
void link_if(bool linked, std::vector<VkShaderCreateInfoEXT>& infos);

// Shader binaries must be aligned to 16 bytes, as operator new's blocks are.
using ShaderBinary = std::vector<uint8_t>;
ShaderBinary binary_of(const Gpu& gpu, VkShaderEXT shader);
VkShaderCreateInfoEXT binary_info(VkShaderStageFlagBits stage, const ShaderBinary& binary, const Bindings& bindings);

void bind_compute(VkCommandBuffer commands, VkShaderEXT shader, const Bindings& bindings);

// Records a dispatch and a barrier.
void dispatch(Gpu& gpu, const Spirv& code, const std::vector<Descriptor>& descriptors, VkExtent3D groups = {1, 1, 1});
void dispatch(Gpu& gpu, const std::string& source, const std::vector<Descriptor>& descriptors,
              VkExtent3D groups = {1, 1, 1});

// Evaluates a GLSL expression of type vec4 for each input, which it calls `p`. It calls the descriptor `t`, whose GLSL
// type is `type`.
std::vector<Vec4> evaluate(Gpu& gpu, const std::string& type, const Descriptor& descriptor,
                           const std::string& expression, const std::vector<Vec4>& inputs);

}  // namespace tuff::test
