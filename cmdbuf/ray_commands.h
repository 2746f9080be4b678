// The commands of ray tracing. A build or a launch finds its memory through device addresses, so it may touch any.
#pragma once

#include <span>

#include "cmdbuf/execute/query_counters.h"
#include "ray/builder/build.h"
#include "ray/copy.h"
#include "ray/pipeline/launch.h"

namespace tuff::cmdbuf {

struct BuildStructures {
  // Where a build's VkAccelerationStructureBuildRangeInfoKHRs are. Its geometries' own counts are then the most.
  struct IndirectRanges {
    uint64_t address;
    uint32_t stride_bytes;
  };

  std::span<const ray::Build> builds;
  const IndirectRanges* indirect = nullptr;  // One for each build, or null.
};

struct CopyStructure {
  enum class Way : uint8_t { between_structures, to_memory, from_memory };

  Way way;
  ray::Place source;
  ray::Place target;
  uint64_t memory_address = 0;  // In place of the target or the source.
  ray::Uuid driver_uuid{};
};

// An EndQuery follows it.
struct MeasureStructure {
  ray::Place structure;
  QueryCounters* pool;
  uint32_t index;
};

struct TraceRays {
  enum class Indirect : uint8_t { nothing, size, everything };

  ray::Launch launch;
  Indirect indirect = Indirect::nothing;
  uint64_t indirect_address = 0;
};

struct RayWorkplace {
  const base::DeviceTables& tables;
  base::ThreadPool& pool;
  compute::Runners& runners;
};

// Each returns when it is done. A fault is reported, and the next command runs.
void run_ray_command(const BuildStructures& command, const RayWorkplace& place);
void run_ray_command(const CopyStructure& command, const RayWorkplace& place);
void run_ray_command(const MeasureStructure& command, const RayWorkplace& place);
void run_ray_command(const TraceRays& command, const RayWorkplace& place);

template <class Command>
concept IsRayCommand = requires(const Command& command, const RayWorkplace& place) { run_ray_command(command, place); };

// On the host too.
base::Status copy_structure(const CopyStructure& command, const ray::AddressSpace& space, base::ThreadPool& pool);

}  // namespace tuff::cmdbuf
