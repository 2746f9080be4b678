#include "tests/driver/rays/ray_gpu.h"

#include <array>

namespace tuff::test {

RayGpu::RayGpu(Validation validation)
    : Gpu({"VK_KHR_acceleration_structure", "VK_KHR_deferred_host_operations", "VK_KHR_ray_query",
           "VK_KHR_ray_tracing_pipeline", "VK_KHR_pipeline_library"},
          &pipelines, validation) {}

Buffer RayGpu::make_ray_buffer(size_t size_bytes, const void* contents) {
  const Buffer buffer =
      make_buffer(*this, size_bytes,
                  VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT | VK_BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR |
                      VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR |
                      VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR);
  if (contents != nullptr) std::memcpy(buffer.mapped, contents, size_bytes);
  return buffer;
}

Structure RayGpu::build(VkAccelerationStructureTypeKHR type,
                        const std::vector<VkAccelerationStructureGeometryKHR>& geometries) {
  VkAccelerationStructureBuildGeometryInfoKHR info{
      .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR,
      .type = type,
      .geometryCount = count_of(geometries),
      .pGeometries = geometries.data()};
  const uint32_t each = geometries[0].geometryType == VK_GEOMETRY_TYPE_TRIANGLES_KHR ? 2 : 1;
  VkAccelerationStructureBuildSizesInfoKHR sizes{VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_SIZES_INFO_KHR};
  vkGetAccelerationStructureBuildSizesKHR(device, VK_ACCELERATION_STRUCTURE_BUILD_TYPE_DEVICE_KHR, &info,
                                          Words(geometries.size(), each).data(), &sizes);
  Structure made{.buffer = make_ray_buffer(sizes.accelerationStructureSize)};
  const VkAccelerationStructureCreateInfoKHR place{.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR,
                                                   .buffer = made.buffer.handle,
                                                   .size = made.buffer.size_bytes,
                                                   .type = type};
  succeed(vkCreateAccelerationStructureKHR(device, &place, nullptr, &made.handle));
  info.dstAccelerationStructure = made.handle;
  info.scratchData.deviceAddress = address_of(*this, make_ray_buffer(sizes.buildScratchSize));
  const std::vector ranges(geometries.size(), VkAccelerationStructureBuildRangeInfoKHR{each});
  const VkAccelerationStructureBuildRangeInfoKHR* first_range = ranges.data();
  vkCmdBuildAccelerationStructuresKHR(commands(), 1, &info, &first_range);
  finish();
  const VkAccelerationStructureDeviceAddressInfoKHR named{
      VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR, nullptr, made.handle};
  made.address = vkGetAccelerationStructureDeviceAddressKHR(device, &named);
  return made;
}

void RayGpu::build_both(const std::vector<VkAccelerationStructureGeometryKHR>& geometries) {
  bottom = build(VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR, geometries);
  const VkAccelerationStructureInstanceKHR instance{
      {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 1}}}, 77, 0xFF, 0, 0, bottom.address};
  const VkAccelerationStructureGeometryInstancesDataKHR data{
      .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_INSTANCES_DATA_KHR,
      .data = {address_of(*this, make_ray_buffer(sizeof(instance), &instance))}};
  top = build(VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR, {{VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR,
                                                              nullptr,
                                                              VK_GEOMETRY_TYPE_INSTANCES_KHR,
                                                              {.instances = data}}});
  scene = top.address;
  // A test may have destroyed one already, and nulled it.
  at_end([device = device, &bottom = bottom.handle, &top = top.handle] {
    vkDestroyAccelerationStructureKHR(device, top, nullptr);
    vkDestroyAccelerationStructureKHR(device, bottom, nullptr);
  });
}

void RayGpu::build_walls(uint32_t count) {
  std::vector<VkAccelerationStructureGeometryKHR> geometries;
  for (uint32_t wall = 0; wall < count; ++wall) {
    const auto x = static_cast<float>(wall);
    const std::array<float, 12> corners = {x, -1, x + 1, -1, x + 1, 1, x, -1, x + 1, 1, x, 1};
    const VkAccelerationStructureGeometryTrianglesDataKHR triangles{
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_TRIANGLES_DATA_KHR,
        .vertexFormat = VK_FORMAT_R32G32_SFLOAT,
        .vertexData = {address_of(*this, make_ray_buffer(sizeof(corners), &corners))},
        .vertexStride = 8,
        .maxVertex = 5,
        .indexType = VK_INDEX_TYPE_NONE_KHR};
    geometries.push_back({VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR,
                          nullptr,
                          VK_GEOMETRY_TYPE_TRIANGLES_KHR,
                          {.triangles = triangles}});
  }
  build_both(geometries);
}

