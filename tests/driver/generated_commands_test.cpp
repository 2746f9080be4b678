#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr VkShaderCreateFlagsEXT bindable = VK_SHADER_CREATE_INDIRECT_BINDABLE_BIT_EXT;
constexpr VkPipelineCreateFlags2CreateInfo bindable_pipeline{VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO,
                                                             nullptr, VK_PIPELINE_CREATE_2_INDIRECT_BINDABLE_BIT_EXT};
constexpr auto of_shaders = VK_INDIRECT_EXECUTION_SET_INFO_TYPE_SHADER_OBJECTS_EXT;
constexpr auto of_pipelines = VK_INDIRECT_EXECUTION_SET_INFO_TYPE_PIPELINES_EXT;

VkIndirectCommandsLayoutTokenEXT token(VkIndirectCommandsTokenTypeEXT type, uint32_t word,
                                       VkIndirectCommandsTokenDataEXT data = {}) {
  return {VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_TOKEN_EXT, nullptr, type, data, 4 * word};
}

struct WithGeneratedCommands {
  explicit WithGeneratedCommands(Validation validation = Validation::on)
      : gpu({"VK_EXT_device_generated_commands", "VK_KHR_maintenance5", "VK_EXT_mesh_shader"}, &features, validation) {}

  VkIndirectExecutionSetEXT make_set(const std::vector<VkPipeline>& pipelines) {
    const VkIndirectExecutionSetPipelineInfoEXT info{VK_STRUCTURE_TYPE_INDIRECT_EXECUTION_SET_PIPELINE_INFO_EXT,
                                                     nullptr, pipelines[0], 4};
    VkIndirectExecutionSetEXT set = gpu.create(
        vkCreateIndirectExecutionSetEXT, vkDestroyIndirectExecutionSetEXT,
        {VK_STRUCTURE_TYPE_INDIRECT_EXECUTION_SET_CREATE_INFO_EXT, nullptr, of_pipelines, {.pPipelineInfo = &info}});
    const VkWriteIndirectExecutionSetPipelineEXT write{VK_STRUCTURE_TYPE_WRITE_INDIRECT_EXECUTION_SET_PIPELINE_EXT,
                                                       nullptr, 3, pipelines[1]};
    vkUpdateIndirectExecutionSetPipelineEXT(gpu.device, set, 1, &write);
    return set;
  }

  // The last shader goes to index 3, and the others are the initial ones.
  VkIndirectExecutionSetEXT make_set(const std::vector<VkShaderEXT>& shaders, const Bindings& bindings) {
    const std::vector<VkIndirectExecutionSetShaderLayoutInfoEXT> layouts(
        shaders.size(),
        {VK_STRUCTURE_TYPE_INDIRECT_EXECUTION_SET_SHADER_LAYOUT_INFO_EXT, nullptr, 1, &bindings.set_layout});
    const VkIndirectExecutionSetShaderInfoEXT info{VK_STRUCTURE_TYPE_INDIRECT_EXECUTION_SET_SHADER_INFO_EXT,
                                                   nullptr,
                                                   count_of(shaders) - 1,
                                                   shaders.data(),
                                                   layouts.data(),
                                                   4,
                                                   1,
                                                   &push_range};
    VkIndirectExecutionSetEXT set = gpu.create(
        vkCreateIndirectExecutionSetEXT, vkDestroyIndirectExecutionSetEXT,
        {VK_STRUCTURE_TYPE_INDIRECT_EXECUTION_SET_CREATE_INFO_EXT, nullptr, of_shaders, {.pShaderInfo = &info}});
    const VkWriteIndirectExecutionSetShaderEXT write{VK_STRUCTURE_TYPE_WRITE_INDIRECT_EXECUTION_SET_SHADER_EXT, nullptr,
                                                     3, shaders.back()};
    vkUpdateIndirectExecutionSetShaderEXT(gpu.device, set, 1, &write);
    return set;
  }

  Buffer make_input(const Words& words) { return make_buffer(gpu, words, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT); }

  void execute(VkShaderStageFlags stages, const Bindings& bindings, VkIndirectExecutionSetEXT set,
               const std::vector<VkIndirectCommandsLayoutTokenEXT>& tokens, const std::vector<Words>& sequences,
               VkDeviceAddress count_address = 0) {
    Words words;
    for (const Words& sequence : sequences) words.insert(words.end(), sequence.begin(), sequence.end());
    VkIndirectCommandsLayoutEXT layout =
        gpu.create(vkCreateIndirectCommandsLayoutEXT, vkDestroyIndirectCommandsLayoutEXT,
                   {VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_CREATE_INFO_EXT, nullptr, 0, stages,
                    4 * count_of(sequences[0]), bindings.layout, count_of(tokens), tokens.data()});
    const VkGeneratedCommandsInfoEXT info{.sType = VK_STRUCTURE_TYPE_GENERATED_COMMANDS_INFO_EXT,
                                          .shaderStages = stages,
                                          .indirectExecutionSet = set,
                                          .indirectCommandsLayout = layout,
                                          .indirectAddress = address_of(gpu, make_input(words)),
                                          .indirectAddressSize = 4 * words.size(),
                                          .maxSequenceCount = count_of(sequences),
                                          .sequenceCountAddress = count_address,
                                          .maxDrawCount = 1};
    vkCmdExecuteGeneratedCommandsEXT(gpu.commands(), VK_FALSE, &info);
  }

