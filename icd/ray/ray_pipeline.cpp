#include "icd/ray/ray_pipeline.h"

#include <cstring>

#include "base/abi/ray_abi.h"
#include "base/diagnostics/log.h"
#include "icd/commands/checks.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/shaders/pipeline.h"

namespace tuff::icd {
namespace {

using base::Stage;

// A handle is a hash of the group's shaders. So it is the same in a library and in what that is linked into, and in
// a replay as in its capture.
void add_group(cmdbuf::RayPipeline& linked, const ray::Group& group) {
  const auto key = [&](uint32_t shader) {
    return shader != ray::no_shader ? linked.shaders[shader]->key() : shader_store::Key{};
  };
  const std::array keys = {key(group.main), key(group.any_hit), key(group.intersection)};
  const uint64_t handle = shader_store::key_of(std::as_bytes(std::span(keys)))[0] | 1;
  linked.handles.push_back(handle);
  linked.pipeline.groups.emplace(handle, group);
}

base::Result<ray::Group> read_group(const VkRayTracingShaderGroupCreateInfoKHR& info,
                                    std::span<const shader_store::SharedShader> stages) {
  static_assert(VK_SHADER_UNUSED_KHR == ray::no_shader);
  const auto is_of = [&](uint32_t shader, Stage stage) {
    return shader == ray::no_shader || (shader < stages.size() && stages[shader]->program().info.stage == stage);
  };
  if (info.type == VK_RAY_TRACING_SHADER_GROUP_TYPE_GENERAL_KHR) {
    const uint32_t shader = info.generalShader;
    if (is_of(shader, Stage::ray_generation) || is_of(shader, Stage::miss) || is_of(shader, Stage::callable))
      return ray::Group{shader};
    return base::Error{base::ErrorKind::invalid_input,
                       "its general shader is no ray generation, miss or callable stage"};
  }
  const ray::Group group{info.closestHitShader, info.anyHitShader, info.intersectionShader};
  if (is_of(group.main, Stage::closest_hit) && is_of(group.any_hit, Stage::any_hit) &&
      is_of(group.intersection, Stage::intersection))
    return group;
  return base::Error{base::ErrorKind::invalid_input, "one of its shaders is no stage of the kind that it stands for"};
}

// `first` is the place of the library's first shader among all.
void add_library_groups(cmdbuf::RayPipeline& linked, const cmdbuf::RayPipeline& library, uint32_t first) {
  const auto moved = [&](uint32_t shader) { return shader != ray::no_shader ? first + shader : shader; };
  for (const uint64_t handle : library.handles) {
    const ray::Group& group = library.pipeline.groups.at(handle);
    add_group(linked, {moved(group.main), moved(group.any_hit), moved(group.intersection)});
  }
}

VkResult write_handles(const char* call, VkPipeline pipeline, uint32_t first, uint32_t count, size_t size_bytes,
                       void* data) {
  return guard(call, [&]() -> base::Status {
    const cmdbuf::SharedRayPipeline& rays = from_handle(pipeline).rays();
    if (base::Status fits = check_limit("groups", first, count, rays ? rays->handles.size() : 0); !fits) return fits;
    if (base::Status fits = check_limit("handles", 0, count, size_bytes / ray::handle_bytes); !fits) return fits;
    for (size_t index = 0; index < count; ++index) {
      const std::array<uint64_t, ray::handle_bytes / sizeof(uint64_t)> handle = {rays->handles[first + index]};
      std::memcpy(static_cast<std::byte*>(data) + index * sizeof(handle), &handle, sizeof(handle));
    }
    return base::Done{};
  });
}

}  // namespace

base::Result<cmdbuf::SharedRayPipeline> link_ray_pipeline(const VkRayTracingPipelineCreateInfoKHR& info,
                                                          VkPipelineCreateFlags2 flags,
                                                          std::vector<shader_store::SharedShader> stages) {
  const auto linked = std::make_shared<cmdbuf::RayPipeline>();
  linked->shaders = std::move(stages);
  // A group may name the shaders of libraries, which count as further stages.
  std::vector<std::pair<const cmdbuf::RayPipeline*, uint32_t>> libraries;
  for (uint32_t index = 0; info.pLibraryInfo != nullptr && index < info.pLibraryInfo->libraryCount; ++index) {
    const cmdbuf::SharedRayPipeline& library = from_handle(info.pLibraryInfo->pLibraries[index]).rays();
    if (!library)
      return base::Error{base::ErrorKind::invalid_input, base::format_text("library %u is no ray pipeline", index)};
    libraries.emplace_back(library.get(), linked->shaders.size());
    linked->shaders.insert(linked->shaders.end(), library->shaders.begin(), library->shaders.end());
  }
  for (uint32_t index = 0; index < info.groupCount; ++index) {
    const base::Result<ray::Group> group = read_group(info.pGroups[index], linked->shaders);
    if (!group)
      return base::Error{group.error().kind, base::format_text("group %u: %s", index, group.error().message.c_str())};
    add_group(*linked, *group);
  }
  for (const auto& [library, first] : libraries) add_library_groups(*linked, *library, first);

  ray::Pipeline& pipeline = linked->pipeline;
  for (const shader_store::SharedShader& shader : linked->shaders) pipeline.programs.push_back(&shader->program());
  pipeline.recursion_depth = std::min(info.maxPipelineRayRecursionDepth, ray::max_recursion_depth);
  if ((flags & VK_PIPELINE_CREATE_2_RAY_TRACING_SKIP_TRIANGLES_BIT_KHR) != 0)
    pipeline.ray_flags |= base::ray_flag::skip_triangles;
  if ((flags & VK_PIPELINE_CREATE_2_RAY_TRACING_SKIP_AABBS_BIT_KHR) != 0)
    pipeline.ray_flags |= base::ray_flag::skip_boxes;
  return cmdbuf::SharedRayPipeline(linked);
}

VKAPI_ATTR VkResult VKAPI_CALL get_ray_tracing_shader_group_handles_khr(VkDevice, VkPipeline pipeline, uint32_t first,
                                                                        uint32_t count, size_t size_bytes,
                                                                        void* data) noexcept {
  return write_handles("vkGetRayTracingShaderGroupHandlesKHR", pipeline, first, count, size_bytes, data);
}

VKAPI_ATTR VkResult VKAPI_CALL get_ray_tracing_capture_replay_shader_group_handles_khr(VkDevice, VkPipeline pipeline,
                                                                                       uint32_t first, uint32_t count,
                                                                                       size_t size_bytes,
                                                                                       void* data) noexcept {
  return write_handles("vkGetRayTracingCaptureReplayShaderGroupHandlesKHR", pipeline, first, count, size_bytes, data);
}

// Shaders run on stacks of Tuff's own, which grow as needed, so they take nothing from the one that the program sizes.
VKAPI_ATTR VkDeviceSize VKAPI_CALL get_ray_tracing_shader_group_stack_size_khr(VkDevice, VkPipeline, uint32_t,
                                                                               VkShaderGroupShaderKHR) noexcept {
  return 0;
}

}  // namespace tuff::icd
