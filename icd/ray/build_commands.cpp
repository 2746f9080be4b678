// Builds acceleration structures, on a queue or on the host, and says how large they can be.
#include <numeric>

#include "base/diagnostics/log.h"
#include "cmdbuf/execute/generated_commands.h"
#include "icd/commands/command_buffer.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/objects/device.h"
#include "icd/ray/acceleration_structure.h"
#include "icd/ray/deferred_operation.h"

namespace tuff::icd {
namespace {

using BuildInfo = VkAccelerationStructureBuildGeometryInfoKHR;
using BuildRange = VkAccelerationStructureBuildRangeInfoKHR;

const VkAccelerationStructureGeometryKHR& geometry_at(const BuildInfo& info, uint32_t index) {
  return info.pGeometries != nullptr ? info.pGeometries[index] : *info.ppGeometries[index];
}

ray::Contents contents_of(VkGeometryTypeKHR type) {
  if (type == VK_GEOMETRY_TYPE_INSTANCES_KHR) return ray::Contents::instances;
  return type == VK_GEOMETRY_TYPE_AABBS_KHR ? ray::Contents::boxes : ray::Contents::triangles;
}

ray::Contents contents_of(const BuildInfo& info) {
  if (info.type == VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR) return ray::Contents::instances;
  return info.geometryCount != 0 ? contents_of(geometry_at(info, 0).geometryType) : ray::Contents::triangles;
}

// A host address is a pointer in the same bytes.
ray::Geometry to_geometry(const VkAccelerationStructureGeometryKHR& given, const BuildRange& range) {
  ray::Geometry geometry{.is_opaque = (given.flags & VK_GEOMETRY_OPAQUE_BIT_KHR) != 0, .range = range};
  if (given.geometryType == VK_GEOMETRY_TYPE_INSTANCES_KHR) {
    geometry.data = given.geometry.instances.data.deviceAddress;
    geometry.is_array_of_pointers = given.geometry.instances.arrayOfPointers != VK_FALSE;
  } else if (given.geometryType == VK_GEOMETRY_TYPE_AABBS_KHR) {
    geometry.data = given.geometry.aabbs.data.deviceAddress;
    geometry.stride_bytes = given.geometry.aabbs.stride;
  } else {
    const VkAccelerationStructureGeometryTrianglesDataKHR& triangles = given.geometry.triangles;
    geometry.data = triangles.vertexData.deviceAddress;
    geometry.stride_bytes = triangles.vertexStride;
    geometry.vertex_format = triangles.vertexFormat;
    geometry.indices = triangles.indexData.deviceAddress;
    geometry.index_bytes =
        triangles.indexType == VK_INDEX_TYPE_NONE_KHR ? 0 : cmdbuf::bytes_per_index(triangles.indexType);
    geometry.transform = triangles.transformData.deviceAddress;
  }
  return geometry;
}

// `range_of(build, geometry)` gives the ranges. The result lies in the arena.
template <class RangeOf>
base::Result<std::span<const ray::Build>> read_builds(std::span<const BuildInfo> infos, const RangeOf& range_of,
                                                      cmdbuf::Arena& arena) {
  const std::span builds = arena.make_array<ray::Build>(infos.size());
  for (size_t index = 0; index < infos.size(); ++index) {
    const BuildInfo& info = infos[index];
    const std::span geometries = arena.make_array<ray::Geometry>(info.geometryCount);
    for (uint32_t each = 0; each < info.geometryCount; ++each) {
      const VkAccelerationStructureGeometryKHR& given = geometry_at(info, each);
      const auto refusal = [&](const char* what, int value) {
        return base::Error{base::ErrorKind::invalid_input,
                           base::format_text("build %zu: geometry %u has %s %d, which its structure cannot hold", index,
                                             each, what, value)};
      };
      if (given.geometryType > VK_GEOMETRY_TYPE_INSTANCES_KHR || contents_of(given.geometryType) != contents_of(info))
        return refusal("type", given.geometryType);
      const ray::Geometry& geometry = geometries[each] = to_geometry(given, range_of(index, each));
      if (given.geometryType == VK_GEOMETRY_TYPE_TRIANGLES_KHR && geometry.range.primitiveCount != 0 &&
          !ray::is_vertex_format(geometry.vertex_format))
        return refusal("vertex format", geometry.vertex_format);
    }
    builds[index] = {contents_of(info), geometries, place_of(info.dstAccelerationStructure)};
    builds[index].scratch = info.scratchData.deviceAddress;
    if (info.mode == VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR)
      builds[index].source = place_of(info.srcAccelerationStructure);
  }
  return std::span<const ray::Build>(builds);
}

base::Status add_builds(cmdbuf::Recorder& recorder, const base::Result<std::span<const ray::Build>>& builds,
                        const cmdbuf::BuildStructures::IndirectRanges* indirect) {
  if (!builds) return builds.error();
  if (recorder.in_pass()) return base::Error{base::ErrorKind::invalid_input, "a render pass instance is active"};
  recorder.add(cmdbuf::BuildStructures{*builds, indirect});
  return base::Done{};
}

}  // namespace

// The builder has working memory of its own. A size of zero would make no valid buffer.
VKAPI_ATTR void VKAPI_CALL get_acceleration_structure_build_sizes_khr(
    VkDevice, VkAccelerationStructureBuildTypeKHR, const BuildInfo* info, const uint32_t* counts,
    VkAccelerationStructureBuildSizesInfoKHR* sizes) noexcept {
  const uint64_t count = counts != nullptr ? std::accumulate(counts, counts + info->geometryCount, uint64_t{0}) : 0;
  sizes->accelerationStructureSize = ray::most_structure_bytes(contents_of(*info), count);
  sizes->buildScratchSize = sizes->updateScratchSize = structure_alignment_bytes;
}

VKAPI_ATTR void VKAPI_CALL cmd_build_acceleration_structures_khr(VkCommandBuffer handle, uint32_t count,
                                                                 const BuildInfo* infos,
                                                                 const BuildRange* const* ranges) noexcept {
  record(handle, "vkCmdBuildAccelerationStructuresKHR", [&](cmdbuf::Recorder& recorder) {
    const auto range_of = [&](size_t build, uint32_t geometry) { return ranges[build][geometry]; };
    return add_builds(recorder, read_builds({infos, count}, range_of, recorder.arena()), nullptr);
  });
}

VKAPI_ATTR void VKAPI_CALL cmd_build_acceleration_structures_indirect_khr(VkCommandBuffer handle, uint32_t count,
                                                                          const BuildInfo* infos,
                                                                          const VkDeviceAddress* addresses,
                                                                          const uint32_t* strides,
                                                                          const uint32_t* const* most_counts) noexcept {
  record(handle, "vkCmdBuildAccelerationStructuresIndirectKHR", [&](cmdbuf::Recorder& recorder) {
    const std::span indirect = recorder.arena().make_array<cmdbuf::BuildStructures::IndirectRanges>(count);
    for (uint32_t index = 0; index < count; ++index) indirect[index] = {addresses[index], strides[index]};
    const auto range_of = [&](size_t build, uint32_t geometry) { return BuildRange{most_counts[build][geometry]}; };
    return add_builds(recorder, read_builds({infos, count}, range_of, recorder.arena()), indirect.data());
  });
}

VKAPI_ATTR VkResult VKAPI_CALL build_acceleration_structures_khr(VkDevice handle, VkDeferredOperationKHR operation,
                                                                 uint32_t count, const BuildInfo* infos,
                                                                 const BuildRange* const* ranges) noexcept {
  Device& device = from_handle(handle);
  return not_deferred(operation, guard("vkBuildAccelerationStructuresKHR", [&]() -> base::Status {
                        cmdbuf::Arena arena;
                        const auto range_of = [&](size_t build, uint32_t geometry) { return ranges[build][geometry]; };
                        const auto builds = read_builds({infos, count}, range_of, arena);
                        if (!builds) return builds.error();
                        return ray::build_structures(*builds, {device.tables().addresses, &device.structures()},
                                                     device.pool());
                      }));
}

}  // namespace tuff::icd