void RayGpu::build_boxes(uint32_t count) {
  std::vector<VkAccelerationStructureGeometryKHR> geometries;
  for (uint32_t index = 0; index < count; ++index) {
    const VkAabbPositionsKHR box{static_cast<float>(index), -1, 0, static_cast<float>(index + 1), 1, 8};
    const VkAccelerationStructureGeometryAabbsDataKHR boxes{
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_AABBS_DATA_KHR,
        nullptr,
        {address_of(*this, make_ray_buffer(sizeof(box), &box))},
        sizeof(box)};
    geometries.push_back(
        {VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR, nullptr, VK_GEOMETRY_TYPE_AABBS_KHR, {.aabbs = boxes}});
  }
  build_both(geometries);
}

std::string RayGpu::preamble(const char* extension) {
  return std::string("#version 460\n#extension ") + extension + R"( : require
    #extension GL_EXT_buffer_reference : require
    #extension GL_EXT_shader_explicit_arithmetic_types : require
    #extension GL_KHR_shader_subgroup_ballot : require
    layout(buffer_reference) buffer Results { uint at[]; };
    layout(push_constant) uniform Arguments { uvec2 scene_address; Results results; };
    #define scene accelerationStructureEXT(scene_address)
    #define AT_WALL(wall) vec3(float(wall) + 0.75, 0, 0), 0.0, vec3(0, 0, 1), 100.0
  )";
}

Buffer RayGpu::push_arguments(size_t result_count) {
  const Buffer results = make_ray_buffer(result_count * sizeof(uint32_t));
  push(commands(), bindings, std::array{scene, address_of(*this, results)});
  return results;
}

Words RayGpu::query(const std::string& compute_source, size_t result_count, uint32_t subgroup_size) {
  const Spirv code = compile_glsl("comp", preamble("GL_EXT_ray_query") + compute_source);
  VkShaderCreateInfoEXT info = shader_info(VK_SHADER_STAGE_COMPUTE_BIT, code, bindings);
  const VkPipelineShaderStageRequiredSubgroupSizeCreateInfo size{
      VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_REQUIRED_SUBGROUP_SIZE_CREATE_INFO, nullptr, subgroup_size};
  if (subgroup_size != 0) info.pNext = &size;
  bind_compute(commands(), make_shaders(*this, {info})[0], bindings);
  const Buffer results = push_arguments(result_count);
  vkCmdDispatch(commands(), 1, 1, 1);
  return read<uint32_t>(*this, results);
}

