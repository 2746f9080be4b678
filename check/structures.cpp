#include "check/structures.h"

#include <utility>

#include "base/values/unaligned.h"
#include "check/order/stages.h"

namespace tuff::check {
namespace {

constexpr Stages building = VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_BUILD_BIT_KHR;
constexpr Accesses structure_read = VK_ACCESS_2_ACCELERATION_STRUCTURE_READ_BIT_KHR;
constexpr Accesses structure_write = VK_ACCESS_2_ACCELERATION_STRUCTURE_WRITE_BIT_KHR;

Bytes first_word(base::AddressEntry memory) { return {memory.base, std::min<uint64_t>(memory.size_bytes, 4)}; }

void read_geometry(Checker& checker, const SharedCommand& command, const ray::Geometry& geometry,
                   ray::Contents contents) {
  const ray::AddressSpace space{checker.tables().addresses};
  const ray::GeometryReader reader(geometry, contents, space);
  if (reader.count() == 0) return;
  const Checker::Locked locked = checker.lock();
  const uint64_t first = geometry.index_bytes != 0
                             ? geometry.indices
                             : geometry.data + geometry.range.firstVertex *
                                                   (contents == ray::Contents::triangles ? geometry.stride_bytes : 0);
  // Programs often give a barrier the structure's access for these too.
  locked.shadow.touch({command, building, VK_ACCESS_2_SHADER_STORAGE_READ_BIT | structure_read, true},
                      first_word(space.resolve(first + geometry.range.primitiveOffset)));
  uint64_t last = 0;
  for (uint32_t index = 0; contents == ray::Contents::instances && index < reader.count(); ++index) {
    const std::optional<VkAccelerationStructureInstanceKHR> instance = reader.read_instance(index);
    if (!instance ||
        std::exchange(last, instance->accelerationStructureReference) == instance->accelerationStructureReference)
      continue;
    locked.shadow.touch({command, building, structure_read, true}, first_word(space.resolve(last)));
  }
}

}  // namespace

void check_structures(Checker& checker, const SharedCommand& command, const cmdbuf::BuildStructures& builds) {
  checker.has_structures = true;
  for (const ray::Build& build : builds.builds) {
    if (builds.indirect == nullptr) {
      for (const ray::Geometry& geometry : build.geometries) read_geometry(checker, command, geometry, build.contents);
    }
    const Checker::Locked locked = checker.lock();
    if (build.source) locked.shadow.touch({command, building, structure_read, true}, first_word(build.source->memory));
    locked.shadow.touch({command, building, structure_write, false, true}, first_word(build.target.memory));
    // Tuff leaves it alone, but a GPU does not.
    locked.shadow.touch({command, building, structure_read | structure_write, true, true},
                        first_word(base::resolve_address(checker.tables().addresses, build.scratch)));
  }
}

void check_structures(Checker& checker, const SharedCommand& command, const cmdbuf::CopyStructure& copy) {
  constexpr Stages copying = building | VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_COPY_BIT_KHR;
  const Checker::Locked locked = checker.lock();
  locked.shadow.touch({command, copying, structure_read, true}, first_word(copy.source.memory));
  locked.shadow.touch({command, copying, structure_write, false, true}, first_word(copy.target.memory));
}

void check_structures(Checker& checker, const SharedCommand& command, const base::Program& program,
                      const base::Bindings& bindings) {
  if (!checker.has_structures) return;
  for (const auto& [layout, is_written] : shader_store::Shader::owning(program).resource_use().bindings) {
    const base::SetBinding& set = bindings.sets[layout.set % base::max_descriptor_sets];
    if (layout.kind == base::BindingKind::inline_block || layout.count != 1 ||
        layout.offset_bytes + sizeof(base::Descriptor) > set.size_bytes)
      continue;
    const auto descriptor = base::read_unaligned<base::Descriptor>(set.base + layout.offset_bytes);
    if (descriptor.address == 0 || descriptor.range_bytes != 0) continue;
    checker.lock().shadow.touch({command, stage_of(program.info.stage), structure_read, true},
                                first_word(base::resolve_address(checker.tables().addresses, descriptor.address)));
  }
}

}  // namespace tuff::check
