#include "examples/path_tracer/tracer.h"

#include <cmath>
#include <cstring>

#include "camera.rgen.h"
#include "cutout.rahit.h"
#include "material.rchit.h"
#include "rock.rchit.h"
#include "sky.rmiss.h"
#include "sun.rmiss.h"
#include "water.rchit.h"

namespace rays {
namespace {

enum Group : uint32_t { camera_group, sky_group, sun_group, material_group, rock_group, water_group, group_count };

// These two are as in shaders/surface.glsl.
struct TextureRecord {
  VkDeviceAddress texels;
  uint32_t width, height;
  float exponent;
  uint32_t unused;
};

struct MeshRecord {
  VkDeviceAddress indices;
  std::array<TextureRecord, 3> textures;
  demo::MaterialFactors factors;
};

void add_sea(demo::Scene& scene) {
  const uint32_t first = scene.next_vertex();
  for (const glm::vec2 corner : {glm::vec2(-1, -1), glm::vec2(-1, 1), glm::vec2(1, 1), glm::vec2(1, -1)})
    scene.vertices.push_back({9000.0F * glm::vec3(corner.x, 0, corner.y), {0, 1, 0}, {}, glm::vec4(1)});
  scene.add_quad(first, first + 1, first + 2, first + 3);
  scene.materials.emplace_back();
  scene.finish_mesh(scene.materials.size() - 1);
}

// The first is plain white.
std::vector<TextureRecord> upload_textures(Device& device, const demo::Scene& scene) {
  std::vector<TextureRecord> records = {{device.make_buffer(std::vector{~0U}).address, 1, 1, 1}};
  for (const auto& [picture, format] : scene.textures) {
    records.push_back({device.make_buffer(picture.rgba).address, picture.width, picture.height,
                       format == VK_FORMAT_R8G8B8A8_SRGB ? 2.2F : 1});
  }
  return records;
}

// As on film, so that the sun does not clip.
uint8_t develop(float light) {
  const float toned = 1 - std::exp(-1.5F * std::max(light, 0.0F));
  return static_cast<uint8_t>(std::lround(255 * std::pow(toned, 1 / 2.2F)));
}

}  // namespace

PathTracer::PathTracer(Device& device, demo::Scene scene, VkExtent2D extent)
    : device_(device),
      extent_(extent),
      sums_(device.make_buffer(std::vector<glm::vec4>(size_t{extent.width} * extent.height))) {
  add_sea(scene);
  // Smoke is drawn on cards that face the camera, which would show as such in a reflection.
  std::erase_if(scene.meshes,
                [&](const demo::Mesh& mesh) { return scene.materials[mesh.material].shading == demo::Shading::smoke; });

  const Buffer vertices = device.make_buffer(scene.vertices);
  const Buffer indices = device.make_buffer(scene.indices);
  const std::vector<TextureRecord> textures = upload_textures(device, scene);
  std::vector<Triangles> geometries;
  std::vector<MeshRecord> records;
  std::vector<uint32_t> groups;
  for (const demo::Mesh& mesh : scene.meshes) {
    const demo::Material& material = scene.materials[mesh.material];
    MeshRecord record{indices.address + mesh.first_index * sizeof(uint32_t), {}, material.factors};
    for (size_t use = 0; use < record.textures.size(); ++use)
      record.textures[use] = textures[material.textures[use].texture + 1];
    // Without a cut-off, alpha is the chance that a ray stops.
    if (material.shading == demo::Shading::blended) record.factors.alpha_cutoff = -1;
    const bool is_opaque = material.shading != demo::Shading::masked && material.shading != demo::Shading::blended;
    geometries.push_back(
        {vertices.address, sizeof(demo::Vertex), scene.next_vertex(), record.indices, mesh.index_count / 3, is_opaque});
    records.push_back(record);
    groups.push_back(material.shading == demo::Shading::rock ? rock_group : material_group);
  }
  groups.back() = water_group;

  const Structure bottom(device, geometries);
  device.run([&](VkCommandBuffer commands) { bottom.build(commands); });
  const Structure top(device, std::vector{Instance{bottom.address()}});
  device.run([&](VkCommandBuffer commands) { top.build(commands); });

  constants_ = {.structure = top.address(),
                .vertices = vertices.address,
                .sums = sums_.address,
                .to_sun = scene.to_sun,
                .sun_color = scene.sun_color};
  aim_camera(scene.camera);
  make_pipeline();
  tables_ = {make_table({camera_group}), make_table({sky_group, sun_group}),
             make_table(groups, records.data(), sizeof(MeshRecord))};
}

void PathTracer::aim_camera(const demo::Camera& camera) {
  const float pixel_size = 2 * std::tan(glm::radians(camera.vertical_degrees) / 2) / static_cast<float>(extent_.height);
  constants_.eye = camera.eye;
  constants_.forward = glm::normalize(camera.target - camera.eye);
  constants_.right = pixel_size * glm::normalize(glm::cross(constants_.forward, glm::vec3(0, 1, 0)));
  constants_.down = glm::cross(constants_.forward, constants_.right);
}

// Each group has the number of its first stage.
void PathTracer::make_pipeline() {
  const std::array stages = {device_.make_stage(VK_SHADER_STAGE_RAYGEN_BIT_KHR, camera_rgen),
                             device_.make_stage(VK_SHADER_STAGE_MISS_BIT_KHR, sky_rmiss),
                             device_.make_stage(VK_SHADER_STAGE_MISS_BIT_KHR, sun_rmiss),
                             device_.make_stage(VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR, material_rchit),
                             device_.make_stage(VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR, rock_rchit),
                             device_.make_stage(VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR, water_rchit),
                             device_.make_stage(VK_SHADER_STAGE_ANY_HIT_BIT_KHR, cutout_rahit)};
  std::vector<VkRayTracingShaderGroupCreateInfoKHR> groups;
  for (uint32_t group = 0; group < group_count; ++group) {
    const bool is_hit = group >= material_group;
    groups.push_back({.sType = VK_STRUCTURE_TYPE_RAY_TRACING_SHADER_GROUP_CREATE_INFO_KHR,
                      .type = is_hit ? VK_RAY_TRACING_SHADER_GROUP_TYPE_TRIANGLES_HIT_GROUP_KHR
                                     : VK_RAY_TRACING_SHADER_GROUP_TYPE_GENERAL_KHR,
                      .generalShader = is_hit ? VK_SHADER_UNUSED_KHR : group,
                      .closestHitShader = is_hit ? group : VK_SHADER_UNUSED_KHR,
                      .anyHitShader = group == material_group ? uint32_t{group_count} : VK_SHADER_UNUSED_KHR,
                      .intersectionShader = VK_SHADER_UNUSED_KHR});
  }
  const VkRayTracingPipelineCreateInfoKHR info{.sType = VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_KHR,
                                               .stageCount = stages.size(),
                                               .pStages = stages.data(),
                                               .groupCount = group_count,
                                               .pGroups = groups.data(),
                                               .maxPipelineRayRecursionDepth = 1,
                                               .layout = device_.layout()};
  gfx::check(
      vkCreateRayTracingPipelinesKHR(device_.handle(), VK_NULL_HANDLE, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline_),
      "vkCreateRayTracingPipelinesKHR");
  device_.own(pipeline_, vkDestroyPipeline);
}

VkStridedDeviceAddressRegionKHR PathTracer::make_table(const std::vector<uint32_t>& groups, const void* records,
                                                       size_t record_bytes) {
  const size_t handle_bytes = device_.ray_limits().shaderGroupHandleSize;
  const size_t alignment = device_.ray_limits().shaderGroupHandleAlignment;
  const size_t stride = (handle_bytes + record_bytes + alignment - 1) / alignment * alignment;
  const Buffer table = device_.make_buffer(groups.size() * stride);
  for (size_t index = 0; index < groups.size(); ++index) {
    std::byte* record = table.data + index * stride;
    gfx::check(
        vkGetRayTracingShaderGroupHandlesKHR(device_.handle(), pipeline_, groups[index], 1, handle_bytes, record),
        "vkGetRayTracingShaderGroupHandlesKHR");
    if (records != nullptr)
      std::memcpy(record + handle_bytes, static_cast<const std::byte*>(records) + index * record_bytes, record_bytes);
  }
  return {table.address, stride, groups.size() * stride};
}

void PathTracer::add_sample() {
  device_.run([&](VkCommandBuffer commands) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR, pipeline_);
    vkCmdPushConstants(commands, device_.layout(), VK_SHADER_STAGE_ALL, 0, sizeof(constants_), &constants_);
    const auto& [generation, miss, hit, callable] = tables_;
    vkCmdTraceRaysKHR(commands, &generation, &miss, &hit, &callable, extent_.width, extent_.height, 1);
  });
  ++constants_.sample_index;
}

gfx::Picture PathTracer::picture() const {
  gfx::Picture picture = gfx::Picture::blank(extent_.width, extent_.height);
  const auto* sums = reinterpret_cast<const float*>(sums_.data);
  for (size_t index = 0; index < picture.rgba.size(); ++index)
    picture.rgba[index] = index % 4 == 3 ? 255 : develop(sums[index] / static_cast<float>(constants_.sample_index));
  return picture;
}

}  // namespace rays
