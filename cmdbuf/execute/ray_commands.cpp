#include "cmdbuf/ray_commands.h"

#include "base/diagnostics/trace.h"
#include "base/values/unaligned.h"

namespace tuff::cmdbuf {
namespace {

template <class T>
std::optional<T> read_at_address(const base::DeviceTables& tables, uint64_t address) {
  const base::AddressEntry memory = base::resolve_address(tables.addresses, address);
  if (memory.size_bytes < sizeof(T)) return std::nullopt;
  return base::read_unaligned<T>(memory.base);
}

void read_indirect_ranges(std::span<ray::Geometry> geometries, BuildStructures::IndirectRanges ranges,
                          const base::DeviceTables& tables) {
  for (ray::Geometry& geometry : geometries) {
    const uint32_t most = geometry.range.primitiveCount;
    const auto range = read_at_address<VkAccelerationStructureBuildRangeInfoKHR>(tables, ranges.address);
    if (!range) ray::report_command_fault("vkCmdBuildAccelerationStructuresIndirectKHR", "a range is in no allocation");
    geometry.range = range.value_or(VkAccelerationStructureBuildRangeInfoKHR{});
    geometry.range.primitiveCount = std::min(geometry.range.primitiveCount, most);
    ranges.address += ranges.stride_bytes;
  }
}

}  // namespace

void run_ray_command(const BuildStructures& command, const RayWorkplace& place) {
  const auto& [tables, pool, runners] = place;
  const base::TraceSpan span("build acceleration structures");
  std::vector<ray::Build> builds(command.builds.begin(), command.builds.end());
  std::vector<std::vector<ray::Geometry>> geometries(command.indirect != nullptr ? builds.size() : 0);
  for (size_t index = 0; index < geometries.size(); ++index) {
    geometries[index].assign(builds[index].geometries.begin(), builds[index].geometries.end());
    read_indirect_ranges(geometries[index], command.indirect[index], tables);
    builds[index].geometries = geometries[index];
  }
  if (const base::Status built = ray::build_structures(builds, {tables.addresses}, pool); !built)
    ray::report_command_fault("vkCmdBuildAccelerationStructuresKHR", built.error().message);
}

base::Status copy_structure(const CopyStructure& command, const ray::AddressSpace& space, base::ThreadPool& pool) {
  const base::AddressEntry memory = space.resolve(command.memory_address);
  if (command.way == CopyStructure::Way::to_memory)
    return ray::serialise(command.source, memory, command.driver_uuid, {&pool});
  if (command.way == CopyStructure::Way::from_memory)
    return ray::deserialise(memory, command.target, command.driver_uuid, space, {&pool});
  return ray::copy_structure(command.source, command.target, {&pool});
}

void run_ray_command(const CopyStructure& command, const RayWorkplace& place) {
  const auto& [tables, pool, runners] = place;
  constexpr std::array names = {"vkCmdCopyAccelerationStructureKHR", "vkCmdCopyAccelerationStructureToMemoryKHR",
                                "vkCmdCopyMemoryToAccelerationStructureKHR"};
  if (const base::Status copied = copy_structure(command, {tables.addresses}, pool); !copied)
    ray::report_command_fault(names[static_cast<size_t>(command.way)], copied.error().message);
}

void run_ray_command(const MeasureStructure& command, const RayWorkplace&) {
  (*command.pool)[command.index].value = ray::query_structure(command.structure, command.pool->type());
}

void run_ray_command(const TraceRays& command, const RayWorkplace& place) {
  const auto& [tables, pool, runners] = place;
  const base::TraceSpan span("trace rays");
  const auto report = [] {
    ray::report_command_fault("vkCmdTraceRaysIndirectKHR", "its arguments are in no allocation");
  };
  ray::Launch launch = command.launch;
  if (command.indirect == TraceRays::Indirect::everything) {
    // Without the padding at its end.
    constexpr size_t size_bytes = offsetof(VkTraceRaysIndirectCommand2KHR, depth) + sizeof(uint32_t);
    const auto arguments = read_at_address<std::array<std::byte, size_bytes>>(tables, command.indirect_address);
    if (!arguments) return report();
    std::memcpy(&launch.arguments, arguments->data(), size_bytes);
  } else if (command.indirect == TraceRays::Indirect::size) {
    const auto size = read_at_address<VkTraceRaysIndirectCommandKHR>(tables, command.indirect_address);
    if (!size) return report();
    launch.arguments.width = size->width;
    launch.arguments.height = size->height;
    launch.arguments.depth = size->depth;
  }
  ray::run_launch(launch, tables, pool, runners);
}

}  // namespace tuff::cmdbuf