VkPipeline RayGpu::make_pipeline(const RayProgram& program) {
  std::vector<VkPipelineShaderStageCreateInfo> stages;
  std::vector<VkRayTracingShaderGroupCreateInfoKHR> groups;
  const auto add_stage = [&](VkShaderStageFlagBits stage, const char* suffix, const std::string& source) {
    if (source.empty()) return VK_SHADER_UNUSED_KHR;
    const Spirv code = compile_glsl(suffix, preamble("GL_EXT_ray_tracing") + source);
    VkShaderModule module =
        create(vkCreateShaderModule, vkDestroyShaderModule,
               {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0, code.size() * sizeof(uint32_t), code.data()});
    stages.push_back({VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0, stage, module, "main"});
    return count_of(stages) - 1;
  };
  const auto add_general = [&](VkShaderStageFlagBits stage, const char* suffix, const std::string& source) {
    groups.push_back({VK_STRUCTURE_TYPE_RAY_TRACING_SHADER_GROUP_CREATE_INFO_KHR, nullptr,
                      VK_RAY_TRACING_SHADER_GROUP_TYPE_GENERAL_KHR, add_stage(stage, suffix, source),
                      VK_SHADER_UNUSED_KHR, VK_SHADER_UNUSED_KHR, VK_SHADER_UNUSED_KHR});
  };
  add_general(VK_SHADER_STAGE_RAYGEN_BIT_KHR, "rgen", program.generation);
  for (const std::string& source : program.misses) add_general(VK_SHADER_STAGE_MISS_BIT_KHR, "rmiss", source);
  for (const HitGroup& hit : program.hits) {
    groups.push_back({VK_STRUCTURE_TYPE_RAY_TRACING_SHADER_GROUP_CREATE_INFO_KHR, nullptr,
                      hit.intersection.empty() ? VK_RAY_TRACING_SHADER_GROUP_TYPE_TRIANGLES_HIT_GROUP_KHR
                                               : VK_RAY_TRACING_SHADER_GROUP_TYPE_PROCEDURAL_HIT_GROUP_KHR,
                      VK_SHADER_UNUSED_KHR, add_stage(VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR, "rchit", hit.closest_hit),
                      add_stage(VK_SHADER_STAGE_ANY_HIT_BIT_KHR, "rahit", hit.any_hit),
                      add_stage(VK_SHADER_STAGE_INTERSECTION_BIT_KHR, "rint", hit.intersection)});
  }
  for (const std::string& source : program.callables) add_general(VK_SHADER_STAGE_CALLABLE_BIT_KHR, "rcall", source);

  constexpr VkRayTracingPipelineInterfaceCreateInfoKHR sizes{
      VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_INTERFACE_CREATE_INFO_KHR, nullptr, 64, 32};
  const auto make = [&](VkRayTracingPipelineCreateInfoKHR info) {
    info.sType = VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_KHR;
    info.flags |= program.flags;
    info.maxPipelineRayRecursionDepth = program.recursion_depth;
    info.pLibraryInterface = program.has_stages_in_libraries ? &sizes : nullptr;
    info.layout = bindings.layout;
    VkPipeline pipeline = VK_NULL_HANDLE;
    succeed(vkCreateRayTracingPipelinesKHR(device, VK_NULL_HANDLE, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline));
    return own(pipeline, vkDestroyPipeline);
  };
  std::vector<VkPipeline> libraries;
  for (size_t index = 1; program.has_stages_in_libraries && index < stages.size(); ++index)
    libraries.push_back(
        make({.flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR, .stageCount = 1, .pStages = &stages[index]}));
  const VkPipelineLibraryCreateInfoKHR linked{VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, nullptr,
                                              count_of(libraries), libraries.data()};
  return make({.stageCount = count_of(stages) - count_of(libraries),
               .pStages = stages.data(),
               .groupCount = count_of(groups),
               .pGroups = groups.data(),
               .pLibraryInfo = libraries.empty() ? nullptr : &linked});
}

Words RayGpu::launch(const RayProgram& program, VkExtent3D size, size_t result_count) {
  constexpr size_t handle_bytes = 32;  // Vulkan requires that.
  constexpr size_t stride_bytes = 64;
  VkPipeline pipeline = make_pipeline(program);
  const std::array<size_t, 4> counts = {1, program.misses.size(), program.hits.size(), program.callables.size()};
  std::array<VkStridedDeviceAddressRegionKHR, 4> tables{};
  uint32_t group = 0;
  for (size_t kind = 0; kind < tables.size(); ++kind) {
    if (counts[kind] == 0) continue;
    const Buffer table = make_ray_buffer(counts[kind] * stride_bytes);
    for (uint32_t index = 0; index < counts[kind]; ++index) {
      char* record = static_cast<char*>(table.mapped) + index * stride_bytes;
      succeed(vkGetRayTracingShaderGroupHandlesKHR(device, pipeline, group++, 1, handle_bytes, record));
      std::memcpy(record + handle_bytes, &index, sizeof(index));
    }
    if (kind == 2 && change_hit_table) change_hit_table(table);
    tables[kind] = {address_of(*this, table), stride_bytes, table.size_bytes};
  }
  vkCmdBindPipeline(commands(), VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR, pipeline);
  const Buffer results = push_arguments(result_count);
  const auto& [generation, miss, hit, callable] = tables;
  vkCmdTraceRaysKHR(commands(), &generation, &miss, &hit, &callable, size.width, size.height, size.depth);
  return read<uint32_t>(*this, results);
}

}  // namespace tuff::test
