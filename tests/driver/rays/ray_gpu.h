// A device with ray tracing, and a scene of walls to trace: wall n covers n <= x < n + 1 at z = 1.
//
// Each shader gets the top-level structure as `scene`, and an array of words as `results`.
#pragma once

#include "tests/driver/harness/shaders.h"

namespace tuff::test {

struct Structure {
  VkAccelerationStructureKHR handle;
  VkDeviceAddress address;
  Buffer buffer;
};

// What must be there before the device and after it.
struct RayParts {
  Structure bottom{};
  Structure top{};
  VkPhysicalDeviceAccelerationStructureFeaturesKHR structures{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR};
  VkPhysicalDeviceRayQueryFeaturesKHR queries{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_QUERY_FEATURES_KHR, &structures};
  VkPhysicalDeviceRayTracingPipelineFeaturesKHR pipelines{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_FEATURES_KHR, &queries};
};

// Sources, of which any may be empty.
struct HitGroup {
  std::string closest_hit, any_hit, intersection;
};

// The record of each group holds its index in its table, as one word.
struct RayProgram {
  std::string generation;
  std::vector<std::string> misses;
  std::vector<HitGroup> hits;
  std::vector<std::string> callables;
  uint32_t recursion_depth = 1;
  VkPipelineCreateFlags flags = 0;
  bool has_stages_in_libraries = false;  // Each after the first is in a library of its own, which has no group.
};

class RayGpu : public RayParts, public Gpu {
 public:
  explicit RayGpu(Validation validation = Validation::on);

  // Each is a geometry of its own, and none is opaque. These set `bottom` and `scene`.
  void build_walls(uint32_t count);
  void build_boxes(uint32_t count);

  // Before a shader's own source.
  [[nodiscard]] static std::string preamble(const char* extension);
  // Gives `results`, which start as zeros.
  Words launch(const RayProgram& program, VkExtent3D size, size_t result_count);
  Words query(const std::string& compute_source, size_t result_count, uint32_t subgroup_size = 0);
  Buffer push_arguments(size_t result_count);

  VkDeviceAddress scene = 0;
  std::function<void(const Buffer&)> change_hit_table;
  Bindings bindings = make_bindings(*this);

 private:
  Buffer make_ray_buffer(size_t size_bytes, const void* contents = nullptr);
  Structure build(VkAccelerationStructureTypeKHR type,
                  const std::vector<VkAccelerationStructureGeometryKHR>& geometries);
  void build_both(const std::vector<VkAccelerationStructureGeometryKHR>& geometries);
  VkPipeline make_pipeline(const RayProgram& program);
};

}  // namespace tuff::test