  VkPhysicalDeviceMaintenance5Features maintenance{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES};
  VkPhysicalDeviceMeshShaderFeaturesEXT meshes{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT,
                                               &maintenance};
  VkPhysicalDeviceDeviceGeneratedCommandsFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEVICE_GENERATED_COMMANDS_FEATURES_EXT, &meshes};
  Gpu gpu;
};

TEST_CASE_METHOD(WithGeneratedCommands,
                 "sequences choose their compute shader and constants, up to the count in memory", "[driver][tuff]") {
  const bool uses_pipelines = GENERATE(false, true);
  const Buffer out = make_buffer(gpu, 16);
  const Bindings bindings = make_bindings(gpu, {storage(out)});
  std::vector<VkShaderEXT> shaders;
  std::vector<VkPipeline> pipelines(2);
  for (const std::string factor : {"1", "100"}) {
    const std::string source =
        R"(layout(binding = 0) buffer Out { uint sums[]; }; layout(push_constant) uniform Push { uint amount, sequence; };
      void main() { atomicAdd(sums[sequence], amount * )" +
        factor + "); }";
    const VkComputePipelineCreateInfo info{VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, &bindable_pipeline, 0,
                                           pipeline_stage(gpu, VK_SHADER_STAGE_COMPUTE_BIT, source), bindings.layout};
    succeed(vkCreateComputePipelines(gpu.device, VK_NULL_HANDLE, 1, &info, nullptr, &pipelines[shaders.size()]));
    gpu.own(pipelines[shaders.size()], vkDestroyPipeline);
    shaders.push_back(make_shader(gpu, VK_SHADER_STAGE_COMPUTE_BIT, source, bindings, bindable));
  }
  bind_compute(gpu.commands(), shaders[0], bindings);
  if (uses_pipelines) vkCmdBindPipeline(gpu.commands(), VK_PIPELINE_BIND_POINT_COMPUTE, pipelines[0]);
  push(gpu.commands(), bindings, std::array<uint32_t, 2>{});

  const VkIndirectCommandsExecutionSetTokenEXT choice{uses_pipelines ? of_pipelines : of_shaders,
                                                      VK_SHADER_STAGE_COMPUTE_BIT};
  const VkIndirectCommandsPushConstantTokenEXT amount{{VK_SHADER_STAGE_ALL, 0, 4}};
  const VkIndirectCommandsPushConstantTokenEXT sequence{{VK_SHADER_STAGE_ALL, 4, 4}};
  execute(VK_SHADER_STAGE_COMPUTE_BIT, bindings, uses_pipelines ? make_set(pipelines) : make_set(shaders, bindings),
          {token(VK_INDIRECT_COMMANDS_TOKEN_TYPE_EXECUTION_SET_EXT, 0, {.pExecutionSet = &choice}),
           token(VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_EXT, 1, {.pPushConstant = &amount}),
           token(VK_INDIRECT_COMMANDS_TOKEN_TYPE_SEQUENCE_INDEX_EXT, 2, {.pPushConstant = &sequence}),
           token(VK_INDIRECT_COMMANDS_TOKEN_TYPE_DISPATCH_EXT, 3)},
          {{3, 5, 0, 2, 1, 1}, {0, 7, 0, 1, 3, 1}, {3, 1, 0, 1, 1, 1}, {0, 9, 0, 1, 1, 1}},
          address_of(gpu, make_input({3})));
  CHECK(read<uint32_t>(gpu, out) == Words{1000, 21, 100, 0});
}

TEST_CASE_METHOD(WithGeneratedCommands, "sequences choose the shaders of draws and of mesh draws", "[driver][tuff]") {
  const bool uses_pipelines = GENERATE(false, true);
  const bool draws_meshes = GENERATE(false, true);
  CAPTURE(uses_pipelines, draws_meshes);
  // Each draw covers as many halves of the canvas as it has instances or workgroups.
  const VkShaderStageFlagBits stage = draws_meshes ? VK_SHADER_STAGE_MESH_BIT_EXT : VK_SHADER_STAGE_VERTEX_BIT;
  const std::string source =
      "vec4 corner(uint i, uint part) { return vec4(float(part) - (i == 1 ? 1 : 0), i == 2 ? 999 : -1, 0, 1); }" +
      std::string(draws_meshes ? R"(layout(triangles, max_vertices = 3, max_primitives = 1) out;
        void main() {
          SetMeshOutputsEXT(3, 1);
          for (int i = 0; i < 3; ++i) gl_MeshVerticesEXT[i].gl_Position = corner(i, gl_WorkGroupID.x);
          gl_PrimitiveTriangleIndicesEXT[0] = uvec3(0, 1, 2);
        })"
                               : "void main() { gl_Position = corner(gl_VertexIndex, gl_InstanceIndex); }");
  Canvas canvas(gpu);
  canvas.state.attributes = {};
  canvas.use(stage, source, bindable | (draws_meshes ? VK_SHADER_CREATE_NO_TASK_SHADER_BIT_EXT : 0));
  std::vector<VkShaderEXT> shaders = {draws_meshes ? canvas.other_shaders[stage] : canvas.vertex_shader};
  std::vector<VkPipeline> pipelines;
  for (const std::string colour : {"1, 0, 0", "0, 1, 0"}) {
    const std::string fragment =
        "layout(location = 0) out vec4 colour; void main() { colour = vec4(" + colour + ", 1); }";
    shaders.push_back(make_shader(gpu, VK_SHADER_STAGE_FRAGMENT_BIT, fragment, canvas.bindings, bindable));
    pipelines.push_back(make_pipeline(gpu, canvas.state,
                                      {.fragment_source = fragment,
                                       .bindings = canvas.bindings,
                                       .colour_formats = {VK_FORMAT_R8G8B8A8_UNORM},
                                       .other_code = {{stage, compile(stage, source)}},
                                       .next = &bindable_pipeline}));
  }
  canvas.fragment_shader = shaders[1];
  canvas.prepare(Vertices(1));
  if (uses_pipelines) vkCmdBindPipeline(gpu.commands(), VK_PIPELINE_BIND_POINT_GRAPHICS, pipelines[0]);

  // The indices of shader objects follow the order of their stages' bits.
  const auto sequence = [&](bool is_green, uint32_t parts) {
    const uint32_t fragment = is_green ? 3 : 1;
    Words words = draws_meshes ? Words{fragment, 0, parts, 1, 1, 0} : Words{0, fragment, 3, parts, 0, 0};
    if (uses_pipelines) words[0] = is_green ? 3 : 0;
    return words;
  };
  const VkShaderStageFlags stages = stage | VK_SHADER_STAGE_FRAGMENT_BIT;
  const VkIndirectCommandsExecutionSetTokenEXT choice{uses_pipelines ? of_pipelines : of_shaders, stages};
  execute(stages, canvas.bindings, uses_pipelines ? make_set(pipelines) : make_set(shaders, canvas.bindings),
          {token(VK_INDIRECT_COMMANDS_TOKEN_TYPE_EXECUTION_SET_EXT, 0, {.pExecutionSet = &choice}),
           token(draws_meshes ? VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_EXT
                              : VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_EXT,
                 2)},
          {sequence(true, 2), sequence(false, 1)});
  CHECK(mismatches(canvas.picture(), [](int x, int) { return x < 8 ? red : green; }) == "");
}

