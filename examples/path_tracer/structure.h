// An acceleration structure with the description that it is built from.
#pragma once

#include "examples/path_tracer/ray_device.h"
#include "examples/support/maths.h"

namespace rays {

struct Triangles {
  VkDeviceAddress vertices;  // Each starts with three floats.
  uint32_t vertex_bytes;
  uint32_t vertex_count;
  VkDeviceAddress indices;
  uint32_t count;
  bool is_opaque = true;
};

struct Instance {
  VkDeviceAddress structure;
  glm::mat4 transform{1};
};

class Structure {
 public:
  // Neither builds it.
  Structure(Device& device, const std::vector<Triangles>& geometries);
  Structure(Device& device, const std::vector<Instance>& instances);

  void build(VkCommandBuffer commands) const;
  [[nodiscard]] VkDeviceAddress address() const { return address_; }

 private:
  void create(Device& device, VkAccelerationStructureTypeKHR type);

  std::vector<VkAccelerationStructureGeometryKHR> geometries_;
  std::vector<VkAccelerationStructureBuildRangeInfoKHR> ranges_;
  VkAccelerationStructureBuildGeometryInfoKHR info_{VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR};
  VkDeviceAddress address_ = 0;
};

}  // namespace rays
