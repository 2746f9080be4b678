// Random shaders of every stage through the Vulkan API, so that another driver can vouch for the scalar evaluation too.
#include "tests/support/random_shader/random_shader.h"

#include <algorithm>

#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr const char* no_vertex_source = "void main() { gl_Position = vec4(0); gl_PointSize = 1; }";

void draw_with(Gpu& gpu, const std::string& stage, const std::string& source,
               const std::vector<Descriptor>& descriptors, const RandomShader::PushConstants& constants) {
  Canvas canvas(gpu, {.size = RandomShader::square_size});
  // One triangle, so that no quad has helpers, whose memory would differ.
  const char* const covering =
      "void main() { gl_Position = vec4(gl_VertexIndex == 1 ? 3 : -1, gl_VertexIndex == 2 ? 3 : -1, 0, 1); }";
  canvas.use(stage == "vert"   ? source
             : stage == "frag" ? covering
                               : no_vertex_source,
             stage == "frag" ? source : "void main() {}", descriptors);
  uint32_t vertices = stage == "frag" ? 3 : RandomShader::graphics_invocations;
  if (stage != "frag") canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  if (stage == "geom") canvas.use(VK_SHADER_STAGE_GEOMETRY_BIT, source);
  if (stage.starts_with("tes")) {
    canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
    canvas.state.patch_size = 1;
    vertices /= stage == "tesc" ? RandomShader::patch_vertices : 2;
    canvas.use(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT,
               stage == "tesc" ? source
                               : "layout(vertices = 1) out; void main() { gl_TessLevelOuter = float[](1, 1, 1, 1); }");
    canvas.use(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT,
               stage == "tese" ? source : "layout(isolines) in; void main() {}");
  }
  if (stage == "task") {
    canvas.use(VK_SHADER_STAGE_TASK_BIT_EXT, source);
    canvas.use(VK_SHADER_STAGE_MESH_BIT_EXT,
               "#extension GL_EXT_mesh_shader : require\nlayout(points, max_vertices = 1, max_primitives = 1) out; "
               "void main() {}");
  }
  if (stage == "mesh") canvas.use(VK_SHADER_STAGE_MESH_BIT_EXT, source, VK_SHADER_CREATE_NO_TASK_SHADER_BIT_EXT);
  VkCommandBuffer commands = canvas.prepare(canvas.everywhere(red));
  push(commands, canvas.bindings, constants);
  stage == "task" || stage == "mesh" ? vkCmdDrawMeshTasksEXT(commands, 1, 1, 1)
                                     : vkCmdDraw(commands, vertices, 1, 0, 0);
  canvas.end();
}

void check_random_shader(Gpu& gpu, uint32_t seed) {
  VkPhysicalDeviceFloatControlsProperties floats{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FLOAT_CONTROLS_PROPERTIES};
  VkPhysicalDeviceSubgroupProperties subgroups{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES, &floats};
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &subgroups};
  vkGetPhysicalDeviceProperties2(gpu.physical_device, &properties);

  const std::string stage = std::array{"comp", "frag", "vert", "tesc", "tese", "geom", "task", "mesh"}[seed % 8];
  const RandomShader shader = make_random_shader(
      seed, {.stage = stage, .has_images = true, .has_special_floats = floats.shaderDenormPreserveFloat32 == VK_TRUE});
  INFO("seed " << seed << ", " << stage << ":\n" << shader.glsl);

  constexpr VkBufferUsageFlags addressed = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
  const Buffer results = make_buffer(gpu, shader.result_words * sizeof(uint32_t), addressed);
  const Buffer source = make_buffer(gpu, RandomShader::source_words(), addressed);
  const Image texture =
      make_image(gpu, {VK_FORMAT_R32_SFLOAT, {RandomShader::square_size, RandomShader::square_size, 1}});
  write(gpu, texture, RandomShader::texture_texels());
  const Image texels = make_image(gpu, {.format = VK_FORMAT_R32_UINT,
                                        .extent = {RandomShader::most_invocations, 1, 1},
                                        .usage = VK_IMAGE_USAGE_STORAGE_BIT});
  const std::vector descriptors = {storage(results), storage(source), storage(results),
                                   sampled(texture, make_sampler(gpu, {.address = VK_SAMPLER_ADDRESS_MODE_REPEAT})),
                                   storage(texels)};
  const RandomShader::PushConstants constants{address_of(gpu, results),
                                              address_of(gpu, source) - RandomShader::source_bias_bytes, seed};
  if (stage == "comp") {
    const Bindings bindings = make_bindings(gpu, descriptors);
    bind_compute(gpu.commands(), make_shader(gpu, VK_SHADER_STAGE_COMPUTE_BIT, shader.glsl, bindings), bindings);
    push(gpu.commands(), bindings, constants);
    vkCmdDispatch(gpu.commands(), 1, 1, 1);
  } else {
    draw_with(gpu, stage, shader.glsl, descriptors, constants);
  }
  CHECK(differences(read<uint32_t>(gpu, results), shader.evaluate(seed, subgroups.subgroupSize)) == "");
}

TEST_CASE("random shaders of every stage give what a scalar evaluation gives", "[driver]") {
  const uint32_t count = shader_seed_count(24);
  // A device keeps all that is made on it, and some drivers take longer over a new one than over a shader.
  constexpr uint32_t seeds_per_device = 100;
  for (uint32_t first = 0; first < count; first += seeds_per_device) {
    VkPhysicalDeviceMeshShaderFeaturesEXT meshes{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT};
    VkPhysicalDeviceRobustness2FeaturesEXT robustness{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_EXT,
                                                      &meshes};
    VkPhysicalDeviceShaderMaximalReconvergenceFeaturesKHR features{
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_MAXIMAL_RECONVERGENCE_FEATURES_KHR, &robustness};
    Gpu gpu({"VK_KHR_shader_maximal_reconvergence", "VK_EXT_robustness2", "VK_EXT_mesh_shader"}, &features,
            Validation::off);
    // Other seeds than those of the compiler's own test.
    for (uint32_t index = first; index < std::min(first + seeds_per_device, count); ++index)
      check_random_shader(gpu, 1'000'000 + index);
  }
}

}  // namespace
}  // namespace tuff::test