TEST_CASE("sequences bind vertex and index buffers, and a wild address reads nothing", "[driver][tuff]") {
  WithGeneratedCommands with(Validation::off);
  Canvas canvas(with.gpu);
  const auto sequence = [&](uint64_t vertices, uint64_t indices) {
    const auto high = [](uint64_t address) { return static_cast<uint32_t>(address >> 32); };
    return Words{static_cast<uint32_t>(vertices),
                 high(vertices),
                 6 * sizeof(Vertex),
                 sizeof(Vertex),
                 static_cast<uint32_t>(indices),
                 high(indices),
                 12,
                 VK_INDEX_TYPE_UINT16,
                 6,
                 1,
                 0,
                 0,
                 0,
                 0};
  };
  const auto upload = [&](const auto& contents) {
    return address_of(with.gpu, make_buffer(with.gpu, contents, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT));
  };
  const uint64_t indices = upload(std::vector<uint16_t>{5, 4, 3, 2, 1, 0});
  const uint64_t all_blue = upload(canvas.everywhere(blue));
  const VkIndirectCommandsVertexBufferTokenEXT binding{0};
  const VkIndirectCommandsIndexBufferTokenEXT mode{VK_INDIRECT_COMMANDS_INPUT_MODE_VULKAN_INDEX_BUFFER_EXT};
  canvas.prepare(Vertices(1));
  with.execute(VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT, canvas.bindings, VK_NULL_HANDLE,
               {token(VK_INDIRECT_COMMANDS_TOKEN_TYPE_VERTEX_BUFFER_EXT, 0, {.pVertexBuffer = &binding}),
                token(VK_INDIRECT_COMMANDS_TOKEN_TYPE_INDEX_BUFFER_EXT, 4, {.pIndexBuffer = &mode}),
                token(VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_INDEXED_EXT, 8)},
               {sequence(upload(canvas.everywhere(red)), indices),
                sequence(upload(canvas.rectangle({8, 0, 16, 16}, green)), indices),
                sequence(0xDEADBEEF12345678, indices), sequence(all_blue, indices + (1 << 30))});
  CHECK(mismatches(canvas.picture(), [](int x, int) { return x < 8 ? red : green; }) == "");
}

}  // namespace
}  // namespace tuff::test
