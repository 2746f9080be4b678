#include "examples/path_tracer/structure.h"

namespace rays {

Structure::Structure(Device& device, const std::vector<Triangles>& geometries) {
  for (const Triangles& each : geometries) {
    const VkAccelerationStructureGeometryTrianglesDataKHR triangles{
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_TRIANGLES_DATA_KHR,
        .vertexFormat = VK_FORMAT_R32G32B32_SFLOAT,
        .vertexData = {each.vertices},
        .vertexStride = each.vertex_bytes,
        .maxVertex = each.vertex_count - 1,
        .indexType = VK_INDEX_TYPE_UINT32,
        .indexData = {each.indices}};
    geometries_.push_back({.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR,
                           .geometryType = VK_GEOMETRY_TYPE_TRIANGLES_KHR,
                           .geometry = {.triangles = triangles},
                           .flags = each.is_opaque ? VkGeometryFlagsKHR{VK_GEOMETRY_OPAQUE_BIT_KHR} : 0});
    ranges_.push_back({each.count});
  }
  create(device, VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR);
}

Structure::Structure(Device& device, const std::vector<Instance>& instances) {
  std::vector<VkAccelerationStructureInstanceKHR> records;
  for (const Instance& instance : instances) {
    records.push_back({.mask = 0xFF, .accelerationStructureReference = instance.structure});
    for (int row = 0; row < 3; ++row) {
      for (int column = 0; column < 4; ++column)
        records.back().transform.matrix[row][column] = instance.transform[column][row];
    }
  }
  const VkAccelerationStructureGeometryInstancesDataKHR data{
      .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_INSTANCES_DATA_KHR,
      .data = {device.make_buffer(records).address}};
  geometries_.push_back({.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR,
                         .geometryType = VK_GEOMETRY_TYPE_INSTANCES_KHR,
                         .geometry = {.instances = data}});
  ranges_.push_back({static_cast<uint32_t>(records.size())});
  create(device, VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR);
}

void Structure::create(Device& device, VkAccelerationStructureTypeKHR type) {
  info_.type = type;
  info_.flags = VK_BUILD_ACCELERATION_STRUCTURE_PREFER_FAST_TRACE_BIT_KHR;
  info_.geometryCount = geometries_.size();
  info_.pGeometries = geometries_.data();
  std::vector<uint32_t> counts;
  for (const VkAccelerationStructureBuildRangeInfoKHR& range : ranges_) counts.push_back(range.primitiveCount);
  VkAccelerationStructureBuildSizesInfoKHR sizes{VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_SIZES_INFO_KHR};
  vkGetAccelerationStructureBuildSizesKHR(device.handle(), VK_ACCELERATION_STRUCTURE_BUILD_TYPE_DEVICE_KHR, &info_,
                                          counts.data(), &sizes);

  const VkAccelerationStructureCreateInfoKHR place{.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR,
                                                   .buffer = device.make_buffer(sizes.accelerationStructureSize).handle,
                                                   .size = sizes.accelerationStructureSize,
                                                   .type = type};
  info_.dstAccelerationStructure = device.create(place, vkCreateAccelerationStructureKHR,
                                                 vkDestroyAccelerationStructureKHR, "vkCreateAccelerationStructureKHR");
  info_.scratchData.deviceAddress = device.make_buffer(sizes.buildScratchSize).address;
  const VkAccelerationStructureDeviceAddressInfoKHR named{
      VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR, nullptr, info_.dstAccelerationStructure};
  address_ = vkGetAccelerationStructureDeviceAddressKHR(device.handle(), &named);
}

void Structure::build(VkCommandBuffer commands) const {
  VkAccelerationStructureBuildGeometryInfoKHR info = info_;
  info.pGeometries = geometries_.data();
  const VkAccelerationStructureBuildRangeInfoKHR* ranges = ranges_.data();
  vkCmdBuildAccelerationStructuresKHR(commands, 1, &info, &ranges);
}

}  // namespace rays
